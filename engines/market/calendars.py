"""QuantLib's calendars, day counts, date rules and currencies, by the names that the contract uses.

Nothing here reads or sets QuantLib's evaluation date or fixings, or changes a calendar.
"""

from datetime import date
from functools import lru_cache
from typing import Any

import QuantLib as ql

_US = ql.UnitedStates

CALENDARS: dict[str, Any] = {
    "NONE": ql.NullCalendar(),
    "WEEKENDS": ql.WeekendsOnly(),
    "TARGET": ql.TARGET(),
    "US_SOFR": _US(_US.SOFR),
    "US_FEDERAL_RESERVE": _US(_US.FederalReserve),
    "US_GOVERNMENT_BOND": _US(_US.GovernmentBond),
    "UNITED_STATES": _US(_US.Settlement),
    "UNITED_KINGDOM": ql.UnitedKingdom(),
    "JAPAN": ql.Japan(),
    "SWITZERLAND": ql.Switzerland(),
    "CANADA": ql.Canada(),
    "AUSTRALIA": ql.Australia(),
    "NEW_ZEALAND": ql.NewZealand(),
    "SWEDEN": ql.Sweden(),
    "NORWAY": ql.Norway(),
    "DENMARK": ql.Denmark(),
    "SINGAPORE": ql.Singapore(),
    "HONG_KONG": ql.HongKong(),
}

# Holidays that follow the moon are listed year by year, and QuantLib's lists end with these years.
# Every other calendar is made of rules alone.
HOLIDAYS_LISTED_TO = {"HONG_KONG": 2026, "SINGAPORE": 2027, "NEW_ZEALAND": 2052}

DAY_COUNTS: dict[str, Any] = {
    "ACT/360": ql.Actual360(),
    "ACT/365F": ql.Actual365Fixed(),
    "30/360": ql.Thirty360(ql.Thirty360.BondBasis),
    "30E/360": ql.Thirty360(ql.Thirty360.European),
    "ACT/ACT": ql.ActualActual(ql.ActualActual.ISDA),
}

ADJUSTMENTS: dict[str, int] = {
    "MODIFIED_FOLLOWING": ql.ModifiedFollowing,
    "FOLLOWING": ql.Following,
    "MODIFIED_PRECEDING": ql.ModifiedPreceding,
    "PRECEDING": ql.Preceding,
    "UNADJUSTED": ql.Unadjusted,
}

GENERATIONS: dict[str, int] = {
    "BACKWARD": ql.DateGeneration.Backward,
    "FORWARD": ql.DateGeneration.Forward,
    "THIRD_WEDNESDAY": ql.DateGeneration.ThirdWednesday,
}

CURRENCY_CODES = frozenset(
    name[:3] for name in dir(ql) if name[3:] == "Currency" and name[:3].isupper()
)

_DAY_ZERO = date(1899, 12, 30).toordinal()


@lru_cache(maxsize=256)
def calendar(name: str) -> Any:
    """A calendar, or several joined by "+", whose business days are those of all."""
    first, *others = (CALENDARS[part] for part in name.split("+"))
    for other in others:
        first = ql.JointCalendar(first, other)
    return first


def serial(day: date) -> int:
    """QuantLib's and Excel's number for a day."""
    return day.toordinal() - _DAY_ZERO


def from_serial(number: int) -> date:
    return date.fromordinal(number + _DAY_ZERO)


@lru_cache(maxsize=2**16)
def ends_month(name: str, day: int) -> bool:
    """Whether no business day of a calendar follows `day` in its month."""
    return bool(calendar(name).isEndOfMonth(quantlib_date(day)))


@lru_cache(maxsize=2**16)
def adjusted(name: str, convention: str, day: int) -> int:
    """`day`, moved off a holiday of a calendar."""
    return int(calendar(name).adjust(quantlib_date(day), ADJUSTMENTS[convention]).serialNumber())


@lru_cache(maxsize=1024)
def business_days_after(name: str, day: int, count: int) -> int:
    return int(calendar(name).advance(quantlib_date(day), count, ql.Days).serialNumber())


@lru_cache(maxsize=2**16)
def quantlib_date(number: int) -> Any:
    """Making one costs as much as using it, so they are kept."""
    return ql.Date(number)
