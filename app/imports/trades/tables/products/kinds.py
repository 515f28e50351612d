"""Which product a row's words name."""

import re
from collections.abc import Callable
from typing import NamedTuple

from app.imports.indices import index_named
from app.imports.tables.column import words
from engines.market.calendars import CURRENCY_CODES


def finder(pattern: str) -> Callable[[str], re.Match[str] | None]:
    """A search for whole words, however a text joins them."""
    search = re.compile(rf"(?<![a-z])({pattern})(?![a-z])").search
    return lambda text: search(" ".join(words(text)))


_OPTIONS = (
    r"\w*swaptions?|swpt\w*|options?|callable|put?table|cancell?able|extend[ia]ble|bermudan?|"
    r"straddle|barrier"
)
OPTION = finder(_OPTIONS)
OTHER_PRODUCT = finder(
    rf"{_OPTIONS}|caps?|capped|floors?|floored|capfloor|collar\w*|fras?|forward rate agreements?|"
    r"cds|cdx|credit default|ndfs?|nd(irs|ois|s)|non deliverable|inflation|cpi|rpi|hicp\w*|"
    r"zc\w{0,3}|zero coupon|yoy|cms|amorti\w+|amort|accret\w+|steps? (up|down)|range accrual|"
    r"trs|total return|equity|commodity|futures|fx swaps?|quanto|knock (in|out)|upfront|"
    r"leveraged|inverse|resett\w+|rollercoaster"
)
# The words that name each kind of trade, the most telling kind first.
_KINDS = {
    "legs": "legs xccy xcs ccs ccirs cirs cross crosscurrency basis",
    "fx_forward": "fx fxforward fxfwd outright spot",
    "ois": "ois overnight sofr estr sonia saron tona tonar corra aonia",
    "swap": "swap swaps irs irswap",
    "payment": "payment cashflow cashflows flow fee premium",
}
_NEUTRAL = (
    "interest rate rates ir vanilla plain fixed fix float floating flt index indexed currency ccy "
    "x single forward fwd starting start cash bullet deliverable vs for otc tenor payer receiver"
)
_TYPE_WORDS = frozenset(" ".join([*_KINDS.values(), _NEUTRAL]).split())
_FLOATING = frozenset(["float", "floating", "flt"])
_FIXED = frozenset(["fixed", "fix"])
# Where columns give a row several types, the first of these is the most exact.
_EXACT_FIRST = ("legs", "fx_forward", "ois", "swap", "payment", "")


class Label(NamedTuple):
    """What a row's type and free text say of it.

    Attributes:
        kind: As `kind_of` has it.
        pays_fixed: If its type names a direction, as "Payer swap" does.
        currencies: Those that its type names, by their codes or their overnight rates.
        term_rate: Why it may not float on the overnight rate.
    """

    kind: str
    pays_fixed: bool | None = None
    currencies: frozenset[str] = frozenset()
    term_rate: str | None = None


def label_of(types: tuple[str, ...]) -> Label:
    """From a row's cells in the columns of types."""
    kind = min((kind_of(text) or "" for text in (*types, "")), key=_EXACT_FIRST.index)
    text = " ".join(types)
    currencies = frozenset(filter(None, map(_currency_in, words(text))))
    sides = set(re.findall(r"payer|receiver", text.lower()))
    of_float = re.search(r"fl(oa)?t\w* (pay|rec)|(payer|receiver) fl", text.lower())
    return Label(kind, None if len(sides) != 1 or of_float else sides == {"payer"}, currencies)


def _currency_in(word: str) -> str | None:
    if word.upper() in CURRENCY_CODES:
        return word.upper()
    index = index_named(word) if word in _KINDS["ois"].split() else None
    return index.currency if index else None


def names_one_leg(text: str) -> bool:
    """Whether a type says only Fixed or Floating, so that a direction may be that leg's."""
    found = set(words(text)) - {"rate"}
    return len(found) == 1 and found <= _FIXED | _FLOATING


def kind_of(text: str) -> str | None:
    """One of `_KINDS`, or blank if the words leave it open; None if one of them is unknown."""
    found = {word for word in words(text) if word.upper() not in CURRENCY_CODES}
    if not found <= _TYPE_WORDS or OTHER_PRODUCT(text):
        return None
    if found >= {"spot", "swap"} or found >= {"spot", "irs"}:
        found.remove("spot")
    legs = [word in _FIXED for word in words(text) if word in _FIXED | _FLOATING]
    are_alike = len(legs) == 2 and legs[0] == legs[1]
    if are_alike or (found >= {"currency", "swap"} and "single" not in found):
        return "legs"
    kinds = (kind for kind, names in _KINDS.items() if found.intersection(names.split()))
    return next(kinds, "fx_forward" if found & {"forward", "fwd"} else "")
