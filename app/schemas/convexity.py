"""The request for convexity adjustments, and its answer."""

from typing import Annotated, Literal

from pydantic import Field

from app.problems import InputError, quote
from app.schemas.answers import Answer, Caveat
from app.schemas.fields import (
    MAX_AMOUNT,
    Amount,
    Correlation,
    LognormalVolatility,
    Number,
    Rate,
    Schema,
    Time,
)
from app.schemas.model import ConstantFactor
from app.schemas.times import Clock, ValuationDate
from app.schemas.variants import PickedBy
from engines import convexity


class AssetInput(Schema):
    """A lognormal asset."""

    type: Literal["asset"]
    """The kind of underlying."""
    forward: Annotated[Number, Field(gt=0, le=MAX_AMOUNT)]
    """Its forward price, in its own currency."""
    volatility: LognormalVolatility
    """Lognormal, as a decimal per root year: 0.2 is 20%."""
    maturity: Time
    """When it fixes and is paid: years, an ISO date or a tenor."""

    def resolve(self, clock: Clock) -> convexity.Underlying:
        maturity = clock.one(self.maturity, "underlying.maturity")
        return convexity.Underlying("asset", self.forward, maturity, maturity, self.volatility)


class _PeriodInput(ConstantFactor):
    type: Literal["rate", "spread"]
    forward: Rate
    """Its forward, as a decimal."""
    start: Time
    """When it fixes: years, an ISO date or a tenor from today."""
    end: Time
    """When its period ends and it is naturally paid: years, an ISO date or a tenor from today."""

    def resolve(self, clock: Clock) -> convexity.Underlying:
        start, end = (
            clock.one(self.start, "underlying.start"),
            clock.one(self.end, "underlying.end"),
        )
        if end - start < 1e-6:
            message = f"{quote(self.end)} is not after the start. Both count from today."
            raise InputError("underlying.end", message)
        if self.type == "rate" and self.forward * (end - start) <= -1:
            message = f"{self.forward:g} over {end - start:g} years loses more than everything."
            raise InputError("underlying.forward", f"{message} Rates are simple, and decimals.")
        return convexity.Underlying(
            self.type, self.forward, start, end, self.volatility, self.mean_reversion
        )


class RateInput(_PeriodInput):
    """A simple rate over a period, under Hull-White."""

    type: Literal["rate"]
    """The kind of underlying."""


class SpreadUnderlying(_PeriodInput):
    """A normal spread over a period."""

    type: Literal["spread"]
    """The kind of underlying."""


class FuturesInput(Schema):
    """Margined daily, with no interest. For a rate only."""

    type: Literal["futures"]
    """The kind of adjustment."""

    def resolve(
        self, underlying: convexity.Underlying, clock: Clock, field: str
    ) -> convexity.Futures:
        if underlying.kind != "rate":
            raise InputError(
                f"{field}.type",
                f"A future on this {underlying.kind} needs the interest rate's own "
                "factor. Use funding, with the rate's volatility and minus its correlation.",
            )
        return convexity.Futures()


class FundingInput(ConstantFactor):
    """Another funding rate. The factor is the new rate less the old."""

    type: Literal["funding"]
    """The kind of adjustment."""
    correlation: Correlation
    """Of that spread with the underlying, from -1 to 1."""

    def resolve(
        self, underlying: convexity.Underlying, clock: Clock, field: str
    ) -> convexity.Funding:
        return convexity.Funding(self.volatility, self.mean_reversion, self.correlation)


class TimingInput(ConstantFactor):
    """Another payment date. The factor is the rate that the payment is discounted at."""

    type: Literal["timing"]
    """The kind of adjustment."""
    payment: Time
    """When it is paid, on or after the fixing: years, an ISO date or a tenor from today."""
    correlation: Correlation
    """Of the discount rate with the underlying, from -1 to 1."""

    def resolve(
        self, underlying: convexity.Underlying, clock: Clock, field: str
    ) -> convexity.Timing:
        payment = clock.one(self.payment, f"{field}.payment")
        if payment < underlying.start:
            message = f"{quote(self.payment)} is before the fixing, at {underlying.start:g} years."
            raise InputError(f"{field}.payment", f"{message} Nothing is paid before it is known.")
        return convexity.Timing(payment, self.volatility, self.mean_reversion, self.correlation)


class QuantoInput(Schema):
    """Paid in another currency. The FX rate is that currency per unit of the underlying's."""

    type: Literal["quanto"]
    """The kind of adjustment."""
    volatility: LognormalVolatility
    """The FX rate's, lognormal, as a decimal per root year: 0.1 is 10%."""
    correlation: Correlation
    """Of the FX rate with the underlying, from -1 to 1."""

    def resolve(
        self, underlying: convexity.Underlying, clock: Clock, field: str
    ) -> convexity.Quanto:
        return convexity.Quanto(self.volatility, self.correlation)


AdjustmentInput = Annotated[
    FuturesInput | FundingInput | TimingInput | QuantoInput, PickedBy("type")
]


class ConvexityRequest(Schema):
    underlying: Annotated[AssetInput | RateInput | SpreadUnderlying, PickedBy("type")]
    """What is paid, with its forward under its natural funding, date and currency."""
    adjustments: Annotated[list[AdjustmentInput], Field(max_length=20)]
    """Each way in which the payment differs from that."""
    strikes: Annotated[list[Amount], Field(max_length=1000, fail_fast=True)] = Field(
        default_factory=list
    )
    """Strikes of options on the underlying, in its units."""
    valuation_date: ValuationDate | None = None
    """Today, as an ISO date. It is needed only where a time is given as a date."""


class ConvexityResponse(Answer):
    adjusted_forward: float
    """The forward after every adjustment, in the underlying's units."""
    contributions: list[float]
    """What each adjustment adds to it, in their order and the underlying's units."""
    calls: list[float]
    """Undiscounted, at each strike, in the underlying's units."""
    puts: list[float]
    """Undiscounted, at each strike, in the underlying's units."""
    warnings: list[Caveat]
    """What to know before relying on the numbers."""
