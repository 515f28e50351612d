"""Trades that are stated leg by leg, notionals that change, and term rates, against QuantLib."""

import math
import random

import pytest
import QuantLib as ql

from tests.helpers import changed, swap

TODAY = ql.Date(16, 3, 2026)
PILLARS = [TODAY + ql.Period(months, ql.Months) for months in (0, 3, 12, 30, 120, 400)]
LEVELS = {"USD": 0.035, "EUR cash": 0.036, "EUR": 0.02, "3M": 0.022, "6M": 0.0235}
CSAS = {"before": {"eligible": ["EUR"]}, "after": {"eligible": ["USD"]}}


def factors(name):
    return [
        math.exp(-(LEVELS[name] + 0.001 * k) * (day - TODAY) / 365) for k, day in enumerate(PILLARS)
    ]


def form(name):
    return {"pillars": [day.ISO() for day in PILLARS], "discount_factors": factors(name)}


def handle(name):
    return ql.YieldTermStructureHandle(
        ql.DiscountCurve(PILLARS, factors(name), ql.Actual365Fixed())
    )


MARKET = {
    "valuation_date": TODAY.ISO(),
    "currency": "USD",
    "curves": {"USD": form("USD"), "EUR": form("EUR cash")},
    "currencies": {"EUR": {"fx_rate": 1.2, "overnight": form("EUR"), "projections": {n: form(n) for n in ("3M", "6M")}}},
}  # fmt: skip


@pytest.fixture(autouse=True)
def quantlib_today():
    ql.Settings.instance().evaluationDate = TODAY
    yield
    ql.IndexManager.instance().clearHistories()


def history(index):
    """Every fixing of the last two years, given to QuantLib too."""
    days = index.fixingCalendar().businessDayList(TODAY - 730, TODAY - 1)
    rates = [0.02 + 0.004 * math.sin(k / 9) for k in range(len(days))]
    index.addFixings(days, rates, True)
    return {"dates": [day.ISO() for day in days], "rates": rates}


def schedule(start, end, frequency, calendar=None, rule=ql.ModifiedFollowing):
    first = ql.DateParser.parseISO(start)
    return ql.Schedule(
        first, first + ql.Period(end), ql.Period(frequency), calendar or ql.TARGET(), rule, rule,
        ql.DateGeneration.Backward, False,
    )  # fmt: skip


def in_dollars(leg):
    """A EUR leg under EUR cash."""
    return 1.2 * ql.CashFlows.npv(leg, handle("EUR"), False)


def request(*trades, fixings=None, **more):
    return {"market": MARKET | {"fixings": fixings or {}}, "trades": list(trades)} | CSAS | more


def legs(*each, name="a", **shared):
    return {"id": name, "type": "legs", "legs": [shared | leg for leg in each]}


def euribor(tenor):
    return ql.Euribor(ql.Period(tenor), handle(tenor))


# Forward, spot, running, fixed but not begun, fixed today, and the day after a roll.
STARTS = ["2027-05-20", "2026-03-18", "2024-11-07", "2025-09-17", "2025-03-18", "2025-03-13"]


