"""The small matrices of one step, and the algebra on them.

They are held in one stack, with rows that are whole vectors, so that each row is worked on at
once. With p factors that move, n rates, and a covariance S = L L' of rank r, the layers are below.
"""

import math

import numpy as np

from engines.lanes import (
    DOUBLES,
    aligned_zeros,
    column_times,
    filled,
    kernel_part,
    load,
    padded,
    row_times,
    short_loops,
    store,
    total,
)
from engines.numerics import RANK_TOLERANCE, Array, kernel

# Fixed, (p, p): the identity, and ones on and above the diagonal. Then B', (p, n).
_IDENTITY, _UPPER, LOADINGS = range(3)
# For a period, (p, p): Q, and Q_ab / (kappa_a + kappa_b), which is where S tends.
NOISE, SETTLED = range(3, 5)
# S; L' and L^-1, (r, p); (B L)', (r, n); H, (r, r); and H L^-1, (r, p).
COVARIANCE, ROOT, INVERSE, LOADED, BEND, BEND_INVERSE = range(5, 11)
# Free for any function's own use.
FIRST_SPARE, SECOND_SPARE, _STIFF, _STIFF_SCALED = range(11, 15)
# Single rows: m; g; each rate's mean; and one that is free.
VECTORS = 15
CENTRE, SLOPE, LEVELS, SPARE_ROW = range(4)


@kernel
def new_stack(loadings: Array) -> Array:
    """The stack today, for rates with these loadings on the factors that move."""
    short_loops()
    count, size = loadings.shape
    rows, width = max(size, SPARE_ROW + 1), padded(max(size, count))
    stack = aligned_zeros((VECTORS + 1) * rows * width, np.float64).reshape(-1, rows, width)
    for a in range(size):
        stack[_IDENTITY, a, a] = 1.0
        for b in range(a, size):
            stack[_UPPER, a, b] = 1.0
        for i in range(count):
            stack[LOADINGS, a, i] = loadings[i, a]
    return stack


@kernel_part
def diffuse(stack: Array, size: int, lost: Array, piece: int) -> None:
    """Move m and S over a time in which each factor loses its share in `lost[piece]`."""
    short_loops()
    for j in range(0, size, DOUBLES):
        shares, centre = load(lost, (piece, j)), load(stack, (VECTORS, CENTRE, j))
        store(stack, (VECTORS, CENTRE, j), centre - shares * centre)
        for a in range(size):
            both = shares + lost[piece, a] - shares * lost[piece, a]
            row = load(stack, (COVARIANCE, a, j))
            store(stack, (COVARIANCE, a, j), row + both * (load(stack, (SETTLED, a, j)) - row))


@kernel_part
def factorise(stack: Array, size: int) -> tuple[int, float]:
    """Fill L' and L^-1 by Cholesky's method, with the null columns of L left out.

    L^-1 is over the factors that lead a column. Returns the rank, and the least Q_aa / S_aa of
    those factors.
    """
    short_loops()
    rank, slowest = 0, 1e30
    for a in range(size):
        left = variance = stack[COVARIANCE, a, a]
        for c in range(rank):
            left -= stack[ROOT, c, a] * stack[ROOT, c, a]
        if left <= RANK_TOLERANCE * variance or left <= 1e-60:
            continue
        scale = math.sqrt(left) * (1 / left)
        for j in range(0, size, DOUBLES):
            row = load(stack, (COVARIANCE, a, j)) - column_times(stack, ROOT, a, ROOT, rank, j)
            store(stack, (ROOT, rank, j), row * load(stack, (_UPPER, a, j)) * scale)
            row = load(stack, (_IDENTITY, a, j)) - column_times(stack, ROOT, a, INVERSE, rank, j)
            store(stack, (INVERSE, rank, j), row * scale)
        rank, slowest = rank + 1, min(slowest, stack[NOISE, a, a] / variance)
    return rank, slowest


