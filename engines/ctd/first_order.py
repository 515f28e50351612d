"""The time value in rough, for saying how much an input matters. It is not a method to price by."""

import numpy as np

from engines.model import GaussianRates
from engines.numerics import Array, bachelier, kernel, running_total


def rough_gain(calm: GaussianRates, lively: GaussianRates, edges: Array) -> Array:
    """What the same rates gain from more volatility, integrated up to each edge.

    It is the most that any one option to leave the leading rate gains, by Bachelier's formula.
    """
    middles, forwards = 0.5 * (edges[1:] + edges[:-1]), calm.table.averages(edges)
    before, after = (
        _options(forwards, rates.rows @ rates.covariance(middles) @ rates.rows.T)
        for rates in (calm, lively)
    )
    return running_total(np.diff(edges) * (after - before).max(axis=1))


@kernel
def _options(forwards: Array, covariances: Array) -> Array:
    options = np.zeros(forwards.shape)
    for k in range(len(forwards)):
        top = forwards[k].argmax()
        for i in range(forwards.shape[1]):
            variance = covariances[k, i, i] + covariances[k, top, top] - 2 * covariances[k, i, top]
            options[k, i] = bachelier(forwards[k, i] - forwards[k, top], max(variance, 0.0) ** 0.5)
    return options
