"""Two factors, by alternating directions.

Each factor is measured in its own deviations, z. With C their correlation, N their noise and
-F z their drift, the ratio h obeys dh/dt = N:h'' / 2 - (N C^-1 - F) z . h', and N is diagonal.
"""

import math
from typing import NamedTuple

import numpy as np

from engines.ctd.fd.columns import WIDTH, load, store
from engines.ctd.fd.diffusion import WORK_A_NODE, diffuse, shift_drift, transpose
from engines.ctd.fd.factors import Factors
from engines.ctd.fd.grid import (
    ACROSS,
    ALONG,
    LEVEL,
    NODE,
    Grid,
    aligned_zeros,
    average_maximum,
    correlate,
    discount,
    new_grid,
)
from engines.ctd.timeline import Steps
from engines.lanes import kernel_part
from engines.numerics import Array, decay, kernel, vector_exp

_GAUSS_NODES, _GAUSS_WEIGHTS = np.polynomial.legendre.leggauss(4)


class Plane(NamedTuple):
    """A square grid, with room for its transposed ratio, for `diffuse`, and for `recentre`."""

    grid: Grid
    turned: Array
    work: Array
    tilts: Array

    @classmethod
    def of(cls, nodes: Array, candidates: int) -> "Plane":
        if len(nodes) % 2 == 0:  # the solves meet at a middle node
            nodes = np.append(nodes, 2 * nodes[-1] - nodes[-2])
        grid = new_grid(nodes, len(nodes), candidates)
        wide = len(grid.ratio)
        turned, work = aligned_zeros(wide, wide), aligned_zeros(WORK_A_NODE * wide, WIDTH)
        return cls(grid, turned, work, aligned_zeros(2, wide))


def run(factors: Factors, steps: Steps, nodes: Array) -> Array:
    """The time value's mean forward on each step, on a grid of `nodes` by `nodes`."""
    # The equation's coefficients fall like 1 / t at first, so they are read at geometric means.
    times = np.empty(2 * len(steps.times) - 1)
    times[::2], times[1::2] = steps.times, np.sqrt(steps.times[1:] * steps.times[:-1])
    kappa, coupling = factors.mean_reversion, float(factors.coupling)
    shapes = _shapes(times, kappa, coupling, factors.own_variance)
    return _march(
        steps.widths, times, steps.means, shapes, factors.loadings, kappa, coupling,
        factors.own_variance, Plane.of(nodes, len(factors.loadings)),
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
        for piece in range(parts):
            for q in range(len(_GAUSS_NODES)):
                lag = now + width * (piece + 0.5 + 0.5 * _GAUSS_NODES[q])
                response = _response(kappa, coupling, lag)
                cross += 0.5 * width * _GAUSS_WEIGHTS[q] * response * math.exp(-kappa[0] * lag)
                borrowed += 0.5 * width * _GAUSS_WEIGHTS[q] * response * response
        now = times[k]
        shapes[k, 0] = math.sqrt(decay(2 * kappa[0], now))
        shapes[k, 1] = math.sqrt(borrowed + own_variance * decay(2 * kappa[1], now))
        shapes[k, 2] = cross / (shapes[k, 0] * shapes[k, 1])
    return shapes


@kernel_part
def _response(kappa: Array, coupling: float, lag: float) -> float:
    """What a unit of y_1 adds to y_2 after `lag` years."""
    return coupling * math.exp(-kappa[1] * lag) * decay(kappa[0] - kappa[1], lag)


@kernel
def _march(
    widths: Array, times: Array, means: Array, shapes: Array, loadings: Array, kappa: Array,
    coupling: float, own_variance: float, plane: Plane,
) -> Array:  # fmt: skip
    steps, n = means.shape
    forwards, grid, candidates = np.empty(steps), plane.grid, plane.grid.candidates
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
            _diffuse(plane, shapes[now - 1], span, coupling, own_variance, shift_1, shift_2)
        for i in range(n):
            first, second = loadings[i, 0], loadings[i, 1]
            candidates[LEVEL, i] = means[k, i] + first * centre_1 + second * centre_2
            candidates[ACROSS, i] = first * shapes[now, 0]
            candidates[ALONG, i] = second * shapes[now, 1]
        average_maximum(grid, len(grid.nodes))
        correlate(grid, shapes[now, 2])
        forwards[k], mass, shift_1, shift_2 = discount(grid, len(grid.nodes), widths[k])
        recentre(plane, shapes[now, 2], mass, shift_1, shift_2)
    return forwards


@kernel_part
def recentre(plane: Plane, rho: float, mass: float, shift_1: float, shift_2: float) -> None:
    """Make the ratio that of a unit mass to the Gaussian moved by the two shifts."""
    nodes, ratio, tilts = plane.grid.nodes, plane.grid.ratio, plane.tilts
    tight = 1 / (1 - rho * rho)
    for j in range(len(nodes)):
        tilts[0, j] = vector_exp((rho * shift_2 - shift_1) * tight * nodes[j]) / mass
        tilts[1, j] = vector_exp((rho * shift_1 - shift_2) * tight * nodes[j])
    for row in range(len(nodes)):
        scale = tilts[0, row]
        for j in range(0, len(nodes), WIDTH):
            store(ratio, row, j, load(ratio, row, j) * (scale * load(tilts, 1, j)))


@kernel_part
def _diffuse(
    plane: Plane, shape: Array, span: float, coupling: float, own_variance: float,
    shift_1: float, shift_2: float,
) -> None:  # fmt: skip
    """Half a step along the first factor, a whole one along the second, and the other half."""
    ratio, turned, rho = plane.grid.ratio, plane.turned, shape[2]
    noise_1, noise_2 = span / shape[0] ** 2, span * own_variance / shape[1] ** 2
    feed = span * coupling * shape[0] / shape[1]
    tight = 1 / (1 - rho * rho)
    pull_1, twist_1 = noise_1 * (tight - 0.5), -noise_1 * rho * tight
    pull_2, twist_2 = noise_2 * (tight - 0.5) - feed * rho, feed - noise_2 * rho * tight
    drift_1 = shift_drift(shift_1, pull_1) + 0.5 * twist_1 * shift_2
    drift_2 = shift_drift(shift_2, pull_2) + 0.5 * twist_2 * shift_1

    sweep(ratio, plane, noise_1 / 4, pull_1 / 2, twist_1 / 2, drift_1 / 2)
    transpose(ratio, turned)
    sweep(turned, plane, noise_2 / 2, pull_2, twist_2, drift_2)
    transpose(turned, ratio)
    sweep(ratio, plane, noise_1 / 4, pull_1 / 2, twist_1 / 2, drift_1 / 2)


@kernel
def sweep(h: Array, plane: Plane, spread: float, pull: float, twist: float, drift: float) -> None:
    """One unit of time of dh/dt = spread h'' + (drift - pull z - twist w) h' down each column.

    z is the row's node and w the column's.
    """
    nodes, columns = plane.grid.nodes, plane.grid.columns
    for j in range(0, len(nodes), WIDTH):
        diffuse(h, j, nodes, spread, pull, drift - twist * load(columns, NODE, j), plane.work)
