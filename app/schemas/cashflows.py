"""Trades whose amounts are known: cash flows and FX forwards."""

from typing import Annotated, Literal

from pydantic import Field

from app.problems import InputError, quote
from app.schemas.fields import Amount, Name, Schema, Time, TradeId
from app.schemas.floating import Size
from app.schemas.market import ResolvedMarket
from engines.portfolio.trades import Cashflows


class Flow(Schema):
    time: Time
    """When it is paid: years (ACT/365F), an ISO date or a tenor. Today or earlier counts for 0."""
    amount: Amount
    """In its currency. Positive means that we receive it."""
    currency: Name | None = None
    """Default: the trade's."""


class CashflowsTrade(Schema):
    """Known amounts on known dates."""

    id: TradeId
    """Your name for the trade. No two in a request may be the same."""
    type: Literal["cashflows"]
    """The kind of trade."""
    flows: Annotated[list[Flow], Field(fail_fast=True)]
    """The payments, in any order."""
    currency: Name | None = None
    """The market's, which is the default, or one of `market.currencies`."""

    def resolve(self, market: ResolvedMarket) -> Cashflows:
        """Errors name fields from the trade down."""
        times: list[float] = []
        try:
            for flow in self.flows:
                times.append(market.clock.years(flow.time))
        except ValueError as error:
            raise InputError(f"flows.{len(times)}.time", str(error)) from None
        usual = market.currency(self.currency, "currency")
        currencies = [
            market.currency(flow.currency, f"flows.{k}.currency") if flow.currency else usual
            for k, flow in enumerate(self.flows)
        ]
        amounts = [flow.amount for flow in self.flows]
        return Cashflows(times, amounts, currencies if any(currencies) else None)


class Money(Schema):
    currency: Name
    """The market's, or one of `market.currencies`."""
    amount: Size
    """In that currency, with no sign."""


class FxForwardTrade(Schema):
    """An exchange of two known amounts on one date."""

    id: TradeId
    """Your name for the trade. No two in a request may be the same."""
    type: Literal["fx_forward"]
    """The kind of trade."""
    settlement: Time
    """When both are paid: an ISO date, or a tenor or years from today. It is not adjusted."""
    buy: Money
    """What we receive."""
    sell: Money
    """What we pay."""

    def resolve(self, market: ResolvedMarket) -> Cashflows:
        """Errors name fields from the trade down."""
        try:
            time = market.clock.years(self.settlement)
        except ValueError as error:
            raise InputError("settlement", str(error)) from None
        bought = market.currency(self.buy.currency, "buy.currency")
        sold = market.currency(self.sell.currency, "sell.currency")
        if bought == sold:
            message = (
                f"{quote(self.sell.currency)} is also the currency bought. Give two that differ."
            )
            raise InputError("sell.currency", message)
        return Cashflows([time, time], [self.buy.amount, -self.sell.amount], [bought, sold])
