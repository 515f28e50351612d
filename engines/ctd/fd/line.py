"""One factor."""

import math

import numpy as np

from engines.ctd.fd.columns import WIDTH, load, store
from engines.ctd.fd.diffusion import WORK_A_NODE, diffuse_line, shift_drift
from engines.ctd.fd.factors import Factors
from engines.ctd.fd.grid import (
    ALONG,
    LEVEL,
    NODE,
    aligned_zeros,
    average_maximum,
    discount,
    new_grid,
    short_exp,
)
from engines.ctd.timeline import Steps
from engines.numerics import Array, kernel
from engines.process import Process, lost_shares, pair_covariances

_TODAY, _UNIT_NOISE = np.zeros(1), np.ones((1, 1, 1))


def run(factors: Factors, steps: Steps, nodes: Array) -> Array:
    """The time value's mean forward on each step.

    Args:
        nodes: An odd number, evenly spaced about 0, in deviations z from the density's mean.
    """
    process = factors.by_period or Process(factors.mean_reversion, _TODAY, _UNIT_NOISE)
    spacing = steps.widths, steps.times, steps.gaps
    return _march(spacing, steps.means, factors.loadings.ravel(), process, nodes)


@kernel
def _march(
    spacing: tuple[Array, Array, Array],
    means: Array,
    loadings: Array,
    process: Process,
    nodes: Array,
) -> Array:
    """`run`, from the widths, times and gaps of the steps."""
    (widths, times, gaps), (steps, n), kappa = spacing, means.shape, process.mean_reversion[0]
    grid = new_grid(nodes, int(np.intp(1)), n)  # a literal 1 would compile it a second time
    _, columns, ratio, _, candidates = grid
    forwards, line = np.empty(steps), ratio[0]
    work = aligned_zeros(WORK_A_NODE * len(nodes), WIDTH)
    # What does not depend on the density is found first, so that no step waits for it.
    only = int(np.intp(0))  # nor may the factor's place be a literal
    lost, deviations = lost_shares(process.mean_reversion, gaps), np.empty(steps)
    pulls, drifts = np.empty(steps), np.empty(steps)
    pair_covariances(process, (only, only), times, lost, deviations)
    for k in range(steps):
        deviations[k] = math.sqrt(deviations[k])
        if k:
            pulls[k] = kappa * gaps[k] + math.log(deviations[k] / deviations[k - 1])
            drifts[k] = shift_drift(1.0, pulls[k])
    centre = shift = 0.0
    for k in range(steps):
        centre *= 1 - lost[0, k]
        for i in range(n):
            candidates[LEVEL, i] = means[k, i] + loadings[i] * centre
            candidates[ALONG, i] = loadings[i] * deviations[k]
        average_maximum(grid, 1)
        if k:
            diffuse_line(line, nodes, pulls[k], shift * drifts[k], work)
        forwards[k], mass, _, shift = discount(grid, 1, widths[k])
        centre += shift * deviations[k]
        for j in range(0, len(nodes), WIDTH):
            tilt = short_exp(load(columns, NODE, j), -shift)
            store(ratio, 0, j, load(ratio, 0, j) * (1 / mass) * tilt)
    return forwards
