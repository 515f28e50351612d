"""The parameters that a range moves, and the ends between which it moves each."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import combinations
from typing import NamedTuple, Self

import numpy as np

from app.checks.codes import Code
from app.jobs.amending import Amended
from app.jobs.pricer import Pricer
from app.jobs.ranges.dependence import factor_groups, is_forbidden, pairs_in
from app.problems import listing, quote
from app.schemas.amendments import AmendmentRequest
from app.schemas.model import FX, ModelInput
from app.schemas.model_ranges import FactorKey
from app.schemas.parameters import Parameter, parameters_of
from app.schemas.scene import Scene
from engines.factors import Factor, FactorModel
from engines.notices import Notice
from engines.numerics import Array
from engines.ranges.region import Region

# The defaults. A volatility is divided and multiplied by its ratio: options quote those of rates
# and of FX, and nothing quotes a spread's.
_VOLATILITY_RATIOS = {"factors": 2.0, "rates": 1.5, "fx": 1.5}
_MEAN_REVERSION_RATIO, _LEAST_HIGH_MEAN_REVERSION = 2.0, 0.1
_CORRELATION_STEP = 0.25
# Stands for any correlation but 0, where only that matters.
_SOME = 1e-3


class Axis(NamedTuple):
    """A parameter and its range, which holds its value.

    Attributes:
        names: Its factors, as the resolved model spells them.
        stated: The range that the model gives, if any.
    """

    parameter: Parameter
    names: tuple[str, ...]
    value: float
    low: float
    high: float
    stated: list[float] | None

    @classmethod
    def of(cls, parameter: Parameter, model: ModelInput, names: dict[FactorKey, str]) -> Self:
        value, stated = parameter.value_in(model), parameter.range_in(model)
        low, high = stated or _default_range(parameter, value)
        spelled = tuple(names[factor] for factor in parameter.factors)
        return cls(parameter, spelled, value, min(low, value), max(high, value), stated)


@dataclass(frozen=True, eq=False)
class Space:
    """A point has a coordinate for each of `axes`.

    Attributes:
        scene: Its model has every volatility and correlation that can be other than 0.
        forbidden: The correlations whose stated ranges the model cannot have.
    """

    axes: list[Axis]
    given: FactorModel
    scene: Scene
    forbidden: list[Axis]

    @classmethod
    def of(cls, amended: Amended, request: AmendmentRequest, pricer: Pricer) -> Self:
        model, given = request.model or ModelInput(), amended.scene.model
        names = dict(zip(model.factor_keys(), _factor_names(given), strict=True))
        own = [Axis.of(parameter, model, names) for parameter in parameters_of(model)]
        awake = _with_volatilities(given, own)

        # Pairs are looked at only among factors in use, since a model may have hundreds.
        scene = replace(amended.scene, model=awake)
        near = _within_reach(amended, scene)
        keys = [key for key, name in names.items() if name in near]
        pairs = [Axis.of(Parameter("correlation", p), model, names) for p in combinations(keys, 2)]
        pairs = [axis for axis in pairs if axis.low < axis.high]
        forbidden = [axis for axis in pairs if is_forbidden(amended, frozenset(axis.names))]
        pairs = [axis for axis in pairs if axis not in forbidden]
        linked = {frozenset(a.names): _SOME for a in pairs if a.names[0] in given.factors}
        scene = replace(scene, model=replace(awake, correlations={**awake.correlations, **linked}))

        groups = factor_groups(amended, request, scene, pricer)
        used, together = set().union(*groups), pairs_in(groups)
        axes = [axis for axis in own if axis.names[0] in used and axis.low < axis.high]
        axes += [axis for axis in pairs if frozenset(axis.names) in together]
        stated = [axis for axis in forbidden if axis.stated and used.issuperset(axis.names)]
        return cls(axes, given, scene, stated)

    @cached_property
    def region(self) -> Region:
        """Its matrix has the model's factors, and then its FX rates."""
        model, names, count = self.given, _factor_names(self.given), len(self.given.factors)
        matrix = np.eye(len(names))
        matrix[:count, :count] = model.parameters(names[:count])[2]
        matrix[count:, count:] = model.of_fx.parameters(list(model.fx))[2]
        pairs = {k: axis.names for k, axis in enumerate(self.axes) if len(axis.names) == 2}
        cells = np.array([[*map(names.index, pair)] for pair in pairs.values()], np.intp)
        ends = np.array([(axis.value, axis.low, axis.high) for axis in self.axes]).reshape(-1, 3).T
        start, low, high = ends
        return Region(start, low, high, matrix, np.array([*pairs], np.intp), cells.reshape(-1, 2).T)

    def changes(self, point: Array) -> dict[Parameter, float]:
        """The parameters that differ from the model's at a point."""
        values = zip(self.axes, point.tolist(), strict=True)
        return {axis.parameter: value for axis, value in values if value != axis.value}

    def by_path(self, point: Array) -> dict[str, float]:
        values = zip(self.axes, point.tolist(), strict=True)
        return {axis.parameter.path: value for axis, value in values}

    def notices(self) -> Iterator[Notice]:
        for axis in self.axes:
            if axis.stated and axis.stated != [axis.low, axis.high]:
                yield Code.RANGE_WIDENED.notice(
                    f"{quote(axis.parameter.path)} is {axis.value:g}, outside its range of "
                    f"{axis.stated[0]:g} to {axis.stated[1]:g}. The range is widened to hold it."
                )
        if self.forbidden:
            yield Code.RANGE_IGNORED.notice(
                f"The range of {listing(axis.parameter.path for axis in self.forbidden)} is "
                "ignored. With flows in another currency, a rate and a spread are uncorrelated."
            )


def _default_range(parameter: Parameter, value: float) -> tuple[float, float]:
    if parameter.kind == "correlation":
        ends = value - _CORRELATION_STEP, value + _CORRELATION_STEP
    elif parameter.kind == "mean_reversion":
        high = max(value * _MEAN_REVERSION_RATIO, _LEAST_HIGH_MEAN_REVERSION)
        ends = value / _MEAN_REVERSION_RATIO, high
    else:
        ratio = _VOLATILITY_RATIOS[parameter.factors[0].section]
        ends = value / ratio, value * ratio
    least, most = parameter.limits
    low, high = (float(f"{end:.10g}") for end in ends)
    return max(low, least), min(high, most)


def _factor_names(model: FactorModel) -> list[str]:
    """In the order of `ModelInput.factor_keys`."""
    return [*model.factors, *(FX + name for name in model.fx)]


def _with_volatilities(model: FactorModel, axes: list[Axis]) -> FactorModel:
    """The model with each volatility of 0 at the high end of its range."""
    highs = {axis.names[0]: axis.high for axis in axes if axis.parameter.kind == "volatility"}
    factors = {
        name: factor if factor.highest else Factor(highs[name], factor.mean_reversion)
        for name, factor in model.factors.items()
    }
    return replace(model, factors=factors, fx={n: v or highs[FX + n] for n, v in model.fx.items()})


def _within_reach(amended: Amended, scene: Scene) -> set[str]:
    """The factors of every curve and currency that the CSAs or the trades name."""
    use, model = amended.use, scene.model
    currencies = (scene.market.currency, *use.overnights)
    rates = (name for currency in currencies for name in model.of_overnight(currency))
    return {*use.curves, *rates, *(FX + name for name in use.traded)}
