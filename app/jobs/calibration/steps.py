"""How many observations each change spans."""

from collections.abc import Iterator

import numpy as np

from app.checks.codes import Code
from app.problems import InputError
from app.schemas.calibration import CalibrationRequest, FxHistoryInput, HistoryInput
from engines.calibration.changes import steps_spanning
from engines.notices import Notice

# What the default step is meant to span.
_USUAL_WEEKS = 4


def with_step(request: CalibrationRequest) -> CalibrationRequest:
    """The request with the `step` that its `step_weeks` comes to."""
    if request.step_weeks is None:
        return request
    if "step" in request.model_fields_set:
        raise InputError("step_weeks", "Give step or step_weeks, and not both.")
    return request.model_copy(update={"step": _spanning(request, request.step_weeks)})


def step_notices(request: CalibrationRequest) -> Iterator[Notice]:
    """Whether the default was left to a history that is observed far less often than daily."""
    if "step" in request.model_fields_set or request.step_weeks:
        return
    if 2 * (usual := _spanning(request, _USUAL_WEEKS)) <= request.step:
        yield Code.STEP_ASSUMED.notice(
            f"The default step of {request.step} observations is for daily data, and a history "
            f"here has about {usual} in {_USUAL_WEEKS} weeks. So few changes are left that the "
            f"estimates, and the correlations most, may be far off. Set step to {usual}, or "
            f"step_weeks to {_USUAL_WEEKS}."
        )


def _spanning(request: CalibrationRequest, weeks: int) -> int:
    """The observations in so many weeks, of the history that has the fewest."""
    steps = []
    for given in (*request.histories.values(), *request.rates.values(), *request.fx.values()):
        rows = zip(given.dates, _are_quoted(given), strict=False)
        days = np.unique([day.toordinal() for day, is_quoted in rows if is_quoted])
        steps += steps_spanning(days, [weeks]) if len(days) > 1 else []
    return min(steps, default=request.step)


def _are_quoted(given: HistoryInput | FxHistoryInput) -> Iterator[bool]:
    if isinstance(given, FxHistoryInput):
        return (rate is not None for rate in given.fx_rates)
    return (row.count(None) < len(row) for row in given.zero_rates)
