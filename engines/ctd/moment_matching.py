"""Moment matching (Sankovich and Zhu, 2018).

Clark's recursion, with a Gram-Charlier term for the skew, gives three moments of the highest rate
X at each time. X is taken to revert at the rates' speeds, weighted by the chance that each is the
highest, which gives three moments of its integral Y. Then Y = a z^2 + b z + c is fitted, and

    D = exp(b^2 / (2 (1 + 2 a)) - c) / sqrt(1 + 2 a).
"""

import math
from dataclasses import dataclass

import numpy as np

from engines.ctd import extrapolation, pivot
from engines.ctd.estimate import CurveEstimate
from engines.ctd.fading import faded_integral
from engines.ctd.panels import count_panels
from engines.ctd.timeline import Steps, default_steps_per_year
from engines.market.curve import Curve
from engines.model import GaussianRates
from engines.numerics import Array, Indices, kernel, normal_cdf, normal_density, running_total


@dataclass(frozen=True)
class Options:
    """This method has none."""


def solve(rates: GaussianRates, horizon: float, options: Options) -> CurveEstimate:
    time_value = Curve.flat(0.0)
    if rates.has_time_value:
        timeline = pivot.timeline_for(rates, horizon)
        fine, coarse = _forwards(rates, timeline.fine), _forwards(rates, timeline.coarse)
        time_value = extrapolation.time_value(timeline, fine, coarse)
    return CurveEstimate.approximate("moment_matching", rates, time_value)


def cost(rates: GaussianRates, horizon: float, options: Options) -> float:
    panels = count_panels(rates, horizon, default_steps_per_year(rates, least=4))
    return panels * 1e-7 * (len(rates.names) + 2) ** 2


def _forwards(rates: GaussianRates, steps: Steps) -> Array:
    # The paper gives no order. A constant goes last, since the kink that it leaves in a maximum
    # is what one skew term describes worst.
    order = np.argsort(rates.volatility == 0, kind="stable")
    mean, variance, third, speed = highest_rate(
        pivot.expected_rates(rates, steps),
        rates.covariance(steps.times),
        rates.mean_reversion,
        order,
    )
    widths = steps.widths
    variances = running_total(2 * widths * faded_integral(variance, speed, widths))
    inner = faded_integral(faded_integral(third, 2 * speed, widths), speed, widths)
    thirds = running_total(6 * widths * inner)

    # Var Y = 2 a^2 + b^2 and its third moment is 6 a Var Y - 4 a^3: a cubic with this root.
    # No such Y is more skewed than z^2, and below a = -1/2 it has no discount factor.
    skew = np.clip(thirds / np.maximum((2 * variances) ** 1.5, 1e-200), -1, 1)
    a = np.maximum(np.sqrt(2 * variances) * np.sin(np.arcsin(skew) / 3), -0.45)
    convexity = a + (variances - 2 * a * a) / (2 + 4 * a) - 0.5 * np.log1p(2 * a)
    return np.asarray(mean - np.diff(convexity) / widths)


@kernel
def highest_rate(means: Array, covariance: Array, kappa: Array, order: Indices) -> Array:
    """Rows: the mean, variance, third central moment and speed of the highest rate."""
    steps, n = means.shape
    results, with_highest = np.empty((4, steps)), np.empty(n)
    for k in range(steps):
        first = order[0]
        mean, variance, third, speed = (
            means[k, first],
            covariance[k, first, first],
            0.0,
            kappa[first],
        )
        for j in range(n):
            with_highest[j] = covariance[k, first, j]
        for i in order[1:]:
            rise, variance, third, chance = _higher(
                means[k, i] - mean, variance, third, covariance[k, i, i], with_highest[i]
            )
            mean += rise
            speed += (1 - chance) * (kappa[i] - speed)
            for j in range(n):
                with_highest[j] += (1 - chance) * (covariance[k, i, j] - with_highest[j])
        results[0, k], results[1, k], results[2, k], results[3, k] = mean, variance, third, speed
    return results


@kernel
def _higher(
    gap: float, variance: float, third: float, other: float, cross: float
) -> tuple[float, float, float, float]:
    """Three moments of max(X, Y), and the chance that it is X.

    X has mean 0, `variance` and the third cumulant `third`. Y is normal with mean `gap` and
    variance `other`, and `cross` is their covariance.
    """
    spread = math.sqrt(max(variance + other - 2 * cross, 0.0))
    if abs(gap) >= 8 * spread:
        return (gap, other, 0.0, 0.0) if gap > 0 else (0.0, variance, third, 1.0)
    x1, x2, x3 = _partial_moments(0.0, variance, (variance - cross) / spread, -gap / spread)
    y1, y2, y3 = _partial_moments(gap, other, (other - cross) / spread, gap / spread)
    m1, m2, m3 = x1 + y1, x2 + y2, x3 + y3

    # The paper adds the skew as if X and Y were independent. Its weight on a moment is third / 6
    # times that moment's third derivative in the mean of X.
    apart = math.sqrt(variance + other)
    a, lean = -gap / apart, variance / apart
    density = normal_density(a) / apart**2
    m1 -= third / 6 * a * density
    m2 += third / 3 * (2 * apart + lean * (a * a - 1)) * density
    m3 += third * (normal_cdf(a) - 0.5 * a * density * (5 * variance + lean**2 * (a * a - 3)))
    return m1, max(m2 - m1 * m1, 0.0), m3 - 3 * m1 * m2 + 2 * m1**3, normal_cdf(-gap / spread)


@kernel
def _partial_moments(
    mean: float, variance: float, c: float, a: float
) -> tuple[float, float, float]:
    """E[U^k; W > -a] for k = 1, 2, 3, where W is standard normal and Cov(U, W) = c."""
    chance, density = normal_cdf(a), normal_density(a)
    square = mean * mean + variance
    return (
        mean * chance + c * density,
        square * chance + c * (2 * mean - c * a) * density,
        mean * (square + 2 * variance) * chance
        + c * (3 * square - 3 * mean * c * a + c * c * (a * a - 1)) * density,
    )
