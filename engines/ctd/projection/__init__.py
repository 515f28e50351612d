"""Gaussian projection: the discounted density of x is tracked by its mass and two moments.

With x = m + L z, L L' = S and M the highest of the rates, whose means are B m and whose roots B L,

    d ln D / dt = -E[M] + sqrt(R) u
    dm / dt = -K m - L g                    g = E[z (M - E M)]
    dS / dt = Q - K S - S K - L H L'        H = E[z z' (M - E M)]
    du / dt = sqrt(R) - 5 lambda u          R = Var M - |g|^2 - |H|^2 / 2

R is the variance of the part of M beyond quadratic in z, which the Gaussian cannot carry. That
part forgets its past at about five times lambda = tr(H L^-1 Q L^-T) / (2 tr H), and u adds
back its effect.
"""

from dataclasses import dataclass

import numpy as np

from engines.ctd import extrapolation
from engines.ctd.estimate import CurveEstimate
from engines.ctd.normals import whitened_sets
from engines.ctd.projection import bounds
from engines.ctd.projection.march import Run
from engines.ctd.timeline import Timeline, count_panels, default_steps_per_year
from engines.model import GaussianRates


@dataclass(frozen=True)
class Options:
    """Each unit of `refinement` takes four times the points and twice the steps."""

    refinement: int = 0


def solve(rates: GaussianRates, horizon: float, options: Options) -> CurveEstimate:
    """The curve for any number of factors, in one pass. Exact while one collateral leads."""
    return solve_with_floor(rates, horizon, options)[0]


def solve_with_floor(
    rates: GaussianRates, horizon: float, options: Options
) -> tuple[CurveEstimate, float]:
    """The curve, and the part of its worst error bound that no refinement can remove."""
    if not rates.has_time_value:
        return CurveEstimate.without_time_value("projection", rates, horizon), 0.0
    points, steps_per_year = _resolution(rates, options)
    timeline = Timeline.build(rates, horizon, steps_per_year)
    sets = whitened_sets(points, len(rates.volatility))
    # Both runs take the same points in a panel, so that their difference is not sampling noise.
    fine = Run.along(rates, timeline.fine, sets, repeats=2, record=False)
    coarse = Run.along(rates, timeline.coarse, sets, repeats=1, record=True)
    model_error = bounds.model_error(rates, timeline, coarse)
    own_error = model_error + bounds.sampling_error(rates, timeline, coarse, points)
    estimate = extrapolation.combine(
        "projection", rates, timeline, fine.forwards, coarse.forwards, own_error
    )
    return estimate, float((model_error / timeline.edges[1:]).max())


def cost(rates: GaussianRates, horizon: float, options: Options) -> float:
    """Estimated core-seconds."""
    points, steps_per_year = _resolution(rates, options)
    size = len(rates.volatility)
    sampling = 1.5e-10 * points * (size + 2) * (max(size, len(rates.names)) + 2)
    per_step = 1.5e-6 + 6e-9 * size**3 + sampling
    return 3 * count_panels(rates, horizon, steps_per_year) * per_step


def _resolution(rates: GaussianRates, options: Options) -> tuple[int, float]:
    """The points in a set, and the steps in a year. H has factors^2 entries to estimate."""
    factors = np.count_nonzero(rates.volatility)
    points = 256 if factors <= 4 else 1024 if factors <= 7 else 4096
    steps_per_year = default_steps_per_year(rates, least=4) * 2**options.refinement
    return min(points * 4**options.refinement, 16384), steps_per_year
