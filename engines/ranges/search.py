"""A search for the lowest and the highest value of a function on a `Region`.

The function need not be monotone or have one peak. Each round fits a parabola along every
coordinate, moves all of them to their best at once, and shortens that move if it overshoots. The
first climb starts from the given point, and later ones from the best of a scatter of points.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from engines.numerics import Array
from engines.ranges.region import Region

# Values at rows of points. NaN is a point that has none.
Function = Callable[[Array], Array]

_MOST_ROUNDS = 8
# The first probes lie this share of a range away, and each round's lie nearer.
_FIRST_STEP, _NEARER = 0.2, 0.5
_SHORTENED = np.array([[0.6], [0.3]])
# A round that gains less than this share of the whole range ends a climb.
_SETTLED = 1e-3
# A later climb that comes within this share of an earlier one is on the same peak.
_MET = 0.01
_SCATTERED = 24


class Peak(NamedTuple):
    point: Array
    value: float


class Extremes(NamedTuple):
    """`settled` is false if the allowance ran out while a first climb was still gaining."""

    lowest: Array
    highest: Array
    settled: bool


def extremes(
    function: Function, region: Region, allowance: Callable[[], float], scatter: bool = True
) -> Extremes:
    """Where the function is lowest and highest.

    Args:
        function: It is asked for some points more than once, so it should remember them.
        allowance: How many more points it can afford. The region's start, each coordinate's reach
            from there, and the two corners that those suggest are asked for regardless.
        scatter: Whether to climb from other starts as well.
    """
    search, size = _Search(function, region, allowance), len(region.start)
    start = Peak(region.start, float(search.values(region.start[None])[0]))
    ends = np.array(region.reach(region.start))
    peaks = {sign: search.round(start, start, ends, sign) for sign in (-1, 1)}
    settled = search.climb(peaks)
    if scatter and allowance() >= _SCATTERED + 4 * size:
        shares = _scatter(size)
        points = region.repaired((1 - shares) * region.low + shares * region.high)
        values = search.values(points)
        others = {sign: _best(points, values, sign) for sign in peaks}
        search.climb(others, peaks)
        peaks = {sign: _better(peaks[sign], others[sign], sign) for sign in peaks}
    return Extremes(peaks[-1].point, peaks[1].point, settled)


@dataclass
class _Search:
    """A sign of 1 looks for the highest value, and -1 for the lowest."""

    function: Function
    region: Region
    allowance: Callable[[], float]
    seen: list[float] = field(default_factory=list)

    def values(self, points: Array) -> Array:
        values = self.function(points)
        self.seen += values[np.isfinite(values)].tolist()
        return values

    def climb(self, peaks: dict[int, Peak], known: dict[int, Peak] | None = None) -> bool:
        """Improve both `peaks` in turn, until each settles or cannot pass the one `known`."""
        region, climbing = self.region, [s for s, peak in peaks.items() if np.isfinite(peak.value)]
        for number in range(_MOST_ROUNDS):
            for sign in tuple(climbing):
                if self.allowance() < 2 * len(region.start) + 4:
                    return False
                last, step = peaks[sign], _FIRST_STEP * _NEARER ** min(number, 3)
                point = region.inside(last.point, 0.5 * step)
                centre = Peak(point, float(self.values(point[None])[0]))
                peaks[sign] = peak = self.round(last, centre, self._probes(point, step), sign)
                gain, width = sign * (peak.value - last.value), max(self.seen) - min(self.seen)
                behind = sign * (known[sign].value - peak.value) if known else -np.inf
                hopeless = behind >= 0 and (behind <= _MET * width or gain < behind)
                if hopeless or gain <= _SETTLED * width:
                    climbing.remove(sign)
        return True

    def round(self, peak: Peak, centre: Peak, probes: Array, sign: int) -> Peak:
        """A peak at least as good, from two other values of each coordinate around `centre`."""
        region = self.region
        points = np.vstack([region.moved(centre.point, row) for row in probes])
        values = self.values(points)
        gains = sign * (values.reshape(probes.shape) - centre.value)
        target, slopes = self._best_of_each(centre.point, probes, gains)
        if not region.holds(target[None])[0]:
            target = region.furthest(target, slopes)
        best = _better(peak, _best(points, values, sign), sign)
        trial = Peak(target, float(self.values(target[None])[0]))
        if not sign * trial.value >= sign * best.value and self.allowance() >= len(_SHORTENED):
            nearer = peak.point + _SHORTENED * (target - peak.point)
            trial = _best(nearer, self.values(nearer), sign)
        return _better(best, trial, sign)

    def _probes(self, point: Array, step: float) -> Array:
        """Either side of each coordinate; or if it is at an end, beside that and at the other."""
        (low, high), steps = self.region.reach(point), step * (self.region.high - self.region.low)
        below, above = np.maximum(point - steps, low), np.minimum(point + steps, high)
        return np.array([np.where(point > low, below, high), np.where(point < high, above, low)])

    def _best_of_each(self, point: Array, probes: Array, gains: Array) -> tuple[Array, Array]:
        """Where each coordinate's parabola is highest in its range, and its slope at `point`."""
        low, high, steps = self.region.low, self.region.high, probes - point
        valued = np.isfinite(gains) & (steps != 0)
        chords = np.divide(gains, steps, np.zeros_like(gains), where=valued)
        apart = np.where(valued.all(axis=0), steps[1] - steps[0], 0.0)
        bends = np.divide(chords[1] - chords[0], apart, np.zeros_like(point), where=apart != 0)
        slopes = np.where(valued[0], chords[0] - bends * steps[0], chords[1])
        top = point - np.divide(slopes, 2 * bends, np.zeros_like(point), where=bends < 0)

        # No coordinate goes toward a probe that had no value.
        failed = ~np.isfinite(gains)
        low = np.where((failed & (steps < 0)).any(axis=0), point, low)
        high = np.where((failed & (steps > 0)).any(axis=0), point, high)
        choices = np.array([point, low, high, top.clip(low, high)])
        moves = choices - point
        best = (moves * (slopes + bends * moves)).argmax(axis=0)
        return choices[best, np.arange(len(point))], slopes


def _best(points: Array, values: Array, sign: int) -> Peak:
    place = np.where(np.isfinite(values), sign * values, -np.inf).argmax()
    return Peak(points[place], float(values[place]))


def _better(first: Peak, second: Peak, sign: int) -> Peak:
    return second if sign * second.value > sign * first.value else first


@lru_cache(maxsize=64)
def _scatter(size: int) -> Array:
    """Shares of each range. Most are at an end, as most coordinates of an extreme are."""
    return np.random.default_rng(size).uniform(-0.75, 1.75, (_SCATTERED, size)).clip(0, 1)