@pytest.mark.parametrize("start", STARTS)
@pytest.mark.parametrize("amortising", [False, True])
def test_a_swap_on_a_term_rate_has_quantlibs_value_and_par_rate(post, start, amortising):
    index, sizes = euribor("6M"), [1e8 - 5e6 * year * amortising for year in range(12)]
    terms = {
        "currency": "EUR", "projection": "6M", "fixing": "advance", "float_frequency": "6M", "fixed_day_count": "30/360",
        "fixed_rate": 0.03, "float_spread": 0.001, "notional": sizes if amortising else 1e8,
    }  # fmt: skip
    answer = post(
        "amendments", request(swap("a", start, "12Y", **terms), fixings={"6M": history(index)})
    )
    halves = [size for size in sizes for _ in range(2)]
    floating = in_dollars(ql.IborLeg(halves, schedule(start, "12Y", "6M"), index, ql.Actual360(), spreads=[0.001]))  # fmt: skip
    annuity = in_dollars(ql.FixedRateLeg(schedule(start, "12Y", "1Y"), ql.Thirty360(ql.Thirty360.BondBasis), sizes, [1.0]))  # fmt: skip
    (trade,) = answer["trades"]
    assert trade["pv_before"] == pytest.approx(floating - 0.03 * annuity, abs=1e-4)
    assert trade["par_rate_before"] == pytest.approx(floating / annuity, abs=1e-13)
    shown = {name: trade["conventions"][name] for name in ("currency", "fixing", "fixing_days", "payment_lag_days")}  # fmt: skip
    assert shown == {
        "currency": "EUR",
        "fixing": "advance",
        "fixing_days": 2,
        "payment_lag_days": 0,
    }


@pytest.mark.parametrize("start", STARTS)
def test_a_basis_swap_between_term_rates_has_quantlibs_value(post, start):
    indices, expected = {tenor: euribor(tenor) for tenor in ("3M", "6M")}, 0.0
    fixings = {tenor: history(index) for tenor, index in indices.items()}
    stated = []
    for sign, tenor, spread, days in ((1, "3M", 0.0012, 2), (-1, "6M", 0.0, 2)):
        stated.append({"side": "receive" if sign > 0 else "pay", "projection": tenor, "frequency": tenor, "spread": spread})  # fmt: skip
        leg = ql.IborLeg([1e8], schedule(start, "8Y", tenor), indices[tenor], ql.Actual360(), fixingDays=[days], spreads=[spread])  # fmt: skip
        expected += sign * in_dollars(leg)
    trade = legs(*stated, currency="EUR", notional=1e8, start=start, end="8Y", fixing="advance")
    answer = post("amendments", request(trade, fixings=fixings))
    assert answer["pv_before"] == pytest.approx(expected, abs=1e-4)
    assert answer["trades"][0]["par_rate_before"] is None


@pytest.mark.parametrize("start", [*STARTS, "2025-04-18", "2025-03-16"])
@pytest.mark.parametrize(("rule", "lag"), [("MODIFIED_FOLLOWING", 0), ("MODIFIED_FOLLOWING", 3), ("UNADJUSTED", 1)])  # fmt: skip
def test_daily_fixings_compound_as_quantlibs_do(post, start, rule, lag):
    """The leg's calendar has US holidays too, and the rate's has not."""
    index = ql.Estr(handle("EUR"))
    days = ql.JointCalendar(ql.TARGET(), ql.Sofr().fixingCalendar())
    terms = {"calendar": "EUR+USD", "business_day_convention": rule, "payment_lag_days": lag}
    trade = legs({"side": "receive", "spread": 0.001}, currency="EUR", notional=1e8, start=start, end="3Y", **terms)  # fmt: skip
    answer = post("amendments", request(trade, fixings={"eur": history(index)}, include_flows=True))
    dates = schedule(start, "3Y", "1Y", days, ql.Unadjusted if rule == "UNADJUSTED" else ql.ModifiedFollowing)  # fmt: skip
    leg = ql.OvernightLeg([1e8], dates, index, ql.Actual360(), spreads=[0.001], paymentCalendar=days, paymentLag=lag)  # fmt: skip
    amounts = [flow.amount() for flow in leg if flow.date() > TODAY]
    found = [flow["currency_amount_before"] for flow in answer["trades"][0]["flows"]]
    # Where a period ends within a weekend, QuantLib forecasts on all of it, and we on that part.
    count = 1 if rule == "UNADJUSTED" else None
    assert found[:count] == pytest.approx(amounts[:count], abs=1 if count else 1e-4)


