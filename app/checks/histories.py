"""Warnings about the histories that a model is fitted to."""

from collections.abc import Iterator
from datetime import date

import numpy as np

from app.checks.codes import Code
from app.checks.units import volatility_notices
from app.problems import listing, quote
from app.schemas.calibration import HistoryInput
from app.schemas.times import Clock
from engines import calibration
from engines.calibration import FactorFit, History
from engines.notices import Notice
from engines.numerics import BASIS_POINT, Array

_NOISY_RATIO = 1.5
_ENOUGH_CHANGES = 25
_ENOUGH_DAYS = 365


def correlation_assumed(first: str, second: str) -> Notice:
    return Code.CORRELATION_ASSUMED.notice(
        f"{quote(first)} and {quote(second)} move together on too few dates. A correlation of 0 is "
        "assumed."
    )


def correlation_repaired(measured: Array, valid: Array) -> Notice:
    return Code.CORRELATION_REPAIRED.notice(
        "The pairs did not form a valid matrix, and were moved by up to "
        f"{np.abs(valid - measured).max():.3g}."
    )


def ignored_tenors(name: str, given: HistoryInput, fit: FactorFit) -> Iterator[Notice]:
    """Those from one year out that no fitted forward starts or ends at."""
    field = f"histories.{name}.tenors"
    times = Clock(None).future(given.tenors, field)
    unused = (times >= calibration.FIRST_TENOR) & ~np.isin(times, [fit.starts, fit.ends])
    if unused.any():
        tenors = listing(given.tenors[place] for place in np.flatnonzero(unused))
        yield Code.FIELD_IGNORED.notice(
            f"In {field}, the fit ignores {tenors}: too few dates have a rate there and at the "
            "next tenor. Fill the gaps, or leave such tenors out."
        )


def fit_notices(name: str, history: History, fit: FactorFit, step: int) -> Iterator[Notice]:
    yield from volatility_notices(name, fit.volatility.value)
    if np.median(fit.daily) > _NOISY_RATIO * np.median(fit.observed):
        daily, longer = (
            f"{v.min() / BASIS_POINT:.0f} to {v.max() / BASIS_POINT:.0f} bp"
            for v in (fit.daily, fit.observed)
        )
        yield Code.NOISY_DAILY_CHANGES.notice(
            f"{name} has volatilities of {daily} in daily changes, and {longer} over {step} "
            "observations. Much of a day's change is noise that reverses. The longer changes are "
            "used, and still hold some; try a longer step.",
        )
    if len(fit.outliers):
        days = ", ".join(str(date.fromordinal(day)) for day in fit.outliers[:5].tolist())
        yield Code.OUTLIERS.notice(
            f"{name} jumps by over eight usual deviations on {len(fit.outliers)} of its dates, "
            f"first on {days}. "
            "They are kept. Check them, and remove any that are wrong.",
        )
    if len(history.days) < _ENOUGH_CHANGES * step or np.ptp(history.days) < _ENOUGH_DAYS:
        yield Code.SHORT_HISTORY.notice(
            f"{name} has {len(history.days) // step} independent changes over "
            f"{np.ptp(history.days)} days. "
            f"Aim for {_ENOUGH_CHANGES} and a year, and read the confidence intervals.",
        )
    if fit.free_mean_reversion < -1e-6:
        reason = (
            "Its volatility rises with tenor, and the free fit gives "
            f"{fit.free_mean_reversion:.3f}."
        )
    elif len(fit.starts) < 2:
        reason = "Fitting it needs three tenors from one year out."
    else:
        return
    yield Code.MEAN_REVERSION_AT_ZERO.notice(f"{name} has its mean reversion held at 0. {reason}")
