"""The control variate's mean: E[N] on each step, which needs no paths.

One time at a time the problem has few dimensions, so Sobol points do far better here than on
paths, and fresh scramblings let the errors of different panels cancel.
"""

import numpy as np

from engines.ctd.mc.draws import BATCH, LANES, Bits, fill_sobol, mix, quantiles
from engines.ctd.mc.tilt import Moments, Tilt
from engines.numerics import Array, Singles, kernel


def expected_options(
    fine: tuple[Moments, Tilt], coarse: tuple[Moments, Tilt], bits: Bits, pairs: int, key: int
) -> tuple[Array, Array]:
    """E[N] on the fine and the coarse steps, from the same antithetic pairs in each panel."""
    return _sample(
        fine[0].roots, fine[1].levels, coarse[0].roots, coarse[1].levels, bits, pairs, key,
        quantiles(),
    )  # fmt: skip


@kernel
def _sample(
    fine_roots: Singles, fine_levels: Array, coarse_roots: Singles, coarse_levels: Array,
    bits: Bits, pairs: int, key: int, table: Singles,
) -> tuple[Array, Array]:  # fmt: skip
    rank = max(fine_roots.shape[2], coarse_roots.shape[2])
    fine, coarse = np.zeros(len(fine_levels)), np.zeros(len(coarse_levels))
    normals, work = np.empty((rank, LANES), np.float32), np.empty((3, LANES), np.float32)
    for panel in range(len(coarse)):
        for done in range(0, pairs, LANES):
            shift = mix(mix(key, panel), done // BATCH)
            fill_sobol(normals, rank, bits, done % BATCH, shift, table)
            for k in range(2 * panel, 2 * panel + 2):
                fine[k] += _mean_highest(fine_levels, fine_roots, k, normals, work) * LANES / pairs
            mean = _mean_highest(coarse_levels, coarse_roots, panel, normals, work)
            coarse[panel] += mean * LANES / pairs
    return fine, coarse


@kernel
def _mean_highest(levels: Array, roots: Singles, k: int, normals: Singles, work: Singles) -> float:
    """The mean of max(levels + x) and max(levels - x), in which odds . x cancels."""
    for lane in range(LANES):
        work[0, lane] = work[1, lane] = -1e30
    for i in range(roots.shape[1]):
        loading = roots[k, i, 0]
        for lane in range(LANES):
            work[2, lane] = loading * normals[0, lane]
        for c in range(1, min(i + 1, roots.shape[2])):
            loading = roots[k, i, c]
            for lane in range(LANES):
                work[2, lane] += loading * normals[c, lane]
        level = np.float32(levels[k, i])
        for lane in range(LANES):
            work[0, lane] = max(work[0, lane], level + work[2, lane])
            work[1, lane] = max(work[1, lane], level - work[2, lane])
    total = np.float32(0.0)
    for lane in range(LANES):
        total += work[0, lane] + work[1, lane]
    return float(total) / (2 * LANES)
