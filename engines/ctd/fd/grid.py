"""The grid that the one- and two-factor solvers share, and a step of discounting on it.

Its kernels walk down strips of `WIDTH` columns, keeping what belongs to a column in registers.
Two factors have as many `rows` as nodes. One factor has a single row, and passes a literal 1, for
which the compiler drops the loops over rows.
"""

import math
from typing import NamedTuple

import numpy as np

from engines import lanes
from engines.ctd.fd.columns import WIDTH, Lanes, load, store
from engines.lanes import filled, kernel_part, larger, total
from engines.numerics import Array, kernel, vector_exp

# What averaging over a cell adds to a function, per unit of its second difference.
_CELL_SMOOTHING = 1 / 24

# The rows of `Grid.columns`: each column's node, and the weight of its second difference; then
# the Gaussian, which at row r and column j is _ROW[r] _OWN[j] _CROSS[j] _GROWTH[j]^r.
NODE, _SMOOTHING, _ROW, _OWN, _CROSS, _GROWTH = range(6)
# The rows of `Grid.candidates`: a rate is LEVEL + ACROSS w + ALONG z, at row w and column z.
LEVEL, ACROSS, ALONG = range(3)


class Grid(NamedTuple):
    """Rows of nodes, padded to a whole number of lanes.

    Attributes:
        nodes: In deviations from the density's mean. An odd number, evenly spaced about 0.
        ratio: The density over the Gaussian. It is 0 in the padding, and no step changes that.
        rate: The highest rate's mean over each cell, between margins of `WIDTH` columns.
        candidates: The rates on this step, a column for each.
    """

    nodes: Array
    columns: Array
    ratio: Array
    rate: Array
    candidates: Array


