"""What the highest of some rates earns over the base on each path, in each half of each step."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, Self

import numpy as np

from engines.exposure.grid import merged
from engines.exposure.paths import Paths
from engines.loadings import Rate, factors_of
from engines.market.envelope import CurveTable, Envelope
from engines.numerics import Array, Indices, kernel
from engines.process import joint_moments

# Halves are cut where the leader changes and where the curves jump, at up to this many times.
MOST_CUTS = 400


class _Pieces(NamedTuple):
    """Half h is pieces `offsets[h]` up to `offsets[h + 1]`.

    Attributes:
        means: Each rate's over each piece, shape (pieces, rates).
        loadings: On the first rows of the paths, shape (rates, factors).
    """

    offsets: Indices
    widths: Array
    means: Array
    loadings: Array


@dataclass(frozen=True, eq=False)
class Excess:
    """A half takes the factors from the node that it touches, and the curves from its own span.

    Attributes:
        left_out: For each half, what the highest forward earns beyond the highest of the pieces'
            means. It is 0 unless the curves cross too often for each crossing to be a cut.
    """

    pieces: _Pieces
    cuts: Array
    left_out: Array
    _certain: dict[int, Array] = field(default_factory=dict)

    @classmethod
    def of(cls, rates: Sequence[Rate], paths: Paths, cuts: Array) -> Self:
        """`rates` are over the base's, and `cuts` are the times at which to cut halves."""
        times = paths.times
        halves = np.insert(times, range(1, len(times)), 0.5 * (times[1:] + times[:-1]))
        edges = merged(halves, cuts)
        table, widths = CurveTable.of(tuple(rate.curve for rate in rates)), np.diff(edges)
        forwards, offsets = table.averages(edges), edges.searchsorted(halves)
        highest = Envelope.of(table, 0).table.averages(edges)[:, 0]
        left_out = np.add.reduceat((highest - forwards.max(axis=1)).clip(0) * widths, offsets[:-1])
        means = forwards + mean_drifts(rates, paths, edges)
        return cls(_Pieces(offsets, widths, means, loadings_of(rates, paths)), cuts, left_out)

    def is_like(self, other: "Excess") -> bool:
        """Whether the means are the same, but for rounding. Both must have the same pieces."""
        return bool(np.abs(self.pieces.means - other.pieces.means).max() < 1e-14)

    @property
    def cost(self) -> float:
        """Estimated core-seconds for one path."""
        pieces = self.pieces
        loaded = np.count_nonzero(pieces.loadings) * len(pieces.offsets) / 2
        return 2e-10 * (pieces.means.size + 3 * len(pieces.widths) + float(loaded))

    def on(self, states: Array) -> Array:
        """The integral over each half, shape (halves, paths). It must not be changed."""
        if self.pieces.loadings.any():
            return _highest(self.pieces, states)
        if states.shape[2] not in self._certain:
            self._certain[states.shape[2]] = _highest(self.pieces, states)
        return self._certain[states.shape[2]]


def loadings_of(rates: Sequence[Rate], paths: Paths) -> Array:
    factors = paths.layout.factors
    return np.array([[rate.loadings.get(name, 0.0) for name in factors] for rate in rates], float)


def mean_drifts(rates: Sequence[Rate], paths: Paths, edges: Array) -> Array:
    """What each rate's drift adds to it between neighbouring edges, shape (edges - 1, rates)."""
    found = np.zeros((len(edges), len(rates)))
    for column, rate in enumerate(rates):
        if rate.drifts:
            names = factors_of([rate])
            weights = np.array([[rate.drifts.get((a, b), 0.0) for b in names] for a in names])
            integrals = joint_moments(paths.model.process(names), edges)[:, 2]
            found[:, column] = 0.5 * np.einsum("kab,ab->k", integrals, weights)
    return np.asarray(np.diff(found, axis=0) / np.diff(edges)[:, None])


def cuts_of(rates: Sequence[Rate], horizon: float, most: int = MOST_CUTS) -> Array:
    """The times at which the highest forward passes to another rate, and then the largest jumps."""
    if len(rates) == 1:
        return np.zeros(0)
    table = CurveTable.of(tuple(rate.curve for rate in rates))
    handovers, knots = Envelope.of(table, 0).handovers()[0], table.knots
    before = table.forwards[:-1] + table.slopes[:-1] * np.diff(knots)[:, None]
    jumps = np.ptp(table.forwards[1:] - before, axis=1)
    order = np.argsort(-jumps, kind="stable")
    found = np.concatenate((handovers, knots[1:][order[jumps[order] > 1e-7]]))
    return found[found < horizon][:most]


@kernel
def _highest(pieces: _Pieces, states: Array) -> Array:
    (rates, factors), lanes = pieces.loadings.shape, states.shape[2]
    found = np.zeros((len(pieces.offsets) - 1, lanes))
    moves, best = np.zeros((rates, lanes)), np.empty(lanes)
    for half in range(len(found)):
        node = (half + 1) // 2
        for rate in range(rates if half % 2 else 0):
            for lane in range(lanes):
                moves[rate, lane] = 0.0
            for row in range(factors):
                loading = pieces.loadings[rate, row]
                if loading != 0:
                    for lane in range(lanes):
                        moves[rate, lane] += loading * states[node, row, lane]
        for piece in range(pieces.offsets[half], pieces.offsets[half + 1]):
            mean, width = pieces.means[piece, 0], pieces.widths[piece]
            for lane in range(lanes):
                best[lane] = mean + moves[0, lane]
            for rate in range(1, rates):
                mean = pieces.means[piece, rate]
                for lane in range(lanes):
                    best[lane] = max(best[lane], mean + moves[rate, lane])
            for lane in range(lanes):
                found[half, lane] += width * best[lane]
    return found
