"""A book's legs beside the request that stated them, for checks that look at thousands at once."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from app.checks.amounts import amount
from app.problems import quote
from app.schemas.legs import LegInput, LegsTrade
from app.schemas.market import ResolvedMarket
from app.schemas.swaps import SwapTrade
from app.schemas.trades import Portfolio
from engines.market.calendars import serial
from engines.numerics import Array, Indices, Mask
from engines.portfolio.book import Book, LegKind, Source, total
from engines.portfolio.forwards import Forwards
from engines.portfolio.leg_table import LegTable

_MOST_NAMED = 3


def first_few(paths: Iterable[tuple[str, str]]) -> str:
    """From each field's path and its trade's id: the first few, and a count of the rest."""
    distinct = list(dict.fromkeys(paths))
    shown = ", ".join(f"{path} ({quote(name)})" for path, name in distinct[:_MOST_NAMED])
    more = len(distinct) - _MOST_NAMED
    return f"{shown} and {more:,} more" if more > 0 else shown


@dataclass(frozen=True, eq=False)
class LegView:
    """Every array has an entry for each row of `table`. A swap has two rows."""

    portfolio: Portfolio
    market: ResolvedMarket
    table: LegTable

    @property
    def book(self) -> Book:
        return self.portfolio.book

    @property
    def today(self) -> int:
        assert self.market.clock.today is not None
        return serial(self.market.clock.today)

    def given(self, row: int) -> SwapTrade | LegInput:
        trade = self.portfolio.given[self.table.owners[row]]
        assert isinstance(trade, SwapTrade | LegsTrade)
        return trade if isinstance(trade, SwapTrade) else trade.legs[self.table.numbers[row]]

    @cached_property
    def in_swaps(self) -> Mask:
        return self.table.where(lambda terms: terms.of_swap)

    def named(self, rows: Indices, field: str) -> str:
        """The paths of a leg's field in the first few of these rows, and a count of the rest."""
        return first_few(self._path(row, field) for row in rows.tolist())

    def amount(self, value: float) -> str:
        return amount(abs(value), self.market.given.currency)

    def in_any_leg(self, chosen: Mask) -> Mask:
        """The rows of every trade that has a chosen row."""
        owners = self.table.owners
        return np.asarray(np.bincount(owners[chosen], minlength=self.book.size)[owners] > 0)

    @cached_property
    def live(self) -> Mask:
        """The legs that have a payment left."""
        return self._rows_of(self._filled)

    @cached_property
    def reads_curve(self) -> Mask:
        """The legs that read a rate from their projection curve."""
        return self._rows_of(self._filled & (self.book.legs.per_growth != 0))

    def takes(self, source: Source) -> Mask:
        """The legs with a period whose rate came from there."""
        return self._rows_of(self.book.legs.sources == source)

    @cached_property
    def notional_is_set(self) -> tuple[Mask, Mask]:
        """The resetting legs whose notional is set for a running period, and for an ended one."""
        book, legs = self.book, self.book.legs
        coupons = self._filled & (legs.kinds != LegKind.PRINCIPAL)
        settled, ended = ~book.resets, book.periods.ends <= 0
        current, unpaid = (
            self.table.resets & self._rows_of(coupons & (book.by_leg(1.0 * (settled & when)) > 0))
            for when in (~ended, ended)
        )
        return current, unpaid

    def worth(self, source: Source) -> Array:
        """What each leg's value on the base curve gains for a unit rise in a rate that it states.

        NONE is its fixed rate or spread. An accrued rate's own interest is left out.
        """
        legs, periods = self.book.legs, self.book.periods
        share = np.ones(len(periods.ends))
        if source == Source.ACCRUED_RATE:
            running = (periods.starts < 0) & (periods.ends > 0)
            np.divide(periods.starts, periods.starts - periods.ends, out=share, where=running)
        sizes = legs.notionals * (legs.sources == source) if source else legs.notionals
        return self.on_base(sizes, share * periods.accruals)

    def on_base(self, per_leg: Array, per_period: Array) -> Array:
        """Each row's sum of per_leg x per_period over its flows, valued on the base curve."""
        book, market = self.book, self.market.market
        values = market.base_curve.discount(book.periods.payments) * Forwards.of(book, market).fx
        by_leg = per_leg * book.by_leg(per_period * values)
        return total(book.legs.rows + 1, by_leg, len(self.table.owners) + 1)[1:]

    def _path(self, row: int, field: str) -> tuple[str, str]:
        place = self.table.owners[row]
        if not self.in_swaps[row]:
            field = f"legs.{self.table.numbers[row]}.{field}"
        elif field in ("spread", "frequency", "day_count"):
            field = ("float_" if self.table.floats[row] else "fixed_") + field
        return f"trades.{place}.{field}", self.portfolio.ids[place]

    @cached_property
    def _filled(self) -> Mask:
        return np.asarray(np.diff(self.book.offsets)[self.book.legs.strips] > 0)

    def _rows_of(self, chosen: Mask) -> Mask:
        """The rows that some of the chosen legs of the book come from."""
        found = np.zeros(len(self.table.owners) + 1, bool)
        found[self.book.legs.rows[chosen]] = True  # a cash flow's -1 is the spare place
        return found[:-1]
