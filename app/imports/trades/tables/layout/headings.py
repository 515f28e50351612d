"""What a heading says: which field, and in what unit."""

import re
from functools import lru_cache
from typing import NamedTuple

from app.imports.tables.amounts import MULTIPLES, SIGNS
from app.imports.tables.column import words
from app.imports.tables.numbers import UNITS
from app.imports.trades.tables.layout import vocabulary
from app.schemas.imports.files import DateOrder, Multiple, Unit
from engines.market.calendars import CURRENCY_CODES

_PERIODS = {"years": "Y", "yrs": "Y", "y": "Y", "months": "M", "days": "D"}
_ORDERS: dict[str, DateOrder] = {"dm": "dmy", "md": "mdy", "ym": "ymd"}
_DATE_FORMAT = re.compile(r"\b(d|m|y)\1{1,3}[-/. ]?(d|m)\2{1,2}[-/. ]?(?:d{2}|y{2,4})\b", re.I)
_JOINED = re.compile(rf"\b([A-Z]{{3}})((?i:{'|'.join(MULTIPLES)}))\b")
_PREFIXED = re.compile(r"\b([TMk])([A-Z]{3})\b")
_OTHERS = frozenset(["counterparty", "client", "customer", "their", "they", "dealer", "bank"])
_DIRECTIONS = ("side", "float_side", "pays_fixed", "pay", "receive", "amount")
_KINDS = {
    kind: re.compile(rf"\b({pattern})\b").search
    for kind, pattern in (
        ("<feature>", vocabulary.FEATURE),
        ("<no term>", vocabulary.NO_TERM),
        ("<term>", vocabulary.TERM),
    )
}
FEATURE, NO_TERM, TERM = _KINDS
UNKNOWN = "<unknown>"
_RANKS = {phrase: rank for rank, phrase in enumerate(vocabulary.PHRASES)}


class Clues(NamedTuple):
    """What a heading says besides its field. More than one of a kind is a conflict."""

    units: frozenset[Unit]
    multiples: frozenset[Multiple]
    currencies: tuple[str, ...]
    period: str | None
    date_order: DateOrder | None


class Heading(NamedTuple):
    """A heading, with every word accounted for if it names a field.

    Attributes:
        field: A field, or else `FEATURE`, `NO_TERM`, `TERM` or `UNKNOWN`.
        theirs: Whether it is worded from another party's side.
        rank: Lower for a surer name of its field.
    """

    field: str
    clues: Clues
    theirs: bool = False
    rank: int = 0

    @property
    def is_field(self) -> bool:
        return not self.field.startswith("<")


@lru_cache(maxsize=4096)
def heading_of(text: str) -> Heading:
    rest, clues = clues_in(text)
    if (whole := "".join(_plain(words(text)))) in vocabulary.PHRASES:
        return Heading(vocabulary.PHRASES[whole], clues_in("")[1], rank=_RANKS[whole])
    rest = _plain(rest)
    kept = [word for word in rest if word not in vocabulary.FILLERS]
    for phrase in _phrases(kept):
        if phrase in vocabulary.PHRASES:
            return Heading(vocabulary.PHRASES[phrase], clues, rank=_RANKS[phrase])
    field = vocabulary.PHRASES.get("".join(word for word in kept if word not in _OTHERS))
    if field in _DIRECTIONS:
        return Heading(field, clues, theirs=True)
    spaced = re.sub(r"(?<=[a-z])(?=\d)", " ", " ".join(rest))
    return Heading(next((kind for kind, test in _KINDS.items() if test(spaced)), UNKNOWN), clues)


def clues_in(text: str) -> tuple[list[str], Clues]:
    """The words that are no clue, and the clues."""
    form = _DATE_FORMAT.search(text)
    text = _PREFIXED.sub(_unprefixed, _JOINED.sub(_parted, _DATE_FORMAT.sub(" ", text)))
    text = re.sub(r"(?i)basis points?", "bp", re.sub(r"(?i)per cent", "%", text))
    text = re.sub(r"(?i)\b000[,' ]000s?\b", "mm", re.sub(r"(?i)\bp\.a\b|\bx ?1,?(?=000)", "", text))
    found = words(text)
    codes = tuple(word.upper() for word in found if word.upper() in CURRENCY_CODES)
    clues = Clues(
        frozenset(UNITS[word] for word in found if word in UNITS),
        frozenset(MULTIPLES[word] for word in found if word in MULTIPLES),
        codes or next((each for sign, each in SIGNS.items() if sign in text), ()),
        next((_PERIODS[word] for word in found if word in _PERIODS), None),
        _ORDERS.get((form[1] + form[2]).lower()) if form else None,
    )
    known = (UNITS, MULTIPLES, _PERIODS)
    rest = [w for w in found if w.upper() not in codes and not any(w in each for each in known)]
    return rest, clues


def is_unit(text: str) -> bool:
    """Whether a cell holds only what a row of units would."""
    rest, clues = clues_in(text)
    return set(rest) <= {"in", "unit", "units", "date", "text"} and (any(clues) or bool(rest))


def _plain(found: list[str]) -> list[str]:
    return [vocabulary.SYNONYMS.get(word, word) for word in found]


def _phrases(found: list[str]) -> list[str]:
    """The words joined; and a lone one as each two that it could be, as PAYREC is."""
    whole = "".join(found)
    cuts = range(2, len(whole) - 1) if len(found) == 1 and len(whole) < 25 else ()
    return [whole, *("".join(_plain([whole[:cut], whole[cut:]])) for cut in cuts)]


def _parted(match: re.Match[str]) -> str:
    return f"{match[1]} {match[2]}" if match[1] in CURRENCY_CODES else match[0]


def _unprefixed(match: re.Match[str]) -> str:
    """TEUR and kEUR are thousands of euros, and MEUR is millions."""
    multiple = "m" if match[1] == "M" else "k"
    return f"{match[2]} {multiple}" if match[2] in CURRENCY_CODES else match[0]
