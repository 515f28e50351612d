"""Two factors whose volatilities change by period, on a grid that turns.

No fixed coordinates keep such noise diagonal. But write the factors as L u, with u standard
normal. For one choice of the axes of u, the next step moves its two parts independently, each as
the one-factor solver does. So the grid is turned to those axes before every step.
"""

import math

import numpy as np

from engines.ctd.fd.columns import WIDTH, load, store
from engines.ctd.fd.diffusion import shift_drift, transpose
from engines.ctd.fd.factors import Factors
from engines.ctd.fd.grid import ACROSS, ALONG, LEVEL, aligned_zeros, average_maximum, discount
from engines.ctd.fd.plane import Plane, recentre, sweep
from engines.ctd.timeline import Steps
from engines.numerics import Array, kernel
from engines.process import innovations

# Noise this close to diagonal needs no turn, which for two equal variances could be of any angle.
_DIAGONAL = 1e-9


def run(factors: Factors, steps: Steps, nodes: Array) -> Array:
    """The time value's mean forward on each step, on a grid of `nodes` by `nodes`."""
    assert factors.by_period is not None
    kept = np.exp(-factors.mean_reversion * steps.gaps[:, None])
    frames = _frames(innovations(factors.by_period, steps.times), kept)
    plane = Plane.of(nodes, len(factors.loadings))
    return _march(steps.widths, steps.means, factors.loadings, kept, frames, plane)


@kernel
def _frames(noise: Array, kept: Array) -> tuple[Array, Array, Array]:
    """On each step: L; the angle turned through to reach it; and each axis's pull on leaving it."""
    steps = len(noise)
    roots, angles, pulls = np.zeros((steps, 2, 2)), np.zeros(steps), np.zeros((steps, 2))
    roots[0, 0, 0] = math.sqrt(noise[0, 0, 0])
    roots[0, 1, 0] = noise[0, 1, 0] / roots[0, 0, 0]
    roots[0, 1, 1] = math.sqrt(noise[0, 1, 1] - roots[0, 1, 0] ** 2)
    for k in range(steps - 1):
        # X is the next step's noise, in units of what is left of u by then.
        a, b = kept[k + 1, 0] * roots[k, 0, 0], kept[k + 1, 0] * roots[k, 0, 1]
        c, d = kept[k + 1, 1] * roots[k, 1, 0], kept[k + 1, 1] * roots[k, 1, 1]
        p, q, r = noise[k + 1, 0, 0], noise[k + 1, 0, 1], noise[k + 1, 1, 1]
        scale = 1 / (a * d - b * c) ** 2
        first = scale * (d * d * p - 2 * b * d * q + b * b * r)
        second = scale * (c * c * p - 2 * a * c * q + a * a * r)
        cross = scale * ((a * d + b * c) * q - c * d * p - a * b * r)

        sign = 1.0 if first >= second else -1.0
        if abs(cross) > _DIAGONAL * (first + second):
            angles[k] = 0.5 * math.atan2(2 * sign * cross, abs(first - second))
        larger = 0.5 * (first + second + math.hypot(first - second, 2 * cross))
        smaller = scale * (p * r - q * q) / larger  # the difference would cancel
        first, second = (larger, smaller) if sign > 0 else (smaller, larger)
        pulls[k, 0], pulls[k, 1] = 0.5 * math.log1p(first), 0.5 * math.log1p(second)

        cos, sin = math.cos(angles[k]), math.sin(angles[k])
        for i in range(2):
            left, right = roots[k, i, 0], roots[k, i, 1]
            roots[k, i, 0], roots[k, i, 1] = cos * left + sin * right, cos * right - sin * left
            for axis in range(2):
                roots[k + 1, i, axis] = (
                    kept[k + 1, i] * roots[k, i, axis] * math.exp(pulls[k, axis])
                )
    return roots, angles, pulls


@kernel
def _march(
    widths: Array,
    means: Array,
    loadings: Array,
    kept: Array,
    frames: tuple[Array, Array, Array],
    plane: Plane,
) -> Array:
    roots, angles, pulls = frames
    steps, n = means.shape
    grid, turned = plane.grid, plane.turned
    size, ratio, candidates = len(grid.nodes), grid.ratio, grid.candidates
    forwards, centre = np.empty(steps), np.zeros(2)
    sheared = aligned_zeros(len(ratio), len(ratio))
    shift_1 = shift_2 = 0.0
    for k in range(steps):
        if k:
            for i in range(2):
                centre[i] += roots[k - 1, i, 0] * shift_1 + roots[k - 1, i, 1] * shift_2
                centre[i] *= kept[k, i]
            pull_1, pull_2 = pulls[k - 1, 0], pulls[k - 1, 1]
            sweep(ratio, plane, pull_1, pull_1, 0.0, shift_drift(shift_1, pull_1))
            transpose(ratio, turned)
            sweep(turned, plane, pull_2, pull_2, 0.0, shift_drift(shift_2, pull_2))
            # Three shears make a turn.
            slant = -math.tan(0.5 * angles[k])
            _shear(turned, sheared, size, slant)
            transpose(sheared, ratio)
            _shear(ratio, sheared, size, math.sin(angles[k]))
            transpose(sheared, turned)
            _shear(turned, sheared, size, slant)
            transpose(sheared, ratio)
        for i in range(n):
            first, second = loadings[i, 0], loadings[i, 1]
            candidates[LEVEL, i] = means[k, i] + first * centre[0] + second * centre[1]
            candidates[ACROSS, i] = first * roots[k, 0, 0] + second * roots[k, 1, 0]
            candidates[ALONG, i] = first * roots[k, 0, 1] + second * roots[k, 1, 1]
        average_maximum(grid, size)
        forwards[k], mass, shift_1, shift_2 = discount(grid, size, widths[k])
        recentre(plane, 0.0, mass, shift_1, shift_2)
    return forwards


@kernel
def _shear(source: Array, target: Array, size: int, slant: float) -> None:
    """Read each row `slant` times its own node further along, by cubics.

    Past its ends a row keeps its last value.
    """
    for row in range(size):
        offset = slant * (row - size // 2)
        whole = math.floor(offset)
        t = offset - whole
        w_0, w_1 = -t * (t - 1) * (t - 2) / 6, (t + 1) * (t - 1) * (t - 2) / 2
        w_2, w_3 = -(t + 1) * t * (t - 2) / 2, (t + 1) * t * (t - 1) / 6
        first, last = max(1 - whole, 0), min(size - 2 - whole, size)
        if last - first < WIDTH:
            first = last = 0
        for start in range(first, last, WIDTH):
            j = min(start, last - WIDTH)
            at = j + whole
            near = w_1 * load(source, row, at) + w_2 * load(source, row, at + 1)
            far = w_0 * load(source, row, at - 1) + w_3 * load(source, row, at + 2)
            store(target, row, j, near + far)
        for rest in range(size - (last - first)):  # too near an end for cubics
            j = rest if rest < first else rest + last - first
            low, high = min(max(j + whole, 0), size - 1), min(max(j + whole + 1, 0), size - 1)
            target[row, j] = (1 - t) * source[row, low] + t * source[row, high]
