"""Sticky collateral (Piterbarg, 2013): the mix can be changed only at a limited rate.

A fraction a in [0, 1] is held in the collateral that earns the spread q, and moves at most k a
year. The option ends at the hazard rate lambda. The poster's value J(a, q) solves

    lambda J = q a + k |dJ/da| + kappa (mean - q) dJ/dq + sigma^2 / 2 d2J/dq2,

one-sided at a = 0 and 1. It is solved by policy iteration on a monotone scheme.
"""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy.linalg import solve_banded

from engines.numerics import Array

Action = Literal["increase", "decrease", "hold"]

# What `solve` costs, in core-seconds.
SECONDS = 0.4
# The coarsest of three grids; each of the others has twice the cells of the one before.
_FRACTION_CELLS, _SPREAD_CELLS = 14, 56
_MOST_ITERATIONS = 100
# The option survives this many mean lifetimes with a chance of 5e-5.
_LIFETIMES = 10


@dataclass(frozen=True)
class Sticky:
    initial: float
    mean: float
    volatility: float
    mean_reversion: float
    switch_rate: float
    hazard_rate: float
    fraction: float


@dataclass(frozen=True, eq=False)
class Grid:
    """J at each spread and fraction, and the best move there: 1 up, -1 down or 0."""

    spreads: Array
    fractions: Array
    values: Array
    moves: Array


@dataclass(frozen=True, eq=False)
class Solution:
    """At each of `boundary_fractions`, the fraction is raised above the spread beside it."""

    value: float
    error: float
    action: Action
    boundary_spreads: Array
    boundary_fractions: Array


def solve(problem: Sticky) -> Solution:
    """The value is extrapolated from three grids, which removes the errors of order h and h^2."""
    p = problem
    # Below this spread, a unit held for ever loses money. With no switching it is the boundary.
    even = float(np.clip(-p.mean_reversion * p.mean / p.hazard_rate, -1, 1)) + 0.0
    reach = _LIFETIMES * p.switch_rate / p.hazard_rate
    if reach < 1e-9:
        forever = p.mean / p.hazard_rate + (p.initial - p.mean) / (p.hazard_rate + p.mean_reversion)
        return Solution(p.fraction * forever, 0.0, "hold", np.full(2, even), np.array([0.0, 1.0]))

    ladder = grids(p, max(p.fraction - reach, 0.0), min(p.fraction + reach, 1.0), levels=3)
    places = [
        (np.abs(grid.spreads - p.initial).argmin(), np.abs(grid.fractions - p.fraction).argmin())
        for grid in ladder
    ]
    coarse, middle, fine = (float(g.values[place]) for g, place in zip(ladder, places, strict=True))
    value = (8 * fine - 6 * middle + coarse) / 3
    error = max(abs(value - (2 * fine - middle)), abs(value - fine))
    actions: dict[int, Action] = {1: "increase", -1: "decrease", 0: "hold"}
    action = actions[int(ladder[-1].moves[places[-1]])]
    return Solution(value, error, action, *_boundary(grids(p, 0.0, 1.0, levels=2, also=even)[-1]))


def grids(p: Sticky, low: float, high: float, levels: int, also: float = 0.0) -> list[Grid]:
    """Ever finer solutions for fractions from `low` to `high`, with today's state on a node.

    Spreads are dense near 0, where J bends, and reach `also`. Far out, J is linear in q.
    """
    deviation = p.volatility / math.sqrt(2 * (p.hazard_rate + p.mean_reversion))
    anchors = (0.0, p.initial, p.mean if p.mean_reversion else 0.0, also)
    extent = max(max(anchors) - min(anchors), 1e-6)
    margin, scale = max(8 * deviation, 0.05 * extent), max(0.7 * deviation, 0.1 * extent)
    first, last = (
        math.asinh(end / scale) for end in (min(anchors) - margin, max(anchors) + margin)
    )
    solved: list[Grid] = []
    for level in range(levels):
        stretched = _nodes(
            first, last, (math.asinh(p.initial / scale), 0.0), _SPREAD_CELLS, 2**level
        )
        fractions = _nodes(low, high, (p.fraction,), _FRACTION_CELLS, 2**level)
        spreads = scale * np.sinh(stretched)
        if solved:
            moves = solved[-1].moves.repeat(2, axis=0).repeat(2, axis=1)[:-1, 1:].copy()
        else:
            moves = np.sign(spreads)[:, None] * np.ones(len(fractions))
        solved.append(_iterate(p, spreads, fractions, moves))
    return solved


