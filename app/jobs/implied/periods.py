"""Periods of volatility that end at the quotes' own maturities."""

from collections.abc import Iterable, Sequence

import numpy as np

from app.jobs.implied.targets import Target
from app.problems import InputError
from app.schemas.market import fold
from app.schemas.model import ModelInput, VolatilityByPeriod
from app.schemas.model_ranges import FactorKey
from app.schemas.parameters import Parameter
from app.schemas.scene import Scene
from engines.factors import Factor

# Maturities this near, in years, are one: a period of a few days could not be fitted.
_SAME_MATURITY = 0.015


def with_quoted_periods(
    model: ModelInput, free: Iterable[Parameter | None], targets: Sequence[Target], scene: Scene
) -> ModelInput:
    """The model with new periods for each free volatility, at the values that it had there.

    In `scene` the free volatilities must be above 0, so that the targets depend on them.
    """
    chosen = [p for p in free if p and p.kind == "volatility" and p.factors[0].section != "fx"]
    if not chosen or any(parameter.period is not None for parameter in chosen):
        raise InputError(
            "by_period",
            "This gives new periods to the volatility of a spread or a rate. Name a whole one in "
            "free, such as factors.EUR.volatility, and no single period.",
        )
    for parameter in chosen:
        key = parameter.factors[0]
        if ends := _maturities(key, targets, scene):
            section = getattr(model, key.section)
            values = _values(section[key.key].resolve(scene.clock, key.path), ends)
            volatility = VolatilityByPeriod.model_construct(pillars=[*ends], values=values)
            entry = section[key.key].model_copy(update={"volatility": volatility})
            model = model.model_copy(update={key.section: section | {key.key: entry}})
    return model


def _maturities(key: FactorKey, targets: Sequence[Target], scene: Scene) -> list[float]:
    """Where a rate has swaptions, they alone set its periods."""
    name = fold(key.name)
    quotes = [q for t in targets if name in map(fold, t.factors(scene)) for q in t.quotes]
    swaptions = [each for each in quotes if each.type == "swaption"]
    ends: list[float] = []
    for time in sorted((each.maturity for each in swaptions or quotes), reverse=True):
        if time > 1e-6 and (not ends or ends[-1] - time > min(_SAME_MATURITY, 0.1 * time)):
            ends.append(time)
    return ends[::-1]


def _values(factor: Factor, ends: list[float]) -> list[float]:
    """The factor's volatility in the middle of each period."""
    middles = 0.5 * (np.array(ends) + np.array([0.0, *ends[:-1]]))
    places = np.searchsorted([end for end, _ in factor.earlier], middles)
    return [factor.volatilities[place] for place in places]
