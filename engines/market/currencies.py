"""Today's market: a curve for each collateral, the currencies behind the cash, and past fixings."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from engines.market.curve import Curve
from engines.numerics import Array, Indices


class Index(NamedTuple):
    """A floating rate, by the name of its curve.

    Attributes:
        currency: Blank for one of the market's own curves. Otherwise `name` is one of that
            currency's projections, or the currency again for its overnight rate.
    """

    name: str
    currency: str = ""


class History(NamedTuple):
    """An index's past fixings, on increasing serial days."""

    days: Indices
    rates: Array


@dataclass(frozen=True)
class Currency:
    """A currency other than the market's. Its cash is the market's curve of the same name.

    Attributes:
        overnight: Its own overnight curve.
        fx_rate: Its price today, in the market's currency.
        projections: Its other curves, such as a term index's.
    """

    overnight: Curve | None = None
    fx_rate: float | None = None
    projections: Mapping[str, Curve] = field(default_factory=dict)


@dataclass(frozen=True)
class Market:
    """Curves for flows in one currency, each under one collateral; `base` is the reference.

    Attributes:
        currency: The currency of the flows, spelled as its curve is if it has one.
        currencies: The others.
    """

    curves: Mapping[str, Curve]
    base: str
    currency: str = ""
    currencies: Mapping[str, Currency] = field(default_factory=dict)
    fixings: Mapping[Index, History] = field(default_factory=dict)

    @property
    def base_curve(self) -> Curve:
        return self.curves[self.base]

    @property
    def cash(self) -> str | None:
        """The curve of cash in the market's own currency: that of its name, or else the base."""
        if self.currency in self.curves:
            return self.currency
        return None if self.base in self.currencies else self.base

    def overnight(self, currency: str) -> Curve:
        curve = self.currencies[currency].overnight
        if curve is None:
            raise KeyError(f"{currency} has no overnight curve")
        return curve

    def projection(self, index: Index) -> Curve:
        if not index.currency:
            return self.curves[index.name]
        if index.name == index.currency:
            return self.overnight(index.currency)
        return self.currencies[index.currency].projections[index.name]

    def log_fx_growth(self, currency: str, times: Array) -> Array:
        """The log of a currency's forward price over today's, whatever the collateral."""
        if not currency:
            return 0.0 * times
        return self.curves[currency].integral(times) - self.overnight(currency).integral(times)

    def fx_rate(self, currency: str) -> float:
        """The price today of one unit; blank is the market's own currency."""
        rate = self.currencies[currency].fx_rate if currency else 1.0
        if rate is None:
            raise KeyError(f"{currency} has no FX rate")
        return rate

    def base_curve_in(self, currency: str | None) -> Curve:
        """The curve of flows in a currency under the base collateral; None is the market's."""
        if currency is None:
            return self.base_curve
        return self.base_curve + self.overnight(currency) + self.curves[currency].scaled(-1)
