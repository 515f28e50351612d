"""One simulation at one resolution, its cost, and the parts of its error bound."""

import math
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np
from scipy.special import ndtr, stdtrit

from engines.ctd import extrapolation, rounding
from engines.ctd.estimate import CurveEstimate
from engines.ctd.mc import axes
from engines.ctd.mc.draws import LANES, Draws, mix
from engines.ctd.mc.marginals import Marginals, expected_options, shared_blocks
from engines.ctd.mc.paths import SOBOL_DIMENSIONS, Simulator, outline_size
from engines.ctd.mc.tilt import Moments, Tilt
from engines.ctd.timeline import Steps, Timeline
from engines.model import GaussianRates
from engines.numerics import Array, Indices, running_total

REPEATS = 16
# Three standard errors, widened because they are themselves estimated (Student's t).
_STANDARD_ERRORS = float(stdtrit(REPEATS - 1, ndtr(3)))

# A tilt serves shorter maturities too, while their weights have a log-deviation below this.
_MISMATCH = 0.35
_MOST_TILTS = 16
# With fewer paths than this carrying a repeat's weight, its standard error means nothing.
_LEAST_EFFECTIVE_PATHS = 10


class Blocks(NamedTuple):
    """Blocks of LANES antithetic pairs in each repeat: of paths, and of points in each panel."""

    paths: int
    points: int


class Run(NamedTuple):
    """A curve, and at each panel's end the parts of its bound on the zero rate.

    Attributes:
        points: The sampling error of the marginals.
        paths: That of the paths.
        steps: What shorter steps would remove.
        rounding: What nothing removes.
    """

    estimate: CurveEstimate
    ends: Array
    points: Array
    paths: Array
    steps: Array
    rounding: Array


@dataclass(frozen=True, eq=False)
class Layout:
    """The panels to a horizon, and the odds of each tilt with the first panel that it serves."""

    rates: GaussianRates
    timeline: Timeline
    tilts: list[tuple[int, Array]]

    @classmethod
    def of(cls, rates: GaussianRates, horizon: float, steps_per_year: float) -> Self:
        timeline = Timeline.build(rates, horizon, steps_per_year)
        return cls(rates, timeline, _plan_tilts(rates.for_grid, timeline.edges))

    @property
    def prices(self) -> "Prices":
        panels = len(self.timeline.blur)
        return Prices.of(self.rates, panels, self.passes_to(self.timeline.edges[-1]))

    def passes_to(self, horizon: float) -> float:
        """The work of the tilts that maturities up to `horizon` need, in runs to it."""
        panels = max(int(self.timeline.edges[:-1].searchsorted(horizon)), 1)
        ends = [min(len(odds), panels) for start, odds in self.tilts if start < panels]
        return sum(ends) / panels

    def run(self, blocks: Blocks, seed: int) -> Run:
        rates, timeline = self.rates, self.timeline
        moments = Moments.of(rates, timeline.fine), Moments.of(rates, timeline.coarse)
        template = moments[0]
        if rates.template is not None:
            unbumped = rates.for_grid
            template = Moments.of(unbumped, Steps.between(timeline.fine.edges, unbumped))

        panels = len(timeline.coarse.widths)
        fine, coarse = np.zeros((2 * panels + 1, REPEATS)), np.zeros((panels + 1, REPEATS))
        convexity, trusted = np.zeros_like(coarse), np.ones(panels, dtype=bool)
        for start, odds in self.tilts:
            end, widths = len(odds), timeline.coarse.widths[start : len(odds)]
            found = _Pass.of(rates, moments, template, odds).simulate(start, blocks, seed)
            _join(fine[2 * start : 2 * end + 1], found.fine, widths.repeat(2) / 2)
            _join(coarse[start : end + 1], found.coarse, widths)
            _join(convexity[start : end + 1], found.convexity, widths)
            trusted[start:end] = found.effective_paths >= _LEAST_EFFECTIVE_PATHS

        sampling, ends = _sampling_error(fine[2::2]), timeline.edges[1:]
        share = _rounding_share(rates, ends[-1], moments)
        estimate = extrapolation.combine(
            "mc", rates, timeline,
            np.diff(fine.mean(axis=1)) / timeline.fine.widths,
            np.diff(coarse.mean(axis=1)) / timeline.coarse.widths,
            np.where(trusted, sampling, math.inf),
            share,
        )  # fmt: skip
        assert estimate.error is not None
        floor = share * rates.deviation(ends).max(axis=1)
        bounds = estimate.error.values
        # A panel's bound is also that of the panel before it, if that is wider.
        noise = sampling / ends
        noise[1:] = np.maximum(noise[1:], noise[:-1])
        return Run(
            estimate,
            ends,
            points=_sampling_error(fine[2::2] + convexity[1:]) / ends,
            paths=np.where(trusted, _sampling_error(convexity[1:]) / ends, bounds),
            steps=np.where(trusted, np.maximum(bounds - noise - floor, 0.0), 0.0),
            rounding=floor,
        )


