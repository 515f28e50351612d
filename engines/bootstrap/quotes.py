"""Quotes, as the trades that they price. Dates are serial numbers.

One currency's cash collateralises every cross-currency quote. In the trades it is blank, as a
market's own currency is.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from engines.market.currencies import History, Index
from engines.portfolio.trades import Trade


class Quote(NamedTuple):
    """A trade on a notional of 1 that is worth 0.

    Attributes:
        label: What to call it.
        span: For an FX forward, the two dates of its swap. Other trades have their legs' dates.
    """

    label: str
    trade: Trade
    span: tuple[int, int] | None = None


class QuoteError(ValueError):
    """A quote that cannot be used."""

    def __init__(self, label: str, message: str) -> None:
        super().__init__(message)
        self.label = label


class Cross(NamedTuple):
    """One currency against the common one. `spot` is its price for exchange on `spot_date`."""

    spot: float
    spot_date: int
    quotes: list[Quote]


@dataclass(frozen=True)
class Quotes:
    """Each list of quotes makes one curve.

    Attributes:
        common: The name of the currency that is blank in the trades.
        overnight: By currency, the common one too.
        crosses: By each of the other currencies.
        on_spreads: Whether to interpolate a currency's cross-currency curve as a spread over its
            overnight curve, and not by itself.
    """

    today: int
    common: str
    overnight: Mapping[str, list[Quote]]
    crosses: Mapping[str, Cross] = field(default_factory=dict)
    term_rates: Mapping[Index, list[Quote]] = field(default_factory=dict)
    fixings: Mapping[Index, History] = field(default_factory=dict)
    on_spreads: bool = True

    @property
    def lists(self) -> list[list[Quote]]:
        """The overnight curves' first, then the cross-currency ones', then the term rates'."""
        crosses = (cross.quotes for cross in self.crosses.values())
        return [*self.overnight.values(), *crosses, *self.term_rates.values()]
