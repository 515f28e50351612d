"""Schedules, payments and year fractions in arrays, against QuantLib's one by one."""

import random
from datetime import date, timedelta
from itertools import pairwise

import numpy as np
import pytest
import QuantLib as ql
from hypothesis import given
from hypothesis import strategies as st

from engines.market import business_days
from engines.market.calendars import (
    ADJUSTMENTS,
    CALENDARS,
    DAY_COUNTS,
    GENERATIONS,
    calendar,
    from_serial,
    serial,
)
from engines.market.dates import Tenor, month_end, third_wednesday
from engines.market.day_counts import DAY_COUNT_CODES, year_fractions
from engines.portfolio.booking import book_of
from engines.portfolio.booking.catalogue import Catalogue
from engines.portfolio.booking.distinct import distinct
from engines.portfolio.leg_table import LegTable
from engines.portfolio.legs import Fixing, Leg, LegTerms, Stubs
from engines.portfolio.trades import MultiLeg

TODAY = serial(date(1999, 1, 4))
FREQUENCIES = [None, *(Tenor(0, 7 * w) for w in (1, 2, 4)), *(Tenor(m, 0) for m in (1, 2, 3, 4, 6, 12, 24))]  # fmt: skip


def random_day(rng, low, high):
    """Half are near a month's end, where the rules differ."""
    day = from_serial(rng.randint(low, high))
    if rng.random() < 0.5:
        day = month_end(day) - timedelta(rng.choice([0, 0, 1, 2, 3]))
    return min(max(serial(day), low), high)


def random_leg(rng):
    frequency, rule = rng.choice(FREQUENCIES), rng.choice(list(GENERATIONS))
    imm = rule == "THIRD_WEDNESDAY"
    if imm and frequency and frequency.days:
        frequency = Tenor(3, 0)
    start = random_day(rng, TODAY + 60, TODAY + 30_000)
    end = random_day(rng, start + 20, start + rng.choice([100, 800, 3000]))
    if rng.random() < 0.5:
        end = serial(Tenor(rng.randint(1, 90), 0).after(from_serial(start)))
    stubs = sorted(random_day(rng, start + 1, end - 1) for _ in range(2))
    if imm:
        stubs = [serial(third_wednesday(from_serial(day))) for day in stubs]
    first, last = (day * (start < day < end and rng.random() < 0.25) for day in stubs)
    days = "+".join(rng.sample(list(CALENDARS), rng.choice([1, 1, 2, 3])))
    terms = LegTerms(
        frequency, rng.choice(list(DAY_COUNTS)), days, rng.choice([0, 0, 1, 2, 5, 30]),
        rng.choice(list(ADJUSTMENTS)), rule, not imm and rng.random() < 0.5, "", "A",
        Fixing(days, 360, rng.choice([0, 1, 2])), floats=True,
    )  # fmt: skip
    return Leg(1.0, 0.0, start, end, terms, Stubs(first, last * (last != first)))