@pytest.mark.parametrize(("rule", "times"), [("annual", 1), ("semiannual", 2), ("quarterly", 4), ("continuous", 1e9), ("simple", 0)])  # fmt: skip
def test_a_zero_coupon_swap_compounds_its_fixed_rate_as_stated(post, rule, times):
    fixed = {"side": "receive", "fixed_rate": 0.03, "compounding": rule, "day_count": "30/360"}
    trade = legs(fixed, {"side": "pay"}, currency="EUR", notional=1e8, start="2026-03-18", end="10Y", frequency="TERM", payment_lag_days=0)  # fmt: skip
    answer = post("amendments", request(trade))
    first, last = (handle("EUR").discount(ql.Date(18, 3, year)) for year in (2026, 2036))
    grown = math.exp(10 * times * math.log1p(0.03 / times)) if times else 1.3
    assert answer["pv_before"] == pytest.approx(1.2e8 * (grown * last - first), abs=0.01)
    assert (answer["trades"][0]["par_rate_before"] is None) == (rule != "simple")


@pytest.mark.parametrize("start", ["2027-05-20", "2024-11-07", "2025-03-13"])
@pytest.mark.parametrize(("name", "count"), [("30/360", ql.Thirty360(ql.Thirty360.BondBasis)), ("ACT/365F", ql.Actual365Fixed())])  # fmt: skip
@pytest.mark.parametrize("fixing", ["advance", "arrears"])
def test_a_rate_that_is_paid_in_another_day_count_is_quantlibs(post, start, name, count, fixing):
    term = fixing == "advance"
    index, curve = (euribor("6M"), "6M") if term else (ql.Estr(handle("EUR")), "EUR")
    leg = {"side": "receive", "day_count": name, "fixing_day_count": "ACT/360", "fixing": fixing, "projection": curve, "spread": 0.001}  # fmt: skip
    trade = legs(leg, currency="EUR", notional=1e8, start=start, end="5Y", frequency="6M", payment_lag_days=0)  # fmt: skip
    answer = post("amendments", request(trade, fixings={curve: history(index)}))
    theirs = (ql.IborLeg if term else ql.OvernightLeg)([1e8], schedule(start, "5Y", "6M"), index, count, spreads=[0.001])  # fmt: skip
    assert (answer["pv_before"], answer["warnings"]) == (
        pytest.approx(in_dollars(theirs), abs=1e-4),
        [],
    )


def test_legs_in_two_currencies_share_their_days_and_a_term_rate_takes_only_its_own_lag_away(post):
    """19 June is a holiday in New York alone."""
    euros = {
        "side": "receive",
        "currency": "EUR",
        "fixing": "advance",
        "projection": "6M",
        "frequency": "6M",
    }
    trade = legs(
        euros, {"side": "pay"}, notional=100, start="2026-06-19", end="1Y", exchange_notional=True
    )
    answer = post("amendments", request(trade, include_flows=True))
    assert [day for day, *_ in principals(answer)] == ["2026-06-22"] * 2 + ["2027-06-21"] * 2
    shown = [(leg["calendar"], leg["payment_lag_days"]) for leg in answer["trades"][0]["legs"]]
    assert shown == [("TARGET+US_SOFR", 0), ("TARGET+US_SOFR", 2)]


def principals(answer):
    flows = [flow for flow in answer["trades"][0]["flows"] if flow["leg"] == "principal"]
    return [(f["payment_date"], f["leg_number"], f["currency"], round(f["currency_amount_before"], 6)) for f in flows]  # fmt: skip


def test_an_exchanged_notional_is_lent_and_repaid_as_it_changes_with_no_lag(post):
    loan = {
        "side": "receive",
        "fixed_rate": 0.03,
        "notional": [90, 100, 100, 60, 0],
        "exchange_notional": True,
    }
    trade = legs(loan, start="2025-06-20", end="5Y", payment_lag_days=2, business_day_convention="UNADJUSTED")  # fmt: skip
    answer = post("amendments", request(trade, include_flows=True))
    assert principals(answer) == [("2026-06-22", 0, "USD", -10), ("2028-06-20", 0, "USD", 40), ("2029-06-20", 0, "USD", 60)]  # fmt: skip
    coupons = [
        flow["amount_before"] for flow in answer["trades"][0]["flows"] if flow["leg"] == "fixed"
    ]
    assert coupons == pytest.approx([0.03 * n * d / 360 for n, d in ((90, 365), (100, 365), (100, 366), (60, 365), (0, 365))])  # fmt: skip


