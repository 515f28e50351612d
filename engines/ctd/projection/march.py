"""One pass through time, carrying the Gaussian and its correction."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np

from engines.ctd.fading import fade
from engines.ctd.projection.sampling import project
from engines.ctd.timeline import Steps
from engines.model import GaussianRates
from engines.numerics import Array, Indices, Singles, kernel, semidefinite_root
from engines.process import Process, advance, period_at

# The mean Hermite order of what the projection drops, found by experiment.
_HERMITE_ORDER = 5.0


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
        rows, *shape = _march(grid, rates.process, rates.rows, sets, repeats, record)
        return cls(rows[0], rows[1], rows[2], rows[3], rows[4], *shape)


@kernel
def _march(
    grid: tuple[Array, Array, Array, Array],
    process: Process,
    loadings: Array,
    sets: Singles,
    repeats: int,
    record: bool,
) -> tuple[Array, Array, Array, Array, Array, Array, Array]:
    """Alternate an exact move of the factors with a step of discounting; see `Run`."""
    widths, times, gaps, means = grid
    steps, (count, n) = len(widths), loadings.shape
    results = np.zeros((5, steps))
    recorded = steps if record else 0
    norms, covariances = np.zeros(recorded), np.zeros((recorded, n, n))
    centres, odds = np.zeros((recorded, n)), np.zeros((recorded, n))
    bends, curvatures = np.zeros((recorded, n, n)), np.zeros((recorded, n, n))
    m, g, kept = np.zeros(n), np.zeros(n), np.zeros((2, n))
    levels, loaded = np.zeros(count), np.zeros((count, n))
    s, root, h = np.zeros((n, n)), np.zeros((n, n)), np.zeros((n, n))
    scratch, other = np.zeros((n, n)), np.zeros((n, n))
    leaders = np.zeros(n, dtype=np.intp)
    work = np.zeros((3, sets.shape[2]), dtype=np.float32)
    u = 0.0
    for k in range(steps):
        advance(process, s, times[k - 1] if k else 0.0, gaps[k], kept)
        for a in range(n):
            m[a] *= kept[0, a]
        rank = semidefinite_root(s, root, leaders)
        top = 0
        for i in range(count):
            levels[i] = means[k, i]
            for c in range(rank):
                loaded[i, c] = 0.0
            for a in range(n):
                if loadings[i, a] != 0:
                    levels[i] += loadings[i, a] * m[a]
                    for c in range(rank):
                        loaded[i, c] += loadings[i, a] * root[a, c]
            if levels[i] > levels[top]:
                top = i
        chosen = (k // repeats) % len(sets)
        option, odd_rest, even_rest = project(levels, top, loaded, rank, sets, chosen, work, g, h)
        for c in range(rank):
            g[c] += loaded[top, c]

        width = widths[k]
        rest = math.sqrt(odd_rest + even_rest)
        diffusion = process.diffusions[period_at(process, times[k])]
        speed = _HERMITE_ORDER * _forgetting(h, root, rank, leaders, diffusion, scratch)
        if record:
            for i in range(n):
                centres[k, i] = m[i]
                for j in range(n):
                    covariances[k, i, j] = s[i, j]
            norms[k] = _record(
                root, rank, leaders, scratch, g, h, other, odds[k], bends[k], curvatures[k]
            )
        u, mean_u = fade(u, rest, speed, width)
        correction = rest * mean_u

        convexity = _discount(m, s, root, rank, g, h, width, scratch, other)
        results[0, k] = levels[top] + option - convexity - correction
        results[1, k] = correction
        results[2, k] = rest
        results[3, k] = math.sqrt(even_rest)
        results[4, k] = speed / _HERMITE_ORDER
    return results, norms, centres, covariances, odds, bends, curvatures


@kernel
def _forgetting(
    h: Array, root: Array, rank: int, leaders: Indices, diffusion: Array, inverse: Array
) -> float:
    """lambda, the rate at which z forgets its past in the directions where M bends.

    Leaves L^-1, over the rows that lead a column, in `inverse`.
    """
    trace = 0.0
    for c in range(rank):
        trace += h[c, c]
        for e in range(c + 1):
            entry = 1.0 if e == c else 0.0
            for j in range(e, c):
                entry -= root[leaders[c], j] * inverse[j, e]
            inverse[c, e] = entry / root[leaders[c], c]
    if trace <= 0:
        return 0.0
    weighted = 0.0
    slowest = 1e30
    for c in range(rank):
        for b in range(rank):
            # Entry (c, b) of L^-1 Q, against entry (c, b) of H L^-1.
            left = right = 0.0
            for a in range(c + 1):
                left += inverse[c, a] * diffusion[leaders[a], leaders[b]]
            for e in range(b, rank):
                right += h[c, e] * inverse[e, b]
            weighted += left * right
        variance = 0.0
        for e in range(c + 1):
            variance += root[leaders[c], e] ** 2
        slowest = min(slowest, diffusion[leaders[c], leaders[c]] / variance)
    return 0.5 * max(weighted / trace, 0.1 * slowest)


@kernel
def _record(
    root: Array, rank: int, leaders: Indices, inverse: Array, g: Array, h: Array, work: Array,
    odds: Array, bends: Array, curvatures: Array,
) -> float:  # fmt: skip
    """Take g and H from z back to x, and return |H|."""
    norm = 0.0
    for c in range(rank):
        for e in range(rank):
            norm += h[c, e] ** 2
        for e in range(c, rank):
            odds[leaders[c]] += inverse[e, c] * g[e]
    if norm < 1e-60:
        return 0.0
    scale = 1 / math.sqrt(norm)
    for i in range(len(odds)):
        for c in range(rank):
            work[0, c] = 0.0
            for e in range(rank):
                work[0, c] += scale * root[i, e] * h[e, c]
        for j in range(i + 1):
            entry = 0.0
            for c in range(rank):
                entry += work[0, c] * root[j, c]
            bends[i, j] = bends[j, i] = entry
    for a in range(rank):
        for c in range(rank):
            work[0, c] = 0.0
            for e in range(a, rank):
                work[0, c] += scale * inverse[e, a] * h[e, c]
        for b in range(a + 1):
            entry = 0.0
            for c in range(b, rank):
                entry += work[0, c] * inverse[c, b]
            curvatures[leaders[a], leaders[b]] = curvatures[leaders[b], leaders[a]] = entry
    return 1 / scale


@kernel
def _discount(
    m: Array, s: Array, root: Array, rank: int, g: Array, h: Array, width: float,
    stiff: Array, narrowed: Array,
) -> float:  # fmt: skip
    """Weigh the Gaussian by exp(-width (g'z + z'Hz / 2)), exactly; return the rate saved.

    With C C' = I + width H, the new root is L C^-T and the mean falls by width L C^-T C^-1 g.
    """
    n = len(m)
    saved = 0.0
    excess = 0.0  # det(I + width H) - 1, which is small
    for c in range(rank):
        bent = width * h[c, c]
        for e in range(c):
            entry = width * h[c, e]
            for j in range(e):
                entry -= stiff[c, j] * stiff[e, j]
            stiff[c, e] = entry * stiff[e, e]
            bent -= stiff[c, e] ** 2
            g[c] -= stiff[c, e] * g[e]
        bent = max(bent, -0.5)
        stiff[c, c] = 1 / math.sqrt(1 + bent)  # the diagonal holds reciprocals
        g[c] *= stiff[c, c]
        excess += bent + excess * bent
        saved += 0.5 * (width * g[c] ** 2 + h[c, c])
    saved -= 0.5 * math.log1p(excess) / width

    for i in range(n):
        for c in range(rank):
            entry = root[i, c]
            for e in range(c):
                entry -= stiff[c, e] * narrowed[i, e]
            narrowed[i, c] = entry * stiff[c, c]
            m[i] -= width * narrowed[i, c] * g[c]
        for j in range(i + 1):
            entry = 0.0
            for c in range(rank):
                entry += narrowed[i, c] * narrowed[j, c]
            s[i, j] = s[j, i] = entry
    return saved
