"""The expectations of one step, over antithetic Sobol points."""

import numpy as np

from engines.numerics import Array, Singles, kernel

# A collateral this many deviations behind the leader never leads.
_OUT_OF_REACH = 5.5


@kernel
def project(
    levels: Array, top: int, root: Array, rank: int, sets: Singles, chosen: int,
    work: Singles, g: Array, h: Array,
) -> tuple[float, float, float]:  # fmt: skip
    """Fill g and H for the option M - r_top; return its mean and the odd and even parts of R.

    Only the option is sampled, so single precision is enough.
    """
    size = sets.shape[2]
    g[:] = 0.0
    h[:] = 0.0
    if not _sample_option(levels, top, root, rank, sets, chosen, work):
        return 0.0, 0.0, 0.0

    total = np.float32(0.0)
    for p in range(size):
        up, down = work[0, p], work[1, p]
        work[0, p], work[1, p] = np.float32(0.5) * (up + down), np.float32(0.5) * (up - down)
        total += np.float32(0.5) * (up + down)
    mean = np.float32(total / size)
    even_square = odd_square = np.float32(0.0)
    for p in range(size):
        work[0, p] -= mean
        even_square += work[0, p] * work[0, p]
        odd_square += work[1, p] * work[1, p]

    linear = quadratic = 0.0
    for c in range(rank):
        total = np.float32(0.0)
        for p in range(size):
            total += sets[chosen, c, p] * work[1, p]
        g[c] = total / size
        linear += g[c] * g[c]
        for e in range(c + 1):
            total = np.float32(0.0)
            for p in range(size):
                total += sets[chosen, c, p] * sets[chosen, e, p] * work[0, p]
            h[c, e] = h[e, c] = total / size
            quadratic += h[c, e] ** 2 * (0.5 if e == c else 1.0)
    # A maximum is never nearly quadratic: a remainder below a tenth is sampling noise in H.
    even, odd = float(even_square) / size, float(odd_square) / size
    return float(mean), max(odd - linear, 0.0), max(even - quadratic, 0.1 * even)


@kernel
def _sample_option(
    levels: Array, top: int, root: Array, rank: int, sets: Singles, chosen: int, work: Singles
) -> bool:
    """Put the option at z in work[0] and at -z in work[1]; false if it is worthless."""
    size = sets.shape[2]
    alive = False
    for i in range(len(levels)):
        variance = 0.0
        for c in range(rank):
            variance += (root[i, c] - root[top, c]) ** 2
        if (levels[top] - levels[i]) ** 2 >= _OUT_OF_REACH**2 * variance:
            continue
        if not alive:
            alive = True
            for p in range(size):
                work[0, p] = work[1, p] = 0.0
        first = np.float32(root[i, 0] - root[top, 0])
        for p in range(size):
            work[2, p] = first * sets[chosen, 0, p]
        for c in range(1, rank):
            loading = np.float32(root[i, c] - root[top, c])
            if loading != 0:
                for p in range(size):
                    work[2, p] += loading * sets[chosen, c, p]
        behind = np.float32(levels[i] - levels[top])
        for p in range(size):
            work[0, p] = max(work[0, p], behind + work[2, p])
            work[1, p] = max(work[1, p], behind - work[2, p])
    return alive
