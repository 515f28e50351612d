"""Tenors and pillars: how they are spelled, and the times that they stand for.

The arithmetic is this package's own, so that the judge shares none with the service.
"""

import calendar
import re
from datetime import date, timedelta
from typing import NamedTuple

from benchmarks.layouts.page import Page
from benchmarks.layouts.style import Cell, Number

_SPELLINGS = {
    ("{}W", "{}M", "{}Y"): 50,
    ("{}w", "{}m", "{}y"): 10,
    ("{} Wk", "{} Mo", "{} Yr"): 10,
    ("{} week{}", "{} month{}", "{} year{}"): 10,
    ("{}-Week", "{}-Month", "{}-Year"): 5,
    ("{}WK", "{}MO", "{}YR"): 5,
    ("{} W", "{} M", "{} Y"): 5,
}
_UNITS = (("WK", "MO", "YR"), ("W", "M", "Y"), ("Weeks", "Months", "Years"))
_TENOR_HEADINGS = ("Tenor", "Tenor", "Term", "Maturity", "Pillar")
_DATE_HEADINGS = ("Date", "Maturity", "Maturity Date", "Pillar date", "End date")
_HEADINGS: dict[str, list[tuple[str, ...]]] = {
    "tenors": [_TENOR_HEADINGS],
    "dates": [_DATE_HEADINGS],
    "tenors and dates": [("Tenor", "Term"), _DATE_HEADINGS],
    "term and unit": [("Term", "Tenor", "Length"), ("Unit", "Units", "Term unit")],
    "years": [("Years", "Maturity (years)", "Time (y)", "Term in years", "Year fraction")],
    "months": [("Months", "Tenor (months)", "Term in months")],
    "days": [("Days", "Days to maturity", "Term (days)")],
}


class Term(NamedTuple):
    months: int
    weeks: int = 0

    def after(self, day: date) -> date:
        year, month = divmod(day.year * 12 + day.month - 1 + self.months, 12)
        last = calendar.monthrange(year, month + 1)[1]
        return date(year, month + 1, min(day.day, last)) + timedelta(weeks=self.weeks)

    def years(self, today: date | None = None) -> float:
        if today is None:
            return self.months / 12 + 7 * self.weeks / 365
        return (self.after(today) - today).days / 365


TERMS = [
    Term(0, 1), Term(0, 2), *map(Term, (1, 3, 6, 9, 12, 18)),
    *(Term(12 * years) for years in (2, 3, 4, 5, 7, 10, 12, 15, 20, 25, 30, 40)),
]  # fmt: skip


class Pillars:
    """One way to write terms, which is a key of `_HEADINGS`."""

    def __init__(self, page: Page, form: str, today: date) -> None:
        dice = page.dice
        self.form, self._today = form, today
        self.headings: list[Cell] = [page.heading(*each) for each in _HEADINGS[form]]
        self._spelling, self._units = dice.weighted(_SPELLINGS), dice.choice(_UNITS)
        self._twelve_months, self._grouped = dice.chance(0.2), dice.chance(0.3)
        self._rolled = dice.chance(0.5)

    def can_write(self, term: Term) -> bool:
        if self.form == "years":
            return not term.weeks and term.months % 3 == 0
        return not (term.weeks and self.form == "months")

    def tenor(self, term: Term) -> str:
        count, unit = self._counted(term)
        return self._spelling[unit].format(count, "s" * (count > 1))

    def cells(self, term: Term) -> list[Cell]:
        count, unit = self._counted(term)
        forms: dict[str, list[Cell]] = {
            "tenors": [self.tenor(term)],
            "dates": [self._date(term)],
            "tenors and dates": [self.tenor(term), self._date(term)],
            "term and unit": [Number(count), self._units[unit]],
            "years": [Number(term.months / 12, 2)],
            "months": [Number(term.months)],
            "days": [Number((self._date(term) - self._today).days, grouped=self._grouped)],
        }
        return forms[self.form]

    def years(self, term: Term, today: date | None) -> float:
        """The time that the cells stand for. A tenor's depends on whether today is known."""
        if self.form in ("dates", "tenors and dates", "days"):
            return (self._date(term) - self._today).days / 365
        return term.years(None if self.form == "years" else today)

    def _counted(self, term: Term) -> tuple[int, int]:
        """A count, and whether it is of weeks, months or years."""
        if term.weeks:
            return term.weeks, 0
        if term.months % 12 or not term.months or (term.months == 12 and self._twelve_months):
            return term.months, 1
        return term.months // 12, 2

    def _date(self, term: Term) -> date:
        day = term.after(self._today)
        return next_weekday(day) if self._rolled else day


def next_weekday(day: date) -> date:
    """The day itself, unless it is at a weekend."""
    return day + timedelta({5: 2, 6: 1}.get(day.weekday(), 0))


def years_of(time: float | str, today: date | None) -> float:
    """A time in an answer: years, an ISO date or a tenor."""
    if not isinstance(time, str):
        return time
    if "-" in time:
        return (date.fromisoformat(time) - (today or date.min)).days / 365
    counts = {unit: int(count) for count, unit in re.findall(r"(\d+)([YMWD])", time.upper())}
    term = Term(12 * counts.get("Y", 0) + counts.get("M", 0), counts.get("W", 0))
    return term.years(today) + counts.get("D", 0) / 365
