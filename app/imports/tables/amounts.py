"""Amounts as people write them, with a currency and a multiple."""

import re
from typing import NamedTuple

from app.schemas.imports.files import Multiple
from engines.market.calendars import CURRENCY_CODES

MULTIPLES: dict[str, Multiple] = {
    **dict.fromkeys(["k", "000", "000s", "1000s", "thousand", "thousands"], "thousands"),
    **dict.fromkeys(["m", "mm", "mn", "mio", "mln", "mil", "million", "millions"], "millions"),
    **dict.fromkeys(["b", "bn", "bln", "mrd", "billion", "billions"], "billions"),
    **dict.fromkeys(["tsd", "tausend", "milliers"], "thousands"),
    "millionen": "millions",
}
# The currencies that each sign may stand for.
SIGNS = {
    "€": ("EUR",),
    "£": ("GBP",),
    "¥": ("JPY", "CNY", "CNH"),
    "$": ("USD", "CAD", "AUD", "NZD", "SGD", "HKD", "MXN"),
}
FACTORS: dict[Multiple, float] = {"units": 1, "thousands": 1e3, "millions": 1e6, "billions": 1e9}
_MONEY = re.compile(r"(?<![A-Za-z])(?:[A-Z]{3}(?![A-Za-z])|US\$)|[$€£¥]")
_SUFFIX = re.compile(r"(?<=\d) ?([a-z]{1,8})\.?(?=\)?-?$)", re.IGNORECASE)
has_marks = re.compile(r"[A-Za-z$€£¥]").search


class Parts(NamedTuple):
    digits: str
    multiple: Multiple | None = None
    currencies: tuple[str, ...] = ()


def parts_of(text: str) -> Parts:
    if not has_marks(text):
        return Parts(text)
    currencies: tuple[str, ...] = ()
    if money := _MONEY.search(text):
        code = money[0].replace("US$", "USD")
        if currencies := SIGNS.get(code) or (code,) * (code in CURRENCY_CODES):
            text = (text[: money.start()].rstrip() + text[money.end() :].lstrip()).strip()
    suffix = _SUFFIX.search(text)
    if suffix and (multiple := MULTIPLES.get(suffix[1].lower())):
        return Parts(text[: suffix.start()] + text[suffix.end() :], multiple, currencies)
    return Parts(text, None, currencies)
