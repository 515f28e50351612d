import itertools
import json
import math
from datetime import date, timedelta

import numpy as np
import pytest
import QuantLib as ql
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.helpers import changed, shared, shared_market, swap

TODAY = date(2025, 2, 10)
MARKET = {
    "valuation_date": str(TODAY),
    "currency": "USD",
    "curves": {"USD": {"flat_rate": 0.04}, "EUR": {"flat_rate": 0.03}, "TERM": {"flat_rate": 0.05}},
}
REQUEST = {
    "market": MARKET,
    "before": {"eligible": ["USD"]},
    "after": {"eligible": ["EUR"]},
    "include_flows": True,
    "trades": [swap("s", "2025-02-12", "10Y")],
}
PLAIN = {"calendar": "NONE", "payment_lag_days": 0, "fixed_day_count": "ACT/365F", "float_day_count": "ACT/365F"}  # fmt: skip


@pytest.fixture
def value(post):
    return lambda trade, **more: post("amendments", REQUEST | {"trades": [trade]} | more)["trades"][
        0
    ]


def leg(trade, name):
    return [flow for flow in trade["flows"] if flow["leg"] == name]


@pytest.mark.parametrize("collateral", ["EUR", "USD", "GBP", "CHF"])
def test_quantlibs_fourteen_swaps_match_in_schedule_and_value(post, collateral):
    swaps = json.loads(shared("data/quantlib_swaps.json").read_text())["swaps"]
    request = {
        "market": shared_market("2016-02-05", "EUR"),
        "before": {"eligible": [collateral]},
        "after": {"eligible": ["EUR"]},
        "include_flows": True,
        "trades": [{"id": s["id"], "type": "swap", **s["inputs"]} for s in swaps],
    }
    for ours, theirs in zip(post("amendments", request)["trades"], swaps, strict=True):
        assert ours["pv_before"] == pytest.approx(theirs["results"][collateral]["npv"], abs=0.01)
        assert ours["par_rate_before"] == pytest.approx(
            theirs["results"][collateral]["fair_rate"], abs=1e-12
        )
        for name, key in (("fixed", "fixed_cashflows"), ("floating", "float_cashflows")):
            for mine, flow in zip(leg(ours, name), theirs[key], strict=True):
                for field in ("accrual_start", "accrual_end", "payment_date", "year_fraction"):
                    assert mine[field] == flow[field]
                assert mine["amount_before"] == pytest.approx(flow["amount"], abs=0.01)


INDICES = {
    "USD": (ql.Sofr, 2), "EUR": (ql.Estr, 1), "GBP": (ql.Sonia, 0), "JPY": (ql.Tonar, 2),
    "CHF": (ql.Saron, 2), "CAD": (ql.Corra, 1), "AUD": (ql.Aonia, 2),
}  # fmt: skip


@settings(max_examples=60)
@given(
    st.sampled_from(sorted(INDICES)),
    st.integers(-800, 800),
    st.integers(1, 130),
    st.sampled_from([3, 12]),
)
def test_default_conventions_value_as_quantlibs_overnight_swap(
    post, currency, offset, months, frequency
):
    """New, forward, running and matured swaps, with stubs. Every past fixing is 3%."""
    start, today = ql.Date.from_date(TODAY + timedelta(offset)), ql.Date.from_date(TODAY)
    end = start + ql.Period(months, ql.Months)
    ql.Settings.instance().evaluationDate = today
    projection, discount = (
        ql.YieldTermStructureHandle(ql.FlatForward(today, rate, ql.Actual365Fixed()))
        for rate in (0.04, 0.03)
    )
    make, lag = INDICES[currency]
    index = make(projection)
    calendar, day_count, rule = index.fixingCalendar(), index.dayCounter(), ql.ModifiedFollowing
    schedule = ql.Schedule(
        start,
        end,
        ql.Period(frequency, ql.Months),
        calendar,
        rule,
        rule,
        ql.DateGeneration.Backward,
        False,
    )
    index.clearFixings()
    for day in calendar.businessDayList(today - 820, today - 1):
        index.addFixing(day, 0.03)
    theirs = ql.OvernightIndexedSwap(
        ql.Swap.Payer, 1e8, schedule, 0.035, day_count, index, 0.001, lag
    )
    theirs.setPricingEngine(ql.DiscountingSwapEngine(discount, False))

    def compounded(first, last):
        days = calendar.businessDayList(first, calendar.adjust(last))
        growth = math.prod(
            1 + 0.03 * day_count.yearFraction(a, b) for a, b in itertools.pairwise(days)
        )
        return (growth - 1) / day_count.yearFraction(first, last)

    past = [day for day in schedule if day <= today]
    rates = {}
    if past and past[-1] < today:
        rates["accrued_rate"] = compounded(past[-1], today)
    if len(past) > 1:
        rates["unpaid_rate"] = compounded(past[-2], past[-1])
    terms = {
        "fixed_frequency": f"{frequency}M",
        "float_frequency": f"{frequency}m",
        "end_of_month": False,
    }
    trade = swap(
        "s", start.ISO(), end.ISO(), fixed_rate=0.035, float_spread=0.001, **terms, **rates
    )
    market = MARKET | {"currency": currency, "base": "USD"}
    ours = post("amendments", REQUEST | {"market": market, "trades": [trade]})
    assert ours["pv_after"] == pytest.approx(theirs.NPV(), abs=0.01)


