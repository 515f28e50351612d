"""A book of trades, in a form whose value takes a few array operations.

Trades share periods, and legs share whole strips of them, so each is valued once. For each period
of its strip a leg pays

    constant + per_accrual * accrual + per_growth * (growth - 1),

where growth is what 1 grows to at the floating rate over what is left of the period. The amount is
in the period's currency. If its notional resets, that is the notional's currency, and the amount is
changed into another at the FX rate of the period's start.
"""

from dataclasses import dataclass
from enum import IntEnum
from functools import cached_property

import numpy as np

from engines.market.currencies import Index
from engines.notices import Notice
from engines.numerics import Array, Indices, Mask, kernel
from engines.portfolio.leg_table import LegTable


class LegKind(IntEnum):
    CASHFLOW = 0
    FIXED = 1
    FLOATING = 2
    PRINCIPAL = 3


class Source(IntEnum):
    """Where a floating period's known rate came from. The fields of a trade have their names."""

    NONE = 0
    ACCRUED_RATE = 1
    CURRENT_FIXING = 2
    UNPAID_RATE = 3
    HISTORY = 4
    ESTIMATE = 5


@dataclass(frozen=True, eq=False)
class Periods:
    """Times are in years, and a running period starts before 0.

    Attributes:
        curves: Each period's projection curve, as a place in the book's `indices`.
        currencies: That of its amounts, as a place in the book's `currencies`.
        paid_in: The currency that it is paid in, which is another if its notional resets.
        fixings: When a term rate is fixed; NaN if the rate is compounded.
    """

    starts: Array
    ends: Array
    payments: Array
    accruals: Array
    curves: Indices
    currencies: Indices
    paid_in: Indices
    fixings: Array


@dataclass(frozen=True, eq=False)
class Legs:
    """A trade's leg is several of these where its periods differ in notional or in known rate.

    Attributes:
        annuities: What `per_accrual` gains for each unit of the trade's quoted rate.
        rows: The trade's leg, as a row of the book's `table`; -1 for a plain cash flow.
        notionals: Positive if we receive the coupons.
        estimated: What the payment gains for each unit of the fixings that were estimated.
    """

    owners: Indices
    strips: Indices
    kinds: Indices
    constants: Array
    per_accrual: Array
    per_growth: Array
    annuities: Array
    rows: Indices
    notionals: Array
    sources: Indices
    estimated: Array


