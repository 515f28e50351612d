"""The market: named curves in one payment currency."""

import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Annotated, TypeVar

from pydantic import Field

from app.problems import InputError, listing, quote
from app.schemas.currencies import CurrencyInput
from app.schemas.fields import MAX_CURVES, Key, Name, Schema
from app.schemas.fx_adjusted import CurveForm
from app.schemas.times import Clock, ValuationDate
from engines.market.currencies import Currency, Market
from engines.market.curve import Curve

_Value = TypeVar("_Value")


def fold(name: str) -> str:
    """Names match whatever their case and the spaces around them."""
    return unicodedata.normalize("NFKC", name).strip().casefold()


class Names:
    """The market's curve names, as the market spells them."""

    def __init__(self, names: Iterable[str], field: str) -> None:
        self._spelled: dict[str, str] = {}
        for name in names:
            if (other := self._spelled.setdefault(fold(name), name)) != name:
                message = f"{quote(name)} and {quote(other)} are one name, since case is ignored."
                raise InputError(f"{field}.{name}", f"{message} Keep one, or rename it.")

    def __contains__(self, name: str) -> bool:
        return fold(name) in self._spelled

    def find(self, name: str, field: str) -> str:
        if fold(name) not in self._spelled:
            known = listing(self._spelled.values())
            raise InputError(field, f"{quote(name)} names no curve. The market has {known}.")
        return self._spelled[fold(name)]

    def find_all(self, names: Iterable[str], fields: Iterable[str]) -> list[str]:
        """Several names, none of which may be repeated."""
        found: list[str] = []
        for name, field in zip(names, fields, strict=False):
            if self.find(name, field) in found:
                raise InputError(field, f"{quote(name)} is listed twice. Keep one.")
            found.append(self.find(name, field))
        return found

    def rekeyed(self, values: dict[str, _Value], field: str) -> dict[str, _Value]:
        names = self.find_all(values, (f"{field}.{name}" for name in values))
        return dict(zip(names, values.values(), strict=True))


class MarketInput(Schema):
    """Today's curves. Each discounts flows in `currency` when that collateral is posted."""

    valuation_date: ValuationDate | None = None
    """Today, as an ISO date. It is needed only where a time is given as a date."""
    currency: Name
    """The currency that the flows are paid in, such as `USD`."""
    base: Name | None = None
    """The name of the curve that spreads and adjustments are measured from. Default: `currency`."""
    curves: Annotated[dict[Key, CurveForm], Field(min_length=1, max_length=MAX_CURVES)]
    """One curve for each collateral. Names are free, and match whatever their case."""
    currencies: Annotated[dict[Key, CurrencyInput], Field(max_length=MAX_CURVES)] = Field(
        default_factory=dict
    )
    """The other currencies, each named as the curve of its cash is."""

    def resolve(self) -> "ResolvedMarket":
        clock, names = Clock(self.valuation_date), Names(self.curves, "market.curves")
        try:
            base = names.find(self.base or self.currency, "market.base")
        except InputError as error:
            if self.base:
                raise
            hint = "Add a curve of that name, or name the reference curve in market.base."
            raise InputError("market.currency", f"{error.errors[0][1]} {hint}") from None
        curves = {base: self.curves[base].resolve(None, clock, f"market.curves.{base}")}
        for name in self.curves:
            if name != base:
                curves[name] = self.curve(name, curves[base], clock)
        own = names.find(self.currency, "") if self.currency in names else self.currency
        market = Market(curves, base, own, self._currencies(names, clock))
        return ResolvedMarket(self, market, clock, names)

    def curve(self, name: str, base: Curve, clock: Clock) -> Curve:
        """One of the curves other than the base, over that base."""
        return self.curves[name].resolve(base, clock, f"market.curves.{name}", self.currency, name)

    def _currencies(self, names: Names, clock: Clock) -> dict[str, Currency]:
        fields = {name: f"market.currencies.{name}" for name in self.currencies}
        for name, field in fields.items():
            if fold(name) == fold(self.currency):
                message = f"{quote(name)} is the market's own currency, whose curve is in `curves`."
                raise InputError(field, f"{message} Remove it from here.")
            if name not in names:
                message = f"{quote(name)} has no curve in market.curves. Add that of"
                raise InputError(field, f"{message} {quote(self.currency)} flows under its cash.")
        spelled = names.find_all(fields, fields.values())
        return {
            name: self.currencies[given].resolve(clock, field)
            for name, (given, field) in zip(spelled, fields.items(), strict=True)
        }


@dataclass(frozen=True)
class ResolvedMarket:
    given: MarketInput
    market: Market
    clock: Clock
    names: Names

    def last_pillar(self, used: Iterable[str]) -> float:
        """The time up to which none of these curves is extrapolated."""
        return min(self.market.curves[name].last_pillar for name in used)
