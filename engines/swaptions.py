"""At-the-money swaptions on an overnight swap, under one Gaussian rate factor.

Under the measure of the expiry T, with z standard normal, a bond that is due at t is worth

    P(T, t) = P(0, t) / P(0, T) exp(-b z - b^2 / 2),    b = G(kappa, t - T) sd(x(T)).

A period's floating coupon with its notional is P(start) / P(end) paid later, which has the same
form. So the swap is a sum of c exp(-b z - b^2 / 2), it changes sign at one z*, and the payer's
swaption is worth the sum of c N(-z* - b): Jamshidian's decomposition.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr

from engines.factors import Factor
from engines.market.curve import Curve
from engines.numerics import Array, decay_integral

# Below this loading the swap is linear in z to rounding, and z* cannot be found.
_LINEAR = 1e-7


class Schedule(NamedTuple):
    """Both legs' periods, in years from today.

    Attributes:
        edges: The swap's start, and then each period's end; shape (n + 1,).
        accruals: The fixed leg's year fractions; shape (n,).
    """

    edges: Array
    payments: Array
    accruals: Array


def deviation(factor: Factor, time: float) -> float:
    """The standard deviation of a factor at `time`."""
    edges = np.minimum([0.0, *(end for end, _ in factor.earlier), time], time)
    speed = 2 * factor.mean_reversion
    weights = decay_integral(speed, np.diff(edges)) * np.exp(-speed * (time - edges[1:]))
    return math.sqrt(float(np.square(factor.volatilities) @ weights))


@dataclass(frozen=True, eq=False)
class Swaption:
    """The right to enter a swap on a notional of 1 at today's forward rate.

    `curve` both projects and discounts. Coupons that are paid late are taken at their forwards.
    """

    expiry: float
    schedule: Schedule
    curve: Curve

    @cached_property
    def annuity(self) -> float:
        return float(self.schedule.accruals @ self._discounts)

    @cached_property
    def forward(self) -> float:
        return float((self._growth - 1) @ self._discounts) / self.annuity

    def price(self, factor: Factor) -> float:
        """Today's value, which at the money is the same for the payer and the receiver."""
        from scipy.optimize import brentq  # on first use: it would slow every process's start

        loadings = self._loadings(factor.mean_reversion) * deviation(factor, self.expiry)
        values, reach = self._values, float(loadings.max())
        if reach < _LINEAR:
            return abs(float(values @ loadings)) / math.sqrt(2 * math.pi)
        halves = 0.5 * loadings**2

        def swap(z: float) -> float:
            """Its value, but for a positive scale that keeps it finite."""
            exponents = -loadings * z - halves
            return float(values @ np.exp(exponents - exponents.max()))

        low, high = -reach - 8, 8.0
        # With no change of sign, all bonds move as one to rounding, and any z* gives 0.
        root = brentq(swap, low, high, xtol=1e-9) if swap(low) * swap(high) < 0 else 0.0
        return abs(float(values @ ndtr(-root - loadings)))

    def normal_volatility(self, factor: Factor) -> float:
        """The volatility of the swap rate at which Bachelier's formula gives `price`."""
        return self.price(factor) / (self.annuity * math.sqrt(self.expiry / (2 * math.pi)))

    @cached_property
    def _discounts(self) -> Array:
        return self.curve.discount(self.schedule.payments)

    @cached_property
    def _growth(self) -> Array:
        return np.exp(np.diff(self.curve.integral(self.schedule.edges)))

    @cached_property
    def _values(self) -> Array:
        """c: each floating coupon with its notional, and then each fixed one with its own."""
        fixed = 1 + self.forward * self.schedule.accruals
        return np.concatenate((self._growth * self._discounts, -fixed * self._discounts))

    def _loadings(self, mean_reversion: float) -> Array:
        edges = decay_integral(mean_reversion, self.schedule.edges - self.expiry)
        payments = decay_integral(mean_reversion, self.schedule.payments - self.expiry)
        return np.concatenate((payments - np.diff(edges), payments))
