"""Monte Carlo, for any number of factors.

With the linear part of the highest rate taken into the measure (`tilt`), and J the integral
of what is left,

    ln D = the linear part - E[J] + (ln E[exp(-J)] + E[J]).

J is the control variate: `marginals` gives its mean, and `paths` the last term. The whole
estimate is repeated on independent scramblings, whose spread gives the sampling error.

Short maturities need short steps and few paths, and long ones the reverse. So a search for a
tolerance may give the nearer maturities runs of their own, and splice the curves.
"""

import math
from dataclasses import dataclass, replace

from engines.ctd.estimate import DEFAULT_TOLERANCE, SEARCH_SECONDS, CurveEstimate
from engines.ctd.mc.draws import LANES
from engines.ctd.mc.effort import Effort, Forecast, Plan
from engines.ctd.mc.run import REPEATS, Blocks, Layout, Prices, Run, likely_passes
from engines.ctd.mc.splice import splice
from engines.ctd.panels import count_panels
from engines.ctd.timeline import default_steps_per_year
from engines.model import GaussianRates
from engines.numerics import ONE_DAY

# Paths come in multiples of this: a block of antithetic pairs in every repeat.
PATH_UNIT = 2 * LANES * REPEATS
FIRST_PATHS = 2 * PATH_UNIT

# On a grid with more panels than this, each needs fewer points for its marginal.
_FULL_PANELS = 400
# A run for the nearer maturities goes this share of the way, if the way is longer than so many
# years, and may spend this share of the work that is left.
_NEARER = 1 / 3
_SHORTEST_SPLIT = 4.0
_NEARER_WORK = 0.3
# One run is simpler than several, if it would take no more than this share of a usual search.
_ONE_RUN_WORK = 0.06
# A run for the nearer maturities gets a first run of its own, if it would cost this many of those.
_WORTH_A_PILOT = 3.0
# A forecast is not trusted with over this many times the work of its own run. A trial with this
# share of that work comes first.
_FURTHEST_FORECAST, _TRIAL_WORK = 25.0, 0.1


@dataclass(frozen=True)
class Options:
    """`paths` counts antithetic partners, and is rounded up to a multiple of PATH_UNIT.

    Without it, paths are added until the bound is DEFAULT_TOLERANCE or SEARCH_SECONDS are spent.

    Attributes:
        points: The same count for each panel's marginal. By default it follows `paths`.
        nearer: The options of a separate run for the first third of the horizon.
    """

    paths: int | None = None
    steps_per_year: float | None = None
    seed: int = 0
    points: int | None = None
    nearer: "Options | None" = None


def solve(rates: GaussianRates, horizon: float, options: Options) -> CurveEstimate:
    """The same arguments give the same answer. Memory does not grow with the paths."""
    if not rates.has_time_value:
        return CurveEstimate.without_time_value("mc", rates, horizon)
    if options.paths is None:
        return solve_within(rates, horizon, options, DEFAULT_TOLERANCE, SEARCH_SECONDS)
    layout = Layout.of(rates, horizon, _steps_per_year(rates, options))
    run = layout.run(_blocks(options, len(layout.timeline.blur)), options.seed)
    nearer = solve(rates, _NEARER * horizon, options.nearer) if options.nearer else None
    return replace(splice(nearer, run.estimate), recipe=options)


def solve_within(
    rates: GaussianRates, horizon: float, options: Options, tolerance: float, seconds: float
) -> CurveEstimate:
    """Refine until the bound meets `tolerance`, or the estimated work would pass `seconds`."""
    return _Search(rates, options, tolerance, seconds).best(horizon)


def cost(rates: GaussianRates, horizon: float, options: Options) -> float:
    """Estimated core-seconds; without `paths`, those of the first run."""
    panels = count_panels(rates, horizon, _steps_per_year(rates, options))
    prices = Prices.of(rates, panels, likely_passes(rates, horizon))
    nearer = cost(rates, _NEARER * horizon, options.nearer) if options.nearer else 0.0
    return prices.seconds(_blocks(options, panels)) + nearer


def can_start(rates: GaussianRates, horizon: float, seconds: float) -> bool:
    """Whether `seconds` pay for the first run of a search.

    `cost` guesses the number of tilts, and with many factors it guesses several times too high.
    So where that number decides, the tilts are fitted and counted.
    """
    guess = cost(rates, horizon, Options())
    if guess <= seconds or guess / likely_passes(rates, horizon) > seconds:
        return guess <= seconds
    layout = Layout.of(rates, horizon, _steps_per_year(rates, Options()))
    return layout.prices.seconds(_blocks(Options(), len(layout.timeline.blur))) <= seconds


