"""A request for /v1/markets from a file's quotes, and the way back from its paths to their rows."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import Any

from app.checks.codes import Code
from app.imports.indices import RateIndex
from app.imports.quotes.instruments import usual_fixed_leg
from app.imports.quotes.quoted import IN_ONE_CURRENCY, Kind, Quoted, described
from app.problems import InputError
from app.schemas.imports.quotes import ListRead
from app.schemas.quotes.request import MarketRequest
from app.schemas.reading import validate
from engines.market.dates import Tenor
from engines.notices import Notice
from engines.portfolio.trades import OVERNIGHT_CONVENTIONS

_PATH = re.compile(r"\b(?:overnight|fx|term_rates)(?:\.[\w-]+)+")


@dataclass(frozen=True)
class Draft:
    """`common` is the currency that the pairs share, and `pips` are by pair."""

    quotes: list[Quoted]
    today: date
    currency: str
    common: str
    pips: dict[str, float]

    @cached_property
    def request(self) -> MarketRequest:
        body: dict[str, Any] = {"valuation_date": self.today, "currency": self.currency}
        for owner, quotes in self._by_owner.items():
            section, name = owner.split(".")
            body.setdefault(section, {})[name] = self._fields(quotes)
        if "fx" in body:
            body["fx"] = [body["fx"][str(place)] for place in range(len(self._pairs))]
        return validate(body, MarketRequest)

    @cached_property
    def by_path(self) -> dict[str, Quoted]:
        return {f"{self._list(q)}.{q.maturity}".rstrip("."): q for q in self.quotes}

    def lists(self) -> list[ListRead]:
        found: dict[str, list[Quoted]] = {}
        for each in self.quotes:
            found.setdefault(self._list(each), []).append(each)
        return [
            ListRead(
                field=path,
                count=len(quotes),
                source=described(each.place for each in quotes),
                units=sorted({each.unit for each in quotes}),
            )
            for path, quotes in found.items()
        ]

    def located(self, message: str) -> str:
        """With the file's rows beside each path of the request."""

        def with_rows(path: re.Match[str]) -> str:
            rows = self._rows(path[0])
            return f"{path[0]} (r{rows[1:]})" if rows else path[0]

        return _PATH.sub(with_rows, message)

    def refusal(self, path: str, message: str) -> InputError:
        rows = self._rows(path)
        if not rows:
            return InputError(path, self.located(message))
        return InputError("file", f"{rows}, read as {path}: {self.located(message)}")

    def assumed(self) -> Iterator[Notice]:
        """The fixed legs that the file does not describe."""
        for quotes in self._by_owner.values():
            index = quotes[0].rate
            if index and quotes[0].projection and "fixed_day_count" not in _stated(quotes):
                fields = self._fields(quotes)
                yield Code.CONVENTION_ASSUMED.notice(
                    f"{described(q.place for q in quotes)}: taken as on {index.projection}, with "
                    f"the usual fixed leg, {fields['fixed_day_count']} every "
                    f"{fields.get('fixed_frequency', '1Y')}. Change it in quotes if it differs."
                )

    def _rows(self, path: str) -> str:
        places = [q.place for p, q in self.by_path.items() if f"{p}.".startswith(f"{path}.")]
        if not places and path.count(".") > 1:
            return self._rows(path.rpartition(".")[0])
        return described(places) if places else ""

    @cached_property
    def _pairs(self) -> list[frozenset[str]]:
        return [each.currencies for each in self.quotes if each.kind is Kind.SPOT]

    @cached_property
    def _by_owner(self) -> dict[str, list[Quoted]]:
        found: dict[str, list[Quoted]] = {}
        for each in self.quotes:
            found.setdefault(self._owner(each), []).append(each)
        return found

    def _owner(self, each: Quoted) -> str:
        if each.kind not in IN_ONE_CURRENCY:
            return f"fx.{self._pairs.index(each.currencies)}"
        return f"term_rates.{each.projection}" if each.projection else f"overnight.{each.name}"

    def _list(self, each: Quoted) -> str:
        return f"{self._owner(each)}.{each.kind}"

    def _fields(self, quotes: list[Quoted]) -> dict[str, Any]:
        """Those of one curve or pair."""
        first, fields = quotes[0], dict[str, Any]()
        if first.kind not in IN_ONE_CURRENCY:
            fields = self._pair_terms(quotes)
        elif first.rate and first.projection:
            fields = _term_rate_terms(first.rate) | _stated(quotes)
        else:
            fields |= _stated(quotes)
        for each in sorted(quotes, key=_in_order):
            if each.maturity:
                fields.setdefault(each.kind.value, {})[each.maturity] = each.value
            else:
                fields[each.kind.value] = each.value
        return fields

    def _pair_terms(self, quotes: list[Quoted]) -> dict[str, Any]:
        pair = next(each.name for each in quotes if each.kind is Kind.SPOT)
        fields: dict[str, Any] = {"pair": pair, **_stated(quotes)}
        if fields.get("spread_on") not in (self.common, "USD"):
            fields.pop("spread_on", None)
        # The market puts the basis on the leg that is not in dollars.
        if self.common != "USD" and any(q.kind is Kind.BASIS and "USD" in q.name for q in quotes):
            fields.setdefault("spread_on", self.common)
        return fields | ({"pip": self.pips[pair]} if pair in self.pips else {})


def _in_order(each: Quoted) -> tuple[float, str]:
    tenor = Tenor.parse(each.maturity)
    return tenor.years if tenor else 0.0, each.maturity


def _stated(quotes: list[Quoted]) -> dict[str, str]:
    """The conventions that the file gives one curve's quotes, which must agree."""
    firsts: dict[str, tuple[str, Quoted]] = {}
    for each in quotes:
        for name, value in each.conventions:
            known, first = firsts.setdefault(name, (value, each))
            if known != value:
                message = f"Its {name} is {value}, and {first.place} has {known} on the same curve."
                raise each.place.error(f"{message} A curve has one: keep the quotes that share it.")
    return {name: value for name, (value, _) in firsts.items()}


def _term_rate_terms(index: RateIndex) -> dict[str, Any]:
    """What differs from the currency's overnight swap."""
    own = OVERNIGHT_CONVENTIONS[index.currency]
    day_count, frequency = usual_fixed_leg(index) or (own.fixed_day_count, "1Y")
    fields = {"currency": index.currency, "float_frequency": index.tenor}
    fields["fixed_day_count"] = day_count
    if frequency != "1Y":
        fields["fixed_frequency"] = frequency
    if index.day_count != own.float_day_count:
        fields["float_day_count"] = index.day_count
    return fields
