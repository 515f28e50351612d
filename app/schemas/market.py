"""The market: named curves in one payment currency."""

import dataclasses
import unicodedata
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Annotated, Any, TypeVar

from pydantic import Field

from app.problems import InputError, listing, quote
from app.schemas.currencies import CurrencyInput
from app.schemas.fields import MAX_CURVES, Key, Name, Schema
from app.schemas.fixings import FixingsInput, MissingFixings
from app.schemas.fx_adjusted import CurveForm
from app.schemas.times import Clock, ValuationDate
from engines.market.currencies import Currency, History, Index, Market
from engines.market.curve import Curve
from engines.notices import Notice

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
        if (spelled := self._spelled.get(fold(name))) is None:
            known = listing(self._spelled.values())
            raise InputError(field, f"{quote(name)} names no curve. The market has {known}.")
        return spelled

    def find_all(self, names: Iterable[str], fields: Iterable[str]) -> list[str]:
        """Several names, none of which may be repeated."""
        found: list[str] = []
        for name, field in zip(names, fields, strict=False):
            if (spelled := self.find(name, field)) in found:
                raise InputError(field, f"{quote(name)} is listed twice. Keep one.")
            found.append(spelled)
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
    fixings: Annotated[dict[Key, FixingsInput], Field(max_length=MAX_CURVES)] = Field(
        default_factory=dict
    )
    """Past rates for periods that have begun, by the name of the curve that they float on. A
    currency's name stands for its overnight rate, and such as `EUR.3M` for one of its
    `projections` whose name is not unique."""
    missing_fixings: MissingFixings = "refuse"
    """The default for the field of this name in each request on this market."""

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
        if self.fixings:
            fixings = resolve_fixings(self.fixings, market, clock, "market.fixings")
            market = replace(market, fixings=fixings)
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
            projections = self.currencies[name].projections
            if name in Names(projections, f"{field}.projections"):
                given = next(each for each in projections if fold(each) == fold(name))
                message = "The currency's name stands for its overnight curve. Rename this one."
                raise InputError(f"{field}.projections.{given}", message)
        spelled = names.find_all(fields, fields.values())
        return {
            name: self.currencies[given].resolve(clock, field)
            for name, (given, field) in zip(spelled, fields.items(), strict=True)
        }


def resolve_fixings(
    fixings: Mapping[str, FixingsInput], market: Market, clock: Clock, path: str
) -> dict[Index, History]:
    """By the floating rate that each name stands for. `path` is that of `fixings`."""
    meanings, found = _index_names(market), {}
    for name, given in fixings.items():
        field = f"{path}.{name}"
        if fold(name) not in meanings:
            known = listing(dict.fromkeys(each[0].name for each in meanings.values()))
            message = f"{quote(name)} names no curve that a trade could float on."
            raise InputError(field, f"{message} The market has {known}.")
        index, *others = meanings[fold(name)]
        if others:
            choices = (f"{i.currency or market.currency}.{i.name}" for i in meanings[fold(name)])
            message = f"{quote(name)} names a curve in more than one currency."
            raise InputError(field, f"{message} Write one of {listing(choices)}.")
        if index in found:
            raise InputError(field, f"The fixings of {quote(index.name)} are given twice.")
        found[index] = given.resolve(clock, field)
    return found


def _index_names(market: Market) -> dict[str, list[Index]]:
    """What each folded name of a floating rate may mean."""
    indices = [Index(name) for name in market.curves if name not in market.currencies]
    for name, currency in market.currencies.items():
        indices += [Index(each, name) for each in (name, *currency.projections)]
    names: dict[str, list[Index]] = {}
    for index in indices:
        for name in (index.name, f"{index.currency or market.currency}.{index.name}"):
            names.setdefault(fold(name), []).append(index)
    names.setdefault(fold(market.currency), [Index(market.cash or market.base)])
    return names


@dataclass(frozen=True)
class ResolvedMarket:
    given: MarketInput
    market: Market
    clock: Clock
    names: Names
    # What checks have found in this market, for later valuations on it.
    known_notices: dict[object, list[Notice]] = dataclasses.field(
        default_factory=dict, kw_only=True
    )

    def last_pillar(self, used: Iterable[str]) -> float:
        """The time up to which none of these curves is extrapolated."""
        return min(self.market.curves[name].last_pillar for name in used)

    def currency(self, given: str | None, field: str) -> str:
        """A trade's currency as the market spells it; blank for the market's own."""
        if given is None:
            return ""
        if given not in self.worked_out:
            self.worked_out[given] = self._find_currency(given, field)
        return str(self.worked_out[given])

    def floating_rate(self, currency: str | None, projection: str | None) -> tuple[str, str]:
        """A trade's `currency` and `projection`, as the market spells them."""
        own = self.currency(currency, "currency")
        if projection is None:
            return own, own or (currency and self.market.cash) or self.market.base
        if (own, projection) not in self.worked_out:
            self.worked_out[own, projection] = self._find_projection(own, projection)
        return own, self.worked_out[own, projection]

    @cached_property
    def worked_out(self) -> dict[object, Any]:
        """What one trade has resolved, by the fields that it came from, for the next to reuse."""
        return {}

    def _find_currency(self, given: str, field: str) -> str:
        market = self.market
        if fold(given) == fold(market.currency):
            return ""
        name = next((name for name in market.currencies if fold(name) == fold(given)), None)
        if name is None:
            known = listing([self.given.currency, *market.currencies])
            raise InputError(
                field,
                f"The market lacks {quote(given)}: it has {known}. Add its fx_rate and overnight "
                "curve to market.currencies, and the curve of its cash to market.curves. "
                "/v1/markets builds them from quotes.",
            )
        for part in ("fx_rate", "overnight"):
            if getattr(market.currencies[name], part) is None:
                message = f"A trade in {quote(name)} needs market.currencies.{name}.{part}. Add it."
                raise InputError(field, message)
        return name

    def _find_projection(self, currency: str, given: str) -> str:
        curves = {"": list(self.market.curves)}
        curves |= {name: [name, *c.projections] for name, c in self.market.currencies.items()}
        found = {code: n for code, names in curves.items() for n in names if fold(n) == fold(given)}
        if currency in found:
            return found[currency]
        if currency:
            raise InputError(
                "projection",
                f"{quote(given)} names no curve of {quote(currency)}, which has "
                f"{listing(curves[currency])}. Add it to market.currencies.{currency}.projections.",
            )
        if found:
            message = f"{quote(given)} is a curve of {listing(found)}. Give that as the currency."
            raise InputError("projection", message)
        return self.names.find(given, "projection")
