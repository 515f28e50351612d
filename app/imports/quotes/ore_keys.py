"""The keys of ORE's quotes, such as IR_SWAP/RATE/EUR/2D/6M/10Y."""

import re
from collections.abc import Callable

from app.imports.indices import RateIndex, index_named
from app.imports.quotes import instruments
from app.imports.quotes.instruments import Instrument
from app.imports.quotes.quoted import Kind, UnusableError
from app.imports.tables import dates
from app.problems import quote
from engines.market.dates import Tenor

_LATEST_SPOT_DAYS = 3
_SHORT_DATES = ("ON", "TN", "SN")
_NOT_BUILT_FROM = {
    "ZERO": instruments.CURVES_ROUTE,
    "DISCOUNT": instruments.CURVES_ROUTE,
    "FRA": instruments.FORWARD_START,
    "IMM_FRA": instruments.FORWARD_START,
    "MM_FUTURE": instruments.TERM_FUTURE,
    "BASIS_SWAP": instruments.TENOR_BASIS,
    "CC_FIX_FLOAT_SWAP": "a cross-currency swap with a fixed leg",
}


def instrument(key: str) -> Instrument:
    """A future's maturity is the month that it is named for.

    Raises:
        UnusableError: If no curve here is built from the key.
    """
    kind, measure, *parts = key.upper().split("/")
    if kind in _NOT_BUILT_FROM:
        raise UnusableError(f"{kind}, {_NOT_BUILT_FROM[kind]}")
    if (form := _FORMS.get(f"{kind}/{measure}")) is None:
        near = any(known.startswith(f"{kind}/") for known in _FORMS)
        raise UnusableError(f"{quote(f'{kind}/{measure}')}, not a rate or FX curve's quote", near)
    read, lengths = form
    try:
        if len(parts) not in lengths:
            raise ValueError
        return read(parts)
    except ValueError:
        raise UnusableError(f"{kind}, with a key that is not in ORE's form") from None


def _currency(text: str) -> str:
    if not re.fullmatch("[A-Z]{3}", text):
        raise ValueError
    return text


def _pair(unit: str, price: str) -> str:
    if unit == price:
        raise ValueError
    return _currency(unit) + _currency(price)


def _tenor(text: str) -> Tenor:
    if (tenor := Tenor.parse(text)) is None:
        raise ValueError
    return tenor


def _maturity(text: str) -> str:
    """A tenor as it is written, or a date in ISO's form."""
    if Tenor.parse(text):
        return text
    if (day := dates.day(text, "dmy", 2000)) is None:
        raise ValueError
    return day.isoformat()


def _index(currency: str, names: list[str], length: str) -> RateIndex | None:
    """`names` holds the key's optional name of an index."""
    overnight = _tenor(length) == Tenor(0, 1)
    if not names:
        return None if overnight else instruments.usual_term_rate(currency, length)
    index = index_named(names[0], currency)
    if index and index.lacks_tenor and not overnight:
        index = index_named(f"{names[0]} {length}", currency)
    if (
        index is None
        or index.currency != currency
        or index.is_overnight != overnight
        or (index.tenor and _tenor(index.tenor) != _tenor(length))
    ):
        raise UnusableError(f"on {quote(names[0])}, not known as a {length} rate in {currency}")
    return index


def _check_start(text: str) -> None:
    start = Tenor.parse(text)
    if start is None or start.months or start.days > _LATEST_SPOT_DAYS:
        raise UnusableError(instruments.FORWARD_START)


def _deposit(parts: list[str]) -> Instrument:
    currency, *names, start, term = parts
    _check_start(start)
    length = _tenor(term)
    if not length.months and (length.days != 1 or _tenor(start).days):
        raise UnusableError("a deposit of days or weeks, other than overnight", matters=False)
    return Instrument(Kind.DEPOSIT, currency, "", _index(_currency(currency), names, term))


def _swap(parts: list[str]) -> Instrument:
    currency, *names, start, length, term = parts
    _check_start(start)
    index, maturity = _index(_currency(currency), names, length), _maturity(term)
    instruments.check_swap_length(maturity)
    return Instrument(Kind.SWAPS, currency, maturity, index)


def _future(parts: list[str]) -> Instrument:
    currency, month, _, term = parts
    if _tenor(term) != Tenor(3, 0):
        raise UnusableError(instruments.OTHER_FUTURE)
    if not re.fullmatch(r"(19|2[01])\d\d-(0[1-9]|1[0-2])", month, re.ASCII):
        raise ValueError
    return Instrument(Kind.FUTURES, _currency(currency), month, index_named("OIS", currency))


def _spot(parts: list[str]) -> Instrument:
    return Instrument(Kind.SPOT, _pair(*parts))


def _points(parts: list[str]) -> Instrument:
    unit, price, term = parts
    maturity = term if term in _SHORT_DATES else _maturity(term)
    return Instrument(Kind.POINTS, _pair(unit, price), maturity)


def _outright(parts: list[str]) -> Instrument:
    return _points(parts)._replace(kind=Kind.OUTRIGHTS)


def _basis(parts: list[str]) -> Instrument:
    """The leg that has no spread comes first."""
    flat, flat_length, payer, length, term = parts
    if {_tenor(flat_length), _tenor(length)} != {Tenor(0, 1)}:
        raise UnusableError(instruments.TERM_BASIS)
    stated = (("spread_on", payer),)
    return Instrument(Kind.BASIS, _pair(flat, payer), _maturity(term), None, stated)


# Each form's reader, and how many parts may follow its first two.
_FORMS: dict[str, tuple[Callable[[list[str]], Instrument], tuple[int, ...]]] = {
    "MM/RATE": (_deposit, (3, 4)),
    "IR_SWAP/RATE": (_swap, (4, 5)),
    "OI_FUTURE/PRICE": (_future, (4,)),
    "CC_BASIS_SWAP/BASIS_SPREAD": (_basis, (5,)),
    **dict.fromkeys(("FX/RATE", "FX_SPOT/RATE"), (_spot, (2,))),
    **dict.fromkeys(("FXFWD/RATE", "FX_FWD/RATE"), (_points, (3,))),
    **dict.fromkeys(("FXFWD/PRICE", "FX_FWD/PRICE"), (_outright, (3,))),
}
