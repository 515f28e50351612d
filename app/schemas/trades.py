"""Trades, and the book that they come to."""

from dataclasses import dataclass
from typing import Annotated, Literal

from pydantic import Field

from app.problems import InputError, quote
from app.schemas.fields import MAX_TRADES, Amount, Schema, Time, TradeId
from app.schemas.market import ResolvedMarket
from app.schemas.swaps import SwapTrade
from app.schemas.variants import PickedBy
from engines.market.calendars import serial
from engines.portfolio import trades as terms
from engines.portfolio.book import Book
from engines.portfolio.booking import book_of

SECONDS_A_TRADE = 1e-4


class Flow(Schema):
    time: Time
    """When it is paid: years (ACT/365F), an ISO date or a tenor. Today or earlier counts for 0."""
    amount: Amount
    """In the market's currency. Positive means that we receive it."""


class CashflowsTrade(Schema):
    """Known amounts on known dates."""

    id: TradeId
    """Your name for the trade. No two in a request may be the same."""
    type: Literal["cashflows"]
    """The kind of trade."""
    flows: Annotated[list[Flow], Field(fail_fast=True)]
    """The payments, in any order."""

    def resolve(self, market: ResolvedMarket) -> terms.Cashflows:
        """Errors name fields from the trade down."""
        times: list[float] = []
        try:
            for flow in self.flows:
                times.append(market.clock.years(flow.time))
        except ValueError as error:
            raise InputError(f"flows.{len(times)}.time", str(error)) from None
        return terms.Cashflows(times, [flow.amount for flow in self.flows])


Trade = Annotated[CashflowsTrade | SwapTrade, PickedBy("type")]
Trades = Annotated[list[Trade], Field(min_length=1, max_length=MAX_TRADES, fail_fast=True)]


@dataclass(frozen=True)
class Portfolio:
    """A request's trades, in its order."""

    ids: list[str]
    terms: list[terms.Trade]
    book: Book

    @classmethod
    def of(cls, trades: list[Trade], market: ResolvedMarket) -> "Portfolio":
        def blame(index: int, field: str, message: str) -> InputError:
            return InputError(field, f"In trade {quote(trades[index].id)}: {message}")

        today = market.clock.today
        places: dict[str, int] = {}
        resolved: list[terms.Trade] = []
        for index, trade in enumerate(trades):
            if (first := places.setdefault(trade.id, index)) != index:
                message = f"{quote(trade.id)} is also the id of trade {first}. Give each its own."
                raise InputError(f"trades.{index}.id", message)
            if today is None and trade.type == "swap":
                raise blame(index, "market.valuation_date", "A swap needs today's date.")
            try:
                resolved.append(trade.resolve(market))
            except InputError as error:
                field, message = error.errors[0]
                raise blame(index, f"trades.{index}.{field}", message) from None
        try:
            book = book_of(resolved, serial(today) if today else 0)
        except terms.TradeError as error:
            raise blame(error.index, f"trades.{error.index}.{error.field}", str(error)) from None
        return cls(list(places), resolved, book)
