"""The best fit of the exact misses, and any others that are as good.

Each descent is on the rough misses, shifted to equal the exact ones at the last point. A few such
corrections bring the exact misses to their least, though only the rough ones are differentiated.
"""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from engines.fitting.descent import Descent, Point
from engines.fitting.determined import Slopes
from engines.fitting.problem import NoValueError, Quotes, Space, all_met
from engines.numerics import Array

# Corrections in all, and those that gain nothing.
_MOST_CORRECTIONS, _MOST_IDLE = 10, 2
_CONVERGED = 1e-5
# Other starts: every volatility moved together by these steps, and points scattered this far.
_LADDER = np.arange(-4.0, 6.1, 0.4)
_SCATTERED, _SCATTER = 16, 1.7
_MOST_STARTS = 5
_MOST_OTHERS = 2
# Two fits are distinct if a coordinate that the quotes determine differs by this much.
_DISTANT = 0.1
# Shares of the budget: for the first descent; and for other starts, if that has met the quotes and
# if it has not.
_FIRST, _IF_MET, _IF_MISSED = 0.6, 0.025, 0.2


class Fit(NamedTuple):
    """Misses are exact.

    Attributes:
        others: Distant points that meet every quote too, the nearest to the start first.
        finished: False if the budget ran out first.
    """

    best: Point
    slopes: Slopes
    others: list[Point]
    finished: bool


def fit(quotes: Quotes, space: Space, seconds: float, others: bool = True) -> Fit:
    """Of the points found to meet every quote, the nearest to the start; or else the least miss.

    Args:
        seconds: The estimated work that the search may spend.
        others: Whether to look further once the quotes are met, for other fits or nearer ones.

    Raises:
        NoValueError: If the quotes cannot be valued at the start, or beside it.
    """
    begun = quotes.spent
    Slopes.at(quotes, space, space.start)
    descent = Descent(quotes, space, np.zeros(len(quotes.noise)), begun + seconds)
    descent = descent if others else replace(descent, pulls=0)
    first = replace(descent, limit=begun + _FIRST * seconds)
    rough = first.down(space.start)
    finished = first.has_time
    best = _corrected(descent, descent.settled(rough).at)
    finished &= descent.has_time
    fits = [best]
    if others or not all_met(best.misses):
        fits += _other_fits(_shifted(descent, best), best, seconds)
    met = sorted((p for p in fits if all_met(p.misses)), key=lambda p: space.distance(p.at))
    best = met[0] if met else min(fits, key=lambda point: point.size)
    slopes = Slopes.at(quotes, space, best.at, central=True)
    return Fit(best, slopes, [p for p in met[1:] if _are_apart(best, p, slopes)], finished)


def _shifted(descent: Descent, exact: Point) -> Descent:
    return replace(descent, offset=exact.misses - descent.quotes.rough(exact.at))


def _corrected(descent: Descent, at: Array) -> Point:
    """From a best fit of the rough misses to one of the exact."""
    quotes, idle = descent.quotes, 0
    best = latest = Point(at, quotes.exact(at))
    with suppress(NoValueError):
        for _ in range(_MOST_CORRECTIONS):
            shifted = replace(_shifted(descent, latest), pulls=0)
            found = shifted.down(latest.at)
            if np.abs(found.at - latest.at).max() < _CONVERGED or not descent.has_time:
                break
            at = shifted.settled(found).at
            latest = Point(at, quotes.exact(at))
            idle += latest.size > 0.99 * best.size
            best = min(latest, best, key=lambda point: point.size)
            if idle == _MOST_IDLE:
                break
    return best


def _other_fits(descent: Descent, first: Point, seconds: float) -> list[Point]:
    """Those from other starts that meet every quote, or that miss by less than any before."""
    quotes, space, fits = descent.quotes, descent.space, [first]
    share = _IF_MET if all_met(first.misses) else _IF_MISSED
    looking = replace(descent, limit=min(descent.limit, quotes.spent + share * seconds))
    slopes = Slopes.at(quotes, space, first.at)
    if all_met(first.misses) and slopes.open.all():
        return []
    for start in _other_starts(looking, first):
        if not descent.has_time or len(fits) > _MOST_OTHERS:
            break
        # A start that has been found is worth its descent, even if the scan took all the time.
        found = (descent if len(first.at) == 1 else looking).down(start.at)
        known = [point for point in fits if all_met(point.misses)]
        if known:
            is_new = all_met(found.misses) and all(
                _are_apart(point, found, slopes) and _ridge_between(descent, point, found)
                for point in known
            )
        else:
            is_new = found.size < 0.99 * min(point.size for point in fits)
        if is_new:
            with suppress(NoValueError):
                fits.append(_corrected(descent, descent.settled(found).at))
    return fits[1:]


def _are_apart(first: Point, second: Point, slopes: Slopes) -> bool:
    return bool((np.abs(first.at - second.at)[~slopes.open] > _DISTANT).any())


def _ridge_between(descent: Descent, first: Point, second: Point) -> bool:
    """Without one they lie in one valley, which a parameter's uncertainty describes."""
    return not all_met(descent.point(0.5 * (first.at + second.at)).misses)


def _other_starts(descent: Descent, first: Point) -> list[Point]:
    """The hollows along a line through the start, and then the best of some scattered points."""
    space = descent.space
    rungs = list(_valued(descent, _ladder(space)))
    sizes = [np.inf, *(point.size for point in rungs), np.inf]
    hollows = [
        point
        for k, point in enumerate(rungs)
        if sizes[k] > point.size <= sizes[k + 2] or (k and point.misses @ rungs[k - 1].misses < 0)
    ]
    scattered = list(_valued(descent, _scattered(space))) if len(first.at) > 1 else []
    ranked = [sorted(points, key=lambda point: point.size) for points in (hollows, scattered)]
    starts = [point for points in ranked for point in points if np.isfinite(point.size)]
    return starts[:_MOST_STARTS]


def _valued(descent: Descent, points: Array) -> Iterator[Point]:
    for at in points:
        if not descent.has_time:
            return
        yield descent.point(at)


def _ladder(space: Space) -> Array:
    if len(space.start) == 1:
        return np.linspace(space.lower, space.upper, len(_LADDER))
    rungs = np.clip(space.start + np.outer(_LADDER, space.sizes), space.lower, space.upper)
    return np.unique(rungs, axis=0)


def _scattered(space: Space) -> Array:
    low = np.maximum(space.start - _SCATTER, space.lower)
    high = np.minimum(space.start + _SCATTER, space.upper)
    return np.random.default_rng(0).uniform(low, high, (_SCATTERED, len(low)))