def _nodes(low: float, high: float, through: tuple[float, ...], cells: int, finer: int) -> Array:
    """Nodes through each point that is not next to an earlier one, and even between them."""
    points = [low, high]
    for rank, point in enumerate(through):
        if min(abs(point - other) for other in points) > (1e-3 if rank else 1e-9) * (high - low):
            points.append(point)
    edges = np.sort(points)
    places = np.append(0, np.cumsum(np.ceil(cells * np.diff(edges) / (high - low) - 1e-12))) * finer
    return np.asarray(np.interp(np.arange(places[-1] + 1), places, edges))


def _iterate(p: Sticky, spreads: Array, fractions: Array, moves: Array) -> Grid:
    """A move to the next fraction is a jump at a fitted rate, with a credit for the ground covered
    meanwhile. Together they make the scheme exact for a constant spread."""
    width, cells = len(fractions), np.diff(fractions)
    jumps = p.hazard_rate / np.expm1(np.minimum(p.hazard_rate * cells / p.switch_rate, 50))
    credits = (p.switch_rate - jumps * cells) / p.hazard_rate
    lower, upper = (rate[:, None] * np.ones(width) for rate in _spread_rates(p, spreads))
    moves[:, 0], moves[:, -1] = np.maximum(moves[:, 0], 0), np.minimum(moves[:, -1], 0)
    for _ in range(_MOST_ITERATIONS):
        rises, falls = moves > 0, moves < 0
        up, down = rises * np.append(jumps, 0.0), falls * np.append(0.0, jumps)
        held = fractions + rises * np.append(credits, 0.0) - falls * np.append(0.0, credits)
        bands = np.zeros((2 * width + 1, moves.size))
        bands[width] = (p.hazard_rate + up + down + lower + upper).ravel()
        bands[width - 1, 1:], bands[width + 1, :-1] = -up.ravel()[:-1], -down.ravel()[1:]
        bands[0, width:], bands[-1, :-width] = -upper.ravel()[:-width], -lower.ravel()[width:]
        income = (spreads[:, None] * held).ravel()
        values = solve_banded((width, width), bands, income, overwrite_ab=True).reshape(moves.shape)

        gains = np.zeros((3, *moves.shape))  # of holding, rising and falling
        gains[1, :, :-1] = jumps * np.diff(values) + spreads[:, None] * credits
        gains[2, :, 1:] = -gains[1, :, :-1]
        current = np.where(rises, gains[1], np.where(falls, gains[2], 0.0))
        noise = 1e-13 * np.abs(values).max() * (p.hazard_rate + jumps.max())
        better = gains.max(axis=0) > current + noise
        if not better.any():
            break
        moves = np.where(better, np.array([0.0, 1.0, -1.0])[gains.argmax(axis=0)], moves)
    return Grid(spreads, fractions, values, np.where(current > noise, moves, 0.0))


def _spread_rates(p: Sticky, spreads: Array) -> tuple[Array, Array]:
    """The rates of jumps to the spread below and above: central where that is monotone, and with
    just enough more variance elsewhere. The drift is always exact."""
    steps = np.diff(spreads)
    below, above = np.append(steps[0], steps), np.append(steps, steps[-1])
    drift = p.mean_reversion * (p.mean - spreads)
    variance = np.maximum(drift * above, -drift * below)
    variance[1:-1] = np.maximum(variance[1:-1], p.volatility**2)
    lower = (variance - drift * above) / (below * (below + above))
    upper = (variance + drift * below) / (above * (below + above))
    lower[0] = upper[-1] = 0.0
    return lower, upper


def _boundary(grid: Grid) -> tuple[Array, Array]:
    """Where dJ/da, which rises with the spread, crosses 0."""
    slopes = np.diff(grid.values).T
    crosses = (slopes[:, 0] < 0) & (slopes[:, -1] > 0)
    spreads = [
        np.interp(0.0, np.maximum.accumulate(slope), grid.spreads) for slope in slopes[crosses]
    ]
    return np.array(spreads), 0.5 * (grid.fractions[1:] + grid.fractions[:-1])[crosses]
