"""A market that was built from quotes."""

import datetime

from app.schemas.answers import Answer, Caveat
from app.schemas.market import MarketInput


class QuoteUsed(Answer):
    """The dates that a quote was given, and what it says of its curve."""

    quote: str
    """Its path in the request."""
    start: datetime.date
    """When it starts, after any adjustment."""
    end: datetime.date
    """When it ends, after any adjustment."""
    pillar: datetime.date
    """Where its curve has a pillar: its last payment, or its end if the next quote ends by then."""
    forward_rate: float
    """Its curve's continuous forward from the pillar before, as a decimal. For an FX quote under
    interpolation `spread`, that is the spread over the currency's overnight curve."""


class MarketResponse(Answer):
    market: MarketInput
    """Ready to paste into a request. It has a curve for each currency's cash."""
    collateral: str
    """The currency whose cash was taken to collateralise the FX quotes."""
    residuals_bp: dict[str, float]
    """By each quote's path: the rate that the curves give it, less the rate quoted, in basis
    points. An FX forward's is that of the interest rate which it implies."""
    quotes: list[QuoteUsed]
    """Curve by curve, in order of pillar."""
    warnings: list[Caveat]
    """What to know before relying on the curves."""

    def as_json(self) -> bytes:
        """The market has only what it needs to say."""
        return self.__pydantic_serializer__.to_json(self, exclude_defaults=True)
