"""Swaps."""

from datetime import date
from functools import lru_cache
from typing import Annotated, Literal, NamedTuple

from pydantic import Field

from app.problems import InputError, quote
from app.schemas.conventions import (
    Adjustment,
    Calendar,
    DayCount,
    Frequency,
    Generation,
    Side,
    conventions_for,
)
from app.schemas.fields import MAX_AMOUNT, Flag, Name, Number, Rate, Schema, Time, TradeId, Whole
from app.schemas.market import ResolvedMarket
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
from engines.portfolio.trades import Conventions, Swap

_IMM = "THIRD_WEDNESDAY"


class _Day(NamedTuple):
    """An unadjusted date, and the day of the month that tenors from it lead to.

    The two differ where a tenor has ended in a month too short for the day that it counted from.
    """

    date: date
    roll_day: int
    from_months: bool = False


class SwapTrade(Schema):
    """A fixed rate against a compounded floating rate. It needs `market.valuation_date`.

    Conventions left out are those of the overnight swap in the market's currency.
    """

    id: TradeId
    """Your name for the trade. No two in a request may be the same."""
    type: Literal["swap"]
    """The kind of trade."""
    side: Side
    """Whether we pay or receive the fixed rate."""
    notional: Annotated[Number, Field(gt=0, le=MAX_AMOUNT)]
    """In the market's currency. `side` gives the sign."""
    fixed_rate: Rate
    """As a decimal: 0.04 is 4%."""
    start: Time
    """The unadjusted start, which may be past: an ISO date, or a tenor or years from today."""
    end: Time
    """The unadjusted end: an ISO date, a tenor from `start`, or years from today."""
    projection: Name | None = None
    """The name of the curve that the floating rate is read from. Default: the base."""
    float_spread: Rate = 0.0
    """Added to the floating rate after compounding, as a decimal."""
    fixed_frequency: Frequency | None = None
    """The length of a fixed period, such as `1Y` or `6M`; `TERM` for one in all."""
    float_frequency: Frequency | None = None
    """The length of a floating period, such as `1Y` or `3M`; `TERM` for one in all."""
    fixed_day_count: DayCount | None = None
    """How the fixed rate accrues. `30/360` is the bond basis, and `ACT/ACT` is ISDA's."""
    float_day_count: DayCount | None = None
    """How the floating rate and its spread accrue."""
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
    payment_lag_days: Annotated[Whole, Field(ge=0, le=30)] | None = None
    """Business days from a period's end to its payment."""
    accrued_rate: Rate | None = None
    """For a running period: the overnight rate compounded from its start to today, as a decimal."""
    current_fixing: Rate | None = None
    """Or its rate for the whole period, if that was fixed in advance, as a decimal. It may be the
    first period's, up to five business days before that starts."""
    unpaid_rate: Rate | None = None
    """The rate of a period that has ended but is not yet paid, as a decimal."""
    last_regular_date: Time | None = None
    """The start of a last stub, such as a long one: an ISO date, or a tenor from `start`."""

    def resolve(self, market: ResolvedMarket) -> Swap:
        """Errors name fields from the trade down."""
        today = market.clock.today
        assert today is not None
        if self.accrued_rate is not None and self.current_fixing is not None:
            raise InputError("current_fixing", "Give accrued_rate or current_fixing, not both.")
        start, conventions = self._start_and_conventions(today, market.given.currency)
        imm = conventions.date_generation == _IMM
        end = _day(self.end, start, today, "end")
        if imm and end.from_months and start.date == third_wednesday(start.date):
            end = end._replace(date=third_wednesday(end.date))
        if end.date <= start.date:
            message = f"It ends on {end.date}, which is not after its start, {start.date}."
            raise InputError("end", message)
        first, last = self._regular_dates(start, end, today, imm)
        seed = (last or end) if conventions.date_generation == "BACKWARD" else (first or start)
        base = market.market.base
        return Swap(
            self.notional if self.side == "payer" else -self.notional, self.fixed_rate,
            calendars.serial(start.date), calendars.serial(end.date), conventions,
            base if self.projection is None else market.names.find(self.projection, "projection"),
            self.float_spread, calendars.serial(first.date) if first else None, self.accrued_rate,
            self.current_fixing, self.unpaid_rate, calendars.serial(last.date) if last else None,
            None if imm else _hidden_roll_day(seed, conventions),
        )  # fmt: skip

    def _start_and_conventions(self, today: date, currency: str) -> tuple[_Day, Conventions]:
        start = _day(self.start, _Day(today, today.day), today, "start")
        imm, end_of_month = self.date_generation == _IMM, self.end_of_month
        if end_of_month is None:
            end_of_month = not imm and start.date.day > 27 and start.date == month_end(start.date)
        conventions = conventions_for(
            currency, self.fixed_frequency, self.float_frequency, self.fixed_day_count,
            self.float_day_count, self.calendar, self.payment_lag_days,
            self.business_day_convention, self.date_generation, end_of_month,
        )  # fmt: skip
        if imm:
            _check_imm(conventions)
        if end_of_month:
            calendar = conventions.calendar
            if self.end_of_month and calendars.ends_month(calendar, calendars.serial(today)):
                start = _day(self.start, _Day(today, MONTH_END), today, "start")
            if calendars.ends_month(calendar, calendars.serial(start.date)):
                start = start._replace(roll_day=MONTH_END)
        return start, conventions

    def _regular_dates(
        self, start: _Day, end: _Day, today: date, imm: bool
    ) -> tuple[_Day | None, _Day | None]:
        first = last = None
        if self.first_regular_date is not None:
            field = "first_regular_date"
            first = _regular_date(self.first_regular_date, start, today, imm, field)
            if not start.date < first.date <= end.date:
                raise InputError(
                    field, f"{first.date} must lie between {start.date} and {end.date}."
                )
        if self.last_regular_date is not None:
            field, earliest = "last_regular_date", (first or start).date
            last = _regular_date(self.last_regular_date, start, today, imm, field)
            if not earliest <= last.date <= end.date:
                raise InputError(field, f"{last.date} must lie between {earliest} and {end.date}.")
        return first, last


