"""One pass through time, carrying the Gaussian and its correction."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np

from engines.ctd.fading import faded_integral
from engines.ctd.projection import matrices, sampling
from engines.ctd.projection.matrices import (
    CENTRE,
    COVARIANCE,
    FIRST_SPARE,
    NOISE,
    SECOND_SPARE,
    SETTLED,
    SPARE_ROW,
    VECTORS,
)
from engines.ctd.timeline import Steps
from engines.lanes import SINGLES, aligned_zeros, padded, short_loops
from engines.model import GaussianRates
from engines.numerics import Array, Indices, Singles, kernel
from engines.process import Process, lost_shares

# The mean Hermite order of what the projection drops, found by experiment.
_HERMITE_ORDER = 5.0
# A mean reversion of 0 is taken as this, which has no effect but can be divided by.
_SLOWEST = 1e-100

# The widths, times, gaps and means of `Steps`.
Grid = tuple[Array, Array, Array, Array]


@dataclass(frozen=True, eq=False)
class Run:
    """What a pass found on each step.

    Attributes:
        forwards: The time value's forward rate.
        corrections: sqrt(R) u, which is part of it.
        rest: sqrt(R).
        even_rest: The part of `rest` that antithetic points do not cancel.
        speeds: lambda.
        norms: |H|.
        centres: m before the step's discounting, shape (steps, factors).
        covariances: S likewise, shape (steps, factors, factors).
        odds: M's mean slope in each x, shape (steps, factors).
        bends: L H L' / |H|, the directions in which M bends, shape (steps, factors, factors).
        curvatures: L^-T H L^-1 / |H|, the same as M's second derivatives in x.
    """

    forwards: Array
    corrections: Array
    rest: Array
    even_rest: Array
    speeds: Array
    norms: Array
    centres: Array
    covariances: Array
    odds: Array
    bends: Array
    curvatures: Array

    @classmethod
    def along(
        cls, rates: GaussianRates, steps: Steps, sets: Singles, repeats: int, record: bool
    ) -> Self:
        """Each set of points serves `repeats` steps. What follows `speeds` needs `record`."""
        grid = steps.widths, steps.times, steps.gaps, steps.means
        return cls.on(grid, rates.process, rates.rows, sets, repeats, record)

    @classmethod
    def on(
        cls, grid: Grid, process: Process, loadings: Array, sets: Singles, repeats: int,
        record: bool,
    ) -> Self:  # fmt: skip
        """`along`, from plain arrays."""
        if short := sets.shape[2] % SINGLES:  # copies of the points change no expectation
            sets = np.tile(sets, SINGLES // math.gcd(short, SINGLES))
        rows, vectors, squares = _march(grid, process, loadings, sets, repeats, record)
        found = rows[0], rows[1], rows[2], rows[3], rows[4], rows[5, : vectors.shape[1]]
        return cls(*found, vectors[0], squares[0], vectors[1], squares[1], squares[2])


@kernel
def _march(
    grid: Grid, process: Process, loadings: Array, sets: Singles, repeats: int, record: bool
) -> tuple[Array, Array, Array]:
    """Alternate an exact move of the factors with a step of discounting.

    Returns the numbers, the vectors and the matrices of `Run`, each stacked in its order.
    """
    short_loops()
    widths, times, _, means = grid
    steps, (count, factors) = len(widths), loadings.shape
    rows, recorded = np.zeros((6, steps)), steps if record else 0
    vectors, squares = np.zeros((2, recorded, factors)), np.zeros((3, recorded, factors, factors))
    moving, kappa, stack = _moving_part(process, loadings)
    size, starts, lost = len(moving), process.starts, _losses(kappa, process.starts, times)
    rivals = np.empty((count + 1, size + 1), np.float32)
    work = aligned_zeros(sampling.WORK_ROWS * sets.shape[2], np.float32).reshape(-1, sets.shape[2])
    period = -1
    for k in range(steps):
        while period + 1 < len(starts) and starts[period + 1] <= times[k]:
            period += 1
            matrices.diffuse(stack, size, lost, k + period)
            for a in range(size):
                for b in range(size):
                    stack[NOISE, a, b] = process.diffusions[period, moving[a], moving[b]]
                    stack[SETTLED, a, b] = stack[NOISE, a, b] / (kappa[a] + kappa[b])
        matrices.diffuse(stack, size, lost, k + period + 1)
        rank, slowest = matrices.factorise(stack, size)
        level, close = sampling.line_up(stack, size, rank, means, k, rivals)
        if close:
            chosen = (k // repeats) % len(sets)
            option = sampling.sample(rivals, close, rank, sets, chosen, work)
            odd_rest, even_rest = sampling.project(stack, rank, option, sets, chosen, work)
            rows[2, k], rows[3, k] = math.sqrt(odd_rest + even_rest), math.sqrt(even_rest)
            rows[4, k] = matrices.forgetting(stack, size, rank, slowest)
            level += option
            if k % repeats == 0:
                sampling.fetch(sets, (chosen + 1) % len(sets), rank)
        if record:
            norm = matrices.to_factors(stack, size, rank)
            rows[5, k], scale = (norm, 1 / norm) if norm > 1e-30 else (0.0, 0.0)
            for a in range(size):
                i = np.uintp(moving[a])
                vectors[0, k, i] = stack[VECTORS, CENTRE, a]
                vectors[1, k, i] = stack[VECTORS, SPARE_ROW, a]
                for b in range(size):
                    j = np.uintp(moving[b])
                    squares[0, k, i, j] = stack[COVARIANCE, a, b]
                    squares[1, k, i, j] = scale * stack[FIRST_SPARE, a, b]
                    squares[2, k, i, j] = scale * stack[SECOND_SPARE, a, b]
        rows[0, k] = level - matrices.discount(stack, size, rank, widths[k])

    for k in range(steps):
        rows[1, k] = _HERMITE_ORDER * rows[4, k]
    for k, mean_u in enumerate(faded_integral(rows[2], rows[1], widths)):
        rows[1, k] = rows[2, k] * mean_u
        rows[0, k] -= rows[1, k]
    return rows, vectors, squares


@kernel
def _moving_part(process: Process, loadings: Array) -> tuple[Indices, Array, Array]:
    """The factors that ever move, their mean reversions, and a stack for them."""
    short_loops()
    count, factors = loadings.shape
    moving, kappa, size = np.empty(factors, np.intp), np.empty(factors), 0
    for a in range(factors):
        for period in range(len(process.starts)):
            if process.diffusions[period, a, a] > 0:
                moving[size], kappa[size] = a, max(process.mean_reversion[a], _SLOWEST)
                size += 1
                break
    on_moving = np.empty((count, size))
    for i in range(count):
        for a in range(size):
            on_moving[i, a] = loadings[i, moving[a]]
    return moving[:size], kappa[:size], matrices.new_stack(on_moving)


@kernel
def _losses(kappa: Array, starts: Array, times: Array) -> Array:
    """The share that each factor loses on the way to each start and each time, in their order.

    A start goes before a time that equals it. The shape is (starts + times, padded factors).
    """
    gaps, now, period = np.zeros(len(starts) + len(times)), 0.0, 0
    for k in range(len(times)):
        while period < len(starts) and starts[period] <= times[k]:
            gaps[k + period], now = starts[period] - now, starts[period]
            period += 1
        gaps[k + period], now = times[k] - now, times[k]
    by_factor, lost = lost_shares(kappa, gaps), np.zeros((len(gaps), padded(len(kappa))))
    for a in range(len(kappa)):
        for piece in range(len(gaps)):
            lost[piece, a] = by_factor[a, piece]
    return lost
