"""The grid that the one- and two-factor solvers share, and a step of discounting on it."""

import math
from typing import NamedTuple

import numpy as np

from engines.ctd.fd.lanes import WIDTH, Lanes, broadcast, larger, load, store, total
from engines.numerics import Array, inlined, kernel

# What averaging over a cell adds to a function, per unit of its second difference.
_CELL_SMOOTHING = 1 / 24

# The rows of `Grid.columns`, and of the candidates that `average_maximum` takes.
NODE, _SMOOTHING = 0, 1
LEVEL, ACROSS, ALONG = 0, 1, 2


class Grid(NamedTuple):
    """Rows of nodes, padded to a whole number of lanes. One factor has a single row, at 0.

    Attributes:
        nodes: Where the columns are, in deviations from the density's mean.
        rows: Where the rows are.
        columns: Each column's node, and the weight of its second difference; 0 in the padding.
        ratio: The density over the Gaussian. It is 0 in the padding, and no step changes that.
        gaussian: To be filled by the solver, up to a constant factor.
        rate: The highest rate's mean over each cell, between margins of `WIDTH` columns.
    """

    nodes: Array
    rows: Array
    columns: Array
    ratio: Array
    gaussian: Array
    rate: Array


@kernel
def aligned_zeros(rows: int, columns: int) -> Array:
    """Zeros that start on a cache line, so that no lanes straddle two."""
    spare = np.zeros(rows * columns + WIDTH)
    start = -np.intp(spare.ctypes.data // 8) % WIDTH
    return spare[start : start + rows * columns].reshape(rows, columns)


@kernel
def new_grid(nodes: Array, rows: Array) -> Grid:
    """A grid on which the ratio is 1, and the Gaussian is that of independent factors."""
    size = len(nodes)
    wide = -(-size // WIDTH) * WIDTH
    high = wide if len(rows) > 1 else 1
    columns, ratio = aligned_zeros(2, wide), aligned_zeros(high, wide)
    gaussian, rate = aligned_zeros(high, wide), aligned_zeros(high, wide + 2 * WIDTH)
    for j in range(size):
        columns[NODE, j] = nodes[j]
        columns[_SMOOTHING, j] = _CELL_SMOOTHING if 0 < j < size - 1 else 0.0
        for row in range(len(rows)):
            ratio[row, j] = 1.0
            gaussian[row, j] = math.exp(-0.5 * (nodes[j] ** 2 + rows[row] ** 2))
    return Grid(nodes, rows, columns, ratio, gaussian, rate)


@kernel
def average_maximum(grid: Grid, candidates: Array) -> None:
    """Set `grid.rate` to the mean over each cell of max_i(level_i + across_i w + along_i z).

    w is the row's node and z the column's. Sampling the kink at nodes would make the error jump
    about as it moves through a cell.
    """
    nodes, rows, columns, _, _, rate = grid
    size, n = len(nodes), candidates.shape[1]
    for i in range(n):
        along = candidates[ALONG, i]
        for row in range(len(rows)):
            level = candidates[LEVEL, i] + candidates[ACROSS, i] * rows[row]
            for j in range(0, size, WIDTH):
                mine = level + along * load(columns, NODE, j)
                store(rate, row, WIDTH + j, larger(mine, load(rate, row, WIDTH + j)) if i else mine)

    # A kink touches a few cells, so only those are visited. Where three rates meet in a cell,
    # the pair that adds most is taken.
    cell = nodes[1] - nodes[0]
    for i in range(n):
        for other in range(i):
            slope = candidates[ALONG, i] - candidates[ALONG, other]
            sideways = candidates[ACROSS, i] - candidates[ACROSS, other]
            wide = cell * max(abs(slope), abs(sideways))
            if wide < 1e-18:
                continue
            narrow = max(cell * min(abs(slope), abs(sideways)), 1e-4 * wide)
            reach = 0.5 * (wide + narrow)
            cells_a_gap = math.copysign(1 / max(abs(slope) * cell, 1e-9 * reach), slope)
            half = reach * abs(cells_a_gap)
            for row in range(len(rows)):
                level = candidates[LEVEL, other] + candidates[ACROSS, other] * rows[row]
                gap = candidates[LEVEL, i] - candidates[LEVEL, other] + sideways * rows[row]
                if abs(gap) >= reach + abs(slope) * nodes[size - 1]:
                    continue
                centre = -(gap + slope * nodes[0]) * cells_a_gap
                first, last = max(0, int(centre - half)), min(size, int(centre + half) + 1)
                for j in range(first & -WIDTH, last, WIDTH):
                    z = load(columns, NODE, j)
                    lead = gap + slope * z
                    mean = level + candidates[ALONG, other] * z + larger(lead, 0.0)
                    mean += _bulge(abs(lead), wide, narrow)
                    store(rate, row, WIDTH + j, larger(mean, load(rate, row, WIDTH + j)))


@inlined
def _bulge(gap: Lanes, wide: float, narrow: float) -> Lanes:
    """E[(U + V - gap)^+] for centred uniforms U and V of widths `wide` and `narrow`."""
    outer, inner = (
        larger(0.5 * (wide + narrow) - gap, 0.0),
        larger(0.5 * (wide - narrow) - gap, 0.0),
    )
    return (outer * outer * outer - inner * inner * inner) * (1 / (6 * wide * narrow))


@kernel
def discount(grid: Grid, width: float) -> tuple[float, float, float, float]:
    """Discount the ratio at `grid.rate` for `width` years.

    Returns the mean forward, the density's mass, and its mean across the rows and along them.
    """
    nodes, rows, columns, ratio, gaussian, rate = grid
    size, count = len(nodes), len(rows)
    middle = rate[count // 2, WIDTH + size // 2]
    before = after = across = along = broadcast(0.0)
    for row in range(count):
        low, high = (row - 1, row + 1) if 0 < row < count - 1 else (row, row)
        for j in range(0, size, WIDTH):
            at = WIDTH + j
            here = load(rate, row, at)
            bend = load(rate, low, at) + load(rate, high, at) - 2.0 * here
            excess = middle - here + _CELL_SMOOTHING * bend
            bend = load(rate, row, at - 1) + load(rate, row, at + 1) - 2.0 * here
            excess += load(columns, _SMOOTHING, j) * bend
            weight, old = load(gaussian, row, j), load(ratio, row, j)
            new = old * short_exp(width * excess)
            store(ratio, row, j, new)
            mass = weight * new
            before += weight * old
            after += mass
            across += mass * rows[row]
            along += mass * load(columns, NODE, j)
    left = total(after)
    forward = middle - math.log(left / total(before)) / width
    return forward, left, total(across) / left, total(along) / left


@inlined
def short_exp(x: Lanes) -> Lanes:
    """exp(x) for |x| up to a few, as the sixteenth power of a series."""
    y = x * (1 / 16)
    value = 1 / 6 + y * (1 / 24 + y * (1 / 120 + y * (1 / 720)))
    value = 1.0 + y * (1.0 + y * (1 / 2 + y * value))
    value *= value
    value *= value
    value *= value
    return value * value