def quantlib_schedule(leg, start, end, stubs=(0, 0)):
    terms, rule = leg.terms, ADJUSTMENTS[leg.terms.business_day_convention]
    if terms.frequency is None:
        return [calendar(terms.calendar).adjust(ql.Date(day), rule).serialNumber() for day in (start, end)]  # fmt: skip
    months, days = terms.frequency
    schedule = ql.Schedule(
        ql.Date(start), ql.Date(end), ql.Period(months, ql.Months) if months else ql.Period(days // 7, ql.Weeks),
        calendar(terms.calendar), rule, rule, GENERATIONS[terms.date_generation], terms.end_of_month,
        *(ql.Date(day) if day else ql.Date() for day in stubs),
    )  # fmt: skip
    return [day.serialNumber() for day in schedule]


def as_the_manual_states(leg):
    """QuantLib's dates with the manual's first three differences."""
    terms, (first, last, _) = leg.terms, leg.stubs
    days, rule = calendar(terms.calendar), ADJUSTMENTS[terms.business_day_convention]

    def adjust(day):
        return days.adjust(day if isinstance(day, ql.Date) else ql.Date(day), rule).serialNumber()

    ends = {adjust(leg.start), adjust(leg.end)}
    if terms.frequency is None:
        return sorted(ends)
    first, last = first or leg.start, last or leg.end
    rolls = set(quantlib_schedule(leg, first, last)[1:-1] if adjust(first) < adjust(last) else ())
    if terms.end_of_month and terms.frequency.months and days.isEndOfMonth(ql.Date(first)):
        rolls.discard(adjust(ql.Date.endOfMonth(ql.Date(first))))
    return sorted(ends | rolls | {adjust(first), adjust(last)})


@pytest.fixture(scope="module")
def booked():
    """Each of 10,000 random legs, with its periods' starts, ends, payments, fixings and fractions."""
    rng = random.Random(13)
    legs = [random_leg(rng) for _ in range(10_000)]
    book = book_of([MultiLeg((leg,)) for leg in legs], TODAY)
    (rows, at), periods = book.rows(), book.periods
    times = np.array([periods.starts, periods.ends, periods.payments, periods.fixings])
    days = (TODAY + np.round(365 * times[:, at])).astype(int)
    edges = book.legs.owners[rows].searchsorted(np.arange(len(legs) + 1))
    return [
        (leg, *days[:, a:b].tolist(), periods.accruals[at[a:b]].tolist())
        for leg, (a, b) in zip(legs, pairwise(edges), strict=True)
    ]


def test_ten_thousand_schedules_are_quantlibs_but_for_the_manuals_differences(booked):
    for leg, starts, ends, *_ in booked:
        assert starts[1:] == ends[:-1]
        assert [starts[0], *ends] == as_the_manual_states(leg), leg


def test_they_differ_from_quantlibs_own_only_by_month_ends_or_a_period_of_no_days(booked):
    """Here QuantLib is given the stubs too, and nothing is mended."""
    same = 0
    for leg, starts, ends, *_ in booked:
        theirs, ours = quantlib_schedule(leg, leg.start, leg.end, leg.stubs[:2]), [starts[0], *ends]
        same += theirs == ours
        if not (leg.terms.end_of_month and leg.terms.frequency and leg.terms.frequency.months):
            assert list(dict.fromkeys(theirs)) == ours, leg
    assert same == 9842


def test_their_payments_fixings_and_fractions_are_quantlibs(booked):
    for leg, starts, ends, payments, fixings, fractions in booked:
        terms, days = leg.terms, calendar(leg.terms.calendar)
        for k in {0, len(ends) // 2, len(ends) - 1}:
            start, end = ql.Date(starts[k]), ql.Date(ends[k])
            paid = days.advance(end, terms.payment_lag_days, ql.Days)
            fixed = days.advance(start, -terms.fixing.days_ahead, ql.Days, ql.Preceding)
            assert (payments[k], fixings[k]) == (paid.serialNumber(), fixed.serialNumber()), leg
            assert abs(fractions[k] - DAY_COUNTS[terms.day_count].yearFraction(start, end)) < 1e-14


def test_the_count_that_limits_a_book_is_close_to_each_schedules_periods(booked):
    catalogue = Catalogue.of(LegTable.of([MultiLeg((leg,)) for leg, *_ in booked]))
    spare = catalogue.rolls.most_periods()[catalogue.of_leg] - [
        len(ends) for _, _, ends, *_ in booked
    ]
    assert spare.min() >= -1  # two stubs
    assert spare[[leg.stubs == Stubs() for leg, *_ in booked]].max() <= 3


@pytest.mark.parametrize("name", CALENDARS)
def test_a_calendars_business_days_are_quantlibs_from_1950_to_2199(name):
    first, last = serial(date(1950, 1, 1)), serial(date(2199, 12, 30))
    theirs = CALENDARS[name].businessDayList(ql.Date(first), ql.Date(last))
    table = business_days.days_of(map(business_days.calendar_code, CALENDARS))
    ours = business_days.business_days(table, business_days.calendar_code(name), first, last)
    assert ours.tolist() == [day.serialNumber() for day in theirs]


@pytest.mark.parametrize("name", DAY_COUNTS)
def test_every_pair_of_days_around_month_ends_has_quantlibs_fraction(name):
    days = [serial(date(y, m, 1)) + k for y in (2099, 2100, 2104) for m in (1, 3, 8) for k in range(-3, 1)]  # fmt: skip
    pairs = np.array([(a, b) for a in days for b in days if a <= b])
    found = year_fractions(np.full(len(pairs), DAY_COUNT_CODES[name]), *pairs.T)
    expected = [DAY_COUNTS[name].yearFraction(ql.Date(a), ql.Date(b)) for a, b in pairs.tolist()]
    assert found == pytest.approx(expected, abs=1e-14)


@given(st.lists(st.integers(0, 2**62) | st.integers(0, 5).map(lambda n: n << 40), max_size=200))
def test_distinct_values_are_numpys(values):
    keys = np.array(values, np.intp)
    for ours, theirs in zip(distinct(keys), np.unique(keys, return_inverse=True), strict=True):
        assert ours.tolist() == theirs.tolist()
