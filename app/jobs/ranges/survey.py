"""The work of a range: each parameter moved alone, and then all of them together."""

from collections.abc import Iterator
from operator import attrgetter

import numpy as np

from app.checks.amounts import amount
from app.checks.codes import Code
from app.jobs.ranges.estimates import Estimator, Resampled, estimators_for
from app.jobs.ranges.figures import REMEDY, Figure, Figures
from app.problems import quote
from engines.notices import Notice
from engines.ranges.search import extremes

# Estimates may miss a full valuation by this share of the range, besides its error.
_CLOSE_ENOUGH = 0.01
# The search is made again, with closer estimates, if its own miss by this share.
_SEARCH_MISS = 0.04
# The search may spend this share of the work budget. It has other starts if each would take no
# more than these core-seconds, at about this many points for each parameter.
_SEARCH_SHARE = 0.25
_START_SECONDS, _POINTS_AN_AXIS, _MORE_STARTS = 1.5, 16, 3
# With so few parameters, or the given figure so near an end, much of the region may be near it.
_FEW_AXES, _LOPSIDED = 6, 0.12
_DRAWS, _MOST_CONFIRMED = 400, 12
_VALUE = attrgetter("value")


class Survey:
    """Estimates find the extremes, and `full` values them.

    Attributes:
        alone: Each axis at its low end, and then each at its high end.
        miss: By how much the estimates in `alone` missed at the extremes, if by too much.
    """

    def __init__(self, full: Figures) -> None:
        self.full, self.settled, self.miss = full, True, 0.0
        self.alone: list[Figure] = []
        self._used: list[Estimator] = []

    def run(self) -> None:
        full, count = self.full, 2 * len(self.full.space.axes)
        close, quick = self._used = list(estimators_for(full))
        fixed = sum(each.cost for each in {close, quick}) * (count + 3) + 3 * full.cost
        full.pricer.afford(fixed, "model.ranges", REMEDY)
        self._move_alone(close)
        ends = self._search(quick, starts=1)
        if self._is_cheap(close) and self._missed(quick, ends) > _SEARCH_MISS * self._width:
            ends = self._search(close, _MORE_STARTS)
        if self._is_cheap(close) and self._is_crowded:
            self._try_draws(close)
        miss, errors = self._missed(close, ends), [f.error or 0.0 for f in (self._given, *ends)]
        if close is not full and miss > _CLOSE_ENOUGH * self._width + errors[0] + max(errors[1:]):
            if (count + 2) * full.cost <= self._seconds_left:
                self._move_alone(full)
                self._search(full, starts=1)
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

    def _move_alone(self, estimator: Estimator) -> None:
        region = self.full.space.region
        points = region.moved(region.start, region.reach(region.start))
        self.alone = [
            Figure(point, value) if np.isfinite(value) else self.full.toward(point)
            for point, value in zip(points, estimator(points).tolist(), strict=True)
        ]

    def _search(self, estimator: Estimator, starts: int) -> list[Figure]:
        """The two extremes that it finds, valued in full."""
        full = self.full
        share = _SEARCH_SHARE * full.pricer.settings.work_budget_seconds
        limit = estimator.work.spent + min(share, self._seconds_left - 3 * full.cost)
        lowest, highest, self.settled = extremes(
            estimator,
            full.space.region,
            lambda: (limit - estimator.work.spent) / max(estimator.cost, 1e-6),
            starts * self._is_cheap(estimator),
        )
        return [full.toward(lowest), full.toward(highest)]

    def _try_draws(self, estimator: Estimator) -> None:
        """Value in full the draws that are estimated near an extreme. Where an option is far from
        the money the figure is flat, and estimates cannot tell which point is lowest."""
        points = self.full.space.draws(_DRAWS)
        if not len(points) or _DRAWS * estimator.cost > min(_START_SECONDS, self._seconds_left):
            return
        values, margin = estimator(points), _CLOSE_ENOUGH * self._width
        for gaps in (values - self.lowest.value, self.highest.value - values):
            for place in gaps.argsort()[:_MOST_CONFIRMED]:
                if gaps[place] < margin and self.full.cost < _SEARCH_SHARE * self._seconds_left:
                    self.full.at(points[place])

    def _missed(self, estimator: Estimator, ends: list[Figure]) -> float:
        """How far its estimates are from the full figures. It cannot foresee a refusal."""
        if len(self.full.valued) < len(self.full.found):
            return np.inf
        misses = estimator(np.array([end.point for end in ends])) - [end.value for end in ends]
        return float(np.nan_to_num(np.abs(misses), nan=np.inf, posinf=np.inf).max())

    def _is_cheap(self, estimator: Estimator) -> bool:
        return _POINTS_AN_AXIS * len(self.full.space.axes) * estimator.cost <= _START_SECONDS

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
    def _given(self) -> Figure:
        return self.full.at(self.full.space.region.start)

    @property
    def _width(self) -> float:
        return self.highest.value - self.lowest.value

    @property
    def _is_crowded(self) -> bool:
        nearest = min(self._given.value - self.lowest.value, self.highest.value - self._given.value)
        return len(self.full.space.axes) <= _FEW_AXES or nearest < _LOPSIDED * self._width

    @property
    def _seconds_left(self) -> float:
        spent = sum(each.work.spent for each in {self.full, *self._used})
        return 0.5 * self.full.pricer.settings.work_budget_seconds - spent
