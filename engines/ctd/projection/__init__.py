"""Gaussian projection: the discounted density of x is tracked by its mass and two moments.

With x = m + L z, L L' = S and M the highest of the rates, whose means are B m and whose roots B L,

    d ln D / dt = -E[M] + sqrt(R) u
    dm / dt = -K m - L g                    g = E[z (M - E M)]
    dS / dt = Q - K S - S K - L H L'        H = E[z z' (M - E M)]
    du / dt = sqrt(R) - 5 lambda u          R = Var M - |g|^2 - |H|^2 / 2

R is the variance of the part of M beyond quadratic in z, which the Gaussian cannot carry. That
part forgets its past at about five times lambda = tr(H L^-1 Q L^-T) / (2 tr H), and u adds
back its effect. Where that is not close enough, `shape` carries most of that part exactly.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from engines.ctd import extrapolation
from engines.ctd.estimate import CurveEstimate
from engines.ctd.normals import whitened_sets
from engines.ctd.panels import count_panels
from engines.ctd.projection import bounds, shape
from engines.ctd.projection.march import Run
from engines.ctd.timeline import Timeline, default_steps_per_year
from engines.lazy import cached_property
from engines.model import GaussianRates
from engines.numerics import Array

_SHAPE_POINTS = 256


@dataclass(frozen=True)
class Options:
    """Each unit of `refinement` takes four times the points and twice the steps.

    Attributes:
        shaped: Whether to make the second pass, which takes up to shape.MOST_FACTORS factors.
    """

    refinement: int = 0
    shaped: bool = False


def solve(rates: GaussianRates, horizon: float, options: Options) -> CurveEstimate:
    """The curve for any number of factors, in one pass. Exact while one collateral leads."""
    if not rates.has_time_value:
        return CurveEstimate.without_time_value("projection", rates, horizon)
    first = FirstPass.of(rates, horizon, options.refinement)
    return (first.shaped() if options.shaped else first.plain())[0]


@dataclass(frozen=True, eq=False)
class FirstPass:
    """The Gaussian, on fine and on coarse steps. Each of its methods returns a curve, and the part
    of that curve's worst error bound that no refinement can remove."""

    rates: GaussianRates
    refinement: int
    timeline: Timeline
    fine: Run
    coarse: Run

    @classmethod
    def of(cls, rates: GaussianRates, horizon: float, refinement: int) -> Self:
        points, steps_per_year = _resolution(rates, refinement)
        timeline = Timeline.build(rates, horizon, steps_per_year)
        sets = whitened_sets(points, len(rates.volatility))
        # Both runs take the same points in a panel, so that their difference is not sampling noise.
        fine = Run.along(rates, timeline.fine, sets, repeats=2, record=False)
        coarse = Run.along(rates, timeline.coarse, sets, repeats=1, record=True)
        return cls(rates, refinement, timeline, fine, coarse)

    def plain(self) -> tuple[CurveEstimate, float]:
        model_error = self._faults.after_first_pass(self.rates, self.coarse)
        forwards = self.fine.forwards, self.coarse.forwards
        return self._curve(forwards, model_error, self._sampling_error)

    def shaped(self) -> tuple[CurveEstimate, float]:
        rates, timeline, run = self.rates, self.timeline, self.coarse
        points = _shape_points(self.refinement)
        found = shape.along(rates, timeline.coarse, run, points)
        sampling = np.hypot(
            self._sampling_error, bounds.shape_sampling_error(timeline, found, points)
        )
        added = run.corrections - found.within - found.beyond
        forwards = self.fine.forwards + added.repeat(2), run.forwards + added
        return self._curve(forwards, self._faults.after_second_pass(found), sampling)

    @cached_property
    def _faults(self) -> bounds.Faults:
        return bounds.Faults.of(self.rates, self.timeline, self.coarse)

    @cached_property
    def _sampling_error(self) -> Array:
        points = _resolution(self.rates, self.refinement)[0]
        return bounds.sampling_error(self.rates, self.timeline, self.coarse, points)

    def _curve(
        self, forwards: tuple[Array, Array], model: Array, sampling: Array
    ) -> tuple[CurveEstimate, float]:
        timeline = self.timeline
        curve = extrapolation.combine(
            "projection", self.rates, timeline, *forwards, model + sampling
        )
        floors = model / timeline.edges[1:]
        return curve, float(floors[floors.argmax()])


def cost(rates: GaussianRates, horizon: float, options: Options) -> float:
    """Estimated core-seconds."""
    points, steps_per_year = _resolution(rates, options.refinement)
    size = len(rates.volatility)
    sampling = 1.5e-10 * points * (size + 2) * (max(size, len(rates.names)) + 2)
    per_panel = 3 * (1.5e-6 + 6e-9 * size**3 + sampling)
    if options.shaped:
        per_panel += shape.cost_of_step(rates, _shape_points(options.refinement))
    return count_panels(rates, horizon, steps_per_year) * per_panel


def can_shape(rates: GaussianRates) -> bool:
    return 0 < shape.count_factors(rates) <= shape.MOST_FACTORS


def _shape_points(refinement: int) -> int:
    return min(_SHAPE_POINTS << 2 * refinement, 16384)


def _resolution(rates: GaussianRates, refinement: int) -> tuple[int, float]:
    """The points in a set, and the steps in a year. H has factors^2 entries to estimate."""
    factors = sum(map(bool, rates.volatility.tolist()))
    points = 256 if factors <= 4 else 1024 if factors <= 7 else 4096
    steps_per_year = default_steps_per_year(rates, least=4) * 2**refinement
    return min(points * 4**refinement, 16384), steps_per_year
