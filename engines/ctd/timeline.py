"""The time grid of the numerical methods, and the discrete model that they all solve on it.

Time is cut into panels. A method runs twice, with two steps a panel and with one, and
`extrapolation.combine` turns the two runs into a curve and its error bound.
"""

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import Self

import numpy as np

from engines.model import GaussianRates
from engines.numerics import Array, Indices, decay, kernel

# Panels are even in t + _ROOT_GRADING sqrt(t) + _LOG_GRADING ln(1 + t / _FIRST_TIME), because
# an option near the money grows like sqrt(t), and its zero rate is wanted from one day on.
_ROOT_GRADING = 4.0
_LOG_GRADING = 0.6
_FIRST_TIME = 2e-5

_SHORTEST_PANEL = 1e-8
# A knot need not be a panel's edge if no spread jumps there by this share of its deviation.
_SMALL_JUMP = 0.002


@dataclass(frozen=True, eq=False)
class Steps:
    """The discrete model: D = D_intrinsic E[exp(-sum_k widths[k] max_i(means[k, i] + x_i))].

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
        forwards = rates.table.averages(edges)
        forwards -= rates.envelope.table.averages(edges)
        widths, times, gaps, means = _discretise(
            edges, forwards, rates.volatility, rates.mean_reversion
        )
        if rates.convexity_weight != 1:
            convexity = rates.convexity(edges)
            phi = (convexity[1:] - convexity[:-1]) / widths[:, None]
            means += (rates.convexity_weight - 1) * phi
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
    """

    blur: Array
    fine: Steps
    coarse: Steps

    @property
    def edges(self) -> Array:
        return self.coarse.edges

    @classmethod
    def build(cls, rates: GaussianRates, horizon: float, steps_per_year: float) -> Self:
        """Far from today a year has about `steps_per_year` fine steps; nearer, it has more."""
        knots, jumps, cuts = _cuts(rates, horizon)
        times, clock = _clock()
        readings = np.interp(cuts, times, clock) * (steps_per_year / 2)
        targets, at_cuts = _subdivide(readings)
        edges = np.interp(targets / (steps_per_year / 2), clock, times)
        edges[at_cuts] = cuts

        halved = np.empty(2 * len(edges) - 1)
        halved[::2], halved[1::2] = edges, 0.5 * (edges[1:] + edges[:-1])
        coarse = Steps.between(edges, rates)
        panel = edges[1:-1].searchsorted(knots)
        blur = np.bincount(panel, jumps, len(coarse.widths)) * coarse.widths / 8
        return cls(blur, Steps.between(halved, rates), coarse)


def default_steps_per_year(rates: GaussianRates, least: float) -> float:
    """At least one fine step in the time that the quickest factor takes to forget."""
    return max(least, float(rates.for_grid.mean_reversion.max()))


def count_panels(rates: GaussianRates, horizon: float, steps_per_year: float) -> int:
    """The number of panels that `Timeline.build` makes, or a few more."""
    graded = float(np.interp(horizon, *_clock())) * steps_per_year / 2
    return math.ceil(graded) + len(_cuts(rates, horizon)[2])


@lru_cache(maxsize=1)
def _clock() -> tuple[Array, Array]:
    times = np.append(0.0, np.geomspace(1e-8, 200, 1000))
    grading = _ROOT_GRADING * np.sqrt(times) + _LOG_GRADING * np.log1p(times / _FIRST_TIME)
    return times, times + grading


def _cuts(rates: GaussianRates, horizon: float) -> tuple[Array, Array, Array]:
    """The knots that panels may straddle, their jumps, and the times that must be edges."""
    if rates.template is not None:
        knots, jumps, cuts = _cuts(rates.template.rates, horizon)
        cuts = np.union1d(
            cuts, rates.template.breaks[rates.template.breaks < horizon - _SHORTEST_PANEL]
        )
        return knots, jumps, cuts[np.diff(cuts, prepend=-1.0) > _SHORTEST_PANEL / 2]
    table, envelope = rates.table, rates.envelope
    return _sort_knots(
        table.knots, table.forwards, table.slopes, envelope.curve.knots, envelope.leaders,
        rates.diffusion, rates.mean_reversion, float(horizon),
    )  # fmt: skip


