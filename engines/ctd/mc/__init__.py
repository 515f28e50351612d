"""Monte Carlo, for any number of factors.

With the linear part of the highest rate taken into the measure (`tilt`), and J the integral
of what is left,

    ln D = the linear part - E[J] + (ln E[exp(-J)] + E[J]).

J is the control variate: `marginals` gives its mean, and `paths` the last term. The whole
estimate is repeated on independent scramblings, whose spread gives the sampling error.
"""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import ndtr, stdtrit

from engines.ctd import extrapolation
from engines.ctd.estimate import DEFAULT_TOLERANCE, SEARCH_SECONDS, CurveEstimate
from engines.ctd.mc.draws import BATCH, LANES, Bits, mix, sobol_bits
from engines.ctd.mc.marginals import expected_options
from engines.ctd.mc.paths import SOBOL_DIMENSIONS, Simulator
from engines.ctd.mc.tilt import Moments, Tilt
from engines.ctd.timeline import Steps, Timeline, count_panels, default_steps_per_year
from engines.model import GaussianRates
from engines.numerics import Array, running_total

_REPEATS = 16
# Paths come in multiples of this: a block of antithetic pairs in every repeat.
PATH_UNIT = 2 * LANES * _REPEATS
FIRST_PATHS = 2 * PATH_UNIT
# Three standard errors, widened because they are themselves estimated (Student's t).
_STANDARD_ERRORS = float(stdtrit(_REPEATS - 1, ndtr(3)))

# A tilt serves shorter maturities too, while their weights have a log-deviation below this.
_MISMATCH = 0.35
_MOST_TILTS = 16
# With fewer paths than this carrying a repeat's weight, its standard error means nothing.
_LEAST_EFFECTIVE_PATHS = 10
# On a grid with more panels than this, each needs fewer points for its marginal.
_FULL_PANELS = 400


@dataclass(frozen=True)
class Options:
    """`paths` counts antithetic partners, and is rounded up to a multiple of PATH_UNIT.

    Without it, paths are added until the bound is DEFAULT_TOLERANCE or SEARCH_SECONDS are spent.
    """

    paths: int | None = None
    steps_per_year: float | None = None
    seed: int = 0


def solve(rates: GaussianRates, horizon: float, options: Options) -> CurveEstimate:
    """The same arguments give the same answer. Memory does not grow with the paths."""
    if not rates.has_time_value:
        return CurveEstimate.without_time_value("mc", rates, horizon)
    if options.paths is None:
        return solve_within(rates, horizon, options, DEFAULT_TOLERANCE, SEARCH_SECONDS)
    return _estimate(rates, horizon, options)[0]


def solve_within(
    rates: GaussianRates, horizon: float, options: Options, tolerance: float, seconds: float
) -> CurveEstimate:
    """Refine until the bound meets `tolerance`, or the estimated work would pass `seconds`."""
    trial = replace(options, paths=FIRST_PATHS)
    best, sampling = _estimate(rates, horizon, trial)
    latest = best
    while best.worst_error > tolerance:
        seconds -= cost(rates, horizon, trial)
        affordable = seconds / cost(rates, horizon, trial)
        stepping = max(latest.worst_error - sampling, 0.0)
        # Step error falls with the square of the steps, and sampling error with the root of the
        # paths. A third of the tolerance, or of what can be reached, goes to the first.
        target = max(tolerance, sampling / math.sqrt(max(affordable, 1)))
        more_steps = 1.0 if options.steps_per_year else max(1, math.sqrt(3 * stepping / target))
        more_steps = min(more_steps, max(affordable, 1) ** 0.4)
        more_paths = min(max(2, (1.6 * sampling / tolerance) ** 2), affordable / more_steps)
        if more_paths * more_steps < 2:
            break
        units = max(1, math.floor(more_paths * _pairs(trial) / LANES))
        steps_per_year = _steps_per_year(rates, trial) * more_steps
        trial = replace(trial, paths=units * PATH_UNIT, steps_per_year=steps_per_year)
        latest, sampling = _estimate(rates, horizon, trial)
        best = min(latest, best, key=lambda estimate: estimate.worst_error)
    return best


