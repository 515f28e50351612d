"""The game with a stochastic spread, on a grid in the balance and in the spread's factor.

The balances of the grid are even steps and the breakpoints of the deterministic game, so the
answer tends to the exact one as the volatility falls. The factor is in its own deviations, z.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from engines.numerics import Array, decay_integral, kernel
from engines.posting import exact
from engines.posting.game import Game, Plan, in_order

_REACH = 5.0
_CELLS_IN_MEMORY = 4_000_000


class Table(NamedTuple):
    """What the poster expects to earn on the spread from one call on, by balance and by z."""

    balances: Array
    values: Array


@dataclass(frozen=True, eq=False)
class Lattice:
    """`cells` in the balance up to its peak, and `half` on each side of z = 0."""

    game: Game
    cells: int
    half: int
    kinks: list[Array]

    @cached_property
    def nodes(self) -> Array:
        return np.arange(-self.half, self.half + 1) * (_REACH / self.half)

    @cached_property
    def _spacings(self) -> Array:
        """A step that is fixed while the sign is, so that a balance that is kept stays on it."""
        game = self.game
        starts = ~game.continues
        starts[0] = True
        peaks = np.maximum.reduceat(game.sizes, np.nonzero(starts)[0])
        return np.asarray(np.maximum(peaks[np.cumsum(starts) - 1], 1e-300) / self.cells)

    @cached_property
    def _correlations(self) -> Array:
        """Of z at each call with z at the next."""
        kappa, calls = self.game.mean_reversion, self.game.times[:-1]
        variances = decay_integral(2 * kappa, calls)
        return np.asarray(np.exp(-kappa * np.diff(calls)) * np.sqrt(variances[:-1] / variances[1:]))

    def spreads(self, k: int) -> Array:
        return np.asarray(self.game.spreads[k] + self.game.deviations[k] * self.nodes)

    def tables(self) -> Iterator[Table]:
        """One for each call, in order."""
        game = self.game

        def step_back(k: int, later: Table | None) -> Table:
            even = np.arange(0, game.sizes[k], self._spacings[k])
            balances = np.unique(np.concatenate((even, self.kinks[k])))
            values = np.outer(balances, game.weights[k] * self.spreads(k))
            if later is not None and game.continues[k + 1]:
                best = _respond(later.balances, later.values, balances, game.changes[k + 1])[0]
                values += best @ _transitions(self.nodes, self._correlations[k]).T
            return Table(balances, values)

        block = max(_CELLS_IN_MEMORY // (self.cells * len(self.nodes)), 64)
        return in_order(len(game.sizes), block, step_back)

    def play(self) -> tuple[Array, Array]:
        """The expected balance and earnings in each period, from the density carried forward."""
        game = self.game
        balances, earnings = np.empty((2, len(game.sizes)))
        held, mass = np.array([abs(game.held[1])]), _transitions(self.nodes, 0.0)[:1]
        for k, table in enumerate(self.tables()):
            if k:
                mass = mass @ _transitions(self.nodes, self._correlations[k - 1])
            if not game.continues[k]:
                held, mass = np.zeros(1), _transitions(self.nodes, 0.0)[:1]
            places = _respond(table.balances, table.values, held, game.changes[k])[1]
            held, mass = table.balances, _move(mass, places, len(table.balances))
            by_node = held @ mass
            balances[k], earnings[k] = by_node.sum(), by_node @ self.spreads(k)
        return np.minimum(balances, game.sizes), earnings


def _resolution(game: Game) -> tuple[int, int, int]:
    """Cells, nodes each side of 0 and kinks. With many calls, each can have fewer."""
    calls = len(game.sizes)
    return (256, 120, 400) if calls <= 40 else (192, 40, 400) if calls <= 1000 else (192, 24, 64)


def lattices(game: Game) -> tuple[Lattice, Lattice]:
    """A fine one, and one half as fine."""
    cells, half, most = _resolution(game)
    kinks = [_sharpest(ahead.balances, ahead.values, most) for ahead in exact.earnings(game)]
    return Lattice(game, cells, half, kinks), Lattice(game, cells // 2, half // 2, kinks)


def play(game: Game) -> tuple[Plan, Plan]:
    """The plans of the two lattices. The error bound is their distance, period by period."""
    fine, coarse = (lattice.play() for lattice in lattices(game))
    runs = np.cumsum(~game.continues)
    error = float(np.abs(np.bincount(runs, game.weights * (fine[1] - coarse[1]))).sum())
    return Plan(*fine, error), Plan(*coarse, error)


def play_coarsely(game: Game) -> Plan:
    """The plan of the coarse lattice alone, which has no bound."""
    return Plan(*lattices(game)[1].play(), math.inf)


def cost(game: Game) -> float:
    """Estimated core-seconds. A call that moves much of the balance has a wide window to search."""
    cells, half, most = _resolution(game)
    calls, nodes = len(game.sizes), 2 * half + 1
    rows = cells + min(calls, most) / 2
    moved = np.abs(game.changes * game.continues) / max(game.sizes.max(), 1e-300)
    each = 2e-4 + rows * nodes * (2e-8 + 2e-10 * nodes)
    return exact.cost(game) + calls * each + 3e-9 * float(moved.sum()) * rows**2 * nodes


def _sharpest(balances: Array, values: Array, most: int) -> Array:
    """The two ends, and up to `most` breakpoints between."""
    if len(balances) <= most + 2:
        return balances
    bends = np.abs(np.diff(np.diff(values) / np.diff(balances)))
    return np.append(balances[[0, -1]], balances[1:-1][np.argpartition(bends, -most)[-most:]])


@kernel
def _transitions(nodes: Array, correlation: float) -> Array:
    """Row i is the distribution of the next z: a sampled normal, or if that would be narrower
    than a cell, three nodes with its mean and variance."""
    size = len(nodes)
    cell, variance = nodes[1] - nodes[0], max(1 - correlation * correlation, 0.0)
    matrix = np.zeros((size, size))
    for i in range(size):
        mean = correlation * nodes[i]
        if variance >= (0.8 * cell) ** 2:
            total = 0.0
            for j in range(size):
                distance = (nodes[j] - mean) ** 2 / variance
                if distance < 49:
                    matrix[i, j] = math.exp(-0.5 * distance)
                    total += matrix[i, j]
            for j in range(size):
                matrix[i, j] /= total
        else:
            near = round((mean - nodes[0]) / cell)
            offset = (mean - nodes[near]) / cell
            square = max(variance / cell**2 + offset * offset, abs(offset))
            matrix[i, near] += 1 - square
            matrix[i, min(near + 1, size - 1)] += 0.5 * (square + offset)
            matrix[i, max(near - 1, 0)] += 0.5 * (square - offset)
    return matrix


@kernel
def _respond(balances: Array, values: Array, held: Array, change: float) -> tuple[Array, Array]:
    """For each balance held and each z: the value of the best move, and where it lands, as a
    fractional place in `balances`. Additions are the poster's choice, and returns the holder's."""
    sign, nodes = (1.0 if change >= 0 else -1.0), values.shape[1]
    best, places = np.empty((len(held), nodes)), np.empty((len(held), nodes))
    for row in range(len(held)):
        high = min(held[row] + max(change, 0.0), balances[-1])
        low = min(max(held[row] + min(change, 0.0), 0.0), high)
        first, first_share = _locate(balances, low)
        last, last_share = _locate(balances, high)
        after_first, after_last = (
            min(first + 1, len(balances) - 1),
            min(last + 1, len(balances) - 1),
        )
        for z in range(nodes):
            at_low = values[first, z] + first_share * (values[after_first, z] - values[first, z])
            at_high = values[last, z] + last_share * (values[after_last, z] - values[last, z])
            higher = sign * (at_high - at_low) > 0
            best[row, z] = at_high if higher else at_low
            places[row, z] = last + last_share if higher else first + first_share
        for j in range(first + 1, last + 1):
            for z in range(nodes):
                better = sign * (values[j, z] - best[row, z]) > 0
                best[row, z] = values[j, z] if better else best[row, z]
                places[row, z] = j if better else places[row, z]
    return best, places


@kernel
def _locate(balances: Array, balance: float) -> tuple[int, float]:
    below = int(np.searchsorted(balances, balance, side="right")) - 1
    if below >= len(balances) - 1:
        return below, 0.0
    return below, (balance - balances[below]) / (balances[below + 1] - balances[below])


@kernel
def _move(mass: Array, places: Array, count: int) -> Array:
    """Share each mass between the two balances about its place, which keeps its mean."""
    moved = np.zeros((count + 1, mass.shape[1]))
    for row in range(len(mass)):
        for z in range(len(mass[0])):
            below = int(places[row, z])
            upper = mass[row, z] * (places[row, z] - below)
            moved[below, z] += mass[row, z] - upper
            moved[below + 1, z] += upper
    return moved[:count]
