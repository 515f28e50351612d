"""A book of trades, in a form whose value takes a few array operations.

Trades share periods, and legs share whole strips of them, so each is valued once. For each period
of its strip a leg pays

    constant + per_accrual * accrual + per_growth * (growth - 1),

where growth is what 1 grows to at the floating rate over what is left of the period.
"""

from dataclasses import dataclass
from enum import IntEnum
from functools import cached_property

import numpy as np

from engines.notices import Notice
from engines.numerics import Array, Indices, Mask


class LegKind(IntEnum):
    CASHFLOW = 0
    FIXED = 1
    FLOATING = 2


@dataclass(frozen=True, eq=False)
class Periods:
    """Times are in years, and a running period starts before 0.

    Attributes:
        curves: Each period's projection curve, as a place in the book's `curve_names`.
    """

    starts: Array
    ends: Array
    payments: Array
    accruals: Array
    curves: Indices


@dataclass(frozen=True, eq=False)
class Legs:
    """`annuities` is what `per_accrual` gains for each unit of the trade's fixed rate."""

    owners: Indices
    strips: Indices
    kinds: Indices
    constants: Array
    per_accrual: Array
    per_growth: Array
    annuities: Array


@dataclass(frozen=True, eq=False)
class Book:
    """Strip s is the periods `members[offsets[s]:offsets[s + 1]]`; none of them is paid yet."""

    size: int
    periods: Periods
    members: Indices
    offsets: Indices
    legs: Legs
    curve_names: tuple[str, ...]
    notices: tuple[Notice, ...] = ()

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
    def projections(self) -> list[str]:
        return [self.curve_names[place] for place in np.unique(self.periods.curves[self.floats])]

    @cached_property
    def known(self) -> Array:
        """Each period's net amount, apart from its growth."""
        accruing = self._by_period(self.legs.per_accrual) * self.periods.accruals
        return self._by_period(self.legs.constants) + accruing

    @cached_property
    def floating(self) -> Array:
        """Each period's net amount for each unit of growth."""
        return self._by_period(self.legs.per_growth)

    def by_trade(self, per_leg: Array, per_period: Array) -> Array:
        """For each trade, the sum over its legs' periods of per_leg * per_period."""
        strips = total(self._strip_of_member, per_period[self.members], len(self.offsets) - 1)
        return total(self.legs.owners, per_leg * strips[self.legs.strips], self.size)

    def rows(self) -> tuple[Indices, Indices]:
        """The leg and the period of every flow, by trade and then by payment time."""
        counts = np.diff(self.offsets)[self.legs.strips]
        legs = np.repeat(np.arange(len(counts)), counts)
        within = np.arange(len(legs)) - np.repeat(np.cumsum(counts) - counts, counts)
        periods = self.members[self.offsets[self.legs.strips][legs] + within]
        order = np.lexsort(
            (self.legs.kinds[legs], self.periods.payments[periods], self.legs.owners[legs])
        )
        return legs[order], periods[order]

    @property
    def flow_count(self) -> int:
        return int(np.diff(self.offsets)[self.legs.strips].sum())

    def _by_period(self, per_leg: Array) -> Array:
        strips = total(self.legs.strips, per_leg, len(self.offsets) - 1)
        return total(self.members, strips[self._strip_of_member], len(self.periods.payments))

    @cached_property
    def _strip_of_member(self) -> Indices:
        return np.repeat(np.arange(len(self.offsets) - 1), np.diff(self.offsets))


def total(groups: Indices, values: Array, count: int) -> Array:
    """The sum of `values` in each of `count` groups."""
    return np.bincount(groups, values, count).astype(float, copy=False)
