"""A model from history, with the range that is plausible for each of its parameters."""

from app.jobs.calibration.correlations import correlate
from app.jobs.calibration.factors import FittedCurve, FittedSpot, fit_curve, fit_fx
from app.jobs.calibration.sources import resolve
from app.jobs.calibration.steps import step_notices, with_step
from app.jobs.outcome import Outcome
from app.jobs.pricer import Pricer
from app.schemas.answers import caveats
from app.schemas.calibration import (
    CalibrationRequest,
    CalibrationResponse,
    Diagnostics,
    HistoryInput,
)
from app.schemas.model import ModelInput

# For each quote: on its own, and for each other history.
_SECONDS, _SECONDS_A_PAIR = 1e-6, 2e-7


def calibrate(request: CalibrationRequest, pricer: Pricer) -> Outcome[CalibrationResponse]:
    pricer.afford(_seconds(request), "histories", "Send fewer dates, tenors or histories.")
    request = with_step(request)
    sources = resolve(request)
    curves = [fit_curve(source, request) for source in sources.curves]
    spots = [fit_fx(source, request.step) for source in sources.spots]
    factors, rates = ([c for c in curves if c.part == part] for part in ("factors", "rates"))
    every: list[FittedCurve | FittedSpot] = [*factors, *rates, *spots]
    correlations = correlate(every, request, sources.currency)

    model = ModelInput(
        factors={fit.key: fit.factor for fit in factors},
        rates={fit.key: fit.factor for fit in rates},
        fx={fit.key: fit.factor for fit in spots},
        correlations=correlations.entries,
        ranges={fit.name: fit.range for fit in every},
    )
    diagnostics = Diagnostics(
        factors={fit.key: fit.diagnostics for fit in factors},
        rates={fit.key: fit.diagnostics for fit in rates},
        fx={fit.key: fit.diagnostics for fit in spots},
        correlations=correlations.diagnostics,
        step=request.step,
    )
    notices = [
        *step_notices(request),
        *sources.notices,
        *(n for fit in every for n in fit.notices),
        *correlations.notices,
    ]
    return Outcome(
        CalibrationResponse(model=model, diagnostics=diagnostics, warnings=caveats(notices))
    )


def _seconds(request: CalibrationRequest) -> float:
    given = [*request.histories.values(), *request.rates.values(), *request.fx.values()]
    # A date costs about as much as four more tenors.
    quotes = sum(
        len(history.dates) * (4 + (len(history.tenors) if isinstance(history, HistoryInput) else 1))
        for history in given
    )
    return quotes * (_SECONDS + _SECONDS_A_PAIR * len(given))
