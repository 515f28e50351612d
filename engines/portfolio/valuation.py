"""A book's value under one CSA."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from engines.csa import Csa, FactorModel, Market
from engines.ctd.estimate import CurveEstimate, bounded_exp
from engines.model import Template
from engines.numerics import Array, Indices
from engines.portfolio.adjustments import Adjustments
from engines.portfolio.book import Book, total
from engines.portfolio.coupons import Coupons
from engines.portfolio.floating_rate import FloatingRate

# These methods ignore volatility, so their coupons are plain forwards too.
WITHOUT_VOLATILITY = ("intrinsic", "spot")


def coupons_move(book: Book, market: Market, model: FactorModel, method: str) -> bool:
    """Whether the book has coupons that move with the discounting; `method` is that asked for."""
    moving = any(model.of_projection(market, name) for name in book.projections)
    return moving and method not in WITHOUT_VOLATILITY


def coupons_under(
    csa: Csa,
    market: Market,
    model: FactorModel,
    horizon: float,
    template: Template | None = None,
    projection: str | None = None,
) -> Coupons:
    """The filter's tables for coupons on one curve, which by default is the base."""
    return FloatingRate.under(csa, market, model, projection, template).filtered(horizon)


def forward_growth(book: Book, market: Market) -> Array:
    """The log of each period's growth on its projection curve, from today if it is running."""
    periods, logs = book.periods, np.zeros(len(book.floats))
    for name in book.projections:
        chosen = book.floats & (periods.curves == book.curve_names.index(name))
        integral = market.curves[name].integral
        logs[chosen] = integral(periods.ends[chosen]) - integral(
            np.maximum(periods.starts[chosen], 0)
        )
    return logs


def growth_weights(book: Book, curve: CurveEstimate, growth: Array) -> Array:
    """The value today of each period's growth at its forward, over that of the largest."""
    logs = curve.log_discount(book.times)[book.calendar[1]] + growth
    return np.asarray(np.exp(logs - logs.max()))


@dataclass(frozen=True, eq=False)
class Valuation:
    """For each period: its discount factor, its growth less 1, and a bound on that."""

    book: Book
    discounts: Array
    gains: Array
    gain_errors: Array

    @classmethod
    def of(
        cls,
        book: Book,
        discounts: Array,
        growth: Array,
        coupons: Coupons | Adjustments | None = None,
    ) -> Self:
        """From the discount factors at `book.times` and from `forward_growth`."""
        periods, doubt = book.periods, np.zeros_like(growth)
        if coupons is not None:
            extra, doubt = coupons.on(book)
            growth = growth + extra
            with_discount = growth + doubt + np.log(np.maximum(discounts[book.calendar[1]], 1))
            bounded_exp(with_discount, periods.payments, "A floating coupon")
        errors = -np.expm1(-doubt) * np.exp(growth + doubt) if coupons else doubt
        return cls(book, discounts[book.calendar[1]], np.expm1(growth), errors)

    @cached_property
    def amounts(self) -> Array:
        """Each period's net amount."""
        return self.book.known + self.book.floating * self.gains

    @property
    def by_period(self) -> Array:
        return self.amounts * self.discounts

    @cached_property
    def by_trade(self) -> Array:
        book, legs = self.book, self.book.legs
        return (
            book.by_trade(legs.constants, self.discounts)
            + book.by_trade(legs.per_accrual, self.discounts * book.periods.accruals)
            + book.by_trade(legs.per_growth, self.discounts * self.gains)
        )

    def flow_amounts(self, legs: Indices, periods: Indices) -> Array:
        """What each leg pays for the period beside it."""
        terms = self.book.legs
        accruing = terms.per_accrual[legs] * self.book.periods.accruals[periods]
        return terms.constants[legs] + accruing + terms.per_growth[legs] * self.gains[periods]

    def annuities(self) -> Array:
        """What each trade gains for a unit rise in its fixed rate."""
        return self.book.by_trade(
            self.book.legs.annuities, self.discounts * self.book.periods.accruals
        )

    def errors(self, curve: CurveEstimate) -> Array:
        """A bound on the error in the value of what is paid at each of `book.times`."""
        times, slots = self.book.calendar
        net = total(slots, self.amounts, len(times))
        coupons = total(
            slots, np.abs(self.book.floating) * self.gain_errors * self.discounts, len(times)
        )
        return np.abs(net) * curve.discount_error(times) + coupons
