"""The dates of a swap or a leg, from the way that a request writes them."""

from datetime import date
from functools import lru_cache
from typing import Annotated, NamedTuple

from pydantic import Field

from app.problems import InputError, quote
from app.schemas.conventions import Adjustment, Calendar, Generation
from app.schemas.fields import Flag, Schema, Time, Whole
from app.schemas.times import FIRST_YEAR, HORIZON, parse_date
from engines.market import calendars
from engines.market.dates import (
    MONTH_END,
    Tenor,
    month_end,
    nearest_date,
    third_wednesday,
    years_between,
)
from engines.portfolio.legs import NO_STUBS, Stubs

IMM = "THIRD_WEDNESDAY"


class _Day(NamedTuple):
    """An unadjusted date, and the day of the month that tenors from it lead to.

    The two differ where a tenor has ended in a month too short for the day that it counted from.
    """

    date: date
    serial: int
    roll_day: int
    from_months: bool = False

    def on_imm_date(self) -> "_Day":
        day = third_wednesday(self.date)
        return self._replace(date=day, serial=calendars.serial(day))


class Dates(NamedTuple):
    """Unadjusted serial numbers, and whether rolls keep to month ends."""

    start: int
    end: int
    stubs: Stubs
    end_of_month: bool


class DatedTerms(Schema):
    """The fields that decide a schedule, besides its frequency."""

    start: Time
    """The unadjusted start, which may be past: an ISO date, or a tenor or years from today."""
    end: Time
    """The unadjusted end: an ISO date, a tenor from `start`, or years from today."""
    calendar: Calendar | None = None
    """Such as `TARGET`, `US_SOFR`, `WEEKENDS` or a currency's code; several are joined by `+`."""
    business_day_convention: Adjustment | None = None
    """How every date, the end included, moves off a holiday. Default: `MODIFIED_FOLLOWING`."""
    date_generation: Generation | None = None
    """`BACKWARD`, the default, leaves any stub at the start; `FORWARD` at the end.
    `THIRD_WEDNESDAY` is `FORWARD` with each roll on its month's IMM date."""
    end_of_month: Flag | None = None
    """Whether tenors and rolls that count from a month's last business day, or later, keep to month
    ends. Default: true if `start` is a month's last calendar day."""
    first_regular_date: Time | None = None
    """The end of a first stub, such as a long one: an ISO date, or a tenor from `start`."""
    last_regular_date: Time | None = None
    """The start of a last stub, such as a long one: an ISO date, or a tenor from `start`."""
    payment_lag_days: Annotated[Whole, Field(ge=0, le=30)] | None = None
    """Business days from a period's end to its payment."""

    def dates(self, today: date, calendar: str) -> Dates:
        """`calendar` is the one stated, or the default."""
        imm = self.date_generation == IMM
        start, end_of_month = _start(self.start, self.end_of_month, imm, calendar, today)
        end = _day(self.end, start, today, "end")
        if imm and end.from_months and start.date == third_wednesday(start.date):
            end = end.on_imm_date()
        _check_order(start, end)
        first, last = self._regular_dates(start, end, today)
        seed = (first or start) if self.date_generation == "FORWARD" else (last or end)
        roll_day = 0 if imm else _hidden_roll_day(seed, end_of_month, calendar)
        stubs = NO_STUBS
        if first or last or roll_day:
            stubs = Stubs(first.serial if first else 0, last.serial if last else 0, roll_day)
        return Dates(start.serial, end.serial, stubs, end_of_month)

    def _regular_dates(
        self, start: _Day, end: _Day, today: date
    ) -> tuple[_Day | None, _Day | None]:
        first = last = None
        if self.first_regular_date is not None:
            field = "first_regular_date"
            first = self._regular_date(self.first_regular_date, start, today, field)
            if not start.date < first.date <= end.date:
                raise InputError(
                    field, f"{first.date} must lie between {start.date} and {end.date}."
                )
        if self.last_regular_date is not None:
            field, earliest = "last_regular_date", (first or start).date
            last = self._regular_date(self.last_regular_date, start, today, field)
            if not earliest <= last.date <= end.date:
                raise InputError(field, f"{last.date} must lie between {earliest} and {end.date}.")
        return first, last

    def _regular_date(self, time: float | str, start: _Day, today: date, field: str) -> _Day:
        day = _day(time, start, today, field)
        if self.date_generation != IMM:
            return day
        wednesday = day.on_imm_date()
        if day.date != wednesday.date and not day.from_months:
            message = (
                f"{day.date} is not a roll date under {IMM}. That month's is {wednesday.date}."
            )
            raise InputError(field, message)
        return wednesday


