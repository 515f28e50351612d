"""Correlations between factors, from their changes on the dates that they share."""

import math

import numpy as np

from engines.calibration.changes import (
    STILL,
    Changes,
    Estimate,
    History,
    SpotHistory,
    fewest_dates,
)
from engines.calibration.noise import NestedChanges
from engines.numerics import Array, Indices


def fit_correlation(
    first: History | SpotHistory, second: History | SpotHistory, step: int
) -> tuple[Estimate | None, int]:
    """From changes between the dates that both have, and the number of those dates."""
    days, *rows = np.intersect1d(first.days, second.days, return_indices=True)
    if len(days) < fewest_dates(step):
        return None, len(days)
    shocks, known = [], np.ones(len(days) - step, dtype=bool)
    for history, shared in zip((first, second), rows, strict=True):
        levels = history.forwards if isinstance(history, History) else history.levels
        changes = Changes.of(days, levels[shared], step)
        volatilities = changes.volatilities()[0]
        # Forwards count by their volatility, so those that barely move add little noise.
        weights = ((changes.years > 0) * volatilities**2).sum(axis=1)
        shocks.append(changes.moves @ volatilities / np.maximum(weights, STILL**2))
        known &= weights > STILL**2
    products = np.column_stack((shocks[0] * shocks[1], shocks[0] ** 2, shocks[1] ** 2))
    cross, one, two = changes.leaving_out_blocks(products * known[:, None]).T
    if known.sum() <= step + 1 or min(one.min(), two.min()) <= 0:
        return None, len(days)
    return _estimate(cross / np.sqrt(one * two), changes), len(days)


def correlation_without_noise(days: Indices, paths: Array, step: int) -> Estimate | None:
    """Between the two columns of `paths`. None if either has too little that lasts."""
    nested = NestedChanges.of(days, paths, step)
    if nested is None:
        return None
    sums, years = nested.covariances()
    if min(years.min(), sums[:, 0, 0].min(), sums[:, 1, 1].min()) <= STILL**2:
        return None
    rates = sums / years
    return _estimate(rates[:, 0, 1] / np.sqrt(rates[:, 0, 0] * rates[:, 1, 1]), nested.outer)


def _estimate(replicates: Array, changes: Changes) -> Estimate:
    correlations = np.clip(replicates, -1, 1)
    fisher = np.arctanh(correlations * (1 - 1e-12))
    reach = changes.half_width(fisher)
    return Estimate(
        float(correlations[0]), math.tanh(fisher[0] - reach), math.tanh(fisher[0] + reach)
    )


def nearest_valid(correlation: Array) -> Array:
    """Pairs measured on different dates need not fit together: drop any negative eigenvalues."""
    values, vectors = np.linalg.eigh(correlation)
    if values[0] >= -1e-12:
        return correlation
    loadings = vectors * np.sqrt(np.maximum(values, 0))
    loadings /= np.linalg.norm(loadings, axis=1, keepdims=True)
    return np.asarray(np.clip(loadings @ loadings.T, -1, 1))
