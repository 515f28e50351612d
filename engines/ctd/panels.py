"""Where time is cut into panels: at the jumps that matter, and evenly by a clock in between."""

import math
from functools import lru_cache
from typing import cast

import numpy as np

from engines.lanes import short_loops
from engines.model import GaussianRates
from engines.numerics import Array, Indices, inlined, kernel
from engines.process import Process, advance

# Panels are even in t + _ROOT_GRADING sqrt(t) + _LOG_GRADING ln(1 + t / _FIRST_TIME), because
# an option near the money grows like sqrt(t), and its zero rate is wanted from one day on.
_ROOT_GRADING = 4.0
_LOG_GRADING = 0.6
_FIRST_TIME = 2e-5
# With fewer steps a year than this, a panel near today would be many times as long as the time
# before it. No line follows the curve within such a panel, so these times are made edges too.
_FEWEST_GRADED = 3.0
_NEAR_TODAY = 2e-4 * 2.0 ** np.arange(14)

_SHORTEST_PANEL = 1e-8
# A knot need not be a panel's edge if no spread jumps there by this share of its deviation.
_SMALL_JUMP = 0.002
# A volatility that rises sharply starts a new sqrt(t), so panels after it end at these lags.
_RESTART_LAGS = 0.5 ** np.arange(1.0, 16.0, 1.5)


def halved_panels(
    rates: GaussianRates, horizon: float, steps_per_year: float
) -> tuple[Array, Array]:
    """The edges of the fine steps, of which a panel has two, and `Timeline.blur`."""
    knots, jumps, cuts = _cuts(rates, horizon)
    if steps_per_year < _FEWEST_GRADED:
        cuts = _with_breaks(cuts, _NEAR_TODAY)
    return _lay_out(cuts, knots, jumps, _clock(), steps_per_year / 2)


def count_panels(rates: GaussianRates, horizon: float, steps_per_year: float) -> int:
    """The number of panels that `halved_panels` makes, or a few more."""
    graded = _reading(horizon) * steps_per_year / 2
    near_today = len(_NEAR_TODAY) if steps_per_year < _FEWEST_GRADED else 0
    return math.ceil(graded) + len(_cuts(rates, horizon)[2]) + near_today


def _reading(time: float) -> float:
    """The clock by which panels are even."""
    return time + _ROOT_GRADING * math.sqrt(time) + _LOG_GRADING * math.log1p(time / _FIRST_TIME)


@lru_cache(maxsize=1)
def _clock() -> tuple[Array, Array]:
    times = np.append(0.0, np.geomspace(1e-8, 200, 1000))
    return times, np.array([*map(_reading, times.tolist())])


def _cuts(rates: GaussianRates, horizon: float) -> tuple[Array, Array, Array]:
    """The knots that panels may straddle, their jumps, and the times that must be edges."""
    key = "cuts", horizon
    if key not in rates.worked_out:
        rates.worked_out[key] = _find_cuts(rates, horizon)
    return cast(tuple[Array, Array, Array], rates.worked_out[key])


def _find_cuts(rates: GaussianRates, horizon: float) -> tuple[Array, Array, Array]:
    if rates.template is not None:
        knots, jumps, cuts = _cuts(rates.template.rates, horizon)
        return knots, jumps, _with_breaks(cuts, rates.template.breaks)
    table, envelope = rates.table, rates.envelope
    knots, jumps, cuts = _sort_knots(
        (table.knots, table.forwards, table.slopes),
        envelope.curve.knots,
        envelope.leaders,
        rates.process,
        rates.rows,
        float(horizon),
    )
    if rates.periods is not None:
        cuts = _with_breaks(cuts, _volatility_breaks(rates))
    return knots, jumps, cuts


def _with_breaks(cuts: Array, breaks: Array) -> Array:
    cuts = np.union1d(cuts, breaks[breaks < cuts[-1] - _SHORTEST_PANEL])
    return cuts[np.diff(cuts, prepend=-1.0) > _SHORTEST_PANEL / 2]


def _volatility_breaks(rates: GaussianRates) -> Array:
    """Each change of volatility, and the lags after it by which a rise has doubled a variance."""
    starts = rates.process.starts[1:]
    rises = np.diff(rates.process.diffusions.diagonal(axis1=1, axis2=2), axis=0)
    variances = rates.covariance(starts).diagonal(axis1=1, axis2=2)
    doubled = (rises[:, :, None] * _RESTART_LAGS > variances[:, :, None]).any(axis=1)
    # What happens in a small share of the time so far cannot show in a zero rate.
    doubled &= starts[:, None] < 200 * _RESTART_LAGS
    return np.append(starts, (starts[:, None] + _RESTART_LAGS)[doubled])


