"""The implicit step that diffuses the ratio along one factor."""

import math
from typing import NamedTuple

import numpy as np

from engines.ctd.fd.columns import WIDTH, Lanes, load, store, swap_pairs, transpose_block
from engines.lanes import kernel_part, larger
from engines.numerics import Array, decay, kernel

# A two-stage implicit step (SDIRK) with this weight is second order and damps the rate's kink,
# on which Crank-Nicolson would ring.
_IMPLICIT = 1 - math.sqrt(0.5)
_RESTART = (1 - _IMPLICIT) / _IMPLICIT
# 50 times a one-stage step of weight 3/10, less 49 times one of weight 2/7, is second order too,
# and damps every mode within 2e-4 of how that does. Neither of its solves waits for the other.
_POLES, _RESIDUES = (3 / 10, 2 / 7), (50.0, -49.0)
# What each lane of `diffuse_line` solves: its weight, and whether it starts from the low end.
_LANES = np.tile([np.repeat(_POLES, 2), [1.0, 0.0, 1.0, 0.0]], WIDTH // 4)

# What `diffuse` keeps for each node: its pivot, its weights on its outer and inner neighbours, and
# the solution so far.
_PIVOT, _OUTER, _INNER, _VALUE = 0, 1, 2, 3
WORK_A_NODE = 4
# A row multiplies a determinant by about its diagonal, so this many cannot overflow one.
_RESCALE_EVERY = 16


class _Front(NamedTuple):
    """The row that an elimination has reached.

    Its pivot is `minor / determinant`. Those two follow a recurrence of their own with no division
    in it, so the next row can start long before this one's division ends.

    Attributes:
        inner: The equation's weight on the next row.
        determinant: That of the rows so far, up to a scale; `minor` is without this row.
    """

    inner: Lanes
    value: Lanes
    minor: Lanes
    determinant: Lanes


@kernel_part
def diffuse(
    h: Array, column: int, nodes: Array, spread: float, pull: float, drift: Lanes, work: Array
) -> None:
    """One unit of time of dh/dt = spread h'' + (drift - pull z) h'. The ends only look inwards.

    Each of the two tridiagonal solves eliminates from both ends to the middle and substitutes back
    outwards. A row must wait for the one before it, so two chains take half the time of one.

    Args:
        h: A grid, of which the lanes from `column` on are solved side by side.
        nodes: z on each row; an odd number of them.
        work: `WORK_A_NODE` rows of lanes for each node.
    """
    last, middle = len(nodes) - 1, len(nodes) // 2
    cell = nodes[1] - nodes[0]
    spread, push = _IMPLICIT * spread / (cell * cell), _IMPLICIT / (2 * cell)
    drift, pull, diagonal = push * drift, push * pull, 1 + 2 * spread

    low = _start(load(h, 0, column), 0, drift - pull * nodes[0], work)
    high = _start(load(h, last, column), last, pull * nodes[last] - drift, work)
    for first in range(1, middle, _RESCALE_EVERY):
        for row in range(first, min(first + _RESCALE_EVERY, middle)):
            flow = drift - pull * load(nodes, row, 0)
            low = _eliminate(load(h, row, column), row, spread, flow, low, work)
            flow = pull * load(nodes, last - row, 0) - drift
            high = _eliminate(load(h, last - row, column), last - row, spread, flow, high, work)
        low, high = _rescaled(low), _rescaled(high)
    flow = drift - pull * nodes[middle]
    below, above = spread - flow, spread + flow
    pivot = 1.0 / (diagonal - below * low.inner * low.minor - above * high.inner * high.minor)
    centre = load(h, middle, column)
    down = up = (centre + below * low.value + above * high.value) * pivot

    centre += _RESTART * (up - centre)
    for row in range(middle - 1, -1, -1):
        down = _restart(h, row, column, down, work)
        up = _restart(h, last - row, column, up, work)
    for row in range(middle):  # the ends give no weight to what is carried in
        down = _carry(row, _OUTER, down, work)
        store(work, WORK_A_NODE * row + _VALUE, 0, down)
        up = _carry(last - row, _OUTER, up, work)
        store(work, WORK_A_NODE * (last - row) + _VALUE, 0, up)
    down = up = (centre + below * down + above * up) * pivot
    store(h, middle, column, up)
    for row in range(middle - 1, -1, -1):
        down, up = _carry(row, _INNER, down, work), _carry(last - row, _INNER, up, work)
        store(h, row, column, down)
        store(h, last - row, column, up)


@kernel_part
def diffuse_line(h: Array, nodes: Array, pull: float, drift: float, work: Array) -> None:
    """`diffuse` for a single column, whose spread equals its pull.

    One column would leave the lanes empty. So they take the two halves of two independent solves,
    and a step needs one sweep inwards and one outwards.
    """
    last, middle = len(nodes) - 1, len(nodes) // 2
    cell, weight, low = nodes[1] - nodes[0], load(_LANES, 0, 0), load(_LANES, 1, 0)
    high, spread = 1.0 - low, weight * (pull / (cell * cell))
    drifts, pulls = weight * (low - high) * (drift / (2 * cell)), weight * (pull / (2 * cell))

    front = _start(low * h[0] + high * h[last], 0, drifts - pulls * nodes[0], work)
    for first in range(1, middle, _RESCALE_EVERY):
        for row in range(first, min(first + _RESCALE_EVERY, middle)):
            right = low * load(h, row, 0) + high * load(h, last - row, 0)
            flow = drifts - pulls * load(nodes, row, 0)
            front = _eliminate(right, row, spread, flow, front, work)
        front = _rescaled(front)
    outer = spread - drifts
    right = outer * front.value + 0.5 * h[middle]
    diagonal = 0.5 + spread - outer * front.inner * front.minor
    solution = (right + swap_pairs(right)) / (diagonal + swap_pairs(diagonal))
    for row in range(middle, -1, -1):
        if row < middle:
            solution = _carry(row, _INNER, solution, work)
        store(work, WORK_A_NODE * row, 0, solution)
        at = np.uintp(WORK_A_NODE * row)
        store(h, row, 0, _RESIDUES[0] * work[at, 0] + _RESIDUES[1] * work[at, 2])
        store(h, last - row, 0, _RESIDUES[0] * work[at, 1] + _RESIDUES[1] * work[at, 3])


@kernel_part
def _start(right: Lanes, row: int, flow: Lanes, work: Array) -> _Front:
    """`_eliminate` at an end, which takes a one-sided difference if the flow is inwards."""
    inner = larger(2.0 * flow, 0.0)
    pivot = 1.0 / (1.0 + inner)
    value = right * pivot
    _keep(row, pivot, 0.0 * pivot, inner * pivot, value, work)
    return _Front(inner, value, pivot, 1.0 + 0.0 * pivot)


@kernel_part
def _eliminate(
    right: Lanes, row: int, spread: Lanes, flow: Lanes, before: _Front, work: Array
) -> _Front:
    """Take the row `before` out of this one's equation. `flow` is the drift to the middle."""
    outer, inner = spread - flow, spread + flow
    determinant = (1 + 2 * spread) * before.determinant - outer * before.inner * before.minor
    pivot = before.determinant / determinant
    weight = outer * pivot
    value = weight * before.value + right * pivot
    _keep(row, pivot, weight, inner * pivot, value, work)
    return _Front(inner, value, before.determinant, determinant)


@kernel_part
def _rescaled(front: _Front) -> _Front:
    """The same with a determinant of 1, so that its minor is its pivot."""
    pivot = front.minor / front.determinant
    return _Front(front.inner, front.value, pivot, 1.0 + 0.0 * pivot)


@kernel_part
def _keep(row: int, pivot: Lanes, outer: Lanes, inner: Lanes, value: Lanes, work: Array) -> None:
    at = WORK_A_NODE * row
    store(work, at + _PIVOT, 0, pivot)
    store(work, at + _OUTER, 0, outer)
    store(work, at + _INNER, 0, inner)
    store(work, at + _VALUE, 0, value)


@kernel_part
def _carry(row: int, side: int, neighbour: Lanes, work: Array) -> Lanes:
    """A row's value with its share of the neighbour's on that side."""
    at = WORK_A_NODE * row
    return load(work, at + _VALUE, 0) + load(work, at + side, 0) * neighbour


@kernel_part
def _restart(h: Array, row: int, column: int, neighbour: Lanes, work: Array) -> Lanes:
    """Return a row's first stage, and leave the second stage's right-hand side as its value."""
    at = WORK_A_NODE * row
    stage, start = _carry(row, _INNER, neighbour, work), load(h, row, column)
    store(work, at + _VALUE, 0, (start + _RESTART * (stage - start)) * load(work, at + _PIVOT, 0))
    return stage


@kernel
def transpose(source: Array, target: Array) -> None:
    """Both are square, and a whole number of lanes wide."""
    for row in range(0, len(source), WIDTH):
        for column in range(0, len(source), WIDTH):
            transpose_block(source, target, row, column)


@kernel_part
def shift_drift(shift: float, pull: float) -> float:
    """The drift which, against a pull of `pull` to the centre, has the effect of `shift`."""
    return shift / decay(abs(pull), 1.0) * (math.exp(pull) if pull < 0 else 1.0)