def forward(day):
    day = ql.DateParser.parseISO(day)
    return round(100 * 1.2 * handle("EUR").discount(day) / handle("EUR cash").discount(day), 6)


def resetting(start, source=None, **terms):
    """A fixed USD leg, whose notional is EUR 100 at each reset."""
    euros = {"side": "pay", "currency": "EUR", "notional": 100, "fixed_rate": 0} | (source or {})
    dollars = {
        "side": "receive",
        "resets_from_leg": 0,
        "fixed_rate": 0.036,
        "exchange_notional": True,
    }
    shared = {"start": start, "end": "9M", "frequency": "3M", "calendar": "WEEKENDS", "exchange_notional": False}  # fmt: skip
    return legs(euros, dollars | terms, **shared)


def dollar_flows(answer, kind):
    flows = [f for f in answer["trades"][0]["flows"] if (f["leg_number"], f["leg"]) == (1, kind)]
    return [(flow["payment_date"], round(flow["currency_amount_before"], 6)) for flow in flows]


@pytest.mark.parametrize("at_ends", [True, False])
def test_a_resetting_notional_is_repaid_and_lent_anew_at_each_forward(post, at_ends):
    trade = resetting("2026-06-17", {"notional": [100, 100, 50]}, exchange_notional=at_ends)
    answer = post("amendments", request(trade, include_flows=True))
    days = ["2026-06-17", "2026-09-17", "2026-12-17", "2027-03-17"]
    sizes = [forward(days[0]), forward(days[1]), forward(days[2]) / 2]
    expected = [
        pair for k, size in enumerate(sizes) for pair in ((days[k], -size), (days[k + 1], size))
    ]
    found, expected = dollar_flows(answer, "principal"), expected if at_ends else expected[1:-1]
    assert [day for day, _ in found] == [day for day, _ in expected]
    assert [amount for _, amount in found] == pytest.approx(
        [amount for _, amount in expected], abs=1e-6
    )
    coupons = [size * 0.036 * count / 360 for size, count in zip(sizes, (92, 91, 90), strict=True)]
    assert [amount for _, amount in dollar_flows(answer, "fixed")] == pytest.approx(
        coupons, abs=1e-6
    )


@pytest.mark.parametrize(
    ("start", "terms", "repaid", "first_coupon", "codes"),
    [
        ("2026-01-15", {"current_notional": 111}, [("2026-04-15", 111)], 111 * 0.009, []),
        ("2026-03-16", {}, [("2026-06-16", 120)], 120 * 0.0092, []),
        ("2026-03-16", {"current_notional": 111}, [("2026-06-16", 111)], 111 * 0.0092, []),
        ("2026-03-18", {"current_notional": 111}, [("2026-03-18", -111), ("2026-06-18", 111)], 111 * 0.0092, []),
        ("2025-12-16", {"unpaid_notional": 105}, [("2026-06-16", 120)], 105 * 0.009, []),
        ("2025-12-16", {"current_notional": 111}, [("2026-06-16", 111)], 111 * 0.009, ["unpaid_notional_assumed"]),
        ("2025-12-16", {"current_notional": 111, "unpaid_notional": 105}, [("2026-06-16", 111)], 105 * 0.009, []),
        ("2026-01-15", {"current_notional": 111, "unpaid_notional": 105}, [("2026-04-15", 111)], 111 * 0.009, ["field_ignored"]),
        ("2026-04-15", {"current_notional": 111}, [("2026-04-15", -forward("2026-04-15"))], forward("2026-04-15") * 0.0091, ["field_ignored"]),
    ],
)  # fmt: skip
def test_a_period_that_has_begun_keeps_the_notional_that_it_was_set_to(post, start, terms, repaid, first_coupon, codes):  # fmt: skip
    answer = post("amendments", request(resetting(start, **terms), include_flows=True))
    assert dollar_flows(answer, "principal")[: len(repaid)] == repaid
    assert dollar_flows(answer, "fixed")[0][1] == pytest.approx(first_coupon, abs=1e-6)
    assert [w["code"] for w in answer["warnings"] if w["code"] != "no_volatility"] == codes


