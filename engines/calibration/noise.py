"""A fit that sees through noise in the quotes.

A quote's error adds to the variance of any change that starts or ends on its date. It adds nothing
to the covariance of a change with a longer one around it, since their dates differ. For zero rates
at tenors u and v, that covariance per year of the inner change is

    sigma^2 B(u) B(v) p,    B(u) = (1 - exp(-kappa u)) / (kappa u),

where p, just under 1, is the pull within the changes. Sigma and kappa meet it by least squares.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np
from scipy.special import exprel

from engines.calibration.changes import STILL, Changes, Estimate, History
from engines.numerics import Array, Indices

_MARGINS_A_STEP = 5
# Kappa is searched for, and its error measured, as ln(kappa + _SHIFT): fast ones are less certain.
_SHIFT, _SLOWEST = 0.2, -0.1
_POINTS, _ZOOMS = 33, 8


@dataclass(frozen=True, eq=False)
class NestedChanges:
    """Changes over a step, each inside one that is longer by a margin at both ends."""

    inner: Changes
    outer: Changes

    @classmethod
    def of(cls, days: Indices, levels: Array, step: int) -> Self | None:
        """None if there are too few dates."""
        margin = max(step // _MARGINS_A_STEP, 1)
        span = step + 2 * margin
        if len(days) < 3 * span:
            return None
        inside = slice(margin, -margin)
        return cls(Changes.of(days[inside], levels[inside], step), Changes.of(days, levels, span))

    def covariances(self) -> tuple[Array, Array]:
        """For each pair of columns, the sum of products and the years that it covers.

        The first of each is over all the changes, and the rest leave out a block.
        """
        inner, outer = self.inner, self.outer
        sums = outer.products(outer.moves, inner.moves)
        years = outer.products(1.0 * (outer.years > 0), inner.years)
        # Taking out the drift costs one independent change.
        kept = 1 - outer.step / (len(outer.moves) + outer.step)
        return sums + sums.swapaxes(1, 2), kept * (years + years.swapaxes(1, 2))

    def pull(self, kappa: Array) -> Array:
        """The share of the covariance that mean reversion leaves."""
        inner, outer = (c.years[c.years > 0].mean() for c in (self.inner, self.outer))
        return np.asarray(np.exp(-0.5 * kappa * (outer - inner)) * exprel(-kappa * inner))


class NoiselessFit(NamedTuple):
    """A factor as its lasting moves show it.

    Attributes:
        free_mean_reversion: Before it is held at 0 or above.
        unexplained: The share of the lasting variance that the factor leaves.
    """

    volatility: Estimate
    mean_reversion: Estimate
    free_mean_reversion: Estimate
    unexplained: Estimate


def fit_without_noise(history: History, step: int, fastest: float) -> NoiselessFit | None:
    """None if the history is too short, or too little of its movement lasts."""
    nested = NestedChanges.of(history.days, history.levels, step)
    if nested is None:
        return None
    sums, years = nested.covariances()
    total = np.einsum("rjj->r", sums)
    if total.min() <= STILL**2:
        return None
    free = _best_speeds(sums, years, history.edges, fastest)
    kappa = np.maximum(free, 0)
    loadings = exprel(-kappa[:, None] * history.edges)
    met, size = (form[:, 0] for form in _forms(sums, years, loadings[:, None]))
    if met.min() <= 0 or free.max() > 0.99 * fastest:
        return None
    variance = met / size
    log_sigma = 0.5 * np.log(variance / np.maximum(nested.pull(kappa), STILL))
    unexplained = 1 - variance * np.einsum("rjj,rj->r", years, loadings**2) / total

    half_width = nested.outer.half_width
    shifted = Estimate.lognormal(float(free[0]) + _SHIFT, half_width(np.log(free + _SHIFT)))
    speed = Estimate(*(min(end - _SHIFT, fastest) for end in shifted))
    held = max(speed.value, 0.0)
    share, reach = float(unexplained[0]), half_width(unexplained)
    return NoiselessFit(
        Estimate.lognormal(math.exp(log_sigma[0]), half_width(log_sigma)),
        Estimate(held, max(speed.low, 0.0), held + speed.high - speed.value),
        speed,
        Estimate(share, share - reach, share + reach),
    )


def factor_path(history: History, mean_reversion: float) -> Array:
    """The factor on each date, from the zero rates by least squares; NaN if one is missing.

    Tenors are taken in order of how often they are quoted, while most dates have them all.
    """
    quoted = np.isfinite(history.levels)
    order = np.argsort(-quoted.sum(axis=0), kind="stable")
    complete = np.logical_and.accumulate(quoted[:, order], axis=1).sum(axis=0)
    used = order[complete >= 0.9 * complete[0]]
    loadings = exprel(-mean_reversion * history.edges[used])
    return np.asarray(history.levels[:, used] @ loadings / (loadings @ loadings))


def _forms(sums: Array, years: Array, loadings: Array) -> tuple[Array, Array]:
    """The two sides of the normal equation for the variance, by replicate and trial loadings."""
    squares = loadings**2
    size = (squares @ years * squares).sum(axis=-1)
    return (loadings @ sums * loadings).sum(axis=-1), np.maximum(size, STILL**4)


def _best_speeds(sums: Array, years: Array, tenors: Array, fastest: float) -> Array:
    """For each replicate, on a grid that closes in on its best point."""
    ends = math.log(_SLOWEST + _SHIFT), math.log(fastest + _SHIFT)
    best, reach = np.full(len(sums), 0.5 * sum(ends)), 0.5 * (ends[1] - ends[0])
    for _ in range(_ZOOMS):
        grid = np.clip(best[:, None] + reach * np.linspace(-1, 1, _POINTS), *ends)
        met, size = _forms(sums, years, exprel((_SHIFT - np.exp(grid))[..., None] * tenors))
        best = grid[np.arange(len(grid)), (met / np.sqrt(size)).argmax(axis=1)]
        reach *= 2 / (_POINTS - 1)
    return np.asarray(np.exp(best) - _SHIFT)
