"""The table of methods, and the one way in to all of them."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from engines.ctd import auto, fd, intrinsic, mc, projection, spot
from engines.ctd.estimate import CurveEstimate
from engines.model import GaussianRates
from engines.notices import TooMuchWorkError, UnsupportedError

Options = (
    auto.Options | intrinsic.Options | spot.Options | projection.Options | fd.Options | mc.Options
)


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
)
METHODS_BY_NAME = {method.name: method for method in METHODS}
_BY_OPTIONS = {method.options: method for method in METHODS}


def method_of(options: Options) -> Method:
    return _BY_OPTIONS[type(options)]


def admit(problems: list[GaussianRates], horizon: float, options: Options, budget: float) -> None:
    """Refuse, before any work is done, what the method cannot value or `budget` cannot pay for."""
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


def solve(rates: GaussianRates, horizon: float, options: Options) -> CurveEstimate:
    """The option-adjusted curve by the method that `options` belong to; see `admit`."""
    return method_of(options).solve(rates, float(horizon), options)
