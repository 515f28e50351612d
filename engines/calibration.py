"""Volatilities, mean reversions and correlations from a history of curves.

The forward at tenor u has volatility sigma exp(-kappa u). So the log volatility of the forwards
between neighbouring tenors is regressed on their tenor (Sankovich and Zhu, 2018). Changes overlap,
and confidence intervals come from a jackknife over blocks of them.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np
from scipy.special import exprel, stdtrit

from engines.market.dates import DAYS_A_YEAR
from engines.numerics import Array, Indices

# Shorter tenors are moved by meetings and year ends, not by the factor.
FIRST_TENOR = 1 - 1e-9
_MOST_BLOCKS, _FEWEST_BLOCKS, _STEPS_A_BLOCK = 30, 4, 4
_OUTLYING_DEVIATIONS = 8
_STILL = 1e-12


class Estimate(NamedTuple):
    """A value and its 95% confidence interval."""

    value: float
    low: float
    high: float


@dataclass(frozen=True, eq=False)
class History:
    """Zero rates with a row for each of the increasing `days`, and NaN for a gap."""

    days: Indices
    tenors: Array
    zero_rates: Array

    @cached_property
    def _used(self) -> Indices:
        """Tenors from one year out that are quoted on a third of the days or more."""
        quoted = np.isfinite(self.zero_rates).mean(axis=0) >= 1 / 3
        return np.nonzero(quoted & (self.tenors >= FIRST_TENOR))[0]

    @property
    def edges(self) -> Array:
        return self.tenors[self._used]

    @cached_property
    def forwards(self) -> Array:
        return np.diff(self.zero_rates[:, self._used] * self.edges) / np.diff(self.edges)


@dataclass(frozen=True, eq=False)
class Changes:
    """Overlapping changes less their drift, with the years that each took. A gap is 0 in both."""

    moves: Array
    years: Array
    step: int

    @classmethod
    def of(cls, days: Indices, levels: Array, step: int) -> Self:
        moves, lengths = levels[step:] - levels[:-step], days[step:] - days[:-step]
        # A change across a long gap in the history says little about short ones.
        usual = lengths <= 2 * np.median(lengths) + 5
        known = np.isfinite(moves) & usual[:, None]
        years = known * lengths[:, None] / DAYS_A_YEAR
        moves = np.where(known, moves, 0.0)
        return cls(
            moves - years * moves.sum(axis=0) / np.maximum(years.sum(axis=0), _STILL), years, step
        )

    def leaving_out_blocks(self, values: Array) -> Array:
        """Column sums of `values`: over all the changes, and then without each block of them."""
        count = len(values)
        blocks = min(
            max(count // (_STEPS_A_BLOCK * self.step), _FEWEST_BLOCKS), _MOST_BLOCKS, count
        )
        sums = np.add.reduceat(values, np.arange(blocks) * count // blocks)
        return np.asarray(sums.sum(axis=0) - np.pad(sums, ((1, 0), (0, 0))))

    def volatilities(self) -> Array:
        """Annualised, with a row as in `leaving_out_blocks`; 0 where nothing is known."""
        squares, years = self.leaving_out_blocks(self.moves**2), self.leaving_out_blocks(self.years)
        # Taking out the drift costs one independent change.
        independent = np.maximum((self.years > 0).sum(axis=0) / self.step + 1, 2)
        variances = squares / np.maximum(years, _STILL) * independent / (independent - 1)
        return np.asarray(np.sqrt(np.maximum(variances, 0.0)) * (years > _STILL))

    def half_width(self, replicates: Array) -> float:
        """Of the 95% interval. Neighbouring blocks share changes, which hides a little variance."""
        blocks = len(replicates) - 1
        hidden = min(0.25 * self.step * blocks / len(self.moves), 0.5)
        variance = (blocks - 1) * replicates[1:].var() / (1 - hidden)
        return float(stdtrit(blocks - 1, 0.975) * math.sqrt(variance))


@dataclass(frozen=True, eq=False)
class FactorFit:
    """The arrays have an entry for each forward between `starts` and `ends`.

    Attributes:
        daily: Volatilities from changes over one observation, and `observed` over the step.
        outliers: The days on which some forward jumped.
    """

    volatility: Estimate
    mean_reversion: Estimate
    free_mean_reversion: float
    starts: Array
    ends: Array
    daily: Array
    observed: Array
    fitted: Array
    outliers: Indices


def fit_factor(history: History, step: int, fastest: float) -> FactorFit | None:
    """None if no forward has enough changes. The mean reversion is held from 0 to `fastest`."""
    changes = Changes.of(history.days, history.forwards, step)
    known = (changes.years > 0).sum(axis=0) > step + 1
    if not known.any():
        return None
    daily = Changes.of(history.days, history.forwards[:, known], 1)
    starts, ends = history.edges[:-1][known], history.edges[1:][known]
    volatilities = changes.volatilities()[:, known]
    observed, lag = volatilities[0], float(changes.years[changes.years > 0].mean())
    # A forward whose moves are lost in rounding has no volatility to take the log of.
    moving = observed > max(1e-7 * observed.max(), _STILL)
    details = starts, ends, daily.volatilities()[0], observed
    if not moving.any():
        nothing = Estimate(0.0, 0.0, 0.0)
        return FactorFit(nothing, nothing, 0.0, *details, 0 * observed, history.days[:0])

    logs = np.log(np.where(volatilities > _STILL, volatilities, observed)[:, moving])
    shape = _Shape(starts[moving], ends[moving], lag)
    free = shape.speeds(logs, fastest)
    kappa = np.clip(free, 0, fastest)
    log_sigma = (logs - shape.logs(kappa)).mean(axis=1)
    # The intervals are the wider of the sampling error's and the regression's own.
    speed_misfit, level_misfit = shape.misfit(logs[0], float(np.clip(free[0], -1, fastest)))
    reach = max(changes.half_width(free), speed_misfit, 1e-6)
    spread = min(max(changes.half_width(log_sigma), level_misfit), 20)
    sigma, unheld = math.exp(min(log_sigma[0], 20)), float(free[0])
    return FactorFit(
        Estimate(sigma, sigma * math.exp(-spread), sigma * math.exp(spread)),
        Estimate(float(kappa[0]), max(unheld - reach, 0.0), max(unheld + reach, 0.0)),
        unheld, *details, sigma * np.exp(_Shape(starts, ends, lag).logs(kappa[:1])[0]),
        _outliers(history.days, daily),
    )  # fmt: skip


@dataclass(frozen=True, eq=False)
class _Shape:
    """How the volatility of a forward's change over `lag` years falls with its tenor."""

    starts: Array
    ends: Array
    lag: float

    def logs(self, kappa: Array) -> Array:
        """Over sigma: exp(-kappa u) averaged between the tenors, and less the pull within a
        step."""
        speeds = kappa[:, None]
        averaged = -speeds * self.starts + np.log(exprel(-speeds * (self.ends - self.starts)))
        return np.asarray(averaged + 0.5 * np.log(exprel(-speeds * self.lag)))

    def misfit(self, logs: Array, kappa: float) -> tuple[float, float]:
        """The 95% half-widths of kappa and ln sigma, from the scatter of the tenors about the
        fit."""
        middles, freedom = 0.5 * (self.starts + self.ends), len(logs) - 2
        if freedom < 1:
            return 0.0, 0.0
        residuals = logs - self.logs(np.array([kappa]))[0]
        slope = float(stdtrit(freedom, 0.975) * np.sqrt(residuals.var() / freedom / middles.var()))
        return slope, slope * math.sqrt(np.mean(middles**2))

    def speeds(self, logs: Array, fastest: float) -> Array:
        """Regress on the middle tenors, and correct for the averaging until that settles."""
        middles = 0.5 * (self.starts + self.ends)
        centred = middles - middles.mean()
        kappa = np.zeros(len(logs))
        for _ in range(200 if len(middles) > 1 else 0):
            bend = (
                self.logs(np.clip(kappa, 0, fastest))
                + np.clip(kappa, 0, fastest)[:, None] * middles
            )
            kappa = -(logs - bend) @ centred / (centred @ centred)
        return kappa


