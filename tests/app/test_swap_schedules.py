"""Swap dates, against QuantLib's own tenor arithmetic and schedules."""

import itertools
import math
import random
from datetime import date, timedelta

import pytest
import QuantLib as ql

from app.problems import InputError
from app.schemas import trade_dates
from tests.helpers import changed, swap

TODAY = date(2026, 1, 15)
REQUEST = {
    "market": {
        "valuation_date": str(TODAY),
        "currency": "USD",
        "curves": {"USD": {"flat_rate": 0.03}},
    },
    "before": {"eligible": ["USD"]},
    "after": {"eligible": ["USD"]},
    "include_flows": True,
}
CALENDARS = {"TARGET": ql.TARGET(), "UNITED_KINGDOM": ql.UnitedKingdom(), "JAPAN": ql.Japan()}
RULES = {
    "MODIFIED_FOLLOWING": ql.ModifiedFollowing,
    "FOLLOWING": ql.Following,
    "PRECEDING": ql.Preceding,
    "UNADJUSTED": ql.Unadjusted,
}
GENERATIONS = {"BACKWARD": ql.DateGeneration.Backward, "FORWARD": ql.DateGeneration.Forward}
QUARTERLY = {"fixed_frequency": "3M", "float_frequency": "3M", "business_day_convention": "UNADJUSTED"}  # fmt: skip
PLAIN = {"calendar": "WEEKENDS", "payment_lag_days": 0, "fixed_day_count": "ACT/365F", "float_day_count": "ACT/365F"}  # fmt: skip


@pytest.fixture
def schedules(post):
    def of(trades, today=TODAY):
        trades = [trade | {"id": str(place)} for place, trade in enumerate(trades)]
        request = changed(REQUEST, {"trades": trades, "market.valuation_date": str(today)})
        legs = [
            [flow for flow in trade["flows"] if flow["leg"] == "fixed"]
            for trade in post("amendments", request)["trades"]
        ]
        return [[leg[0]["accrual_start"], *(flow["accrual_end"] for flow in leg)] for leg in legs]

    return of


def months(count):
    return ql.Period(count, ql.Months)


class Draw:
    """Random conventions, as a request spells them and as QuantLib takes them."""

    def __init__(self, seed):
        self.pick = pick = random.Random(seed)
        calendar, rule = pick.choice([*CALENDARS]), pick.choice([*RULES])
        self.calendar, self.rule = CALENDARS[calendar], RULES[rule]
        self.step, self.generation = pick.choice([1, 3, 6, 12]), pick.choice([*GENERATIONS])
        self.month = ql.Date(1, pick.randint(1, 12), pick.randint(2027, 2034))
        self.terms = {
            "calendar": calendar,
            "business_day_convention": rule,
            "fixed_frequency": f"{self.step}M",
            "date_generation": self.generation,
        }

    def schedule(self, start, end, month_ends=False, stubs=(), rule=None):
        rule = GENERATIONS[self.generation] if rule is None else rule
        dates = ql.Schedule(
            start, end, months(self.step), self.calendar, self.rule, self.rule, rule, month_ends, *stubs
        )  # fmt: skip
        return sorted({day.ISO() for day in dates})

    def adjusted(self, days):
        return sorted({self.calendar.adjust(day, self.rule).ISO() for day in days})


DRAWS = range(400)


def test_dates_and_stubs_are_quantlibs(schedules):
    trades, expected = [], []
    for draw in map(Draw, DRAWS):
        start = draw.month + draw.pick.randint(0, 30)
        end = start + draw.pick.randint(500, 2000)
        stubs = {
            "first_regular_date": start + draw.pick.randint(1, 240),
            "last_regular_date": end - draw.pick.randint(1, 240),
        }
        given = {name: day for name, day in stubs.items() if draw.pick.random() < 0.6}
        dates = {name: day.ISO() for name, day in given.items()}
        trades.append(swap("", start.ISO(), end.ISO(), end_of_month=False, **dates, **draw.terms))
        expected.append(draw.schedule(start, end, stubs=[given.get(n, ql.Date()) for n in stubs]))
    assert schedules(trades) == expected


