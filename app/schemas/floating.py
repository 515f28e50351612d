"""What swaps and legs say of their floating rate and of their notional."""

from functools import lru_cache
from typing import Annotated, Literal

from pydantic import BeforeValidator, Discriminator, Field, Tag

from app.problems import InputError
from app.schemas.conventions import Calendar, DayCount
from app.schemas.fields import MAX_AMOUNT, Name, Number, Rate, Schema, Whole, lowered
from engines.portfolio.legs import Fixing
from engines.portfolio.trades import OVERNIGHT_CONVENTIONS, overnight_fixing

# A hundred years of weekly periods.
MAX_NOTIONALS = 5300
# Term rates in these currencies are fixed on their period's first day, and others two days before.
_FIXED_ON_THE_DAY = ("GBP", "CAD", "AUD", "NZD", "HKD", "ZAR")

Size = Annotated[Number, Field(gt=0, le=MAX_AMOUNT)]
_Sizes = Annotated[
    list[Annotated[Number, Field(ge=0, le=MAX_AMOUNT)]],
    Field(min_length=1, max_length=MAX_NOTIONALS, fail_fast=True),
]
Notional = Annotated[
    Annotated[Size, Tag("<number>")] | Annotated[_Sizes, Tag("<list>")],
    Discriminator(lambda value: "<list>" if isinstance(value, list) else "<number>"),
]
FixingTime = Annotated[Literal["arrears", "advance"], BeforeValidator(lowered)]


def size_and_steps(notional: float | list[float]) -> tuple[float, tuple[float, ...] | None]:
    """A notional as one size, which multiplies any amounts by period."""
    return (1.0, tuple(notional)) if isinstance(notional, list) else (notional, None)


class FloatingTerms(Schema):
    """The fields of a floating rate."""

    projection: Name | None = None
    """The name of the curve that the floating rate is read from: one of the market's `curves`, or
    of another currency's `projections`. Default: the currency's overnight curve; for a swap that
    gives no `currency`, the base."""
    fixing: FixingTime | None = None
    """`arrears`, the default, compounds a daily rate over each period. `advance` is a term rate,
    fixed before each period for the whole of it."""
    fixing_days: Annotated[Whole, Field(ge=0, le=30)] | None = None
    """For a term rate: business days from its fixing to its period's start. Default: 2, or 0 in
    GBP, CAD, AUD, NZD, HKD and ZAR."""
    fixing_calendar: Calendar | None = None
    """The days on which the rate is published. Default: the currency's own calendar."""
    fixing_day_count: DayCount | None = None
    """The day count that the rate is quoted in. Default: the leg's, which then changes only what
    the spread pays. Give it for a leg that pays, say, an ACT/360 rate on 30/360."""
    accrued_rate: Rate | None = None
    """For a running period: the overnight rate compounded from its start to today, as a decimal.
    This and the next two take precedence over `market.fixings`."""
    current_fixing: Rate | None = None
    """Or its rate for the whole period, if that was fixed in advance, as a decimal. It may be the
    first period's, up to five business days before that starts."""
    unpaid_rate: Rate | None = None
    """The rate of a period that has ended but is not yet paid, as a decimal."""

    def check_accrued_rate(self) -> None:
        """For a leg that gives one."""
        if self.current_fixing is not None:
            raise InputError("current_fixing", "Give accrued_rate or current_fixing, not both.")
        if self.fixing == "advance":
            message = "A term rate is known for its whole period. Give it as current_fixing."
            raise InputError("accrued_rate", message)

    def how_fixed(self, currency: str, calendar: str, day_count: str) -> Fixing:
        """For a leg with this calendar and day count, in the currency of this code."""
        stated = self.fixing, self.fixing_days, self.fixing_calendar
        fixing = fixing_for(currency, calendar, day_count, *stated)
        if quoted := self.fixing_day_count:
            year = overnight_fixing(calendar, quoted).days_a_year
            return fixing._replace(days_a_year=year, day_count=quoted)
        return fixing


@lru_cache(maxsize=1024)
def fixing_for(
    currency: str,
    calendar: str,
    day_count: str,
    fixing: str | None,
    days: int | None,
    fixing_calendar: str | None,
) -> Fixing:
    """From a leg's currency code, calendar and day count, and the fields that it may state."""
    if days is not None and fixing != "advance":
        raise InputError(
            "fixing_days",
            'It applies to a term rate. Set fixing to "advance", or remove it: a compounded rate '
            "is valued with no lookback.",
        )
    if days is None and fixing == "advance":
        days = 0 if currency.upper() in _FIXED_ON_THE_DAY else 2
    if own := OVERNIGHT_CONVENTIONS.get(currency.upper()):
        calendar, day_count = own.calendar, own.float_day_count
    return overnight_fixing(fixing_calendar or calendar, day_count)._replace(days_ahead=days)
