"""Paths of the factors, for what the control variate leaves: the convexity of exp(-integral N).

Steps are exact joint Ornstein-Uhlenbeck moves. Sobol points set the principal components of
the driving noise over a few stretches of time, and a Brownian bridge fills each stretch in.
"""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np

from engines.ctd.mc.draws import BATCH, LANES, Bits, fill_random, fill_sobol, mix, quantiles
from engines.ctd.mc.tilt import Moments, Tilt, roots_of
from engines.model import GaussianRates
from engines.numerics import Array, Indices, Singles, kernel

SOBOL_DIMENSIONS = 96
_MOST_STRETCHES = 32

# Rows of the lanes' state. J is the integral of N, less its rough mean, on a path and on its
# mirror image; Z is the same with the sign of every other step turned.
_J, _J_MIRROR, _Z, _Z_MIRROR, _HIGHEST, _HIGHEST_MIRROR, _LINEAR, _AHEAD = range(8)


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
        noise = roots_of(rates.covariance(moments.steps.gaps))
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
        sums = _simulate(
            steps.widths, steps.gaps, self.moments.kept, self.noise, tilt.odds,
            tilt.levels - centres[:, None], tilt.ahead, self.stretches, self.components, first,
            bits, pairs, key, quantiles(),
        )  # fmt: skip
        weight, excess, square, j, z, z_square = sums[first:].T / (2 * pairs)
        convexity = np.log1p(np.maximum(excess / weight, 1e-7 - 1)) + j
        return np.array([convexity, 0.5 * (z_square - z * z), (weight + excess) ** 2 / square])


@kernel
def _simulate(
    widths: Array, gaps: Array, kept: Array, noise: Singles, odds: Array, levels: Array,
    ahead: Array, stretches: Indices, components: Singles, first: int, bits: Bits, pairs: int,
    key: int, table: Singles,
) -> Array:  # fmt: skip
    steps, n, rank = noise.shape
    sums = np.zeros((steps, 6))
    leading = np.empty((len(components) * rank, LANES), np.float32)
    owed, shocks = np.empty((rank, LANES), np.float32), np.empty((rank, LANES), np.float32)
    x, state = np.empty((n, LANES), np.float32), np.empty((8, LANES), np.float32)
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
                _advance(x, state, shocks, k, widths[k], kept, noise, odds, levels, ahead)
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
def _advance(
    x: Singles, state: Singles, shocks: Singles, k: int, width: float, kept: Array,
    noise: Singles, odds: Array, levels: Array, ahead: Array,
) -> None:  # fmt: skip
    for lane in range(LANES):
        state[_HIGHEST, lane] = state[_HIGHEST_MIRROR, lane] = -1e30
        state[_LINEAR, lane] = state[_AHEAD, lane] = 0.0
    for i in range(len(x)):
        lost, loading = np.float32(1 - kept[k, i]), noise[k, i, 0]
        for lane in range(LANES):
            x[i, lane] += loading * shocks[0, lane] - lost * x[i, lane]
        for c in range(1, min(i + 1, len(shocks))):
            loading = noise[k, i, c]
            for lane in range(LANES):
                x[i, lane] += loading * shocks[c, lane]
        level, chance = np.float32(levels[k, i]), np.float32(odds[k, i])
        future = np.float32(ahead[k, i])
        for lane in range(LANES):
            value = x[i, lane]
            state[_HIGHEST, lane] = max(state[_HIGHEST, lane], level + value)
            state[_HIGHEST_MIRROR, lane] = max(state[_HIGHEST_MIRROR, lane], level - value)
            state[_LINEAR, lane] += chance * value
            state[_AHEAD, lane] += future * value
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
