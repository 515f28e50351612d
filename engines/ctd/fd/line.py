"""One factor."""

import math

import numpy as np

from engines.ctd.fd.diffusion import WORK_A_NODE, diffuse, shift_drift
from engines.ctd.fd.factors import Factors
from engines.ctd.fd.grid import ALONG, LEVEL, NODE, average_maximum, discount, new_grid, short_exp
from engines.ctd.fd.lanes import WIDTH, load, store
from engines.ctd.timeline import Steps
from engines.numerics import Array, kernel
from engines.process import Process, covariances

_TODAY, _UNIT_NOISE = np.zeros(1), np.ones((1, 1, 1))


def run(factors: Factors, steps: Steps, nodes: Array) -> Array:
    """The time value's mean forward on each step.

    Args:
        nodes: An odd number, evenly spaced about 0, in deviations z from the density's mean.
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
    forwards, candidates = np.empty(steps), np.zeros((3, n))
    grid, work = new_grid(nodes, np.zeros(1)), np.empty(WORK_A_NODE * len(nodes))
    ratio, columns, line = grid.ratio, grid.columns, grid.ratio[0]
    centre = shift = deviation = 0.0
    for k in range(steps):
        earlier, deviation = deviation, math.sqrt(variances[k])
        if k:
            centre = (centre + shift * earlier) * math.exp(-kappa * gaps[k])
            pull = kappa * gaps[k] + math.log(deviation / earlier)
            diffuse(line, np.intp(0), nodes, pull, pull, shift_drift(shift, pull), work)
        for i in range(n):
            candidates[LEVEL, i] = means[k, i] + loadings[i] * centre
            candidates[ALONG, i] = loadings[i] * deviation
        average_maximum(grid, candidates)
        forwards[k], mass, _, shift = discount(grid, widths[k])
        for j in range(0, len(nodes), WIDTH):
            tilt = short_exp(-shift * load(columns, NODE, j))
            store(ratio, 0, j, load(ratio, 0, j) * (1 / mass) * tilt)
    return forwards
