"""The accrual periods of many swap legs, from QuantLib, with nothing worked out twice."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from itertools import count
from typing import Any, NamedTuple, Self

import numpy as np
import QuantLib as ql

from engines.market.calendars import (
    ADJUSTMENTS,
    DAY_COUNTS,
    GENERATIONS,
    adjusted,
    calendar,
    ends_month,
    from_serial,
    quantlib_date,
    serial,
)
from engines.market.dates import Tenor, month_end
from engines.numerics import Array, Indices

# Serial numbers end at 109,574, so two of them and a style fit in one integer.
_DATE_BITS = 17


class Roll(NamedTuple):
    """What decides a schedule's dates."""

    start: int
    end: int
    frequency: Tenor | None
    calendar: str
    business_day_convention: str
    date_generation: str
    end_of_month: bool
    first_regular_date: int | None
    last_regular_date: int | None = None
    roll_day: int | None = None

    def most_periods(self) -> int:
        if self.frequency is None:
            return 1
        return int((self.end - self.start) / (365 * self.frequency.years)) + 2

    def dates(self) -> list[int]:
        """Adjusted dates. A stub that adjusts to no days is left out.

        Raises:
            ValueError: With the reason, if there is no such schedule.
        """
        dates = {self._adjusted(self.start), self._adjusted(self.end)}
        if len(dates) == 1:
            raise ValueError(f"both ends move to {from_serial(dates.pop())}")
        if self.frequency is None:
            return sorted(dates)
        # Only the regular part is generated. Told of a stub, QuantLib would move the date that was
        # agreed for it to a month's end.
        first, last = self.first_regular_date or self.start, self.last_regular_date or self.end
        opening, closing = self._adjusted(first), self._adjusted(last)
        dates.update((opening, closing))
        if opening < closing:
            if self.roll_day and self.frequency.months:
                dates.update(self._on_roll_day(first, last, self.frequency.months))
            else:
                dates.update(self._from_quantlib(first, last, self.frequency))
        return sorted(dates)

    def _adjusted(self, day: int) -> int:
        return adjusted(self.calendar, self.business_day_convention, day)

    def _from_quantlib(self, first: int, last: int, frequency: Tenor) -> list[int]:
        """The adjusted rolls between two dates."""
        adjustment = ADJUSTMENTS[self.business_day_convention]
        try:
            schedule = ql.Schedule(
                quantlib_date(first), quantlib_date(last), _period(frequency),
                calendar(self.calendar), adjustment, adjustment,
                GENERATIONS[self.date_generation], self.end_of_month,
            )  # fmt: skip
        except RuntimeError as error:
            raise ValueError(str(error).splitlines()[0]) from None
        rolls = list(map(ql.Date.serialNumber, schedule.dates()))[1:-1]
        if self.end_of_month and frequency.months and ends_month(self.calendar, first):
            # A month's last business day stands for its end: the days between are no period.
            same_roll = self._adjusted(serial(month_end(from_serial(first))))
            return [day for day in rolls if day != same_roll]
        return rolls

    def _on_roll_day(self, first: int, last: int, months: int) -> Iterator[int]:
        """The same on `roll_day`, which QuantLib has no way to be told."""
        seed, step = (last, -months) if self.date_generation == "BACKWARD" else (first, months)
        origin = from_serial(seed)
        for distance in count(step, step):
            day = serial(Tenor(distance, 0).after(origin, self.roll_day))
            if not first < day < last:
                return
            yield self._adjusted(day)


@lru_cache(maxsize=256)
def _period(frequency: Tenor) -> Any:
    if frequency.months:
        return ql.Period(frequency.months, ql.Months)
    return ql.Period(frequency.days // 7, ql.Weeks)


class Style(NamedTuple):
    """What a period needs besides its two dates."""

    day_count: str
    calendar: str
    payment_lag_days: int
    business_day_convention: str
    projection: str


def accrual(day_count: str, start: int, end: int) -> float:
    return float(DAY_COUNTS[day_count].yearFraction(quantlib_date(start), quantlib_date(end)))


@dataclass(frozen=True, eq=False)
class Accruals:
    """Distinct periods, and for each schedule the periods that it is made of.

    Attributes:
        styles: Each period's place in the list of styles.
        members: The periods of every schedule, one schedule after another.
        schedules: The schedule of each of `members`.
    """

    starts: Indices
    ends: Indices
    payments: Indices
    fractions: Array
    styles: Indices
    members: Indices
    schedules: Indices

    @classmethod
    def of(cls, schedules: list[tuple[Indices, int]], styles: list[Style], today: int) -> Self:
        """From each schedule's dates and style. Periods paid by `today` are left out."""
        dates = np.concatenate([np.zeros(0, np.intp), *(days for days, _ in schedules)])
        lengths = [len(days) for days, _ in schedules]
        owners = np.repeat(np.arange(len(schedules)), lengths)
        style_of = np.repeat(np.array([style for _, style in schedules], np.intp), lengths)
        longest_lag = 14 + 3 * max((style.payment_lag_days for style in styles), default=0)
        kept = (owners[1:] == owners[:-1]) & (dates[1:] > today - longest_lag)
        keys = ((style_of[1:] << _DATE_BITS | dates[1:]) << _DATE_BITS | dates[:-1])[kept]
        distinct, members = np.unique(keys, return_inverse=True)

        mask = (1 << _DATE_BITS) - 1
        starts, ends = distinct & mask, distinct >> _DATE_BITS & mask
        kinds = distinct >> 2 * _DATE_BITS
        rows = zip(kinds.tolist(), starts.tolist(), ends.tolist(), strict=True)
        fractions = np.array(
            [accrual(styles[kind].day_count, start, end) for kind, start, end in rows]
        )
        endings, places = np.unique(distinct >> _DATE_BITS, return_inverse=True)
        paid = [_payment(styles[key >> _DATE_BITS], key & mask) for key in endings.tolist()]
        payments = np.array(paid, np.intp)[places]

        live = payments > today
        renumbered = np.cumsum(live) - 1
        return cls(
            starts[live], ends[live], payments[live], fractions[live], kinds[live],
            renumbered[members[live[members]]], owners[1:][kept][live[members]],
        )  # fmt: skip


def _payment(style: Style, end: int) -> int:
    """A payment falls on a business day, even if the accrual ends on another."""
    if not style.payment_lag_days and style.business_day_convention != "UNADJUSTED":
        return end
    day = calendar(style.calendar).advance(quantlib_date(end), style.payment_lag_days, ql.Days)
    return int(day.serialNumber())
