"""What a change of CSA moves between the parties."""

import math
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from engines.ctd.estimate import CurveEstimate
from engines.numerics import Array
from engines.portfolio.adjustments import Adjustments
from engines.portfolio.book import Book, total
from engines.portfolio.coupons import Coupons
from engines.portfolio.valuation import Valuation


class Shares(NamedTuple):
    """Each trade's part of a book's value, and the valuation that its flows are listed on."""

    valuation: Valuation
    by_trade: Array


@dataclass(frozen=True, eq=False)
class Side:
    """The book under one CSA: in full, and if today's forwards came true.

    Attributes:
        errors: A bound for each payment time; None if the method has none.
        shares: In full and intrinsic, if the trades' parts are not their values on its curve.
    """

    full: Valuation
    intrinsic: Valuation
    errors: Array | None
    shares: tuple[Shares, Shares] | None = None

    @classmethod
    def of(
        cls, book: Book, growth: Array, curve: CurveEstimate, coupons: Coupons | Adjustments | None
    ) -> Self:
        """`growth` is from `valuation.forward_growth`, and is the same under every CSA."""
        full = Valuation.of(book, curve.discount(book.times), growth, coupons)
        intrinsic = Valuation.of(book, curve.intrinsic.discount(book.times), growth)
        return cls(full, intrinsic, None if curve.error is None else full.errors(curve))

    @property
    def value(self) -> float:
        return math.fsum(self.full.by_trade)

    @property
    def full_shares(self) -> Shares:
        return self.shares[0] if self.shares else Shares(self.full, self.full.by_trade)

    @property
    def intrinsic_by_trade(self) -> Array:
        return self.shares[1].by_trade if self.shares else self.intrinsic.by_trade


@dataclass(frozen=True, eq=False)
class Amendment:
    """Compensation is what we lose by the change. One Side given twice means no change."""

    before: Side
    after: Side

    @property
    def compensation(self) -> float:
        return self.before.value - self.after.value

    @property
    def intrinsic_by_trade(self) -> Array:
        return self.before.intrinsic_by_trade - self.after.intrinsic_by_trade

    @property
    def intrinsic(self) -> float:
        return math.fsum(self.before.intrinsic.by_trade) - math.fsum(self.after.intrinsic.by_trade)

    @property
    def errors(self) -> Array | None:
        """A bound on the compensation's error, for each payment time."""
        if self.before.errors is None or self.after.errors is None:
            return None
        return (self.before.errors + self.after.errors) * (self.before is not self.after)

    def by_maturity(self, ends: Array) -> tuple[Array, Array, Array | None]:
        """The compensation, its intrinsic part and its bound, for what is paid up to each end."""
        times, slots = self.before.full.book.calendar
        buckets, errors = ends.searchsorted(times), self.errors
        full = self.before.full.by_period - self.after.full.by_period
        intrinsic = self.before.intrinsic.by_period - self.after.intrinsic.by_period
        return (
            total(buckets[slots], full, len(ends)),
            total(buckets[slots], intrinsic, len(ends)),
            None if errors is None else total(buckets, errors, len(ends)),
        )


def par_rates(valuation: Valuation, fixed_rates: Array) -> Array:
    """The fixed rate at which each trade is worth 0; NaN if it has no fixed coupon left."""
    annuities = valuation.annuities()
    sensitive = np.abs(annuities) > 1e-12 * np.abs(valuation.by_trade)
    steps = np.divide(
        valuation.by_trade, annuities, np.full(len(annuities), np.nan), where=sensitive
    )
    return np.asarray(fixed_rates - steps)
