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
def lost_shares(mean_reversion: Array, gaps: Array) -> Array:
    """1 - exp(-kappa gap), to full precision at any size; shape (factors, gaps).

    Unlike a loop over math.expm1, this one vectorises.
    """
    lost = np.empty((len(mean_reversion), len(gaps)))
    for i in range(len(lost)):
        kappa = mean_reversion[i]
        for k in range(len(gaps)):
            exponent = min(kappa * gaps[k], 700.0)
            halvings = math.floor(exponent / math.log(2) + 0.5)
            rest, series = exponent - halvings * math.log(2), 1.0
            for order in range(13, 1, -1):
                series = 1 - rest * series * (1 / order)
            scale = np.int64((1023 - halvings) << 52).view(np.float64)
            lost[i, k] = 1 - scale * (1 - rest * series) if halvings else rest * series
    return lost


@kernel
def pair_covariances(
    process: Process, pair: tuple[int, int], times: Array, lost: Array, found: Array
) -> None:
    """Fill `found` with the covariance of two factors at increasing times.

    Args:
        lost: The `lost_shares` of the gaps between the times, the first of them from today.
    """
    (kappa, starts, diffusions), (i, j) = process, pair
    speed, covariance, now, period = kappa[i] + kappa[j], 0.0, 0.0, 0
    slowness = 1 / max(speed, 1e-300)
    for k in range(len(times)):
        both = lost[i, k] + lost[j, k] - lost[i, k] * lost[j, k]
        while period + 1 < len(starts) and starts[period + 1] < times[k]:
            span = decay(speed, starts[period + 1] - now)
            covariance += (diffusions[period, i, j] - speed * covariance) * span
            period += 1
            now = starts[period]
            both = speed * decay(speed, times[k] - now)
        span = both * slowness if both > 1e-15 else times[k] - now
        found[k] = covariance = covariance * (1 - both) + diffusions[period, i, j] * span
        now = times[k]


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
def rate_moments(
    process: Process, loadings: Array, drifts: Array, convexity_weight: float, times: Array
) -> Array:
    """For rates B x, shape (3, times, rates): each one's deviation, half the variance of its
    integral, and the sum of its matrix in `drifts` times half the covariance of the integrals.

    If `drifts` is empty, the third is `convexity_weight` times the second.
    """
    (count, size), (kappa, starts, diffusions) = loadings.shape, process
    periods, spans = np.empty(len(times), np.intp), np.empty(len(times))
    for k in range(len(times)):
        periods[k] = period_at(process, times[k])
        spans[k] = times[k] - starts[periods[k]]
    decayed, ramps = lost_shares(kappa, spans), np.empty((size, len(times)))
    for i in range(size):
        for k in range(len(times)):
            decayed[i, k] = decayed[i, k] / kappa[i] if decayed[i, k] > 1e-15 else spans[k]
            ramps[i, k] = _ramp(kappa[i], spans[k], decayed[i, k])

    found, at_starts = np.zeros((3, len(times), count)), _at_starts(process)
    pair = np.empty((2, len(times)))  # Cov(x_i, x_j), and half of Cov(I_i, I_j)
    for i in range(size):
        for j in range(i + 1):
            known, copies = False, 1 if i == j else 2
            for row in range(count):
                weight = copies * loadings[row, i] * loadings[row, j]
                drift = convexity_weight * weight
                if len(drifts):
                    drift = copies * (drifts[row, i, j] + drifts[row, j, i]) / 2
                if weight == 0 and drift == 0:
                    continue
                for k in range(0 if known else len(times)):
                    p = periods[k]
                    first = kappa[i], decayed[i, k], ramps[i, k]
                    second = kappa[j], decayed[j, k], ramps[j, k]
                    level, both = at_starts[p, 0, i, j], at_starts[p, 2, i, j]
                    before = level, at_starts[p, 1, i, j], at_starts[p, 1, j, i], both
                    level, _, both = _carried(first, second, spans[k], diffusions[p, i, j], before)
                    pair[0, k], pair[1, k] = level, 0.5 * both
                known = True
                for k in range(len(times)):
                    found[0, k, row] += weight * pair[0, k]
                    found[1, k, row] += weight * pair[1, k]
                    found[2, k, row] += drift * pair[1, k]
    deviations = found[0].ravel()
    for place in range(len(deviations)):
        deviations[place] = math.sqrt(max(deviations[place], 0.0))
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

    I is the integral of x.
    """
    kappa, t = process.mean_reversion, time - process.starts[period]
    for i in range(len(kappa)):
        work[0, i] = decay(kappa[i], t)
        work[1, i] = _ramp(kappa[i], t, work[0, i])
    for i in range(len(kappa)):
        for j in range(len(kappa)):
            noise = process.diffusions[period, i, j]
            if not period and noise == 0:
                moments[0, i, j] = moments[1, i, j] = moments[2, i, j] = 0.0
                continue
            first, second = (kappa[i], work[0, i], work[1, i]), (kappa[j], work[0, j], work[1, j])
            level, both = at_starts[period, 0, i, j], at_starts[period, 2, i, j]
            before = level, at_starts[period, 1, i, j], at_starts[period, 1, j, i], both
            found = _carried(first, second, t, noise, before)
            moments[0, i, j], moments[1, i, j], moments[2, i, j] = found


@inlined
def _carried(
    first: tuple[float, float, float],
    second: tuple[float, float, float],
    t: float,
    noise: float,
    before: tuple[float, float, float, float],
) -> tuple[float, float, float]:
    """Cov(x_i, x_j), Cov(x_i, I_j) and Cov(I_i, I_j) after a span t of constant noise.

    Over the span, x is kept in the share e, and adds G x to I.

    Args:
        first: With `second`, a factor's mean reversion, its G, and the integral of its G.
        before: Cov(x_i, x_j), Cov(x_i, I_j), Cov(x_j, I_i) and Cov(I_i, I_j) at the start.
    """
    (kappa_i, g_i, ramp_i), (kappa_j, g_j, ramp_j) = first, second
    e_i, e_j, a, b = 1 - kappa_i * g_i, 1 - kappa_j * g_j, kappa_i * t, kappa_j * t
    if a + b > _SMALL:
        slowness = 1 / (kappa_i + kappa_j)
        lagged = (g_i - e_i * g_j) * slowness
        both = (ramp_i + ramp_j - g_i * g_j) * slowness
    else:
        lagged = t * t * (1 / 2 - (2 * a + b) / 6 + (3 * a * (a + b) + b * b) / 24)
        cubic = (a + b) * (a * a + a * b + b * b) / 144
        both = t * t * t * (1 / 3 - (a + b) / 8 + (a * a + b * b) / 30 + a * b / 20 - cubic)
    level, cross, crossed, integrals = before
    return (
        e_i * e_j * level + noise * (g_i - kappa_j * lagged),
        e_i * (cross + g_j * level) + noise * lagged,
        integrals + g_i * cross + g_j * crossed + g_i * g_j * level + noise * both,
    )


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