@kernel_part
def forgetting(stack: Array, size: int, rank: int, slowest: float) -> float:
    """lambda, the rate at which z forgets its past in the directions where M bends.

    Also fills H L^-1.
    """
    short_loops()
    trace, weighted = 0.0, filled(0.0)
    for c in range(rank):
        trace += stack[BEND, c, c]
        for j in range(0, size, DOUBLES):
            row = row_times(stack, BEND, c, INVERSE, rank, j)
            store(stack, (BEND_INVERSE, c, j), row)
            weighted += row * row_times(stack, INVERSE, c, NOISE, size, j)
    return 0.5 * max(float(total(weighted)) / trace, 0.1 * slowest) if trace > 0 else 0.0


@kernel_part
def discount(stack: Array, size: int, rank: int, width: float) -> float:
    """Weigh the Gaussian by exp(-width (g'z + z'Hz / 2)), exactly; return the rate saved.

    With C D C' = I + width H and N = C^-1 L', the new S is N' D^-1 N, and the mean falls by
    width N' D^-1 C^-1 g.
    """
    short_loops()
    narrowed, scaled = FIRST_SPARE, SECOND_SPARE  # N and D^-1 N
    saved = excess = 0.0  # the second is det(I + width H) - 1, which is small
    for c in range(rank):
        bent, slope = width * stack[BEND, c, c], stack[VECTORS, SLOPE, c]
        for e in range(c):
            bent -= stack[_STIFF_SCALED, e, c] * stack[_STIFF, e, c]
            slope -= stack[_STIFF_SCALED, e, c] * stack[VECTORS, SLOPE, e]
        bent = max(bent, -0.5)
        scale, stack[VECTORS, SLOPE, c] = 1 / (1 + bent), slope
        excess += bent + excess * bent
        saved += 0.5 * (width * slope * slope * scale + stack[BEND, c, c])
        for j in range(0, size, DOUBLES):
            row = width * load(stack, (BEND, c, j))
            row -= column_times(stack, _STIFF_SCALED, c, _STIFF, c, j)
            store(stack, (_STIFF, c, j), row)
            store(stack, (_STIFF_SCALED, c, j), row * scale)
            row = load(stack, (ROOT, c, j)) - column_times(stack, _STIFF_SCALED, c, narrowed, c, j)
            store(stack, (narrowed, c, j), row)
            store(stack, (scaled, c, j), row * scale)
    for j in range(0, size, DOUBLES):
        for a in range(size):
            store(stack, (COVARIANCE, a, j), column_times(stack, narrowed, a, scaled, rank, j))
        fall = width * row_times(stack, VECTORS, SLOPE, scaled, rank, j)
        store(stack, (VECTORS, CENTRE, j), load(stack, (VECTORS, CENTRE, j)) - fall)
    return saved - 0.5 * _log1p(excess) / width


@kernel_part
def _log1p(x: float) -> float:
    """math.log1p, by its series where that is exact to rounding, since a call is slower."""
    if abs(x) > 0.01:
        return math.log1p(x)
    tail = 1 / 5 - x * (1 / 6 - x * (1 / 7 - x / 8))
    return x * (1 - x * (1 / 2 - x * (1 / 3 - x * (1 / 4 - x * tail))))


@kernel_part
def to_factors(stack: Array, size: int, rank: int) -> float:
    """Take g and H from z back to x, after `forgetting`; return |H|.

    Leaves L H L' and L^-T H L^-1 in the two spare layers, and L^-T g in the spare row.
    """
    short_loops()
    squares = filled(0.0)
    for j in range(0, size, DOUBLES):
        store(stack, (VECTORS, SPARE_ROW, j), row_times(stack, VECTORS, SLOPE, INVERSE, rank, j))
        for c in range(rank):
            squares += load(stack, (BEND, c, j)) * load(stack, (BEND, c, j))
            store(stack, (_STIFF, c, j), row_times(stack, BEND, c, ROOT, rank, j))
        for a in range(size):
            store(stack, (FIRST_SPARE, a, j), column_times(stack, ROOT, a, _STIFF, rank, j))
            curvature = column_times(stack, INVERSE, a, BEND_INVERSE, rank, j)
            store(stack, (SECOND_SPARE, a, j), curvature)
    return math.sqrt(total(squares))
