"""Which rows say something that we cannot value."""

import re
from collections.abc import Callable
from functools import cache, partial

import numpy as np

from app.imports.files.sheet import shown
from app.imports.tables.column import Column, words
from app.imports.tables.numbers import is_missing
from app.imports.trades.tables.layout.captions import under
from app.imports.trades.tables.layout.fields import Fields, Headed
from app.imports.trades.tables.layout.header import Note
from app.imports.trades.tables.layout.headings import FEATURE, UNKNOWN
from app.imports.trades.tables.layout.neighbours import is_share
from app.imports.trades.tables.layout.titles import cited
from app.imports.trades.tables.products.kinds import (
    OPTION,
    OTHER_PRODUCT,
    finder,
    kind_of,
    names_one_leg,
)
from app.problems import quote

# A type of "swap" leaves these open, so a title that says one counts even so.
_VARIETY = finder(r"amorti\w+|accret\w+|callable|inflation|zero coupon|non deliverable")
_CASH_PRODUCT = re.compile(
    r"((fixed|floating) rate )?(bond|loan|deposit|repo|frn)s?", re.IGNORECASE
)
_DEAD = finder(
    r"cancell?ed|terminated|matured|expired|novated|unwound|void(ed)?|deleted|dead|inactive"
)
_EXCLUDING = finder(r"excl\w*|ex|without|except|no|not")
_TWO_LEGS = finder(r"xccy|x ccy|xcs|ccs|ccirs|cirs|cross ?(currency|ccy)|basis swaps?|float float")
_TERM_RATE = finder(r"\w*ibor|bbsw|bkbm|cdor|term sofr|e(1|3|6|12)m|fed ?funds|effr|eonia|sifma")
_ENDED = finder(r"unwind|compressed|closed out|torn up|^(cancel|delete|terminat(e|ion)|novation)$")
_FIXED_SIDE = re.compile(r"(?:we )?(?:(pay)|rec|rcv)\w* fix", re.IGNORECASE).match
_NO_PAYMENT = re.compile(
    r"(sub-?|grand )?total:?|n?pv|mtm|present value|accrued( interest)?|(\w+ )?balance", re.I
).fullmatch
_LEG = finder(r"fixed|float(ing)?|pay|rec(eive)?")
_NOT_AS_PAID = finder(r"(discounted|cumulative) (cash ?flows?|amounts?|payments?)")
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
_ZEROS = str.maketrans("123456789", "0" * 9)
_AS_PAYMENTS = "Send a table of its payments instead."


def obstacles(fields: Fields, notes: list[Note], rows: np.ndarray) -> dict[int, str]:
    """Why rows cannot be imported, by their places in `rows`, which holds their numbers."""
    found: dict[int, str] = {}
    order = ["status", "type", "description", UNKNOWN, FEATURE, "leg"]
    for each in sorted(fields.screened, key=lambda each: order.index(each.field)):
        judge = _of_payment if fields.are_payments else _of_trade
        _add(found, each.column, partial(judge, each))
    is_typed = any(each.field == "type" for each in fields.screened)
    if not (fields.are_payments or is_typed):
        of_shape = cache(_other_product)  # ids differ mostly in their digits
        for column in fields.columns(["id"]):
            _add(found, column, lambda text: of_shape(text.translate(_ZEROS)))
    for each in fields.used.values():
        if each.column.place == 0 and each.field == "id":
            _add_commented(found, each.column)
    captions = partial(_of_caption, None if fields.are_payments else is_typed)
    return under_captions(notes, rows, captions) | found


def hints(fields: Fields, notes: list[Note], rows: np.ndarray) -> dict[str, dict[int, str]]:
    """Where free text speaks of `two legs` or of a `term rate`, which a plain swap would miss, or
    calls the swap a `payer` or a `receiver`."""
    found: dict[str, dict[int, str]] = {"two legs": {}, "payer": {}, "receiver": {}}
    found["term rate"] = under_captions(notes, rows, _names_term_rate)
    if not any(each.field == "type" for each in fields.screened):
        found["two legs"] = under_captions(notes, rows, _names_two_legs)
    for each in fields.screened:
        if each.field in ("description", UNKNOWN):
            _add(found["two legs"], each.column, _names_two_legs)
            _add(found["term rate"], each.column, _names_term_rate)
            for side in ("payer", "receiver"):
                _add(found[side], each.column, partial(_names_side, side))
    return found


def _names_side(side: str, text: str) -> str | None:
    match = _FIXED_SIDE(text)
    says_so = match and bool(match[1]) == (side == "payer")
    return "is against the direction in another of its cells." if says_so else None


