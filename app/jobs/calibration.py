"""A model from history."""

from collections.abc import Iterator
from datetime import date
from itertools import combinations

import numpy as np

from app.checks.codes import Code
from app.checks.units import volatility_notices
from app.jobs.outcome import Outcome
from app.jobs.pricer import Pricer
from app.problems import InputError, listing, quote
from app.schemas.answers import caveats
from app.schemas.calibration import (
    CalibrationRequest,
    CalibrationResponse,
    CorrelationDiagnostics,
    Diagnostics,
    FactorDiagnostics,
    HistoryInput,
    Interval,
    TenorFit,
)
from app.schemas.fields import MAX_MEAN_REVERSION, MAX_VOLATILITY
from app.schemas.market import Names
from app.schemas.model import CorrelationInput, FactorInput, ModelInput
from app.schemas.times import Clock
from engines import calibration
from engines.calibration import FactorFit, History
from engines.notices import Notice
from engines.numerics import BASIS_POINT

_NOISY_RATIO = 1.5
_ENOUGH_CHANGES = 25
_ENOUGH_DAYS = 365


def calibrate(request: CalibrationRequest, pricer: Pricer) -> Outcome[CalibrationResponse]:
    Names(request.histories, "histories")
    values = sum(len(given.dates) * len(given.tenors) for given in request.histories.values())
    pricer.afford(values * (5e-7 + 5e-8 * len(request.histories)), "histories", "Send fewer dates.")
    step, names = request.step, list(request.histories)
    histories = {n: given.resolve(step, f"histories.{n}") for n, given in request.histories.items()}
    fits = {name: _fit(name, history, step) for name, history in histories.items()}
    notices = [
        n for name in names for n in _notices(quote(name), histories[name], fits[name], step)
    ]
    for name, given in request.histories.items():
        notices += _ignored_tenors(name, given, fits[name])

    measured, matrix = [], np.eye(len(names))
    pairs = list(combinations(range(len(names)), 2))
    for i, j in pairs:
        pair = [names[i], names[j]]
        estimate, count = calibration.fit_correlation(histories[pair[0]], histories[pair[1]], step)
        if estimate is None:
            message = f"{quote(pair[0])} and {quote(pair[1])} move together on too few dates."
            notices.append(
                Code.CORRELATION_ASSUMED.notice(f"{message} A correlation of 0 is assumed.")
            )
            continue
        matrix[i, j] = matrix[j, i] = estimate.value
        measured.append(
            CorrelationDiagnostics(**estimate._asdict(), between=pair, observations=count)
        )
    valid = calibration.nearest_valid(matrix)
    if valid is not matrix:
        message = (
            "The pairs did not form a valid matrix, and were moved by up to "
            f"{np.abs(valid - matrix).max():.3g}."
        )
        notices.append(Code.CORRELATION_REPAIRED.notice(message))

    model = ModelInput(
        factors={
            name: FactorInput(
                volatility=fit.volatility.value, mean_reversion=fit.mean_reversion.value
            )
            for name, fit in fits.items()
        },
        correlations=[
            CorrelationInput(between=[names[i], names[j]], value=float(valid[i, j]))
            for i, j in pairs
        ],
    )
    factors = {name: _diagnostics(histories[name], fit) for name, fit in fits.items()}
    diagnostics = Diagnostics(factors=factors, correlations=measured)
    return Outcome(
        CalibrationResponse(model=model, diagnostics=diagnostics, warnings=caveats(notices))
    )


def _fit(name: str, history: History, step: int) -> FactorFit:
    field = f"histories.{name}.zero_rates"
    fit = calibration.fit_factor(history, step, MAX_MEAN_REVERSION)
    if fit is None:
        raise InputError(
            field, "No two tenors from one year out are quoted together on enough dates."
        )
    if fit.volatility.value > MAX_VOLATILITY:
        message = (
            f"These give a volatility of {100 * fit.volatility.value:.3g}%, and the limit is "
            f"{MAX_VOLATILITY:.0%}."
        )
        raise InputError(field, f"{message} Rates are decimals: write 0.0027 for 0.27%.")
    return fit


def _diagnostics(history: History, fit: FactorFit) -> FactorDiagnostics:
    rows = zip(
        fit.starts,
        fit.ends,
        *(v / BASIS_POINT for v in (fit.daily, fit.observed, fit.fitted)),
        strict=True,
    )
    return FactorDiagnostics(
        volatility=Interval(**fit.volatility._asdict()),
        mean_reversion=Interval(**fit.mean_reversion._asdict()),
        free_mean_reversion=fit.free_mean_reversion,
        observations=len(history.days),
        by_tenor=[TenorFit(**dict(zip(TenorFit.model_fields, row, strict=True))) for row in rows],
    )


def _ignored_tenors(name: str, given: HistoryInput, fit: FactorFit) -> Iterator[Notice]:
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


def _notices(name: str, history: History, fit: FactorFit, step: int) -> Iterator[Notice]:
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
