"""The work of a range: each parameter moved alone, and then all of them together."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from operator import attrgetter

import numpy as np

from app.checks.amounts import amount
from app.checks.codes import Code
from app.jobs.ranges.estimates import Estimator, Estimators, Resampled, estimators_for
from app.jobs.ranges.figures import REMEDY, Figure, Figures
from app.problems import quote
from engines.notices import Notice
from engines.ranges.search import extremes

# Estimates may miss a full valuation by this share of the range, besides its error.
_CLOSE_ENOUGH = 0.01
# The search may spend this share of the work budget. It tries other starts if they would take no
# more than these core-seconds, at about this many points for each parameter.
_SEARCH_SHARE = 0.25
_SCATTER_SECONDS, _POINTS_AN_AXIS = 3.0, 16
_VALUE = attrgetter("value")


@dataclass(eq=False)
class Survey:
    """Estimates find the extremes, and `full` values them.

    Attributes:
        alone: Each axis at its low end, and then each at its high end.
        miss: By how much the estimates in `alone` missed at the extremes, if by too much.
    """

    full: Figures
    alone: list[Figure] = field(default_factory=list)
    settled: bool = True
    miss: float = 0.0
    _used: list[Estimator] = field(default_factory=list)

    def run(self) -> None:
        full, count = self.full, 2 * len(self.full.space.axes)
        estimators = estimators_for(full)
        fixed = sum(each.cost for each in set(estimators)) * (count + 3) + 3 * full.cost
        full.pricer.afford(fixed, "model.ranges", REMEDY)
        ends = self._with(estimators)
        if estimators.close is not full and (miss := self._miss(estimators.close, ends)):
            if (count + 2) * full.cost <= self._seconds_left:
                self._with(Estimators(full, full))
            else:
                self.miss = miss
        self._confirm_outliers()

    @property
    def lowest(self) -> Figure:
        return min(self.full.valued, key=_VALUE)

    @property
    def highest(self) -> Figure:
        return max(self.full.valued, key=_VALUE)

    def notices(self) -> Iterator[Notice]:
        space, currency = self.full.space, self.full.amended.scene.given.currency
        valuers = [self.full, *(e.figures for e in self._used if isinstance(e, Resampled))]
        refused = [f for figures in valuers for f in figures.found.values() if f.refusal]
        if refused:
            first = min(refused, key=lambda figure: len(space.changes(figure.point)))
            changes = [f"{quote(p.path)} at {v:g}" for p, v in space.changes(first.point).items()]
            yield Code.RANGE_NOT_VALUED.notice(
                "Part of the ranges cannot be valued, and the compensation there may be beyond "
                f"lowest or highest. With {', '.join(changes[:4])}"
                f"{' and others' * (len(changes) > 4)}: {first.refusal}"
            )
        if not self.settled:
            yield Code.RANGE_NOT_SETTLED.notice(
                "The search stopped at its share of the work budget, so the compensation may go "
                f"beyond lowest or highest. {REMEDY}"
            )
        if self.miss:
            off = f" off by {amount(self.miss, currency)}" if np.isfinite(self.miss) else " unsound"
            yield Code.RANGE_NOT_SETTLED.notice(
                f"The drivers' figures are estimates that were{off} at an extreme, and the work "
                f"budget does not allow valuing them in full. {REMEDY}"
            )

    def _with(self, estimators: Estimators) -> list[Figure]:
        """Fill `alone`, and return the two extremes that the search finds."""
        (close, quick), region = estimators, self.full.space.region
        self._used += estimators
        points = np.vstack([region.moved(region.start, end) for end in region.reach(region.start)])
        self.alone = [
            Figure(point, value) if np.isfinite(value) else self.full.toward(point)
            for point, value in zip(points, close(points).tolist(), strict=True)
        ]
        budget = self.full.pricer.settings.work_budget_seconds
        limit = quick.seconds + min(_SEARCH_SHARE * budget, self._seconds_left - 3 * self.full.cost)
        scatter = _POINTS_AN_AXIS * len(region.start) * quick.cost <= _SCATTER_SECONDS
        found = extremes(quick, region, lambda: (limit - quick.seconds) / quick.cost, scatter)
        self.settled = found.settled
        return [self.full.toward(point) for point in (found.lowest, found.highest)]

    def _miss(self, estimator: Estimator, ends: list[Figure]) -> float:
        """How far the estimates are from the full figures at the extremes; 0 if close enough."""
        full = self.full
        if len(full.valued) < len(full.found):
            return np.inf
        estimates = np.nan_to_num(estimator(np.array([end.point for end in ends])), nan=np.inf)
        allowed = _CLOSE_ENOUGH * (self.highest.value - self.lowest.value)
        allowed += full.at(full.space.region.start).error or 0.0
        misses = [abs(guess - end.value) for guess, end in zip(estimates, ends, strict=True)]
        pairs = zip(misses, ends, strict=True)
        return max((miss for miss, end in pairs if miss > allowed + (end.error or 0)), default=0.0)

    def _confirm_outliers(self) -> None:
        """Value in full any driver that is estimated beyond an extreme, the furthest first."""
        self.alone = [self.full.found.get(each.point.tobytes(), each) for each in self.alone]
        self.alone = [self.full.toward(f.point) if f.refusal else f for f in self.alone]
        for _ in self.alone:
            low, high = self.lowest.value, self.highest.value
            beyond = [max(low - each.value, each.value - high) for each in self.alone]
            if beyond[place := int(np.argmax(beyond))] <= 0:
                return
            self.alone[place] = self.full.toward(self.alone[place].point)

    @property
    def _seconds_left(self) -> float:
        spent = sum(each.seconds for each in {self.full, *self._used})
        return 0.5 * self.full.pricer.settings.work_budget_seconds - spent