def test_end_of_month_from_a_last_business_day_keeps_to_month_ends(schedules):
    trades, expected = [], []
    for draw in map(Draw, DRAWS):
        start, length = draw.calendar.endOfMonth(draw.month), draw.step * draw.pick.randint(1, 9)
        trades.append(swap("", start.ISO(), f"{length}M", end_of_month=True, **draw.terms))
        ends = [ql.Date.endOfMonth(start + months(k + 1)) for k in range(length)]
        expected.append(draw.adjusted([start, *ends[draw.step - 1 :: draw.step]]))
        if draw.rule == ql.ModifiedFollowing:
            end = draw.calendar.advance(start, months(length), draw.rule, True)
            assert expected[-1] == draw.schedule(start, end, month_ends=True)
    assert schedules(trades) == expected


def test_a_tenor_keeps_its_roll_day_through_every_short_month(schedules):
    trades, expected = [], []
    for draw in map(Draw, DRAWS):
        start = ql.Date.endOfMonth(draw.month) - draw.pick.randint(0, 3)
        length = (draw.pick.choice([2, 2, 4, 11]) - start.month()) % 12 + 24
        # Asking for month ends changes nothing, unless the swap starts on one.
        month_ends = draw.pick.random() < 0.5 and not draw.calendar.isEndOfMonth(start)
        trades.append(swap("", start.ISO(), f"{length}M", end_of_month=month_ends, **draw.terms))
        offset = length % draw.step if draw.generation == "BACKWARD" else 0
        rolls = [0, *range(offset, length, draw.step), length]
        expected.append(draw.adjusted(start + months(k) for k in rolls))
    assert schedules(trades) == expected


def test_third_wednesdays_are_quantlibs(schedules):
    trades, expected = [], []
    for draw in map(Draw, DRAWS):
        start = draw.month + draw.pick.randint(0, 30)
        end = start + draw.pick.randint(20, 2000)
        terms = draw.terms | {"date_generation": "third wednesday"}
        trades.append(swap("", start.ISO(), end.ISO(), **terms))
        expected.append(draw.schedule(start, end, rule=ql.DateGeneration.ThirdWednesday))
    assert schedules(trades) == expected


@pytest.mark.parametrize(
    ("today", "start", "end", "terms", "dates"),
    [
        (TODAY, "2026-11-30", "9M", {"end_of_month": False, "first_regular_date": "3M", "date_generation": "FORWARD"}, "2026-11-30 2027-02-28 2027-05-30 2027-08-30"),
        (TODAY, "2026-08-30", "10M", {"last_regular_date": "6M"}, "2026-08-30 2026-11-30 2027-02-28 2027-06-30"),
        ("2026-01-30", "1M", "6M", {"end_of_month": False}, "2026-02-28 2026-05-30 2026-08-30"),
        ("2026-01-30", "1M", "6M", {"end_of_month": False, "date_generation": "FORWARD"}, "2026-02-28 2026-05-30 2026-08-30"),
        ("2026-01-30", "1M", "6M", {}, "2026-02-28 2026-05-31 2026-08-31"),
        ("2026-02-27", "1M", "6M", {"end_of_month": True}, "2026-03-31 2026-06-30 2026-09-30"),
        (TODAY, "2026-02-27", "6M", {}, "2026-02-27 2026-05-27 2026-08-27"),
        (TODAY, "2026-01-31", "2026-10-31", {"first_regular_date": "2026-06-15"}, "2026-01-31 2026-06-15 2026-07-31 2026-10-31"),
        (TODAY, "2026-03-18", "6M", {"date_generation": "THIRD_WEDNESDAY"}, "2026-03-18 2026-06-17 2026-09-16"),
        (TODAY, "2026-01-20", "1Y", {"date_generation": "THIRD_WEDNESDAY", "first_regular_date": "5M"}, "2026-01-20 2026-06-17 2026-09-16 2026-12-16 2027-01-20"),
    ],
)  # fmt: skip
def test_tenors_and_stubs_lead_to_the_dates_agreed(schedules, today, start, end, terms, dates):
    assert schedules([swap("", start, end, **QUARTERLY, **terms)], today) == [dates.split()]


