"""Several curves side by side, and the highest of their forwards."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from engines.lanes import short_loops
from engines.lazy import cached_property
from engines.market.curve import Curve
from engines.numerics import Array, Indices, kernel

# Forwards this close are equal: curves built from rounded factors differ by more noise.
_TIE = 1e-14
_END_OF_TIME = 1e3


@dataclass(frozen=True, eq=False)
class CurveTable:
    """Curves on common knots: `forwards` and `slopes` have shape (knots, curves)."""

    knots: Array
    forwards: Array
    slopes: Array

    @classmethod
    def of(cls, curves: tuple[Curve, ...]) -> Self:
        pieces = [part for c in curves for part in (c.knots, c.forwards, c.slopes)]
        sizes = np.array([len(curve.knots) for curve in curves])
        return cls(*_side_by_side(np.concatenate(pieces, dtype=float), sizes))

    def averages(self, edges: Array) -> Array:
        """Each curve's mean forward between neighbouring edges, shape (edges - 1, curves)."""
        return step_averages(self.knots, self.forwards, self.slopes, edges)


@dataclass(frozen=True, eq=False)
class Envelope:
    """The highest forward at every time, and which curve gives it after each knot."""

    curve: Curve
    leaders: Indices

    @classmethod
    def of(cls, table: CurveTable, first_choice: int) -> Self:
        """Crossings are exact. A tie goes to the current leader, or today to `first_choice`."""
        knots, forwards, slopes, leaders = _trace(
            table.knots, table.forwards, table.slopes, first_choice
        )
        return cls(Curve(knots, forwards, slopes), leaders)

    @cached_property
    def table(self) -> CurveTable:
        return CurveTable(
            self.curve.knots, self.curve.forwards[:, None], self.curve.slopes[:, None]
        )

    def handovers(self) -> tuple[Array, Indices]:
        """The times, from 0, at which a new curve takes the lead, and those curves."""
        return self._handovers

    @cached_property
    def _handovers(self) -> tuple[Array, Indices]:
        changed = np.empty(len(self.leaders), dtype=np.bool_)
        changed[0], changed[1:] = True, self.leaders[1:] != self.leaders[:-1]
        return self.curve.knots[changed], self.leaders[changed]


@kernel
def _side_by_side(pieces: Array, sizes: Indices) -> tuple[Array, Array, Array]:
    """The fields of a `CurveTable`, from each curve's knots, forwards and slopes, end to end."""
    firsts = np.zeros(len(sizes), np.intp)
    knots: Array = np.zeros(1)
    for i in range(len(sizes)):
        firsts[i] = firsts[i - 1] + 3 * sizes[i - 1] if i else 0
        knots = _merged(knots, pieces[firsts[i] : firsts[i] + sizes[i]])
    count = len(knots)
    forwards, slopes = np.empty((count, len(sizes))), np.empty((count, len(sizes)))
    for i in range(len(sizes)):
        own, size, piece = pieces[firsts[i] :], np.uintp(sizes[i]), np.uintp(0)
        for k in range(count):
            following = piece + np.uintp(1)
            while following < size and own[following] <= knots[k]:
                piece, following = following, following + np.uintp(1)
            slopes[k, i] = slope = own[piece + size + size]
            forwards[k, i] = own[piece + size] + slope * (knots[k] - own[piece])
    return knots, forwards, slopes


@kernel
def _merged(first: Array, second: Array) -> Array:
    """The union of two increasing arrays."""
    merged, count, j = np.empty(len(first) + len(second)), 0, 0
    for value in first:
        while j < len(second) and second[j] <= value:
            merged[count] = second[j]
            count, j = count + (second[j] < value), j + 1
        merged[count] = value
        count += 1
    for value in second[j:]:
        merged[count] = value
        count += 1
    return merged[:count]


@kernel
def _trace(
    knots: Array, forwards: Array, slopes: Array, leader: int
) -> tuple[Array, Array, Array, Indices]:
    pieces, curves = forwards.shape
    # Within a piece each new leader is steeper than the last, so there are at most `curves`.
    starts = np.empty(pieces * curves)
    levels = np.empty(pieces * curves)
    gradients = np.empty(pieces * curves)
    leaders = np.empty(pieces * curves, dtype=np.intp)
    count = 0
    for k in range(pieces):
        width = (knots[k + 1] if k + 1 < pieces else _END_OF_TIME) - knots[k]
        for i in range(curves):
            if forwards[k, i] > forwards[k, leader] + _TIE:
                leader = i
        now = 0.0
        while True:
            overtaken, successor = width, -1
            for i in range(curves):
                closing = slopes[k, i] - slopes[k, leader]
                if closing > _TIE:
                    meeting = max(now, (forwards[k, leader] - forwards[k, i]) / closing)
                    if meeting < overtaken:
                        overtaken, successor = meeting, i
            if knots[k] + overtaken > knots[k] + now:
                starts[count] = knots[k] + now
                levels[count] = forwards[k, leader] + slopes[k, leader] * now
                gradients[count] = slopes[k, leader]
                leaders[count] = leader
                count += 1
            if successor < 0:
                break
            now, leader = overtaken, successor
    return (
        starts[:count].copy(),
        levels[:count].copy(),
        gradients[:count].copy(),
        leaders[:count].copy(),
    )


@kernel
def step_averages(knots: Array, forwards: Array, slopes: Array, edges: Array) -> Array:
    """`CurveTable.averages`, for use inside kernels."""
    short_loops()
    pieces, curves = forwards.shape
    averages = np.zeros((len(edges) - 1, curves))
    k = 0
    for step in range(len(edges) - 1):
        start, end = edges[step], edges[step + 1]
        while start < end:
            while k + 1 < pieces and knots[k + 1] <= start:
                k += 1
            stop = min(end, knots[k + 1]) if k + 1 < pieces else end
            share = (stop - start) / (end - edges[step])
            middle = 0.5 * (start + stop) - knots[k]
            for i in range(curves):
                averages[step, i] += share * (forwards[k, i] + slopes[k, i] * middle)
            start = stop
    return averages
