"""What a cell looks like, and what the words that head a table's keys mean."""

import re
from typing import Literal

from app.imports.tables import dates, numbers, tenors
from app.imports.tables.column import words

Look = Literal["blank", "missing", "number", "date", "tenor", "text"]

TIME_WORDS = {
    "tenor", "tenors", "term", "terms", "maturity", "maturities", "mat", "mty", "pillar", "pillars",
    "time", "t", "ttm", "expiry", "horizon", "bucket", "length", "yearfrac", "yf", "laufzeit",
    "restlaufzeit", "maturité", "échéance", "plazo", "scadenza",
}  # fmt: skip
DATE_WORDS = {
    "date", "dates", "day", "datum", "asof", "asofdate", "cob", "period", "fecha", "stichtag",
}  # fmt: skip
NAME_WORDS = {"currency", "ccy", "curve", "name", "collateral", "währung", "devise"}
# Codes that are no common word, so that one can be picked out of a title.
CURRENCIES = {
    "USD", "EUR", "GBP", "JPY", "CHF", "CAD", "AUD", "NZD", "SEK", "NOK", "DKK", "HKD", "SGD",
    "CNY", "CNH", "KRW", "INR", "ZAR", "MXN", "BRL", "PLN", "CZK", "HUF", "ILS", "THB", "TWD",
}  # fmt: skip

_MARRED_NUMBER = re.compile(r"\W{0,3}\d+[.,]\d+ ?\D{0,5}")
_TOTAL = re.compile(
    r"((grand |sub-?)?totals?|summe?|gesamt|average|avg|mean|median|min(imum)?|max(imum)?|count"
    r"|st(d|andard)?\.? ?dev(iation)?|#.*|\(?\d+ rows?.*):?"
)


def look_of(text: str) -> Look:
    """A formula with no result, and a number with a stray sign, look like the numbers that they
    were meant to be, so that they are refused as such."""
    if numbers.is_missing(text):
        return "missing" if text else "blank"
    if dates.is_date(text) or (len(text) < 16 and dates.month(text, 2000)):
        return "date"
    if tenors.tenor(text) is not None:
        return "tenor"
    meant = numbers.is_number(text) or numbers.is_formula(text) or _MARRED_NUMBER.fullmatch(text)
    return "number" if meant else "text"


def is_total(text: str) -> bool:
    """Whether it labels a total or starts a comment."""
    return _TOTAL.fullmatch(text.lower()) is not None


def heads_times(text: str) -> bool:
    """Whether it could head dates or tenors."""
    said = words(re.sub(r"(?i)\bas of\b", "asof", text))
    periods = {word for word in said if len(word) > 2} & tenors.PERIODS.keys()
    return (
        0 < len(said) < 6
        and said != ["day", "count"]
        and bool(periods or {*said} & (TIME_WORDS | DATE_WORDS))
    )


def currencies_in(text: str) -> list[str]:
    codes = re.findall(r"(?<![A-Za-z])[A-Z]{3}(?![A-Za-z])", text)
    return [code for code in dict.fromkeys(codes) if code in CURRENCIES]
