"""Floating coupons that move with the discounting, which they do when their curve has a factor.

With Y the integral over a period of what the projection rate has over its forward, the period's
growth is worth the forward growth times exp(C), where

    C = ln E[exp(-integral of M to the payment) exp(Y)] - ln D.

C is 0 when that rate is the only collateral. The projection method stands a Gaussian in for the
discounted density, so Y is normal under it, and one filter gives C for every period at once.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from engines.ctd.normals import whitened_sets
from engines.ctd.projection import bounds
from engines.ctd.projection.march import Run
from engines.ctd.timeline import Steps, Timeline, default_steps_per_year
from engines.model import GaussianRates
from engines.numerics import Array, Indices, kernel, running_total
from engines.portfolio.book import Book
from engines.portfolio.term_rates import TermCorrection

_MOST_NODES = 300
# The bound's shares; tests/engines/portfolio/test_coupons.py holds them to exact solutions.
TILT_SHARE = 4.0
_SKEW_SHARE = 0.3


@dataclass(frozen=True, eq=False)
class Coupons:
    """Tables over periods from `nodes[i]` to `nodes[j]`, each divided by the period's length.

    Attributes:
        tables: C for a payment at the period's end; its slope in the payment's delay; its bound;
            and the part of that which is due to reading between the nodes.
        in_advance: The change to C for a term rate, which the tables leave out.
    """

    nodes: Array
    tables: Array
    in_advance: TermCorrection | None = None

    @classmethod
    def of(cls, rates: GaussianRates, base: GaussianRates, horizon: float) -> Self:
        """The tables up to `horizon`.

        Args:
            rates: The CSA's, followed by the projection rate as one that never leads.
            base: That rate alone.
        """
        timeline = Timeline.build(rates, horizon + 1, default_steps_per_year(rates, least=4))
        panels = len(timeline.coarse.widths)
        places = np.unique(np.linspace(0, panels, _MOST_NODES).round().astype(np.intp))
        points = 1024 if len(rates.volatility) <= 8 else 4096
        sets = whitened_sets(points, len(rates.volatility))
        fine_run = Run.along(rates, timeline.fine, sets, repeats=2, record=True)
        run = Run.along(rates, timeline.coarse, sets, repeats=1, record=True)
        fine = _tabulate(rates, base, timeline.fine, fine_run, 2 * places)
        coarse = _tabulate(rates, base, timeline.coarse, run, places)

        # An error in ln D, tilted by Y, is an error in C. And the filter leaves out Y's skew.
        doubt = bounds.model_error(rates, timeline, run)
        doubt += bounds.sampling_error(rates, timeline, run, points)
        rest = running_total(timeline.coarse.widths * run.rest)[places]
        deviation, step = np.sqrt(np.maximum(fine[2], 0.0)), fine[0] - coarse[0]
        error = 0.5 * np.abs(step) + TILT_SHARE * deviation * np.append(0.0, doubt)[places]
        error += _SKEW_SHARE * rest * deviation**3

        nodes = timeline.edges[places]
        lengths = np.maximum(nodes - nodes[:, None], 1e-12)
        tables = np.array([fine[0] + step / 3, fine[1], error, 0 * error]) / lengths
        tables[2:] += _interpolation_error(nodes, tables[0])
        slopes = timeline.coarse.edges[1:], run.odds
        return cls(nodes, tables, TermCorrection(rates.process, rates.rows[-1], *slopes))

    def adjustments(self, starts: Array, ends: Array, payments: Array) -> tuple[Array, Array]:
        """C for each period, which may not start before today, and a bound on its error."""
        return self.look_up(starts, ends, payments)[:2]

    def look_up(self, starts: Array, ends: Array, payments: Array) -> tuple[Array, Array, Array]:
        """`adjustments`, and the part of the bound that changes from one period to the next."""
        value, slope, error, roughness = _look_up(self.nodes, self.tables, starts, ends - starts)
        return value + slope * (payments - ends), np.abs(error), np.abs(roughness)

    def on(self, book: Book) -> tuple[Array, Array]:
        """`adjustments` for all of a book's periods; 0 where one does not float."""
        periods, chosen = book.periods, book.floats
        values, errors = np.zeros((2, len(chosen)))
        values[chosen], errors[chosen] = self.adjustments(
            np.maximum(periods.starts[chosen], 0), periods.ends[chosen], periods.payments[chosen]
        )
        return values, errors


