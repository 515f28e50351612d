"""The time value in rough, for saying how much an input matters. It is not a method to price by."""

import numpy as np

from engines.model import GaussianRates
from engines.numerics import Array, bachelier, kernel, running_total


def rough_time_value(rates: GaussianRates, edges: Array) -> Array:
    """The integral up to each edge of the best option to leave the leading rate for one other."""
    middles = 0.5 * (edges[1:] + edges[:-1])
    covariances = rates.rows @ rates.covariance(middles) @ rates.rows.T
    return running_total(np.diff(edges) * _best_options(rates.table.averages(edges), covariances))


@kernel
def _best_options(forwards: Array, covariances: Array) -> Array:
    options = np.zeros(len(forwards))
    for k in range(len(forwards)):
        top = forwards[k].argmax()
        for i in range(forwards.shape[1]):
            variance = covariances[k, i, i] + covariances[k, top, top] - 2 * covariances[k, i, top]
            option = bachelier(forwards[k, i] - forwards[k, top], max(variance, 0.0) ** 0.5)
            options[k] = max(options[k], option)
    return options
