"""Trades, as agreed. Dates are serial numbers; see `engines.market.calendars`."""

from dataclasses import dataclass
from typing import NamedTuple

from engines.market.dates import Tenor


class TradeError(ValueError):
    """Something is wrong with one field of one trade."""

    def __init__(self, index: int, field: str, message: str) -> None:
        super().__init__(message)
        self.index, self.field = index, field


class BookingError(TradeError):
    """The faults of one or more trades, in their order. It reads as the first."""

    def __init__(self, errors: list[TradeError]) -> None:
        super().__init__(errors[0].index, errors[0].field, str(errors[0]))
        self.errors = errors


@dataclass(frozen=True, slots=True)
class Cashflows:
    """Known amounts, at times in years."""

    times: list[float]
    amounts: list[float]


class Conventions(NamedTuple):
    """How a swap's dates and accruals are found. A frequency of None is one period in all."""

    fixed_frequency: Tenor | None
    float_frequency: Tenor | None
    fixed_day_count: str
    float_day_count: str
    calendar: str
    payment_lag_days: int
    business_day_convention: str = "MODIFIED_FOLLOWING"
    date_generation: str = "BACKWARD"
    end_of_month: bool = False


def _annual(day_count: str, calendar: str, payment_lag_days: int) -> Conventions:
    year = Tenor(months=12, days=0)
    return Conventions(year, year, day_count, day_count, calendar, payment_lag_days)


# Each currency's overnight swap. Day counts and calendars are those of QuantLib's indices.
OVERNIGHT_CONVENTIONS = {
    "USD": _annual("ACT/360", "US_SOFR", 2),
    "EUR": _annual("ACT/360", "TARGET", 1),
    "GBP": _annual("ACT/365F", "UNITED_KINGDOM", 0),
    "JPY": _annual("ACT/365F", "JAPAN", 2),
    "CHF": _annual("ACT/360", "SWITZERLAND", 2),
    "CAD": _annual("ACT/365F", "CANADA", 1),
    "AUD": _annual("ACT/365F", "AUSTRALIA", 2),
}


class Swap(NamedTuple):
    """Fixed against a floating rate, compounded over each period, plus a simple spread.

    Attributes:
        notional: Positive if we receive the floating leg.
        start: Unadjusted, as are `end`, `first_regular_date` and `last_regular_date`.
        projection: The name of the curve that the floating rate is read from.
        accrued_rate: The running period's compounded rate up to today.
        current_fixing: Or its rate for the whole period, if that was fixed in advance. It may be
            the first period's, in the days before that starts.
        unpaid_rate: The rate of a period that has ended, and is not yet paid.
        roll_day: The day of the month that periods end on, where the date that they are counted
            from does not show it: the 30th, say, when that date is 28 February.
    """

    notional: float
    fixed_rate: float
    start: int
    end: int
    conventions: Conventions
    projection: str
    float_spread: float = 0.0
    first_regular_date: int | None = None
    accrued_rate: float | None = None
    current_fixing: float | None = None
    unpaid_rate: float | None = None
    last_regular_date: int | None = None
    roll_day: int | None = None


Trade = Cashflows | Swap
