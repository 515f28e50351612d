"""A book's value under one CSA."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from types import MappingProxyType
from typing import Self

import numpy as np

from engines.csa import Csa, FactorModel, Market
from engines.ctd.estimate import CurveEstimate, bounded_exp
from engines.model import Template
from engines.numerics import ONE_DAY, Array, Indices
from engines.portfolio.adjustments import Adjustments, moving_periods
from engines.portfolio.book import Book, total
from engines.portfolio.coupons import Coupons
from engines.portfolio.floating_rate import FloatingRate
from engines.portfolio.forwards import Forwards, forward_growth

__all__ = [
    "ONE_CURVE",
    "WITHOUT_VOLATILITY",
    "OwnCurves",
    "Valuation",
    "coupons_move",
    "coupons_under",
    "discounts_on",
    "forward_growth",
    "growth_weights",
]

# By currency, the curve of `Csa.rates_at_forward_fx`, where that is not the CSA's one curve.
OwnCurves = Mapping[str, CurveEstimate]
ONE_CURVE: OwnCurves = MappingProxyType({})

# These methods ignore volatility, so their coupons are plain forwards too.
WITHOUT_VOLATILITY = ("intrinsic", "spot")


def coupons_move(book: Book, market: Market, model: FactorModel, method: str) -> bool:
    """Whether the book has coupons that move with the discounting; `method` is that asked for."""
    return method not in WITHOUT_VOLATILITY and bool(moving_periods(book, market, model))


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


def discounts_on(book: Book, curve: CurveEstimate, own: OwnCurves) -> Array:
    """The discount factors at `book.times`; a row for each of its currencies, if they differ."""
    shared = curve.discount(book.times)
    if not own:
        return shared
    return np.array([own[n].discount(book.times) if n in own else shared for n in book.currencies])


def growth_weights(book: Book, curve: CurveEstimate, growth: Array | Forwards) -> Array:
    """The value today of each period's growth at its forward, over that of the largest."""
    forwards = Forwards.given(book, growth)
    logs = curve.log_discount(book.times)[book.calendar[1]] + forwards.growth + np.log(forwards.fx)
    return np.asarray(np.exp(logs - logs.max()))


@dataclass(frozen=True, eq=False)
class Valuation:
    """For each period.

    Attributes:
        discounts: The value today, in the market's currency, of 1 of its amount.
        gains: Its growth less 1, with a bound in `gain_errors`.
        fx: The part of `discounts` that changes the amount into the market's currency.
        reset_errors: If notionals reset, a bound on the share by which each may be wrong.
    """

    book: Book
    discounts: Array
    gains: Array
    gain_errors: Array
    fx: Array | float = 1.0
    reset_errors: Array | None = None

    @classmethod
    def of(
        cls,
        book: Book,
        discounts: Array,
        growth: Array | Forwards,
        coupons: Coupons | Adjustments | None = None,
    ) -> Self:
        """From `discounts_on`, and from the book's forwards."""
        (logs, fx), periods, slots = Forwards.given(book, growth), book.periods, book.calendar[1]
        discounts = (
            discounts[slots] if discounts.ndim == 1 else discounts[periods.currencies, slots]
        )
        if coupons is None:
            return cls(book, discounts * fx, np.expm1(logs), np.zeros_like(logs), fx)
        extra, doubt = coupons.on(book)
        with_discount = logs + extra + doubt + np.log(np.maximum(discounts, 1))
        bounded_exp(with_discount, periods.payments, "A floating coupon")
        reset_errors = None
        if isinstance(coupons, Adjustments) and coupons.resets is not None:
            # A notional's C is found up to its period's end, and keeps that pace if paid later.
            reset, lengths = coupons.resets[0], np.maximum(periods.ends - periods.starts, ONE_DAY)
            to_payment = reset * (1 + (periods.payments - periods.ends) / lengths)
            bounded_exp(np.abs(to_payment) + coupons.resets[1], periods.payments, "A notional")
            fx, reset_errors = fx * np.exp(to_payment), np.expm1(coupons.resets[1])
            extra = extra - reset * book.floats
        errors = -np.expm1(-doubt) * np.exp(logs + extra + doubt)
        return cls(book, discounts * fx, np.expm1(logs + extra), errors, fx, reset_errors)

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

    @cached_property
    def value(self) -> float:
        return math.fsum(self.by_trade.tolist())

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

    def errors(self, curve: CurveEstimate, own: OwnCurves = ONE_CURVE) -> Array:
        """A bound on the error in the value of what is paid at each of `book.times`.

        Amounts net on each date, among the currencies that share a curve.
        """
        book, amounts = self.book, self.amounts * self.fx
        times, slots = book.calendar
        doubts = np.abs(book.floating) * self.gain_errors * self.discounts
        if self.reset_errors is not None:
            notionals = book.net_of_resets((book.known - book.floating) * self.discounts)
            doubts = doubts + notionals * self.reset_errors
        errors = total(slots, doubts, len(times))
        curves = [own.get(name, curve) for name in book.currencies]
        for each in dict.fromkeys(curves):
            on_it = np.array([other is each for other in curves])[book.periods.currencies]
            errors += np.abs(total(slots, amounts * on_it, len(times))) * each.discount_error(times)
        return errors
