"""ORE's market data file: on each line a date, a quote's key and its value."""

import re
from collections.abc import Iterable, Iterator
from datetime import date
from typing import NamedTuple

from app.checks.codes import Code
from app.imports.files.reading import ignored
from app.imports.findings import Findings
from app.imports.quotes.ore_keys import instrument
from app.imports.quotes.quoted import (
    RATES,
    Kind,
    Omissions,
    Place,
    Quoted,
    UnusableError,
    chosen_date,
    future_key,
)
from app.imports.tables import dates, numbers
from app.problems import quote
from app.runtime.cancellation import checkpoint
from app.schemas.imports.quotes import QuotesOptions

_SEPARATORS = ",;|\t\r\n\ufeff\x1a\"' \xa0"
_KEY = re.compile(r"(?<![\w/])[A-Za-z_]{2,30}/[A-Za-z_]{3,30}/[^\s,;|\"]+")
_SIGNATURE = re.compile(r"[A-Z]/(RATE\w{0,9}|PRICE|RATIO|[A-Z]{5,6}_SPREAD)/[A-Z\d]")
_LONGEST_LINE = 1_000
# ORE puts a two-digit year in the hundred from here.
_FIRST_YEAR = 1981
_ORES_DAY_FIRST = re.compile(r"\d\d[-/.:]\d\d[-/.:]")
_UNITS = {**dict.fromkeys((*RATES, Kind.BASIS), "decimal"), Kind.POINTS: "pips"}
_UNUSED_OPTIONS = ("unit", "basis_unit", "mapping")


class _Line(NamedTuple):
    place: Place
    day: str
    key: str
    value: str


def is_ore(first_lines: Iterable[str]) -> bool:
    return any(_SIGNATURE.search(line[:_LONGEST_LINE]) for line in first_lines)


def read_ore(
    lines: Iterable[tuple[int, str]],
    options: QuotesOptions,
    omissions: Omissions,
    findings: Findings,
    days_offset: int = 0,
) -> tuple[date, list[Quoted]]:
    """The valuation date and its quotes, from each line's number and text."""
    found = list(_split(lines, omissions))
    firsts = {line.day: line.place for line in reversed(found)}
    undated = not any(firsts)
    days = {} if undated else {t: _day(t, p, options, days_offset) for t, p in firsts.items()}
    today, quotes = chosen_date(days.values(), options), []
    for line in found:
        try:
            if days.get(line.day, today) != today:
                raise UnusableError("another date's quotes", matters=False)
            quotes.append(_quoted(line, options))
        except UnusableError as reason:
            omissions.add(line.place, str(reason), reason.matters)
    findings.notices += [
        ignored(name, "ORE's file has its own form")
        for name in _UNUSED_OPTIONS
        if getattr(options, name)
    ]
    futures = options.futures_month is None and any(q.kind is Kind.FUTURES for q in quotes)
    months = (
        " Futures are taken to start in their month: set futures_month to end if they end in it."
    )
    findings.notices.append(
        Code.CONVENTION_ASSUMED.notice(
            "ORE keeps its conventions in other files, so lags, calendars, day counts and "
            "interpolation are the defaults of /v1/markets. Add any that differ to quotes."
            + months
            * futures
        )
    )
    return today, quotes


def _split(lines: Iterable[tuple[int, str]], omissions: Omissions) -> Iterator[_Line]:
    begun = False
    for number, line in lines:
        checkpoint()
        place, text = Place(number), line.strip(_SEPARATORS)
        if text.startswith("#"):
            omissions.add(place, "a comment", matters=False)
        elif len(text) > _LONGEST_LINE:
            raise place.error("The line is too long for a date, a key and a value.")
        elif key := _KEY.search(text):
            begun, day, value = True, text[: key.start()], text[key.end() :]
            yield _Line(place, day.strip(_SEPARATORS), key[0], value)
        elif text:
            omissions.add(place, "no quote's key" if begun else "a heading", matters=begun)


def _day(text: str, place: Place, options: QuotesOptions, days_offset: int) -> date:
    """ORE reads 02/10/2025 with the day first. It does not write 2/10/2025."""
    order = options.date_order or "dmy"
    day = dates.day(text, order, _FIRST_YEAR, days_offset)
    if day is None:
        raise place.error(f"{quote(text)} is not a date. Write year-month-day, or set date_order.")
    other = dates.day(text, "mdy", _FIRST_YEAR, days_offset) or day
    if other != day and not (options.date_order or _ORES_DAY_FIRST.match(text)):
        message = f"{quote(text)} is {day} or {other}. Set date_order to dmy or mdy."
        raise place.error(message, "date_order")
    return day


def _quoted(line: _Line, options: QuotesOptions) -> Quoted:
    kind, name, maturity, index, conventions = instrument(line.key)
    if kind is Kind.FUTURES:
        maturity = future_key(date.fromisoformat(f"{maturity}-01"), options)
    unit = _UNITS.get(kind, "price")
    value = _value(line, options, unit == "decimal")
    return Quoted(kind, name, maturity, value, unit, line.place, index, conventions)


def _value(line: _Line, options: QuotesOptions, is_rate: bool) -> float:
    """A comma is a decimal mark if the value is quoted, or if something else ends the key."""
    text = line.value.strip(_SEPARATORS.replace("'", ""))
    split_by_commas = line.value.lstrip('" ').startswith(",") and ',"' not in line.value
    comma = "," in text and "." not in text and options.decimal != "point" and not split_by_commas
    found = numbers.number(text, "," if comma or options.decimal == "comma" else ".")
    if found is None or re.search(r"\d \d" + r"|," * split_by_commas, text):
        raise line.place.error(f"{quote(text)} is not one number. Mend it, or remove the line.")
    value, unit = found
    if unit and not is_rate:
        raise line.place.error(f"{quote(line.key)} is no rate. Write its value with no unit.")
    return numbers.as_decimal(value, unit or "decimal")