def test_the_answer_shows_conventions_that_paste_back(value):
    first = value(swap("s", "2025-03-31", "7Y", calendar="usd + Target", fixed_day_count="30e/360"))
    assert first["conventions"] == {
        "fixed_frequency": "1Y", "float_frequency": "1Y", "fixed_day_count": "30E/360",
        "float_day_count": "ACT/360", "calendar": "TARGET+US_SOFR", "payment_lag_days": 2,
        "business_day_convention": "MODIFIED_FOLLOWING", "date_generation": "BACKWARD",
        "end_of_month": True, "projection": "USD",
    }  # fmt: skip
    assert value(swap("s", "2025-03-31", "7Y", **first["conventions"])) == first


def test_a_swap_at_its_par_rate_is_worth_nothing(value):
    terms = {"accrued_rate": 0.05, "float_spread": 0.002, "projection": "term"}
    par = value(swap("s", "2024-06-17", "8Y", **terms))["par_rate_after"]
    assert value(swap("s", "2024-06-17", "8Y", fixed_rate=par, **terms))[
        "pv_after"
    ] == pytest.approx(0, abs=1e-6)


def test_a_zero_coupon_swap_on_a_separate_projection_curve(value):
    trade = swap(
        "s", 1, 6, fixed_frequency="TERM", float_frequency="term", projection="TERM", **PLAIN
    )
    assert value(trade)["pv_after"] == pytest.approx(
        1e8 * (math.expm1(0.25) - 0.2) * math.exp(-0.18)
    )


def test_a_running_period_compounds_on_or_pays_its_fixing(value):
    start, end = str(TODAY - timedelta(73)), str(TODAY + timedelta(292))
    accruing = 1e8 * ((1 + 0.05 * 0.2) * math.exp(0.04 * 0.8) - 1 - 0.04) * math.exp(-0.032)
    assert value(swap("s", start, end, accrued_rate=0.05, **PLAIN))["pv_before"] == pytest.approx(
        accruing
    )
    fixed = 1e8 * 0.01 * math.exp(-0.032)
    assert value(swap("s", start, end, current_fixing=0.05, **PLAIN))["pv_before"] == pytest.approx(
        fixed
    )


def test_an_unpaid_period_without_its_own_rate_takes_the_running_one_and_says_so(post):
    answer = post(
        "amendments", REQUEST | {"trades": [swap("s", "2024-02-07", "5Y", accrued_rate=0.05)]}
    )
    assert [warning["code"] for warning in answer["warnings"]] == ["unpaid_rate_assumed"]
    assert leg(answer["trades"][0], "floating")[0]["amount_before"] == pytest.approx(
        5e6 * 366 / 360
    )


def test_a_matured_swap_is_worth_nothing_and_has_no_par_rate(value):
    trade = value(swap("s", "2010-01-05", "10Y"))
    assert (trade["pv_before"], trade["par_rate_before"], trade["flows"]) == (0, None, [])