@pytest.mark.parametrize(
    ("terms", "code", "start"),
    [
        ({"current_notional": 1.16}, "check_fx_rate", 'trades.0.legs.1.current_notional ("a"): 1.16 is read as an amount of "USD", where today\'s FX rate would set 120.'),
        ({"current_notional": 160}, "check_fx_rate", "trades.0.legs.1.current_notional"),
        ({"current_notional": 100}, "check_fx_rate", "trades.0.legs.1.current_notional"),
        ({"current_notional": 111, "side": "pay"}, "check_side", 'trades.0.legs.1.side ("a"): both legs'),
    ],
)  # fmt: skip
def test_a_cross_currency_swap_that_looks_like_a_slip_is_flagged(post, terms, code, start):
    (warning,) = post("amendments", request(resetting("2026-01-15", **terms)))["warnings"]
    assert (warning["code"], warning["message"][: len(start)]) == (code, start)


def test_a_notional_that_is_set_has_no_fx_risk_and_one_to_reset_has(post):
    trade = resetting("2026-01-15", current_notional=111)
    listed = post("amendments", request(trade, include_flows=True))["trades"][0]["flows"]
    set_already = [
        f for f in listed if f["payment_date"] <= "2026-04-17" and f["amount_before"] > 0
    ]
    to_reset = sum(f["pv_before"] - f["pv_after"] for f in listed if f not in set_already)
    assert post("amendments/risk", request(trade))["fx_delta"] == {
        "EUR": pytest.approx(0.01 * to_reset)
    }


def test_a_resetting_leg_follows_a_source_that_rolls_on_other_days(post):
    """The first roll is a US holiday, so that leg's second period starts a day after the other's."""
    trade = resetting("2026-08-11", {"notional": [100, 40, 40], "calendar": "USD"})
    found = dollar_flows(post("amendments", request(trade, include_flows=True)), "principal")
    assert found[2] == ("2026-11-11", pytest.approx(-0.4 * forward("2026-11-11"), abs=1e-6))


def test_a_swap_is_its_two_legs_and_their_conventions_paste_back(post):
    dates = {
        "start": "2025-08-29",
        "end": "7Y",
        "end_of_month": True,
        "currency": "EUR",
        "notional": 1e8,
    }
    floating = {"side": "receive", "frequency": "3M", "spread": 0.001, "accrued_rate": 0.021}
    trade = legs(floating, {"side": "pay", "fixed_rate": 0.04}, name="b", **dates)
    plain = swap("a", **dates, float_frequency="3M", float_spread=0.001, accrued_rate=0.021)
    first, second = post("amendments", request(plain, trade))["trades"]
    fields = ("pv_before", "pv_after", "par_rate_before")
    assert [second[name] for name in fields] == pytest.approx(
        [first[name] for name in fields], rel=1e-12
    )
    assert (first["legs"], second["conventions"]) == (None, None)
    assert second["legs"][1] == {
        "currency": "EUR", "frequency": "1Y", "day_count": "ACT/360", "calendar": "TARGET", "payment_lag_days": 1,
        "business_day_convention": "MODIFIED_FOLLOWING", "date_generation": "BACKWARD", "end_of_month": True,
        "projection": None, "compounding": "simple", "exchange_notional": False,
    }  # fmt: skip
    pasted = trade | {
        "legs": [leg | shown for leg, shown in zip(trade["legs"], second["legs"], strict=True)]
    }
    assert post("amendments", request(pasted))["trades"] == [second]