def _check_imm(conventions: Conventions) -> None:
    if conventions.end_of_month:
        message = f"Rolls cannot keep both to month ends and to {_IMM}. Leave one out."
        raise InputError("end_of_month", message)
    for field in ("fixed_frequency", "float_frequency"):
        if (frequency := getattr(conventions, field)) and frequency.days:
            message = f'{_IMM} rolls once a month at most. Write months, such as "3M".'
            raise InputError(field, message)


def _regular_date(time: float | str, start: _Day, today: date, imm: bool, field: str) -> _Day:
    day = _day(time, start, today, field)
    if not imm:
        return day
    wednesday = third_wednesday(day.date)
    if day.date != wednesday and not day.from_months:
        message = f"{day.date} is not a roll date under {_IMM}. That month's is {wednesday}."
        raise InputError(field, message)
    return day._replace(date=wednesday)


def _hidden_roll_day(seed: _Day, conventions: Conventions) -> int | None:
    """The roll day, if rolls counted from `seed` as a plain date would miss it.

    Either the month is too short for it, or it falls on the month's end by chance.
    """
    if not seed.from_months:
        return None
    if conventions.end_of_month and calendars.ends_month(
        conventions.calendar, calendars.serial(seed.date)
    ):
        return None if seed.roll_day == MONTH_END else seed.roll_day
    return None if seed.roll_day == seed.date.day else seed.roll_day


@lru_cache(maxsize=2**16)
def _day(time: float | str, origin: _Day, today: date, field: str) -> _Day:
    """A tenor counts from `origin`, and a number of years from today."""
    try:
        day = parse_date(time) if isinstance(time, str) else None
    except ValueError as error:
        raise InputError(field, str(error)) from None
    tenor = Tenor.parse(time.strip()) if isinstance(time, str) else None
    in_months = bool(tenor and tenor.in_months)
    if tenor and tenor.years < 2 * HORIZON:
        day = tenor.after(origin.date, origin.roll_day if in_months else None)
    elif not isinstance(time, str) and abs(time) < 2 * HORIZON:
        day = nearest_date(today, time)
    if day is None or day.year < FIRST_YEAR or years_between(today, day) > HORIZON:
        raise InputError(
            field,
            f"{quote(time)} is not a time from {FIRST_YEAR} to 100 years from today. Write a date "
            'such as "2030-06-17", a tenor such as "10Y", or years as a number.',
        )
    return _Day(day, origin.roll_day if in_months else day.day, in_months)
