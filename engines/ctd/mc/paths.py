"""Paths of the factors, for what the control variate leaves: the convexity of exp(-integral N).

Steps are exact joint Ornstein-Uhlenbeck moves. Sobol points set the principal components of
the driving noise over a few stretches of time, and a Brownian bridge fills each stretch in.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from engines.ctd.mc.draws import BATCH, LANES, Bits, fill_random, fill_sobol, mix, quantiles
from engines.ctd.mc.tilt import Moments, Tilt, roots_of
from engines.model import GaussianRates
from engines.numerics import Array, Indices, Singles, kernel
from engines.process import innovations

SOBOL_DIMENSIONS = 96
_MOST_STRETCHES = 32

# Rows of the lanes' state. J is the integral of N, less its rough mean, on a path and on its
# mirror image; Z is the same with the sign of every other step turned.
_J, _J_MIRROR, _Z, _Z_MIRROR, _HIGHEST, _HIGHEST_MIRROR, _LINEAR, _AHEAD, _RATE = range(9)


class _Walk(NamedTuple):
    """A row for each step, but for `loadings`; see `Moments` and `Tilt`."""

    widths: Array
    gaps: Array
    kept: Array
    noise: Singles
    loadings: Array
    slopes: Array
    levels: Array
    ahead: Array


@dataclass(frozen=True, eq=False)
class Simulator:
    """What every path up to one horizon shares."""

    moments: Moments
    tilt: Tilt
    noise: Singles
    stretches: Indices
    components: Singles

    @classmethod
    def of(cls, rates: GaussianRates, moments: Moments, tilt: Tilt) -> Self:
        noise = roots_of(innovations(rates.process, moments.steps.times))
        clock = moments.steps.times + 2 * np.sqrt(moments.steps.times)
        wanted = min(_MOST_STRETCHES, SOBOL_DIMENSIONS // noise.shape[2])
        starts = np.unique(clock.searchsorted(np.arange(wanted) * clock[-1] / wanted))
        # The principal components of a random walk's steps are these cosines.
        half = np.arange(len(starts)) + 0.5
        components = math.sqrt(2 / len(half)) * np.cos(np.outer(half, half) * math.pi / len(half))
        stretches = np.append(starts, len(clock))
        return cls(moments, tilt, noise, stretches, components.astype(np.float32))

    def convexity(self, centres: Array, first: int, bits: Bits, pairs: int, key: int) -> Array:
        """Three rows, from step `first` on.

        They are ln E[exp(-J)] + E[J]; what steps twice as long would add to that; and the
        effective share of the paths, which collapses if a few of them carry all the weight.

        Args:
            centres: E[N] on each step, roughly. It cancels, and only keeps J small.
        """
        steps, tilt = self.moments.steps, self.tilt
        walk = _Walk(
            widths=steps.widths,
            gaps=steps.gaps,
            kept=self.moments.kept,
            noise=self.noise,
            loadings=self.moments.loadings,
            slopes=tilt.slopes,
            levels=tilt.levels - centres[:, None],
            ahead=tilt.ahead,
        )
        sums = _simulate(
            walk, self.stretches, self.components, first, bits, pairs, key, quantiles()
        )
        weight, excess, square, j, z, z_square = sums[first:].T / (2 * pairs)
        convexity = np.log1p(np.maximum(excess / weight, 1e-7 - 1)) + j
        return np.array([convexity, 0.5 * (z_square - z * z), (weight + excess) ** 2 / square])


@kernel
def _simulate(
    walk: _Walk, stretches: Indices, components: Singles, first: int, bits: Bits, pairs: int,
    key: int, table: Singles,
) -> Array:  # fmt: skip
    (steps, n, rank), gaps = walk.noise.shape, walk.gaps
    sums = np.zeros((steps, 6))
    leading = np.empty((len(components) * rank, LANES), np.float32)
    owed, shocks = np.empty((rank, LANES), np.float32), np.empty((rank, LANES), np.float32)
    x, state = np.empty((n, LANES), np.float32), np.empty((9, LANES), np.float32)
    for done in range(0, pairs, LANES):
        fill_sobol(leading, len(leading), bits, done % BATCH, mix(key, 2 * (done // BATCH)), table)
        detail = mix(key, done + 1)
        x[:] = 0.0
        state[:] = 0.0
        for stretch in range(len(components)):
            remaining = 0.0
            for k in range(stretches[stretch], stretches[stretch + 1]):
                remaining += gaps[k]
            owed[:] = 0.0
            for row in range(len(leading)):
                loading = np.float32(math.sqrt(remaining) * components[stretch, row // rank])
                c = row % rank
                for lane in range(LANES):
                    owed[c, lane] += loading * leading[row, lane]
            for k in range(stretches[stretch], stretches[stretch + 1]):
                _bridge(shocks, owed, gaps[k], max(remaining, gaps[k]), mix(detail, k), table)
                remaining -= gaps[k]
                _advance(walk, k, x, state, shocks)
                if k >= first:
                    _tally(state, sums, k)
    return sums


@kernel
def _bridge(
    shocks: Singles, owed: Singles, gap: float, remaining: float, key: int, table: Singles
) -> None:
    """Draw a step's unit shocks, given the Brownian move still `owed` over `remaining` years."""
    scale, pull = np.float32(math.sqrt(gap)), np.float32(math.sqrt(gap) / remaining)
    free = np.float32(math.sqrt(max(1 - gap / remaining, 0.0)))
    for c in range(len(shocks)):
        fill_random(shocks[c], mix(key, c), table)
        for lane in range(LANES):
            shocks[c, lane] = pull * owed[c, lane] + free * shocks[c, lane]
            owed[c, lane] -= scale * shocks[c, lane]


