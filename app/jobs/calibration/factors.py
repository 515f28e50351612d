"""Each history's factor: its parameters, their ranges, diagnostics and warnings."""

from dataclasses import dataclass, replace
from typing import Generic, TypeVar

from app.checks import estimates
from app.checks import histories as checks
from app.jobs.calibration.sources import CurveSource, Part, SpotSource
from app.problems import InputError, quote
from app.runtime.cancellation import checkpoint
from app.schemas.calibration import (
    CalibrationRequest,
    FactorDiagnostics,
    FitWithoutNoise,
    FxDiagnostics,
    Interval,
    StepFit,
    TenorFit,
)
from app.schemas.fields import MAX_MEAN_REVERSION, MAX_VOLATILITY
from app.schemas.model import FactorInput, FxFactorInput
from app.schemas.model_ranges import FactorRange
from engines.calibration import Estimate, FactorFit, fit_factor, fit_spot
from engines.calibration.noise import factor_path
from engines.calibration.ranges import (
    FactorRanges,
    Limits,
    Observed,
    Range,
    factor_ranges,
    fit_at,
    spot_range,
)
from engines.notices import Notice
from engines.numerics import BASIS_POINT

_MAX_FX_VOLATILITY = 3.0
# Half-lives of under two years for a spread, and of seven for an outright rate.
_OF_SPREADS, _OF_RATES = Limits(MAX_MEAN_REVERSION, 0.4), Limits(MAX_MEAN_REVERSION, 0.1)
_Factor = TypeVar("_Factor", FactorInput, FxFactorInput)
_Diagnostics = TypeVar("_Diagnostics", FactorDiagnostics, FxDiagnostics)


@dataclass(frozen=True, eq=False)
class Fitted(Generic[_Factor, _Diagnostics]):
    """The entry `key` of one `part` of the model, which correlations call `name`."""

    part: Part
    key: str
    name: str
    factor: _Factor
    range: FactorRange
    diagnostics: _Diagnostics
    observed: Observed
    notices: list[Notice]


FittedCurve = Fitted[FactorInput, FactorDiagnostics]
FittedSpot = Fitted[FxFactorInput, FxDiagnostics]


def fit_curve(source: CurveSource, request: CalibrationRequest) -> FittedCurve:
    checkpoint()
    name, history, fit = source.name, source.history, _fit(source, request)
    limits = _OF_RATES if source.part == "rates" or source.looks_outright else _OF_SPREADS
    ranges = factor_ranges(history, fit, request.step, limits, request.remove_noise)
    notices = [
        *checks.fit_notices(quote(name), history, fit, request.step),
        *_ignored_tenors(source, fit),
        *estimates.mean_reversion_judged(name, ranges),
    ]
    if not request.remove_noise:
        notices += estimates.noise_in_estimates(name, fit, ranges)
    return Fitted(
        part=source.part,
        key=source.key,
        name=name,
        factor=FactorInput(
            volatility=fit.volatility.value, mean_reversion=fit.mean_reversion.value
        ),
        range=FactorRange(
            volatility=_up_to(MAX_VOLATILITY, ranges.volatility),
            mean_reversion=list(ranges.mean_reversion),
        ),
        diagnostics=_diagnostics(len(history.days), fit, ranges),
        observed=Observed(history, factor_path(history, fit.mean_reversion.value)),
        notices=notices,
    )


def fit_fx(source: SpotSource, step: int) -> FittedSpot:
    history, fit = source.history, fit_spot(source.history, step)
    if fit.volatility.value > _MAX_FX_VOLATILITY:
        raise InputError(
            f"{source.path}.fx_rates",
            f"These give a volatility of {100 * fit.volatility.value:.0f}%, and the limit is "
            f"{_MAX_FX_VOLATILITY:.0%}. Give spot rates, all quoted the same way round.",
        )
    return Fitted(
        part=source.part,
        key=source.key,
        name=source.name,
        factor=FxFactorInput(volatility=fit.volatility.value),
        range=FactorRange(volatility=_up_to(_MAX_FX_VOLATILITY, spot_range(history, fit, step))),
        diagnostics=FxDiagnostics(
            volatility=_interval(fit.volatility),
            observations=len(history.days),
            last_fx_rate=float(history.spots[-1]),
        ),
        observed=Observed(history, history.levels[:, 0]),
        notices=list(estimates.spot_notices(source.name, history, fit, step)),
    )


def _fit(source: CurveSource, request: CalibrationRequest) -> FactorFit:
    field = f"{source.path}.zero_rates"
    fit = fit_at(source.history, request.step, MAX_MEAN_REVERSION, request.remove_noise)
    if fit is None and fit_factor(source.history, request.step, MAX_MEAN_REVERSION):
        message = "Too little of this history's movement lasts for its noise to be removed."
        raise InputError(field, f"{message} Give more dates, lower step, or drop remove_noise.")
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


def _ignored_tenors(source: CurveSource, fit: FactorFit) -> list[Notice]:
    """The check takes every history to be in `histories`."""
    return [
        replace(notice, message=notice.message.replace(f"histories.{source.key}", source.path, 1))
        for notice in checks.ignored_tenors(source.key, source.given, fit)
    ]


def _up_to(limit: float, ends: Range) -> list[float]:
    return [min(end, limit) for end in ends]


def _interval(estimate: Estimate) -> Interval:
    return Interval(**estimate._asdict())


def _diagnostics(observations: int, fit: FactorFit, ranges: FactorRanges) -> FactorDiagnostics:
    volatilities = (values / BASIS_POINT for values in (fit.daily, fit.observed, fit.fitted))
    rows = zip(fit.starts, fit.ends, *volatilities, strict=True)
    speed, noiseless = fit.mean_reversion, ranges.noiseless
    # A fit that had to be held has no sampling error that could bound the truth.
    speed = speed if speed.value else speed._replace(high=ranges.mean_reversion.high)
    return FactorDiagnostics(
        volatility=_interval(fit.volatility),
        mean_reversion=_interval(speed),
        free_mean_reversion=fit.free_mean_reversion,
        observations=observations,
        by_tenor=[TenorFit(**dict(zip(TenorFit.model_fields, row, strict=True))) for row in rows],
        by_step=[
            StepFit(step=step, volatility=f.volatility.value, mean_reversion=f.mean_reversion.value)
            for step, f in ranges.by_step.items()
        ],
        without_noise=FitWithoutNoise(
            volatility=_interval(noiseless.volatility),
            mean_reversion=_interval(noiseless.mean_reversion),
            unexplained=noiseless.unexplained.value,
        )
        if noiseless
        else None,
    )
