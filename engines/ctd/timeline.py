"""The time grid of the numerical methods, and the discrete model that they all solve on it.

Time is cut into panels. A method runs twice, with two steps a panel and with one, and
`extrapolation.combine` turns the two runs into a curve and its error bound.
"""

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import Self, cast

import numpy as np

from engines.lanes import short_loops
from engines.market.envelope import step_averages
from engines.model import GaussianRates
from engines.numerics import Array, Indices, inlined, kernel
from engines.process import Process, advance, lost_shares, pair_covariances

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

_StepFields = tuple[Array, Array, Array, Array, Array, Array]


@dataclass(frozen=True, eq=False)
class Steps:
    """The discrete model: D = D_intrinsic E[exp(-sum_k widths[k] max_i(means[k] + B x)_i)].

    Each x is taken at `times[k]`, the middle of step k. The means hold the discrete model's own
    convexity in place of phi, so that a collateral that always leads is priced exactly.

    Attributes:
        gaps: The time since the last sample, or since today.
        forwards: Each collateral's mean forward over the intrinsic one; shape (steps, n).
        means: The same with the convexity added.
    """

    edges: Array
    widths: Array
    times: Array
    gaps: Array
    forwards: Array
    means: Array

    @classmethod
    def between(cls, edges: Array, rates: GaussianRates) -> Self:
        forwards, levels, _ = _averages(edges, rates)
        widths, times, gaps, means = _discretise(edges, levels, rates.process, rates.rows)
        return cls(edges, widths, times, gaps, forwards, means)

    def first(self, count: int) -> "Steps":
        rows = (self.widths, self.times, self.gaps, self.forwards, self.means)
        return Steps(self.edges[: count + 1], *(values[:count] for values in rows))


@dataclass(frozen=True, eq=False)
class Timeline:
    """Panels from today to the horizon.

    Attributes:
        blur: For each panel, a bound on the error in ln D inside it from the small jumps in
            forwards that it averages over.
        moments: The rates' `moment_table` at the edges, if the steps needed it.
    """

    blur: Array
    fine: Steps
    coarse: Steps
    moments: Array | None = None

    @property
    def edges(self) -> Array:
        return self.coarse.edges

    @classmethod
    def build(cls, rates: GaussianRates, horizon: float, steps_per_year: float) -> Self:
        """Far from today a year has about `steps_per_year` fine steps; nearer, it has more."""
        knots, jumps, cuts = _cuts(rates, horizon)
        if steps_per_year < _FEWEST_GRADED:
            cuts = _with_breaks(cuts, _NEAR_TODAY)
        halved, blur = _lay_out(cuts, knots, jumps, _clock(), steps_per_year / 2)
        forwards, levels, moments = _averages(halved, rates)
        fine, coarse = _both_grids(halved, forwards, levels, rates.process, rates.rows)
        at_edges = None if moments is None else moments[:, ::2].copy()
        return cls(blur, Steps(*fine), Steps(*coarse), at_edges)


def _averages(edges: Array, rates: GaussianRates) -> tuple[Array, Array, Array | None]:
    """Between edges: `Steps.forwards`, and the same with what the drift has over phi. If that is
    anything, also the `moment_table` at the edges."""
    table, top = rates.table, rates.envelope.curve
    forwards = _over_intrinsic(
        (table.knots, table.forwards, table.slopes), (top.knots, top.forwards, top.slopes), edges
    )
    if rates.fitted:
        return forwards, forwards, None
    moments = rates.moment_table(edges)
    return forwards, _with_drift(forwards, moments, edges), moments


def default_steps_per_year(rates: GaussianRates, least: float) -> float:
    """At least one fine step in the time that the quickest factor takes to forget."""
    return max(least, float(max(rates.for_grid.mean_reversion.tolist())))


def count_panels(rates: GaussianRates, horizon: float, steps_per_year: float) -> int:
    """The number of panels that `Timeline.build` makes, or a few more."""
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
    """The edges of the fine steps, and `Timeline.blur`. Panels are even by the clock."""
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


@kernel
def _over_intrinsic(
    table: tuple[Array, Array, Array], intrinsic: tuple[Array, Array, Array], edges: Array
) -> Array:
    """`Steps.forwards`, from the knots, forwards and slopes of the rates and of their envelope."""
    knots, levels, slopes = intrinsic
    highest = step_averages(knots, levels.reshape(-1, 1), slopes.reshape(-1, 1), edges)
    forwards = step_averages(table[0], table[1], table[2], edges)
    for i in range(forwards.shape[1]):
        for k in range(len(forwards)):
            forwards[k, i] -= highest[k, 0]
    return forwards


@kernel
def _with_drift(forwards: Array, moments: Array, edges: Array) -> Array:
    """`forwards` plus the rate at which the drift gains on the convexity between edges."""
    levels = np.empty(forwards.shape)
    for i in range(forwards.shape[1]):
        for k in range(len(forwards)):
            now = moments[2, k, i] - moments[1, k, i]
            later = moments[2, k + 1, i] - moments[1, k + 1, i]
            levels[k, i] = forwards[k, i] + (later - now) / (edges[k + 1] - edges[k])
    return levels


@kernel
def _both_grids(
    halved: Array, forwards: Array, levels: Array, process: Process, loadings: Array
) -> tuple[_StepFields, _StepFields]:
    """The fine steps and the coarse ones, from the fine ones' edges and `_averages`."""
    widths, times, gaps, means = _discretise(halved, levels, process, loadings)
    fine, edges = (halved, widths, times, gaps, forwards, means), np.empty(len(halved) // 2 + 1)
    for k in range(len(edges)):
        edges[k] = halved[2 * k]
    widths, times, gaps, means = _discretise(edges, _paired(levels), process, loadings)
    return fine, (edges, widths, times, gaps, _paired(forwards), means)


@kernel
def _paired(fine: Array) -> Array:
    """The mean of each panel's two rows."""
    coarse = np.empty((len(fine) // 2, fine.shape[1]))
    for i in range(fine.shape[1]):
        for k in range(len(coarse)):
            coarse[k, i] = 0.5 * (fine[2 * k, i] + fine[2 * k + 1, i])
    return coarse


@kernel
def _discretise(
    edges: Array, forwards: Array, process: Process, loadings: Array
) -> tuple[Array, Array, Array, Array]:
    """The widths, times, gaps and means of `Steps`."""
    steps, n = forwards.shape
    size = loadings.shape[1]
    widths, times, gaps = np.empty(steps), np.empty(steps), np.empty(steps)
    for k in range(steps):
        widths[k] = edges[k + 1] - edges[k]
        times[k] = edges[k] + 0.5 * widths[k]
        gaps[k] = 0.5 * (widths[k] + (widths[k - 1] if k else 0.0))
    lost, means, pair = lost_shares(process.mean_reversion, gaps), forwards.copy(), np.empty(steps)
    for a in range(size):
        for b in range(size):
            known = False
            for i in range(n):
                weight = loadings[i, a] * loadings[i, b]
                if weight == 0:
                    continue
                if not known:
                    known = True
                    pair_covariances(process, (a, b), times, lost, pair)
                with_past = 0.0  # Cov(x_a now, the weighted sum of x_b's samples so far)
                for k in range(steps):
                    now = widths[k] * pair[k]
                    with_past = (1 - lost[a, k]) * with_past + now
                    means[k, i] += weight * (with_past - 0.5 * now)
    return widths, times, gaps, means
