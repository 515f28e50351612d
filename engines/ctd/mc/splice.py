"""One curve from a run for the nearer maturities and a run for the rest."""

from dataclasses import replace

import numpy as np

from engines.ctd.estimate import CurveEstimate, ErrorBound
from engines.market.curve import Curve


def splice(nearer: CurveEstimate | None, further: CurveEstimate) -> CurveEstimate:
    """`nearer` as far as it goes, and then `further`.

    The two differ a little in ln D where they meet. That gap is added to `further` and fades to
    nothing at the horizon, so the curve is continuous. What is added is added to the bound too.
    """
    if nearer is None:
        return further
    assert nearer.error is not None
    assert further.error is not None
    joint, horizon = nearer.error.ends[-1:], further.error.ends[-1]
    early, late = nearer.time_value, further.time_value
    gap = (early.integral(joint) - late.integral(joint))[0]
    fading = gap / (horizon - joint[0])

    first = late.knots.searchsorted(joint[0], side="right") - 1
    starts = np.append(joint, late.knots[first + 1 :])
    forwards = late.forwards[first:] + late.slopes[first:] * (starts - late.knots[first:])
    time_value = Curve(
        np.append(early.knots, starts),
        np.append(early.forwards, forwards - fading),
        np.append(early.slopes, late.slopes[first:]),
    )
    bounds = further.error.values[first:] + abs(fading) * (horizon - starts) / starts
    error = ErrorBound(
        np.append(nearer.error.ends, further.error.ends[first:]),
        np.append(nearer.error.values, bounds),
    )
    return replace(further, time_value=time_value, error=error)
