"""One factor."""

import math

import numpy as np

from engines.ctd.fd.factors import Factors
from engines.ctd.fd.stencils import (
    CELL_SMOOTHING,
    IMPLICIT,
    RESTART,
    average_maximum,
    shift_drift,
    short_exp,
)
from engines.ctd.timeline import Steps
from engines.numerics import Array, kernel
from engines.process import Process, covariances

_TODAY, _UNIT_NOISE = np.zeros(1), np.ones((1, 1, 1))


def run(factors: Factors, steps: Steps, nodes: Array) -> Array:
    """The time value's mean forward on each step.

    Args:
        nodes: Even and symmetric, in deviations z from the density's mean.
    """
    kappa = factors.mean_reversion
    process = factors.by_period or Process(kappa, _TODAY, _UNIT_NOISE)
    variances, loadings = covariances(process, steps.times).ravel(), factors.loadings.ravel()
    return _march(steps.widths, variances, steps.gaps, steps.means, loadings, kappa[0], nodes)


@kernel
def _march(
    widths: Array, variances: Array, gaps: Array, means: Array, loadings: Array, kappa: float,
    nodes: Array,
) -> Array:  # fmt: skip
    steps, n = means.shape
    size = len(nodes)
    forwards = np.empty(steps)
    gaussian, ratio, rate, work = np.empty(size), np.ones(size), np.empty(size), np.empty((4, size))
    for j in range(size):
        gaussian[j] = math.exp(-0.5 * nodes[j] ** 2)
    levels, along, across = np.empty(n), np.empty(n), np.zeros(n)
    centre = shift = deviation = 0.0
    for k in range(steps):
        earlier, deviation = deviation, math.sqrt(variances[k])
        if k:
            centre = (centre + shift * earlier) * math.exp(-kappa * gaps[k])
            pull = kappa * gaps[k] + math.log(deviation / earlier)
            _diffuse(ratio, nodes, pull, shift_drift(shift, pull), work)
        for i in range(n):
            levels[i], along[i] = means[k, i] + loadings[i] * centre, loadings[i] * deviation
        average_maximum(levels, along, across, nodes, rate)

        middle = rate[size // 2]
        work[0, 0], work[0, size - 1] = rate[0], rate[size - 1]
        for j in range(size - 2):
            bend = rate[j] - 2 * rate[j + 1] + rate[j + 2]
            work[0, j + 1] = rate[j + 1] - CELL_SMOOTHING * bend
        before = after = moment = 0.0
        for j in range(size):
            before += gaussian[j] * ratio[j]
            ratio[j] *= short_exp(widths[k] * (middle - work[0, j]))
            after += gaussian[j] * ratio[j]
            moment += gaussian[j] * ratio[j] * nodes[j]
        forwards[k] = middle - math.log(after / before) / widths[k]
        shift = moment / after
        for j in range(size):
            ratio[j] *= short_exp(-shift * nodes[j]) / after
    return forwards


@kernel
def _diffuse(ratio: Array, nodes: Array, pull: float, drift: float, work: Array) -> None:
    """One unit of time of dh/dt = pull (h'' - z h') + drift h'. The ends only look inwards."""
    size = len(nodes)
    cell = nodes[1] - nodes[0]
    spread, push = IMPLICIT * pull / cell**2, IMPLICIT / (2 * cell)
    # Rows of `work`: each node's weights on the one below and above, its pivot, the first stage.
    for j in range(size):
        flow = push * (drift - pull * nodes[j])
        work[0, j], work[1, j] = spread - flow, spread + flow
    work[0, 0], work[1, 0] = 0.0, max(work[1, 0] - work[0, 0], 0.0)
    work[0, size - 1], work[1, size - 1] = max(work[0, size - 1] - work[1, size - 1], 0.0), 0.0

    carried = upper = 0.0
    for j in range(size):
        below, above = work[0, j], work[1, j]
        pivot = 1 / (1 + below + above - below * upper)
        upper = above * pivot
        carried = (ratio[j] + below * carried) * pivot
        work[0, j], work[1, j], work[2, j], work[3, j] = below * pivot, upper, pivot, carried
    for j in range(size - 1, -1, -1):
        carried = work[3, j] + work[1, j] * carried
        ratio[j] = (ratio[j] + RESTART * (carried - ratio[j])) * work[2, j]
    for j in range(size):
        carried = ratio[j] + work[0, j] * carried
        ratio[j] = carried
    for j in range(size - 1, -1, -1):
        carried = ratio[j] + work[1, j] * carried
        ratio[j] = carried
