"""Which interest rate indices are overnight ones, by their names in CDM and in ORE."""

import re
from typing import NamedTuple

from app.imports.csa.nodes import token


class _Overnight(NamedTuple):
    """A currency's overnight indices.

    Attributes:
        days: In the year on which they are quoted.
        usual: The spellings of the one that its overnight swaps are now on.
        others: Those of any other.
    """

    days: int
    usual: str
    others: str = ""


_OVERNIGHT = {
    "USD": _Overnight(360, "SOFR", "FEDFUNDS FEDERALFUNDS OVERNIGHTBANKFUNDINGRATE"),
    "EUR": _Overnight(360, "ESTR ESTER EUROSTR", "EONIA"),
    "GBP": _Overnight(365, "SONIA", "RONIA"),
    "CHF": _Overnight(360, "SARON", "TOIS"),
    "JPY": _Overnight(365, "TONA TONAR MUTANCALLTONAR"),
    "CAD": _Overnight(365, "CORRA REPOCORRA"),
    "AUD": _Overnight(365, "AONIA"),
    "NZD": _Overnight(365, "NZIONA OCR"),
    "SEK": _Overnight(360, "SWESTR", "SIOR STINA"),
    "DKK": _Overnight(360, "DESTR", "DKKOIS"),
    "NOK": _Overnight(365, "NOWA"),
    "PLN": _Overnight(365, "POLSTR", "POLONIA WIRON"),
    "CZK": _Overnight(360, "CZEONIA"),
    "HUF": _Overnight(360, "HUFONIA"),
    "HKD": _Overnight(365, "HONIA"),
    "SGD": _Overnight(365, "SORA"),
    "THB": _Overnight(365, "THOR"),
    "KRW": _Overnight(365, "KOFR"),
    "ILS": _Overnight(365, "SHIR"),
    "MXN": _Overnight(360, "TIIEON"),
    "ZAR": _Overnight(365, "ZARONIA"),
}
_SUFFIXES = re.compile(r"(H15)?(WMBA)?(OIS)?(COMPOUND)?(BLOOMBERG)?(1D|ON)?")


def is_usual(index: str, currency: str) -> bool:
    """Whether it is the index that the currency's overnight swaps are on."""
    return currency in _OVERNIGHT and _is_among(index, currency, _OVERNIGHT[currency].usual)


def is_overnight(index: str, currency: str) -> bool:
    return is_usual(index, currency) or (
        currency in _OVERNIGHT and _is_among(index, currency, _OVERNIGHT[currency].others)
    )


def days_in_year(currency: str) -> int | None:
    return _OVERNIGHT[currency].days if currency in _OVERNIGHT else None


def currency_of(index: str | None) -> str | None:
    match = re.match("([A-Z]{3})[-_]", (index or "").upper())
    return match[1] if match else None


def _is_among(index: str, currency: str, spellings: str) -> bool:
    name = token(index).removeprefix(currency)
    return any(
        name.startswith(each) and _SUFFIXES.fullmatch(name[len(each) :])
        for each in spellings.split()
    )
