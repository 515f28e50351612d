"""From a fine and a coarse run on a timeline to a curve with an error bound."""

import math

import numpy as np

from engines.ctd.estimate import CurveEstimate, ErrorBound
from engines.ctd.timeline import Timeline
from engines.market.curve import Curve
from engines.model import GaussianRates
from engines.numerics import Array, decay, kernel, running_total

# A second-order run is off by a third of its distance from the coarse one, and much less once
# extrapolated. Half leaves room for grids on which the order is not yet 2.
_STEP_SHARE = 0.5
# Of the largest deviation: single-precision samples, and directions dropped as singular.
_ROUNDING = 1e-5
_UNKNOWN = 1e30


def combine(
    method: str,
    rates: GaussianRates,
    timeline: Timeline,
    fine: Array,
    coarse: Array,
    own_error: Array | float = 0.0,
) -> CurveEstimate:
    """Extrapolate the two runs (Richardson), and bound what is left.

    The time value's forward is linear in each panel, through the panel's two fine steps. The
    step error is summed without its sign, so errors that happen to cancel cannot hide it. Both
    the value and its bound are kept inside limits that hold for every model, so a method that
    is out of its depth says so with a wide bound.

    Args:
        fine: The time value's mean forward on each fine step.
        coarse: The same on each panel, from the coarse run.
        own_error: The method's bound on its other errors in ln D, at each panel's end;
            infinite where it has none.
    """
    edges = timeline.edges
    alone = running_total(rates.table.averages(edges) * timeline.coarse.widths[:, None])
    alone -= rates.envelope.curve.integral(edges)[:, None]
    convexity = rates.convexity(edges)
    own_errors = np.fmin(np.broadcast_to(own_error, coarse.shape), _UNKNOWN)
    if not math.isfinite(fine.sum() + coarse.sum()):
        fine, coarse = np.zeros_like(fine), np.zeros_like(coarse)
        own_errors[:] = _UNKNOWN
    forwards, slopes, bounds = _extrapolate(
        edges, fine, coarse, own_errors, timeline.blur, alone, convexity,
        rates.convexity_weight, rates.volatility, rates.mean_reversion,
    )  # fmt: skip
    time_value = Curve(edges[:-1], forwards, slopes)
    return CurveEstimate(method, rates.envelope.curve, time_value, ErrorBound(edges[1:], bounds))


@kernel
def _extrapolate(
    edges: Array, fine: Array, coarse: Array, own_error: Array, blur: Array, alone: Array,
    convexity: Array, weight: float, sigma: Array, kappa: Array,
) -> tuple[Array, Array, Array]:  # fmt: skip
    panels, n = len(coarse), len(sigma)
    forwards, slopes, bounds = np.empty(panels), np.empty(panels), np.empty(panels)
    value = kept_value = step_error = highest = last_bound = 0.0
    for p in range(panels):
        end, width = edges[p + 1], edges[p + 1] - edges[p]
        mean = 0.5 * (fine[2 * p] + fine[2 * p + 1])
        value += width * (mean + (mean - coarse[p]) / 3)
        step_error += _STEP_SHARE * width * abs(mean - coarse[p])

        # The option is worth at least any one collateral kept for ever. By Jensen's inequality
        # it is worth at most E[max], and n centred normals have E[max] <= deviation sqrt(2 ln n).
        lowest, drift, deviation = -_UNKNOWN, 0.0, 0.0
        for i in range(n):
            lowest = max(lowest, alone[p + 1, i] + (weight - 1) * convexity[p + 1, i])
            drift = max(drift, weight * (convexity[p + 1, i] - convexity[p, i]))
            deviation = max(deviation, sigma[i] * math.sqrt(decay(2 * kappa[i], end)))
        highest += drift + width * deviation * math.sqrt(2 * math.log(n))
        inside = max(min(value, highest), lowest)

        if p == 0:  # no line follows the sqrt(t) of the first minutes
            step_error += 0.3 * width * deviation
        error = min(step_error + own_error[p], max(highest - inside, inside - lowest))
        bound = (error + blur[p]) / end + _ROUNDING * deviation + 1e-15
        bounds[p] = max(bound, last_bound)
        if p:
            bounds[p] += blur[p] * (1 / edges[p] - 1 / end)
        last_bound = bound

        rise = 2 * (fine[2 * p + 1] - fine[2 * p])
        forwards[p], slopes[p] = (inside - kept_value) / width - 0.5 * rise, rise / width
        kept_value = inside
    return forwards, slopes, bounds