def test_with_no_projection_a_leg_floats_on_its_currencys_own_curve_whatever_the_base(post):
    trade = legs({"side": "receive"}, notional=1e8, start="1Y", end="5Y")
    market = MARKET | {"base": "EUR"}
    answers = [post("amendments", request(trade) | {"market": each}) for each in (MARKET, market)]
    assert answers[1]["pv_after"] == pytest.approx(answers[0]["pv_after"])


CROSS = resetting("2026-06-17")


@pytest.mark.parametrize(
    ("trade", "changes", "field", "words"),
    [
        (CROSS, {"legs.1.notional": 5.0}, "legs.1.notional", "not both"),
        (CROSS, {"legs.0.notional": ...}, "legs.0.notional", "either notional or resets_from_leg"),
        (CROSS, {"legs.1.resets_from_leg": 1}, "legs.1.resets_from_leg", "no leg 1 with a notional"),
        (CROSS, {"legs.1.resets_from_leg": 2}, "legs.1.resets_from_leg", "no leg 2"),
        (CROSS, {"legs.0.currency": "USD"}, "legs.1.resets_from_leg", 'in "USD" too'),
        (CROSS, {"legs.0.current_notional": 5.0}, "legs.0.current_notional", "Only a leg with resets_from_leg"),
        (CROSS, {"legs.0.spread": 0.001}, "legs.0.spread", "This leg is fixed"),
        (CROSS, {"legs.0.projection": "6M"}, "legs.0.projection", "This leg is fixed"),
        (CROSS, {"legs.0.fixed_rate": ..., "legs.0.compounding": "annual"}, "legs.0.compounding", "applies to fixed_rate"),
        (CROSS, {"legs.0.fixed_rate": ..., "legs.0.fixing_days": 2}, "legs.0.fixing_days", "no lookback"),
        (CROSS, {"legs.0.fixed_rate": ..., "legs.0.fixing": "advance", "legs.0.accrued_rate": 0.02}, "legs.0.accrued_rate", "current_fixing"),
        (CROSS, {"legs.0.side": "payer"}, "legs.0.side", "'pay' or 'receive'"),
        (CROSS, {"legs.0.notional": [100, -5, 1]}, "legs.0.notional.1", "the least allowed is 0"),
        (CROSS, {"legs.0.notional": "100"}, "legs.0.notional", "not a number"),
        (CROSS, {"legs.0.notionals": [1]}, "legs.0.notionals", 'Did you mean "notional"'),
        (CROSS, {"legs.0.notional": [100, 50]}, "legs.0.notional", "2 notionals for 3 periods"),
        (CROSS, {"legs.0.notional": [100, 50, 50], "legs.1.frequency": "TERM"}, "legs.0.notional", "changes on 2026-09-17, within a period"),
        (CROSS, {"legs.0.start": "2026-01-15", "legs.1.start": "2026-01-15"}, "legs.1.current_notional", "2026-01-15 to 2026-04-15 has begun"),
        (CROSS, {"legs.0.start": "2025-12-16", "legs.1.start": "2025-12-16"}, "legs.1.unpaid_notional", "has ended and is not yet paid"),
        (CROSS, {"legs.1.start": "2026-06-09"}, "legs.1.start", "runs only from 2026-06-17 to 2027-03-17"),
        (CROSS, {"legs.1.end": "2027-03-25"}, "legs.1.end", "runs only from"),
        (CROSS, {"legs.1.start": "2026-06-20", "legs.1.end": "1D"}, "legs.1.end", "both ends move to 2026-06-22"),
        (CROSS, {"legs.1.frequency": "1W", "legs.1.date_generation": "THIRD_WEDNESDAY"}, "legs.1.frequency", "once a month"),
        (CROSS, {"legs": []}, "legs", "at least 1"),
        (CROSS, {"legs": CROSS["legs"] * 11}, "legs", "the limit is 20"),
        (swap("a", "1Y", "2Y", float_frequency="6M"), {"notional": [3, 2, 1]}, "notional", "3 notionals for 2 or 4 periods"),
        (swap("a", "1Y", "2Y", float_frequency="6M"), {"notional": [4, 3, 2, 1]}, "notional", "within a period of another leg"),
    ],
)  # fmt: skip
def test_a_bad_leg_is_named(refusal, trade, changes, field, words):
    ((found, message),) = refusal("amendments", request(changed(trade, changes))).items()
    assert (found, words in message) == (f"trades.0.{field}", True), message


