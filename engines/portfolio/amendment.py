"""What a change of CSA moves between the parties."""

from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from engines.ctd.estimate import CurveEstimate
from engines.numerics import Array
from engines.portfolio.adjustments import Adjustments
from engines.portfolio.book import Book, total
from engines.portfolio.coupons import Coupons
from engines.portfolio.forwards import Forwards
from engines.portfolio.valuation import ONE_CURVE, OwnCurves, Valuation, discounts_on


class Shares(NamedTuple):
    """Each trade's part of a book's value, and the valuation that its flows are listed on."""

    valuation: Valuation
    by_trade: Array


class Accrued(NamedTuple):
    """Value that belongs to no flow, by the time at which it is earned."""

    times: Array
    values: Array

    def by_maturity(self, ends: Array) -> Array:
        return total(ends.searchsorted(self.times), self.values, len(ends))


NOTHING_ACCRUED = Accrued(np.zeros(0), np.zeros(0))


@dataclass(frozen=True, eq=False)
class Side:
    """The book under one CSA: in full, and if today's forwards came true.

    Attributes:
        errors: A bound for each payment time; None if the method has none.
        shares: In full and intrinsic, if the trades' parts are not their values on its curve.
        thresholds: What thresholds and an independent amount add to the trades' values in `full`.
        intrinsic_thresholds: The same for `intrinsic`.
    """

    full: Valuation
    intrinsic: Valuation
    errors: Array | None
    shares: tuple[Shares, Shares] | None = None
    thresholds: Accrued = NOTHING_ACCRUED
    intrinsic_thresholds: Accrued = NOTHING_ACCRUED

    @classmethod
    def of(
        cls,
        book: Book,
        growth: Array | Forwards,
        curve: CurveEstimate,
        coupons: Coupons | Adjustments | None,
        own: OwnCurves = ONE_CURVE,
    ) -> Self:
        """`growth` is the book's forwards, which are the same under every CSA."""
        full = Valuation.of(book, discounts_on(book, curve, own), growth, coupons)
        intrinsic = Valuation.of(book, curve.intrinsic.discount(book.times), growth)
        bounded = all(each.error is not None for each in (curve, *own.values()))
        return cls(full, intrinsic, full.errors(curve, own) if bounded else None)

    @property
    def value(self) -> float:
        return self.full.value + float(self.thresholds.values.sum())

    @property
    def intrinsic_value(self) -> float:
        return self.intrinsic.value + float(self.intrinsic_thresholds.values.sum())

    @property
    def full_shares(self) -> Shares:
        return self.shares[0] if self.shares else Shares(self.full, self.full.by_trade)

    @property
    def intrinsic_by_trade(self) -> Array:
        return self.shares[1].by_trade if self.shares else self.intrinsic.by_trade


@dataclass(frozen=True, eq=False)
class Amendment:
    """Compensation is what we lose by the change. One Side given twice means no change.

    Attributes:
        joint_error: If a side is simulated, a bound on the compensation's error as a whole.
    """

    before: Side
    after: Side
    joint_error: float | None = None

    @property
    def compensation(self) -> float:
        return self.before.value - self.after.value

    @property
    def intrinsic_by_trade(self) -> Array:
        return self.before.intrinsic_by_trade - self.after.intrinsic_by_trade

    @property
    def intrinsic(self) -> float:
        return self.before.intrinsic_value - self.after.intrinsic_value

    @property
    def threshold_value(self) -> float:
        """The part of the compensation that belongs to no trade."""
        return float(self.before.thresholds.values.sum() - self.after.thresholds.values.sum())

    @property
    def error(self) -> float | None:
        return self.joint_error if self.errors is None else float(self.errors.sum())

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
        apart = self.thresholds_by_maturity(ends)
        return (
            total(buckets[slots], full, len(ends)) + apart[0],
            total(buckets[slots], intrinsic, len(ends)) + apart[1],
            None if errors is None else total(buckets, errors, len(ends)),
        )

    def thresholds_by_maturity(self, ends: Array) -> tuple[Array, Array]:
        """The threshold value that is earned up to each end: in full, and intrinsic."""
        before, after = (
            np.array([s.thresholds.by_maturity(ends), s.intrinsic_thresholds.by_maturity(ends)])
            for s in (self.before, self.after)
        )
        return before[0] - after[0], before[1] - after[1]

    def by_currency(self) -> Array:
        """Rows of the values before and after and of the intrinsic compensation, with a column for
        what is paid in each of the book's currencies. Thresholds count in the market's."""
        book = self.before.full.book
        intrinsic = self.before.intrinsic.by_period - self.after.intrinsic.by_period
        rows = self.before.full.by_period, self.after.full.by_period, intrinsic
        found = np.array([total(book.periods.paid_in, row, len(book.currencies)) for row in rows])
        found[:2, 0] += [side.thresholds.values.sum() for side in (self.before, self.after)]
        found[2, 0] += self.thresholds_by_maturity(np.array([np.inf]))[1][0]
        return found

    def fx_exposures(self) -> Array:
        """The part of the compensation that is in proportion to each of the book's currencies' FX
        rates. A notional that is still to reset counts in the currency that it resets from."""
        book, change = self.before.full.book, self.before.full.by_period - self.after.full.by_period
        return total(book.periods.currencies, change, len(book.currencies))

    def by_estimates(self) -> Array:
        """What each trade's compensation gains for a unit rise in every estimated fixing."""
        before, after = (side.full_shares.valuation for side in (self.before, self.after))
        change = before.discounts * (1 + before.gains) - after.discounts * (1 + after.gains)
        return before.book.by_trade(before.book.legs.estimated, change)


def par_rates(valuation: Valuation, fixed_rates: Array) -> Array:
    """The fixed rate at which each trade is worth 0; NaN if it has no fixed coupon left."""
    annuities = valuation.annuities()
    sensitive = np.abs(annuities) > 1e-12 * np.abs(valuation.by_trade)
    steps = np.divide(
        valuation.by_trade, annuities, np.full(len(annuities), np.nan), where=sensitive
    )
    return np.asarray(fixed_rates - steps)
