"""The range of an amendment's compensation, over what is plausible for the model's parameters."""

from collections.abc import Iterator

from app.checks.codes import Code
from app.jobs.amending import Amended
from app.jobs.outcome import Outcome
from app.jobs.pricer import Pricer
from app.jobs.ranges.figures import Figure, Figures, seconds_to_value
from app.jobs.ranges.space import Space
from app.jobs.ranges.survey import Survey
from app.problems import listing
from app.schemas.amendments import AmendmentRequest
from app.schemas.answers import caveats
from app.schemas.ranges import Driver, RangeRequest, RangeResponse
from engines.notices import Notice


def measure_range(request: RangeRequest, pricer: Pricer) -> Outcome[RangeResponse]:
    return Outcome(range_of(Amended.of(request.scene(), request, pricer), request, pricer))


def range_of(amended: Amended, request: AmendmentRequest, pricer: Pricer) -> RangeResponse:
    """The range of an amendment that is already valued."""
    space = Space.of(amended, request, pricer)
    full = Figures(amended, request, space, pricer, seconds_to_value(amended, request))
    full.found[space.region.start.tobytes()] = Figure.of(space.region.start, amended)
    survey = Survey(full)
    if space.axes:
        survey.run()
    lowest, highest = survey.lowest, survey.highest
    drivers = sorted(_drivers(space, survey.alone), key=lambda d: -abs(d.at_high - d.at_low))
    notices = [*amended.notices(), *space.notices(), *_narrowed(drivers), *survey.notices()]
    return RangeResponse(
        **amended.headline().model_dump(),
        lowest=lowest.value,
        highest=highest.value,
        lowest_error=lowest.error,
        highest_error=highest.error,
        lowest_parameters=space.by_path(lowest.point),
        highest_parameters=space.by_path(highest.point),
        payer_can_change=lowest.value < 0 < highest.value,
        drivers=drivers,
        warnings=caveats(notices),
    )


def _drivers(space: Space, alone: list[Figure]) -> Iterator[Driver]:
    for place, axis in enumerate(space.axes):
        low, high = alone[place], alone[len(space.axes) + place]
        yield Driver(
            parameter=axis.parameter.path,
            value=axis.value,
            low=space.values(low.point)[place],
            high=space.values(high.point)[place],
            at_low=low.value,
            at_high=high.value,
            is_default=not axis.stated,
            range=[axis.low, axis.high],
        )


def _narrowed(drivers: list[Driver]) -> Iterator[Notice]:
    short = [d.parameter for d in drivers if not d.is_default and [d.low, d.high] != d.range]
    if short:
        yield Code.RANGE_NARROWED.notice(
            f"Alone, {listing(short)} cannot cover the range that is stated, since the model would "
            "not be valid. Each driver's low and high say how far it went. The search for lowest "
            "and highest covers all that is valid."
        )
