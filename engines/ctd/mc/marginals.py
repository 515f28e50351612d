"""The control variate's mean: E[N] on each step, which needs no paths.

One time at a time the problem has few dimensions, so Sobol points do far better here than on
paths. Panels take consecutive blocks of one sequence, so that their errors cancel.
"""

from typing import NamedTuple

import numpy as np

from engines.ctd.mc.draws import LANES, Draws, fill_sobol, rows_of_lanes
from engines.lanes import SINGLES, filled, larger, load, total
from engines.numerics import Array, Singles, kernel

# One block in this many is also used on the fine steps. They differ little from their panel.
_FINE_SHARE = 8


class Marginals(NamedTuple):
    """On each step, the rates less their linear part are `levels` + `roots` z."""

    levels: Array
    roots: Singles


def expected_options(
    fine: Marginals, coarse: Marginals, draws: Draws, blocks: int, key: int
) -> tuple[Array, Array]:
    """E[N] on the fine and the coarse steps, from `blocks` of antithetic pairs in each panel."""
    return _sample(fine, coarse, draws, blocks, shared_blocks(blocks), key)


def shared_blocks(blocks: int) -> int:
    """How many of a panel's blocks its fine steps take too."""
    return max(min(blocks, 2), blocks // _FINE_SHARE)


@kernel
def _sample(
    fine: Marginals, coarse: Marginals, draws: Draws, blocks: int, shared: int, key: int
) -> tuple[Array, Array]:
    panels, _, rank = coarse.roots.shape
    on_fine, on_coarse = np.zeros(2 * panels), np.zeros(panels)
    normals = rows_of_lanes(rank, LANES)
    for panel in range(panels):
        for block in range(blocks):
            fill_sobol(normals, draws, panel * blocks + block, key)
            mean = _mean_highest(coarse, panel, normals)
            on_coarse[panel] += mean / blocks
            if block < shared:
                for k in range(2 * panel, 2 * panel + 2):
                    on_fine[k] += (_mean_highest(fine, k, normals) - mean) / shared
        on_fine[2 * panel] += on_coarse[panel]
        on_fine[2 * panel + 1] += on_coarse[panel]
    return on_fine, on_coarse


@kernel
def _mean_highest(marginals: Marginals, k: int, normals: Array) -> float:
    """The mean of max(levels + x) and max(levels - x), in which odds . x cancels."""
    levels, roots = marginals
    sums = filled(np.float32(0.0))
    for lane in range(0, LANES, SINGLES):
        highest = mirrored = filled(np.float32(-1e30))
        for i in range(roots.shape[1]):
            move = filled(np.float32(0.0))
            for c in range(roots.shape[2]):
                move = move + roots[k, i, c] * load(normals, (c, lane))
            highest = larger(highest, levels[k, i] + move)
            mirrored = larger(mirrored, levels[k, i] - move)
        sums = sums + (highest + mirrored)
    return float(total(sums)) / (2 * LANES)
