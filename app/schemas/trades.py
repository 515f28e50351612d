"""Trades, and the dated amounts that they come to."""

from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from app.problems import InputError, quote
from app.schemas.fields import MAX_TRADES, Amount, Schema, Time
from app.schemas.times import Clock
from app.schemas.variants import PickedBy
from engines.portfolio.book import Book

TradeId = Annotated[str, Field(strict=True, min_length=1, max_length=200)]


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


Trade = Annotated[CashflowsTrade, PickedBy("type")]
Trades = Annotated[list[Trade], Field(min_length=1, max_length=MAX_TRADES, fail_fast=True)]


def resolve_trades(trades: list[Trade], clock: Clock) -> Book:
    places: dict[str, int] = {}
    owners, times, amounts = [], [], []
    for index, trade in enumerate(trades):
        if (first := places.setdefault(trade.id, index)) != index:
            message = f"{quote(trade.id)} is also the id of trade {first}. Give each its own."
            raise InputError(f"trades.{index}.id", message)
        for place, flow in enumerate(trade.flows):
            try:
                time = clock.years(flow.time)
            except ValueError as error:
                field = f"trades.{index}.flows.{place}.time"
                raise InputError(field, f"In trade {quote(trade.id)}: {error}") from None
            if time > 0:
                owners.append(index)
                times.append(time)
                amounts.append(flow.amount)
    return Book.of(len(trades), np.array(owners, dtype=np.intp), np.array(times), np.array(amounts))
