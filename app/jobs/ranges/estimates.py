"""Quick estimates of the compensation at points of a `Space`, anchored to the full figure."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from app.jobs.amending import Amended
from app.jobs.ranges.figures import Figures, seconds_to_simulate
from app.jobs.ranges.space import Space
from app.runtime import cancellation
from engines.exposure.amendment import Estimate
from engines.numerics import Array, Indices
from engines.ranges.passes import Models, Resolution
from engines.ranges.sketch import Sketch

# These converge on the model's own value, as a sketch does, and take any model.
_SKETCHED_METHODS = ("auto", "projection", "mc")
# The steps and the points of a sketch.
_FOR_DRIVERS, _FOR_SEARCH = (64, 256), (24, 64)
_AT_A_TIME = 64
# A simulation's drivers get this many core-seconds of paths, but no less than this share of them.
_DRIVERS_SECONDS, _LEAST_SHARE = 3.0, 1 / 8
_FEWEST_PATHS, _FEWEST_STEPS_A_YEAR = 256, 2.0


@dataclass(eq=False)
class Resampled:
    """Valuations on fixed paths and steps, so that a change in them holds little noise."""

    figures: Figures

    def __call__(self, points: Array) -> Array:
        figures = self.figures
        changes = figures(points) - figures.at(figures.space.region.start).value
        return figures.amended.amendment.compensation + changes

    @property
    def cost(self) -> float:
        return self.figures.cost

    @property
    def seconds(self) -> float:
        return self.figures.seconds


@dataclass(eq=False)
class Sketched:
    """For two CSAs that have curves."""

    amended: Amended
    space: Space
    steps: int
    points: int
    seconds: float = 0.0

    def __call__(self, points: Array) -> Array:
        parts = range(0, len(points), _AT_A_TIME)
        return np.concatenate([self._values(points[k : k + _AT_A_TIME]) for k in parts])

    def _values(self, points: Array) -> Array:
        cancellation.checkpoint()
        self.seconds += len(points) * self.cost
        models = self._models(points)
        with np.errstate(all="ignore"):
            before, after = (sketch.changes(models) for sketch in self._sketches)
            values = self._compensation + (before - after)
        return np.where(np.isfinite(values), values, np.nan)

    @cached_property
    def _compensation(self) -> float:
        return self.amended.amendment.compensation

    @cached_property
    def cost(self) -> float:
        """Estimated core-seconds for one point."""
        return sum(sketch.cost for sketch in self._sketches)

    @cached_property
    def _sketches(self) -> list[Sketch]:
        amendment, scene = self.amended.amendment, self.space.scene
        resolution = Resolution.of(self.amended.portfolio.book.horizon, self.steps, self.points)
        start = self._models(self.space.region.start[None])
        return [
            Sketch.of(side.full, csa, scene.market, scene.model, start, resolution)
            for side, csa in zip(
                (amendment.before, amendment.after), self.amended.csas, strict=True
            )
        ]

    def _models(self, points: Array) -> Models:
        given, (axes, places) = self._layout
        values = np.repeat(given[None], len(points), axis=0)
        values[:, places] = self.space.values(points)[:, axes]
        count = len(given) // 2
        return Models(values[:, :count], values[:, count:], self.space.region.matrices(points))

    @cached_property
    def _layout(self) -> tuple[Array, Indices]:
        """The model's volatilities and then its mean reversions; and the axes that are among
        those, with their places."""
        names = list(self.space.given.factors)
        offsets = {"volatility": 0, "mean_reversion": len(names)}
        places = [
            (k, offsets[axis.parameter.kind] + names.index(axis.names[0]))
            for k, axis in enumerate(self.space.axes)
            if axis.parameter.kind in offsets
        ]
        given = np.concatenate(self.space.given.parameters(names)[:2])
        return given, np.array(places, np.intp).reshape(-1, 2).T


# Each gives values at points, and has the estimated core-seconds of one more and of all so far.
Estimator = Figures | Resampled | Sketched


class Estimators(NamedTuple):
    """A close one for the drivers' figures, and a quick one to search with."""

    close: Estimator
    quick: Estimator


def estimators_for(full: Figures) -> Estimators:
    """`full` itself, where nothing quicker stands in for it."""
    amended, space = full.amended, full.space
    if amended.estimate:
        return _resampled(full, amended.estimate)
    has_curves = all(csa.has_curve and not any(csa.locked) for csa in amended.csas)
    if has_curves and full.request.engine.method in _SKETCHED_METHODS:
        return Estimators(
            *(Sketched(amended, space, *size) for size in (_FOR_DRIVERS, _FOR_SEARCH))
        )
    return Estimators(full, full)


def _resampled(full: Figures, estimate: Estimate) -> Estimators:
    if estimate.paths == 1:  # nothing moves yet, so it says nothing of the paths that are needed
        return Estimators(full, _on_paths(full, estimate, _FEWEST_PATHS, _FEWEST_STEPS_A_YEAR))
    paths, count = estimate.paths, 2 * len(full.space.axes)
    budget = full.pricer.settings.work_budget_seconds
    fixed = seconds_to_simulate(estimate, 0)
    while paths > _FEWEST_PATHS:
        allowed = _DRIVERS_SECONDS if paths > _LEAST_SHARE * estimate.paths else budget / 3
        if count * (seconds_to_simulate(estimate, paths) - fixed) <= allowed:
            break
        paths //= 2
    steps = full.request.simulation.under(full.request.engine).steps_per_year
    close = _on_paths(full, estimate, paths, steps or estimate.steps_per_year)
    if paths == _FEWEST_PATHS:
        return Estimators(close, close)
    fewer = min(steps or math.inf, _FEWEST_STEPS_A_YEAR)
    return Estimators(close, _on_paths(full, estimate, _FEWEST_PATHS, fewer))


def _on_paths(full: Figures, estimate: Estimate, paths: int, steps: float) -> Estimator:
    request = full.request
    given = request.simulation.under(request.engine)
    if (given.paths and estimate.paths, given.steps_per_year) == (paths, steps):
        return full
    options = given.model_copy(update={"paths": paths, "steps_per_year": steps})
    pinned = request.model_copy(update={"simulation": options})
    saved = seconds_to_simulate(estimate, estimate.paths) - seconds_to_simulate(estimate, paths)
    return Resampled(replace(full, request=pinned, each=full.each - saved, seconds=0.0, found={}))