@kernel
def _advance(walk: _Walk, k: int, x: Singles, state: Singles, shocks: Singles) -> None:
    width, noise, loadings = walk.widths[k], walk.noise, walk.loadings
    for lane in range(LANES):
        state[_HIGHEST, lane] = state[_HIGHEST_MIRROR, lane] = -1e30
        state[_LINEAR, lane] = state[_AHEAD, lane] = state[_RATE, lane] = 0.0
    for a in range(len(x)):
        lost, loading = np.float32(1 - walk.kept[k, a]), noise[k, a, 0]
        for lane in range(LANES):
            x[a, lane] += loading * shocks[0, lane] - lost * x[a, lane]
        for c in range(1, min(a + 1, len(shocks))):
            loading = noise[k, a, c]
            if loading != 0:
                for lane in range(LANES):
                    x[a, lane] += loading * shocks[c, lane]
        slope, future = np.float32(walk.slopes[k, a]), np.float32(walk.ahead[k, a])
        for lane in range(LANES):
            state[_LINEAR, lane] += slope * x[a, lane]
            state[_AHEAD, lane] += future * x[a, lane]
    for i in range(len(loadings)):
        # A rate's last factor is added as the rate is compared, so most rates take one pass.
        last, loading = 0, np.float32(0.0)
        for a in range(len(x)):
            if loadings[i, a] != 0:
                if loading != 0:
                    for lane in range(LANES):
                        state[_RATE, lane] += loading * x[last, lane]
                last, loading = a, np.float32(loadings[i, a])
        level = np.float32(walk.levels[k, i])
        for lane in range(LANES):
            value = state[_RATE, lane] + loading * x[last, lane]
            state[_HIGHEST, lane] = max(state[_HIGHEST, lane], level + value)
            state[_HIGHEST_MIRROR, lane] = max(state[_HIGHEST_MIRROR, lane], level - value)
            state[_RATE, lane] = 0.0
    weight, turned = np.float32(width), np.float32(width if k % 2 else -width)
    for lane in range(LANES):
        option = state[_HIGHEST, lane] - state[_LINEAR, lane]
        mirrored = state[_HIGHEST_MIRROR, lane] + state[_LINEAR, lane]
        state[_J, lane] += weight * option
        state[_J_MIRROR, lane] += weight * mirrored
        state[_Z, lane] += turned * option
        state[_Z_MIRROR, lane] += turned * mirrored


@kernel
def _tally(state: Singles, sums: Array, k: int) -> None:
    """Add up w, w (exp(-J) - 1), (w exp(-J))^2, J, Z and Z^2, where w is the path's weight."""
    one = np.float32(1.0)
    weights = excess = squares = j = z = z_squares = np.float32(0.0)
    for lane in range(LANES):
        weight = one + _expm1(state[_AHEAD, lane])
        mirrored = one / max(weight, np.float32(1e-7))
        gain = weight * _expm1(-state[_J, lane])
        mirrored_gain = mirrored * _expm1(-state[_J_MIRROR, lane])
        weights += weight + mirrored
        excess += gain + mirrored_gain
        squares += (weight + gain) ** 2 + (mirrored + mirrored_gain) ** 2
        j += state[_J, lane] + state[_J_MIRROR, lane]
        z += state[_Z, lane] + state[_Z_MIRROR, lane]
        z_squares += state[_Z, lane] ** 2 + state[_Z_MIRROR, lane] ** 2
    sums[k, 0] += weights
    sums[k, 1] += excess
    sums[k, 2] += squares
    sums[k, 3] += j
    sums[k, 4] += z
    sums[k, 5] += z_squares


@kernel
def _expm1(x: np.float32) -> np.float32:
    """exp(x) - 1, with x held within 16, as a polynomial so that loops over it vectorise."""
    y = min(max(x, np.float32(-16.0)), np.float32(16.0)) * np.float32(1 / 32)
    series = np.float32(1 / 24) + y * np.float32(1 / 120)
    value = y + y * y * (np.float32(1 / 2) + y * (np.float32(1 / 6) + y * series))
    for _ in range(5):
        value *= value + np.float32(2.0)
    return value
