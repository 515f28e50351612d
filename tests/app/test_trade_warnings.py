"""Warnings on trades: when each is given, what it says, and when all is quiet."""

import re
from datetime import date

import pytest
import QuantLib as ql

from app.checks.trades import trade_notices
from app.schemas.amendments import AmendmentRequest
from app.schemas.reading import validate
from app.schemas.trades import Portfolio
from engines.market.calendars import CALENDARS, HOLIDAYS_LISTED_TO
from tests.helpers import flows, swap

NEW, RUNNING = "2026-01-20", "2025-06-16"
# Its first period ended yesterday, and is paid tomorrow.
UNPAID = "2025-01-14"
TERM = {"fixed_frequency": "TERM", "float_frequency": "TERM"}
WEEKLY = {"fixed_frequency": "1W", "float_frequency": "4W"}


def request(*trades, level=0.04, **market):
    curves = {"USD": {"flat_rate": level}, "EUR": {"flat_spread": 0.003}}
    return {
        "market": {"valuation_date": "2026-01-15", "currency": "USD", "curves": curves} | market,
        "before": {"eligible": [market.get("base", "USD")]},
        "after": {"eligible": [market.get("base", "USD")]},
        "trades": [flows("cash", (1, 1e6)), *trades],
    }


def warnings(body):
    given = validate(body, AmendmentRequest)
    market = given.market.resolve()
    notices = trade_notices(Portfolio.of(given.trades, market), market)
    return [(notice.code, notice.message) for notice in notices]


def only(code, body):
    ((found, message),) = warnings(body)
    assert found == code
    return message


def amount(message):
    return float(re.search(r"([\d,]+) USD", message)[1].replace(",", ""))


@pytest.mark.parametrize(
    ("level", "start", "terms", "warns"),
    [
        (0.0075, NEW, {"fixed_rate": 0.75}, True),
        (0.001, NEW, {"fixed_rate": 0.1}, True),
        (0.0005, NEW, {"fixed_rate": 0.05}, True),
        (-0.004, NEW, {"fixed_rate": -0.35}, True),
        (0.04, RUNNING, {"fixed_rate": 0.25, "accrued_rate": 0.04}, True),
        (0.001, RUNNING, {"fixed_rate": 0.1, "accrued_rate": 0.001}, True),
        (0.04, NEW, {"float_spread": -0.1}, True),
        (0.4, NEW, {"fixed_rate": 0.35}, False),
        (0.4, RUNNING, {"fixed_rate": 0.1, "accrued_rate": 0.5, "float_spread": 0.06}, False),
        (0.0005, RUNNING, {"fixed_rate": 0.06, "accrued_rate": 0.0}, False),
        (-0.007, NEW, {"fixed_rate": -0.009, "float_spread": 0.03}, False),
        (0.04, "2010-01-04", {"fixed_rate": 0.75}, False),
    ],
)
def test_a_rate_is_judged_against_the_level_of_the_market(level, start, terms, warns):
    found = warnings(request(swap("s", start, "10Y", **terms), level=level))
    assert [code for code, _ in found] == ["check_units"] * warns


def test_a_rate_is_judged_against_its_own_projection_curve():
    curves = {"USD": {"flat_rate": 0.04}, "HIGH": {"flat_rate": 0.4}}
    trades = [swap(name, NEW, "2Y", fixed_rate=0.35, projection=name) for name in curves]
    assert only("check_units", request(*trades, curves=curves)).startswith(
        'trades.1.fixed_rate ("USD"):'
    )


@pytest.mark.parametrize(
    ("field", "start", "others", "tolerance"),
    [
        ("fixed_rate", NEW, {}, 1e-6),
        ("float_spread", RUNNING, {"accrued_rate": 0.005}, 1e-6),
        ("current_fixing", RUNNING, {}, 1e-6),
        ("current_fixing", NEW, {}, 1e-6),
        ("accrued_rate", RUNNING, {}, 0.01),
        ("unpaid_rate", UNPAID, {"accrued_rate": 0.005}, 1e-6),
    ],
)
def test_the_move_quoted_for_percent_is_what_mending_it_gives(
    post, field, start, others, tolerance
):
    typed, meant = (
        request(swap("s", start, "10Y", **others, **{field: rate}), level=0.005)
        for rate in (0.5, 0.005)
    )
    message = only("check_units", typed)
    assert f"trades.1.{field}" in message
    assert "write 0.005 for 0.5%" in message
    move = post("amendments", typed)["pv_before"] - post("amendments", meant)["pv_before"]
    assert amount(message) == pytest.approx(abs(move), rel=tolerance)


def test_one_warning_names_the_first_few_trades_and_counts_the_rest():
    trades = [swap(f"s{k}", NEW, "2Y", fixed_rate=0.75 if k else 0.04) for k in range(11)]
    assert only("check_units", request(*trades)).startswith(
        'trades.2.fixed_rate ("s1"), trades.3.fixed_rate ("s2"), trades.4.fixed_rate ("s3") and 7 more:'
    )


def test_a_swap_left_to_float_on_another_currencys_base_is_told_what_that_costs(post):
    assumed, named = (
        request(swap("s", RUNNING, "10Y", accrued_rate=0.04, **terms), base="EUR",
                curves={"USD": {"flat_rate": 0.04}, "EUR": {"flat_rate": 0.043}})
        for terms in ({}, {"projection": "USD"})
    )  # fmt: skip
    move = post("amendments", assumed)["pv_before"] - post("amendments", named)["pv_before"]
    assert amount(only("projection_assumed", assumed)) == pytest.approx(move, abs=1)
    assert warnings(named) == []