def _outliers(days: Indices, daily: Changes) -> Indices:
    sizes = np.abs(daily.moves)
    typical = [
        1.4826 * np.median(size[size > _STILL]) if (size > _STILL).any() else 1.0
        for size in sizes.T
    ]
    spans = np.sqrt(np.maximum(np.diff(days) / np.median(np.diff(days)), 1))[:, None]
    jumped = (sizes > _OUTLYING_DEVIATIONS * np.array(typical) * spans).any(axis=1)
    return np.asarray(days[1:][jumped])


def fit_correlation(first: History, second: History, step: int) -> tuple[Estimate | None, int]:
    """From changes between the dates that both have, and the number of those dates."""
    days, *rows = np.intersect1d(first.days, second.days, return_indices=True)
    if len(days) < 3 * step + 2:
        return None, len(days)
    shocks, known = [], np.ones(len(days) - step, dtype=bool)
    for history, shared in zip((first, second), rows, strict=True):
        changes = Changes.of(days, history.forwards[shared], step)
        volatilities = changes.volatilities()[0]
        # Forwards count by their volatility, so those that barely move add little noise.
        weights = ((changes.years > 0) * volatilities**2).sum(axis=1)
        shocks.append(changes.moves @ volatilities / np.maximum(weights, _STILL**2))
        known &= weights > _STILL**2
    products = np.column_stack((shocks[0] * shocks[1], shocks[0] ** 2, shocks[1] ** 2))
    cross, one, two = changes.leaving_out_blocks(products * known[:, None]).T
    if known.sum() <= step + 1 or min(one.min(), two.min()) <= 0:
        return None, len(days)
    correlations = np.clip(cross / np.sqrt(one * two), -1, 1)
    fisher = np.arctanh(correlations * (1 - 1e-12))
    reach = changes.half_width(fisher)
    return Estimate(
        float(correlations[0]), math.tanh(fisher[0] - reach), math.tanh(fisher[0] + reach)
    ), len(days)


def nearest_valid(correlation: Array) -> Array:
    """Pairs measured on different dates need not fit together: drop any negative eigenvalues."""
    values, vectors = np.linalg.eigh(correlation)
    if values[0] >= -1e-12:
        return correlation
    loadings = vectors * np.sqrt(np.maximum(values, 0))
    loadings /= np.linalg.norm(loadings, axis=1, keepdims=True)
    return np.asarray(np.clip(loadings @ loadings.T, -1, 1))