@kernel
def new_grid(nodes: Array, rows: int, candidates: int) -> Grid:
    """A grid on which the ratio is 1, and the Gaussian is that of independent factors."""
    size = len(nodes)
    wide = -(-size // WIDTH) * WIDTH
    high = wide if rows > 1 else 1
    columns, ratio = aligned_zeros(_GROWTH + 1, wide), aligned_zeros(high, wide)
    for j in range(size):
        columns[NODE, j] = nodes[j]
        columns[_SMOOTHING, j] = _CELL_SMOOTHING if 0 < j < size - 1 else 0.0
        columns[_OWN, j] = math.exp(-0.5 * nodes[j] * nodes[j])
        columns[_ROW, j] = columns[_OWN, j] if rows > 1 else 1.0
        columns[_CROSS, j] = columns[_GROWTH, j] = 1.0
        for row in range(rows):
            ratio[row, j] = 1.0
    rate = aligned_zeros(high, wide + 2 * WIDTH)
    return Grid(nodes, columns, ratio, rate, np.zeros((3, candidates)))


@kernel
def aligned_zeros(rows: int, columns: int) -> Array:
    """Zeros that start on a cache line, so that no lanes straddle two."""
    return lanes.aligned_zeros(rows * columns, np.float64).reshape(rows, columns)


@kernel_part
def correlate(grid: Grid, rho: float) -> None:
    """Give the Gaussian of two factors the correlation `rho`."""
    nodes, columns, tight = grid.nodes, grid.columns, 1 / (1 - rho * rho)
    first, step = rho * tight * nodes[0], rho * tight * (nodes[1] - nodes[0])
    for j in range(len(nodes)):
        columns[_ROW, j] = columns[_OWN, j] = vector_exp(-0.5 * tight * nodes[j] * nodes[j])
        columns[_CROSS, j] = vector_exp(first * nodes[j])
        columns[_GROWTH, j] = vector_exp(step * nodes[j])


@kernel_part
def average_maximum(grid: Grid, rows: int) -> None:
    """Set `grid.rate` to the highest candidate's mean over each cell.

    Sampling the kink at nodes would make the error jump about as it moves through a cell.
    """
    nodes, columns, _, rate, candidates = grid
    for i in range(candidates.shape[1]):
        level, across, along = candidates[LEVEL, i], candidates[ACROSS, i], candidates[ALONG, i]
        for j in range(0, len(nodes), WIDTH):
            base = level + along * load(columns, NODE, j)
            for row in range(rows):
                mine = base + across * load(nodes, row, 0)
                store(rate, row, WIDTH + j, larger(mine, load(rate, row, WIDTH + j)) if i else mine)

    # Two candidates cross in a few cells, so only those are visited. Where three meet in a cell,
    # the pair that adds most is taken.
    corner, cell = nodes[0], nodes[1] - nodes[0]
    for i in range(candidates.shape[1]):
        level, across, along = candidates[LEVEL, i], candidates[ACROSS, i], candidates[ALONG, i]
        for other in range(i):
            gap, sideways = candidates[LEVEL, other] - level, candidates[ACROSS, other] - across
            slope = candidates[ALONG, other] - along
            wide = cell * max(abs(slope), abs(sideways))
            if wide < 1e-18:
                continue
            narrow = max(cell * min(abs(slope), abs(sideways)), 1e-4 * wide)
            # They cross in a row of a strip if their gap at its middle is within this reach of 0.
            reach = 0.5 * (wide + narrow + (WIDTH - 1) * cell * abs(slope))
            start, step = gap + slope * (corner + 0.5 * (WIDTH - 1) * cell), slope * cell * WIDTH
            strips = _within(start, step, reach + abs(sideways * corner), columns.shape[1] // WIDTH)
            for strip in range(strips[0], strips[1]):
                j, middle = WIDTH * strip, start + step * strip
                z = load(columns, NODE, j)
                first, last = _within(middle + sideways * corner, sideways * cell, reach, rows)
                for row in range(first, last):
                    w = load(nodes, row, 0)
                    lead = gap + slope * z + sideways * w
                    mean = level + along * z + across * w + larger(lead, 0.0)
                    mean += _bulge(abs(lead), wide, narrow)
                    store(rate, row, WIDTH + j, larger(mean, load(rate, row, WIDTH + j)))


@kernel_part
def _within(start: float, step: float, reach: float, count: int) -> tuple[int, int]:
    """A range of the k below `count` that holds all those with |start + step k| < reach."""
    if count == 1:
        return 0, 1
    if abs(step) * count < 1e-3 * reach:
        return 0, count if abs(start) < 1.001 * reach else 0
    if abs(start) >= reach + abs(step) * count:
        return 0, 0
    centre, half = -start / step, reach / abs(step)
    return max(0, math.ceil(centre - half)), min(count, math.floor(centre + half) + 1)


@kernel_part
def _bulge(gap: Lanes, wide: float, narrow: float) -> Lanes:
    """E[(U + V - gap)^+] for centred uniforms U and V of widths `wide` and `narrow`."""
    outer = larger(0.5 * (wide + narrow) - gap, 0.0)
    inner = larger(0.5 * (wide - narrow) - gap, 0.0)
    return (outer * outer * outer - inner * inner * inner) * (1 / (6 * wide * narrow))


@kernel_part
def discount(grid: Grid, rows: int, width: float) -> tuple[float, float, float, float]:
    """Discount the ratio at `grid.rate` for `width` years.

    Returns the mean forward, the density's mass, and its mean across the rows and along them.
    """
    nodes, columns, ratio, rate, _ = grid
    middle = rate[rows // 2, WIDTH + len(nodes) // 2]
    before, after, across, along = filled(0.0), filled(0.0), filled(0.0), filled(0.0)
    for j in range(0, len(nodes), WIDTH):
        at, smoothing = WIDTH + j, load(columns, _SMOOTHING, j)
        cross, growth = load(columns, _CROSS, j), load(columns, _GROWTH, j)
        old_mass, new_mass, moment = filled(0.0), filled(0.0), filled(0.0)
        for row in range(rows):
            here = load(rate, row, at)
            bend = load(rate, row, at - 1) + load(rate, row, at + 1) - 2.0 * here
            excess = middle - here + smoothing * bend
            if 0 < row < rows - 1:
                bend = load(rate, row - 1, at) + load(rate, row + 1, at) - 2.0 * here
                excess += _CELL_SMOOTHING * bend
            old, weight = load(ratio, row, j), cross * columns[_ROW, row]
            new = old * short_exp(excess, width)
            store(ratio, row, j, new)
            mass = weight * new
            old_mass += weight * old
            new_mass += mass
            moment += mass * load(nodes, row, 0)
            cross *= growth
        own = load(columns, _OWN, j)
        before += own * old_mass
        after += own * new_mass
        across += own * moment
        along += own * load(columns, NODE, j) * new_mass
    left = total(after)
    forward = middle - math.log(left / total(before)) / width
    return forward, left, total(across) / left, total(along) / left


@kernel_part
def short_exp(x: Lanes, scale: float) -> Lanes:
    """exp(scale x) for exponents up to a few in size, as the sixteenth power of a series."""
    y = x * (scale / 16)
    value = 1 / 6 + y * (1 / 24 + y * (1 / 120 + y * (1 / 720)))
    value = 1.0 + y * (1.0 + y * (1 / 2 + y * value))
    value *= value
    value *= value
    value *= value
    return value * value
