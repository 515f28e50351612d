"""The time grid of the numerical methods, and the discrete model that they all solve on it.

Time is cut into `panels`. A method runs twice, with two steps a panel and with one, and
`extrapolation.combine` turns the two runs into a curve and its error bound.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from engines.ctd.panels import halved_panels
from engines.market.envelope import step_averages
from engines.model import GaussianRates
from engines.numerics import Array, kernel
from engines.process import Process, lost_shares, pair_covariances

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
        widths, times, gaps, means = discretise(edges, levels, rates.process, rates.rows)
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
        halved, blur = halved_panels(rates, horizon, steps_per_year)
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
    return forwards, with_drift(forwards, moments, edges), moments


def default_steps_per_year(rates: GaussianRates, least: float) -> float:
    """At least one fine step in the time that the quickest factor takes to forget."""
    return max(least, float(max(rates.for_grid.mean_reversion.tolist())))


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
def with_drift(forwards: Array, moments: Array, edges: Array) -> Array:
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
    widths, times, gaps, means = discretise(halved, levels, process, loadings)
    fine, edges = (halved, widths, times, gaps, forwards, means), np.empty(len(halved) // 2 + 1)
    for k in range(len(edges)):
        edges[k] = halved[2 * k]
    widths, times, gaps, means = discretise(edges, _paired(levels), process, loadings)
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
def discretise(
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