@dataclass(frozen=True, eq=False)
class Book:
    """Strip s is the periods `members[offsets[s]:offsets[s + 1]]`; none of them is paid yet.

    Attributes:
        curve_currencies: The currency of each of `curve_names`, if any is not the market's.
        currencies: The market's, which is blank, and then the others that the trades name.
        table: The legs as they were agreed.
    """

    size: int
    periods: Periods
    members: Indices
    offsets: Indices
    legs: Legs
    curve_names: tuple[str, ...]
    notices: tuple[Notice, ...] = ()
    curve_currencies: tuple[str, ...] = ()
    currencies: tuple[str, ...] = ("",)
    table: LegTable | None = None

    @cached_property
    def calendar(self) -> tuple[Array, Indices]:
        """The distinct payment times, and each period's place among them."""
        return np.unique(self.periods.payments, return_inverse=True)

    @property
    def times(self) -> Array:
        return self.calendar[0]

    @property
    def horizon(self) -> float:
        return float(self.times.max(initial=0.0))

    @cached_property
    def floats(self) -> Mask:
        """The periods whose growth some leg is paid."""
        return (self._by_period(np.abs(self.legs.per_growth)) > 0) & (self.periods.ends > 0)

    @cached_property
    def indices(self) -> list[Index]:
        currencies = self.curve_currencies or [""] * len(self.curve_names)
        return list(map(Index, self.curve_names, currencies))

    @cached_property
    def floating_on(self) -> dict[Index, Indices]:
        """Each index that a coupon is still to be read from, and its periods."""
        curves = np.where(self.floats, self.periods.curves, -1)
        places = np.flatnonzero(np.bincount(curves + 1)[1:]).tolist()
        return {self.indices[place]: np.flatnonzero(curves == place) for place in places}

    @cached_property
    def projections(self) -> list[str]:
        """The market's own curves among those."""
        return [index.name for index in self.floating_on if not index.currency]

    @cached_property
    def foreign(self) -> list[str]:
        """The currencies besides the market's that a payment is still to be made or counted in."""
        if len(self.currencies) == 1:
            return []
        places = np.union1d(self.periods.currencies, self.periods.paid_in).tolist()
        return [self.currencies[place] for place in places if place]

    @cached_property
    def resets(self) -> Mask:
        """The periods whose notional is still to be set by an FX rate."""
        resets: Mask = self.periods.currencies != self.periods.paid_in
        return resets

    @cached_property
    def known(self) -> Array:
        """Each period's net amount, apart from its growth."""
        accruing = self._by_period(self.legs.per_accrual) * self.periods.accruals
        return self._by_period(self.legs.constants) + accruing

    @cached_property
    def floating(self) -> Array:
        """Each period's net amount for each unit of growth."""
        return self._by_period(self.legs.per_growth)

    @cached_property
    def quoted_rates(self) -> Array:
        """Each trade's rate that `Legs.annuities` is for, or 0."""
        if self.table is None:
            return np.zeros(self.size)
        quoted = self.table.where(lambda terms: terms.quoted)
        return total(self.table.owners[quoted], self.table.rates[quoted], self.size)

    def net_of_resets(self, amounts: Array) -> Array:
        """The size of the net amount that each FX fixing sets for one length of time, placed on the
        first of its periods. A notional and its coupon are two periods if one is paid later."""
        places, groups, firsts = self._reset_groups
        net = np.zeros(len(amounts))
        net[places[firsts]] = np.abs(total(groups, amounts[places], len(firsts)))
        return net

    def by_trade(self, per_leg: Array, per_period: Array) -> Array:
        """For each trade, the sum over its legs' periods of per_leg * per_period."""
        return total(self.legs.owners, per_leg * self.by_leg(per_period), self.size)

    def by_leg(self, per_period: Array) -> Array:
        """For each leg, the sum over its periods."""
        return _strip_sums(self.members, self.offsets, per_period.astype(float))[self.legs.strips]

    def flows(self) -> tuple[Indices, Indices]:
        """The leg and the period of every flow."""
        counts = np.diff(self.offsets)[self.legs.strips]
        legs = np.repeat(np.arange(len(counts)), counts)
        within = np.arange(len(legs)) - np.repeat(np.cumsum(counts) - counts, counts)
        return legs, self.members[self.offsets[self.legs.strips][legs] + within]

    def rows(self) -> tuple[Indices, Indices]:
        """`flows`, by trade and then by payment time."""
        legs, periods = self.flows()
        within_leg = self.resets[periods], self.periods.starts[periods]
        within_date = *within_leg, self.legs.rows[legs], self.legs.kinds[legs]
        order = np.lexsort((*within_date, self.periods.payments[periods], self.legs.owners[legs]))
        return legs[order], periods[order]

    @property
    def flow_count(self) -> int:
        return int(np.diff(self.offsets)[self.legs.strips].sum())

    def _by_period(self, per_leg: Array) -> Array:
        strips = total(self.legs.strips, per_leg, len(self.offsets) - 1)
        return total(self.members, np.repeat(strips, np.diff(self.offsets)), len(self.periods.ends))

    @cached_property
    def _reset_groups(self) -> tuple[Indices, Indices, Indices]:
        (places,), p = np.nonzero(self.resets), self.periods
        keys = np.array([p.starts, p.ends, p.currencies, p.paid_in])[:, places]
        _, firsts, groups = np.unique(keys, axis=1, return_index=True, return_inverse=True)
        return places, groups.ravel(), firsts


def total(groups: Indices, values: Array, count: int) -> Array:
    """The sum of `values` in each of `count` groups."""
    return np.bincount(groups, values, count).astype(float, copy=False)


@kernel
def _strip_sums(members: Indices, offsets: Indices, values: Array) -> Array:
    sums = np.zeros(len(offsets) - 1)
    for strip in range(len(sums)):
        for member in range(offsets[strip], offsets[strip + 1]):
            sums[strip] += values[members[member]]
    return sums
