"""Papa's expansions (2018) in I, the integral of max(q, 0).

order 1:  D = P_pivot exp(-E I),  with E max(q, 0) by Bachelier's formula
order 2:  D = P_pivot exp(-E I + Var I / 2),  with the true covariance of the positive parts
"""

import math
from dataclasses import dataclass
from functools import partial

import numpy as np

from engines.ctd import pivot
from engines.ctd.estimate import CurveEstimate
from engines.model import GaussianRates
from engines.numerics import Array, bachelier, kernel, normal_cdf, normal_density

_TERMS = 24


@dataclass(frozen=True)
class Options:
    order: int = 2


def solve(rates: GaussianRates, horizon: float, options: Options) -> CurveEstimate:
    time_value = pivot.time_value(rates, horizon, partial(_forwards, order=options.order))
    return CurveEstimate.approximate("analytic", rates, time_value)


def cost(rates: GaussianRates, horizon: float, options: Options) -> float:
    return pivot.cost(rates, horizon, 5e-7, 1.2e-8 if options.order == 2 else 0.0)


def _forwards(spreads: pivot.Spreads, order: int) -> Array:
    means, deviations = spreads.means.ravel(), spreads.deviations.ravel()
    forwards = _options(means, deviations)
    if order == 2:
        terms = _hermite_terms(means, deviations)
        forwards -= _half_variance(spreads.steps.widths, deviations, terms, *spreads.memory())
    return forwards


@kernel
def _options(means: Array, deviations: Array) -> Array:
    options = np.empty(len(means))
    for k in range(len(means)):
        options[k] = bachelier(means[k], deviations[k])
    return options


@kernel
def _hermite_terms(means: Array, deviations: Array) -> Array:
    """max(q, 0) in orthonormal Hermite polynomials, from order 1; the last row is all the rest."""
    terms = np.zeros((_TERMS + 1, len(means)))
    for k in range(len(means)):
        deviation = deviations[k]
        if abs(means[k]) >= 8 * deviation:
            terms[0, k] = deviation if means[k] > 0 else 0.0
            continue
        a = means[k] / deviation
        chance, density = normal_cdf(a), normal_density(a)
        left = (a * a + 1) * chance + a * density - (a * chance + density) ** 2 - chance**2
        terms[0, k] = deviation * chance
        hermite, earlier = 1.0, 0.0
        for order in range(2, _TERMS + 1):
            term = density * hermite / math.sqrt(order * (order - 1))
            terms[order - 1, k] = deviation * term
            left -= term * term
            following = (-a * hermite - math.sqrt(order - 2) * earlier) / math.sqrt(order - 1)
            hermite, earlier = following, hermite
        terms[_TERMS, k] = deviation * math.sqrt(max(left, 0.0))
    return terms


@kernel
def _half_variance(
    widths: Array, deviations: Array, terms: Array, parts: Array, kept: Array
) -> Array:
    """The rate at which Var I / 2 grows on each step.

    By Mehler's formula two positive parts have the covariance sum_n rho^n a_n b_n. The rest of
    the series is taken at the power 64, near its middle, which is exact at rho = 0 and 1.
    """
    steps = len(widths)
    growth, first, second = np.empty(steps), np.empty(steps), np.empty(steps)
    rho, total = np.empty(steps), np.empty(steps)
    for k in range(steps):
        scale = 1 / deviations[k] if deviations[k] > 1e-30 else 0.0
        for j in range(k):
            first[j] = first[j] * kept[k, 0] if abs(first[j]) > 1e-100 else 0.0
            second[j] = second[j] * kept[k, 1] if abs(second[j]) > 1e-100 else 0.0
            correlation = min(max((first[j] + second[j]) * scale, -1.0), 1.0)
            rho[j] = correlation if abs(correlation) > 1e-6 else 0.0
            total[j] = terms[_TERMS, k] * terms[_TERMS, j] * rho[j] ** (64 - _TERMS)
        first[k], second[k] = parts[k, 0] * scale, parts[k, 1] * scale
        own = terms[_TERMS, k] ** 2
        for order in range(_TERMS - 1, -1, -1):
            term = terms[order, k]
            own += term * term
            for j in range(k):
                total[j] = (total[j] + term * terms[order, j]) * rho[j]
        with_past = 0.0
        for j in range(k):
            with_past += widths[j] * total[j]
        growth[k] = with_past + 0.5 * widths[k] * own
    return growth
