"""How to share work between steps, paths and points, from the parts of an earlier run's bound."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from engines.ctd.mc.run import Blocks, Layout, Prices, Run
from engines.ctd.panels import count_panels
from engines.ctd.timeline import default_steps_per_year
from engines.numerics import ONE_DAY, Array

# Sobol points are most even in small multiples of a power of two.
_BLOCKS = np.unique(np.outer(2 ** np.arange(12), [1, 3, 5, 7]))
# Multiples of the default steps. With fewer, the quickest factor forgets so much within a step
# that two runs no longer bound the step error.
_STEPS = 2 ** np.arange(-2, 4.1, 0.5)
# Sampling error falls as this power of the samples: a little faster than at random.
_ORDER = 0.6
# A forecast is itself noisy, so a run aims at this share of the tolerance.
_AIM = 0.75
# A run that takes this share of the work leaves too little for a better one, so it aims lower.
_LAST_RUN, _LAST_AIM = 0.35, 0.55
_MATURITIES = 8


class Effort(NamedTuple):
    steps_per_year: float
    blocks: Blocks


class Plan(NamedTuple):
    """An effort, its estimated core-seconds, the worst bound that it should give, and whether that
    should be enough."""

    effort: Effort
    seconds: float
    error: float
    suffices: bool


@dataclass(frozen=True, eq=False)
class Forecast:
    """The bounds that other efforts would give, judging by one run."""

    layout: Layout
    effort: Effort
    run: Run
    fixed_steps: bool

    @property
    def seconds(self) -> float:
        """The estimated core-seconds of the run that it judges by."""
        return self.layout.prices.seconds(self.effort.blocks)

    def plan(self, span: tuple[float, float], tolerance: float, seconds: float) -> Plan | None:
        """The cheapest run that should meet `tolerance` over a span of maturities, or the best
        that `seconds` buy; None if they buy none."""
        rates, horizon = self.layout.rates, span[1]
        # In the first days a coarser panel spans several times its own start. A line then misses
        # the curve inside it by more than the two runs show at its ends.
        multiples = _STEPS[_STEPS >= 1] if span[0] <= ONE_DAY else _STEPS
        steps = default_steps_per_year(rates, least=4) * multiples
        if self.fixed_steps:
            steps = np.array([self.effort.steps_per_year])
        panels = np.array([count_panels(rates, horizon, each) for each in steps.tolist()])
        passes = self.layout.passes_to(horizon)
        costs = np.array([Prices.of(rates, each, passes).table(_BLOCKS) for each in panels])
        if costs.min() > seconds:
            return None
        errors = np.where(costs <= seconds, self._errors(span, steps), np.inf)
        # Where the tolerance is below what any effort reaches, it is enough to come near that.
        goal = max(_AIM * tolerance, 1.02 * errors.min())
        if np.where(errors <= goal, costs, np.inf).min() > _LAST_RUN * seconds:
            goal = max(_LAST_AIM * tolerance, 1.02 * errors.min())
        best = np.unravel_index(np.where(errors <= goal, costs, np.inf).argmin(), costs.shape)
        effort = Effort(float(steps[best[0]]), Blocks(int(_BLOCKS[best[1]]), int(_BLOCKS[best[2]])))
        error = float(errors[best])
        return Plan(effort, float(costs[best]), error, error <= _AIM * tolerance)

    def _errors(self, span: tuple[float, float], steps: Array) -> Array:
        """The worst bound in `span`, shape (steps, blocks of paths, blocks of points)."""
        run, (steps_per_year, blocks) = self.run, self.effort
        first, last = np.minimum(run.ends.searchsorted(span), len(run.ends) - 1)
        groups = np.unique(np.linspace(0, last - first, _MATURITIES, endpoint=False).astype(int))
        points, paths, stepping, rounding = (
            np.maximum.reduceat(part[first : last + 1], groups)[:, None, None, None]
            for part in (run.points, run.paths, run.steps, run.rounding)
        )
        finer = (steps / steps_per_year)[:, None, None]
        sampling = np.hypot(
            paths * (blocks.paths / _BLOCKS[:, None]) ** _ORDER,
            points * (blocks.points / (_BLOCKS * finer)) ** _ORDER,
        )
        return np.asarray((sampling + stepping / finer**2 + rounding).max(axis=0))
