"""A book's swaps as columns, which lets a check look at many thousands at once."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from operator import attrgetter
from typing import Any, cast

import numpy as np

from app.checks.amounts import amount
from app.problems import quote
from app.schemas.market import ResolvedMarket
from app.schemas.swaps import SwapTrade
from app.schemas.trades import Portfolio
from engines.numerics import Array, Indices, Mask
from engines.portfolio.book import LegKind
from engines.portfolio.trades import Conventions, Swap

_MOST_NAMED = 3


@dataclass(frozen=True, eq=False)
class SwapTable:
    """Every array has an entry for each swap, in the request's order."""

    portfolio: Portfolio
    market: ResolvedMarket

    @cached_property
    def places(self) -> Indices:
        """Where each swap stands among the trades."""
        return np.flatnonzero([type(trade) is Swap for trade in self.portfolio.terms])

    @cached_property
    def swaps(self) -> list[Swap]:
        return [trade for trade in self.portfolio.terms if type(trade) is Swap]

    def given(self, row: int) -> SwapTrade:
        return cast(SwapTrade, self.portfolio.given[self.places[row]])

    def values(self, field: str) -> list[Any]:
        return list(map(attrgetter(field), self.swaps))

    def column(self, field: str) -> Array:
        """A field of the resolved swaps, with NaN where it was left out."""
        if field not in self._columns:
            values = self.values(field)
            absent = values[0] is None and values.count(None) == len(values)
            self._columns[field] = (
                np.full(len(values), np.nan) if absent else np.array(values, float)
            )
        return self._columns[field]

    def by_conventions(self) -> Iterator[tuple[Conventions, list[int]]]:
        """The rows that share each set of conventions."""
        return iter(self._rows_by_conventions.items())

    def named(self, rows: Indices, field: str) -> str:
        """The paths of a field in the first few of these swaps, and a count of the rest."""
        shown = ", ".join(
            f"trades.{place}.{field} ({quote(self.portfolio.ids[place])})"
            for place in self.places[rows[:_MOST_NAMED]].tolist()
        )
        more = len(rows) - _MOST_NAMED
        return f"{shown} and {more:,} more" if more > 0 else shown

    def amount(self, value: float) -> str:
        return amount(abs(value), self.market.given.currency)

    @cached_property
    def live(self) -> Mask:
        """The swaps that have a payment left."""
        return self._floating_legs_where(np.ones(len(self._floating_legs), bool))

    @cached_property
    def floats(self) -> Mask:
        """The swaps that read a rate from their projection curve."""
        return self._floating_legs_where(~self._known)

    def uses(self, field: str) -> Mask:
        """The swaps with a period that `accrued_rate`, `current_fixing` or `unpaid_rate` is for."""
        periods, firsts = self.portfolio.book.periods, self._first_periods
        ended = periods.ends[firsts] <= 0
        unpaid = self._floating_legs_where(ended)
        if field == "unpaid_rate":
            return unpaid
        current = periods.starts[firsts] < 0 if field == "accrued_rate" else self._known
        standing_in = unpaid & np.isnan(self.column("unpaid_rate"))
        return self._floating_legs_where(current & ~ended) | standing_in

    def worth(self, field: str) -> Array:
        """What each swap's value on the base curve gains for a unit rise in one of its rates.

        For `accrued_rate`, this leaves out the interest that the accrued interest will earn.
        """
        book = self.portfolio.book
        legs, periods = book.legs, book.periods
        if field == "fixed_rate":
            return self.on_base(-self.notionals(LegKind.FIXED), periods.accruals)
        notionals, share = self.notionals(LegKind.FLOATING), np.ones(len(periods.ends))
        if field == "unpaid_rate":
            share = share * (periods.ends <= 0)
        elif field == "current_fixing":
            notionals = notionals * (legs.per_growth == 0)
            share = share * (periods.ends > 0)
        elif field == "accrued_rate":
            running = (periods.starts < 0) & (periods.ends > 0)
            share = np.divide(
                periods.starts, periods.starts - periods.ends, out=0 * share, where=running
            )
        return self.on_base(notionals, share * periods.accruals)

    def notionals(self, kind: LegKind) -> Array:
        """For each of the book's legs: its swap's notional if it is of this kind, and else 0."""
        legs, by_trade = self.portfolio.book.legs, np.zeros(len(self.portfolio.ids))
        by_trade[self.places] = self.column("notional")
        return np.where(legs.kinds == kind, by_trade[legs.owners], 0.0)

    def on_base(self, per_leg: Array, per_period: Array) -> Array:
        """Each swap's sum of per_leg x per_period over its flows, discounted on the base curve."""
        book = self.portfolio.book
        discounts = self.market.market.base_curve.discount(book.periods.payments)
        return book.by_trade(per_leg, per_period * discounts)[self.places]

    @cached_property
    def _columns(self) -> dict[str, Array]:
        return {}

    @cached_property
    def _rows_by_conventions(self) -> dict[Conventions, list[int]]:
        rows: dict[Conventions, list[int]] = {}
        for row, conventions in enumerate(self.values("conventions")):
            rows.setdefault(conventions, []).append(row)
        return rows

    @cached_property
    def _floating_legs(self) -> Indices:
        """Those with a period left. A period that has begun or is fixed is a leg of its own."""
        book = self.portfolio.book
        filled = np.diff(book.offsets)[book.legs.strips] > 0
        return np.flatnonzero(filled & (book.legs.kinds == LegKind.FLOATING))

    @cached_property
    def _first_periods(self) -> Indices:
        book = self.portfolio.book
        return book.members[book.offsets[book.legs.strips[self._floating_legs]]]

    @cached_property
    def _known(self) -> Mask:
        known: Mask = self.portfolio.book.legs.per_growth[self._floating_legs] == 0
        return known

    def _floating_legs_where(self, chosen: Mask) -> Mask:
        """The swaps that own one of the chosen floating legs."""
        owns = np.zeros(len(self.portfolio.ids), bool)
        owns[self.portfolio.book.legs.owners[self._floating_legs[chosen]]] = True
        return owns[self.places]