def _steps_per_year(rates: GaussianRates, options: Options) -> float:
    return options.steps_per_year or default_steps_per_year(rates, least=4)


def _blocks(options: Options, panels: int) -> Blocks:
    paths = math.ceil((options.paths or FIRST_PATHS) / PATH_UNIT)
    points = options.points / PATH_UNIT if options.points else paths * min(1, _FULL_PANELS / panels)
    return Blocks(paths, math.ceil(points))


@dataclass
class _Search:
    """A first run shows where the error is. Later ones are sized from it, and paid for first."""

    rates: GaussianRates
    options: Options
    tolerance: float
    seconds_left: float

    def best(self, horizon: float) -> CurveEstimate:
        trial = replace(self.options, paths=FIRST_PATHS)
        steps_per_year = _steps_per_year(self.rates, trial)
        layout = Layout.of(self.rates, horizon, steps_per_year)
        effort = Effort(steps_per_year, _blocks(trial, len(layout.timeline.blur)))
        run = self._run(layout, effort.blocks)
        first = replace(run.estimate, recipe=trial)
        if first.worst_error <= self.tolerance:
            return first

        pilot = Forecast(layout, effort, run, fixed_steps=self.options.steps_per_year is not None)
        for_one_run = _ONE_RUN_WORK * min(self.seconds_left, SEARCH_SECONDS)
        plan = pilot.plan((ONE_DAY, horizon), self.tolerance, for_one_run)
        ends = [horizon]
        while ends[-1] > _SHORTEST_SPLIT and not (plan and plan.suffices):
            ends.append(_NEARER * ends[-1])
        found = None
        for end in reversed(ends):
            allowed = self.seconds_left * (1 if end == horizon else _NEARER_WORK)
            found = self._extend(found, end, pilot, allowed)
        if found is None:
            return first
        return min(first, found, key=lambda estimate: estimate.worst_error)

    def _extend(
        self, nearer: CurveEstimate | None, horizon: float, forecast: Forecast, seconds: float
    ) -> CurveEstimate | None:
        """The best curve to `horizon` that goes on from `nearer`, if `seconds` buy any."""
        span = _NEARER * horizon if nearer else ONE_DAY, horizon
        reserve, best, error = self.seconds_left - seconds, None, math.inf
        while error > self.tolerance:
            plan = forecast.plan(span, self.tolerance, self.seconds_left - reserve)
            if plan is None or plan.error > 0.9 * error:
                break
            steps_per_year, wanted = self._next_effort(forecast, span, plan)
            layout = Layout.of(self.rates, horizon, steps_per_year)
            blocks = layout.prices.afford(wanted, self.seconds_left - reserve)
            if blocks is None:
                break
            run = self._run(layout, blocks)
            forecast = replace(
                forecast, layout=layout, effort=Effort(steps_per_year, blocks), run=run
            )
            estimate = splice(nearer, run.estimate)
            assert estimate.error is not None
            latest = float(estimate.error.values[estimate.error.ends > span[0]].max(initial=0.0))
            if latest < error:
                recipe = Options(
                    paths=blocks.paths * PATH_UNIT,
                    steps_per_year=steps_per_year,
                    seed=self.options.seed,
                    points=blocks.points * PATH_UNIT,
                    nearer=nearer.recipe if nearer else None,
                )
                best, error = replace(estimate, recipe=recipe), latest
        return best

    def _next_effort(self, forecast: Forecast, span: tuple[float, float], plan: Plan) -> Effort:
        """The plan's effort; or a smaller one, where a better forecast should save its cost.

        A run to a later horizon is tilted for that horizon. Its weights make its early maturities
        up to a hundred times as noisy as they are in a run of their own.
        """
        if forecast.run.ends[-1] * _NEARER >= 0.99 * span[1]:
            steps_per_year = _steps_per_year(self.rates, self.options)
            panels = count_panels(self.rates, span[1], steps_per_year)
            prices = Prices.of(self.rates, panels, forecast.layout.passes_to(span[1]))
            blocks = _blocks(Options(), panels)
            if plan.seconds > _WORTH_A_PILOT * prices.seconds(blocks):
                return Effort(steps_per_year, blocks)
        elif plan.seconds > _FURTHEST_FORECAST * forecast.seconds:
            trial = forecast.plan(span, self.tolerance, _TRIAL_WORK * plan.seconds)
            return (trial or plan).effort
        return plan.effort

    def _run(self, layout: Layout, blocks: Blocks) -> Run:
        self.seconds_left -= layout.prices.seconds(blocks)
        return layout.run(blocks, self.options.seed)
