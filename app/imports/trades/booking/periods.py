"""A leg's dates as its own system has them, and the fields of ours that give the very same."""

from collections.abc import Iterator, Sequence
from datetime import date
from functools import lru_cache
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from app.imports.trades.entries import NotImportedError
from engines.market import business_days
from engines.market.business_days import ADJUSTMENT_CODES, calendar_code, days_of
from engines.market.calendars import from_serial, serial
from engines.market.dates import Tenor
from engines.portfolio.booking.schedules import GENERATION_CODES, Rolls, generate

Serials = tuple[int, ...]
# One period in all.
TERM = Tenor(0, 0)
_MOST_MONTHS = 1200


class Adjustment(NamedTuple):
    """How a date moves off a holiday."""

    calendar: str = "NONE"
    convention: str = "UNADJUSTED"

    def moved(self, days: Sequence[int], lag: int = 0) -> Serials:
        """Each day adjusted; or, with a lag, so many business days later."""
        code = calendar_code(self.calendar)
        move = business_days.advanced if lag else business_days.adjusted
        how = lag or ADJUSTMENT_CODES[self.convention]
        return tuple(move(days_of([code]), np.array(days, np.intp), code, how).tolist())

    def of(self, day: date, lag: int = 0) -> date:
        return from_serial(self.moved([serial(day)], lag)[0])


class DateTerms(NamedTuple):
    """The fields that decide a leg's dates. Dates are unadjusted serial numbers, or 0 for none."""

    start: int
    end: int
    frequency: Tenor
    adjustment: Adjustment
    generation: str
    end_of_month: bool = False
    first_regular: int = 0
    last_regular: int = 0
    payment_lag: int = 0

    def fields(self) -> dict[str, Any]:
        """As a swap or a leg states them, but for the frequency."""
        days = {
            "start": self.start,
            "end": self.end,
            "first_regular_date": self.first_regular,
            "last_regular_date": self.last_regular,
        }
        rolls = {"date_generation": self.generation, "end_of_month": self.end_of_month}
        return {
            **{name: _iso(day) for name, day in days.items() if day},
            "calendar": self.adjustment.calendar,
            "business_day_convention": self.adjustment.convention,
            **(rolls if self.frequency != TERM else {}),
            "payment_lag_days": self.payment_lag,
        }

    @property
    def frequency_field(self) -> str:
        return "TERM" if self.frequency == TERM else str(self.frequency)


class Periods(NamedTuple):
    """A leg's dates by its own system's rules.

    Attributes:
        stated: The nearest that our fields come to the file's.
        rolls: The periods' bounds, unadjusted where the system shows them so.
        accruals: The periods' bounds.
        payment_calendar: The one that the lag is counted on.
    """

    stated: DateTerms
    rolls: Serials
    accruals: Serials
    payments: Serials
    payment_calendar: str

    @property
    def length(self) -> int:
        return len(self.payments)

    def first_only(self) -> "Periods":
        stated = self.stated._replace(
            end=self.rolls[1], frequency=TERM, first_regular=0, last_regular=0
        )
        return self._part(stated, 0, 1)

    def after_first(self) -> "Periods":
        stated = self.stated._replace(start=self.rolls[1], first_regular=0)
        return self._part(stated, 1, self.length)

    def _part(self, stated: DateTerms, first: int, last: int) -> "Periods":
        bounds = slice(first, last + 1)
        rolls, accruals = self.rolls[bounds], self.accruals[bounds]
        return Periods(stated, rolls, accruals, self.payments[first:last], self.payment_calendar)

    def follow(self, terms: DateTerms) -> bool:
        """Whether these fields of ours give the same accrual and payment dates."""
        return _dates_of(terms) == (self.accruals, self.payments)


def frequency_named(text: str) -> Tenor | None:
    """None unless it is one period in all, or whole months or weeks."""
    if text.upper() in ("TERM", "T", "0T", "1T"):
        return TERM
    tenor = Tenor.parse(text.upper().removeprefix("P"))
    if tenor is None or (tenor.months and tenor.days) or tenor.days % 7:
        return None
    return tenor if 12 * tenor.years <= _MOST_MONTHS else None


def check_life(start: date, end: date) -> None:
    if not 0 < (end - start).days <= _MOST_MONTHS * 30.5:
        message = f"It runs from {start} to {end}. The end must follow within 100 years."
        raise NotImportedError(message)


@lru_cache(maxsize=1024)
def fitted(periods: Periods) -> DateTerms | None:
    """The first fields of ours that give exactly these dates, if any do."""
    return next(filter(periods.follow, _candidates(periods)), None)


def why_unfitted(periods: Periods) -> str:
    accruals, payments = _dates_of(periods.stated)
    kind, ours, theirs = "a period", accruals, periods.accruals
    if ours == theirs:
        kind, ours, theirs = "a payment", payments, periods.payments
    day = from_serial(min(set(ours) ^ set(theirs), default=theirs[0]))
    return f"No schedule of ours has its dates: the nearest differs in {kind} around {day}."


def _candidates(periods: Periods) -> Iterator[DateTerms]:
    stated, rolls = periods.stated, periods.rolls
    yield stated
    bounded = stated._replace(start=periods.accruals[0], end=periods.accruals[-1])
    if len(rolls) > 2:
        bounded = bounded._replace(first_regular=rolls[1], last_regular=rolls[-2])
    else:
        bounded = bounded._replace(frequency=TERM, first_regular=0, last_regular=0)
    paid_on = periods.payment_calendar
    adjustments = (
        stated.adjustment,
        Adjustment(paid_on, stated.adjustment.convention),
        Adjustment(paid_on, "MODIFIED_FOLLOWING"),
        Adjustment(),
    )
    for terms, adjustment, generation, month_ends in product(
        (stated, bounded), dict.fromkeys(adjustments), ("FORWARD", "BACKWARD"), (False, True)
    ):
        yield terms._replace(adjustment=adjustment, generation=generation, end_of_month=month_ends)


@lru_cache(maxsize=1024)
def _dates_of(terms: DateTerms) -> tuple[Serials, Serials]:
    """The accrual and payment dates that the engine would value."""
    code = calendar_code(terms.adjustment.calendar)
    row = (
        *(terms.start, terms.end, terms.first_regular, terms.last_regular, 0, *terms.frequency),
        *(code, ADJUSTMENT_CODES[terms.adjustment.convention]),
        *(GENERATION_CODES[terms.generation], terms.end_of_month),
    )
    days = days_of([code])
    accruals = generate(Rolls._make(np.array(row, np.intp)[:, None]), days).dates
    payments = business_days.advanced(days, accruals[1:], code, terms.payment_lag)
    return tuple(accruals.tolist()), tuple(payments.tolist())


@lru_cache(maxsize=2**16)
def _iso(day: int) -> str:
    return from_serial(day).isoformat()
