"""At-the-money swaptions on an overnight swap, under one Gaussian rate factor.

Under the measure of the expiry T, with z standard normal, a bond that is due at t is worth

    P(T, t) = P(0, t) / P(0, T) exp(-b z - b^2 / 2),    b = G(kappa, t - T) sd(x(T)).

A period's floating coupon with its notional is P(start) / P(end) paid later, which has the same
form. So the swap is a sum of c exp(-b z - b^2 / 2), it changes sign at one z*, and the payer's
swaption is worth the sum of c N(-z* - b): Jamshidian's decomposition.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr

from engines.factors import Factor
from engines.market.curve import Curve
from engines.numerics import Array, decay_integral

# Below this loading a swap is linear in z to rounding, and z* cannot be found.
_LINEAR = 1e-7
# The price is stationary in z*, so its relative error is about the square of this.
_ROOT_TOLERANCE = 1e-7
_MOST_STEPS = 60


class Schedule(NamedTuple):
    """Both legs' periods, in years from today.

    Attributes:
        edges: The swap's start, and then each period's end; shape (n + 1,).
        accruals: The fixed leg's year fractions; shape (n,).
    """

    edges: Array
    payments: Array
    accruals: Array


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

    def terms(self) -> Array:
        """A column for each floating coupon with its notional, and each fixed one with its own.

        The rows are c, and the years from the expiry to its payment and to the two ends of its
        growth, of which a fixed coupon has none.
        """
        edges, paid = self.schedule.edges - self.expiry, self.schedule.payments - self.expiry
        fixed = (1 + self.forward * self.schedule.accruals) * self._discounts
        floating = (self._growth * self._discounts, paid, edges[:-1], edges[1:])
        return np.hstack((floating, (-fixed, paid, edges[1:], edges[1:])))

    @cached_property
    def _discounts(self) -> Array:
        return self.curve.discount(self.schedule.payments)

    @cached_property
    def _growth(self) -> Array:
        return np.exp(np.diff(self.curve.integral(self.schedule.edges)))


class Swaptions:
    """Several on one rate factor, priced together."""

    def __init__(self, swaptions: Sequence[Swaption]) -> None:
        terms = [each.terms() for each in swaptions]
        counts = [each.shape[1] for each in terms]
        self._values, *self._years = np.hstack(terms)
        self._owners = np.repeat(np.arange(len(terms)), counts)
        self._firsts = np.cumsum(counts) - counts
        self._expiries = np.array([each.expiry for each in swaptions])
        self._annuities = np.array([each.annuity for each in swaptions])

    @property
    def size(self) -> int:
        """The number of terms in all."""
        return len(self._values)

    def prices(self, factor: Factor) -> Array:
        """Today's values, which at the money are the same for the payer and the receiver."""
        paid, start, end = (decay_integral(factor.mean_reversion, years) for years in self._years)
        loadings = (paid + start - end) * deviations(factor, self._expiries)[self._owners]
        reach = np.maximum.reduceat(loadings, self._firsts)
        exact = self._sums(self._values * ndtr(-self._roots(loadings, reach) - loadings))
        linear = self._sums(self._values * loadings) / math.sqrt(2 * math.pi)
        return np.abs(np.where(reach < _LINEAR, linear, exact))

    def normal_volatilities(self, factor: Factor) -> Array:
        """Those of the swap rates at which Bachelier's formula gives `prices`."""
        vegas = self._annuities * np.sqrt(self._expiries / (2 * math.pi))
        return np.asarray(self.prices(factor) / vegas)

    def _sums(self, by_term: Array) -> Array:
        return np.add.reduceat(by_term, self._firsts)

    def _roots(self, loadings: Array, reach: Array) -> Array:
        """z* for each term's swap, by Newton's method, or bisection if that leaves its bracket."""
        low, high, roots = -reach - 8, np.full(len(reach), 8.0), -0.5 * reach
        for _ in range(_MOST_STEPS):
            exponents = -loadings * (roots[self._owners] + 0.5 * loadings)
            largest = np.maximum.reduceat(exponents, self._firsts)
            terms = self._values * np.exp(exponents - largest[self._owners])
            swaps, slopes = self._sums(terms), -self._sums(terms * loadings)
            low, high = np.where(swaps < 0, roots, low), np.where(swaps < 0, high, roots)
            with np.errstate(all="ignore"):
                newton = roots - swaps / slopes
            moved = np.where((low <= newton) & (newton <= high), newton, 0.5 * (low + high))
            steps, roots = np.abs(moved - roots), moved
            if (steps[reach >= _LINEAR] < _ROOT_TOLERANCE).all():
                break
        return np.asarray(roots[self._owners])


def deviations(factor: Factor, times: Array) -> Array:
    """The standard deviation of a factor at each of `times`."""
    ends, speed = [end for end, _ in factor.earlier], 2 * factor.mean_reversion
    edges = np.minimum([0.0, *ends, math.inf], times[:, None])
    faded = np.exp(-speed * (times[:, None] - edges[:, 1:]))
    weights = decay_integral(speed, np.diff(edges)) * faded
    return np.asarray(np.sqrt(weights @ np.square(factor.volatilities)))
