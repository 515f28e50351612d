"""Ornstein-Uhlenbeck factors whose volatilities change by period, and their exact moments."""

import math
from typing import NamedTuple

import numpy as np

from engines.numerics import Array, decay, inlined, kernel

# Below this sum of two exponents the closed forms cancel, and their series take over.
_SMALL = 1e-3


class Process(NamedTuple):
    """dx = -mean_reversion x dt + noise, from x(0) = 0.

    Attributes:
        mean_reversion: Shape (factors,).
        starts: When each period starts, the first at 0. The last runs for ever.
        diffusions: The noise's covariance a year in each period, shape (periods, factors, factors).
    """

    mean_reversion: Array
    starts: Array
    diffusions: Array


@inlined
def period_at(process: Process, time: float) -> int:
    """The period that runs just after `time`."""
    period, last = 0, len(process.starts) - 1
    while period < last:
        middle = (period + last + 1) // 2
        period, last = (middle, last) if process.starts[middle] <= time else (period, middle - 1)
    return period


@inlined
def advance(process: Process, covariance: Array, start: float, gap: float, kept: Array) -> None:
    """Move a covariance of the factors `gap` years on from `start`, in place.

    Args:
        kept: Shape (2, factors). Its first row is left holding the share of each factor that
            outlasts the gap, and the second is working space.
    """
    kappa, starts, diffusions = process
    period = period_at(process, start)
    for i in range(len(kappa)):
        kept[0, i] = 1.0
    while True:
        last = period + 1 == len(starts) or starts[period + 1] >= start + gap
        width = gap if last else starts[period + 1] - start
        for i in range(len(kappa)):
            kept[1, i] = -math.expm1(-kappa[i] * width) if kappa[i] else 0.0
            kept[0, i] *= 1 - kept[1, i]
            for j in range(i + 1):
                if covariance[i, j] == 0 and diffusions[period, i, j] == 0:
                    continue
                lost = kept[1, i] + kept[1, j] - kept[1, i] * kept[1, j]
                speed = kappa[i] + kappa[j]
                span = lost / speed if speed * width > 1e-15 else width
                entry = covariance[i, j] * (1 - lost) + diffusions[period, i, j] * span
                covariance[i, j] = covariance[j, i] = entry
        if last:
            return
        start, gap, period = starts[period + 1], gap - width, period + 1


@kernel
def covariances(process: Process, times: Array) -> Array:
    """Cov(x_i(t), x_j(t)) at times in any order, shape (times, factors, factors)."""
    size = len(process.mean_reversion)
    found, kept = np.empty((len(times), size, size)), np.empty((2, size))
    covariance, now = np.zeros((size, size)), 0.0
    for k in range(len(times)):
        if times[k] < now:
            covariance[:], now = 0.0, 0.0
        advance(process, covariance, now, times[k] - now, kept)
        now = times[k]
        for i in range(size):
            for j in range(size):
                found[k, i, j] = covariance[i, j]
    return found


@kernel
def innovations(process: Process, times: Array) -> Array:
    """The covariance of what is new at each of increasing times, since the one before or today."""
    size = len(process.mean_reversion)
    found, kept = np.zeros((len(times), size, size)), np.empty((2, size))
    for k in range(len(times)):
        start = times[k - 1] if k else 0.0
        advance(process, found[k], start, times[k] - start, kept)
    return found


@kernel
def lagged_covariances(process: Process, times: Array) -> Array:
    """Cov(x_i(t), integral of x_j to t), shape (times, factors, factors)."""
    size = len(process.mean_reversion)
    found = np.empty((len(times), size, size))
    at_starts, moments, work = _at_starts(process), np.empty((3, size, size)), np.empty((3, size))
    for k in range(len(times)):
        _carry(process, at_starts, period_at(process, times[k]), times[k], moments, work)
        for i in range(size):
            for j in range(size):
                found[k, i, j] = moments[1, i, j]
    return found


@kernel
def joint_moments(process: Process, times: Array) -> Array:
    """Cov(x, x), Cov(x, I) and Cov(I, I) for the integrals I: (times, 3, factors, factors)."""
    size = len(process.mean_reversion)
    found = np.empty((len(times), 3, size, size))
    at_starts, work = _at_starts(process), np.empty((3, size))
    for k in range(len(times)):
        _carry(process, at_starts, period_at(process, times[k]), times[k], found[k], work)
    return found


