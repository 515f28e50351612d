"""The table of methods, and the one way in to all of them."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from engines.ctd import (
    analytic,
    auto,
    ci,
    common_factor,
    fd,
    intrinsic,
    mc,
    moment_matching,
    pivot,
    projection,
    spot,
)
from engines.ctd.estimate import CurveEstimate
from engines.model import GaussianRates
from engines.notices import TooMuchWorkError, UnsupportedError

Options = (
    auto.Options
    | intrinsic.Options
    | spot.Options
    | projection.Options
    | fd.Options
    | mc.Options
    | ci.Options
    | analytic.Options
    | common_factor.Options
    | moment_matching.Options
)

# What one solve may cost in core-seconds, however little was foreseen.
_SECONDS_A_SURPRISE = 0.5


@dataclass(frozen=True)
class Method:
    """One way to estimate the curve.

    Attributes:
        solve: The curve of some rates out to a horizon in years, given the method's options.
        cost: The core-seconds that `solve` would take.
        obstacle: Why the method cannot value some rates, or None.
    """

    name: str
    options: type[Options]
    solve: Callable[[GaussianRates, float, Any], CurveEstimate]
    cost: Callable[[GaussianRates, float, Any], float] = lambda rates, horizon, options: 0.0
    obstacle: Callable[[GaussianRates], str | None] = lambda rates: None


METHODS = (
    Method("auto", auto.Options, auto.solve, auto.cost),
    Method("intrinsic", intrinsic.Options, intrinsic.solve),
    Method("spot", spot.Options, spot.solve),
    Method("projection", projection.Options, projection.solve, projection.cost),
    Method("fd", fd.Options, fd.solve, fd.cost, fd.obstacle),
    Method("mc", mc.Options, mc.solve, mc.cost),
    Method("ci", ci.Options, ci.solve, ci.cost, pivot.only_two),
    Method("analytic", analytic.Options, analytic.solve, analytic.cost, pivot.only_two),
    Method(
        "common_factor",
        common_factor.Options,
        common_factor.solve,
        common_factor.cost,
        pivot.one_factor_each,
    ),
    Method(
        "moment_matching",
        moment_matching.Options,
        moment_matching.solve,
        moment_matching.cost,
        pivot.one_factor_each,
    ),
)
METHODS_BY_NAME = {method.name: method for method in METHODS}
_BY_OPTIONS = {method.options: method for method in METHODS}


def method_of(options: Options) -> Method:
    return _BY_OPTIONS[type(options)]


def admit(problems: list[GaussianRates], horizon: float, options: Options, budget: float) -> float:
    """The estimated core-seconds. Refuses what the method cannot value or `budget` cannot pay."""
    method = method_of(options)
    for rates in problems:
        if reason := method.obstacle(rates):
            able = ", ".join(m.name for m in METHODS if not any(map(m.obstacle, problems)))
            raise UnsupportedError(f"{method.name} {reason}. These methods can value it: {able}.")
    seconds = sum(
        method.cost(rates, horizon, options) for rates in problems if rates.has_time_value
    )
    if seconds > budget:
        raise TooMuchWorkError(seconds, budget)
    return seconds


def can_repeat(
    first: GaussianRates, bumped: GaussianRates, horizon: float, options: Options
) -> bool:
    """Whether options that were chosen for some rates also serve after a bump to their model.

    A bump can part two factors that were one, and a fine grid in one direction is dear in two.
    """
    method = method_of(options)
    if method.obstacle(bumped):
        return False
    costs = [method.cost(r, horizon, options) if r.has_time_value else 0.0 for r in (first, bumped)]
    return costs[1] <= max(2 * costs[0], _SECONDS_A_SURPRISE)


def solve(rates: GaussianRates, horizon: float, options: Options) -> CurveEstimate:
    """The option-adjusted curve by the method that `options` belong to; see `admit`."""
    return method_of(options).solve(rates, float(horizon), options)
