"""Dates and tenors as ACT/365F years."""

import calendar
import re
from datetime import date, timedelta
from typing import NamedTuple

DAYS_A_YEAR = 365
# The roll day that is every month's last.
MONTH_END = 31

_TENOR = re.compile(
    r"(?:(\d{1,6})Y)?(?:(\d{1,6})M)?(?:(\d{1,6})W)?(?:(\d{1,6})D)?", re.IGNORECASE | re.ASCII
)


class Tenor(NamedTuple):
    """A period such as 1Y6M."""

    months: int
    days: int

    @classmethod
    def parse(cls, text: str) -> "Tenor | None":
        """Read years, months, weeks and days, in that order and any case; None if not a tenor."""
        match = _TENOR.fullmatch(text.replace(" ", ""))
        if match is None or match.lastindex is None:
            return None
        years, months, weeks, days = (int(part or 0) for part in match.groups())
        return cls(12 * years + months, 7 * weeks + days)

    def __str__(self) -> str:
        months = (self.months // 12, "Y") if self.months % 12 == 0 else (self.months, "M")
        days = (self.days // 7, "W") if self.days % 7 == 0 else (self.days, "D")
        return "".join(f"{count}{unit}" for count, unit in (months, days) if count) or "0D"

    @property
    def in_months(self) -> bool:
        """Whether it is a whole number of months, which keeps to a day of the month."""
        return bool(self.months) and not self.days

    @property
    def years(self) -> float:
        """The length when there is no date to count from."""
        return self.months / 12 + self.days / DAYS_A_YEAR

    def after(self, start: date, roll_day: int | None = None) -> date:
        """The unadjusted date; a day that the month lacks becomes its last.

        Months lead to `roll_day`, which is the start's own day unless given.
        """
        year, month = divmod(12 * start.year + start.month - 1 + self.months, 12)
        day = roll_day or start.day
        if day > 28:
            day = min(day, calendar.monthrange(year, month + 1)[1])
        moved = date(year, month + 1, day)
        return moved + timedelta(self.days) if self.days else moved


def month_end(day: date) -> date:
    return day.replace(day=calendar.monthrange(day.year, day.month)[1])


def third_wednesday(day: date) -> date:
    """The IMM date of the month that `day` is in."""
    return day.replace(day=15 + (calendar.WEDNESDAY - day.replace(day=15).weekday()) % 7)


def years_between(start: date, end: date) -> float:
    return (end - start).days / DAYS_A_YEAR


def nearest_date(start: date, years: float) -> date:
    return start + timedelta(round(years * DAYS_A_YEAR))
