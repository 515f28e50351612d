"""The dates of a leg in Strata, from its stub and roll conventions."""

from datetime import date
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from app.imports.trades.booking.periods import (
    TERM,
    Adjustment,
    DateTerms,
    Periods,
    Serials,
    check_life,
)
from app.imports.trades.booking.terms import key
from app.imports.trades.entries import NotImportedError
from engines.market.business_days import months
from engines.market.calendars import from_serial, serial
from engines.market.dates import MONTH_END, Tenor, third_wednesday

# A roll is a day of the month, or one of these. END_OF_MONTH holds only from a month's end.
IMPLIED, END_OF_MONTH, IMM = 0, -1, -2
ROLLS = {"none": IMPLIED, "eom": END_OF_MONTH, "imm": IMM, "day31": END_OF_MONTH} | {
    f"{prefix}{day}": day for day in range(1, MONTH_END) for prefix in ("day", "")
}


class Stub(NamedTuple):
    """`side` is initial, final or blank. Under `joined_below` days, it joins its neighbour."""

    side: str
    joined_below: int = 0


STUBS = {"none": Stub(""), "both": Stub("")} | {
    key(length + side): Stub(side, days)
    for length, days in (("short", 0), ("smart", 7), ("long", 100_000))
    for side in ("initial", "final")
}
USUAL_STUB = STUBS["smartinitial"]


class Schedule(NamedTuple):
    """What the file states of a leg's dates.

    Attributes:
        at_ends: How the start and the end are adjusted.
        lag: Business days of `lag_calendar` to a payment, which `paying` then adjusts.
    """

    start: date
    end: date
    frequency: Tenor
    stub: Stub
    roll: int
    first_regular: date | None
    last_regular: date | None
    adjustment: Adjustment
    at_ends: tuple[Adjustment, Adjustment]
    lag: int
    lag_calendar: str
    paying: Adjustment = Adjustment()


@lru_cache(maxsize=4096)
def periods_of(schedule: Schedule) -> tuple[Periods, bool]:
    """Also whether it rolls on month ends, which is when Strata's 30U/360 is not the bond basis."""
    check_life(schedule.start, schedule.end)
    rolls, stated = _rolls(_unadjusted(schedule))
    accruals = list(schedule.adjustment.moved(rolls))
    for place, day, own in zip((0, -1), schedule[:2], schedule.at_ends, strict=True):
        if own != schedule.adjustment:
            accruals[place] = serial(own.of(day))
    if any(start >= end for start, end in pairwise(accruals)):
        raise NotImportedError("One of its periods has no days, once adjusted.")
    payments = tuple(accruals[1:])
    if schedule.lag:
        payments = Adjustment(schedule.lag_calendar).moved(payments, schedule.lag)
    if schedule.paying != Adjustment():
        payments = schedule.paying.moved(payments)
    calendar = schedule.lag_calendar if schedule.lag else schedule.paying.calendar
    return Periods(stated, rolls, tuple(accruals), payments, calendar), stated.end_of_month


def _unadjusted(schedule: Schedule) -> Schedule:
    """Strata takes a date to be a roll date that was adjusted, if it could be."""
    if schedule.roll == IMPLIED or not schedule.frequency.months:
        return schedule

    def restored(day: date, adjustment: Adjustment = schedule.adjustment) -> date:
        rolled = _on_roll(day, schedule.roll)
        return rolled if abs(rolled - day).days < 12 and adjustment.of(rolled) == day else day

    from_start = schedule.roll == END_OF_MONTH or schedule.at_ends[0] == Adjustment()
    return schedule._replace(
        start=restored(schedule.start) if from_start else schedule.start,
        end=restored(schedule.end, schedule.at_ends[1]),
        first_regular=schedule.first_regular and restored(schedule.first_regular),
        last_regular=schedule.last_regular and restored(schedule.last_regular),
    )


def _on_roll(day: date, roll: int) -> date:
    if roll == IMM:
        return third_wednesday(day)
    return TERM.after(day, MONTH_END if roll == END_OF_MONTH else roll)


def _rolls(schedule: Schedule) -> tuple[Serials, DateTerms]:
    """The unadjusted bounds of the periods, and the nearest fields of ours."""
    start, end, frequency, stub = schedule[:4]
    first, last = schedule.first_regular or start, schedule.last_regular or end
    if not start <= first < last <= end or (frequency == TERM and (first, last) != (start, end)):
        raise NotImportedError("Its regular periods do not lie between its start and its end.")
    terms = DateTerms(serial(start), serial(end), frequency, schedule.adjustment, "FORWARD")
    terms = terms._replace(payment_lag=schedule.lag)
    if frequency == TERM:
        return (terms.start, terms.end), terms
    is_stated = {"initial": first != start, "final": last != end, "": True}[stub.side]
    stub = Stub("") if is_stated else stub
    roll = _roll_day(schedule, stub, first, last)
    regular = _regular(first, last, frequency, roll, stub)
    rolls = tuple(dict.fromkeys((terms.start, *regular, terms.end)))
    first_regular, last_regular = (
        day if terms.start < day < terms.end else 0 for day in (regular[0], regular[-1])
    )
    generation = "BACKWARD" if stub.side == "initial" else "FORWARD"
    return rolls, terms._replace(
        generation="THIRD_WEDNESDAY" if roll == IMM else generation,
        end_of_month=roll == MONTH_END,
        first_regular=first_regular,
        last_regular=last_regular,
    )


def _roll_day(schedule: Schedule, stub: Stub, first: date, last: date) -> int:
    if not schedule.frequency.months:
        if schedule.roll not in (IMPLIED, END_OF_MONTH):
            raise NotImportedError("Its Roll Convention is monthly, and its Frequency is not.")
        return IMPLIED
    if schedule.roll not in (IMPLIED, END_OF_MONTH):
        return schedule.roll
    seeds = [last if stub.side == "initial" else first]
    if not stub.side and first.day != last.day:
        seeds.append(last)
    if schedule.roll == END_OF_MONTH and any(day == _on_roll(day, MONTH_END) for day in seeds):
        return MONTH_END
    return max(day.day for day in seeds)


def _regular(first: date, last: date, frequency: Tenor, roll: int, stub: Stub) -> list[int]:
    """The bounds of the whole periods from `first` to `last`, which leave room for the stub."""
    low, high, backward = serial(first), serial(last), stub.side == "initial"
    seed = last if backward else first
    if roll and seed != _on_roll(seed, roll):
        raise NotImportedError(f"Its periods count from {seed}, which is not on its roll day.")
    days = sorted(_counted(serial(seed), low if backward else high, frequency, roll))
    days = [day for day in days if low <= day <= high]
    left_over = days[0] - low + high - days[-1]
    if left_over and not stub.side:
        raise NotImportedError(
            f"From {first} to {last} is no whole number of periods. Give a Stub Convention."
        )
    if 0 < left_over < stub.joined_below and len(days) > 1:
        del days[0 if backward else -1]
    return days


def _counted(seed: int, limit: int, frequency: Tenor, roll: int) -> list[int]:
    """The roll dates from `seed` towards `limit`, as far as its month."""
    step = 1 if limit > seed else -1
    if frequency.days:
        return list(range(seed, limit + step, step * frequency.days))
    of_day, starts = months()
    each = np.arange(int(of_day[seed]), int(of_day[limit]) + step, step * frequency.months)
    if roll == IMM:
        return [serial(third_wednesday(from_serial(day))) for day in starts[each].tolist()]
    return list((np.minimum(starts[each] + roll, starts[each + 1]) - 1).tolist())