@kernel
def _sort_knots(
    knots: Array, forwards: Array, slopes: Array, starts: Array, leaders: Indices,
    diffusion: Array, kappa: Array, horizon: float,
) -> tuple[Array, Array, Array]:  # fmt: skip
    """Walk the envelope's knots, which hold the table's and every crossing."""
    n = len(kappa)
    straddled, sizes, cuts = np.empty(len(starts)), np.empty(len(starts)), np.zeros(len(starts) + 1)
    jump, bend, lost = np.empty(n), np.empty(n), np.empty(n)
    small_count, cut_count, k = 0, 1, 0
    for e in range(1, len(starts)):
        time = starts[e]
        if time > horizon - _SHORTEST_PANEL:
            break
        while k + 1 < len(knots) and knots[k + 1] <= time:
            k += 1
        is_cut = leaders[e] != leaders[e - 1] or knots[k] != time
        size = 0.0
        if not is_cut:
            for i in range(n):
                before = forwards[k - 1, i] + slopes[k - 1, i] * (time - knots[k - 1])
                jump[i], bend[i] = forwards[k, i] - before, slopes[k, i] - slopes[k - 1, i]
                lost[i] = decay(2 * kappa[i], time)
            for i in range(n):
                for j in range(i):
                    # A change of slope does the harm of the jump it adds up to in a quarter.
                    change = abs(jump[i] - jump[j]) + 0.25 * abs(bend[i] - bend[j])
                    variance = diffusion[i, i] * lost[i] + diffusion[j, j] * lost[j]
                    variance -= 2 * diffusion[i, j] * decay(kappa[i] + kappa[j], time)
                    allowed = _SMALL_JUMP**2 * variance * (1 + time)
                    is_cut |= change > 1e-10 and change * change > allowed
                    size = max(size, change)
                if is_cut:
                    break
        if not is_cut:
            straddled[small_count], sizes[small_count] = time, size
            small_count += 1
        elif time > cuts[cut_count - 1] + _SHORTEST_PANEL:
            cuts[cut_count] = time
            cut_count += 1
    cuts[cut_count] = horizon
    return straddled[:small_count], sizes[:small_count], cuts[: cut_count + 1]


@kernel
def _subdivide(readings: Array) -> tuple[Array, Indices]:
    """Split each interval evenly into parts of at most 1; also return where the readings land."""
    places = np.zeros(len(readings), dtype=np.intp)
    for k in range(1, len(readings)):
        places[k] = places[k - 1] + max(1, math.ceil(readings[k] - readings[k - 1]))
    points = np.zeros(places[-1] + 1)
    for k in range(1, len(readings)):
        parts = places[k] - places[k - 1]
        for part in range(1, parts + 1):
            share = part / parts
            points[places[k - 1] + part] = (1 - share) * readings[k - 1] + share * readings[k]
    return points, places


@kernel
def _discretise(
    edges: Array, forwards: Array, sigma: Array, kappa: Array
) -> tuple[Array, Array, Array, Array]:
    """The widths, times, gaps and means of `Steps`."""
    steps, n = forwards.shape
    means = np.empty((steps, n))
    widths, times, gaps = np.empty(steps), np.empty(steps), np.empty(steps)
    variance = np.zeros(n)
    with_past = np.zeros(n)  # Cov(x now, the weighted sum of its earlier samples)
    for k in range(steps):
        widths[k] = edges[k + 1] - edges[k]
        times[k] = edges[k] + 0.5 * widths[k]
        gaps[k] = 0.5 * (widths[k] + (widths[k - 1] if k else 0.0))
        for i in range(n):
            means[k, i] = forwards[k, i]
            if sigma[i] > 0:
                g = decay(kappa[i], gaps[k])
                kept = 1 - kappa[i] * g
                variance[i] = kept * kept * variance[i] + sigma[i] ** 2 * 0.5 * g * (1 + kept)
                with_past[i] *= kept
                means[k, i] += with_past[i] + 0.5 * widths[k] * variance[i]
                with_past[i] += widths[k] * variance[i]
    return widths, times, gaps, means
