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

from engines.numerics import Array, Mask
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
# A thrifty climb leaves a coordinate with less than this share of all their effects.
_SLIGHT = 0.01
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
    function: Function, region: Region, allowance: Callable[[], float], starts: int = 1
) -> Extremes:
    """Where the function is lowest and highest.

    Args:
        function: It is asked for some points more than once, so it should remember them.
        allowance: How many more points it can afford. The region's start, each coordinate's reach
            from there, and the two corners that those suggest are asked for regardless.
        starts: The further climbs to each extreme. With none, the first is thrifty too: it leaves
            the coordinates that barely matter at the better of their ends, and settles sooner.
    """
    size, ends = len(region.start), region.reach(region.start)
    search = _Search(function, region, allowance, np.ones(size, bool), thrifty=not starts)
    start = Peak(region.start, float(search.values(region.start[None])[0]))
    peaks = {sign: search.round(start, start, ends, sign) for sign in (-1, 1)}
    if search.thrifty:
        effects = np.abs(search.values(region.moved(start.point, ends)) - start.value)
        effects = np.nan_to_num(effects).reshape(ends.shape).max(axis=0)
        # One with no effect at all is waiting for another, as on a factor with no volatility.
        search.live = (effects >= _SLIGHT * effects.sum()) | (effects == 0)
    settled = search.climb(peaks)
    for number in range(starts):
        if allowance() < _SCATTERED + 4 * size:
            break
        shares = _scatter(size, number)
        points = region.repaired((1 - shares) * region.low + shares * region.high)
        values = search.values(points)
        others = {sign: _best(points, values, sign) for sign in peaks}
        search.climb(others, peaks)
        peaks = {sign: _better(peaks[sign], others[sign], sign) for sign in peaks}
    return Extremes(peaks[-1].point, peaks[1].point, settled)


@dataclass
class _Search:
    """A sign of 1 looks for the highest value, and -1 for the lowest.

    Attributes:
        live: The coordinates that a climb moves.
    """

    function: Function
    region: Region
    allowance: Callable[[], float]
    live: Mask
    thrifty: bool
    seen: list[float] = field(default_factory=list)

    def values(self, points: Array) -> Array:
        values = self.function(points)
        self.seen += values[np.isfinite(values)].tolist()
        return values

    def climb(self, peaks: dict[int, Peak], known: dict[int, Peak] | None = None) -> bool:
        """Improve both `peaks` in turn, until each settles or cannot pass the one `known`."""
        climbing = [sign for sign, peak in peaks.items() if np.isfinite(peak.value)]
        for number in range(_MOST_ROUNDS):
            for sign in tuple(climbing):
                if self.allowance() < 2 * self.live.sum() + 4:
                    return False
                last, step = peaks[sign], _FIRST_STEP * _NEARER ** min(number, 3)
                point = self.region.inside(last.point, 0.5 * step)
                centre = last if point is last.point else Peak(point, self.values(point[None])[0])
                probes = self._probes(point, step, across=not (number or self.thrifty))
                peaks[sign] = peak = self.round(last, centre, probes, sign)
                gain, width = sign * (peak.value - last.value), max(self.seen) - min(self.seen)
                behind = sign * (known[sign].value - peak.value) if known else -np.inf
                hopeless = behind >= -_SETTLED * width and (behind <= _MET * width or gain < behind)
                if hopeless or gain <= (_MET if self.thrifty else _SETTLED) * width:
                    climbing.remove(sign)
        return True

    def round(self, peak: Peak, centre: Peak, probes: Array, sign: int) -> Peak:
        """A peak at least as good, from two other values of each coordinate around `centre`."""
        region = self.region
        points = region.moved(centre.point, probes)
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

    def _probes(self, point: Array, step: float, across: bool) -> Array:
        """Either side of each coordinate. One at an end has one side, and `across` the far end."""
        (low, high), steps = self.region.reach(point), step * (self.region.high - self.region.low)
        below, above = np.maximum(point - steps, low), np.minimum(point + steps, high)
        if across:
            below, above = np.where(point > low, below, high), np.where(point < high, above, low)
        return np.where(self.live, [below, above], point)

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
def _scatter(size: int, number: int) -> Array:
    """Shares of each range. Most are at an end, as most coordinates of an extreme are."""
    return np.random.default_rng(number).uniform(-0.75, 1.75, (_SCATTERED, size)).clip(0, 1)
