"""Quick estimates of the compensation at points of a `Space`, anchored to the full figure."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from app.jobs.amending import Amended
from app.jobs.playing import exact_obstacle
from app.jobs.ranges.figures import Figures, seconds_to_simulate
from app.jobs.ranges.space import Space
from app.jobs.work import Work
from app.runtime import cancellation
from engines.csa import Csa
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
_FEWEST_PATHS, _USUAL_PATHS, _FEWEST_STEPS_A_YEAR = 256, 1024, 2.0


@dataclass(frozen=True, eq=False)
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
    def work(self) -> Work:
        return self.figures.work


@dataclass(frozen=True, eq=False)
class Sketched:
    """For two CSAs that have curves."""

    amended: Amended
    space: Space
    steps: int
    points: int
    work: Work = field(default_factory=Work)

    def __call__(self, points: Array) -> Array:
        parts = range(0, len(points), _AT_A_TIME)
        return np.concatenate([self._values(points[k : k + _AT_A_TIME]) for k in parts])

    def _values(self, points: Array) -> Array:
        cancellation.checkpoint()
        self.work.spent += len(points) * self.cost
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
    if amended.estimate and amended.estimate.paths > 1:
        return _resampled(full, amended.estimate)
    if any(_may_need_paths(full, csa) for csa in amended.csas):
        given = full.request.simulation.under(full.request.engine)
        close = _on_paths(full, given.paths or _USUAL_PATHS, given.steps_per_year, full.each)
        return Estimators(close, close)
    if (
        not any(any(csa.locked) for csa in amended.csas)
        and full.request.engine.method in _SKETCHED_METHODS
    ):
        return Estimators(
            *(Sketched(amended, space, *size) for size in (_FOR_DRIVERS, _FOR_SEARCH))
        )
    return Estimators(full, full)


def _may_need_paths(full: Figures, csa: Csa) -> bool:
    """Whether some parameters need paths. The exact game takes one mean reversion, and no rate."""
    scene, book = full.space.scene, full.amended.portfolio.book
    if not any(csa.locked):
        return not csa.has_curve
    spreads = sum(map(scene.model.is_stochastic, csa.collateral))
    return spreads > 1 or exact_obstacle(scene, csa, "", book) is not None


def _resampled(full: Figures, estimate: Estimate) -> Estimators:
    given = full.request.simulation.under(full.request.engine)

    def seconds(paths: int) -> float:
        return seconds_to_simulate(estimate, paths)

    def on(paths: int, steps: float) -> Estimator:
        if (given.paths and estimate.paths, given.steps_per_year) == (paths, steps):
            return full
        return _on_paths(full, paths, steps, full.each - seconds(estimate.paths) + seconds(paths))

    paths, budget = estimate.paths, full.pricer.settings.work_budget_seconds
    while paths > _FEWEST_PATHS:
        allowed = _DRIVERS_SECONDS if paths > _LEAST_SHARE * estimate.paths else budget / 3
        if 2 * len(full.space.axes) * (seconds(paths) - seconds(0)) <= allowed:
            break
        paths //= 2
    steps = given.steps_per_year or estimate.steps_per_year
    close = on(paths, steps)
    if seconds(paths) < 1.5 * seconds(_FEWEST_PATHS):  # it has the drivers' points already
        return Estimators(close, close)
    return Estimators(close, on(_FEWEST_PATHS, min(steps, _FEWEST_STEPS_A_YEAR)))


def _on_paths(full: Figures, paths: int, steps: float | None, seconds: float) -> Resampled:
    options = full.request.simulation.model_copy(update={"paths": paths, "steps_per_year": steps})
    pinned = full.request.model_copy(update={"simulation": options})
    return Resampled(replace(full, request=pinned, each=seconds, work=Work(), found={}))
