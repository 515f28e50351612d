"""The result that every method returns."""

import math
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from engines.market.curve import Curve
from engines.model import GaussianRates
from engines.notices import Notice, OutOfRangeError
from engines.numerics import BASIS_POINT, ONE_DAY, Array

DEFAULT_TOLERANCE = 0.1 * BASIS_POINT
# What a search for a tolerance may spend. It is counted in estimated work, never by a clock, so
# that the same request gives the same answer.
SEARCH_SECONDS = 2.0
# Times any amount allowed, exp of this is still finite.
_LARGEST_LOG = 600
# A published method's own quadrature may be off by this much.
_NEGLIGIBLE = 0.005 * BASIS_POINT


@dataclass(frozen=True, eq=False)
class ErrorBound:
    """A bound on the zero rate's error: `values[k]` holds up to `ends[k]`."""

    ends: Array
    values: Array

    @classmethod
    def exact(cls, horizon: float) -> Self:
        return cls(np.array([horizon], dtype=float), np.zeros(1))

    def at(self, times: Array) -> Array:
        return np.where(times > 0, self.values[self.ends[:-1].searchsorted(times)], 0.0)


@dataclass(frozen=True, eq=False)
class CurveEstimate:
    """An option-adjusted curve, good for every maturity up to the horizon it was solved to.

    Its forward rate is that of `intrinsic` plus that of `time_value`.

    Attributes:
        error: None for a method that has no bound on its distance from the model's true curve.
        tolerance: The bound that was asked for, if one was.
        may_break_bounds: Whether negative time value is to be put down to the method.
        caveats: What the method has to say of the whole curve.
        recipe: After a search, the options that give this curve with none.
    """

    method: str
    intrinsic: Curve
    time_value: Curve
    error: ErrorBound | None = None
    tolerance: float = math.inf
    may_break_bounds: bool = False
    caveats: tuple[Notice, ...] = ()
    recipe: Any = None

    @classmethod
    def without_time_value(cls, method: str, rates: GaussianRates, horizon: float) -> Self:
        """The exact curve of rates whose volatility cannot matter."""
        return cls(method, rates.envelope.curve, Curve.flat(0.0), ErrorBound.exact(horizon))

    @classmethod
    def approximate(
        cls, method: str, rates: GaussianRates, time_value: Curve, *caveats: Notice
    ) -> Self:
        """The curve of a method with a bias of its own, and so with no error bound."""
        fitted = rates.convexity_weight > 0
        return cls(method, rates.envelope.curve, time_value, None, math.inf, fitted, caveats)

    def log_discount(self, times: Array) -> Array:
        return -(self.intrinsic.integral(times) + self.time_value.integral(times))

    def discount(self, times: Array) -> Array:
        return bounded_exp(self.log_discount(times), times, "The discount factor")

    def discount_error(self, times: Array) -> Array:
        """How far the error bound, if there is one, lets each discount factor rise."""
        doubt = np.zeros(len(times)) if self.error is None else self.error.at(times) * times
        highest = self.log_discount(times) + doubt
        return -np.expm1(-doubt) * bounded_exp(highest, times, "The error bound")

    def zero_rate(self, times: Array) -> Array:
        return self.intrinsic.zero_rate(times) + self.time_value_rate(times)

    def time_value_rate(self, times: Array) -> Array:
        """The time value as a zero rate. Today there is none."""
        rates = self.time_value.zero_rate(times)
        rates[times <= 0] = 0.0
        return rates

    def forward(self, times: Array) -> Array:
        time_value = np.where(times > 0, self.time_value.forward(times), 0.0)
        return self.intrinsic.forward(times) + time_value

    def notices(self, times: Array) -> list[Notice]:
        """What a user of the curve at these maturities should know."""
        if not len(times):
            return list(self.caveats)
        return [*self.caveats, *self._shortfall(times), *self._arbitrage(times)]

    def _arbitrage(self, times: Array) -> list[Notice]:
        """The intrinsic curve is below every eligible one, so it is the bound to check."""
        if not self.may_break_bounds:
            return []
        time_value = self.time_value_rate(times)
        worst = time_value.argmin()
        if time_value[worst] >= -_NEGLIGIBLE:
            return []
        message = (
            f"At {times[worst]:.4g} years, method {self.method} gives a discount factor above the "
            f"intrinsic one, by {-time_value[worst] / BASIS_POINT:.3g} bp in the zero rate. Use "
            "method auto for a price."
        )
        return [Notice("arbitrage", message)]

    def _shortfall(self, times: Array) -> list[Notice]:
        if self.error is None:
            return []
        errors = self.error.at(times)
        worst = errors.argmax()
        if errors[worst] <= self.tolerance:
            return []
        message = (
            f"The error bound is {errors[worst] / BASIS_POINT:.3g} bp at {times[worst]:.4g} years, "
            f"above the tolerance of {self.tolerance / BASIS_POINT:g} bp. For a tighter one, ask "
            "for method mc with more paths, or fd with more steps."
        )
        return [Notice("tolerance_not_met", message)]

    @property
    def worst_error(self) -> float:
        """The largest bound from one day to the horizon."""
        if self.error is None:
            return math.inf
        bounds = self.error.values[self.error.ends[:-1].searchsorted(ONE_DAY) :]
        return float(bounds[bounds.argmax()])  # several times as quick as max() on a short array

    @property
    def size_in_bytes(self) -> int:
        """The memory held, counting the integrals that a curve keeps once it is used."""
        pieces = len(self.intrinsic.knots) + len(self.time_value.knots)
        bounds = 0 if self.error is None else len(self.error.ends)
        return 32 * pieces + 16 * bounds + 3000


def bounded_exp(logs: Array, times: Array, what: str) -> Array:
    """exp(logs), or a refusal that says `what` would overflow, and at which of `times`."""
    if len(logs) and logs.max() > _LARGEST_LOG:
        first = times[logs > _LARGEST_LOG].min()
        raise OutOfRangeError(
            f"{what} at {first:.4g} years is too large to write as a number. Lower the "
            "volatility, raise the mean reversion, or stop at a shorter maturity."
        )
    return np.exp(logs)