def _interpolation_error(nodes: Array, table: Array) -> Array:
    """From the bend of the shortest periods' values, which bend the most; by the period's end."""
    middles, values = 0.5 * (nodes[1:] + nodes[:-1]), table.diagonal(1)
    bends = np.abs(np.diff(np.diff(values) / np.diff(middles))) * np.diff(nodes)[1:-1]
    padded = np.pad(bends, (3, 2), "edge")
    return np.asarray(0.25 * np.max([padded[:-2], padded[1:-1], padded[2:]], axis=0))


def _tabulate(
    rates: GaussianRates, base: GaussianRates, steps: Steps, run: Run, places: Indices
) -> Array:
    """Weighing N(m, S) by a step's exp(-w (b'x + x'Ax / 2)) gives N(m - S u, S - S W S)."""
    widths = steps.widths[:, None, None]
    curvatures = widths * run.norms[:, None, None] * run.curvatures
    sources = np.concatenate((curvatures, widths * run.odds[:, :, None]), axis=2)
    solved = np.linalg.solve(np.eye(len(rates.volatility)) + curvatures @ run.covariances, sources)
    loadings = rates.rows[-1].copy()
    drifts = run.centres @ loadings + Steps.between(steps.edges, base).means[:, 0]
    kept = np.exp(-rates.mean_reversion * steps.gaps[:, None])
    return _filter((steps.widths, kept, drifts), loadings, run.covariances, solved, places)


@kernel
def _filter(
    grid: tuple[Array, Array, Array],
    loadings: Array,
    covariances: Array,
    solved: Array,
    places: Indices,
) -> Array:
    """Carry the mean and variance of Y, and its covariance c with x, from every node at once.

    Returns C, its slope in the payment's delay, and Var Y, each with a row for the period's start.
    """
    widths, kept, drifts = grid
    n, count = kept.shape[1], len(places)
    tables = np.zeros((3, count, count))
    mean, variance, pull = np.zeros(count), np.zeros(count), np.zeros(count)
    c, bent = np.zeros((n, count)), np.zeros((n, count))
    for begun in range(1, count):
        for k in range(places[begun - 1], places[begun]):
            width = widths[k]
            for a in range(begun):
                mean[a] += width * drifts[k]
                pull[a] = 0.0
            for i in range(n):
                share, fresh, u = kept[k, i], 0.0, solved[k, i, n]
                for j in range(n):
                    fresh += width * covariances[k, i, j] * loadings[j]
                for a in range(begun):
                    variance[a] += width * loadings[i] * (2 * share * c[i, a] + fresh)
                    c[i, a] = share * c[i, a] + fresh
                    pull[a] -= u * c[i, a]
                    bent[i, a] = 0.0
            for i in range(n):
                for j in range(n):
                    w = solved[k, i, j]
                    for a in range(begun):
                        bent[i, a] += w * c[j, a]
            for i in range(n):
                for a in range(begun):
                    variance[a] -= c[i, a] * bent[i, a]
            for i in range(n):
                for j in range(n):
                    s = covariances[k, i, j]
                    for a in range(begun):
                        c[i, a] -= s * bent[j, a]
            for a in range(begun):
                mean[a] += pull[a]
        for a in range(begun):
            tables[0, a, begun] = mean[a] + 0.5 * variance[a]
            tables[1, a, begun] = pull[a] / widths[places[begun] - 1]
            tables[2, a, begun] = variance[a]
    return tables


@kernel
def _look_up(nodes: Array, tables: Array, starts: Array, lengths: Array) -> Array:
    """Linear in the start at a fixed length, and in the length."""
    found = np.zeros((len(tables), len(starts)))
    last = len(nodes) - 1
    for p in range(len(starts)):
        below = min(np.searchsorted(nodes, starts[p], side="right") - 1, last - 3)
        later = (starts[p] - nodes[below]) / (nodes[below + 1] - nodes[below])
        for row, weight in ((below, 1 - later), (below + 1, later)):
            end = nodes[row] + lengths[p]
            j = min(max(np.searchsorted(nodes, end), row + 2), last)
            share = (end - nodes[j - 1]) / (nodes[j] - nodes[j - 1])
            for t in range(len(tables)):
                value = tables[t, row, j - 1] + share * (tables[t, row, j] - tables[t, row, j - 1])
                found[t, p] += weight * lengths[p] * value
    return found
