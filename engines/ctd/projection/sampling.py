"""The expectations of one step, over antithetic Sobol points."""

import numpy as np

from engines.ctd.projection.matrices import (
    BEND,
    CENTRE,
    FIRST_SPARE,
    LEVELS,
    LOADED,
    LOADINGS,
    ROOT,
    SLOPE,
    SPARE_ROW,
    VECTORS,
)
from engines.lanes import (
    DOUBLES,
    SINGLES,
    filled,
    kernel_part,
    larger,
    load,
    prefetch,
    row_times,
    short_loops,
    store,
    total,
)
from engines.numerics import Array, Singles

# A collateral this many deviations behind the leader never leads.
_OUT_OF_REACH = 5.5
# Rows of the points' work: the option's even and odd parts, and the first times one of z.
_EVEN, _ODD, _WEIGHED = range(3)
WORK_ROWS = 3
# Along a row longer than this, the processor sees for itself what will be read next.
_FETCHED_POINTS = 256


@kernel_part
def line_up(
    stack: Array, size: int, rank: int, means: Array, step: int, rivals: Singles
) -> tuple[float, int]:
    """Find the rate with the highest mean, and start g as its root and H as 0.

    Returns that mean, and the number of rates that may overtake it. Each of those gets a row of
    `rivals`, with its root and then its mean, both less the leader's.
    """
    short_loops()
    count = means.shape[1]
    for j in range(0, count, DOUBLES):
        store(stack, (VECTORS, LEVELS, j), row_times(stack, VECTORS, CENTRE, LOADINGS, size, j))
        for c in range(rank):
            store(stack, (LOADED, c, j), row_times(stack, ROOT, c, LOADINGS, size, j))
    top, highest = 0, -1e300
    for i in range(count):
        level = means[step, i] + stack[VECTORS, LEVELS, i]
        if level > highest:
            top, highest = i, level
    for j in range(0, count, DOUBLES):
        variances = filled(0.0)
        for c in range(rank):
            stack[VECTORS, SLOPE, c] = stack[LOADED, c, top]
            apart = load(stack, (LOADED, c, j)) - stack[LOADED, c, top]
            store(stack, (FIRST_SPARE, c, j), apart)
            variances += apart * apart
        store(stack, (VECTORS, SPARE_ROW, j), variances)
    for j in range(0, size, DOUBLES):
        for c in range(rank):
            store(stack, (BEND, c, j), filled(0.0))
    found = 0
    for i in range(count):
        behind = means[step, i] + stack[VECTORS, LEVELS, i] - highest
        if behind * behind < _OUT_OF_REACH**2 * stack[VECTORS, SPARE_ROW, i]:
            for c in range(rank):
                rivals[found, c] = stack[FIRST_SPARE, c, i]
            rivals[found, rank] = behind
            found += 1
    if found % 2:  # they are sampled in pairs, and a copy changes no maximum
        for c in range(rank + 1):
            rivals[found, c] = rivals[found - 1, c]
    return highest, found


@kernel_part
def fetch(sets: Singles, chosen: int, rank: int) -> None:
    """Start to bring a set of points into the cache, since all the sets do not fit there."""
    short_loops()
    for c in range(rank):
        for p in range(0, min(sets.shape[2], _FETCHED_POINTS), SINGLES):
            prefetch(sets, (chosen, c, p))


@kernel_part
def sample(
    rivals: Singles, count: int, rank: int, sets: Singles, chosen: int, work: Singles
) -> float:
    """Put the even and odd parts of the option M - r_top in `work`, and return its mean.

    Only the option is sampled, so single precision is enough.
    """
    short_loops()
    sums = zeros = filled(np.float32(0.0))
    for p in range(0, sets.shape[2], SINGLES):
        up = down = zeros
        for i in range(0, count, 2):  # each point that is loaded serves two rates
            first, second = filled(rivals[i, rank]), filled(rivals[i + 1, rank])
            first_twice, second_twice = first + first, second + second
            for c in range(rank):
                z = load(sets, (chosen, c, p))
                first, second = first + rivals[i, c] * z, second + rivals[i + 1, c] * z
            up = larger(up, larger(first, second))
            down = larger(down, larger(first_twice - first, second_twice - second))
        even = 0.5 * (up + down)
        store(work, (_EVEN, p), even)
        store(work, (_ODD, p), up - even)
        sums = sums + even
    return float(total(sums)) / int(sets.shape[2])


@kernel_part
def project(
    stack: Array, rank: int, mean: float, sets: Singles, chosen: int, work: Singles
) -> tuple[float, float]:
    """Add the sampled option's part to g and H; return the odd and even parts of R."""
    short_loops()
    points, zeros = sets.shape[2], filled(np.float32(0.0))
    share, evens, odds = 1 / points, zeros, zeros
    for p in range(0, points, SINGLES):
        even, odd = load(work, (_EVEN, p)) - mean, load(work, (_ODD, p))
        store(work, (_EVEN, p), even)
        evens, odds = evens + even * even, odds + odd * odd

    linear = quadratic = 0.0
    for c in range(rank):
        # The first pass along the points also takes the entry of H with z_0.
        slopes = bends = crossed = zeros
        for p in range(0, points, SINGLES):
            z = load(sets, (chosen, c, p))
            weighed = z * load(work, (_EVEN, p))
            slopes, bends = slopes + z * load(work, (_ODD, p)), bends + z * weighed
            if c:
                crossed = crossed + weighed * load(sets, (chosen, 0, p))
                store(work, (_WEIGHED, p), weighed)
        slope, bend = share * total(slopes), share * total(bends)
        stack[VECTORS, SLOPE, c] += slope
        stack[BEND, c, c] = bend
        linear, quadratic = linear + slope * slope, quadratic + 0.5 * bend * bend
        for e in range(c):
            if e:
                crossed = zeros
                for p in range(0, points, SINGLES):
                    crossed = crossed + load(sets, (chosen, e, p)) * load(work, (_WEIGHED, p))
            stack[BEND, c, e] = stack[BEND, e, c] = bend = share * total(crossed)
            quadratic += bend * bend
    # A maximum is never nearly quadratic: a remainder below a tenth is sampling noise in H.
    even_square, odd_square = share * total(evens), share * total(odds)
    return max(odd_square - linear, 0.0), max(even_square - quadratic, 0.1 * even_square)
