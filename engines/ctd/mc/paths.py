"""Paths of the factors, for what the control variate leaves: the convexity of exp(-integral N).

Steps are exact joint Ornstein-Uhlenbeck moves. A path's outline is the driving noise over each of
a few stretches of time, and a Brownian bridge fills each stretch in. Sobol points set the outline
along its leading axes, and all else is pseudo-random.

Much of the noise that Sobol points leave is a product of a few leading coordinates and a small
move in the rest. So a long run takes each block of paths twice, the second time with those
coordinates reflected. With their antithetic partners, the four paths cancel all that is odd in
either group.
"""

import math
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple, Self

import numpy as np

from engines.ctd.mc import axes
from engines.ctd.mc.draws import LANES, Draws, fill_sobol, mix, random_normals, rows_of_lanes
from engines.ctd.mc.tilt import Moments, Tilt, roots_of
from engines.lanes import SINGLES, filled, larger, load, store, total
from engines.model import GaussianRates
from engines.numerics import Array, Indices, Singles, inlined, kernel
from engines.process import innovations

SOBOL_DIMENSIONS = 32
# An outline has about this many normals, within these numbers of stretches.
_OUTLINE = 128
_FEWEST_STRETCHES, _MOST_STRETCHES = 8, 32
# So many coordinates are reflected, in a run of at least so many blocks. A shorter run gains more
# from twice the Sobol points.
_REFLECTED, _FEWEST_TO_REFLECT = 12, 32

# Rows of the lanes' state. J is the integral of N, less its rough mean, on a path and on its
# mirror image; Z is the same with the sign of every other step turned.
_J, _J_MIRROR, _Z, _Z_MIRROR = range(4)


class Outline(NamedTuple):
    """The first step of each stretch, and then the number of steps; and the Sobol coordinates'
    orthonormal axes, shape (stretches, Brownian motions, coordinates)."""

    stretches: Indices
    axes: Singles


class _Walk(NamedTuple):
    """A row for each step; see `Moments` and `Tilt`. `lost` is the share not kept."""

    widths: Singles
    gaps: Array
    lost: Singles
    noise: Singles
    slopes: Singles
    levels: Singles
    ahead: Singles


class _Loadings(NamedTuple):
    """Those that are not 0. Rate i has the entries from `starts[i]` up to `starts[i + 1]`."""

    starts: Indices
    factors: Indices
    values: Singles

    @classmethod
    def of(cls, matrix: Array) -> Self:
        rates, factors = np.nonzero(matrix)
        starts = rates.searchsorted(np.arange(len(matrix) + 1))
        return cls(starts, factors.copy(), _singles(matrix[rates, factors]))


