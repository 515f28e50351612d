"""Which product each row is, and which rows say something that we cannot value."""

import re
from bisect import bisect
from collections.abc import Callable
from functools import partial
from itertools import pairwise

import numpy as np

from app.imports.files.sheet import shown
from app.imports.tables.column import Column, words
from app.imports.tables.numbers import is_missing
from app.imports.trades.tables.layout.fields import Fields, Headed
from app.imports.trades.tables.layout.header import Note
from app.imports.trades.tables.layout.headings import FEATURE, UNKNOWN
from app.imports.trades.tables.layout.titles import cited
from app.problems import quote
from engines.market.calendars import CURRENCY_CODES


def _finder(pattern: str) -> Callable[[str], re.Match[str] | None]:
    search = re.compile(rf"(?<![a-z])({pattern})(?![a-z])").search
    return lambda text: search(" ".join(words(text)))


_OPTIONS = (
    r"\w*swaptions?|swpt\w*|options?|callable|put?table|cancell?able|extend[ia]ble|bermudan?|"
    r"straddle|barrier"
)
_OPTION = _finder(_OPTIONS)
_OTHER_PRODUCT = _finder(
    rf"{_OPTIONS}|caps?|capped|floors?|floored|capfloor|collar\w*|fras?|forward rate agreements?|"
    r"cds|cdx|credit default|ndfs?|nd(irs|ois|s)|non deliverable|inflation|cpi|rpi|hicp\w*|"
    r"zc\w{0,3}|zero coupon|yoy|cms|amorti\w+|amort|accret\w+|step (up|down)|range accrual|trs|"
    r"total return|equity|commodity|futures|fx swaps?|quanto|knock (in|out)|upfront|leveraged|"
    r"inverse|resett\w+|rollercoaster"
)
# A type of "swap" leaves these open, so a title that says one counts even so.
_VARIETY = _finder(r"amorti\w+|accret\w+|callable|inflation|zero coupon|non deliverable")
_CASH_PRODUCT = re.compile(
    r"((fixed|floating) rate )?(bond|loan|deposit|repo|frn)s?", re.IGNORECASE
)
_DEAD = _finder(
    r"cancell?ed|terminated|matured|expired|novated|unwound|void(ed)?|deleted|dead|inactive"
)
_EXCLUDING = _finder(r"excl\w*|ex|without|except|no|not")
_TWO_LEGS = _finder(r"xccy|x ccy|xcs|ccs|ccirs|cirs|cross ?(currency|ccy)|basis swaps?|float float")
_TERM_RATE = _finder(r"\w*ibor|bbsw|bkbm|cdor|term sofr")
_LIVE = (
    "live active open confirmed verified booked new amended done valid validated cleared matched "
    "outstanding executed approved affirmed ok current y yes true alive running"
)
_LIVE_PAYMENT = (
    f"{_LIVE} projected fixed known estimated forecast scheduled unpaid due future pending paid "
    "settled expected"
)
# What a feature's cell says where the trade has none.
_PLAIN = (
    "n no false none bullet constant flat vanilla standard regular compounded compound ois "
    "shortfront shortinitial"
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
_AS_PAYMENTS = "Send a table of its payments instead."


def kind_of(text: str) -> str | None:
    """One of `_KINDS`, or blank if the words leave it open; None if one of them is unknown."""
    found = {word for word in words(text) if word.upper() not in CURRENCY_CODES}
    if not found <= _TYPE_WORDS or _OTHER_PRODUCT(text):
        return None
    if found >= {"spot", "swap"} or found >= {"spot", "irs"}:
        found.remove("spot")
    if found >= {"currency", "swap"} and "single" not in found:
        return "legs"
    kinds = (kind for kind, names in _KINDS.items() if found.intersection(names.split()))
    return next(kinds, "fx_forward" if found & {"forward", "fwd"} else "")


def obstacles(fields: Fields, notes: list[Note], rows: np.ndarray) -> dict[int, str]:
    """Why rows cannot be imported, by their places in `rows`, which holds their numbers."""
    found: dict[int, str] = {}
    order = ["status", "type", "description", UNKNOWN, FEATURE, "leg"]
    for each in sorted(fields.screened, key=lambda each: order.index(each.field)):
        judge = _of_payment if fields.are_payments else _of_trade
        _add(found, each.column, partial(judge, each))
    is_typed = any(each.field == "type" for each in fields.screened)
    if not (fields.are_payments or is_typed):
        for column in fields.columns(["id"]):
            _add(found, column, _other_product)
    captions = partial(_of_caption, None if fields.are_payments else is_typed)
    return _under_captions(notes, rows, captions) | found


def hints(fields: Fields, notes: list[Note], rows: np.ndarray) -> dict[str, dict[int, str]]:
    """Where free text speaks of `two legs` or of a `term rate`, which a plain swap would miss."""
    found = {"two legs": {}, "term rate": _under_captions(notes, rows, _names_term_rate)}
    if not any(each.field == "type" for each in fields.screened):
        found["two legs"] = _under_captions(notes, rows, _names_two_legs)
    for each in fields.screened:
        if each.field in ("description", UNKNOWN):
            _add(found["two legs"], each.column, _names_two_legs)
            _add(found["term rate"], each.column, _names_term_rate)
    return found


def _names_two_legs(text: str) -> str | None:
    mend = "State it in pay-leg and receive-leg columns."
    return _TWO_LEGS(text) and f"names a cross-currency or basis swap. {mend}"


def _names_term_rate(text: str) -> str | None:
    return _TERM_RATE(text) and "names a term rate. Give it in a column headed Index."


def _add(found: dict[int, str], column: Column, judge: Callable[[str], str | None]) -> None:
    reasons = [None if is_missing(text) else judge(text) for text in column.texts]
    for place in np.flatnonzero(np.array([*map(bool, reasons)])[column.codes]).tolist():
        code = column.codes[place]
        cell = f"Row {column.rows[place]}, {column.label}: {quote(shown(column.texts[code]))}"
        found.setdefault(place, f"{cell} {reasons[code]}")


def _of_trade(each: Headed, text: str) -> str | None:
    if each.field == "status":
        return _of_status(text, _LIVE)
    if each.field == "type":
        unknown = kind_of(text) is None
        return f"is not a product that is valued here. {_AS_PAYMENTS}" if unknown else None
    if each.field == "leg":
        return "makes the row one leg. Give a trade one row, with pay-leg and receive-leg columns."
    if each.field == FEATURE:
        changes = "changes the economics, in a way that is not read."
        return None if _is_plain(each.column.heading, text) else f"{changes} {_AS_PAYMENTS}"
    return _of_free_text(text) or _other_product(text)


def _of_payment(each: Headed, text: str) -> str | None:
    if each.field == "status":
        return _of_status(text, _LIVE_PAYMENT)
    if each.field == FEATURE:
        if _is_plain(each.column.heading, text):
            return None
        return "may change what is paid. Set mapping to ignore the column if it does not."
    if _OPTION(text) and "premium" not in text.lower():
        return (
            "has an option, so these may be the payments of its underlying. Set mapping to ignore "
            "the column if they are its own expected payments."
        )
    return _of_free_text(text)


def _of_status(text: str, live: str) -> str | None:
    is_live = set(words(text)) <= set(live.split())
    return None if is_live else "is not the status of a live trade."


def _of_free_text(text: str) -> str | None:
    return _DEAD(text) and "says that it is no longer live."


def _other_product(text: str) -> str | None:
    match = _OTHER_PRODUCT(text) or _CASH_PRODUCT.fullmatch(text)
    return match and f"says {quote(match[0])}, which is not valued here. {_AS_PAYMENTS}"


def _is_plain(heading: str, text: str) -> bool:
    """Whether a feature's cell says that there is none. A floor at zero is still a floor."""
    if "".join(words(text)) in _PLAIN.split():
        return True
    if re.search("gearing|leverage|multiplier", heading, re.IGNORECASE):
        return re.fullmatch(r"1([.,]0*)?x?|100([.,]0*)? ?%", shown(text)) is not None
    is_zero = re.fullmatch(r"0+([.,]0*)? ?(%|bps?|d)?", shown(text), re.IGNORECASE) is not None
    return is_zero and "floor" not in heading.lower()


def _of_caption(is_typed: bool | None, text: str) -> str | None:
    """`is_typed` is None for payments, which may be those of any product."""
    other = None if is_typed is None else (_VARIETY if is_typed else _OTHER_PRODUCT)(text)
    match = _DEAD(text) or other
    return match and f"says {quote(match[0])}. If that does not apply, remove those words."


def _under_captions(
    notes: list[Note], rows: np.ndarray, judge: Callable[[str], str | None]
) -> dict[int, str]:
    """A caption holds until the next one that follows a row of data."""
    reasons: dict[int, str] = {}
    numbers = rows.tolist()
    for note in notes:
        if (reason := judge(note.text)) and not _EXCLUDING(note.text):
            reasons[bisect(numbers, note.row)] = f"It comes under {cited(note)}, which {reason}"
    starts = sorted({bisect(numbers, note.row) for note in notes} | {len(numbers)})
    return {
        place: reasons[start]
        for start, end in pairwise(starts)
        if start in reasons
        for place in range(start, end)
    }
