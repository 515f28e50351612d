"""Trades, and the book that they come to."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import Annotated, NamedTuple

from pydantic import Field

from app.problems import InputError, quote
from app.schemas.cashflows import CashflowsTrade, Flow, FxForwardTrade
from app.schemas.fields import MAX_TRADES
from app.schemas.fixings import MissingFixings
from app.schemas.legs import LegsTrade
from app.schemas.market import ResolvedMarket
from app.schemas.swaps import SwapTrade
from app.schemas.variants import PickedBy
from engines.market.calendars import serial
from engines.portfolio import trades as terms
from engines.portfolio.book import Book
from engines.portfolio.booking import Fixings, book_of

__all__ = [
    "MOST_ERRORS",
    "SECONDS_A_TRADE",
    "CashflowsTrade",
    "Flow",
    "Portfolio",
    "Trade",
    "Trades",
    "every_fault",
    "seconds_to_book",
]

# A trade that is stated leg by leg takes this for each leg.
SECONDS_A_TRADE = 1e-4
MOST_ERRORS = 20
# A large book's first trades are booked on their own first. A fault that runs through the book then
# fills the refusal before the rest cost anything.
_SAMPLE, _LARGE_BOOK = 200, 20_000
_NO_FLOWS = terms.Cashflows([], [])
_DATED = ("swap", "legs")


Trade = Annotated[CashflowsTrade | SwapTrade | FxForwardTrade | LegsTrade, PickedBy("type")]
# It stops at its first bad trade, so that refusing it is quick. `reading` finds the next ones.
Trades = Annotated[list[Trade], Field(min_length=1, max_length=MAX_TRADES, fail_fast=True)]


@dataclass(frozen=True)
class Portfolio:
    """A request's trades, in its order: `given` as they were written, and `terms` resolved."""

    ids: list[str]
    terms: list[terms.Trade]
    book: Book
    given: Sequence[Trade] = ()

    @classmethod
    def of(
        cls, trades: list[Trade], market: ResolvedMarket, missing: MissingFixings | None = None
    ) -> "Portfolio":
        """`missing` is what to do about fixings, if not what the market says.

        Raises:
            InputError: With the first `MOST_ERRORS` faults, in the order of the trades.
        """
        if len(trades) > _LARGE_BOOK:
            try:
                cls.of(trades[:_SAMPLE], market, missing)
            except InputError as error:
                if len(error.errors) == MOST_ERRORS:
                    raise
        ids = [trade.id for trade in trades]
        by_place = dict(enumerate(trades))
        resolved, faults = _resolve(by_place, market, MOST_ERRORS)
        book, unbooked = _book(by_place, resolved, market, missing, MOST_ERRORS)
        faults = [*islice(_repeated_ids(ids), MOST_ERRORS), *faults, *unbooked]
        if faults or book is None:
            faults.sort(key=lambda fault: fault.place)
            raise InputError.of([(fault.field, fault.message) for fault in faults[:MOST_ERRORS]])
        return cls(ids, resolved, book, trades)


def seconds_to_book(trades: Sequence[Trade]) -> float:
    """Estimated core-seconds to book and value them, besides the curves."""
    return SECONDS_A_TRADE * (
        len(trades) + sum(len(t.legs) - 1 for t in trades if type(t) is LegsTrade)
    )


class _Fault(NamedTuple):
    place: int
    field: str
    message: str

    @classmethod
    def within(cls, trade: Trade, place: int, field: str, message: str) -> "_Fault":
        return cls(place, f"trades.{place}.{field}", f"In trade {quote(trade.id)}: {message}")

    @classmethod
    def undated(cls, trade: Trade, place: int) -> "_Fault":
        message = f"In trade {quote(trade.id)}: A swap needs today's date."
        return cls(place, "market.valuation_date", message)


def every_fault(
    trades: Mapping[int, Trade], market: ResolvedMarket, missing: MissingFixings | None
) -> list[_Fault]:
    """A fault of each bad trade, where a refusal stops at `MOST_ERRORS`. Keys are places."""
    places, most = list(trades), len(trades)
    resolved, faults = _resolve(trades, market, most)
    if market.clock.today is None:
        faults = [fault for fault in faults if fault.field.startswith("trades.")]
        faults += [_Fault.undated(t, k) for k, t in trades.items() if t.type in _DATED]
    faults += _repeated_ids([trade.id for trade in trades.values()], places)
    return faults + _book(trades, resolved, market, missing, most)[1]


def _book(
    trades: Mapping[int, Trade],
    resolved: list[terms.Trade],
    market: ResolvedMarket,
    missing: MissingFixings | None,
    most: int,
) -> tuple[Book | None, list[_Fault]]:
    """The book of the `resolved` trades; or None, with up to `most` faults that prevent it."""
    today = market.clock.today
    fixings = Fixings(market.market, (missing or market.given.missing_fixings) == "estimate")
    try:
        return book_of(resolved, serial(today) if today else 0, most, fixings), []
    except terms.BookingError as error:
        places = list(trades)
        return None, [
            _Fault.within(trades[places[each.index]], places[each.index], each.field, str(each))
            for each in error.errors
        ]


def _resolve(
    trades: Mapping[int, Trade], market: ResolvedMarket, most: int
) -> tuple[list[terms.Trade], list[_Fault]]:
    """Up to the fault that makes `most`. A bad trade keeps its place, with no flows."""
    resolved: list[terms.Trade] = []
    faults: list[_Fault] = []
    dated, undated = market.clock.today is not None, False
    for place, trade in trades.items():
        if dated or trade.type not in _DATED:
            try:
                resolved.append(trade.resolve(market))
                continue
            except InputError as error:
                faults.append(_Fault.within(trade, place, *error.errors[0]))
        elif not undated:
            undated = True
            faults.append(_Fault.undated(trade, place))
        resolved.append(_NO_FLOWS)
        if len(faults) == most:
            break
    return resolved, faults


def _repeated_ids(ids: list[str], places: Sequence[int] = ()) -> Iterator[_Fault]:
    firsts: dict[str, int] = {}
    if len(set(ids)) == len(ids):
        return
    for place, name in zip(places or range(len(ids)), ids, strict=True):
        if (first := firsts.setdefault(name, place)) != place:
            message = f"{quote(name)} is also the id of trade {first}. Give each its own."
            yield _Fault(place, f"trades.{place}.id", message)
