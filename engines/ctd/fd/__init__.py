"""Finite differences on the forward Kolmogorov equation, for one or two factors.

The discounted density of the factors is written as a Gaussian times a ratio h. The Gaussian has
the factors' own covariance and follows the density's mean as discounting drags it, so the grid
scales and moves with the density, h starts at 1, and h stays 1 while one collateral leads.
Discounting multiplies h; between two steps of it, h diffuses.
"""

import math
from dataclasses import dataclass
from functools import partial

import numpy as np

from engines.ctd import extrapolation, rounding
from engines.ctd.estimate import CurveEstimate
from engines.ctd.fd import line, maturities, plane, turning
from engines.ctd.fd.factors import MOST_FACTORS, Factors
from engines.ctd.panels import count_panels
from engines.ctd.timeline import Timeline, default_steps_per_year
from engines.model import GaussianRates
from engines.notices import OutOfRangeError
from engines.numerics import Array

_DEVIATIONS = 5.5
# By factor count: how much further the grid can reach before its weights underflow.
_MOST_DRAG = {1: 20.0, 2: 7.0}
_CELLS_A_DEVIATION = 5.8
# Seconds to prepare a curve. Then by factor count, those of a step: for itself, for each node, and
# for each row in which a pair of rates may cross.
_SECONDS_A_CURVE = 3e-4
_SECONDS_A_STEP = {1: (3e-7, 6e-9, 1.5e-8), 2: (2e-6, 5e-9, 3e-9)}
# A node takes twice as long on a grid of this many, which the processor's caches cannot hold.
_UNCACHED_NODES = 600_000
# A node takes about 25 bytes, and the work budget alone would allow gigabytes on a short horizon.
MOST_CELLS_IN_TWO = 4000


@dataclass(frozen=True)
class Options:
    """None takes a default that suits the model; each unit of `refinement` doubles those."""

    space_steps: int | None = None
    steps_per_year: float | None = None
    refinement: float = 0


def obstacle(rates: GaussianRates) -> str | None:
    """Why this method cannot value `rates`, if it cannot."""
    if (count := Factors.count(rates)) <= MOST_FACTORS:
        return None
    return f"handles one or two factors between the rates, and this CSA has {count}"


def solve(rates: GaussianRates, horizon: float, options: Options) -> CurveEstimate:
    """Every maturity in one pass, second order in space and time before extrapolation."""
    if not rates.has_time_value:
        return CurveEstimate.without_time_value("fd", rates, horizon)
    factors = Factors.of(rates)
    count = len(factors.mean_reversion)
    cells, steps_per_year, drag = _resolution(rates, count, horizon, options)
    timeline = Timeline.build(rates, horizon, steps_per_year)
    reach = _DEVIATIONS + min(drag, _MOST_DRAG[count])
    nodes = np.arange(-(cells // 2), cells // 2 + 1.0) * (2 * reach / cells)
    run = (line if count == 1 else turning if factors.by_period else plane).run
    sparse = nodes[::2].copy()
    error: Array | float = 0.0
    if factors.relative:
        grids = partial(run, factors, nodes=nodes), partial(run, factors, nodes=sparse)
        fine, coarse, error = maturities.run(rates, timeline, grids, options.refinement)
    else:
        fine, coarse = run(factors, timeline.fine, nodes), run(factors, timeline.coarse, sparse)
    # Cells of over a deviation are too wide for the two runs to say anything of the error.
    trusted = drag <= _MOST_DRAG[count] and cells >= 4 * reach
    # The closer bound on rounding takes as long as a small grid, and shows only on a fine one.
    share = rounding.share(rates, horizon) if options.refinement > 0 else rounding.ANY_MODEL
    return extrapolation.combine(
        "fd", rates, timeline, fine, coarse, error if trusted else math.inf, share
    )


def cost(rates: GaussianRates, horizon: float, options: Options) -> float:
    """Estimated core-seconds."""
    factors = Factors.of(rates)
    count = len(factors.mean_reversion)
    passes = maturities.passes(options.refinement) if factors.relative else 1
    cells, steps_per_year, _ = _resolution(rates, count, horizon, options)
    if count == 2 and cells > MOST_CELLS_IN_TWO and options.space_steps:
        raise OutOfRangeError(
            f"With two factors, {cells:,} cells along each would not fit in memory. Use at most "
            f"{MOST_CELLS_IN_TWO:,}.",
            "engine.space_steps",
        )
    a_step, a_node, a_crossing = _SECONDS_A_STEP[count]
    a_node *= 1 + min(cells**count / _UNCACHED_NODES, 1)
    pairs = math.comb(len(rates.names), 2)
    a_panel: float = sum(
        a_step + (a_node * size + a_crossing * pairs) * size ** (count - 1)
        for size in (cells + 1, cells + 1, cells // 2 + 1)
    )
    return _SECONDS_A_CURVE + passes * count_panels(rates, horizon, steps_per_year) * a_panel


def _resolution(
    rates: GaussianRates, count: int, horizon: float, options: Options
) -> tuple[int, float, float]:
    """Cells along a factor, steps in a year, and the drag.

    The drag is how many deviations from the density's mean lie the paths that matter most to
    the horizon. It is largest near a third of the way there.
    """
    rates = rates.for_grid
    drag = rates.drag(horizon / 3, 2 * horizon / 3)
    finer = 2.0**options.refinement
    span = 2 * (_DEVIATIONS + min(drag, _MOST_DRAG[count]))
    cells = options.space_steps or span * _CELLS_A_DEVIATION * finer
    steps_per_year = options.steps_per_year or default_steps_per_year(rates, least=4) * finer
    return 4 * round(cells / 4), steps_per_year, drag
