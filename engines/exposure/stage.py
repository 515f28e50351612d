"""A simulation on one grid, drawn a block of paths at a time."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import Self

import numpy as np

from engines.exposure.book_value import Anchors, BookValue
from engines.exposure.draws import PILOT, REPLICATES, Points
from engines.exposure.equation import Exposures
from engines.exposure.excess import MOST_CUTS, Excess, cuts_of, mean_drifts
from engines.exposure.grid import Grids, node_of_half
from engines.exposure.paths import Paths
from engines.exposure.simulation import Simulation
from engines.loadings import Rate
from engines.numerics import Array, Indices, kernel, running_total, vector_exp

# A block's arrays, and the pilot's, take about this many bytes.
_BLOCK_BYTES, _PILOT_BYTES = 24e6, 100e6
_ARRAYS_A_NODE = 24
# A block of fewer paths takes as long as one of this many.
_FULL_LANES = 48
_MOST_FIXED_ANCHORS = 400


@dataclass(frozen=True, eq=False)
class Block:
    """Some paths of a stage."""

    exposures: Exposures
    _earned: dict[int, Array] = field(default_factory=dict)

    def earned(self, excess: Excess) -> Array:
        if id(excess) not in self._earned:
            self._earned[id(excess)] = excess.on(self.exposures.states)
        return self._earned[id(excess)]

    def for_other_rates(self) -> "Block":
        """The same, but what is earned on it from now on is not kept in this one."""
        return Block(self.exposures, dict(self._earned))


@dataclass(frozen=True, eq=False)
class Stage:
    """A simulation on one grid."""

    simulation: Simulation
    times: Array
    anchors: Anchors

    @classmethod
    def on(cls, simulation: Simulation, grids: Grids, level: int) -> Self:
        """If many times are fixed, a path may remember its state only at those of a finer grid."""
        times = anchors = grids.at(level)
        if len(grids.fixed) > _MOST_FIXED_ANCHORS:
            anchors = Grids(grids.horizon, grids.dates, grids.longest).at(level + 2)
        return cls(simulation, times, Anchors(anchors, grids.step / 2**level))

    @cached_property
    def paths(self) -> Paths:
        return Paths(self.simulation.model, self.simulation.layout, self.times)

    @cached_property
    def book_value(self) -> BookValue:
        simulation = self.simulation
        return BookValue.of(simulation.claims, simulation.prices, self.paths, self.anchors)

    @cached_property
    def nodes(self) -> Indices:
        """That of each half."""
        return node_of_half(2 * len(self.times) - 2)

    @cached_property
    def halves(self) -> Array:
        """The length of each half."""
        return np.repeat(0.5 * np.diff(self.times), 2)

    @property
    def middles(self) -> Array:
        return np.cumsum(self.halves) - 0.5 * self.halves

    @property
    def cost(self) -> float:
        """Estimated core-seconds to draw one path and value the book on it."""
        rows = self.simulation.layout.rows
        return len(self.times) * (5e-9 + rows * (2.5e-9 + 6e-11 * rows)) + self.book_value.cost

    def points(
        self, start: int, end: int, arrays: int = 0, replicates: int = REPLICATES
    ) -> Iterator[Points]:
        """Blocks of every replicate's points. `start` is 0 or a power of two, and so is `end`.

        Args:
            arrays: How many more than usual a block will hold for each node.
        """
        if not self.simulation.layout.rows:
            return iter([Points(0, 0, 0, 1)])
        lanes = min(self._lanes(_BLOCK_BYTES, arrays, 16, 512), start or end)
        return (
            Points(self.simulation.seed, replicate, first, lanes)
            for replicate in range(replicates)
            for first in range(start, end, lanes)
        )

    def slowdown(self, arrays: int) -> float:
        """What multiplies a path's estimated cost, where a long grid leaves narrow blocks."""
        return max(1.0, _FULL_LANES / self._lanes(_BLOCK_BYTES, arrays, 16, 512))

    def pilot_points(self, arrays: int = 0) -> Points:
        """Paths apart from all those that are averaged."""
        count = self._lanes(_PILOT_BYTES, arrays, 32, 512) if self.simulation.layout.rows else 1
        return Points(self.simulation.seed, PILOT, 0, count)

    def draw(self, points: Points) -> Block:
        return self.block(self.paths.states(self.paths.shocks(points)))

    def block(self, states: Array) -> Block:
        discounts, values = self.discounts(states), self.book_value.on(states)
        _undiscount(values, discounts)
        by_half = values.reshape(-1, states.shape[2])[1:-1]
        return Block(Exposures(states, self.simulation.layout.drivers, discounts, by_half))

    def discounts(self, states: Array) -> Array:
        """exp(-integral of the base rate) at each node."""
        rows = [*map(self.simulation.layout.integral, self.simulation.base.loadings)]
        return _discounts(self._log_discounts, states, rows[0] if rows else -1)

    @property
    def mean_discounts(self) -> Array:
        """The expectation of `discounts`."""
        nodes, logs = np.arange(len(self.times)), self._log_discounts
        for row in map(self.simulation.layout.integral, self.simulation.base.loadings):
            logs = logs + 0.5 * self.paths.covariance(row, nodes, row, nodes)
        return np.exp(logs)

    def excess(self, rates: list[Rate]) -> Excess:
        """Lists of equal rates share one."""
        key = tuple(map(_identity, rates))
        if key not in self._excesses:
            most = MOST_CUTS if self.simulation.layout.rows else 1000 * MOST_CUTS
            cuts = cuts_of(rates, self.times[-1], most)
            self._excesses[key] = Excess.of(rates, self.paths, cuts)
        return self._excesses[key]

    @cached_property
    def _excesses(self) -> dict[object, Excess]:
        return {}

    @cached_property
    def _log_discounts(self) -> Array:
        base, times = self.simulation.base, self.times
        drift = running_total(mean_drifts([base], self.paths, times)[:, 0] * np.diff(times))
        return np.asarray(-base.curve.integral(times) - drift).clip(-300, 300)

    def _lanes(self, size: float, arrays: int, fewest: int, most: int) -> int:
        each = 8 * len(self.times) * (self.simulation.layout.rows + _ARRAYS_A_NODE + arrays)
        return min(max(1 << max(int(size / each).bit_length() - 1, 0), fewest), most)


@kernel
def _discounts(logs: Array, states: Array, row: int) -> Array:
    """`row` is that of the base's integral, or -1 if it does not move."""
    found = np.empty((len(logs), states.shape[2]))
    for node, log in enumerate(logs):
        for lane in range(found.shape[1]):
            found[node, lane] = vector_exp(log - (states[node, row, lane] if row >= 0 else 0.0))
    return found


@kernel
def _undiscount(values: Array, discounts: Array) -> None:
    for node in range(len(values)):
        for lane in range(values.shape[2]):
            growth = 1 / discounts[node, lane]
            values[node, 0, lane] *= growth
            values[node, 1, lane] *= growth


def _identity(rate: Rate) -> object:
    curve = rate.curve.knots, rate.curve.forwards, rate.curve.slopes
    terms = frozenset(rate.loadings.items()), frozenset(rate.drifts.items())
    return *(part.tobytes() for part in curve), *terms
