"""Conditional independence (Piterbarg, 2014; Mollaret's thesis, section 2.4.3).

Write the spread as q(t) = f(t) + g(t) Z + Q(t), and take the Q at different times as
independent. Given Z, the product of the thesis's Black-like terms tends to

    D(T, Z) = exp(-integral of E[max(q(t), 0) | Z] dt),

and D(T) is its mean over Z. The thesis writes g as h gamma.
"""

import math
from dataclasses import dataclass
from functools import lru_cache, partial
from typing import Literal

import numpy as np
from scipy.special import ndtr

from engines.ctd import pivot
from engines.ctd.estimate import CurveEstimate
from engines.model import GaussianRates
from engines.numerics import Array, bachelier, kernel, running_total
from engines.process import lagged_covariances

Fit = Literal["optimal", "variance"]

_TINY = 1e-100


@dataclass(frozen=True)
class Options:
    fit: Fit = "optimal"


def solve(rates: GaussianRates, horizon: float, options: Options) -> CurveEstimate:
    time_value = pivot.time_value(rates, horizon, partial(_forwards, fit=options.fit))
    return CurveEstimate.approximate("ci", rates, time_value)


def cost(rates: GaussianRates, horizon: float, options: Options) -> float:
    return pivot.cost(rates, horizon, 1e-6, 1.5e-9 if options.fit == "optimal" else 0.0)


def _forwards(spreads: pivot.Spreads, fit: Fit) -> Array:
    widths, means, deviations = (
        spreads.steps.widths,
        spreads.means.ravel(),
        spreads.deviations.ravel(),
    )
    loadings = _variance_fit(spreads)
    if fit == "optimal":
        chances = np.maximum(ndtr(means / np.maximum(loadings, _TINY)), _TINY)
        loadings = _optimal_fit(widths, chances, *spreads.memory())
    # Discounting moves Z by up to the integral of g, and the nodes must reach that far.
    nodes, weights = _hermite(min(12 + 4 * round(float(widths @ loadings) ** 2), 200))
    return _discount(widths, means, deviations, loadings, nodes, weights)


def _variance_fit(spreads: pivot.Spreads) -> Array:
    """g = d/dT sqrt(Var(integral of q to T))."""
    steps = spreads.steps
    lagged = lagged_covariances(spreads.rates.process, steps.times)
    with_integral = lagged[:, 0, 0] + lagged[:, 1, 1] - lagged[:, 0, 1] - lagged[:, 1, 0]
    deviation = np.sqrt(running_total(2 * steps.widths * np.maximum(with_integral, 0.0)))
    return np.diff(deviation) / steps.widths


@kernel
def _optimal_fit(widths: Array, chances: Array, parts: Array, kept: Array) -> Array:
    """g(T) = integral of w Cov(q(t), q(T)) dt / integral of w g(t) dt.

    w is the chance, under the variance fit, that the option is exercised at both t and T. It is
    the smaller of the two chances, since one Z decides both.
    """
    steps = len(widths)
    loadings, first, second = np.empty(steps), np.empty(steps), np.empty(steps)
    for k in range(steps):
        covariance = loading = 0.0
        for j in range(k):
            first[j] = first[j] * kept[k, 0] if abs(first[j]) > _TINY else 0.0
            second[j] = second[j] * kept[k, 1] if abs(second[j]) > _TINY else 0.0
            weight = widths[j] * min(chances[j], chances[k])
            covariance += weight * (first[j] + second[j])
            loading += weight * loadings[j]
        first[k], second[k] = parts[k, 0], parts[k, 1]
        # The half step up to T holds g(T) too, which makes the equation a quadratic.
        own = 0.5 * widths[k] * chances[k]
        variance = max(first[k] + second[k], 0.0)
        half, target = 0.5 * loading / own, max(covariance / own + variance, 0.0)
        root = target / (half + math.sqrt(half * half + target) + _TINY)
        loadings[k] = min(root, math.sqrt(variance))
    return loadings


@lru_cache(maxsize=64)
def _hermite(count: int) -> tuple[Array, Array]:
    nodes, weights = np.polynomial.hermite_e.hermegauss(count)
    return nodes, weights / weights.sum()


@kernel
def _discount(
    widths: Array, means: Array, deviations: Array, loadings: Array, nodes: Array, weights: Array
) -> Array:
    """The mean over Z of the option itself is known, so the nodes give only its convexity."""
    forwards, shares, options = np.empty(len(widths)), weights.copy(), np.empty(len(nodes))
    for k in range(len(widths)):
        loading = min(loadings[k], deviations[k])
        rest = math.sqrt(max(deviations[k] ** 2 - loading**2, 0.0))
        mean = 0.0
        for j in range(len(nodes)):
            options[j] = bachelier(means[k] + loading * nodes[j], rest)
            mean += weights[j] * options[j]
        gain = 0.0
        for j in range(len(nodes)):
            change = shares[j] * math.expm1(widths[k] * (mean - options[j]))
            shares[j] += change
            gain += change
        for j in range(len(nodes)):
            shares[j] /= 1 + gain
        forwards[k] = bachelier(means[k], deviations[k]) - math.log1p(gain) / widths[k]
    return forwards