def outline_size(rank: int) -> int:
    """The most normals in an outline, if `rank` Brownian motions drive the path."""
    return rank * min(max(_OUTLINE // rank, _FEWEST_STRETCHES), _MOST_STRETCHES)


@dataclass(frozen=True, eq=False)
class Simulator:
    """What every path up to one horizon shares.

    Attributes:
        noise: A root of each step's shock to the factors, shape (steps, factors, rank).
    """

    moments: Moments
    tilt: Tilt
    noise: Singles
    outline: Outline

    @classmethod
    def of(
        cls, rates: GaussianRates, moments: Moments, tilt: Tilt, outline: Outline | None = None
    ) -> Self:
        """Bumped rates are given their template's `outline`, so that the noise cancels."""
        noise = roots_of(innovations(rates.process, moments.steps.times))
        stretches, directions = outline or _outline(moments, tilt, noise)
        added = max(noise.shape[2] - directions.shape[1], 0)
        directions = np.pad(directions, ((0, 0), (0, added), (0, 0)))
        return cls(moments, tilt, noise, Outline(stretches, _singles(directions)))

    def convexity(self, centres: Array, first: int, draws: Draws, blocks: int, key: int) -> Array:
        """Three rows, from step `first` on.

        They are ln E[exp(-J)] + E[J]; what steps twice as long would add to that; and the
        effective share of the paths, which collapses if a few of them carry all the weight.

        Args:
            centres: E[N] on each step, roughly. It cancels, and only keeps J small.
        """
        steps, tilt = self.moments.steps, self.tilt
        walk = _Walk(
            widths=_singles(steps.widths),
            gaps=steps.gaps,
            lost=_singles(1 - self.moments.kept),
            noise=self.noise,
            slopes=_singles(tilt.slopes),
            levels=_singles(tilt.levels - centres[:, None]),
            ahead=_singles(tilt.ahead),
        )
        loadings = _Loadings.of(self.moments.loadings)
        sums = _simulate(walk, loadings, self.outline, first, draws, blocks, key)
        weight, excess, square, j, z, z_square = sums[first:].T / (2 * LANES * blocks)
        convexity = np.log1p(np.maximum(excess / weight, 1e-7 - 1)) + j
        return np.array([convexity, 0.5 * (z_square - z * z), (weight + excess) ** 2 / square])


def _singles(values: Array) -> Singles:
    return np.ascontiguousarray(values, dtype=np.float32)


def _outline(moments: Moments, tilt: Tilt, noise: Singles) -> Outline:
    times, rank = moments.steps.times, noise.shape[2]
    clock, wanted = times + 2 * np.sqrt(times), outline_size(rank) // rank
    starts = np.unique(clock.searchsorted(np.arange(wanted) * clock[-1] / wanted))
    stretches = np.append(starts, len(clock))
    leading = axes.of_paths(moments, tilt, _responses(moments, noise, stretches))
    return Outline(
        stretches, _singles(leading[:, :SOBOL_DIMENSIONS]).reshape(len(starts), rank, -1)
    )


def _responses(moments: Moments, noise: Singles, stretches: Indices) -> Array:
    """How the factors at every `axes.stride` move with each normal of the outline."""
    (steps, size, rank), gaps, every = noise.shape, moments.steps.gaps, axes.stride(moments)
    responses = np.empty((math.ceil(steps / every), size, (len(stretches) - 1) * rank))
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
    walk: _Walk, loadings: _Loadings, outline: Outline, first: int, draws: Draws, blocks: int,
    key: int,
) -> Array:  # fmt: skip
    (steps, size, rank), gaps, (stretches, directions) = walk.noise.shape, walk.gaps, outline
    count, motions, coordinates = directions.shape
    sums, pool = np.zeros((steps, 6)), draws.pool
    leading, owed = rows_of_lanes(coordinates, LANES), rows_of_lanes(count * motions, SINGLES)
    shocks, x = rows_of_lanes(rank, SINGLES), rows_of_lanes(size, SINGLES)
    state = rows_of_lanes(4, SINGLES)
    uses = 2 if blocks >= _FEWEST_TO_REFLECT else 1
    for done in range(0, blocks * LANES, SINGLES):
        block, use, lane = done // LANES // uses, done // LANES % uses, done % LANES
        if lane == 0:
            fill_sobol(leading, draws, block, mix(key, 0))
            for row in range(use * min(_REFLECTED, coordinates)):
                for start in range(0, LANES, SINGLES):
                    store(leading, (row, start), 0 - load(leading, (row, start)))
        detail = mix(key, block * LANES + lane + 1)
        _draw_outline(owed, directions, leading, lane, pool, mix(detail, steps))
        x[:] = 0.0
        state[:] = 0.0
        for stretch in range(count):
            remaining = 0.0
            for k in range(stretches[stretch], stretches[stretch + 1]):
                remaining += gaps[k]
            for k in range(stretches[stretch], stretches[stretch + 1]):
                share = gaps[k] / max(remaining, gaps[k])
                _bridge(shocks, owed, stretch * motions, share, pool, mix(detail, k))
                remaining -= gaps[k]
                linear, ahead = _advance(walk, k, x, shocks)
                _accrue(walk, loadings, k, x, linear, state)
                if k >= first:
                    _tally(state, ahead, sums, k)
    return sums


@kernel
def _draw_outline(
    normals: Array, directions: Singles, leading: Array, lane: int, pool: Singles, key: int
) -> None:
    """Fill `normals` at random, and then move them along each axis to its `leading` coordinate."""
    count, motions, coordinates = directions.shape
    axis = directions.reshape(count * motions, coordinates)
    for row in range(len(axis)):
        store(normals, (row, 0), random_normals(pool, mix(key, row // motions), row % motions))
    for j in range(coordinates):
        move = load(leading, (j, lane))
        for row in range(len(axis)):
            move = move - axis[row, j] * load(normals, (row, 0))
        store(leading, (j, lane), move)
    for row in range(len(axis)):
        normal = load(normals, (row, 0))
        for j in range(coordinates):
            normal = normal + axis[row, j] * load(leading, (j, lane))
        store(normals, (row, 0), normal)


@inlined
def _bridge(shocks: Array, owed: Array, row: int, share: float, pool: Singles, key: int) -> None:
    """Draw the unit shocks of a step that has `share` of the time left in its stretch.

    From `row` on, `owed` has the Brownian moves over that time, in their own deviations.
    """
    pull, free = math.sqrt(share), math.sqrt(1 - share)
    for c in range(len(shocks)):
        move, normal = load(owed, (row + c, 0)), random_normals(pool, key, c)
        store(shocks, (c, 0), pull * move + free * normal)
        store(owed, (row + c, 0), free * move - pull * normal)


@inlined
def _advance(walk: _Walk, k: int, x: Array, shocks: Array) -> tuple[Array, Array]:
    """Move the factors to step `k`. Returns the rate's linear part, and the log of the weight."""
    linear = ahead = filled(np.float32(0.0))
    for a in range(len(x)):
        factor = load(x, (a, 0))
        factor = factor - walk.lost[k, a] * factor
        for c in range(min(a + 1, len(shocks))):
            factor = factor + walk.noise[k, a, c] * load(shocks, (c, 0))
        store(x, (a, 0), factor)
        linear, ahead = linear + walk.slopes[k, a] * factor, ahead + walk.ahead[k, a] * factor
    return linear, ahead


@inlined
def _accrue(
    walk: _Walk, loadings: _Loadings, k: int, x: Array, linear: Array, state: Array
) -> None:
    """Add step `k` of the option to J and Z."""
    highest = mirrored = filled(np.float32(-1e30))
    for i in range(len(loadings.starts) - 1):
        move = filled(np.float32(0.0))
        for entry in range(loadings.starts[i], loadings.starts[i + 1]):
            move = move + loadings.values[entry] * load(x, (loadings.factors[entry], 0))
        highest = larger(highest, walk.levels[k, i] + move)
        mirrored = larger(mirrored, walk.levels[k, i] - move)
    option, mirrored = walk.widths[k] * (highest - linear), walk.widths[k] * (mirrored + linear)
    sign = 1 if k % 2 else -1
    store(state, (_J, 0), load(state, (_J, 0)) + option)
    store(state, (_J_MIRROR, 0), load(state, (_J_MIRROR, 0)) + mirrored)
    store(state, (_Z, 0), load(state, (_Z, 0)) + sign * option)
    store(state, (_Z_MIRROR, 0), load(state, (_Z_MIRROR, 0)) + sign * mirrored)


@inlined
def _tally(state: Array, ahead: Array, sums: Array, k: int) -> None:
    """Add up w, w (exp(-J) - 1), (w exp(-J))^2, J, Z and Z^2, where w is the path's weight."""
    j, j_mirror = load(state, (_J, 0)), load(state, (_J_MIRROR, 0))
    z, z_mirror = load(state, (_Z, 0)), load(state, (_Z_MIRROR, 0))
    weight, mirrored = 1 + _expm1(ahead), 1 + _expm1(0 - ahead)
    gain, mirrored_gain = weight * _expm1(0 - j), mirrored * _expm1(0 - j_mirror)
    value, mirrored_value = weight + gain, mirrored + mirrored_gain
    sums[k, 0] += total(weight + mirrored)
    sums[k, 1] += total(gain + mirrored_gain)
    sums[k, 2] += total(value * value + mirrored_value * mirrored_value)
    sums[k, 3] += total(j + j_mirror)
    sums[k, 4] += total(z + z_mirror)
    sums[k, 5] += total(z * z + z_mirror * z_mirror)


@inlined
def _expm1(x: Array) -> Array:
    """exp(x) - 1 in each lane, with x held within 16: a series for x / 32, squared five times."""
    least = filled(np.float32(-16.0))
    y = larger(0 - larger(x, least), least) * (-1 / 32)
    value: Array = y + y * y * (1 / 2 + y * (1 / 6 + y * (1 / 24 + y * (1 / 120))))
    for _ in range(5):
        value = value * (value + 2)
    return value
