"""The dates of a swap or a leg, from the way that a request writes them."""

from datetime import date
from functools import lru_cache
from operator import itemgetter
from typing import Annotated, NamedTuple

from pydantic import Field

from app.problems import InputError, quote
from app.schemas.conventions import Adjustment, Calendar, Generation
from app.schemas.fields import Flag, Schema, Time, Whole
from app.schemas.times import FIRST_YEAR, HORIZON, parse_date
from engines.market import calendars
from engines.market.business_days import month_starts
from engines.market.dates import (
    DAYS_A_YEAR,
    MONTH_END,
    Tenor,
    nearest_date,
    third_wednesday,
)
from engines.portfolio.legs import NO_STUBS, Stubs

IMM = "THIRD_WEDNESDAY"
_EARLIEST = calendars.serial(date(FIRST_YEAR, 1, 1))
_MONTH_STARTS: list[int] = month_starts().tolist()
_LAST_MONTH = len(_MONTH_STARTS) - 2


class _Day(NamedTuple):
    """An unadjusted date, and the day of the month that tenors from it lead to.

    The two differ where a tenor has ended in a month too short for the day that it counted from.

    Attributes:
        month: As `business_days.Months` counts them.
    """

    serial: int
    month: int
    roll_day: int
    from_months: bool = False

    @classmethod
    def on(cls, day: date) -> "_Day":
        return cls(calendars.serial(day), 12 * (day.year - 1900) + day.month, day.day)

    @property
    def date(self) -> date:
        return calendars.from_serial(self.serial)

    def on_imm_date(self) -> "_Day":
        return self._replace(serial=calendars.serial(third_wednesday(self.date)))


# The unadjusted start and end as serial numbers, any stubs, and whether rolls keep to month ends.
Dates = tuple[int, int, Stubs, bool]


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
        start_time, end_time, generation, stated, first_time, last_time = _TIMES(self.__dict__)
        imm, has_stubs = generation == IMM, first_time is not None or last_time is not None
        start, end_of_month = _start(start_time, stated, imm, calendar, today)
        plain = generation in (None, "BACKWARD") and not (has_stubs or end_of_month)
        if plain and (day := _plain_end(start, end_time, today)):
            return start.serial, day, NO_STUBS, False
        end = _day(end_time, start, today, "end")
        if imm and end.from_months and start.date == third_wednesday(start.date):
            end = end.on_imm_date()
        if end.serial <= start.serial:
            raise _out_of_order(start, end)
        first, last = self._regular_dates(start, end, today) if has_stubs else (None, None)
        seed = (first or start) if generation == "FORWARD" else (last or end)
        roll_day = 0 if imm else _hidden_roll_day(seed, end_of_month, calendar)
        stubs = NO_STUBS
        if first or last or roll_day:
            stubs = Stubs(first.serial if first else 0, last.serial if last else 0, roll_day)
        return start.serial, end.serial, stubs, end_of_month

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


# A model's attributes are slow to read one by one.
_TIMES = itemgetter(
    "start", "end", "date_generation", "end_of_month", "first_regular_date", "last_regular_date"
)


def dates_from(start: int, end: str, end_of_month: bool, calendar: str, today: date) -> Dates:
    """`DatedTerms.dates` with no stubs. `end_of_month` is for a start that is one."""
    first = _Day.on(calendars.from_serial(start))
    if end_of_month:
        first = first._replace(roll_day=MONTH_END)
    last = _day(end, first, today, "end")
    if last.serial <= start:
        raise _out_of_order(first, last)
    roll_day = _hidden_roll_day(last, end_of_month, calendar)
    return start, last.serial, Stubs(roll_day=roll_day) if roll_day else NO_STUBS, end_of_month


def _plain_end(start: _Day, time: float | str, today: date) -> int | None:
    """A shortcut for most of a book: a valid date, or months that lead to the start's roll day."""
    try:
        read, latest = _read(time, today)
    except ValueError:
        return None
    if type(read) is Tenor:
        months, days = read
        month = start.month + months
        if days or month > _LAST_MONTH:
            return None
        day = _MONTH_STARTS[month] + start.roll_day - 1
        return day if months and day <= latest and day < _MONTH_STARTS[month + 1] else None
    return read.serial if type(read) is _Day and start.serial < read.serial <= latest else None


def _out_of_order(start: _Day, end: _Day) -> InputError:
    return InputError("end", f"It ends on {end.date}, which is not after its start, {start.date}.")


@lru_cache(maxsize=2**14)
def _start(
    time: float | str, stated: bool | None, imm: bool, calendar: str, today: date
) -> tuple[_Day, bool]:
    """The start, and whether rolls keep to month ends, which `stated` may have settled."""
    if imm and stated:
        message = f"Rolls cannot keep both to month ends and to {IMM}. Leave one out."
        raise InputError("end_of_month", message)
    now = _Day.on(today)
    if stated and calendars.ends_month(calendar, now.serial):
        now = now._replace(roll_day=MONTH_END)
    start = _day(time, now, today, "start")
    end_of_month = stated
    if end_of_month is None:
        end_of_month = not imm and start.serial + 1 == _MONTH_STARTS[start.month + 1]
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
    return 0 if seed.serial == _MONTH_STARTS[seed.month] + seed.roll_day - 1 else seed.roll_day


def _day(time: float | str, origin: _Day, today: date, field: str) -> _Day:
    """A tenor counts from `origin`, and a number of years from today."""
    try:
        read, latest = _read(time, today)
    except ValueError as error:
        raise InputError(field, str(error)) from None
    if isinstance(read, Tenor) and read.months and not read.days:
        month = min(origin.month + read.months, _LAST_MONTH)
        day = min(_MONTH_STARTS[month] + origin.roll_day, _MONTH_STARTS[month + 1]) - 1
        read = _Day(day, month, origin.roll_day, True)
    elif isinstance(read, Tenor):
        read = _Day.on(read.after(origin.date))
    if read is None or not _EARLIEST <= read.serial <= latest:
        raise InputError(
            field,
            f"{quote(time)} is not a time from {FIRST_YEAR} to 100 years from today. Write a date "
            'such as "2030-06-17", a tenor such as "10Y", or years as a number.',
        )
    return read


@lru_cache(maxsize=2**16)
def _read(time: float | str, today: date) -> tuple[_Day | Tenor | None, int]:
    """What a time is, if anything, and the last day within the horizon."""
    if isinstance(time, str):
        read = date_or_tenor(time)
    else:
        read = nearest_date(today, time) if abs(time) < 2 * HORIZON else None
    latest = calendars.serial(today) + round(HORIZON * DAYS_A_YEAR)
    return _Day.on(read) if isinstance(read, date) else read, latest


@lru_cache(maxsize=256)
def date_or_tenor(text: str) -> date | Tenor | None:
    if day := parse_date(text):
        return day
    tenor = Tenor.parse(text.strip())
    return tenor if tenor and tenor.years < 2 * HORIZON else None


def forget() -> None:
    """Empty the caches of dates, so that a benchmark reads each as if for the first time."""
    for cached in (_start, _read, date_or_tenor, calendars.ends_month, calendars.quantlib_date):
        cached.cache_clear()
