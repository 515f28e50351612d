"""One factor."""

import math

import numpy as np

from engines.ctd.fd.columns import WIDTH, load, store
from engines.ctd.fd.diffusion import WORK_A_NODE, diffuse, shift_drift
from engines.ctd.fd.factors import Factors
from engines.ctd.fd.grid import ALONG, LEVEL, NODE, average_maximum, discount, new_grid, short_exp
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
    grid = new_grid(nodes, int(np.intp(1)), n)  # a literal 1 would compile it a second time
    _, columns, ratio, _, candidates = grid
    forwards, line, work = np.empty(steps), ratio[0], np.empty(WORK_A_NODE * len(nodes))
    # What does not depend on the density is found first, so that no step waits for it.
    deviations, kept = np.empty(steps), np.zeros(steps)
    pulls, drifts = np.empty(steps), np.empty(steps)
    for k in range(steps):
        deviations[k] = math.sqrt(variances[k])
        if k:
            kept[k] = math.exp(-kappa * gaps[k])
            pulls[k] = kappa * gaps[k] + math.log(deviations[k] / deviations[k - 1])
            drifts[k] = shift_drift(1.0, pulls[k])
    centre = shift = 0.0
    for k in range(steps):
        centre *= kept[k]
        for i in range(n):
            candidates[LEVEL, i] = means[k, i] + loadings[i] * centre
            candidates[ALONG, i] = loadings[i] * deviations[k]
        average_maximum(grid, 1)
        if k:
            diffuse(line, 0, nodes, pulls[k], pulls[k], shift * drifts[k], work)
        forwards[k], mass, _, shift = discount(grid, 1, widths[k])
        centre += shift * deviations[k]
        for j in range(0, len(nodes), WIDTH):
            tilt = short_exp(load(columns, NODE, j), -shift)
            store(ratio, 0, j, load(ratio, 0, j) * (1 / mass) * tilt)
    return forwards
