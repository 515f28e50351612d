"""The pieces of a time step that the one- and two-factor solvers share."""

import math

from engines.numerics import Array, decay, kernel

# A two-stage implicit step (SDIRK) with this weight is second order and damps the rate's kink,
# on which Crank-Nicolson would ring.
IMPLICIT = 1 - math.sqrt(0.5)
RESTART = (1 - IMPLICIT) / IMPLICIT

# What averaging over a cell adds to a function, per unit of its second difference.
CELL_SMOOTHING = 1 / 24


@kernel
def average_maximum(
    levels: Array, along: Array, across: Array, nodes: Array, averages: Array
) -> None:
    """Average max_i(levels_i + along_i z) over the cell of each node in a row.

    Sampling the kink at nodes would make the error jump about as it moves through a cell.

    Args:
        across: Each rate's slope at right angles to the row.
    """
    n = len(levels)
    cell = nodes[1] - nodes[0]
    for j in range(len(nodes)):
        averages[j] = levels[0] + along[0] * nodes[j]
    for i in range(1, n):
        for j in range(len(nodes)):
            averages[j] = max(averages[j], levels[i] + along[i] * nodes[j])

    # A kink touches a few cells, so only those are visited. Where three rates meet in a cell,
    # the pair that adds most is taken.
    for i in range(n):
        for other in range(i):
            slope = along[i] - along[other]
            sideways = abs(across[i] - across[other])
            reach = 0.5 * cell * (abs(slope) + sideways)
            gap = levels[i] - levels[other]
            first, last = _within(gap, slope, reach, nodes)
            for j in range(first, last):
                mine = levels[i] + along[i] * nodes[j]
                theirs = levels[other] + along[other] * nodes[j]
                bulge = _bulge(abs(mine - theirs), cell * abs(slope), cell * sideways)
                averages[j] = max(averages[j], max(mine, theirs) + bulge)


@kernel
def _within(gap: float, slope: float, reach: float, nodes: Array) -> tuple[int, int]:
    """The range of nodes at which |gap + slope z| < reach."""
    count = len(nodes)
    if reach < 1e-18 or abs(gap) >= reach + abs(slope) * nodes[-1]:
        return 0, 0
    rise = slope * (nodes[1] - nodes[0])
    if abs(rise) * count < 1e-6 * reach:
        return 0, count
    centre, half = 0.5 * (count - 1) - gap / rise, reach / abs(rise)
    return max(0, math.ceil(centre - half)), min(count, math.floor(centre + half) + 1)


@kernel
def _bulge(gap: float, first: float, second: float) -> float:
    """E[(U + V - gap)^+] for centred uniforms U and V of widths `first` and `second`."""
    wide = max(first, second)
    narrow = max(min(first, second), 1e-4 * wide)
    outer, inner = max(0.5 * (wide + narrow) - gap, 0.0), max(0.5 * (wide - narrow) - gap, 0.0)
    return (outer**3 - inner**3) / (6 * wide * narrow)


@kernel
def short_exp(x: float) -> float:
    """exp(x) for |x| up to a few, as a polynomial so that loops over it vectorise."""
    y = x / 16
    value = 1 + y * (1 + y * (1 / 2 + y * (1 / 6 + y * (1 / 24 + y * (1 / 120 + y / 720)))))
    value *= value
    value *= value
    value *= value
    return value * value


@kernel
def shift_drift(shift: float, pull: float) -> float:
    """The drift which, against a pull of `pull` to the centre, has the effect of `shift`."""
    return shift / decay(abs(pull), 1.0) * (math.exp(pull) if pull < 0 else 1.0)
