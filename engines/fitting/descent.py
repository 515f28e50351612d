"""From a point down to the nearest best fit of the rough misses."""

from contextlib import suppress
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from engines.fitting.determined import Slopes
from engines.fitting.problem import NoValueError, Quotes, Space, all_met, size_of
from engines.numerics import Array, Mask

_MOST_STEPS = 60
# Steps back toward the start, and the share of the limit that they may spend.
_MOST_PULLS, _PULL_SHARE = 12, 0.1
_SETTLED = 2e-3
_AT_BOUND = 1e-3
_ROUNDING = 1e-9
_LONG_WAY = 5
# Of the way to the centre: where a descent starts again after it has left the valid points.
_INSIDE = 0.02
# In tolerances: what a fit may give up to stay nearer its start.
_SLACK = 0.02


class Point(NamedTuple):
    at: Array
    misses: Array

    @property
    def size(self) -> float:
        return size_of(self.misses)


class _StopError(Exception):
    """A descent has nothing more to gain, or no more to spend."""


@dataclass(frozen=True, eq=False)
class Descent:
    """Least squares on the rough misses plus `offset`, until `limit` core-seconds are spent.

    Attributes:
        pulls: The most steps back toward the start, where the quotes leave a choice.
    """

    quotes: Quotes
    space: Space
    offset: Array
    limit: float
    pulls: int = _MOST_PULLS

    @property
    def has_time(self) -> bool:
        return self.quotes.spent < self.limit

    def point(self, at: Array) -> Point:
        """Its misses are infinite where the quotes cannot be valued."""
        at = self.space.within(at)
        try:
            return Point(at, self.quotes.rough(at) + self.offset)
        except NoValueError:
            return Point(at, np.full(len(self.offset), np.inf))

    def down(self, at: Array, held: Mask | None = None) -> Point:
        """The local best fit. `held` coordinates do not move."""
        best, free = self.point(at), np.ones(len(at), bool) if held is None else ~held
        if not free.any() or not np.isfinite(best.size):
            return best
        for _ in range(3):
            found, left = self._least_squares(at, free)
            gained, best = found.size < 0.99 * best.size, min(best, found, key=lambda p: p.size)
            if not (left and gained):
                break
            at = np.where(free, best.at + _INSIDE * (self.space.centre - best.at), best.at)
        if all_met(best.misses) or held is not None or not self._may_be_faint(best, free):
            return best
        found, _ = self._least_squares(best.at, free, faint=True)
        return found if all_met(found.misses) else best

    def settled(self, found: Point) -> Point:
        """As good a fit, with bounds that it tends to reached, and else nearest to the start."""
        found, held = self._on_bounds(found)
        pulling = replace(self, limit=min(self.limit, self.quotes.spent + _PULL_SHARE * self.limit))
        for _ in range(self.pulls):
            if not pulling.has_time or (nearer := pulling._nearer(found, held)) is None:
                break
            found = nearer
        return found

    def _may_be_faint(self, found: Point, free: Mask) -> bool:
        """Whether a long way along directions that look like noise could remove the misses."""
        with suppress(NoValueError):
            if self.has_time:
                slopes = Slopes.at(self.quotes, self.space, found.at).without(~free)
                small = np.abs(found.misses) < 1 + _LONG_WAY * slopes.doubt
                return bool(small.all() and (slopes.open & ~slopes.idle).any())
        return False

    def _least_squares(self, at: Array, free: Mask, faint: bool = False) -> tuple[Point, bool]:
        """The best point tried, and whether the last lay outside the valid ones.

        Args:
            faint: Whether to follow the slopes that cannot be told from noise too.
        """
        from scipy.optimize import least_squares

        space, best, outside = self.space, self.point(at), False
        origin = best.at

        def whole(move: Array) -> Array:
            full = origin.copy()
            full[free] += move - 1
            return np.clip(full, space.lower, space.upper)

        def misses(move: Array) -> Array:
            nonlocal best, outside
            found, outside = self.point(whole(move)), not space.holds(whole(move))
            best = min(best, found, key=lambda point: point.size)
            if not self.has_time or (np.abs(found.misses) < 1e-3 * self.quotes.resolution).all():
                raise _StopError
            return found.misses

        def jacobian(move: Array) -> Array:
            slopes = Slopes.at(self.quotes, space, space.within(whole(move))).without(~free)
            if slopes.idle.all():
                raise _StopError
            return (slopes.jacobian if faint else slopes.seen)[:, free]

        # scipy's first trust region is as large as the first point, so that is put at 1.
        bounds = (1 + (space.lower - origin)[free], 1 + (space.upper - origin)[free])
        with suppress(_StopError, NoValueError), np.errstate(all="ignore"):
            least_squares(
                misses, np.ones(free.sum()), jacobian, bounds,
                xtol=1e-6, ftol=1e-6, gtol=1e-12, max_nfev=_MOST_STEPS,
            )  # fmt: skip
        return best, outside

    def _on_bounds(self, found: Point) -> tuple[Point, Mask]:
        """A descent nears a bound without reaching it, and stalls where an effect fades.

        Volatilities go first, since at 0 they leave their other parameters with no effect.
        """
        space, held = self.space, np.zeros(len(found.at), bool)
        for k in (~space.sizes).argsort(kind="stable").tolist():
            move = found.at[k] - space.start[k]
            bound = space.lower[k] if move < 0 else space.upper[k]
            may_stall = (space.sizes[k] and move < 0) or not all_met(found.misses)
            if abs(move) > _SETTLED and (may_stall or abs(found.at[k] - bound) < _AT_BOUND):
                at = found.at.copy()
                at[k] = bound
                trial = self.point(at)
                if trial.size <= found.size * (1 + _ROUNDING) + _ROUNDING:
                    found, held[k] = trial, self._matters(trial, k)
        return found, held

    def _matters(self, found: Point, place: int) -> bool:
        """Whether the fit is worse with one coordinate back at its start."""
        at = found.at.copy()
        at[place] = self.space.start[place]
        return self.point(at).size > found.size + _SLACK

    def _nearer(self, found: Point, held: Mask) -> Point | None:
        """A step toward the start that no quote sees, and then back down."""
        pull, distance = self._pull(found.at, held), self.space.distance(found.at)
        for share in (1.0, 0.5, 0.2, 0.05):
            if share * np.abs(pull).max() < _SETTLED or not self.has_time:
                break
            trial = self.down(found.at + share * pull, held)
            if trial.size <= found.size + _SLACK and self.space.distance(trial.at) < distance:
                return trial
        return None

    def _pull(self, at: Array, held: Mask) -> Array:
        from scipy.optimize import lsq_linear

        space, pull = self.space, np.zeros(len(at))
        slopes = Slopes.at(self.quotes, space, at).without(held)
        if (slopes.open & ~held).any():
            seen = 1e3 * (np.eye(len(at)) - slopes.null_space)
            rows = np.vstack((np.eye(len(at)), seen))[:, ~held]
            wanted = np.append(space.start - at, np.zeros(len(at)))
            bounds = (space.lower - at)[~held], (space.upper - at)[~held]
            pull[~held] = lsq_linear(rows, wanted, bounds, method="bvls").x
        return pull
