"""An amendment, with all that its report tells besides."""

from collections.abc import Callable
from dataclasses import replace
from typing import TypeVar

from app.jobs.amending import Amended
from app.jobs.amendments import answer
from app.jobs.explanation import explain
from app.jobs.outcome import Outcome
from app.jobs.pricer import Pricer
from app.jobs.ranges import range_of
from app.jobs.report.disclosure import disclosed
from app.jobs.risk import measure_risk
from app.problems import InputError
from app.runtime import cancellation
from app.runtime.errors import problem_of
from app.schemas.amendments import AmendmentRequest, AmendmentResponse
from app.schemas.answers import Problem
from app.schemas.exhibits import InternalExhibit, ReportExhibit
from app.schemas.market import fold
from app.schemas.risk import RiskRequest
from engines.notices import OutOfRangeError

_Part = TypeVar("_Part")


def prepare_report(request: AmendmentRequest, pricer: Pricer) -> Outcome[AmendmentResponse]:
    amended = Amended.of(request.scene(), request, pricer)
    exposed = request.include_exposure or amended.estimate is not None
    terms = request.model_copy(update={"include_exposure": exposed})
    valued = answer(replace(amended, terms=terms), include_flows=False)
    shown = disclosed(request, amended)
    exhibit = ReportExhibit(
        request=shown,
        base=amended.scene.market.base_curve,
        estimates=[] if amended.estimate else [curve.estimate for curve in amended.solved],
        horizon=amended.portfolio.book.horizon,
        outright=amended.scene.model.is_outright(amended.scene.market),
        range=_unless_refused(lambda: range_of(amended, request, pricer)),
        explanation=_unless_refused(lambda: explain(amended, pricer)),
    )
    if request.audience == "internal":
        exhibit = replace(exhibit, internal=_internal(request, exhibit, pricer))
    return Outcome(valued, amended.cached, exhibit)


def _unless_refused(work: Callable[[], _Part]) -> _Part | Problem:
    """A part that the report can do without."""
    cancellation.checkpoint()
    try:
        return work()
    except (InputError, OutOfRangeError) as error:
        return problem_of(error)


def _internal(request: AmendmentRequest, exhibit: ReportExhibit, pricer: Pricer) -> InternalExhibit:
    of_risk = RiskRequest.model_construct(
        **{field: getattr(request, field) for field in RiskRequest.model_fields}
    )
    shown = set(map(fold, exhibit.request["market"]["curves"]))
    return InternalExhibit(
        risk=_unless_refused(lambda: measure_risk(of_risk, pricer).answer),
        withheld=[name for name in request.market.curves if fold(name) not in shown],
        omitted=request.not_imported,
    )