def test_a_leg_in_a_currency_with_no_conventions_is_told_its_own_fields(refusal):
    market = {
        "valuation_date": "2026-03-16",
        "currency": "SEK",
        "curves": {"SEK": {"flat_rate": 0.02}},
    }
    csas = {"before": {"eligible": ["SEK"]}, "after": {"eligible": ["SEK"]}}
    trade = legs({"side": "pay"}, notional=1, start="1Y", end="1Y")
    found = refusal("amendments", {"market": market, "trades": [trade]} | csas)
    assert found["trades.0.legs.0.day_count"].endswith("Give day_count, calendar.")


TERM_SWAP = swap("a", "1Y", "5Y", currency="EUR", projection="6M", fixing="advance", float_frequency="6M", fixed_day_count="30/360")  # fmt: skip
ZERO = legs({"side": "pay", "fixed_rate": 0.03, "compounding": "simple"}, notional=1e8, start="1Y", end="2Y", frequency="TERM")  # fmt: skip


@pytest.mark.parametrize(
    ("trade", "changes", "field"),
    [
        (CROSS, {"legs.0.exchange_notional": ...}, "legs.0.exchange_notional"),
        (TERM_SWAP, {"float_frequency": ...}, "float_frequency"),
        (TERM_SWAP, {"fixed_day_count": ...}, "fixed_day_count"),
        (ZERO, {"legs.0.compounding": ...}, "legs.0.compounding"),
        (legs({"side": "pay"}, notional=1, start="1Y", end="2Y"), {"legs.0.day_count": "ACT/365F"}, "legs.0.fixing_day_count"),
        (TERM_SWAP, {"projection": ...}, "projection"),
        (TERM_SWAP, {"fixing": ...}, "fixing"),
        (TERM_SWAP | {"float_day_count": "30/360", "fixing_day_count": "ACT/360"}, {"fixing_day_count": ...}, "fixing_day_count"),
        (legs({"side": "pay", "fixing": "arrears"}, currency="EUR", projection="6M", notional=1, start="2026-01-15", end="2Y"), {"legs.0.fixing": ...}, "legs.0.fixing"),
    ],
)  # fmt: skip
def test_a_default_that_may_not_be_meant_is_flagged_until_it_is_stated(post, trade, changes, field):
    fixings = {"6M": history(euribor("6M"))}
    assert post("amendments", request(trade, fixings=fixings))["warnings"] == []
    (warning,) = post("amendments", request(changed(trade, changes), fixings=fixings))["warnings"]
    assert warning["code"] == "convention_assumed"
    assert warning["message"].startswith(f'trades.0.{field} ("a"): ')


@pytest.mark.parametrize(
    ("terms", "field"),
    [({"first_regular_date": "6M"}, "first_regular_date"), ({"start": "2026-04-30", "end": "2028-04-28", "end_of_month": True}, "end_of_month")],
)  # fmt: skip
def test_a_legs_ignored_field_is_named_by_its_own_path(post, terms, field):
    trade = ZERO | {
        "legs": [ZERO["legs"][0] | {"frequency": "1Y", "side": "receive"}, ZERO["legs"][0] | terms]
    }
    (warning,) = post("amendments", request(trade))["warnings"]
    assert warning["message"].startswith(
        f'trades.0.legs.1.{field} ("a"): this is ignored, since the leg'
    )


