"""A factor's volatility and mean reversion, from the volatility of each forward.

The forward at tenor u has volatility sigma exp(-kappa u). So the log volatility of the forwards
between neighbouring tenors is regressed on their tenor (Sankovich and Zhu, 2018).
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import exprel, stdtrit

from engines.calibration.changes import STILL, Changes, Estimate, History, SpotHistory
from engines.numerics import Array, Indices

_OUTLYING_DEVIATIONS = 8
_SETTLED = 1e-15
# A block may hold every move of a pegged rate, and leaving it out then leaves no log.
_LEAST_SHARE = 0.1


@dataclass(frozen=True, eq=False)
class FactorFit:
    """The arrays have an entry for each forward between `starts` and `ends`.

    Attributes:
        daily: Volatilities from changes over one observation, and `observed` over the step.
        outliers: The days on which some forward jumped.
        lag: The years that a step takes.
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
    lag: float = 0.0

    def loadings(self, mean_reversion: float) -> Array:
        """The model's volatility of each forward over the step, for a volatility of 1."""
        return _Shape(self.starts, self.ends, self.lag).loadings(mean_reversion)

    def volatility_at(self, mean_reversion: float) -> float:
        """The volatility that best meets `observed` at another mean reversion, by least squares."""
        loadings = self.loadings(mean_reversion)
        return float(loadings @ self.observed) / max(float(loadings @ loadings), STILL)


class SpotFit(NamedTuple):
    """An FX rate's lognormal volatility, and the days on which it jumped."""

    volatility: Estimate
    outliers: Indices


def fit_spot(history: SpotHistory, step: int) -> SpotFit:
    changes = Changes.of(history.days, history.levels, step)
    volatilities = changes.volatilities()[:, 0]
    if volatilities[0] <= STILL:
        return SpotFit(Estimate(0.0, 0.0, 0.0), history.days[:0])
    reach = changes.half_width(np.log(np.maximum(volatilities, _LEAST_SHARE * volatilities[0])))
    outliers = _outliers(history.days, Changes.of(history.days, history.levels, 1))
    return SpotFit(Estimate.lognormal(float(volatilities[0]), reach), outliers)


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
    moving = observed > max(1e-7 * observed.max(), STILL)
    if not moving.any():
        nothing = Estimate(0.0, 0.0, 0.0)
        details = starts, ends, daily.volatilities()[0], observed
        return FactorFit(nothing, nothing, 0.0, *details, 0 * observed, history.days[:0])

    logs = np.log(np.where(volatilities > STILL, volatilities, observed)[:, moving])
    shape = _Shape(starts[moving], ends[moving], lag)
    free = shape.speeds(logs, fastest)
    kappa = np.clip(free, 0, fastest)
    log_sigma = (logs - shape.logs(kappa)).mean(axis=1)
    # The intervals are the wider of the sampling error's and the regression's own.
    speed_misfit, level_misfit = shape.misfit(logs[0], float(np.clip(free[0], -1, fastest)))
    reach = max(changes.half_width(free), speed_misfit, 1e-6)
    sigma, held = math.exp(min(log_sigma[0], 20)), float(kappa[0])
    return FactorFit(
        volatility=Estimate.lognormal(sigma, max(changes.half_width(log_sigma), level_misfit)),
        mean_reversion=Estimate(held, max(held - reach, 0.0), held + reach),
        free_mean_reversion=float(free[0]),
        starts=starts,
        ends=ends,
        daily=daily.volatilities()[0],
        observed=observed,
        fitted=sigma * _Shape(starts, ends, lag).loadings(held),
        outliers=_outliers(history.days, daily),
        lag=lag,
    )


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

    def loadings(self, kappa: float) -> Array:
        return np.asarray(np.exp(self.logs(np.array([kappa]))[0]))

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
            held, last = np.clip(kappa, 0, fastest), kappa
            bend = self.logs(held) + held[:, None] * middles
            kappa = -(logs - bend) @ centred / (centred @ centred)
            if np.abs(kappa - last).max() < _SETTLED:
                break
        return kappa


def _outliers(days: Indices, daily: Changes) -> Indices:
    sizes = np.abs(daily.moves)
    typical = [
        1.4826 * np.median(size[size > STILL]) if (size > STILL).any() else 1.0 for size in sizes.T
    ]
    spans = np.sqrt(np.maximum(np.diff(days) / np.median(np.diff(days)), 1))[:, None]
    jumped = (sizes > _OUTLYING_DEVIATIONS * np.array(typical) * spans).any(axis=1)
    return np.asarray(days[1:][jumped])
