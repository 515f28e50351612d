"""Rates that need more factors than a grid has, while their differences do not.

    D(T) = P_pivot(T) E^T[exp(-integral of max_i (r_i - r_pivot))]

E^T is the pivot's T-forward measure, which moves the differences' means by an amount that depends
on T. One pass takes each step in the measure of its own end. What the later maturity adds is
smooth in T, so it is solved at a few maturities and interpolated.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from engines.ctd.mc.tilt import Moments, Tilt
from engines.ctd.timeline import Steps, Timeline
from engines.model import GaussianRates
from engines.numerics import Array, Indices, interpolate_cubic, running_total

# From steps to the mean forward on each, of the option on the differences.
Grid = Callable[[Steps], Array]

_MATURITIES = 16


def passes(refinement: float) -> float:
    """The work, in runs to the horizon."""
    return 1 + 0.6 * _count(refinement)


def run(
    rates: GaussianRates, timeline: Timeline, grids: tuple[Grid, Grid], refinement: float
) -> tuple[Array, Array, Array]:
    """The fine and the coarse forwards, and the interpolation's error in ln D by panel."""
    edges = timeline.edges
    wanted = edges[-1] * np.linspace(0, 1, _count(refinement) + 1)[1:] ** 1.5
    panels = np.unique(np.minimum(edges.searchsorted(wanted), len(edges) - 1))
    fine, ratios = _forwards(rates, timeline.fine, grids[0], 2 * panels)
    coarse, _ = _forwards(rates, timeline.coarse, grids[1], panels)

    # A cubic on every other maturity is several times as far off as one on all of them.
    maturities, ends = edges[panels], edges[1:]
    sparse = interpolate_cubic(maturities, maturities[::-2][::-1], ratios[::-2][::-1])
    misses = np.pad(np.abs(sparse - ratios), 2, "edge")
    nearby = np.max([misses[lag : lag + len(panels)] for lag in range(4)], axis=0)
    return fine, coarse, nearby[maturities.searchsorted(ends)] * ends**2


def _count(refinement: float) -> int:
    return max(8, round(_MATURITIES * 2 ** (refinement / 2)))


def _forwards(rates: GaussianRates, steps: Steps, grid: Grid, ends: Indices) -> tuple[Array, Array]:
    """The forward on each step, and what its own measure adds at each of `ends`, over T^2."""
    moments = Moments.of(rates, steps)
    odds = np.zeros(steps.means.shape)
    odds[:, rates.pivot] = 1.0
    whole = Tilt.of(moments, odds)
    differences = rates.rows - rates.rows[rates.pivot]
    later = np.einsum("ia,kab,kb->ki", differences, moments.covariance, whole.ahead)
    local = grid(replace(steps, means=whole.levels + later))
    if not later.any():
        return whole.linear + local, np.zeros(len(ends))

    def option_to(end: int) -> float:
        early = moments.first(end)
        tilted = replace(early.steps, means=Tilt.of(early, odds[:end]).levels)
        return float(grid(tilted) @ tilted.widths)

    maturities = steps.edges[ends]
    added = np.array([*map(option_to, ends.tolist())]) - running_total(steps.widths * local)[ends]
    ratios = added / maturities**2
    knots, values = np.append(0.0, maturities), np.append(0.0, ratios)
    change = interpolate_cubic(steps.edges, knots, values) * steps.edges**2
    return whole.linear + local + np.diff(change) / steps.widths, ratios
