"""The dates of many schedules at once. They are QuantLib's, but as docs/trades.md states."""

from typing import NamedTuple

import numpy as np

from engines.market.business_days import Days, adjust, ends_month
from engines.market.calendars import GENERATIONS
from engines.numerics import Indices, inlined, kernel

BACKWARD, FORWARD, THIRD_WEDNESDAY = range(3)
GENERATION_CODES = {name: code for code, name in enumerate(GENERATIONS)}
_MONTH_END = 31
# The remainder of a Wednesday's serial number on division by 7.
_WEDNESDAY = 4


class Rolls(NamedTuple):
    """What decides each schedule's dates. Dates are unadjusted, and 0 stands for none.

    Attributes:
        firsts: The end of a first stub.
        lasts: The start of a last stub.
        roll_days: The day of the month to roll on, if it is not that of the date counted from.
        months: The frequency, which is in `days` instead if it is weeks. With neither there is one
            period.
    """

    starts: Indices
    ends: Indices
    firsts: Indices
    lasts: Indices
    roll_days: Indices
    months: Indices
    days: Indices
    calendars: Indices
    adjustments: Indices
    generations: Indices
    month_ends: Indices

    def most_periods(self) -> Indices:
        lengths = self.months * (365 / 12) + self.days
        regular = (self.ends - self.starts) // np.maximum(lengths, 1)
        return np.where(lengths > 0, regular + 2, 1).astype(np.intp)


class Schedules(NamedTuple):
    """Schedule s has the adjusted dates `dates[offsets[s]:offsets[s + 1]]`.

    It has one date alone if both of its ends move to the same day.
    """

    dates: Indices
    offsets: Indices

    def of(self, schedule: int) -> Indices:
        return self.dates[self.offsets[schedule] : self.offsets[schedule + 1]]


def generate(rolls: Rolls, days: Days) -> Schedules:
    """A stub that adjusts to no days is left out."""
    dates = np.empty(int(rolls.most_periods().sum()) + 4 * len(rolls.starts), np.intp)
    offsets = _generate(rolls, days, dates)
    return Schedules(dates[: offsets[-1]], offsets)


@kernel
def _generate(rolls: Rolls, days: Days, dates: Indices) -> Indices:
    offsets = np.zeros(len(rolls.starts) + 1, np.intp)
    for s in range(len(rolls.starts)):
        calendar, rule, at = rolls.calendars[s], rolls.adjustments[s], offsets[s]
        dates[at] = adjust(days, rolls.starts[s], calendar, rule)
        if rolls.months[s] or rolls.days[s]:
            at = _regular_part(rolls, s, days, dates, at)
        at = _append(dates, at, adjust(days, rolls.ends[s], calendar, rule))
        offsets[s + 1] = at + 1
    return offsets


@kernel
def _regular_part(rolls: Rolls, s: int, days: Days, dates: Indices, at: int) -> int:
    """Append the stubs' dates and the rolls between them, and return the place of the last."""
    calendar, rule, months = rolls.calendars[s], rolls.adjustments[s], rolls.months[s]
    first = rolls.firsts[s] if rolls.firsts[s] else rolls.starts[s]
    last = rolls.lasts[s] if rolls.lasts[s] else rolls.ends[s]
    opening, closing = adjust(days, first, calendar, rule), adjust(days, last, calendar, rule)
    at = _append(dates, at, opening)

    backward, of_day = rolls.generations[s] == BACKWARD, days.months.of_day
    seed, roll_day = last if backward else first, rolls.roll_days[s]
    keeps_ends = months > 0 and rolls.month_ends[s] != 0 and not roll_day
    to_month_end = keeps_ends and ends_month(days, seed, calendar)
    if not roll_day:
        on_last_day = keeps_ends and of_day[seed + 1] != of_day[seed]
        roll_day = _MONTH_END if on_last_day else seed - days.months.starts[of_day[seed]] + 1
    # A month's last business day stands for its end: the days between are no period.
    same_roll = opening
    if keeps_ends and ends_month(days, first, calendar):
        same_roll = adjust(days, _day_in(days, of_day[first], _MONTH_END), calendar, rule)

    count = (of_day[last] - of_day[first]) // months if months else (last - first) // rolls.days[s]
    for k in range(count):
        steps = k - count if backward else k + 1
        day = seed + steps * rolls.days[s]
        if months:
            day = _day_in(days, of_day[seed] + steps * months, roll_day)
        if not opening < adjust(days, day, calendar, rule) < closing:
            continue
        if rolls.generations[s] == THIRD_WEDNESDAY:
            fifteenth = _day_in(days, of_day[day], 15)
            day = fifteenth + (_WEDNESDAY - fifteenth) % 7
        elif to_month_end:
            day = _day_in(days, of_day[day], _MONTH_END)
        day = adjust(days, day, calendar, rule)
        if day < closing and day != same_roll:
            at = _append(dates, at, day)
    return _append(dates, at, closing)


@inlined
def _day_in(days: Days, month: int, day: int) -> int:
    """A day of a month, or its last if it has fewer."""
    return int(min(days.months.starts[month] + day, days.months.starts[month + 1]) - 1)


@inlined
def _append(dates: Indices, at: int, day: int) -> int:
    """Add a date after the one at `at`, unless it is no later."""
    if day <= dates[at]:
        return at
    dates[at + 1] = day
    return at + 1
