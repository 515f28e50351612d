"""A model from history."""

from itertools import combinations

import numpy as np

from app.checks import histories as checks
from app.jobs.outcome import Outcome
from app.jobs.pricer import Pricer
from app.problems import InputError, quote
from app.schemas.answers import caveats
from app.schemas.calibration import (
    CalibrationRequest,
    CalibrationResponse,
    CorrelationDiagnostics,
    Diagnostics,
    FactorDiagnostics,
    Interval,
    TenorFit,
)
from app.schemas.fields import MAX_MEAN_REVERSION, MAX_VOLATILITY
from app.schemas.market import Names
from app.schemas.model import CorrelationInput, FactorInput, ModelInput
from engines import calibration
from engines.calibration import FactorFit, History
from engines.numerics import BASIS_POINT


def calibrate(request: CalibrationRequest, pricer: Pricer) -> Outcome[CalibrationResponse]:
    Names(request.histories, "histories")
    values = sum(len(given.dates) * len(given.tenors) for given in request.histories.values())
    pricer.afford(values * (5e-7 + 5e-8 * len(request.histories)), "histories", "Send fewer dates.")
    step, names = request.step, list(request.histories)
    histories = {n: given.resolve(step, f"histories.{n}") for n, given in request.histories.items()}
    fits = {name: _fit(name, history, step) for name, history in histories.items()}
    notices = [
        n
        for name in names
        for n in checks.fit_notices(quote(name), histories[name], fits[name], step)
    ]
    for name, given in request.histories.items():
        notices += checks.ignored_tenors(name, given, fits[name])

    measured, matrix = [], np.eye(len(names))
    pairs = list(combinations(range(len(names)), 2))
    for i, j in pairs:
        pair = [names[i], names[j]]
        estimate, count = calibration.fit_correlation(histories[pair[0]], histories[pair[1]], step)
        if estimate is None:
            notices.append(checks.correlation_assumed(*pair))
            continue
        matrix[i, j] = matrix[j, i] = estimate.value
        measured.append(
            CorrelationDiagnostics(**estimate._asdict(), between=pair, observations=count)
        )
    valid = calibration.nearest_valid(matrix)
    if valid is not matrix:
        notices.append(checks.correlation_repaired(matrix, valid))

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