def _estimate(
    rates: GaussianRates, horizon: float, options: Options
) -> tuple[CurveEstimate, float]:
    """One run, and the largest sampling error in its zero rates."""
    timeline = Timeline.build(rates, horizon, _steps_per_year(rates, options))
    moments = Moments.of(rates, timeline.fine), Moments.of(rates, timeline.coarse)
    pairs = _pairs(options)
    bits = sobol_bits(SOBOL_DIMENSIONS, min(BATCH, 1 << (pairs - 1).bit_length()), options.seed)

    panels = len(timeline.coarse.widths)
    fine, coarse = np.zeros((2 * panels + 1, _REPEATS)), np.zeros((panels + 1, _REPEATS))
    trusted = np.ones(panels, dtype=bool)
    for start, odds in _plan_tilts(rates.for_grid, timeline.edges):
        end = len(odds)
        values = _simulate(rates, moments, odds, start, bits, pairs, mix(options.seed, end))
        _join(fine[2 * start : 2 * end + 1], values[0], timeline.fine.widths[2 * start : 2 * end])
        _join(coarse[start : end + 1], values[1], timeline.coarse.widths[start:end])
        trusted[start:end] = 2 * pairs * values[2] >= _LEAST_EFFECTIVE_PATHS

    sampling_error = _STANDARD_ERRORS * fine[2::2].std(axis=1, ddof=1) / math.sqrt(_REPEATS)
    estimate = extrapolation.combine(
        "mc", rates, timeline,
        np.diff(fine.mean(axis=1)) / timeline.fine.widths,
        np.diff(coarse.mean(axis=1)) / timeline.coarse.widths,
        np.where(trusted, sampling_error, math.inf),
    )  # fmt: skip
    worst_sampling = float((sampling_error / timeline.edges[1:]).max())
    estimate = replace(estimate, recipe=options)
    return estimate, worst_sampling if trusted.all() else estimate.worst_error


def cost(rates: GaussianRates, horizon: float, options: Options) -> float:
    """Estimated core-seconds; without `paths`, those of the first run."""
    panels = count_panels(rates, horizon, _steps_per_year(rates, options))
    n = max(len(rates.names), len(rates.volatility))
    mismatch = rates.drag(horizon / 2, horizon / 2)
    passes = min(max(1.0, 1.3 * mismatch / _MISMATCH), 0.5 * _MOST_TILTS)
    per_path = (3 + 3 * n + 0.2 * n * n) * 1e-9
    return 0.01 + passes * panels * (2 * _REPEATS * _pairs(options) * per_path + 1e-6 * n * n)


def _steps_per_year(rates: GaussianRates, options: Options) -> float:
    return options.steps_per_year or default_steps_per_year(rates, least=4)


def _pairs(options: Options) -> int:
    """Antithetic pairs in each repeat."""
    return LANES * math.ceil((options.paths or FIRST_PATHS) / PATH_UNIT)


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


def _simulate(
    rates: GaussianRates, moments: tuple[Moments, Moments], odds: Array, start: int,
    bits: Bits, pairs: int, key: int,
) -> tuple[Array, Array, Array]:  # fmt: skip
    """The time value's integral at the fine and the coarse edges from panel `start` on, with a
    column for each repeat; and the effective share of the paths at each panel's end."""
    panels = len(odds)
    fine, coarse = moments[0].first(2 * panels), moments[1].first(panels)
    fine_tilt, coarse_tilt = Tilt.of(fine, odds.repeat(2, axis=0)), Tilt.of(coarse, odds)
    simulator = Simulator.of(rates, fine, fine_tilt)
    points = LANES * math.ceil(pairs / LANES * min(1, _FULL_PANELS / panels))

    fine_values = np.empty((2 * (panels - start) + 1, _REPEATS))
    coarse_values = np.empty((panels - start + 1, _REPEATS))
    effective = np.zeros(panels - start)
    for repeat in range(_REPEATS):
        options = expected_options(
            (fine, fine_tilt), (coarse, coarse_tilt), bits, points, mix(key, 2 * repeat)
        )
        path_key = mix(key, 2 * repeat + 1)
        rows = simulator.convexity(options[0], max(2 * start - 1, 0), bits, pairs, path_key)
        convexity, coarsening, share = rows if start else np.pad(rows, ((0, 0), (1, 0)))
        fine_mean = running_total(fine.steps.widths * (fine_tilt.linear + options[0]))
        coarse_mean = running_total(coarse.steps.widths * (coarse_tilt.linear + options[1]))
        fine_values[:, repeat] = fine_mean[2 * start :] - convexity
        coarse_values[:, repeat] = coarse_mean[start:] - (convexity + coarsening)[::2]
        effective += share[2::2] / _REPEATS
    return fine_values, coarse_values, effective


def _join(target: Array, values: Array, widths: Array) -> None:
    """Continue `target` from its first row with `values`, fading out the noise between them."""
    fade = 1 - running_total(widths) / widths.sum()
    target[:] = values + np.outer(fade, target[0] - values[0])
