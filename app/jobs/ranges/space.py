"""The parameters that a range moves, and the ends between which it moves each."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from app.checks.codes import Code
from app.jobs.amending import Amended
from app.jobs.pricer import Pricer
from app.jobs.ranges.axes import Axis, correlation_axes, factor_axes
from app.jobs.ranges.dependence import factor_groups, is_forbidden, pairs_in
from app.problems import listing, quote
from app.schemas.amendments import AmendmentRequest
from app.schemas.model import FX, ModelInput
from app.schemas.parameters import Parameter
from app.schemas.scene import Scene
from engines.factors import Factor, FactorModel
from engines.notices import Notice
from engines.numerics import Array, Mask
from engines.ranges.region import Region

# Stands for any correlation but 0, where only that matters.
_SOME = 1e-3


@dataclass(frozen=True, eq=False)
class Space:
    """A point has a coordinate for each of `axes`.

    That of a mean reversion k is ln(1 + k horizon), since it acts mostly while it is small.

    Attributes:
        scene: Its model has every volatility and correlation that can be other than 0.
        forbidden: The correlations whose stated ranges the model cannot have.
    """

    axes: list[Axis]
    given: FactorModel
    scene: Scene
    forbidden: list[Axis]
    horizon: float

    @classmethod
    def of(cls, amended: Amended, request: AmendmentRequest, pricer: Pricer) -> Self:
        model, given = request.model or ModelInput(), amended.scene.model
        names = dict(zip(model.factor_keys(), _factor_names(given), strict=True))
        own = list(factor_axes(model, names))
        awake = _with_volatilities(given, own)

        # Pairs are looked at only among factors in use, since a model may have hundreds.
        scene = replace(amended.scene, model=awake)
        near = _within_reach(amended, scene)
        pairs: list[Axis] = []
        forbidden: list[Axis] = []
        for axis in correlation_axes(model, {k: n for k, n in names.items() if n in near}):
            if axis.low < axis.high:
                (forbidden if is_forbidden(amended, frozenset(axis.names)) else pairs).append(axis)
        linked = {frozenset(a.names): _SOME for a in pairs if a.names[0] in given.factors}
        scene = replace(scene, model=replace(awake, correlations={**awake.correlations, **linked}))

        groups = factor_groups(amended, request, scene, pricer)
        used, together = set().union(*groups), pairs_in(groups)
        axes = [axis for axis in own if axis.names[0] in used and axis.low < axis.high]
        axes += [axis for axis in pairs if frozenset(axis.names) in together]
        stated = [axis for axis in forbidden if axis.stated and used.issuperset(axis.names)]
        return cls(axes, given, scene, stated, amended.portfolio.book.horizon)

    @cached_property
    def region(self) -> Region:
        """Its matrix has the model's factors, and then its FX rates."""
        model, names, count = self.given, _factor_names(self.given), len(self.given.factors)
        matrix = np.eye(len(names))
        matrix[:count, :count] = model.parameters(names[:count])[2]
        matrix[count:, count:] = model.of_fx.parameters(list(model.fx))[2]
        pairs = {k: axis.names for k, axis in enumerate(self.axes) if len(axis.names) == 2}
        cells = np.array([[*map(names.index, pair)] for pair in pairs.values()], np.intp)
        start, low, high = self._marks[1]
        return Region(start, low, high, matrix, np.array([*pairs], np.intp), cells.reshape(-1, 2).T)

    def values(self, points: Array) -> Array:
        """The parameters at points. An axis's value and its ends come back exactly."""
        found = np.where(self._is_speed, np.expm1(points) / self.horizon, points)
        for values, coordinates in zip(*self._marks, strict=True):
            found = np.where(points == coordinates, values, found)
        return found.clip(*self._marks[0][1:])

    def draws(self, count: int) -> Array:
        """Up to `count` valid points, with each parameter uniform in its range."""
        _, low, high = self._marks[0]
        points = self._points(np.random.default_rng(0).uniform(low, high, (count, len(low))))
        return points[self.region.holds(points)]

    def changes(self, point: Array) -> dict[Parameter, float]:
        """The parameters that differ from the model's at a point."""
        values = zip(self.axes, self.values(point).tolist(), strict=True)
        return {axis.parameter: value for axis, value in values if value != axis.value}

    def by_path(self, point: Array) -> dict[str, float]:
        values = zip(self.axes, self.values(point).tolist(), strict=True)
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

    @cached_property
    def _is_speed(self) -> Mask:
        return np.array([axis.parameter.kind == "mean_reversion" for axis in self.axes], bool)

    @cached_property
    def _marks(self) -> tuple[Array, Array]:
        """Rows of each axis's value, low end and high end: as parameters, and as coordinates."""
        marks = np.array([(axis.value, axis.low, axis.high) for axis in self.axes]).reshape(-1, 3).T
        return marks, self._points(marks)

    def _points(self, values: Array) -> Array:
        return np.where(self._is_speed, np.log1p(np.abs(values) * self.horizon), values)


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
