"""What swaps and legs share: their dates, their conventions and their floating rate."""

import re
from collections.abc import Callable
from typing import Any, NamedTuple

from app.checks.codes import Code
from app.imports.indices import RateIndex, index_named
from app.imports.tables import numbers
from app.imports.trades.tables.cells import spellings
from app.imports.trades.tables.cells.rows import Row
from app.imports.trades.tables.cells.spellings import CellError
from engines.portfolio.trades import OVERNIGHT_CONVENTIONS

Terms = dict[str, Any]

_CONVENTIONS: dict[str, Callable[[str], object]] = {
    "calendar": spellings.calendar,
    "payment_lag_days": spellings.days,
    "business_day_convention": spellings.adjustment,
    "date_generation": str.upper,
    "end_of_month": spellings.flag,
}
_OF_A_FIXING: dict[str, Callable[[str], object]] = {
    "projection": str,
    "fixing": spellings.fixing,
    "fixing_days": spellings.days,
    "fixing_calendar": spellings.calendar,
    "fixing_day_count": spellings.day_count,
}
_PLUS_SPREAD = re.compile(r"(.+?) ?([-+]) ?(\d+(?:\.\d+)?) ?(%|bps?)", re.IGNORECASE).fullmatch


class Floating(NamedTuple):
    """An index, and any spread that was written after it."""

    rate: RateIndex
    spread: float | None


def schedule(row: Row) -> Terms:
    """The dates and the conventions that a trade's legs share."""
    start, ending = row.time(row.need("start")), row.need("end", "tenor")
    terms: Terms = {"start": start, "end": row.time(ending)}
    if ending == "end" and _is_ahead(start) and _is_ahead(terms["end"]):
        _check_counts_from_start(row)
    # Beside an end, a tenor may be the time that is left.
    row.drop("tenor", "settlement", "date")
    for name in ("first_regular_date", "last_regular_date"):
        if name in row.cells:
            terms[name] = row.time(name)
    return terms | stated(row, _CONVENTIONS)


def _is_ahead(time: str | float) -> bool:
    """Whether it is a tenor of more than a few days."""
    return isinstance(time, str) and time[-1] in "WMY"


def _check_counts_from_start(row: Row) -> None:
    """An end that is a tenor does so in a request, and so under a request's own heading."""
    if row.table.fields.used["end"].column.heading.lower() != "end":
        raise row.fault("end", "may count from the start or from today. Head the column Tenor.")


def stated(row: Row, readers: dict[str, Callable[[str], object]]) -> Terms:
    if row.cells.keys().isdisjoint(readers):
        return {}
    return {name: row.take(name, read) for name, read in readers.items() if name in row.cells}


def fixing_terms(row: Row) -> Terms:
    return stated(row, _OF_A_FIXING)


def implied_currency(text: str | None) -> str | None:
    """That of an index, if its name settles one."""
    index = index_named(text) if text else None
    return index.currency if index else None


def floating(row: Row, name: str, currency: str, frequency: str | None) -> Floating:
    """The index in a cell. A term rate's tenor may come from its own column, or `frequency`."""
    try:
        index, spread = _index_in(row.cells.pop(name), currency)
    except CellError as error:
        raise row.fault(name, str(error)) from None
    if index.is_overnight:
        row.drop("index_tenor")
        return Floating(index, spread)
    tenor = row.take("index_tenor", spellings.frequency) if "index_tenor" in row.cells else None
    tenors = {index.with_tenor(each).tenor for each in (index.tenor, tenor, frequency) if each}
    if not tenors:
        raise row.fault(name, "has no tenor. Write it as in EURIBOR 6M.")
    if len(tenors) > 1:
        raise row.fault(name, "is paid at a frequency that is not its tenor, which is not valued.")
    return Floating(index.with_tenor(str(tenors.pop())), spread)


def index_terms(row: Row, index: RateIndex, day_count: str | None) -> Terms:
    """The fields that make a leg float on this index. `day_count` is the leg's, if it is stated."""
    terms: Terms = {"projection": index.projection} if index.projection else {}
    if not index.is_overnight:
        terms |= {"fixing": "advance", "fixing_days": index.fixing_days}
    usual = OVERNIGHT_CONVENTIONS.get(index.currency)
    if usual and index.calendar and index.calendar != usual.calendar:
        terms["fixing_calendar"] = index.calendar
    if day_count not in (None, index.day_count):
        terms["fixing_day_count"] = index.day_count
    if index.was_overnight_rate:
        message = f"{index.family} is not today's overnight rate, so it needs a curve of that name."
        row.table.context.assume(Code.PROJECTION_ASSUMED, message)
    return terms


def own_conventions(index: RateIndex, day_count: str) -> Terms:
    """What a request would not default to. `day_count` is that field's name."""
    usual = OVERNIGHT_CONVENTIONS.get(index.currency)
    terms: Terms = {} if usual or not index.calendar else {"calendar": index.calendar}
    if not usual or usual.float_day_count != index.day_count:
        terms[day_count] = index.day_count
    return terms


def spread_of(row: Row, name: str, currency: str, written: float | None) -> float | None:
    """From its column, or as `written` after the index."""
    if name not in row.cells:
        return written
    spread = row.rate(name, currency)
    if written is not None and spread != written:
        raise row.fault(name, "is not the spread that is written after the index.")
    return spread


def _index_in(text: str, currency: str) -> Floating:
    spread = None
    if match := _PLUS_SPREAD(text):
        size = float(match[2] + match[3])
        text, spread = match[1], numbers.as_decimal(size, "percent" if match[4] == "%" else "bp")
    index = index_named(text, currency)
    if index is None:
        raise CellError(
            "is not an index that is known here. Write one such as SOFR or EURIBOR 6M, or set "
            "mapping to make the column projection if it names your own curves."
        )
    if index.currency != currency:
        raise CellError(f"is a rate of {index.currency}, but the notional is in {currency}.")
    if index.family.startswith("TERM") and not re.search("term|tsfr", text, re.IGNORECASE):
        name = index.family.removeprefix("TERM")
        raise CellError(f"may be compounded or a term rate. Write {name}, or Term {name} 3M.")
    return Floating(index, spread)
