"""A second, longer search for the curves of a request that asks for more than the usual accuracy.

It is for requests whose work is their curves. Risk, ranges, explanations, fits and simulations
spend the work budget on other things, and keep the curves of the first search.
"""

from functools import partial

from app.jobs.pricer import Pricer, Solved, horizon_for
from app.runtime.digest import digest
from app.schemas.engine import AutoEngine, Engine
from engines.ctd import auto
from engines.ctd.estimate import DEFAULT_TOLERANCE, SEARCH_SECONDS
from engines.model import GaussianRates

_SHARE_OF_BUDGET = 0.5
# With less than this, the second search would mostly repeat the first.
_LEAST_SECONDS = 2 * SEARCH_SECONDS


def search_allowance(pricer: Pricer, other_work: float = 0.0) -> float:
    """The estimated core-seconds that a request's first and second searches may take together."""
    return _SHARE_OF_BUDGET * pricer.settings.work_budget_seconds - other_work


def search_longer(
    pricer: Pricer,
    engine: Engine,
    found: list[tuple[GaussianRates, Solved]],
    longest: float,
    allowance: float,
) -> list[Solved]:
    """The curves in `found`, with those that missed a tight tolerance searched for again.

    They share what the first searches may have left of `allowance`. What was cached does not
    count, so that the same request always gives the same answer.
    """
    if not isinstance(engine, AutoEngine) or engine.options().tolerance >= DEFAULT_TOLERANCE:
        return [solved for _, solved in found]
    curves = {solved.key: solved for _, solved in found}
    missed = {solved.key: rates for rates, solved in found if not solved.estimate.meets_tolerance}
    left = allowance - SEARCH_SECONDS * len(curves)
    seconds = min(left / max(len(missed), 1), auto.LONG_SEARCH_SECONDS)
    if seconds >= _LEAST_SECONDS:
        for first_key, rates in missed.items():
            first, key = curves[first_key], digest(first_key, seconds)
            search = partial(auto.improve, first.estimate, rates, horizon_for(longest), seconds)
            estimate, cached = pricer.cache.get(key, search)
            curves[first_key] = Solved(estimate, key, cached and first.cached)
    return [curves[solved.key] for _, solved in found]
