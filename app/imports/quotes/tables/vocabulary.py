"""The words in which desks describe quotes, each as a facet and its value."""

import re
import unicodedata
from collections.abc import Iterator
from enum import Enum, auto
from functools import lru_cache
from typing import NamedTuple

from app.imports.indices import index_named
from app.imports.quotes import instruments
from app.imports.tables import tenors
from engines.market.calendars import CURRENCY_CODES
from engines.market.dates import Tenor
from engines.portfolio.trades import OVERNIGHT_CONVENTIONS


class Facet(Enum):
    INSTRUMENT = auto()
    OVERNIGHT = auto()
    PAR = auto()
    CURRENCY = auto()
    PAIR = auto()
    INDEX = auto()
    # A period in a description. It may be the quote's length or its rate's.
    TENOR = auto()
    # The quote's length or end, from a cell or a heading that holds nothing else.
    MATURITY = auto()
    MONTH = auto()
    UNIT = auto()
    SIDE = auto()
    DAY_COUNT = auto()
    FREQUENCY = auto()
    UNUSABLE = auto()
    UNKNOWN = auto()


class Word(NamedTuple):
    facet: Facet
    value: str = ""


Words = tuple[Word, ...]

SHORT_DATES = {"1D": "ON", "2D": "TN", "3D": "SN"}
_MONTHS = "jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec"
_MONTH = (
    rf"(?:{_MONTHS})[a-z]{{0,6}}[-/ ']?(?:\d{{4}}|\d\d)|\d{{4}}-\d\d|[fghjkmnquvxz](?:\d\d|20\d\d)"
)
_SOFR_FUTURE = re.compile(r"(?:sr3|sfr|sra) ?([fghjkmnquvxz]\d\d?)?(?![^\W_])", re.IGNORECASE)
_BONDS = "bond yields, which are not swap rates. /v1/imports/curves reads curves of yields"

# The first that matches is taken, so a phrase stands before its own words. None is a plain word.
_PHRASES: list[tuple[str, Word | None]] = [
    ("zero coupon swaps?|average[ds]?|avg|arithmetic", Word(Facet.UNUSABLE, "not the usual swap")),
    (
        "zeros?|zc|discount factors?|dfs?|spot( rate)? curves?|continuous(ly)?",
        Word(Facet.UNUSABLE, instruments.CURVES_ROUTE),
    ),
    ("yield curves?|term structure|discount(ing)? curves?|spot (date|start(ing)?)", None),
    (
        "yields?|ytm|bonds?|treasur(y|ies)|gilts?|bunds?|govt|government",
        Word(Facet.UNUSABLE, _BONDS),
    ),
    (
        "vols?|volatilit(y|ies)|swaptions?|caps?|floors?|cds|inflation|cpi|hicp|rpi|equity",
        Word(Facet.UNUSABLE, "not a rate or FX curve's quote"),
    ),
    ("fras?|(forward|fwd) start(ing)?|imm swaps?", Word(Facet.UNUSABLE, instruments.FORWARD_START)),
    (r"\d\d?s/?\d\d?s|tenor basis", Word(Facet.UNUSABLE, instruments.TENOR_BASIS)),
    (r"(sr1|ser|zq)([fghjkmnquvxz]\d\d?)?", Word(Facet.UNUSABLE, instruments.OTHER_FUTURE)),
    ("per ?cent(age)?( points?)?|pct", Word(Facet.UNIT, "percent")),
    ("bps?|basis ?points?", Word(Facet.UNIT, "bp")),
    ("decimals?", Word(Facet.UNIT, "decimal")),
    ("pips?", Word(Facet.UNIT, "pips")),
    ("((fx )?swap )?(points?|pts)", Word(Facet.INSTRUMENT, "points")),
    ("outrights?|all in", Word(Facet.INSTRUMENT, "outrights")),
    ("fx ?swaps?|(fx ?)?(forwards?|fwds?)", Word(Facet.INSTRUMENT, "forward")),
    ("(fx ?)?spot", Word(Facet.INSTRUMENT, "spot")),
    (
        "(basis|xccy|x ccy|cross ?(currency|ccy)|ccbs|xcs|ccs)( basis)?( swaps?)?( spreads?)?",
        Word(Facet.INSTRUMENT, "basis"),
    ),
    ("spreads?", Word(Facet.INSTRUMENT, "spread")),
    ("futures?|futs?", Word(Facet.INSTRUMENT, "futures")),
    ("deposits?|depos?|cash|fixings?|money market|mm", Word(Facet.INSTRUMENT, "deposit")),
    ("ois|overnight index(ed)?|rfr", Word(Facet.OVERNIGHT, "swap")),
    ("overnight", Word(Facet.OVERNIGHT, "rate")),
    ("swaps?|irs", Word(Facet.INSTRUMENT, "swaps")),
    ("par", Word(Facet.PAR)),
    ("bid", Word(Facet.SIDE, "bid")),
    ("ask|offer", Word(Facet.SIDE, "ask")),
    ("mid", Word(Facet.SIDE, "mid")),
    ("last|close|closing|settle(ment)?", Word(Facet.SIDE, "last")),
    ("30e/360", Word(Facet.DAY_COUNT, "30E/360")),
    ("30/360", Word(Facet.DAY_COUNT, "30/360")),
    ("(act(ual)?/|a/?)360", Word(Facet.DAY_COUNT, "ACT/360")),
    ("(act(ual)?/|a/?)365(f| fixed)?", Word(Facet.DAY_COUNT, "ACT/365F")),
    ("semi( ?annual)?", Word(Facet.FREQUENCY, "6M")),
    ("annual", Word(Facet.FREQUENCY, "1Y")),
    ("quarterly", Word(Facet.FREQUENCY, "3M")),
    ("o/n|(?-i:ON)", Word(Facet.TENOR, "ON")),
    ("t/?n", Word(Facet.TENOR, "TN")),
    ("s/?n", Word(Facet.TENOR, "SN")),
    (
        "rates?|quotes?|quoted|values?|prices?|px|levels?|market|curves?|interest|fixed|fx|vs|v|"
        r"versus|against|on|in|as|of|the|index|compounded|p\.a|pa",
        None,
    ),
]
_END = r"(?![^\W_])"
_PATTERNS = [
    (re.compile(f"(?:{form.replace(' ', '[ -]')}){_END}", re.IGNORECASE), word)
    for form, word in _PHRASES
]
_MONTH_NAME = re.compile(f"(?:{_MONTH}){_END}", re.IGNORECASE)
_PERIODS = re.compile(rf"(?:{tenors.PERIOD}(?:[x/]?(?=\d))?)+{_END}|\d\d?x\d\d?", re.IGNORECASE)
_PAIR = re.compile(rf"([a-z]{{3}})[/.-]?([a-z]{{3}}){_END}", re.IGNORECASE)
_TWO_WORDS = re.compile(rf"(?:fed(?:eral)?|term|euro)[ -][a-z]+{_END}", re.IGNORECASE)
_ONE_WORD = re.compile(r"[^\W_]+")
# Other marks, such as + or *, may change what a quote means.
_PUNCTUATION = " ()[],;:/|.-\u2013\u2014'\""


