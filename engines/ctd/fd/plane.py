"""Two factors, by alternating directions.

Each factor is measured in its own deviations, z. With C their correlation, N their noise and
-F z their drift, the ratio h obeys dh/dt = N:h'' / 2 - (N C^-1 - F) z . h', and N is diagonal.
"""

import math

import numpy as np

from engines.ctd.fd.factors import Factors
from engines.ctd.fd.stencils import (
    CELL_SMOOTHING,
    IMPLICIT,
    RESTART,
    average_maximum,
    shift_drift,
    short_exp,
)
from engines.ctd.timeline import Steps
from engines.numerics import Array, decay, kernel

_GAUSS_NODES, _GAUSS_WEIGHTS = np.polynomial.legendre.leggauss(4)


def run(factors: Factors, steps: Steps, nodes: Array) -> Array:
    """The time value's mean forward on each step, on a grid of `nodes` by `nodes`."""
    # The equation's coefficients fall like 1 / t at first, so they are read at geometric means.
    times = np.empty(2 * len(steps.times) - 1)
    times[::2], times[1::2] = steps.times, np.sqrt(steps.times[1:] * steps.times[:-1])
    kappa, coupling = factors.mean_reversion, float(factors.coupling)
    shapes = _shapes(times, kappa, coupling, factors.own_variance)
    return _march(
        steps.widths, times, steps.means, shapes, factors.loadings, kappa, coupling,
        factors.own_variance, nodes,
    )  # fmt: skip


@kernel
def _shapes(times: Array, kappa: Array, coupling: float, own_variance: float) -> Array:
    """The two deviations and the correlation at each time.

    Quadrature is used because the closed forms cancel when the mean reversions are close.
    """
    shapes = np.empty((len(times), 3))
    cross = borrowed = now = 0.0
    for k in range(len(times)):
        parts = max(1, math.ceil(2 * kappa[0] * (times[k] - now)))
        width = (times[k] - now) / parts
        for part in range(parts):
            for q in range(len(_GAUSS_NODES)):
                lag = now + width * (part + 0.5 + 0.5 * _GAUSS_NODES[q])
                response = _response(kappa, coupling, lag)
                cross += 0.5 * width * _GAUSS_WEIGHTS[q] * response * math.exp(-kappa[0] * lag)
                borrowed += 0.5 * width * _GAUSS_WEIGHTS[q] * response * response
        now = times[k]
        shapes[k, 0] = math.sqrt(decay(2 * kappa[0], now))
        shapes[k, 1] = math.sqrt(borrowed + own_variance * decay(2 * kappa[1], now))
        shapes[k, 2] = cross / (shapes[k, 0] * shapes[k, 1])
    return shapes


@kernel
def _response(kappa: Array, coupling: float, lag: float) -> float:
    """What a unit of y_1 adds to y_2 after `lag` years."""
    return coupling * math.exp(-kappa[1] * lag) * decay(kappa[0] - kappa[1], lag)


@kernel
def _march(
    widths: Array, times: Array, means: Array, shapes: Array, loadings: Array, kappa: Array,
    coupling: float, own_variance: float, nodes: Array,
) -> Array:  # fmt: skip
    steps, n = means.shape
    size = len(nodes)
    forwards = np.empty(steps)
    ratio, turned, work = np.ones((size, size)), np.empty((size, size)), np.empty((4, size, size))
    levels, along, across = np.empty(n), np.empty(n), np.empty(n)
    centre_1 = centre_2 = shift_1 = shift_2 = 0.0
    for k in range(steps):
        now = 2 * k
        if k:
            gap = times[now] - times[now - 2]
            centre_1 += shift_1 * shapes[now - 2, 0]
            centre_2 += shift_2 * shapes[now - 2, 1]
            centre_2 = centre_2 * math.exp(-kappa[1] * gap)
            centre_2 += centre_1 * _response(kappa, coupling, gap)
            centre_1 *= math.exp(-kappa[0] * gap)
            span = times[now - 1] * math.log(times[now] / times[now - 2])
            _diffuse(
                ratio, turned, work, nodes, shapes[now - 1], span, coupling, own_variance,
                shift_1, shift_2,
            )  # fmt: skip
        for i in range(n):
            across[i], along[i] = loadings[i, 0] * shapes[now, 0], loadings[i, 1] * shapes[now, 1]
        for row in range(size):
            for i in range(n):
                levels[i] = means[k, i] + across[i] * nodes[row]
                levels[i] += loadings[i, 0] * centre_1 + loadings[i, 1] * centre_2
            average_maximum(levels, along, across, nodes, turned[row])
        forwards[k], shift_1, shift_2 = discount(
            ratio, turned, nodes, shapes[now, 2], widths[k], work[0]
        )
    return forwards


