"""Trades, as agreed. Dates are serial numbers; see `engines.market.calendars`."""

from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

from engines.market.dates import Tenor
from engines.portfolio.legs import (
    NO_STUBS,
    NOTHING_KNOWN,
    Fixing,
    Known,
    Leg,
    LegTerms,
    Steps,
    Stubs,
    maker_of,
)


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
    """Known amounts, at times in years.

    Attributes:
        currencies: Each amount's, unless all are in the market's, which is blank.
    """

    times: list[float]
    amounts: list[float]
    currencies: list[str] | None = None

    @property
    def legs(self) -> tuple[Leg, ...]:
        return ()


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

    def floating_leg(self, currency: str, projection: str, fixing: Fixing) -> LegTerms:
        return LegTerms(
            frequency=self.float_frequency,
            day_count=self.float_day_count,
            calendar=self.calendar,
            payment_lag_days=self.payment_lag_days,
            business_day_convention=self.business_day_convention,
            date_generation=self.date_generation,
            end_of_month=self.end_of_month,
            currency=currency,
            projection=projection,
            fixing=fixing,
            floats=True,
        )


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


def overnight_fixing(calendar: str, day_count: str) -> Fixing:
    """A daily rate that accrues by actual days, over the year of a day count."""
    return Fixing(calendar, 365 if day_count in ("ACT/365F", "ACT/ACT") else 360)


class Swap(NamedTuple):
    """Fixed against a floating rate plus a simple spread. `Stubs` and `Known` explain the rest.

    Attributes:
        notional: Positive if we receive the floating leg.
        start: Unadjusted, as are `end`, `first_regular_date` and `last_regular_date`.
        projection: The name of the curve that the floating rate is read from.
        currency: Blank for the market's.
        fixing: By default, daily on the swap's own calendar and floating day count.
        notionals: One for each period of either leg, which `notional` multiplies.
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
    currency: str = ""
    fixing: Fixing | None = None
    notionals: tuple[float, ...] | None = None

    @property
    def legs(self) -> tuple[Leg, ...]:
        """The fixed leg, then the floating one."""
        (
            notional, rate, start, end, conventions, projection, spread, first, accrued, current,
            unpaid, last, roll_day, currency, fixing, notionals,
        ) = self  # fmt: skip
        fixed, floating = _swap_terms(conventions, currency, projection, fixing)
        stubs, known = NO_STUBS, NOTHING_KNOWN
        steps = Steps(notionals, (0, 1)) if notionals else None
        if first or last or roll_day:
            stubs = Stubs(first or 0, last or 0, roll_day or 0)
        if accrued is not None or current is not None or unpaid is not None:
            known = Known(accrued, current, unpaid)
        return (
            _leg((-notional, rate, start, end, fixed, stubs, NOTHING_KNOWN, steps)),
            _leg((notional, spread, start, end, floating, stubs, known, steps)),
        )


_leg = maker_of(Leg)


@lru_cache(maxsize=1024)
def _swap_terms(
    conventions: Conventions, currency: str, projection: str, fixing: Fixing | None
) -> tuple[LegTerms, LegTerms]:
    c = conventions
    floating = c.floating_leg(
        currency, projection, fixing or overnight_fixing(c.calendar, c.float_day_count)
    )._replace(of_swap=True)
    fixed = floating._replace(
        frequency=c.fixed_frequency, day_count=c.fixed_day_count, floats=False, quoted=True
    )
    return fixed, floating


class MultiLeg(NamedTuple):
    """Any legs: a cross-currency, basis or zero-coupon swap, or a loan."""

    legs: tuple[Leg, ...]


Trade = Cashflows | Swap | MultiLeg