def test_the_budget_counts_legs(on_budget):
    def book(count):
        trades = [ZERO | {"id": str(k), "legs": ZERO["legs"] * count} for k in range(100)]
        return on_budget(0.1, "amendments", request(*trades, engine={"method": "intrinsic"}))

    assert (book(9).status_code, book(11).json()["errors"][0]["field"]) == (200, "trades")


def mixed_trade(rng, name):
    """Few choices for each field, so that trades share some of their schedule but not all."""
    dates = {
        "start": rng.choice(["2026-03-16", "2026-03-18", "2026-01-15", "2025-03-13"]),
        "end": "3Y",
    }
    dates |= rng.choice([{}, {}, {"first_regular_date": "5M"}, {"last_regular_date": "2Y"}])
    if rng.random() < 0.4:
        frequencies = {
            field: rng.choice(["1Y", "6M", "3M"])
            for field in ("fixed_frequency", "float_frequency")
        }
        rate = rng.choice(
            [{}, {"currency": "EUR"}, {"currency": "EUR", "projection": "6M", "fixing": "advance"}]
        )
        return swap(name, **dates, **frequencies, **rate)
    rule = rng.choice([None, "annual", "continuous", "quarterly", "semiannual"])
    euros = {
        "side": "pay",
        "currency": "EUR",
        "notional": 100,
        "fixed_rate": 0.05,
        "compounding": rule,
    }
    begun = dates["start"] < "2026-03-16"
    size = rng.choice([{"notional": 120}, {"resets_from_leg": 0, "current_notional": 111}, {"resets_from_leg": 0, "current_notional": 115 if begun else None}])  # fmt: skip
    dollars = {"side": "receive", "exchange_notional": rng.random() < 0.7, **size}
    return legs(euros, dollars, name=name, frequency=rng.choice(["1Y", "6M"]), **dates)


def test_each_trade_of_a_mixed_book_is_valued_and_shown_as_it_is_alone(post):
    rng, options = random.Random(7), {"missing_fixings": "estimate", "include_flows": True}
    trades = [mixed_trade(rng, str(k)) for k in range(150)]
    for trade, found in zip(
        trades, post("amendments", request(*trades, **options))["trades"], strict=True
    ):
        (alone,) = post("amendments", request(trade, **options))["trades"]
        assert (found["conventions"], found["legs"]) == (alone["conventions"], alone["legs"])
        assert found["pv_before"] == pytest.approx(alone["pv_before"], rel=1e-10), trade
        for field in ("time", "currency_amount_before"):
            amounts = [[flow[field] for flow in each["flows"]] for each in (found, alone)]
            assert amounts[0] == pytest.approx(amounts[1], rel=1e-10)


def test_a_rate_on_365_days_that_is_paid_on_360_earns_their_ratio_more(post):
    leg = {"side": "receive", "day_count": "ACT/360", "notional": 1e8, "start": "1Y", "end": "5Y"}
    trades = [legs(leg | {"fixing_day_count": name}, name=name) for name in ("ACT/360", "ACT/365F")]
    plain, restated = post("amendments", request(*trades))["trades"]
    assert restated["pv_before"] == pytest.approx(plain["pv_before"] * 365 / 360)


@pytest.mark.parametrize(("start", "status"), [("2026-06-10", 200), ("2026-06-09", 422)])
def test_a_notional_may_change_up_to_seven_days_from_a_following_legs_roll(client, start, status):
    source = {"notional": [100, 50, 50], "start": start, "end": "2027-03-17", "date_generation": "FORWARD", "last_regular_date": "6M"}  # fmt: skip
    assert (
        client.post("/v1/amendments", json=request(resetting("2026-06-17", source))).status_code
        == status
    )