@kernel
def discount(
    ratio: Array, rate: Array, nodes: Array, rho: float, width: float, work: Array
) -> tuple[float, float, float]:
    """Discount for one step and centre the Gaussian again; return the forward and the shift."""
    size = len(nodes)
    middle = rate[size // 2, size // 2]
    before = after = moment_1 = moment_2 = 0.0
    for row in range(size):
        _gaussian_row(nodes, nodes[row], rho, work[0])
        low, high = (row - 1, row + 1) if 0 < row < size - 1 else (row, row)
        for j in range(size):
            bend = rate[low, j] - 2 * rate[row, j] + rate[high, j]
            work[1, j] = rate[row, j] - CELL_SMOOTHING * bend
        for j in range(size - 2):
            bend = rate[row, j] - 2 * rate[row, j + 1] + rate[row, j + 2]
            work[1, j + 1] -= CELL_SMOOTHING * bend
        mass = 0.0
        for j in range(size):
            before += work[0, j] * ratio[row, j]
            ratio[row, j] *= short_exp(width * (middle - work[1, j]))
            mass += work[0, j] * ratio[row, j]
            moment_2 += work[0, j] * ratio[row, j] * nodes[j]
        after += mass
        moment_1 += mass * nodes[row]

    shift_1, shift_2 = moment_1 / after, moment_2 / after
    for j in range(size):
        work[0, j] = math.exp((rho * shift_1 - shift_2) / (1 - rho * rho) * nodes[j])
    for row in range(size):
        scale = math.exp((rho * shift_2 - shift_1) / (1 - rho * rho) * nodes[row]) / after
        for j in range(size):
            ratio[row, j] *= scale * work[0, j]
    return middle - math.log(after / before) / width, shift_1, shift_2


@kernel
def _gaussian_row(nodes: Array, first: float, rho: float, weights: Array) -> None:
    """The Gaussian along a row, by recurrence outwards from its peak."""
    size = len(nodes)
    cell, variance = nodes[1] - nodes[0], 1 - rho * rho
    peak = size // 2 + round(rho * first / cell)
    offset = nodes[peak] - rho * first
    weights[peak] = math.exp(-0.5 * (first * first + offset * offset / variance))
    curvature = math.exp(-cell * cell / variance)
    up = math.exp(-(offset + 0.5 * cell) * cell / variance)
    down = curvature / up
    value = weights[peak]
    for j in range(peak + 1, size):
        value = value * up if value > 1e-200 else 0.0
        weights[j], up = value, up * curvature
    value = weights[peak]
    for j in range(peak - 1, -1, -1):
        value = value * down if value > 1e-200 else 0.0
        weights[j], down = value, down * curvature


@kernel
def _diffuse(
    ratio: Array, turned: Array, work: Array, nodes: Array, shape: Array, span: float,
    coupling: float, own_variance: float, shift_1: float, shift_2: float,
) -> None:  # fmt: skip
    """Half a step along the first factor, a whole one along the second, and the other half."""
    rho = shape[2]
    noise_1, noise_2 = span / shape[0] ** 2, span * own_variance / shape[1] ** 2
    feed = span * coupling * shape[0] / shape[1]
    tight = 1 / (1 - rho * rho)
    pull_1, twist_1 = noise_1 * (tight - 0.5), -noise_1 * rho * tight
    pull_2, twist_2 = noise_2 * (tight - 0.5) - feed * rho, feed - noise_2 * rho * tight
    drift_1 = shift_drift(shift_1, pull_1) + 0.5 * twist_1 * shift_2
    drift_2 = shift_drift(shift_2, pull_2) + 0.5 * twist_2 * shift_1

    sweep(ratio, nodes, noise_1 / 4, pull_1 / 2, twist_1 / 2, drift_1 / 2, work)
    transpose(ratio, turned)
    sweep(turned, nodes, noise_2 / 2, pull_2, twist_2, drift_2, work)
    transpose(turned, ratio)
    sweep(ratio, nodes, noise_1 / 4, pull_1 / 2, twist_1 / 2, drift_1 / 2, work)


@kernel
def transpose(source: Array, target: Array) -> None:
    for row in range(len(source)):
        for j in range(len(source)):
            target[row, j] = source[j, row]


@kernel
def sweep(
    h: Array, nodes: Array, spread: float, pull: float, twist: float, drift: float, work: Array
) -> None:
    """One unit of time of dh/dt = spread h'' + (drift - pull z - twist w) h' down each column.

    z is the row's node and w the column's. The columns are solved side by side, which is what
    lets the tridiagonal solves vectorise. The first and last rows only look inwards.
    """
    size = len(nodes)
    cell = nodes[1] - nodes[0]
    spread, push = IMPLICIT * spread / cell**2, IMPLICIT / (2 * cell)
    lowers, uppers, pivots, stage = work[0], work[1], work[2], work[3]
    for row in range(size):
        common = push * (drift - pull * nodes[row])
        lower, upper, pivot, solved = lowers[row], uppers[row], pivots[row], stage[row]
        for j in range(size):
            flow = common - push * twist * nodes[j]
            lower[j], upper[j] = spread - flow, spread + flow
        if row == 0:
            for j in range(size):
                inward = max(upper[j] - lower[j], 0.0)
                pivot[j] = 1 / (1 + inward)
                upper[j], solved[j] = inward * pivot[j], h[0, j] * pivot[j]
            continue
        if row == size - 1:
            for j in range(size):
                lower[j], upper[j] = max(lower[j] - upper[j], 0.0), 0.0
        last_upper, last_solved = uppers[row - 1], stage[row - 1]
        for j in range(size):
            pivot[j] = 1 / (1 + lower[j] + upper[j] - lower[j] * last_upper[j])
        for j in range(size):
            lower[j] *= pivot[j]
            upper[j] *= pivot[j]
        for j in range(size):
            solved[j] = h[row, j] * pivot[j] + lower[j] * last_solved[j]
    _substitute_back(stage, uppers)
    for row in range(size):
        for j in range(size):
            h[row, j] = (h[row, j] + RESTART * (stage[row, j] - h[row, j])) * pivots[row, j]
        if row:
            current, previous = h[row], h[row - 1]
            for j in range(size):
                current[j] += lowers[row, j] * previous[j]
    _substitute_back(h, uppers)


@kernel
def _substitute_back(values: Array, uppers: Array) -> None:
    for row in range(len(values) - 2, -1, -1):
        current, following = values[row], values[row + 1]
        for j in range(len(current)):
            current[j] += uppers[row, j] * following[j]