@pytest.mark.parametrize(
    ("base", "start", "terms", "warns"),
    [("SOFR", NEW, {}, False), ("EUR", NEW, {}, True), ("EUR", NEW, {"projection": "EUR"}, False), ("EUR", "2010-01-04", {}, False)],
)  # fmt: skip
def test_a_lone_base_is_the_currencys_own_unless_named_for_another(base, start, terms, warns):
    body = request(swap("s", start, "2Y", **terms), base=base, curves={base: {"flat_rate": 0.04}})
    assert [code for code, _ in warnings(body)] == ["projection_assumed"] * warns


@pytest.mark.parametrize("name", CALENDARS)
def test_each_table_of_holidays_ends_where_quantlibs_does(name):
    """Apart from Easter's, rules give the same holidays to years whose weekdays fall alike. So a
    holiday comes from a table if no such year of the next century has it."""

    def holidays(calendar, year):
        days = calendar.holidayList(ql.Date(1, 1, year), ql.Date(31, 12, year))
        return {(day.month(), day.dayOfMonth()) for day in days}

    def shape(year):
        return date(year, 1, 1).weekday(), date(year, 3, 1).weekday()

    def listed(year):
        twins = [other for other in range(2110, 2199) if shape(other) == shape(year)]
        ruled = set().union(*(holidays(CALENDARS[name], other) for other in twins))
        easter = min(day for day in holidays(ql.TARGET(), year) if day > (3, 1))
        friday = ql.Date(easter[1], easter[0], year)
        # From Good Friday: Maundy Thursday, Easter Monday, Ascension, the day after, Whit Monday.
        ruled |= {((friday + k).month(), (friday + k).dayOfMonth()) for k in (-1, 0, 3, 41, 42, 52)}
        # Japan's equinoxes come from a formula, and drift by a day or two in a century.
        ruled |= {(m, d) for m in (3, 9) for d in range(19, 25) if name == "JAPAN"}
        return holidays(CALENDARS[name], year) - ruled

    years = [year for year in range(2026, 2100) if listed(year)]
    assert max(years, default=None) == HOLIDAYS_LISTED_TO.get(name)


@pytest.mark.parametrize(
    ("calendar", "end", "lag", "warns"),
    [
        ("HONG_KONG", "2026-12-31", 0, False),
        ("HONG_KONG", "2026-12-31", 2, True),
        ("HONG_KONG", "2027-01-04", 0, True),
        ("USD+SINGAPORE", "2027-12-01", 2, False),
        ("USD+SINGAPORE", "2028-02-01", 2, True),
        ("NEW_ZEALAND", "25Y", 2, False),
        ("NEW_ZEALAND", "30Y", 2, True),
        ("JAPAN+TARGET", "90Y", 2, False),
    ],
)
def test_a_payment_past_the_table_of_holidays_is_flagged(calendar, end, lag, warns):
    found = warnings(request(swap("s", NEW, end, calendar=calendar, payment_lag_days=lag)))
    assert [code for code, _ in found] == ["holidays_unknown"] * warns


@pytest.mark.parametrize(
    ("start", "end", "terms", "field", "value"),
    [
        (NEW, "2Y", {}, "accrued_rate", 0.03),
        ("2026-01-15", "2Y", {}, "accrued_rate", 0.03),
        ("2010-01-04", "2Y", {}, "accrued_rate", 0.75),
        (UNPAID, "1Y", {"unpaid_rate": 0.04}, "accrued_rate", 0.03),
        (UNPAID, "1Y", {"unpaid_rate": 0.04}, "current_fixing", 0.03),
        ("1M", "2Y", {}, "current_fixing", 0.03),
        (RUNNING, "2Y", {"accrued_rate": 0.04}, "unpaid_rate", 0.03),
        (NEW, "2Y", TERM, "first_regular_date", "3M"),
        (NEW, "2Y", TERM, "last_regular_date", "3M"),
        (NEW, "2Y", TERM, "date_generation", "FORWARD"),
        (NEW, "2Y", TERM, "date_generation", "THIRD_WEDNESDAY"),
        ("2026-02-27", "2026-08-27", TERM, "end_of_month", True),
        ("2026-02-27", "26W", WEEKLY, "end_of_month", True),
        ("2026-02-27", "2028-08-15", {}, "end_of_month", True),
    ],
)
def test_a_field_that_moves_nothing_is_named(post, start, end, terms, field, value):
    plain, stated = (
        request(swap("s", start, end, **terms, **more)) for more in ({}, {field: value})
    )
    assert only("field_ignored", stated).startswith(f'trades.1.{field} ("s"): ')
    assert post("amendments", stated)["pv_before"] == post("amendments", plain)["pv_before"]


@pytest.mark.parametrize(
    ("start", "end", "terms"),
    [
        (NEW, "2Y", {"current_fixing": 0.03}),
        ("2026-01-15", "2Y", {"current_fixing": 0.03}),
        (UNPAID, "1Y", {"accrued_rate": 0.03}),
        (UNPAID, "2Y", {"accrued_rate": 0.03, "unpaid_rate": 0.03}),
        (NEW, "2Y", {"fixed_frequency": "TERM", "first_regular_date": "3M"}),
        (NEW, "2Y", TERM | {"date_generation": "BACKWARD", "end_of_month": False}),
        ("2026-03-18", "2Y", TERM | {"date_generation": "THIRD_WEDNESDAY"}),
        ("2026-02-27", "6M", WEEKLY | {"end_of_month": True}),
        ("2026-02-28", "26W", WEEKLY),
        (NEW, "2Y", {"end_of_month": True}),
    ],
)
def test_a_field_that_is_honoured_is_quiet(start, end, terms):
    assert warnings(request(swap("s", start, end, **terms))) == []
