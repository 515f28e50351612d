"""The values of each parameter that a history leaves plausible.

A range is the smallest that holds the estimate's confidence interval, the estimates from steps of
a week to a quarter, and the confidence interval of a fit that sees through noise in the quotes.
"""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np

from engines.calibration.changes import Estimate, History, SpotHistory, steps_spanning
from engines.calibration.correlations import correlation_without_noise, fit_correlation
from engines.calibration.factors import FactorFit, SpotFit, fit_factor, fit_spot
from engines.calibration.noise import NoiselessFit, fit_without_noise
from engines.numerics import Array, Indices

_WEEKS = 1, 2, 4, 8, 12
_FEWEST_CHANGES = 8
# No history rules out a mean reversion this slow: its half-life is 70 years.
_SLOWEST_CEILING = 0.01
# The tenors say nothing of mean reversion once other factors surely have this share of the
# variance, or volatility surely rises with tenor at this rate.
_UNEXPLAINED, _RISE = 0.05, 0.01


class Range(NamedTuple):
    low: float
    high: float

    @classmethod
    def holding(cls, values: Iterable[float]) -> Self:
        ordered = sorted(values)
        return cls(ordered[0], ordered[-1])


class Limits(NamedTuple):
    """The `fastest` mean reversion allowed, and the fastest `plausible` on no evidence."""

    fastest: float
    plausible: float


@dataclass(frozen=True, eq=False)
class FactorRanges:
    """A factor's ranges, and the fits behind them.

    Attributes:
        by_step: The fit from each step that was tried.
        noiseless: The fit that sees through noise, over a week's changes.
        is_judged: Whether the highest mean reversion is a judgement, since the history does not
            behave as one factor.
    """

    volatility: Range
    mean_reversion: Range
    by_step: dict[int, FactorFit]
    noiseless: NoiselessFit | None
    is_judged: bool


def fit_at(history: History, step: int, fastest: float, remove_noise: bool) -> FactorFit | None:
    """`fit_factor`, with the parameters of `fit_without_noise` if those are asked for."""
    fit = fit_factor(history, step, fastest)
    if fit is None or not remove_noise or not fit.volatility.value:
        return fit
    noiseless = fit_without_noise(history, step, fastest)
    if noiseless is None:
        return None
    return replace(
        fit,
        volatility=noiseless.volatility,
        mean_reversion=noiseless.mean_reversion,
        free_mean_reversion=noiseless.free_mean_reversion.value,
        fitted=noiseless.volatility.value * fit.loadings(noiseless.mean_reversion.value),
    )


def factor_ranges(
    history: History, fit: FactorFit, step: int, limits: Limits, remove_noise: bool
) -> FactorRanges:
    """Around `fit`, which is `fit_at` that step."""
    if not fit.volatility.value:
        return FactorRanges(Range(0.0, 0.0), Range(0.0, 0.0), {step: fit}, None, False)
    others = {
        other: fit_at(history, other, limits.fastest, remove_noise)
        for other in _other_steps(history.days, step)
    }
    by_step = {other: found for other, found in (others | {step: fit}).items() if found}
    volatilities = [*fit.volatility, *(found.volatility.value for found in by_step.values())]
    speeds = [*fit.mean_reversion, *(found.mean_reversion.value for found in by_step.values())]

    noiseless = fit_without_noise(history, _a_week(history.days), limits.fastest)
    # Without that fit, every move may be noise.
    volatilities += noiseless.volatility if noiseless else [0.0]
    speeds += noiseless.mean_reversion if noiseless else [0.0]

    ceiling = max(_doubt(noiseless) * limits.plausible, _SLOWEST_CEILING)
    is_judged = ceiling > max(*speeds, 2 * _SLOWEST_CEILING)
    if ceiling > max(speeds):
        speeds.append(ceiling)
        volatilities.append(fit.volatility_at(ceiling))
    return FactorRanges(
        volatility=Range.holding(volatilities),
        mean_reversion=Range.holding(min(speed, limits.fastest) for speed in speeds),
        by_step=dict(sorted(by_step.items())),
        noiseless=noiseless,
        is_judged=is_judged,
    )


def _doubt(fit: NoiselessFit | None) -> float:
    """From 0 to 1: how far the history is from one factor whose volatility falls with tenor.

    Where the long end has shocks of its own, they hide how fast the short end's fade.
    """
    if fit is None:
        return 1.0
    signs = fit.unexplained.low / _UNEXPLAINED, -fit.free_mean_reversion.high / _RISE
    return float(np.clip(max(signs), 0, 1))


def spot_range(history: SpotHistory, fit: SpotFit, step: int) -> Range:
    """Of an FX rate's volatility."""
    others = (fit_spot(history, other) for other in _other_steps(history.days, step))
    return Range.holding([*fit.volatility, *(other.volatility.value for other in others)])


class Observed(NamedTuple):
    """A history, and the path of its factor on the same dates."""

    history: History | SpotHistory
    path: Array


def correlation_at(
    first: Observed, second: Observed, step: int, remove_noise: bool
) -> Estimate | None:
    if not remove_noise:
        return fit_correlation(first.history, second.history, step)[0]
    days, one, two = np.intersect1d(first.history.days, second.history.days, return_indices=True)
    paths = np.column_stack((first.path[one], second.path[two]))
    known = np.isfinite(paths).all(axis=1)
    return correlation_without_noise(days[known], paths[known], step)


def correlation_range(
    first: Observed, second: Observed, estimate: Estimate, step: int, remove_noise: bool
) -> Range:
    """Around `estimate`, which is `correlation_at` that step."""
    days = np.intersect1d(first.history.days, second.history.days)
    others = (correlation_at(first, second, k, remove_noise) for k in _other_steps(days, step))
    noiseless = correlation_at(first, second, _a_week(days), remove_noise=True)
    return Range.holding(
        [*estimate, *(other.value for other in others if other), *(noiseless or (-1.0, 1.0))]
    )


def _a_week(days: Indices) -> int:
    return steps_spanning(days, [1])[0]


def _other_steps(days: Indices, step: int) -> list[int]:
    steps = steps_spanning(days, _WEEKS)
    return [other for other in steps if other != step and len(days) >= _FEWEST_CHANGES * other]