@pytest.mark.parametrize("generation", ["BACKWARD", "FORWARD"])
def test_a_quarterly_roll_from_31_august_keeps_to_month_ends(value, generation):
    terms = {
        "fixed_frequency": "3M",
        "date_generation": generation,
        "business_day_convention": "unadjusted",
    }
    ends = [
        flow["accrual_end"] for flow in leg(value(swap("s", "2026-08-31", "18M", **terms)), "fixed")
    ]
    assert ends == [
        "2026-11-30",
        "2027-02-28",
        "2027-05-31",
        "2027-08-31",
        "2027-11-30",
        "2028-02-29",
    ]


@pytest.mark.parametrize(
    ("start", "end", "generation"), [("2025-03-01", "2027-03-02", "BACKWARD"), ("2025-03-06", "2027-03-07", "FORWARD")]
)  # fmt: skip
def test_a_stub_that_adjusts_to_no_days_is_left_out(value, start, end, generation):
    trade = value(swap("s", start, end, date_generation=generation))
    assert [round(flow["year_fraction"]) for flow in trade["flows"]] == [1, 1, 1, 1]


def test_a_period_of_no_length_under_30_360_has_no_par_rate(value):
    trade = value(swap("s", "2025-07-30", "2025-07-31", fixed_day_count="30/360"))
    assert trade["par_rate_before"] is None
    assert trade["pv_before"] == pytest.approx(1e8 * 0.04 / 365, rel=0.03)


def test_flows_add_up_to_their_trade(value):
    trade = value(swap("s", "2024-06-17", "8Y", accrued_rate=0.05, float_frequency="3M"))
    assert np.sum([flow["pv_after"] for flow in trade["flows"]]) == pytest.approx(trade["pv_after"])


def test_quantlibs_evaluation_date_is_neither_read_nor_set(value):
    expected = value(REQUEST["trades"][0])
    ql.Settings.instance().evaluationDate = ql.Date(1, 1, 1990)
    assert value(REQUEST["trades"][0]) == expected
    assert ql.Settings.instance().evaluationDate == ql.Date(1, 1, 1990)


@pytest.mark.parametrize(
    ("changes", "field", "words"),
    [
        ({"start": "2024-06-17"}, "accrued_rate", "2024-06-17 to 2025-06-17 is running"),
        ({"start": "2024-02-07", "end": "1Y"}, "unpaid_rate", "not yet paid"),
        ({"accrued_rate": 0.01, "current_fixing": 0.01}, "current_fixing", "not both"),
        ({"end": "2025-02-11"}, "end", "not after its start"),
        ({"start": "2025-03-01", "end": "1D"}, "end", "no schedule"),
        ({"end": "101Y"}, "end", "100 years"),
        ({"start": "1800-01-01"}, "start", "1950"),
        ({"start": "soon"}, "start", "not a time"),
        ({"first_regular_date": "11Y"}, "first_regular_date", "between"),
        ({"calendar": "MARS"}, "calendar", "TARGET"),
        ({"fixed_day_count": "ACT/364"}, "fixed_day_count", "ACT/360"),
        ({"float_frequency": "0M"}, "float_frequency", "not a frequency"),
        ({"projection": "LIBOR"}, "projection", "names no curve"),
        ({"fixed_rate": 4}, "fixed_rate", "0.04"),
        ({"notional": -1}, "notional", "above 0"),
        ({"side": "buyer"}, "side", "payer"),
    ],
)
def test_a_bad_swap_is_named(refusal, changes, field, words):
    trades = [REQUEST["trades"][0], REQUEST["trades"][0] | {"id": "second"} | changes]
    message = refusal("amendments", REQUEST | {"trades": trades})[f"trades.1.{field}"]
    assert message.startswith('In trade "second": ')
    assert words in message


def test_a_swap_needs_a_date_and_conventions(refusal):
    assert "market.valuation_date" in refusal(
        "amendments", changed(REQUEST, {"market.valuation_date": ...})
    )
    exotic = changed(REQUEST, {"market.currency": "ZAR", "market.base": "USD"})
    assert "calendar" in refusal("amendments", exotic)["trades.0.fixed_day_count"]
