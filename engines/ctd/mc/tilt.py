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
from engines.numerics import Array, Indices, Singles, decay_integral, kernel, semidefinite_root

_PILOT_POINTS = 256
_MOST_ROUNDS = 60


@dataclass(frozen=True, eq=False)
class Moments:
    """The factors on each step: covariance, its root, and the share kept from the last step."""

    steps: Steps
    covariance: Array
    roots: Singles
    kept: Array

    @classmethod
    def of(cls, rates: GaussianRates, steps: Steps) -> Self:
        covariance = rates.covariance(steps.times)
        kept = np.exp(-rates.mean_reversion * steps.gaps[:, None])
        return cls(steps, covariance, roots_of(covariance), kept)

    def first(self, count: int) -> "Moments":
        return Moments(
            self.steps.first(count), self.covariance[:count], self.roots[:count], self.kept[:count]
        )


@dataclass(frozen=True, eq=False)
class Tilt:
    """The measure of the last step's maturity. Arrays have a row a step.

    Attributes:
        levels: With centred factors x, N = max(levels + x) - odds . x.
        linear: The forward rate of discounting at odds . r alone.
        ahead: exp(ahead . x) weighs a path from this measure back to that of its own step.
        mismatch: The deviation of ahead . x.
    """

    odds: Array
    levels: Array
    linear: Array
    ahead: Array
    mismatch: Array

    @classmethod
    def of(cls, moments: Moments, odds: Array) -> Self:
        steps = moments.steps
        return cls(odds, *_tilt(steps.widths, steps.means, moments.covariance, moments.kept, odds))

    @classmethod
    def fitted(cls, rates: GaussianRates, moments: Moments) -> Self:
        """Find odds that hold under their own tilt. Rough odds cost variance, never bias."""
        horizon = moments.steps.times[-1:]
        feedback = 0.8 * float(
            (rates.deviation(horizon) * decay_integral(rates.mean_reversion, horizon)).max()
        )
        sets = whitened_sets(_PILOT_POINTS)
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
    widths: Array, means: Array, covariance: Array, kept: Array, odds: Array
) -> tuple[Array, Array, Array, Array]:
    steps, n = means.shape
    levels, linear = np.empty((steps, n)), np.zeros(steps)
    ahead, mismatch = np.zeros((steps, n)), np.zeros(steps)
    for k in range(steps - 1, 0, -1):
        for i in range(n):
            ahead[k - 1, i] = kept[k, i] * (ahead[k, i] + widths[k] * odds[k, i])
    behind = np.zeros(n)  # Cov(x now, the linear part of the discounting so far)
    for k in range(steps):
        level = 0.0
        for i in range(n):
            now = later = 0.0
            for j in range(n):
                now += covariance[k, i, j] * odds[k, j] * widths[k]
                later += covariance[k, i, j] * ahead[k, j]
            behind[i] = behind[i] * kept[k, i] + now
            linear[k] += odds[k, i] * (means[k, i] - behind[i] + 0.5 * now)
            mismatch[k] += ahead[k, i] * later
            levels[k, i] = means[k, i] - behind[i] - later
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
