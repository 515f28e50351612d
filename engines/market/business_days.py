"""QuantLib's holidays as a table, so that many dates can be moved at once.

Days are serial numbers. A calendar is a code with one bit for each calendar that it joins.
"""

from collections.abc import Iterable
from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np
import QuantLib as ql
from numpy.typing import NDArray

from engines.market.calendars import ADJUSTMENTS, CALENDARS
from engines.numerics import Indices, Mask, inlined, kernel

# QuantLib's dates end with 2199. The table runs a year further, with no holidays but weekends.
DAYS = 110_000
_FIRST_YEAR, _LAST_YEAR = 1901, 2199
# Serial day 0 is this NumPy day, and a Saturday.
_DAY_ZERO = np.datetime64("1899-12-30")

MODIFIED_FOLLOWING, FOLLOWING, MODIFIED_PRECEDING, PRECEDING, UNADJUSTED = range(5)
ADJUSTMENT_CODES = {name: code for code, name in enumerate(ADJUSTMENTS)}
_BITS = {name: 1 << place for place, name in enumerate(CALENDARS)}


class Months(NamedTuple):
    """Months are counted from December 1899.

    Attributes:
        of_day: Each day's month.
        starts: Each month's first day.
    """

    of_day: NDArray[np.int16]
    starts: Indices


class Days(NamedTuple):
    """`closed` has, for each day, the bits of the calendars in which it is no business day."""

    closed: NDArray[np.int32]
    months: Months


def month_starts() -> Indices:
    firsts = (np.datetime64("1899-12") + np.arange(DAYS // 28)).astype("datetime64[D]")
    return np.asarray((firsts - _DAY_ZERO).astype(np.intp))


@cache
def months() -> Months:
    starts = month_starts()
    return Months((starts.searchsorted(np.arange(DAYS), side="right") - 1).astype(np.int16), starts)


@lru_cache(maxsize=1024)
def calendar_code(name: str) -> int:
    """For a calendar, or several joined by "+"."""
    return sum({_BITS[part] for part in name.split("+")})


def days_of(codes: Iterable[int]) -> Days:
    """A table that holds all of these calendars."""
    joined = 0
    for code in codes:
        joined |= code
    return _table(joined)


def advanced(
    days: Days, dates: Indices, calendars: Indices | int, counts: Indices | int
) -> Indices:
    """Each date moved by a count of business days. A count of 0 gives the following one."""
    return _advance_all(days, *_columns(dates, calendars, counts))


def adjusted(days: Days, dates: Indices, calendars: Indices | int, rules: Indices | int) -> Indices:
    """Each date moved off a holiday, by one of `ADJUSTMENT_CODES`."""
    return _adjust_all(days, *_columns(dates, calendars, rules))


def business_days(days: Days, calendar: int, first: int, last: int) -> Indices:
    """Those from `first` to `last`, both included."""
    return first + np.flatnonzero(days.closed[first : last + 1] & calendar == 0)


def _columns(dates: Indices, *others: Indices | int) -> list[Indices]:
    return [np.full(len(dates), column, np.intp) for column in (dates, *others)]


@lru_cache(maxsize=16)
def _table(joined: int) -> Days:
    closed = np.zeros(DAYS, np.int32)
    for name, bit in _BITS.items():
        if joined & bit:
            closed[_closed(name)] |= bit
    return Days(closed, months())


@cache
def _closed(name: str) -> Mask:
    calendar = CALENDARS[name]
    week = [calendar.isWeekend(day) for day in (ql.Saturday, *range(ql.Sunday, ql.Saturday))]
    closed = np.tile(week, DAYS // 7 + 1)[:DAYS]
    holidays = calendar.holidayList(ql.Date(2, 1, _FIRST_YEAR), ql.Date(30, 12, _LAST_YEAR))
    closed[[day.serialNumber() for day in holidays]] = True
    return closed


@kernel
def adjust(days: Days, day: int, calendar: int, rule: int) -> int:
    """One date moved off a holiday, for use inside kernels."""
    if rule == UNADJUSTED or not days.closed[day] & calendar:
        return day
    step = 1 if rule in (MODIFIED_FOLLOWING, FOLLOWING) else -1
    moved = _next_open(days, day, calendar, step)
    modified = rule in (MODIFIED_FOLLOWING, MODIFIED_PRECEDING)
    if modified and days.months.of_day[moved] != days.months.of_day[day]:
        return _next_open(days, day, calendar, -step)
    return moved


@inlined
def ends_month(days: Days, day: int, calendar: int) -> bool:
    """Whether no business day follows `day` in its month, for use inside kernels."""
    return bool(days.months.of_day[_next_open(days, day, calendar, 1)] != days.months.of_day[day])


@inlined
def _next_open(days: Days, day: int, calendar: int, step: int) -> int:
    moved = day + step
    while days.closed[moved] & calendar:
        moved += step
    return moved


@kernel
def _adjust_all(days: Days, dates: Indices, calendars: Indices, rules: Indices) -> Indices:
    for k in range(len(dates)):
        dates[k] = adjust(days, dates[k], calendars[k], rules[k])
    return dates


@kernel
def _advance_all(days: Days, dates: Indices, calendars: Indices, counts: Indices) -> Indices:
    for k in range(len(dates)):
        if counts[k] == 0:
            dates[k] = adjust(days, dates[k], calendars[k], FOLLOWING)
        for _ in range(abs(counts[k])):
            dates[k] = _next_open(days, dates[k], calendars[k], 1 if counts[k] > 0 else -1)
    return dates
