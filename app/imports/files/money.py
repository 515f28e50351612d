"""The currency that a workbook's number format shows, which the stored number does not."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from app.imports.files.sheet import SHOWN_IN_PERCENT, SHOWN_WITH, Codes, Sheet
from app.imports.files.workbook import AS_DATE, SHOWN_IN, meaning_of_format
from app.problems import quote
from engines.market.calendars import CURRENCY_CODES

# The currencies, by the signs that may stand for each of them.
_SIGNS = {
    sign: tuple(codes.split())
    for codes, signs in {
        "USD CAD AUD NZD SGD HKD MXN TWD CLP COP ARS": "$ dollar dollars",
        "JPY CNY CNH": "¥ \uffe5",
        "CNY CNH": "CN¥ RMB yuan 元",
        "SEK NOK DKK ISK": "kr",
        "USD": "US$ U$ U$S $US usd",
        "EUR": "€ eur euro euros",
        "GBP": "£ \uffe1 gbp stg sterling",
        "JPY": "JP¥ jpy yen 円",
        "CHF": "Fr SFr chf",
        "CAD": "C$ CA$ Can$ $CA cad",
        "AUD": "A$ AU$ $A aud",
        "NZD": "NZ$", "SGD": "S$ SG$", "HKD": "HK$", "MXN": "MX$ Mex$", "TWD": "NT$", "BRL": "R$",
        "EGP": "E£", "PLN": "zł", "CZK": "Kč", "HUF": "Ft", "ZAR": "R", "INR": "₹", "KRW": "₩",
        "ILS": "₪", "TRY": "₺", "RUB": "₽", "THB": "฿", "MYR": "RM", "IDR": "Rp",
    }.items()
    for sign in signs.casefold().split()
}  # fmt: skip
# A sign that is not listed is still that of some currency, and not of one of these.
_OF_OTHER_SIGNS = tuple(sorted(CURRENCY_CODES - {"USD", "EUR", "GBP", "JPY"}))
_MULTIPLES = {
    **dict.fromkeys(["k", "t", "tsd", "thousand", "thousands"], "k"),
    **dict.fromkeys(["m", "mm", "mn", "mio", "mln", "mil", "million", "millions"], "mm"),
    **dict.fromkeys(["b", "bn", "bln", "mrd", "billion", "billions"], "bn"),
}
_MULTIPLE = "|".join(_MULTIPLES)
# These are signs only as they are spelled here: Rm is millions of rand, and ft is feet.
_EXACT = ("RM", "Rp", "Ft", "Fr", "R")
_LISTED = "|".join(re.escape(sign) for sign in _SIGNS if sign not in map(str.casefold, _EXACT))
_SPELLED = "|".join([*_EXACT, *sorted(CURRENCY_CODES)])
# A word that is a sign, with any multiple that is joined to it, as in kEUR and £m.
_WORD = re.compile(rf"(?i:({_MULTIPLE}))??((?i:{_LISTED})|{_SPELLED})(?i:({_MULTIPLE}))?").fullmatch
_SECTION = re.compile(r'(?:"[^"]*"|\\.|\[[^\]]*\]|[^;])*')
# Text in quotes, escaped characters, a symbol with its locale, and what shows nothing.
_LITERAL = re.compile(r'"([^"]*)"|\\(.)|\[\$([^\]-]*)[^\]]*\]|\[[^\]]*\]|[_*].')
# What lies between spaces, digits and ASCII's punctuation, of which a dollar sign is none.
_WORDS = re.compile(r"[^\s!-#%-@\[-`{-~]+")


class Sign(NamedTuple):
    """What a format shows, and the currencies that this may stand for."""

    text: str
    currencies: tuple[str, ...]

    @classmethod
    @lru_cache(maxsize=1024)
    def of(cls, text: str) -> "Sign":
        """`text` may have several, as `$ CAD` does."""
        first, *others = (
            _SIGNS.get(word.casefold()) or ((word,) if word in CURRENCY_CODES else _OF_OTHER_SIGNS)
            for word in text.split() or [text]
        )
        return cls(text, tuple(code for code in first if all(code in each for each in others)))

    def against(self, currency: str) -> str:
        """Why an amount that is shown so cannot be taken in that currency."""
        return (
            f"is shown with {quote(self.text)} by its number format, but its currency is "
            f"{currency}. If the amount is in {currency}, clear the format. If it was converted, "
            "give it in its own currency."
        )


def _read_format(code: str) -> tuple[str, str]:
    """What a format adds to a number besides a currency, and that currency's signs."""
    match = _SECTION.match(code[:255])
    section = match[0].replace("General", "0") if match else ""
    symbols = [each[3] for each in _LITERAL.finditer(section) if each[3]]
    shown = _LITERAL.sub(lambda each: each[2] or f" {each[1] or each[3] or ''} ", section)
    signs, multiples = list[str](), list[str]()
    for word in _WORDS.findall(shown):
        if found := _WORD(word):
            signs.append(found[2])
            multiples += filter(None, (found[1], found[3]))
        elif word.lower() in _MULTIPLES:
            multiples.append(word)
        elif any(word in each for each in symbols) or "Sc" in map(unicodedata.category, word):
            signs.append(word)
    if not signs:
        return meaning_of_format(code), ""
    # Some programs write a code with no quotes, and the D of USD is then no day.
    bare = _WORDS.sub(lambda word: "" if _WORD(word[0]) else word[0], _LITERAL.sub(" ", section))
    meaning = meaning_of_format(bare)
    if meaning in (AS_DATE, SHOWN_IN_PERCENT):
        return meaning, ""
    if multiples and not meaning:
        meaning = _MULTIPLES[multiples[0].lower()]
    return meaning, " ".join(dict.fromkeys(signs))


def meaning_with_currency(code: str) -> str:
    """What a format adds to a number, with its currency as a user would type it."""
    meaning, text = _read_format(code)
    currencies = Sign.of(text).currencies if text else ()
    typed = currencies[0] if len(currencies) == 1 else text if text in ("$", "¥") else ""
    return f"{'' if meaning in SHOWN_IN else meaning} {typed}" if typed else meaning


def meaning_with_sign(code: str) -> str:
    """What a format adds to a number, with a mark for `ShownSigns.taken_from` to take off."""
    meaning, text = _read_format(code)
    return meaning + SHOWN_WITH + text if text else meaning


@dataclass(frozen=True, eq=False)
class ShownSigns:
    """The signs that a sheet's formats show, by cell.

    They are kept apart from the cells' texts, since they matter only for amounts: a price or a
    value that is shown with one is a number like any other.
    """

    signs: Sequence[str] = ()
    grid: Codes | None = None
    numbers: Codes | None = None

    @classmethod
    def taken_from(cls, sheet: Sheet) -> tuple[Sheet, "ShownSigns"]:
        """A sheet that was read by `meaning_with_sign` without its marks, and what they said."""
        if not sheet.source.is_workbook or not any(SHOWN_WITH in text for text in sheet.texts):
            return sheet, cls()
        texts, _, signs = zip(*(text.partition(SHOWN_WITH) for text in sheet.texts), strict=True)
        places: dict[str, int] = {}
        codes = np.array([places.setdefault(text, len(places)) for text in texts], np.int32)
        plain = replace(sheet, texts=list(places), grid=codes[sheet.grid])
        return plain, cls(signs, sheet.grid, sheet.numbers)

    def at(self, row: int, column: int) -> Sign | None:
        """`row` is its number in the file, and `column` counts from 0."""
        if self.grid is None or self.numbers is None:
            return None
        text = self.signs[self.grid[self.numbers.searchsorted(row), column]]
        return Sign.of(text) if text else None