def _add_commented(found: dict[int, str], ids: Column) -> None:
    """Unless every id starts so."""
    if 0 < sum(text.startswith("#") for text in ids.texts) < sum(map(bool, ids.texts)):
        reason = "may be commented out. Remove the row, or its #."
        _add(found, ids, lambda text: reason if text.startswith("#") else None)


def _names_two_legs(text: str) -> str | None:
    mend = "State it in pay-leg and receive-leg columns."
    return _TWO_LEGS(text) and f"names a cross-currency or basis swap. {mend}"


def _names_term_rate(text: str) -> str | None:
    return _TERM_RATE(text) and "names a term rate or another index. Give it as the Index."


def _add(found: dict[int, str], column: Column, judge: Callable[[str], str | None]) -> None:
    reasons = [None if is_missing(text) else judge(text) for text in column.texts]
    for place in np.flatnonzero(np.array([*map(bool, reasons)])[column.codes]).tolist():
        code = column.codes[place]
        cell = f"Row {column.rows[place]}, {column.label}: {quote(shown(column.texts[code]))}"
        found.setdefault(place, f"{cell} {reasons[code]}")


def _of_trade(each: Headed, text: str) -> str | None:
    if each.field == "status":
        return _of_status(text, _LIVE)
    if each.field == "leg" or (each.field == "type" and names_one_leg(text)):
        return "makes the row one leg. Give a trade one row, with pay-leg and receive-leg columns."
    if each.field == "type":
        unknown = kind_of(text) is None
        return f"is not a product that is valued here. {_AS_PAYMENTS}" if unknown else None
    if each.field == FEATURE:
        changes = "changes the economics, in a way that is not read."
        return None if _is_plain(each.column.heading, text) else f"{changes} {_AS_PAYMENTS}"
    return _of_free_text(text, _DEAD) or _of_free_text(text, _ENDED) or _other_product(text)


def _of_payment(each: Headed, text: str) -> str | None:
    if each.field == "status":
        return _of_status(text, _LIVE_PAYMENT)
    if each.field == FEATURE:
        if _is_plain(each.column.heading, text):
            return None
        return "may change what is paid. Set mapping to ignore the column if it does not."
    if OPTION(text) and "premium" not in text.lower():
        return (
            "has an option, so these may be the payments of its underlying. Set mapping to ignore "
            "the column if they are its own expected payments."
        )
    is_net = text.lower() == "net" and any(map(_LEG, each.column.texts[:1000]))
    if is_net or (each.field != UNKNOWN and _NO_PAYMENT(text)):
        return "may be a sum or a value, and no payment. Remove the row, or ignore the column."
    return _of_free_text(text, _DEAD)


def _of_status(text: str, live: str) -> str | None:
    is_live = set(words(text)) <= set(live.split())
    return None if is_live else "is not the status of a live trade."


def _of_free_text(text: str, dead: Callable[[str], re.Match[str] | None]) -> str | None:
    return dead(text) and "says that it is no longer live."


def _other_product(text: str) -> str | None:
    match = OTHER_PRODUCT(text) or _CASH_PRODUCT.fullmatch(text)
    return match and f"says {quote(match[0])}, which is not valued here. {_AS_PAYMENTS}"


def _is_plain(heading: str, text: str) -> bool:
    """Whether a feature's cell says that there is none. A floor at zero is still a floor."""
    if "".join(words(text)) in _PLAIN.split():
        return True
    if is_share(heading) and re.fullmatch(r"100([.,]0*)?", text):
        return True
    if re.search("gearing|leverage|multiplier", heading, re.IGNORECASE) or is_share(heading):
        return re.fullmatch(r"1([.,]0*)?x?|100([.,]0*)? ?%", shown(text)) is not None
    is_zero = re.fullmatch(r"0+([.,]0*)? ?(%|bps?|d)?", shown(text), re.IGNORECASE) is not None
    return is_zero and "floor" not in heading.lower()


def _of_caption(is_typed: bool | None, text: str) -> str | None:
    """`is_typed` is None for payments, which may be those of any product."""
    other = _NOT_AS_PAID if is_typed is None else _VARIETY if is_typed else OTHER_PRODUCT
    match = _DEAD(text) or other(text)
    return match and f"says {quote(match[0])}. If that does not apply, remove those words."


def under_captions(
    notes: list[Note], rows: np.ndarray, judge: Callable[[str], str | None]
) -> dict[int, str]:
    """The judge's reasons against captions, for the rows under them."""

    def read(note: Note) -> str | None:
        reason = None if _EXCLUDING(note.text) else judge(note.text)
        return reason and f"It comes under {cited(note)}, which {reason}"

    return under(notes, rows, read)