@kernel
def joint_innovations(process: Process, times: Array) -> Array:
    """`joint_moments` of what is new in each step between increasing times."""
    kappa, starts, diffusions = process
    found = np.empty((len(times) - 1, 3, len(kappa), len(kappa)))
    for k in range(len(found)):
        first, last = period_at(process, times[k]), period_at(process, times[k + 1])
        opens = np.zeros(last + 1 - first)
        for period in range(1, len(opens)):
            opens[period] = starts[first + period] - times[k]
        afresh = Process(kappa, opens, diffusions[first : last + 1])
        moments = joint_moments(afresh, np.full(1, times[k + 1] - times[k])).ravel()
        for place, value in enumerate(moments):
            found[k].flat[place] = value
    return found


@kernel
def rate_moments(process: Process, loadings: Array, drifts: Array, times: Array) -> Array:
    """For rates B x, shape (3, times, rates): each one's deviation, half the variance of its
    integral, and the sum of its matrix in `drifts` times half the covariance of the integrals."""
    count, size = loadings.shape
    found = np.empty((3, len(times), count))
    at_starts, moments, work = _at_starts(process), np.empty((3, size, size)), np.empty((3, size))
    for k in range(len(times)):
        _carry(process, at_starts, period_at(process, times[k]), times[k], moments, work)
        for row in range(count):
            variance = convexity = drift = 0.0
            for i in range(size):
                if loadings[row, i] != 0:
                    for j in range(size):
                        weight = loadings[row, i] * loadings[row, j]
                        variance += weight * moments[0, i, j]
                        convexity += weight * moments[2, i, j]
                if len(drifts):
                    for j in range(size):
                        drift += drifts[row, i, j] * moments[2, i, j]
            found[0, k, row] = math.sqrt(max(variance, 0.0))
            found[1, k, row], found[2, k, row] = 0.5 * convexity, 0.5 * drift
    return found


@kernel
def _at_starts(process: Process) -> Array:
    """The three moments of `_carry` at the start of each period."""
    size = len(process.mean_reversion)
    at_starts, work = np.zeros((len(process.starts), 3, size, size)), np.empty((3, size))
    for period in range(1, len(at_starts)):
        _carry(process, at_starts, period - 1, process.starts[period], at_starts[period], work)
    return at_starts


@inlined
def _carry(
    process: Process, at_starts: Array, period: int, time: float, moments: Array, work: Array
) -> None:
    """Fill `moments` with Cov(x, x), Cov(x, I) and Cov(I, I) at a time in `period`.

    I is the integral of x. Over a span t, x is kept in the share e, and adds G x to I.
    """
    kappa, t = process.mean_reversion, time - process.starts[period]
    for i in range(len(kappa)):
        g = decay(kappa[i], t)
        work[0, i], work[1, i], work[2, i] = 1 - kappa[i] * g, g, _ramp(kappa[i], t, g)
    for i in range(len(kappa)):
        for j in range(len(kappa)):
            if not period and process.diffusions[0, i, j] == 0:
                moments[0, i, j] = moments[1, i, j] = moments[2, i, j] = 0.0
                continue
            e_i, g_i, e_j, g_j = work[0, i], work[1, i], work[0, j], work[1, j]
            a, b = kappa[i] * t, kappa[j] * t
            if a + b > _SMALL:
                slowness = 1 / (kappa[i] + kappa[j])
                lagged = (g_i - e_i * g_j) * slowness
                both = (work[2, i] + work[2, j] - g_i * g_j) * slowness
            else:
                lagged = t * t * (1 / 2 - (2 * a + b) / 6 + (3 * a * (a + b) + b * b) / 24)
                cubic = (a + b) * (a * a + a * b + b * b) / 144
                both = t**3 * (1 / 3 - (a + b) / 8 + (a * a + b * b) / 30 + a * b / 20 - cubic)
            noise, level = process.diffusions[period, i, j], at_starts[period, 0, i, j]
            cross, crossed = at_starts[period, 1, i, j], at_starts[period, 1, j, i]
            moments[0, i, j] = e_i * e_j * level + noise * (g_i - kappa[j] * lagged)
            moments[1, i, j] = e_i * (cross + g_j * level) + noise * lagged
            carried = g_i * cross + g_j * crossed + g_i * g_j * level
            moments[2, i, j] = at_starts[period, 2, i, j] + carried + noise * both


@kernel
def _ramp(rate: float, time: float, decayed: float) -> float:
    """The integral of G(rate, s) over [0, time], given G(rate, time)."""
    exponent = rate * time
    if exponent > 0.1:
        return (time - decayed) / rate
    series = 1.0
    for order in range(11, 2, -1):
        series = 1 - exponent * series * (1 / order)
    return 0.5 * time * time * series
