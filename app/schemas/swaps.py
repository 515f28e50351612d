"""Swaps."""

from datetime import date
from functools import lru_cache
from typing import Annotated, Literal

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
from engines.market.dates import Tenor, month_end, nearest_date, years_between
from engines.portfolio.trades import Conventions, Swap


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
    """`BACKWARD`, the default, leaves any stub at the start; `FORWARD` at the end."""
    end_of_month: Flag | None = None
    """Whether rolls keep to month ends. Default: true if `start` is a month's last day."""
    first_regular_date: Time | None = None
    """The end of a first stub, such as a long one: an ISO date, or a tenor from `start`."""
    payment_lag_days: Annotated[Whole, Field(ge=0, le=30)] | None = None
    """Business days from a period's end to its payment."""
    accrued_rate: Rate | None = None
    """For a running period: the overnight rate compounded from its start to today, as a decimal."""
    current_fixing: Rate | None = None
    """Or its rate for the whole period, if that was fixed in advance, as a decimal."""
    unpaid_rate: Rate | None = None
    """The rate of a period that has ended but is not yet paid, as a decimal."""

    def resolve(self, market: ResolvedMarket) -> Swap:
        """Errors name fields from the trade down."""
        today = market.clock.today
        assert today is not None
        if self.accrued_rate is not None and self.current_fixing is not None:
            raise InputError("current_fixing", "Give accrued_rate or current_fixing, not both.")
        start = _day(self.start, today, today, False, "start")
        conventions = self._conventions(market.given.currency, start == month_end(start))
        end = _day(self.end, start, today, conventions.end_of_month, "end")
        if end <= start:
            raise InputError("end", f"It ends on {end}, which is not after its start, {start}.")
        stub = None
        if self.first_regular_date is not None:
            stub = _day(
                self.first_regular_date,
                start,
                today,
                conventions.end_of_month,
                "first_regular_date",
            )
            if not start < stub <= end:
                raise InputError(
                    "first_regular_date", f"{stub} must lie between {start} and {end}."
                )
        base = market.market.base
        return Swap(
            self.notional if self.side == "payer" else -self.notional, self.fixed_rate,
            calendars.serial(start), calendars.serial(end), conventions,
            base if self.projection is None else market.names.find(self.projection, "projection"),
            self.float_spread, calendars.serial(stub) if stub else None, self.accrued_rate,
            self.current_fixing, self.unpaid_rate,
        )  # fmt: skip

    def _conventions(self, currency: str, starts_at_month_end: bool) -> Conventions:
        return conventions_for(
            currency, self.fixed_frequency, self.float_frequency, self.fixed_day_count,
            self.float_day_count, self.calendar, self.payment_lag_days,
            self.business_day_convention, self.date_generation,
            starts_at_month_end if self.end_of_month is None else self.end_of_month,
        )  # fmt: skip


@lru_cache(maxsize=2**16)
def _day(time: float | str, origin: date, today: date, end_of_month: bool, field: str) -> date:
    """A tenor counts from `origin`, and a number of years from today."""
    try:
        day = parse_date(time) if isinstance(time, str) else None
    except ValueError as error:
        raise InputError(field, str(error)) from None
    tenor = Tenor.parse(time.strip()) if isinstance(time, str) else None
    if tenor and tenor.years < 2 * HORIZON:
        day = tenor.after(origin)
        if end_of_month and not tenor.days and origin == month_end(origin):
            day = month_end(day)
    elif not isinstance(time, str) and abs(time) < 2 * HORIZON:
        day = nearest_date(today, time)
    if day is None or day.year < FIRST_YEAR or years_between(today, day) > HORIZON:
        raise InputError(
            field,
            f"{quote(time)} is not a time from {FIRST_YEAR} to 100 years from today. Write a date "
            'such as "2030-06-17", a tenor such as "10Y", or years as a number.',
        )
    return day
