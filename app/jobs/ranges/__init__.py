"""The range of an amendment's compensation, over what is plausible for the model's parameters."""

import numpy as np

from app.jobs.amending import Amended
from app.jobs.outcome import Outcome
from app.jobs.pricer import Pricer
from app.jobs.ranges.figures import Figure, Figures
from app.jobs.ranges.space import Space
from app.schemas.amendments import AmendmentRequest
from app.schemas.answers import caveats
from app.schemas.ranges import Driver, RangeRequest, RangeResponse
from engines.ranges.search import extremes


def measure_range(request: RangeRequest, pricer: Pricer) -> Outcome[RangeResponse]:
    return Outcome(range_of(Amended.of(request.scene(), request, pricer), request, pricer))


def range_of(amended: Amended, request: AmendmentRequest, pricer: Pricer) -> RangeResponse:
    """The range of an amendment that is already valued."""
    space = Space.of(amended, request, pricer)
    region, full = space.region, Figures(amended, request, space, pricer)
    full.found[region.start.tobytes()] = Figure.of(amended)
    lowest = highest = region.start
    if space.axes:
        lowest, highest, _ = extremes(full, region, lambda: 1000 * (full.seconds < 3))
    ends = region.reach(region.start)
    values = [np.nan_to_num(full(region.moved(region.start, end))) for end in ends]
    drivers = [
        Driver(
            parameter=axis.parameter.path,
            value=axis.value,
            low=low,
            high=high,
            at_low=at_low,
            at_high=at_high,
            is_default=not axis.stated,
            range=[axis.low, axis.high],
        )
        for axis, low, high, at_low, at_high in zip(space.axes, *ends, *values, strict=True)
    ]
    least, most = full.at(lowest), full.at(highest)
    return RangeResponse(
        **amended.headline().model_dump(),
        lowest=least.value,
        highest=most.value,
        lowest_error=least.error,
        highest_error=most.error,
        lowest_parameters=space.by_path(lowest),
        highest_parameters=space.by_path(highest),
        payer_can_change=least.value < 0 < most.value,
        drivers=sorted(drivers, key=lambda driver: -abs(driver.at_high - driver.at_low)),
        warnings=caveats([*amended.notices(), *space.notices()]),
    )
