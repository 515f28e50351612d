"""Paths of the factors, for what the control variate leaves: the convexity of exp(-integral N).

Steps are exact joint Ornstein-Uhlenbeck moves. Sobol points set a path's outline, which is the
driving noise over each of a few stretches of time, and a Brownian bridge fills each stretch in.
"""

import math
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple, Self

import numpy as np

from engines.ctd.mc import axes
from engines.ctd.mc.draws import LANES, Draws, add_product, fill_sobol, mix, place_in_pool
from engines.ctd.mc.tilt import Moments, Tilt, roots_of
from engines.model import GaussianRates
from engines.numerics import Array, Indices, Singles, kernel
from engines.process import innovations

# An outline has about this many normals, within these numbers of stretches.
_OUTLINE = 96
_FEWEST_STRETCHES, _MOST_STRETCHES = 8, 32
# The outline's axes are found from at most this many of the steps.
_AXES_STEPS = 256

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


def outline_size(rank: int) -> int:
    """The most Sobol coordinates that a path takes, if `rank` Brownian motions drive it."""
    return rank * min(max(_OUTLINE // rank, _FEWEST_STRETCHES), _MOST_STRETCHES)


@dataclass(frozen=True, eq=False)
class Simulator:
    """What every path up to one horizon shares.

    Attributes:
        noise: A root of each step's shock to the factors, shape (steps, factors, rank).
        stretches: The first step of each, and the number of steps.
        outline: From Sobol coordinates to each stretch's normals, shape (stretches, rank, all).
    """

    moments: Moments
    tilt: Tilt
    noise: Singles
    stretches: Indices
    outline: Singles

    @classmethod
    def of(
        cls, rates: GaussianRates, moments: Moments, tilt: Tilt, template: Self | None = None
    ) -> Self:
        """With a `template`, the paths are driven as its are, so that a bump's noise cancels."""
        times = moments.steps.times
        noise = roots_of(innovations(rates.process, times))
        rank = noise.shape[2]
        if template is not None:
            count, known, size = template.outline.shape
            # Any further Brownian motions take the coordinates after the template's.
            extra = max(rank - known, 0)
            outline = np.zeros((count, known + extra, size + count * extra), dtype=np.float32)
            outline[:, :known, :size] = template.outline
            outline[:, known:, size:] = np.eye(count * extra).reshape(count, extra, count * extra)
            return cls(moments, tilt, noise, template.stretches, outline[:, :rank].copy())
        clock, wanted = times + 2 * np.sqrt(times), outline_size(rank) // rank
        starts = np.unique(clock.searchsorted(np.arange(wanted) * clock[-1] / wanted))
        stretches = np.append(starts, len(clock))
        every = math.ceil(len(times) / _AXES_STEPS)
        responses = _responses(moments, noise, stretches, every)
        rotation = axes.of_paths(moments, tilt, responses, slice(None, None, every))
        outline = np.ascontiguousarray(rotation, dtype=np.float32).reshape(len(starts), rank, -1)
        return cls(moments, tilt, noise, stretches, outline)

    def convexity(self, centres: Array, first: int, draws: Draws, blocks: int, key: int) -> Array:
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
        sums = _simulate(walk, self.stretches, self.outline, first, draws, blocks, key)
        weight, excess, square, j, z, z_square = sums[first:].T / (2 * LANES * blocks)
        convexity = np.log1p(np.maximum(excess / weight, 1e-7 - 1)) + j
        return np.array([convexity, 0.5 * (z_square - z * z), (weight + excess) ** 2 / square])


def _responses(moments: Moments, noise: Singles, stretches: Indices, every: int) -> Singles:
    """How the factors on one step in `every` move with each normal of the outline."""
    (steps, size, rank), gaps = noise.shape, moments.steps.gaps
    responses = np.empty((math.ceil(steps / every), size, (len(stretches) - 1) * rank), np.float32)
    latest = np.zeros(responses.shape[1:])
    for stretch, (start, end) in enumerate(pairwise(stretches.tolist())):
        shocks = noise[start:end] * np.sqrt(gaps[start:end] / gaps[start:end].sum())[:, None, None]
        own = latest[:, stretch * rank : (stretch + 1) * rank]
        for k, shock in enumerate(shocks, start):
            latest *= moments.kept[k, :, None]
            own += shock
            if k % every == 0:
                responses[k // every] = latest
    return responses


@kernel
def _simulate(
    walk: _Walk, stretches: Indices, outline: Singles, first: int, draws: Draws, blocks: int,
    key: int,
) -> Array:  # fmt: skip
    (steps, n, rank), gaps = walk.noise.shape, walk.gaps
    sums = np.zeros((steps, 6))
    leading = np.empty((outline.shape[2], LANES), np.float32)
    owed, shocks = np.empty((rank, LANES), np.float32), np.empty((rank, LANES), np.float32)
    x, state = np.empty((n, LANES), np.float32), np.empty((9, LANES), np.float32)
    for block in range(blocks):
        fill_sobol(leading, draws, block, mix(key, 0))
        detail = mix(key, block + 1)
        x[:] = 0.0
        state[:] = 0.0
        for stretch in range(len(outline)):
            remaining = 0.0
            for k in range(stretches[stretch], stretches[stretch + 1]):
                remaining += gaps[k]
            owed[:] = 0.0
            add_product(owed, outline, stretch, leading)
            for k in range(stretches[stretch], stretches[stretch + 1]):
                _bridge(shocks, owed, gaps[k] / max(remaining, gaps[k]), mix(detail, k), draws.pool)
                remaining -= gaps[k]
                _advance(walk, k, x, state, shocks)
                if k >= first:
                    _tally(state, sums, k)
    return sums


@kernel
def _bridge(shocks: Singles, owed: Singles, share: float, key: int, pool: Singles) -> None:
    """Draw the unit shocks of a step that has `share` of the time left in its stretch.

    `owed` is the Brownian move over that time, in its own deviations, and is brought up to date.
    """
    pull, free = np.float32(math.sqrt(share)), np.float32(math.sqrt(1 - share))
    for c in range(len(shocks)):
        place = place_in_pool(key, c)
        for lane in range(LANES):
            move, normal = owed[c, lane], pool[np.uint64(place) + np.uint64(lane)]
            shocks[c, lane] = pull * move + free * normal
            owed[c, lane] = free * move - pull * normal


@kernel
def _advance(walk: _Walk, k: int, x: Singles, state: Singles, shocks: Singles) -> None:
    width, loadings = walk.widths[k], walk.loadings
    for lane in range(LANES):
        state[_HIGHEST, lane] = state[_HIGHEST_MIRROR, lane] = -1e30
        state[_LINEAR, lane] = state[_AHEAD, lane] = state[_RATE, lane] = 0.0
    for a in range(len(x)):
        lost = np.float32(1 - walk.kept[k, a])
        for lane in range(LANES):
            x[a, lane] -= lost * x[a, lane]
    add_product(x, walk.noise, k, shocks)
    for a in range(len(x)):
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
