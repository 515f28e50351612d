"""The market: named curves in one payment currency."""

import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Annotated, TypeVar

import numpy as np
from pydantic import Field

from app.problems import InputError, listing, quote
from app.schemas.fields import MAX_CURVES, Name, Schema
from app.schemas.fx_adjusted import CurveForm
from app.schemas.times import Clock, ValuationDate
from app.schemas.units import spread_notices
from engines.csa import Market
from engines.notices import Notice

_Value = TypeVar("_Value")

# Unlike a Name, a key keeps its spaces, so that two keys cannot merge and lose a value.
Key = Annotated[str, Field(min_length=1, max_length=100)]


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
        for name, form in self.curves.items():
            if name != base:
                field = f"market.curves.{name}"
                curves[name] = form.resolve(curves[base], clock, field, self.currency, name)
        return ResolvedMarket(self, Market(curves, base), clock, names)


@dataclass(frozen=True)
class ResolvedMarket:
    given: MarketInput
    market: Market
    clock: Clock
    names: Names

    def last_pillar(self, used: Iterable[str]) -> float:
        """The time up to which none of these curves is extrapolated."""
        return min(self.market.curves[name].last_pillar for name in used)

    def notices(self, used: Iterable[str], horizon: float) -> list[Notice]:
        """Caveats on the curves that a result out to `horizon` years rests on."""
        notices, short = [], []
        for name in used:
            curve = self.market.curves[name]
            if horizon > curve.last_pillar + 1e-9:
                short.append(f"{quote(name)} ends at {curve.last_pillar:.6g} years")
            notices += spread_notices(
                f"The spread of {quote(name)} to the base", self._largest_spread(name)
            )
        if short:
            message = f"{', '.join(short)}. The last forward is continued to {horizon:.6g} years."
            notices.append(Notice("extrapolated", message))
        return notices

    def _largest_spread(self, name: str) -> float:
        """As given, or else between the zero rates at the curve's knots and its end."""
        if name == self.market.base:
            return 0.0
        if given := self.given.curves[name].largest_spread():
            return given
        curve = self.market.curves[name]
        times = np.append(curve.knots[1:], min(curve.last_pillar, 30.0))
        spreads = (curve.integral(times) - self.market.base_curve.integral(times)) / times
        return float(spreads[np.abs(spreads).argmax()])
