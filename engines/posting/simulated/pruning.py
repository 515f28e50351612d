"""A CSA less the collaterals that no policy could want, so that they move no figure."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from engines.csa import Csa, FactorModel, Market
from engines.loadings import Rate
from engines.process import covariances

# A rate that is this many deviations below another, at every time, is taken never to pass it.
# Its expected excess is then under 1e-5 of a deviation.
_DEVIATIONS = 4.0
_ROUNDING = 1e-9


def pruned(csa: Csa, market: Market, model: FactorModel, horizon: float) -> Csa:
    """Without any that is not held and never earns more than one other does. A duplicate's balance
    passes to the collateral that stays."""
    rates = {name: csa.posting((name,)).candidates(market, model)[1] for name in csa.collateral}

    def covers(first: str, second: str) -> bool:
        return all(first in names for names in csa.postable if second in names) and all(
            any(_never_below(own - other, model, horizon) for own in rates[first])
            for other in rates[second]
        )

    kept, held = list(csa.collateral), dict(csa.initial_collateral)
    for name in sorted(kept, key=lambda name: (bool(held.get(name)), -csa.collateral.index(name))):
        for other in kept:
            if (
                other != name
                and covers(other, name)
                and (not held.get(name) or covers(name, other))
            ):
                kept.remove(name)
                if name in held:
                    held[other] = held.get(other, 0.0) + held.pop(name)
                break

    def among(names: tuple[str, ...] | None) -> tuple[str, ...] | None:
        return tuple(name for name in names or () if name in kept) or None

    def by_kept(values: Mapping[str, float]) -> dict[str, float]:
        return {name: value for name, value in values.items() if name in kept}

    return replace(
        csa,
        eligible=tuple(kept) or csa.eligible,
        they_post=among(csa.they_post),
        we_post=among(csa.we_post),
        initial_collateral=by_kept(held),
        floors=by_kept(csa.floors),
        fixed_rates=by_kept(csa.fixed_rates),
        haircuts=by_kept(csa.haircuts),
        repo_haircuts=by_kept(csa.repo_haircuts),
    )


def _never_below(gap: Rate, model: FactorModel, horizon: float) -> bool:
    knots = gap.curve.knots[gap.curve.knots < horizon]
    times = np.unique(np.concatenate((np.linspace(0, horizon, 65), knots, knots + 1e-9)))
    means = gap.curve.forward(times)
    if means.min() < -_ROUNDING or not gap.loadings:
        return bool(means.min() >= -_ROUNDING)
    loadings = np.array(list(gap.loadings.values()))
    variances = covariances(model.process(list(gap.loadings)), times) @ loadings @ loadings
    return bool((means >= _DEVIATIONS * np.sqrt(variances.clip(0)) - _ROUNDING).all())
