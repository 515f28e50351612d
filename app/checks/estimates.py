"""Warnings about the ranges, the FX volatilities and the correlations that histories give."""

from collections.abc import Iterator, Mapping
from datetime import date

import numpy as np

from app.checks.codes import Code
from app.problems import quote
from engines.calibration import Estimate, FactorFit, SpotFit, SpotHistory
from engines.calibration.ranges import FactorRanges
from engines.notices import Notice
from engines.numerics import BASIS_POINT

_MATERIAL_SPEED = 0.02
_ENOUGH_CHANGES, _ENOUGH_DAYS = 25, 365
_USUAL_FX_VOLATILITY = 0.5
_MOST_LISTED = 5


def mean_reversion_judged(name: str, ranges: FactorRanges) -> Iterator[Notice]:
    if ranges.is_judged:
        yield Code.MEAN_REVERSION_UNDETERMINED.notice(
            f"{quote(name)} does not move as one factor that fades with tenor, so its history does "
            f"not settle its mean reversion. The range reaches {ranges.mean_reversion.high:.2g}, "
            "which is a judgement and not a measurement. Narrow it if you know better."
        )


def noise_in_estimates(name: str, fit: FactorFit, ranges: FactorRanges) -> Iterator[Notice]:
    """Estimates that are well away from those of the fit that sees through noise."""
    if ranges.noiseless is None:
        return
    volatility, speed = ranges.noiseless.volatility, ranges.noiseless.mean_reversion
    if fit.volatility.low > volatility.high or (
        fit.mean_reversion.value < speed.low - _MATERIAL_SPEED
    ):
        yield Code.NOISE_IN_ESTIMATES.notice(
            f"{quote(name)} has a volatility of {fit.volatility.value / BASIS_POINT:.3g} bp and a "
            f"mean reversion of {fit.mean_reversion.value:.3f}, but the part of each "
            "week's move that lasts gives "
            f"{volatility.value / BASIS_POINT:.3g} bp and {speed.value:.3f}. Noise in the quotes "
            "does that. The ranges hold both; set remove_noise to estimate without it."
        )


def spot_notices(name: str, history: SpotHistory, fit: SpotFit, step: int) -> Iterator[Notice]:
    if fit.volatility.value > _USUAL_FX_VOLATILITY:
        yield Code.CHECK_FX_RATE.notice(
            f"{quote(name)} has a volatility of {fit.volatility.value:.0%}. Check that it holds "
            "spot rates, not returns or points, and that all are quoted the same way round."
        )
    if len(fit.outliers):
        days = ", ".join(str(date.fromordinal(d)) for d in fit.outliers[:_MOST_LISTED].tolist())
        yield Code.OUTLIERS.notice(
            f"{quote(name)} jumps by over eight usual deviations, first on {days}. Such rates are "
            "kept. Check them, and remove any that are wrong."
        )
    if len(history.days) < _ENOUGH_CHANGES * step or np.ptp(history.days) < _ENOUGH_DAYS:
        yield Code.SHORT_HISTORY.notice(
            f"{quote(name)} has under {_ENOUGH_CHANGES} independent changes, or under a year of "
            "them. Read the confidence interval."
        )


def rates_with_spreads(
    measured: Mapping[tuple[str, str], Estimate], kept: bool
) -> Iterator[Notice]:
    """What keeping the correlations of rates with spreads costs, or what leaving them out does."""
    if kept and measured:
        yield Code.RATES_CORRELATED_WITH_SPREADS.notice(
            "The model correlates rates with spreads, so a valuation with flows in another "
            "currency will refuse it. For those, leave out correlate_rates_with_spreads."
        )
    elif clear := _clearly_correlated(measured):
        yield Code.CORRELATION_LEFT_OUT.notice(
            "The model takes rates as independent of spreads, so that it can value flows in any "
            f"currency. The histories give {clear}. If all flows are in the market's currency, "
            "set correlate_rates_with_spreads."
        )


def fx_with_others(measured: Mapping[tuple[str, str], Estimate]) -> Iterator[Notice]:
    if clear := _clearly_correlated(measured):
        yield Code.CORRELATION_LEFT_OUT.notice(
            "The model takes FX rates as independent of rates and spreads, since it has no quanto "
            f"drift. The histories give {clear}."
        )


def _clearly_correlated(measured: Mapping[tuple[str, str], Estimate]) -> str:
    """The largest of those whose interval leaves out 0."""
    clear = [(pair, found.value) for pair, found in measured.items() if found.low * found.high > 0]
    clear.sort(key=lambda entry: -abs(entry[1]))
    listed = [f"{value:.2f} for {quote(a)} with {quote(b)}" for (a, b), value in clear]
    more = len(listed) - _MOST_LISTED
    return ", ".join(listed[:_MOST_LISTED]) + (f", and {more} more" if more > 0 else "")