@pytest.mark.parametrize(
    ("start", "end", "terms", "value"),
    [
        ("2026-02-27", "6M", {"end_of_month": True}, -513587.20),
        ("2026-10-30", "5Y", {"end_of_month": True}, -4514990.78),
        ("2027-08-30", "18M", {"fixed_frequency": "6M", "float_frequency": "6M"}, -1433321.26),
        ("2026-03-18", "2028-03-15", {"fixed_frequency": "3M", "float_frequency": "3M", "date_generation": "THIRD_WEDNESDAY"}, -2003559.21),
        ("2026-04-09", "2028-04-11", {"date_generation": "FORWARD", "last_regular_date": "2027-04-09"}, -1924935.83),
    ],
)  # fmt: skip
def test_values_match_the_reference_cases(post, start, end, terms, value):
    answer = post("amendments", REQUEST | {"trades": [swap("s", start, end, **terms)]})
    assert answer["pv_before"] == pytest.approx(value, abs=0.05)


@pytest.mark.parametrize(("days", "known"), [(1, True), (7, True), (8, False)])
def test_a_fixing_known_before_the_start_sets_the_first_coupon_of_its_own_swap(post, days, known):
    start = TODAY + timedelta(days)
    terms = PLAIN | {"fixed_frequency": "26W", "float_frequency": "26W"}
    plain = swap("plain", str(start), "52W", **terms)
    trades = [plain, plain | {"id": "fixed", "current_fixing": 0.05}]
    without, with_fixing = post("amendments", REQUEST | {"trades": trades})["trades"]
    gain = 1e8 * (0.05 * 182 / 365 - math.expm1(0.03 * 182 / 365))
    assert with_fixing["pv_before"] - without["pv_before"] == pytest.approx(
        known * gain * math.exp(-0.03 * (days + 182) / 365), abs=1e-6
    )
    for pair in itertools.zip_longest(without["flows"], with_fixing["flows"]):
        assert len({(flow["leg"], flow["accrual_start"]) for flow in pair}) == 1


@pytest.mark.parametrize(
    ("terms", "field", "words"),
    [
        ({"last_regular_date": "11Y"}, "last_regular_date", "between"),
        ({"first_regular_date": "2Y", "last_regular_date": "1Y"}, "last_regular_date", "between 2028-03-18"),
        ({"date_generation": "THIRD_WEDNESDAY", "end_of_month": True}, "end_of_month", "Leave one out"),
        ({"date_generation": "THIRD_WEDNESDAY", "float_frequency": "1W"}, "float_frequency", "months"),
        ({"date_generation": "THIRD_WEDNESDAY", "first_regular_date": "2026-06-18"}, "first_regular_date", "2026-06-17"),
    ],
)  # fmt: skip
def test_dates_that_contradict_each_other_are_refused(refusal, terms, field, words):
    request = REQUEST | {"trades": [swap("s", "2026-03-18", "10Y", **terms)]}
    assert words in refusal("amendments", request)[f"trades.0.{field}"]


def test_the_shortcut_for_plain_dates_changes_none(monkeypatch):
    def every_case():
        todays = [date(2026, month, day) for month in (1, 7) for day in (15, 28, 29, 30, 31)]
        starts = ["0D", "1M", "7M", "2W", "2026-08-31", "2028-02-29", 0.5]
        ends = ["1M", "6M", "1Y", "18M", "1M2D", "3W", "0M", "99Y", "100Y", "2026-08-31", "2030-02-28", "2127-01-01", "x", 2.0]  # fmt: skip
        rules = [None, "FORWARD", "THIRD_WEDNESDAY"], [None, False, True]
        for today, start, end, generation, month_ends in itertools.product(
            todays, starts, ends, *rules
        ):
            terms = trade_dates.DatedTerms(start=start, end=end, date_generation=generation, end_of_month=month_ends)  # fmt: skip
            try:
                yield terms.dates(today, "TARGET")
            except InputError as error:
                yield error.errors

    quick = list(every_case())
    monkeypatch.setattr(trade_dates, "_plain_end", lambda *_: None)
    assert quick == list(every_case())
