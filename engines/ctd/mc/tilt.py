"""Importance sampling: take the linear part of the highest rate into the measure.

Write M = odds . r + N, where `odds` are the chances that each collateral leads and N >= 0.
The first term is Gaussian, so its discounting is known, and all it does to the factors is to
shift their means. Only N is left to simulate, and N is 0 while one collateral leads.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from engines.ctd.normals import whitened_sets
from engines.ctd.timeline import Steps
from engines.model import GaussianRates
from engines.numerics import Array, Indices, Singles, kernel, semidefinite_root

_PILOT_POINTS = 256
_MOST_ROUNDS = 60


@dataclass(frozen=True, eq=False)
class Moments:
    """The factors on each step.

    Attributes:
        covariance: Theirs, shape (steps, factors, factors).
        roots: A root of the rates' covariance, shape (steps, rates, rank).
        kept: The share of each factor that is kept from the step before.
    """

    steps: Steps
    loadings: Array
    covariance: Array
    roots: Singles
    kept: Array

    @classmethod
    def of(cls, rates: GaussianRates, steps: Steps) -> Self:
        covariance, loadings = rates.covariance(steps.times), rates.rows
        kept = np.exp(-rates.mean_reversion * steps.gaps[:, None])
        return cls(steps, loadings, covariance, roots_of(loadings @ covariance @ loadings.T), kept)

    def first(self, count: int) -> "Moments":
        rows = self.covariance[:count], self.roots[:count], self.kept[:count]
        return Moments(self.steps.first(count), self.loadings, *rows)


@dataclass(frozen=True, eq=False)
class Tilt:
    """The measure of the last step's maturity. Arrays have a row a step.

    Attributes:
        slopes: odds B, the linear part's loadings.
        levels: With centred factors x, N = max(levels + B x) - slopes . x.
        linear: The forward rate of discounting at odds . r alone.
        ahead: exp(ahead . x) weighs a path from this measure back to that of its own step.
        mismatch: The deviation of ahead . x.
    """

    odds: Array
    slopes: Array
    levels: Array
    linear: Array
    ahead: Array
    mismatch: Array

    @classmethod
    def of(cls, moments: Moments, odds: Array) -> Self:
        steps = moments.steps
        grid = steps.widths, steps.means, moments.covariance, moments.kept
        slopes = odds @ moments.loadings
        return cls(odds, slopes, *_tilt(grid, moments.loadings, odds, slopes))

    @classmethod
    def fitted(cls, rates: GaussianRates, moments: Moments) -> Self:
        """Find odds that hold under their own tilt. Rough odds cost variance, never bias."""
        horizon = float(moments.steps.times[-1])
        feedback = 0.8 * rates.drag(horizon, horizon)
        sets = whitened_sets(_PILOT_POINTS, moments.roots.shape[2])
        tilt = cls.of(moments, _count_leads(moments.steps.means, moments.roots, sets))
        for _ in range(min(round(10 * feedback), _MOST_ROUNDS)):
            seen = _count_leads(tilt.levels, moments.roots, sets)
            tilt = cls.of(moments, tilt.odds + (seen - tilt.odds) / (1 + feedback))
        return tilt


def roots_of(covariances: Array) -> Singles:
    """A root of each matrix, with as many columns as the highest rank among them."""
    roots, ranks = _roots(covariances)
    return np.ascontiguousarray(roots[:, :, : max(1, ranks.max())], dtype=np.float32)


@kernel
def _roots(covariances: Array) -> tuple[Array, Indices]:
    roots = np.zeros(covariances.shape)
    ranks = np.zeros(len(roots), dtype=np.intp)
    leaders = np.zeros(len(roots[0]), dtype=np.intp)
    for k in range(len(roots)):
        ranks[k] = semidefinite_root(covariances[k], roots[k], leaders)
    return roots, ranks


@kernel
def _tilt(
    grid: tuple[Array, Array, Array, Array], loadings: Array, odds: Array, slopes: Array
) -> tuple[Array, Array, Array, Array]:
    widths, means, covariance, kept = grid
    steps, (n, size) = len(widths), loadings.shape
    levels, linear = np.empty((steps, n)), np.zeros(steps)
    ahead, mismatch = np.zeros((steps, size)), np.zeros(steps)
    for k in range(steps - 1, 0, -1):
        for a in range(size):
            ahead[k - 1, a] = kept[k, a] * (ahead[k, a] + widths[k] * slopes[k, a])
    behind = np.zeros(size)  # Cov(x now, the linear part of the discounting so far)
    shifts = np.empty(size)
    for k in range(steps):
        for a in range(size):
            now = later = 0.0
            for b in range(size):
                now += covariance[k, a, b] * slopes[k, b] * widths[k]
                later += covariance[k, a, b] * ahead[k, b]
            behind[a] = behind[a] * kept[k, a] + now
            linear[k] -= slopes[k, a] * (behind[a] - 0.5 * now)
            mismatch[k] += ahead[k, a] * later
            shifts[a] = behind[a] + later
        level = 0.0
        for i in range(n):
            levels[k, i] = means[k, i]
            for a in range(size):
                levels[k, i] -= loadings[i, a] * shifts[a]
            linear[k] += odds[k, i] * means[k, i]
            level += odds[k, i] * levels[k, i]
        for i in range(n):
            levels[k, i] -= level
        mismatch[k] = max(mismatch[k], 0.0) ** 0.5
    return levels, linear, ahead, mismatch


@kernel
def _count_leads(levels: Array, roots: Singles, sets: Singles) -> Array:
    """How often each collateral leads on each step."""
    steps, n, rank = roots.shape
    size = sets.shape[2]
    odds = np.empty((steps, n))
    rates, highest = np.empty((n, size), dtype=np.float32), np.empty(size, dtype=np.float32)
    for k in range(steps):
        chosen = k % len(sets)
        for i in range(n):
            for p in range(size):
                rates[i, p] = levels[k, i]
            for c in range(rank):
                for p in range(size):
                    rates[i, p] += roots[k, i, c] * sets[chosen, c, p]
            for p in range(size):
                highest[p] = max(highest[p], rates[i, p]) if i else rates[i, p]
        total = 0
        for i in range(n):
            leads = 0
            for p in range(size):
                leads += rates[i, p] == highest[p]
            odds[k, i] = leads
            total += leads
        for i in range(n):
            odds[k, i] /= total
    return odds