class Prices(NamedTuple):
    """Estimated core-seconds: of a run with no samples, and of each block of paths or points."""

    fixed: float
    paths: float
    points: float

    @classmethod
    def of(cls, rates: GaussianRates, panels: float, passes: float) -> Self:
        n, size = len(rates.names), max(int(np.count_nonzero(rates.volatility)), 1)
        outline, pairs = outline_size(size), REPEATS * LANES
        step = 1e-9 * (2.8 + 0.12 * (n + size) + 0.014 * size * size)
        point = 1e-9 * (0.8 + (0.4 + 0.02 * n) * min(n, size))
        return cls(
            0.004 + passes * (0.005 + 3e-7 * outline**2 + panels * (5e-5 + 4e-7 * n * size)),
            passes * pairs * (2 * panels * step + 1.8e-9 * outline),
            passes * pairs * panels * point,
        )

    def seconds(self, blocks: Blocks) -> float:
        points = blocks.points + 1.4 * shared_blocks(blocks.points)
        return self.fixed + self.paths * blocks.paths + self.points * points

    def table(self, counts: Indices) -> Array:
        """`seconds` for each count of blocks of paths, down, and of points, across."""
        points = [self.seconds(Blocks(0, count)) for count in counts.tolist()]
        return np.asarray(self.paths * counts[:, None] + points)

    def afford(self, blocks: Blocks, seconds: float) -> Blocks | None:
        """`blocks`, cut down in proportion until `seconds` pay for them, if they can."""
        while self.seconds(blocks) > seconds:
            if max(blocks) == 1:
                return None
            blocks = Blocks(*(max(1, count * 7 // 8) for count in blocks))
        return blocks


def likely_passes(rates: GaussianRates, horizon: float) -> float:
    """`Layout.passes_to`, or more, without fitting the tilts."""
    mismatch = rates.drag(horizon / 2, horizon / 2)
    return min(max(1.0, 1.3 * mismatch / _MISMATCH), 0.5 * _MOST_TILTS)


def _rounding_share(rates: GaussianRates, horizon: float, moments: tuple[Moments, ...]) -> float:
    """Two rates may move as one and still lie far apart, which only their steps show."""
    share = rounding.share(rates, horizon)
    if share < 0.2 * rounding.ANY_MODEL:
        return share
    return max(
        rounding.share_on_steps(rates.rows @ each.covariance @ rates.rows.T, each.steps.means)
        for each in moments
    )


def _sampling_error(repeats: Array) -> Array:
    return np.asarray(_STANDARD_ERRORS * repeats.std(axis=1, ddof=1) / math.sqrt(REPEATS))


def _plan_tilts(rates: GaussianRates, edges: Array) -> list[tuple[int, Array]]:
    """The odds of tilts for ever longer horizons, each with the first panel that it serves."""
    coarse, plan = Moments.of(rates, Steps.between(edges, rates)), []
    end = len(coarse.kept)
    fewest_served = math.ceil(end / _MOST_TILTS)
    while end:
        tilt = Tilt.fitted(rates, coarse.first(end))
        (strained,) = np.nonzero(tilt.mismatch[: max(end - fewest_served, 0)] > _MISMATCH)
        end = int(strained[-1]) + 1 if len(strained) else 0
        plan.append((end, tilt.odds))
    return plan[::-1]


class _Found(NamedTuple):
    """The time value's integral at the fine and the coarse edges, and the paths' part of it at the
    coarse ones, with a column for each repeat; and a repeat's effective paths by panel."""

    fine: Array
    coarse: Array
    convexity: Array
    effective_paths: Array


class _Pass(NamedTuple):
    """One tilt, up to its horizon. Each pair is for the fine and the coarse steps."""

    tilts: tuple[Tilt, Tilt]
    marginals: tuple[Marginals, Marginals]
    simulator: Simulator

    @classmethod
    def of(
        cls, rates: GaussianRates, moments: tuple[Moments, Moments], template: Moments, odds: Array
    ) -> Self:
        """The axes are those of `template`, the fine moments before any bump."""
        fine_odds = odds.repeat(2, axis=0)
        fine, coarse = moments[0].first(len(fine_odds)), moments[1].first(len(odds))
        tilts = Tilt.of(fine, fine_odds), Tilt.of(coarse, odds)
        template, outline = template.first(len(fine_odds)), None
        if rates.template is not None:
            outline = Simulator.of(rates.for_grid, template, Tilt.of(template, fine_odds)).outline
        rank = max(each.roots.shape[2] for each in (fine, coarse, template))
        rotation = axes.of_marginals(template, fine_odds, rank).astype(np.float32)
        marginals = (
            Marginals(tilts[0].levels, fine.roots @ rotation[: fine.roots.shape[2]]),
            Marginals(tilts[1].levels, coarse.roots @ rotation[: coarse.roots.shape[2]]),
        )
        return cls(tilts, marginals, Simulator.of(rates, fine, tilts[0], outline))

    def simulate(self, start: int, blocks: Blocks, seed: int) -> _Found:
        """From panel `start` on."""
        simulator, (fine, coarse) = self.simulator, self.marginals
        widths, panels = simulator.moments.steps.widths, len(coarse.levels)
        draws = Draws.of(max(SOBOL_DIMENSIONS, fine.roots.shape[2]), seed)
        key, served = mix(seed, panels), panels - start
        found = _Found(
            np.empty((2 * served + 1, REPEATS)),
            np.empty((served + 1, REPEATS)),
            np.empty((served + 1, REPEATS)),
            np.zeros(served),
        )
        for repeat in range(REPEATS):
            options = expected_options(fine, coarse, draws, blocks.points, mix(key, 2 * repeat))
            first, path_key = max(2 * start - 1, 0), mix(key, 2 * repeat + 1)
            rows = simulator.convexity(options[0], first, draws, blocks.paths, path_key)
            convexity, coarsening, share = rows if start else np.pad(rows, ((0, 0), (1, 0)))
            fine_mean = running_total(widths * (self.tilts[0].linear + options[0]))
            coarse_mean = running_total(2 * widths[::2] * (self.tilts[1].linear + options[1]))
            found.fine[:, repeat] = fine_mean[2 * start :] - convexity
            found.coarse[:, repeat] = coarse_mean[start:] - (convexity + coarsening)[::2]
            found.convexity[:, repeat] = convexity[::2]
            found.effective_paths[:] += share[2::2] * 2 * LANES * blocks.paths / REPEATS
        return found


def _join(target: Array, values: Array, widths: Array) -> None:
    """Continue `target` from its first row with `values`, fading out the noise between them."""
    fade = 1 - running_total(widths) / widths.sum()
    target[:] = values + np.outer(fade, target[0] - values[0])