@lru_cache(maxsize=4096)
def words_of(text: str) -> Words:
    """Every word of a description but the plain ones, such as "rate"."""
    text = re.sub(r"(?<=[a-z])(?=[A-Z][a-z])|_", " ", text).replace("€", "E")
    return tuple(_scan(unicodedata.normalize("NFKC", text)))


def maturity_of(text: str) -> Word | None:
    """What a cell says if it holds just a tenor, or the word for spot."""
    if text.lower() in ("spot", "sp", "spt", "t+2", "t+1"):
        return Word(Facet.INSTRUMENT, "spot")
    if tenors.is_forward_start(text):
        return Word(Facet.UNUSABLE, instruments.FORWARD_START)
    tenor = tenors.tenor(text)
    if not isinstance(tenor, str):
        return None
    if not text[0].isdigit():
        return Word(Facet.MATURITY, SHORT_DATES.get(tenor, tenor))
    # 12M stays apart from 1Y, since a file may have both.
    return Word(Facet.MATURITY, text.upper().replace(" ", "") if Tenor.parse(text) else tenor)


def values(words: Words, facet: Facet) -> list[str]:
    """The distinct ones, in order."""
    return list(dict.fromkeys(word.value for word in words if word.facet is facet))


def _scan(text: str) -> Iterator[Word]:
    place = 0
    while place < len(text):
        if text[place] in _PUNCTUATION:
            place += 1
        else:
            place, found = _next(text, place)
            yield from found


def _next(text: str, place: int) -> tuple[int, list[Word]]:
    """Where the word or phrase at this place ends, and what it says."""
    if text[place] == "%":
        return place + 1, [Word(Facet.UNIT, "percent")]
    if match := _MONTH_NAME.match(text, place):
        return match.end(), [Word(Facet.MONTH, match[0])]
    if match := _SOFR_FUTURE.match(text, place):
        future = [Word(Facet.INDEX, "SOFR"), Word(Facet.INSTRUMENT, "futures")]
        return match.end(), future + [Word(Facet.MONTH, match[1])] * bool(match[1])
    if (match := _TWO_WORDS.match(text, place)) and index_named(match[0]):
        return match.end(), [Word(Facet.INDEX, match[0].upper())]
    for pattern, word in _PATTERNS:
        if match := pattern.match(text, place):
            return match.end(), [word] if word else []
    if (match := _PERIODS.match(text, place)) and (word := maturity_of(match[0])):
        is_tenor = word.facet is Facet.MATURITY
        return match.end(), [Word(Facet.TENOR, word.value) if is_tenor else word]
    if (match := _PAIR.match(text, place)) and all(map(_is_currency, match.groups())):
        return match.end(), [Word(Facet.PAIR, (match[1] + match[2]).upper())]
    match = _ONE_WORD.match(text, place)
    name = match[0] if match else text[place]
    if _is_currency(name):
        return place + 3, [Word(Facet.CURRENCY, name.upper())]
    if name[0].isalnum() and index_named(name, "USD") and not name.upper().startswith("OIS"):
        return place + len(name), [Word(Facet.INDEX, name.upper())]
    return place + len(name), [Word(Facet.UNKNOWN, name)]


def _is_currency(text: str) -> bool:
    """Some codes are words too, so only the main ones may be in lower case."""
    return text in CURRENCY_CODES or text.upper() in OVERNIGHT_CONVENTIONS