@kernel
def _sort_knots(
    table: tuple[Array, Array, Array],
    starts: Array,
    leaders: Indices,
    process: Process,
    loadings: Array,
    horizon: float,
) -> tuple[Array, Array, Array]:
    """Walk the envelope's knots, which hold the table's and every crossing."""
    short_loops()
    knots, forwards, slopes = table
    n, size = loadings.shape
    straddled, sizes, cuts = np.empty(len(starts)), np.empty(len(starts)), np.zeros(len(starts) + 1)
    jump, bend = np.empty(n), np.empty(n)
    covariance, kept, now = np.zeros((size, size)), np.empty((2, size)), 0.0
    small_count, cut_count, k = 0, 1, 0
    for e in range(1, len(starts)):
        time = starts[e]
        if time > horizon - _SHORTEST_PANEL:
            break
        while k + 1 < len(knots) and knots[k + 1] <= time:
            k += 1
        is_cut = leaders[e] != leaders[e - 1] or knots[k] != time
        largest = 0.0
        if not is_cut:
            for i in range(n):
                before = forwards[k - 1, i] + slopes[k - 1, i] * (time - knots[k - 1])
                jump[i], bend[i] = forwards[k, i] - before, slopes[k, i] - slopes[k - 1, i]
            for i in range(n):
                for j in range(i):
                    # A change of slope does the harm of the jump it adds up to in a quarter.
                    change = abs(jump[i] - jump[j]) + 0.25 * abs(bend[i] - bend[j])
                    if change > 1e-10 and not is_cut:
                        if now < time:
                            advance(process, covariance, now, time - now, kept)
                            now = time
                        variance = _spread_variance(loadings, i, j, covariance)
                        is_cut = change * change > _SMALL_JUMP**2 * variance * (1 + time)
                    largest = max(largest, change)
                if is_cut:
                    break
        if not is_cut:
            straddled[small_count], sizes[small_count] = time, largest
            small_count += 1
        elif time > cuts[cut_count - 1] + _SHORTEST_PANEL:
            cuts[cut_count] = time
            cut_count += 1
    cuts[cut_count] = horizon
    return straddled[:small_count], sizes[:small_count], cuts[: cut_count + 1]


@inlined
def _spread_variance(loadings: Array, first: int, second: int, covariance: Array) -> float:
    variance = 0.0
    for a in range(len(covariance)):
        apart = loadings[first, a] - loadings[second, a]
        if apart != 0:
            for b in range(len(covariance)):
                variance += apart * covariance[a, b] * (loadings[first, b] - loadings[second, b])
    return variance


@kernel
def _lay_out(
    cuts: Array, knots: Array, jumps: Array, clock: tuple[Array, Array], panels_a_unit: float
) -> tuple[Array, Array]:
    """`halved_panels`, from its cuts. Between them, panels are even by the clock."""
    times, units = clock
    readings, parts = np.empty(len(cuts)), np.zeros(len(cuts), dtype=np.intp)
    place = panels = 0
    for k in range(len(cuts)):
        readings[k], place = _read_off(times, units, cuts[k], place)
        if k:
            parts[k] = max(1, math.ceil((readings[k] - readings[k - 1]) * panels_a_unit))
            panels += parts[k]
    edges, blur = np.zeros(2 * panels + 1), np.zeros(panels)
    place = panel = knot = 0
    for k in range(1, len(cuts)):
        for part in range(1, parts[k] + 1):
            start, end = edges[2 * panel], cuts[k]
            if part < parts[k]:
                reading = readings[k - 1] + (readings[k] - readings[k - 1]) * part / parts[k]
                end, place = _read_off(units, times, reading, place)
            edges[2 * panel + 1], edges[2 * panel + 2] = 0.5 * (start + end), end
            while knot < len(knots) and knots[knot] <= end:
                blur[panel] += jumps[knot] * (end - start) / 8
                knot += 1
            panel += 1
    return edges, blur


@inlined
def _read_off(xs: Array, ys: Array, x: float, place: int) -> tuple[float, int]:
    """Interpolate linearly, searching on from `place`; also return where the search stopped."""
    while place + 2 < len(xs) and xs[place + 1] < x:
        place += 1
    share = (x - xs[place]) / (xs[place + 1] - xs[place])
    return ys[place] + share * (ys[place + 1] - ys[place]), place
