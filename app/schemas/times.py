"""Times as users write them: years, ISO dates and tenors."""

import re
from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from functools import lru_cache
from typing import Annotated

import numpy as np
from pydantic import BeforeValidator

from app.problems import InputError, quote
from engines.market.dates import DAYS_A_YEAR, Tenor, nearest_date, years_between
from engines.numerics import Array

# A hundred calendar years, which with their leap days are a little over 100 in ACT/365F.
HORIZON = 36_525 / DAYS_A_YEAR
FIRST_YEAR, LAST_YEAR = 1950, 2098

_ISO_DATE = re.compile(r"(\d{4}-\d\d-\d\d)(?:[T ]00:00(?::00(?:\.0+)?)?Z?)?", re.ASCII)
_PAST_HORIZON = "is past the horizon of 100 years. A number counts years; write a date in quotes."


def parse_date(text: str) -> date | None:
    """An ISO date, which may carry the midnight that exports add; None if it is not one."""
    match = _ISO_DATE.fullmatch(text.strip())
    if match is None:
        return None
    try:
        return date.fromisoformat(match[1])
    except ValueError:
        raise ValueError(f"{quote(text)} is not in the calendar. Write year-month-day.") from None


def _valuation_date(value: object) -> date:
    day = parse_date(value) if isinstance(value, str) else value
    if not isinstance(day, date):
        raise ValueError(f'{quote(value)} is not an ISO date. Write one such as "2025-02-10".')
    if not FIRST_YEAR <= day.year <= LAST_YEAR:
        raise ValueError(f"{quote(value)} is outside the years {FIRST_YEAR} to {LAST_YEAR}.")
    return day


ValuationDate = Annotated[date, BeforeValidator(_valuation_date)]


@dataclass(frozen=True)
class Clock:
    """Turns times into ACT/365F years from the valuation date, which may be unknown."""

    today: date | None

    def years(self, time: float | str) -> float:
        """Negative for the past. Raises ValueError, with a message for the user."""
        years = _read(time, self.today) if isinstance(time, str) else time
        if years > HORIZON:
            raise ValueError(f"{quote(time)} {_PAST_HORIZON}")
        return years

    def future(self, times: list[float | str], field: str) -> Array:
        """Times that must be today or later."""
        with suppress(ValueError):
            return _in_years(tuple(times), self.today).copy()
        return np.array([self.one(time, f"{field}.{index}") for index, time in enumerate(times)])

    def one(self, time: float | str, field: str) -> float:
        """A time that must be today or later."""
        try:
            years = self.years(time)
        except ValueError as error:
            raise InputError(field, str(error)) from None
        if years < 0:
            today = f"the valuation date, {self.today}" if self.today else "today, which is 0"
            raise InputError(field, f"{quote(time)} is in the past. Start from {today}.")
        return years

    def dates(self, years: Array) -> list[date] | None:
        today = self.today
        return None if today is None else [nearest_date(today, time) for time in years.tolist()]


@lru_cache(maxsize=4)
def _in_years(times: tuple[float | str, ...], today: date | None) -> Array:
    """A market's curves often share their pillars, which are then read once."""
    years = np.array([_read(time, today) if isinstance(time, str) else time for time in times])
    if not (years.min() >= 0 and years.max() <= HORIZON):
        raise ValueError("A time is out of range.")
    return np.asarray(np.abs(years), float)  # -0.0 is today too


@lru_cache(maxsize=2**16)
def _read(text: str, today: date | None) -> float:
    if day := parse_date(text):
        if today is None:
            raise ValueError(f"{quote(text)} is a date, which needs a valuation_date.")
        return years_between(today, day)
    tenor = Tenor.parse(text.strip())
    if tenor is None:
        raise ValueError(
            f"{quote(text)} is not a time. Write years as a number with no quotes, a date as "
            '"2030-06-17", or a tenor such as "6M", "10Y" or "1Y6M".'
        )
    if today is None or tenor.years > 2 * HORIZON:
        return tenor.years
    return years_between(today, tenor.after(today))
