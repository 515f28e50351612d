"""A second pass, which carries the shape of the density besides its Gaussian.

The density is written as the Gaussian times a polynomial h in z. The quadratic part of M moves the
Gaussian, as in `march`. The rest, N, discounts h, which is projected back onto the polynomials over
antithetic points. So skew and kurtosis are carried exactly, with what they do to later maturities,
and only the part of N beyond the polynomials is left to the correction u.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from engines.ctd.fading import faded_integral
from engines.ctd.normals import whitened_sets
from engines.ctd.projection import hermite
from engines.ctd.projection.frames import cholesky, inverse_of_lower, product, turn
from engines.ctd.projection.hermite import (
    LANES,
    Basis,
    add_projection,
    condition,
    evaluate,
    recentre,
)
from engines.ctd.projection.march import Run
from engines.ctd.timeline import Steps
from engines.model import GaussianRates
from engines.numerics import Array, Mask, Singles, kernel
from engines.process import Process, advance

MOST_FACTORS = 8
# Before this many years the first pass's own correction is too small to be worth improving.
FIRST_TIME = 1.0

# Each factor gets this share of its variance a year as noise of its own, so that z has full rank.
_LEAST_NOISE = 1e-12
# High powers live in the tails, so the points' squared length is this much above a normal's.
_WIDENING = 2.0
# The shares of the odd and the even parts of R that lie beyond the polynomials, for a single kink.
_ODD_BEYOND, _EVEN_BEYOND = 0.11, 0.4
# The mean Hermite orders of N within the polynomials and beyond them.
_ORDER_WITHIN, _ORDER_BEYOND = 3.8, 10.5

# Rows of the lanes' work. The even and odd parts of h; M's quadratic part; one rate; M at z and -z.
_EVEN, _ODD, _BENT, _RATE, _UP, _DOWN = range(6)


class Shape(NamedTuple):
    """What comes off the Gaussian's own forward rate on each step, in place of sqrt(R) u.

    Attributes:
        within: For the part of N within the polynomials.
        beyond: For the rest of N, by the correction u.
        sound: Whether h is still near enough to 1 to mean anything.
    """

    within: Array
    beyond: Array
    sound: Mask


class _Guide(NamedTuple):
    """The steps, and what the first pass found on each.

    Attributes:
        forwards: The Gaussian's own forward rate.
        slopes: M's mean slope in each x.
        curvatures: Its mean second derivatives.
        own: N acts on itself within a step as if for this many years.
    """

    widths: Array
    times: Array
    gaps: Array
    means: Array
    forwards: Array
    slopes: Array
    curvatures: Array
    own: Array


def count_factors(rates: GaussianRates) -> int:
    return int(np.count_nonzero(rates.volatility**2))


def cost_of_step(rates: GaussianRates, points: int) -> float:
    """Estimated core-seconds."""
    size = count_factors(rates)
    products = math.comb(size + hermite.DEGREE, size)
    return 4e-6 + 8e-10 * products * size**2 + 1.6e-10 * points * (products + 12 * len(rates.names))


def along(rates: GaussianRates, steps: Steps, run: Run, points: int) -> Shape:
    """`run` is the first pass over the same steps, with its record."""
    (moving,) = np.nonzero(rates.volatility**2)
    kappa, starts, diffusions = rates.process
    least = _LEAST_NOISE * np.diag(rates.volatility[moving] ** 2)
    noise = np.ascontiguousarray(diffusions[:, moving[:, None], moving] + least)
    process, loadings = Process(kappa[moving], starts, noise), rates.rows.take(moving, axis=1)

    far = np.sqrt(_ODD_BEYOND * run.rest**2 + (_EVEN_BEYOND - _ODD_BEYOND) * run.even_rest**2)
    lasting = np.clip(_ORDER_WITHIN * run.speeds * steps.widths, 1e-4, 500)
    own = (1 - (far / np.maximum(run.rest, 1e-150)) ** 2) * (1 / lasting - 1 / np.expm1(lasting))
    guide = _Guide(
        widths=steps.widths,
        times=steps.times,
        gaps=steps.gaps,
        means=steps.means,
        forwards=run.forwards + run.corrections,
        slopes=run.odds.take(moving, axis=1),
        curvatures=run.norms[:, None, None] * run.curvatures.take(moving, 1).take(moving, 2),
        own=own * steps.widths,
    )
    basis, blocks = hermite.basis_of(len(moving)), _blocks(len(moving))
    within, reached = _march(guide, process, loadings, basis, blocks, points // LANES)
    beyond = far * faded_integral(far, _ORDER_BEYOND * run.speeds, steps.widths)
    beyond = np.where(steps.times < FIRST_TIME, run.corrections, beyond)
    return Shape(within, beyond, np.arange(len(within)) < reached)


@lru_cache(maxsize=MOST_FACTORS)
def _blocks(size: int) -> tuple[Singles, Singles]:
    """Blocks of wide points, and the weights that make them standard normal."""
    normals, variance = whitened_sets(LANES)[:, :size], 1 + _WIDENING / size
    weights = variance ** (size / 2) * np.exp(-0.5 * (variance - 1) * (normals**2).sum(axis=1))
    points = np.ascontiguousarray(normals * math.sqrt(variance), np.float32)
    return points, (weights / LANES).astype(np.float32)


@kernel
def _march(
    guide: _Guide,
    process: Process,
    loadings: Array,
    basis: Basis,
    blocks: tuple[Singles, Singles],
    count: int,
) -> tuple[Array, int]:
    """`Shape.within` from `count` blocks of points a step, and the steps that are sound."""
    size, products = loadings.shape[1], len(basis.norms)
    within, h, change = np.zeros(len(guide.widths)), np.zeros(products), np.zeros(products)
    rows, work = np.empty((products, LANES), np.float32), np.empty((6, LANES), np.float32)
    m, kept = np.zeros(size), np.empty((2, size))
    s: Array = np.zeros((size, size))
    with_z: Array = np.zeros((size, size))  # Cov(x, the last step's z)
    h[0], quadratics = 1.0, (size + 1) * (size + 2) // 2
    for k in range(len(within)):
        width, sampled = guide.widths[k], guide.times[k] >= FIRST_TIME
        advance(process, s, guide.times[k - 1] if k else 0.0, guide.gaps[k], kept)
        for a in range(size):
            m[a] *= kept[0, a]
            for c in range(size):
                with_z[a, c] *= kept[0, a]
        root = cholesky(s)
        if sampled:
            condition(basis, h, turn(root, with_z).T)

        g = product(guide.slopes[k : k + 1], root)
        bends = product(root.T, product(guide.curvatures[k], root))
        stiffness = np.empty((size, size))
        for c in range(size):
            for e in range(size):
                stiffness[c, e] = (c == e) + width * bends[c, e]
        shrink = inverse_of_lower(cholesky(stiffness))
        variance = product(shrink.T, shrink)
        mean = product(g, variance)[0]
        level = guide.forwards[k]  # E[M], once the convexity is added back
        for c in range(size):
            level += (
                0.5 * (width * g[0, c] * mean[c] + bends[c, c]) + math.log(shrink[c, c]) / width
            )
            mean[c] *= -width

        if sampled:
            levels, loaded = np.empty(len(loadings)), product(loadings, root)
            for i in range(len(loadings)):
                levels[i] = guide.means[k, i] - level
                for a in range(size):
                    levels[i] += loadings[i, a] * m[a]
                    loaded[i, a] -= g[0, a]
            change[:] = 0.0
            for block in range(k * count, (k + 1) * count):
                chosen = block % len(blocks[0])
                evaluate(basis, h, blocks[0][chosen], rows, work)
                _sample_rest(basis, levels, loaded, bends, rows, work)
                _weigh(work, blocks[1][chosen], guide.own[k])
                add_projection(basis, rows, work, change)
                # N alone has no quadratic part, so what the points find of one is their noise.
                add_projection(basis, rows, work[_RATE:], change[:quadratics])
            for place in range(products):
                h[place] -= width * change[place] / count
            recentre(basis, h, mean, variance)
            if not 0.5 < h[0] < 2:
                return within, k
            within[k], scale = math.log(h[0]) / width, 1 / h[0]
            for place in range(products):
                h[place] *= scale

        with_z = product(root, variance)
        s = product(with_z, root.T)
        for a in range(size):
            for c in range(size):
                m[a] += root[a, c] * mean[c]
    return within, len(within)


@kernel
def _sample_rest(
    basis: Basis, levels: Array, loaded: Array, bends: Array, rows: Singles, work: Singles
) -> None:
    """Fill in M less its linear part at z and at -z, and its quadratic part."""
    size = len(bends)
    for lane in range(LANES):
        work[_BENT, lane], work[_UP, lane], work[_DOWN, lane] = 0.0, -1e30, -1e30
    for i in range(size):
        for j in range(i + 1):
            place, weight = basis.raised[i + 1, j], np.float32(bends[i, j] / (1 + (i == j)))
            for lane in range(LANES):
                work[_BENT, lane] += weight * rows[place, lane]
    for i in range(len(levels)):
        work[_RATE] = 0.0
        for c in range(size):
            loading = np.float32(loaded[i, c])
            for lane in range(LANES):
                work[_RATE, lane] += loading * rows[c + 1, lane]
        level = np.float32(levels[i])
        for lane in range(LANES):
            work[_UP, lane] = max(work[_UP, lane], level + work[_RATE, lane])
            work[_DOWN, lane] = max(work[_DOWN, lane], level - work[_RATE, lane])


@kernel
def _weigh(work: Singles, weights: Singles, own: float) -> None:
    """Times the weights: put the even and odd parts of h (N - own N^2) in place of those of h,
    and those of -N in the two rows from _RATE."""
    years, one = np.float32(own), np.float32(1.0)
    for lane in range(LANES):
        up, down = work[_UP, lane] - work[_BENT, lane], work[_DOWN, lane] - work[_BENT, lane]
        half = np.float32(0.5) * weights[lane]
        work[_RATE, lane], work[_UP, lane] = -half * (up + down), half * (down - up)
        up *= (one - years * up) * (work[_EVEN, lane] + work[_ODD, lane])
        down *= (one - years * down) * (work[_EVEN, lane] - work[_ODD, lane])
        work[_EVEN, lane], work[_ODD, lane] = half * (up + down), half * (up - down)
