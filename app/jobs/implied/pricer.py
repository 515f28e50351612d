"""Curves for a fit's trial models, with a running estimate of the work."""

import numpy as np

from app.jobs.pricer import Pricer, Solved, horizon_for
from app.jobs.work import Work
from app.runtime.cache import CurveCache
from engines.ctd import auto, fd, mc, methods, projection
from engines.ctd.estimate import SEARCH_SECONDS
from engines.model import GaussianRates

# The relative error in a sensitivity that is read from rough curves.
CURVE_NOISE = 2.5e-3

_CACHE_BYTES = 2**23
# To build a CSA's rates and look up their curve, and what a solve takes besides its method's cost.
_SECONDS_A_LOOK_UP, _SECONDS_A_SOLVE = 3e-4, 1e-3


class TrialPricer(Pricer):
    """A pricer with a cache of its own, since no later request will want a trial's curves.

    If `rough`, the projection at one resolution stands in for each method that chooses its grid.
    """

    def __init__(self, pricer: Pricer, work: Work, rough: bool) -> None:
        self.settings, self.helpers = pricer.settings, pricer.helpers
        self.cache = CurveCache(_CACHE_BYTES, None)
        self.work, self.rough = work, rough

    def afford(self, seconds: float, field: str, remedy: str) -> None:
        super().afford(seconds, field, remedy)
        if field != "trades":  # they are booked only once
            self.work.spent += seconds

    def check_spent(self, field: str, remedy: str, more: float = 0.0) -> None:
        """Refuse if the work so far, with `more` to come, is past the budget."""
        super().afford(self.work.spent + more, field, remedy)

    def curves(
        self, problems: list[GaussianRates], longest: float, options: methods.Options
    ) -> list[Solved]:
        if self.rough and isinstance(options, auto.Options | fd.Options | mc.Options):
            # Its points would tell apart two factors of which only a combination matters.
            several = any(np.count_nonzero(rates.volatility) > 1 for rates in problems)
            options = projection.Options(refinement=int(several))
        solved = super().curves(problems, longest, options)
        for rates, curve in zip(problems, solved, strict=True):
            self.work.spent += _SECONDS_A_LOOK_UP
            if not curve.cached and rates.has_time_value:
                self.work.spent += _seconds(rates, horizon_for(longest), options, curve)
        return solved


def _seconds(
    rates: GaussianRates, horizon: float, options: methods.Options, curve: Solved
) -> float:
    if isinstance(options, auto.Options):
        if curve.estimate.recipe is None or curve.estimate.worst_error > options.tolerance:
            return SEARCH_SECONDS
        options = curve.estimate.recipe
    return _SECONDS_A_SOLVE + methods.method_of(options).cost(rates, horizon, options)