def dates_from(start: int, end: str, month_ends: bool, calendar: str, today: date) -> Dates:
    """`DatedTerms.dates` with no stubs. Rolls keep to month ends if allowed and `start` is one."""
    end_of_month, day = (
        month_ends and calendars.ends_month(calendar, start),
        calendars.from_serial(start),
    )
    first = _Day(day, start, MONTH_END if end_of_month else day.day)
    last = _day(end, first, today, "end")
    _check_order(first, last)
    roll_day = _hidden_roll_day(last, end_of_month, calendar)
    return Dates(
        start, last.serial, Stubs(roll_day=roll_day) if roll_day else NO_STUBS, end_of_month
    )


def _check_order(start: _Day, end: _Day) -> None:
    if end.serial <= start.serial:
        message = f"It ends on {end.date}, which is not after its start, {start.date}."
        raise InputError("end", message)


@lru_cache(maxsize=2**14)
def _start(
    time: float | str, stated: bool | None, imm: bool, calendar: str, today: date
) -> tuple[_Day, bool]:
    """The start, and whether rolls keep to month ends, which `stated` may have settled."""
    if imm and stated:
        message = f"Rolls cannot keep both to month ends and to {IMM}. Leave one out."
        raise InputError("end_of_month", message)
    now = calendars.serial(today)
    roll_day = MONTH_END if stated and calendars.ends_month(calendar, now) else today.day
    start = _day(time, _Day(today, now, roll_day), today, "start")
    end_of_month = stated
    if end_of_month is None:
        end_of_month = not imm and start.date.day > 27 and start.date == month_end(start.date)
    if end_of_month and calendars.ends_month(calendar, start.serial):
        start = start._replace(roll_day=MONTH_END)
    return start, end_of_month


def _hidden_roll_day(seed: _Day, end_of_month: bool, calendar: str) -> int:
    """The roll day, if rolls counted from `seed` as a plain date would miss it, and otherwise 0.

    Either the month is too short for it, or it falls on the month's end by chance.
    """
    if not seed.from_months:
        return 0
    if end_of_month and calendars.ends_month(calendar, seed.serial):
        return 0 if seed.roll_day == MONTH_END else seed.roll_day
    return 0 if seed.roll_day == seed.date.day else seed.roll_day


def _day(time: float | str, origin: _Day, today: date, field: str) -> _Day:
    """A tenor counts from `origin`, and a number of years from today."""
    try:
        day = _date_or_tenor(time) if isinstance(time, str) else None
    except ValueError as error:
        raise InputError(field, str(error)) from None
    in_months = False
    if isinstance(day, Tenor):
        in_months = not day.days and day.months > 0
        day = day.after(origin.date, origin.roll_day if in_months else None)
    elif not isinstance(time, str) and abs(time) < 2 * HORIZON:
        day = nearest_date(today, time)
    if day is None or day.year < FIRST_YEAR or years_between(today, day) > HORIZON:
        raise InputError(
            field,
            f"{quote(time)} is not a time from {FIRST_YEAR} to 100 years from today. Write a date "
            'such as "2030-06-17", a tenor such as "10Y", or years as a number.',
        )
    return _Day(day, calendars.serial(day), origin.roll_day if in_months else day.day, in_months)


@lru_cache(maxsize=2**16)
def _date_or_tenor(text: str) -> date | Tenor | None:
    if day := parse_date(text):
        return day
    tenor = Tenor.parse(text.strip())
    return tenor if tenor and tenor.years < 2 * HORIZON else None
