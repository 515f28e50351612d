"""From a fine and a coarse run on a timeline to a curve with an error bound."""

import math

import numpy as np

from engines.ctd.estimate import CurveEstimate, ErrorBound
from engines.ctd.rounding import ANY_MODEL
from engines.ctd.timeline import Timeline
from engines.market.curve import Curve
from engines.model import GaussianRates
from engines.numerics import Array, inlined, kernel

# A second-order run is off by a third of its distance from the coarse one, and much less once
# extrapolated. Half leaves room for grids on which the order is not yet 2.
_STEP_SHARE = 0.5
_UNKNOWN = 1e30
_UNKNOWN_BITS, _ALL_BUT_SIGN = int(np.float64(_UNKNOWN).view(np.int64)), 2**63 - 1


def combine(
    method: str,
    rates: GaussianRates,
    timeline: Timeline,
    fine: Array,
    coarse: Array,
    own_error: Array | float = 0.0,
    rounding: float = ANY_MODEL,
) -> CurveEstimate:
    """Extrapolate the two runs (Richardson), and bound what is left.

    The step error is summed without its sign, so errors that happen to cancel cannot hide it.
    Both the value and its bound are kept inside limits that hold for every model, so a method
    that is out of its depth says so with a wide bound.

    Args:
        fine: The time value's mean forward on each fine step.
        coarse: The same on each panel, from the coarse run.
        own_error: The method's bound on its other errors in ln D, at each panel's end;
            infinite where it has none.
        rounding: The share of the largest deviation that is added to every zero rate's bound.
    """
    edges = timeline.edges
    moments = rates.moment_table(edges) if timeline.moments is None else timeline.moments
    errors = np.ascontiguousarray(own_error, float), timeline.blur, rounding
    starts, slopes, bounds = _combine(
        edges, (fine, coarse), errors, timeline.coarse.forwards, moments
    )
    curve = Curve(edges[:-1], starts, slopes)
    return CurveEstimate(method, rates.envelope.curve, curve, ErrorBound(edges[1:], bounds))


def time_value(timeline: Timeline, fine: Array, coarse: Array) -> Curve:
    """The extrapolation alone, for a method whose bias is its own and must be left to show."""
    edges = timeline.edges
    return Curve(edges[:-1], *_lines(edges, _richardson(fine, coarse)[0], fine))


@kernel
def _combine(
    edges: Array,
    runs: tuple[Array, Array],
    errors: tuple[Array, Array, float],
    forwards: Array,
    moments: Array,
) -> tuple[Array, Array, Array]:
    """`combine`: the start and the slope of the time value's line in each panel, and its bound.

    Args:
        errors: The method's own, for each panel or one for all; the blur; the rounding.
    """
    (fine, coarse), (given, blur, rounding) = runs, errors
    own_errors, failed = np.empty(len(coarse)), False
    for p in range(len(coarse)):
        failed |= _is_unknown(fine, 2 * p) | _is_unknown(fine, 2 * p + 1) | _is_unknown(coarse, p)
    for p in range(len(coarse)):
        place = min(p, len(given) - 1)
        own_errors[p] = _UNKNOWN if failed or _is_unknown(given, place) else given[place]
    if failed:
        fine, coarse = np.zeros(len(fine)), np.zeros(len(coarse))
    means, distances = _richardson(fine, coarse)
    bounds = _confine(edges, means, (own_errors, distances, blur, rounding), forwards, moments)
    starts, slopes = _lines(edges, means, fine)
    return starts, slopes, bounds


@inlined
def _is_unknown(values: Array, place: int) -> bool:
    """Whether an entry is NaN, or as large as `_UNKNOWN`. A kernel can tell only by its bits."""
    return bool(np.float64(values[place]).view(np.int64) & _ALL_BUT_SIGN >= _UNKNOWN_BITS)


@kernel
def _richardson(fine: Array, coarse: Array) -> tuple[Array, Array]:
    """Each panel's extrapolated mean forward, and the distance between the two runs."""
    means, distances = np.empty(len(coarse)), np.empty(len(coarse))
    for p in range(len(coarse)):
        mean = 0.5 * (fine[2 * p] + fine[2 * p + 1])
        means[p], distances[p] = mean + (mean - coarse[p]) / 3, abs(mean - coarse[p])
    return means, distances


@kernel
def _lines(edges: Array, means: Array, fine: Array) -> tuple[Array, Array]:
    """The start and the slope of a line in each panel, with that mean and its fine steps' slope."""
    starts, slopes = np.empty(len(means)), np.empty(len(means))
    for p in range(len(means)):
        half = fine[2 * p + 1] - fine[2 * p]
        starts[p], slopes[p] = means[p] - half, 2 * half / (edges[p + 1] - edges[p])
    return starts, slopes


@kernel
def _confine(
    edges: Array,
    means: Array,
    errors: tuple[Array, Array, Array, float],
    forwards: Array,
    moments: Array,
) -> Array:
    """Move `means` inside the limits, and return the bound on the zero rate in each panel.

    Args:
        errors: The method's own so far; the distance between the two runs; the blur; the rounding.
        forwards: Each rate's over the intrinsic one.
    """
    own_errors, distances, blur, rounding = errors
    deviations, convexity, drifts = moments[0], moments[1], moments[2]
    n = forwards.shape[1]
    alone, step_error, reach = np.zeros(n), 0.0, math.sqrt(2 * math.log(n))
    bounds = np.empty(len(means))
    value = kept_value = first_error = highest = last_bound = 0.0
    for p in range(len(means)):
        end, width = edges[p + 1], edges[p + 1] - edges[p]
        value += width * means[p]
        step_error += _STEP_SHARE * width * distances[p]

        # The option is worth at least any one collateral kept for ever. By Jensen's inequality
        # it is worth at most E[max], and n centred normals have E[max] <= deviation sqrt(2 ln n).
        lowest, drift, deviation = -_UNKNOWN, 0.0, 0.0
        for i in range(n):
            alone[i] += width * forwards[p, i]
            lowest = max(lowest, alone[i] + drifts[p + 1, i] - convexity[p + 1, i])
            drift = max(drift, drifts[p + 1, i] - drifts[p, i])
            deviation = max(deviation, deviations[p, i], deviations[p + 1, i])
        highest += drift + width * deviation * reach
        inside = max(min(value, highest), lowest)
        means[p], kept_value = (inside - kept_value) / width, inside

        if p == 0:  # no line follows the sqrt(t) of the first minutes
            first_error = 0.3 * width * deviation
        error = min(
            own_errors[p] + step_error + first_error, max(highest - inside, inside - lowest)
        )
        bound = (error + blur[p]) / end + rounding * deviation + 1e-13
        bounds[p] = max(bound, last_bound)
        if p:
            bounds[p] += blur[p] * (1 / edges[p] - 1 / end)
        last_bound = bound
    return bounds
