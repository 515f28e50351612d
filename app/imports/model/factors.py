"""From the words for a factor to its place in a model."""

import re
from typing import NamedTuple

from app.imports.indices import index_named
from app.imports.model.labels import KINDS, Kind
from app.imports.sheets.cells import Cell
from app.imports.sheets.phrases import Words, currency_named
from app.problems import InputError, listing, quote
from app.schemas.fields import MAX_CURVES
from app.schemas.market import fold
from app.schemas.model_ranges import FactorKey

_PATH = re.compile(r"(?:model\.)?(factors|rates|fx)\.(.+)", re.IGNORECASE)
_PAIR = re.compile(r"([A-Za-z]{3}) ?[/.:_-]? ?([A-Za-z]{3})")
_OVER = re.compile(r" (?:over|to|vs\.?) ([A-Z]{3})$")
_BETWEEN = re.compile(r" ?(?:[,;/&~:|\u2013\u00d7-]| (?:vs\.?|v|x|and|with|to) ) ?| ", re.I)
_IN_DOUBT = re.compile(r"\b(basis|xccy|cross.currency|swaption|implied|log-?normal|daily)\b", re.I)
_LONGEST, _MOST_WORDS = 100, 12
_MOST_FACTORS = 3 * MAX_CURVES


class Named(NamedTuple):
    """A factor as one label names it.

    Attributes:
        is_inverted: Whether it is an FX rate in units of the other currency, as USDJPY is in a
            market in USD. None if the label is no pair.
        is_bare: Whether nothing says its kind.
    """

    key: FactorKey
    is_inverted: bool | None = None
    is_bare: bool = False


class Factors:
    """Those that have a volatility or a mean reversion, each spelled as it first was."""

    def __init__(self, currency: str | None) -> None:
        self._currency = currency
        self._known: dict[str, Named] = {}
        self._bare: dict[str, FactorKey] = {}
        self.assumed: dict[str, FactorKey] = {}

    def define(self, text: str, kind: Kind | None, cell: Cell) -> FactorKey:
        named = self._named(text, kind, cell)
        name = named.key.key
        if named.is_bare and name == self._currency:
            raise cell.error(
                f"is the market's own currency, which has no spread. Put {cell.key}={name} rate in "
                f"mapping; or {cell.key}=factors.{name}, if every factor is an outright rate.",
                "mapping",
            )
        if (
            named.is_bare
            and not currency_named(name)
            and (index_named(name) or _IN_DOUBT.search(name))
        ):
            raise cell.unknown("may be a rate, or a collateral's spread", "EUR spread")
        key = self._known.setdefault(fold(named.key.path), named).key
        if len(self._known) > _MOST_FACTORS:
            raise cell.error(f"is past the limit of {_MOST_FACTORS} factors. Give fewer.")
        if named.is_bare:
            self._bare[fold(name)] = key
        return key

    def pair(
        self, cells: dict[str, Cell], texts: tuple[str, ...], kind: Kind | None
    ) -> list[Named]:
        """The two factors of a correlation, which one text may name together.

        Args:
            cells: The one that holds each text.
        """
        if len(texts) == 2:
            return [self._found(text, kind, cells[text]) for text in texts]
        text, cell, ways, error = texts[0], cells[texts[0]], [], None
        gaps = list(_BETWEEN.finditer(text))
        for match in gaps if len(gaps) < _MOST_WORDS else []:
            halves = text[: match.start()].strip("( "), text[match.end() :].strip(") ")
            try:
                ways.append([self._found(half, kind, cell) for half in halves if half])
            except InputError as refusal:
                error = refusal if match[0].strip() and not error else error
        ways = [way for way in ways if len(way) == 2]
        if len({tuple(each.key for each in way) for way in ways}) == 1:
            return ways[0]
        raise (
            error if error and not ways else cell.unknown("does not name two factors", "EUR vs GBP")
        )

    def _found(self, text: str, kind: Kind | None, cell: Cell) -> Named:
        named = self._named(text, kind, cell)
        known = self._known.get(fold(named.key.path))
        if named.is_bare and fold(named.key.key) not in self._bare:
            alike = [n for n in self._known.values() if fold(n.key.key) == fold(named.key.key)]
            known = alike[0] if len(alike) == 1 else known
            if known and len(alike) > 1:
                self.assumed[text] = known.key
        if known is None:
            names = listing((each.key.name for each in self._known.values()), 30)
            what = f"is no parameter, and {quote(text)} is not among the sheet's factors: {names}"
            raise cell.unknown(what, "EUR spread")
        if known.is_inverted and named.is_inverted is None and not _PATH.fullmatch(text):
            message = (
                f"is a correlation of {quote(text)}, whose sign depends on the way of the quote."
            )
            raise cell.error(f"{message} Name the pair, such as {self._currency}{known.key.key}.")
        return Named(known.key, named.is_inverted)

    def _named(self, text: str, kind: Kind | None, cell: Cell) -> Named:
        if path := _PATH.fullmatch(text):
            kinds, name = [k for k in KINDS.meanings.values() if k == path[1].lower()][:1], path[2]
        else:
            if over := _OVER.search(text):
                if over[1] != (self._currency or over[1]):
                    raise cell.error(
                        f"is a spread over {over[1]}, and the market is in {self._currency}."
                    )
                text = text[: over.start()]
            words = Words(text)
            kinds = words.take(KINDS)
            kinds = ["factors"] if "factors" in kinds and "fx" not in kinds else kinds
            name = words.rest
        if (
            len(kinds) > 1
            or (kinds and kind and kinds != [kind])
            or not name
            or len(name) > _LONGEST
        ):
            raise cell.unknown("is not one factor of one kind", "EUR spread")
        section = kinds[0] if kinds else kind
        pair = _PAIR.fullmatch(name)
        codes = [currency_named(code) for code in pair.groups()] if pair else []
        if codes and all(codes) and section != "rates" and not (path and section == "factors"):
            other, is_inverted = self._other(str(codes[0]), str(codes[1]), cell)
            return Named(FactorKey(section or "fx", other), is_inverted and section != "factors")
        code = currency_named(name) or currency_named(re.sub(r"(?i) cash$", "", name))
        if (
            section == "rates"
            and not code
            and (index := index_named(name))
            and index.projection is None
        ):
            code = index.currency
        if section in ("rates", "fx") and not code:
            raise cell.unknown("names no currency", "EUR rate" if section == "rates" else "EURUSD")
        if section == "fx" and code == self._currency:
            raise cell.error("is the market's own currency, which has no FX rate. Remove it.")
        return Named(FactorKey(section or "factors", code or name), is_bare=not section)

    def _other(self, first: str, second: str, cell: Cell) -> tuple[str, bool]:
        """The side of a pair that is not the market's, and whether the pair is its inverse."""
        if self._currency is None:
            message = "is a pair, and the market's currency says which side is the factor."
            raise cell.error(f"{message} Set currency.", "currency")
        if (first == self._currency) == (second == self._currency):
            what = f"is not a rate against {self._currency}, the market's currency"
            raise cell.error(
                f"{what}. Give each currency against that, or put {cell.key}=ignore in mapping.",
                "mapping",
            )
        return (second, True) if first == self._currency else (first, False)
