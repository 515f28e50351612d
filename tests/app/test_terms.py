"""Floors, fixed interest, haircuts, rate factors and volatility by period, through the service."""

import math

import numpy as np
import pytest
from scipy.integrate import quad

from app.schemas.examples import AMENDMENTS, CURVES
from tests.helpers import BP, changed, flows, reference, swap

RATE = {"volatility": 0.008, "mean_reversion": 0.03}
SPREAD = {"volatility": 0.003, "mean_reversion": 0.1}
MARKET = {
    "valuation_date": "2025-02-10",
    "currency": "USD",
    "curves": {
        "USD": {"flat_rate": 0.015}, "EUR": {"flat_spread": 0.002}, "CORP": {"flat_spread": 0.003},
        "BANK": {"flat_spread": 0.01},
    },
    "currencies": {"EUR": {"fx_rate": 1.1, "overnight": {"flat_rate": -0.005}}},
}  # fmt: skip
CURVE = {"market": MARKET, "csa": {"eligible": ["EUR"]}, "tenors": [10]}
PAR_SWAP = swap("par", "2025-02-12", "30Y", fixed_rate=0.0149)


def one_coupon(years, **terms):
    plain = {"calendar": "NONE", "payment_lag_days": 0, "fixed_frequency": "TERM", "float_frequency": "TERM"}  # fmt: skip
    day_counts = {"fixed_day_count": "ACT/365F", "float_day_count": "ACT/365F"}
    return swap("one", 0, years, **plain, **day_counts, **terms)


@pytest.mark.parametrize(
    ("csa", "rate"),
    [
        ({"eligible": ["EUR"], "floors": {"EUR": 0}}, 0.017 + 0.005),
        ({"eligible": ["EUR"], "floors": {"eur": -0.01}}, 0.017),
        ({"eligible": ["EUR"], "floors": {"EUR": 0}, "margins": {"EUR": 0.003}}, 0.022),
        ({"eligible": ["EUR"], "floors": {"EUR": 0}, "margins": {"EUR": 0.008}}, 0.025),
        ({"eligible": ["USD"], "floors": {"USD": 0.02}}, 0.02),
        ({"eligible": ["EUR"], "fixed_rates": {"EUR": -0.01}}, 0.012),
        ({"eligible": ["USD"], "fixed_rates": {"USD": 0}}, 0.0),
        ({"eligible": ["USD", "EUR"], "fixed_rates": {"EUR": -0.01}}, 0.015),
        ({"eligible": ["CORP"], "haircuts": {"CORP": 0.2}}, 1.25 * 0.018 - 0.25 * 0.015),
        ({"eligible": ["CORP"], "haircuts": {"CORP": 0.2}, "funding_curve": "BANK"}, 1.25 * 0.018 - 0.25 * 0.025),
        ({"eligible": ["CORP"], "repo_haircuts": {"CORP": 0.1}, "funding_curve": "BANK"}, 0.9 * 0.018 + 0.1 * 0.025),
        ({"eligible": ["CORP"], "haircuts": {"CORP": 0.1}, "repo_haircuts": {"CORP": 0.1}, "funding_curve": "BANK"}, 0.018),
        ({"eligible": ["EUR"], "floors": {"EUR": 0}, "haircuts": {"EUR": 0.2}, "funding_curve": "BANK"}, 1.25 * 0.022 - 0.25 * 0.025),
        ({"eligible": ["CORP"], "floor": 0.02, "haircuts": {"CORP": 0.2}, "funding_curve": "BANK"}, 1.25 * 0.02 - 0.25 * 0.025),
        ({"eligible": ["CORP"], "haircuts": {"CORP": 0.2}, "funding_curve": "BANK", "collateral_ratio": 0.5}, 0.5 * 0.01625 + 0.5 * 0.025),
        ({"eligible": ["EUR"], "margins": {"EUR": 0.0036}, "margin_day_count": "ACT/360"}, 0.017 + 0.00365),
        ({"eligible": ["EUR"], "floors": {"EUR": 0.0036}, "margin_day_count": "ACT/360"}, 0.022 + 0.00365),
        ({"eligible": ["USD"], "fixed_rates": {"USD": 0.036}, "margin_day_count": "ACT/360"}, 0.0365),
        ({"eligible": ["USD"], "floor": 0.036, "margin_day_count": "ACT/360"}, 0.0365),
    ],
)  # fmt: skip
def test_without_volatility_each_term_earns_its_formula(post, csa, rate):
    assert post("curves", CURVE | {"csa": csa})["zero_rates"] == pytest.approx([rate], abs=1e-15)


def test_the_cheapest_collateral_is_named_with_its_floor(post):
    answer = post("curves", CURVE | {"csa": {"eligible": ["USD", "EUR"], "floors": {"EUR": 0}}})
    assert answer["cheapest"] == [{"start": 0, "end": 10, "collateral": "EUR floor"}]


def test_the_floor_on_the_markets_cash_is_on_that_curve_whatever_the_base(post):
    request = changed(CURVE, {"csa": {"eligible": ["USD"], "floors": {"USD": 0.02}}})
    other = {"market.base": "EUR", "market.curves": {"USD": {"flat_rate": 0.015}, "EUR": {"flat_rate": 0.017}}}  # fmt: skip
    assert post("curves", changed(request, other))["zero_rates"] == pytest.approx([0.02])


def test_a_base_that_is_not_named_for_the_currency_is_its_cash(post):
    market = {"currency": "USD", "base": "SOFR", "curves": {"SOFR": {"flat_rate": 0.01}}}
    csa = {"eligible": ["SOFR"], "floors": {"SOFR": 0.02}}
    assert post("curves", CURVE | {"market": market, "csa": csa})["zero_rates"] == [0.02]


def test_fixed_interest_on_foreign_cash_has_the_convexity_of_minus_its_rate(post):
    """The rate is c - phi - y, so ln D is -c T + Var(integral of y), or s^2 T^3 / 3."""
    model = {"rates": {"EUR": {"volatility": 0.01, "mean_reversion": 0}, "USD": RATE}, "correlations": [{"between": ["rates.EUR", "rates.USD"], "value": 0}]}  # fmt: skip
    request = changed(CURVE, {"csa.fixed_rates.EUR": 0.01, "model": model})
    for method in ("auto", "projection", "fd", "mc"):
        answer = post("curves", request | {"engine": {"method": method}})
        assert answer["zero_rates"] == pytest.approx([0.032 - 1e-4 * 100 / 3], abs=0.01 * BP)


def test_a_haircut_gears_the_spread_and_not_its_drift(post):
    """E exp(-w integral of (s + phi)) is exp((w^2 - w) s^2 T^3 / 6) at no mean reversion."""
    model = {"factors": {"CORP": {"volatility": 0.01, "mean_reversion": 0}}}
    answer = post("curves", CURVE | {"csa": {"eligible": ["CORP"], "haircuts": {"CORP": 0.5}}, "model": model})  # fmt: skip
    assert answer["zero_rates"] == pytest.approx([0.021 - 2 * 1e-4 * 100 / 6], abs=0.01 * BP)


@pytest.mark.parametrize("method", ["auto", "projection", "fd", "mc", "ci", "analytic", "common_factor", "moment_matching"])  # fmt: skip
def test_every_method_takes_volatility_by_period(post, method):
    """The spread is too small for convexity, so the option is the integral of Bachelier's."""
    volatility = {"pillars": ["2030-02-09", 2], "values": [0.0001, 0.0004]}
    model = {"factors": {"EUR": {"volatility": volatility, "mean_reversion": 0.2}}, "fit_curves": False}  # fmt: skip
    request = changed(CURVE, {"market.curves.EUR.flat_spread": 0, "csa.eligible": ["USD", "EUR"]})

    def deviation(t):
        early = 0.0004**2 * math.exp(-0.4 * max(t - 2, 0)) * -math.expm1(-0.4 * min(t, 2))
        return math.sqrt((early + 0.0001**2 * -math.expm1(-0.4 * max(t - 2, 0))) / 0.4)

    expected = quad(deviation, 0, 10, points=[2])[0] / math.sqrt(2 * math.pi) / 10 / BP
    answer = post("curves", request | {"model": model, "engine": {"method": method}})
    assert answer["time_value_bp"] == pytest.approx([expected], rel=0.004)


@pytest.mark.parametrize("method", ["ci", "analytic", "common_factor", "moment_matching"])
def test_a_published_method_refuses_a_rate_on_two_factors_by_name(post, refusal, method):
    request = reference("foreign_floor").request | {"engine": {"method": method}}
    assert post("curves", request)["zero_rates"][1] == pytest.approx(0.040290508, abs=0.5 * BP)
    message = refusal("curves", changed(request, {"model.rates.USD": RATE, "model.correlations": [{"between": ["rates.USD", "rates.EUR"], "value": 0.5}]}))  # fmt: skip
    assert "'EUR floor' moves with 2" in message["engine.method"]
    assert message["engine.method"].endswith("auto, intrinsic, spot, projection, fd, mc.")


@pytest.mark.parametrize(
    ("model", "before", "trade"),
    [
        ({"rates": {"USD": RATE}}, {"eligible": ["USD", "LOW"]}, flows("a", (30, 1e8))),
        ({"rates": {"USD": RATE}}, {"eligible": ["SAME"]}, PAR_SWAP),
        ({"rates": {"USD": RATE}}, {"eligible": ["USD"], "collateral_ratio": 0, "funding_curve": "SAME"}, PAR_SWAP),
        ({"factors": {"USD": RATE}}, {"eligible": ["USD"], "collateral_ratio": 0.3, "funding_curve": "USD"}, PAR_SWAP),
    ],
)  # fmt: skip
def test_a_curve_that_follows_the_base_gives_no_compensation(post, model, before, trade):
    market = changed(MARKET, {"curves.LOW.flat_spread": -0.001, "curves.SAME.flat_spread": 0})
    request = {"market": market, "model": model, "before": before, "after": {"eligible": ["USD"]}}
    assert post("amendments", request | {"trades": [trade]})["compensation"] == pytest.approx(0, abs=1e-3)  # fmt: skip


def test_rates_and_a_floor_on_the_markets_cash_are_the_outright_model_and_its_floor(post):
    request = AMENDMENTS["floor"]["value"]
    released = {"model": {"factors": request["model"]["rates"]}, "before": {"eligible": ["EUR"], "floor": 0}}  # fmt: skip
    assert post("amendments", request)["compensation"] == pytest.approx(
        post("amendments", request | released)["compensation"], rel=1e-9
    )


@pytest.mark.parametrize("rates", [{}, {"USD": RATE}])
def test_a_projection_curve_moves_with_its_own_factor(post, rates):
    """Under the base, E exp(integral of (s + phi)) is exp(s^2 T^3 / 3). Under itself it is 1."""
    model = {"factors": {"CORP": {"volatility": 0.002, "mean_reversion": 0}}, "rates": rates}
    csas = {"before": {"eligible": ["USD"]}, "after": {"eligible": ["CORP"]}}
    trade = one_coupon(10, fixed_rate=0, projection="CORP")
    answer = post("amendments", {"market": MARKET, "model": model, "trades": [trade]} | csas)
    expected = 1e8 * math.exp(-0.15) * math.expm1(0.18 + 4e-6 * 1000 / 3)
    assert answer["pv_before"] == pytest.approx(expected, abs=min(answer["error"], 300))
    assert answer["pv_after"] == pytest.approx(1e8 * -math.expm1(-0.18), abs=1e-3)


LONG_COUPON = {
    "market": {"valuation_date": "2025-02-10", "currency": "USD", "curves": {"USD": {"flat_rate": 0.03}}},
    "model": {"factors": {"USD": {"volatility": 0.01, "mean_reversion": 0}}},
    "before": {"eligible": ["USD"], "floor": 0},
    "after": {"eligible": ["USD"]},
    "trades": [one_coupon(50, fixed_rate=0.0696337814067613)],
}  # fmt: skip


def test_a_coupon_of_fifty_years_is_solved_to_the_tolerance(post):
    """The filter alone gives 44.4 million. The figure is from an outside finite-difference run."""
    answer = post("amendments", LONG_COUPON)
    assert answer["compensation"] == pytest.approx(48_609_781, abs=min(answer["error"], 5000))
    assert answer["error"] < 50_000
    assert (answer["coupon_method"], answer["warnings"]) == ("fd", [])


def test_coupons_that_miss_the_tolerance_say_so(post):
    answer = post("amendments", AMENDMENTS["floor"]["value"] | {"engine": {"tolerance_bp": 1e-7}})
    messages = [w["message"] for w in answer["warnings"] if w["code"] == "tolerance_not_met"]
    assert any("floating rate" in message and "1e-07 bp" in message for message in messages)


def test_risk_on_a_long_coupon_uses_the_solved_coupon(post):
    path = "model.factors.USD.volatility"
    up, down = (post("amendments", changed(LONG_COUPON, {path: v}))["compensation"] for v in (0.0101, 0.0099))  # fmt: skip
    risk = post("amendments/risk", LONG_COUPON | {"buckets": [50]})
    assert risk["vega"]["USD"] == pytest.approx((up - down) / 2, rel=0.01)


@pytest.mark.parametrize("model", [None, {"rates": {"USD": RATE, "EUR": RATE}, "factors": {"EUR": SPREAD}}])  # fmt: skip
def test_flows_in_a_currency_under_its_own_cash_are_on_its_overnight_curve(post, model):
    answer = post("curves", CURVE | {"currency": "eur", "model": model})
    assert answer["zero_rates"] == pytest.approx([-0.005], abs=1e-15)
    assert answer["base_discount_factors"] == pytest.approx([math.exp(0.07)])
    assert answer["adjustment_bp"] == pytest.approx([20])
    assert post("curves", CURVE | {"currency": "usd"}) == post("curves", CURVE)


def test_a_batch_and_a_comparison_take_the_terms_and_the_currency(post):
    case = reference("floor_seen_from_euro")
    item = {name: case.request[name] for name in ("csa", "currency", "tenors")}
    scene = {name: case.request[name] for name in ("market", "model")}
    (result,) = post("curves/batch", scene | {"items": [item]})["results"]
    assert result["zero_rates"] == pytest.approx(case.zero_rates, abs=0.1 * BP)
    compared = post("curves/compare", case.request | {"tenors": [1]})
    found = {entry["engine"]["method"]: entry["zero_rates"][0] for entry in compared["results"]}
    assert [found[name] for name in ("auto", "projection", "fd", "mc")] == pytest.approx([case.zero_rates[0]] * 4, abs=0.05 * BP)  # fmt: skip
    assert {entry["engine"]["method"] for entry in compared["skipped"]} == {"ci", "analytic", "common_factor", "moment_matching"}  # fmt: skip


REAL = CURVES["real_terms"]["value"] | {"tenors": [3], "engine": {"method": "projection"}}


@pytest.mark.parametrize(
    "changes",
    [
        {"csa.floors.EUR": 0.02}, {"csa.haircuts.CORP": 0.1}, {"csa.repo_haircuts.CORP": 0.04},
        {"csa.margin_day_count": "ACT/365F"}, {"csa.fixed_rates.USD": 0.03}, {"currency": "EUR"},
        {"market.currencies.EUR.overnight.flat_rate": 0.01}, {"model.rates.EUR.volatility": 0.009},
        {"model.factors.EUR.volatility.pillars.0": 1}, {"model.factors.EUR.volatility.values.1": 0.001},
        {"model.factors.FUNDING.volatility": 0.001}, {"model.correlations.0.value": 0.5},
    ],
)  # fmt: skip
def test_each_term_is_in_the_cache_key(post, changes):
    first, second = post("curves", REAL), post("curves", changed(REAL, changes))
    assert first["id"] != second["id"]
    assert first["zero_rates"] != second["zero_rates"]


def test_fx_factors_move_no_curve(post):
    fx = {"model.fx.EUR.volatility": 0.08, "model.correlations": [*REAL["model"]["correlations"], {"between": ["fx.EUR", "EUR"], "value": 0}]}  # fmt: skip
    assert post("curves", changed(REAL, fx)) == post("curves", REAL)


@pytest.mark.parametrize(
    ("changes", "field", "mend"),
    [
        ({"csa.floors.CORP": 0}, "csa.floors.CORP", "If it is a bond, remove the term"),
        ({"csa.fixed_rates.CORP": 0}, "csa.fixed_rates.CORP", "If it is a bond, remove the term"),
        ({"market.currencies": ...}, "csa.floors.EUR", "market.currencies.EUR.overnight"),
        ({"market.currencies.EUR.overnight": ...}, "csa.floors.EUR", "Give market.currencies.EUR.overnight"),
        ({"csa.floors.FUNDING": 0}, "csa.floors.FUNDING", "is not eligible"),
        ({"csa.haircuts.CORP": 1}, "csa.haircuts.CORP", "write 0.02 for 2%"),
        ({"csa.repo_haircuts.CORP": 98}, "csa.repo_haircuts.CORP", "below 1"),
        ({"csa.haircuts.CORP": -0.1}, "csa.haircuts.CORP", "least allowed is 0"),
        ({"model.factors.usd": RATE}, "model.factors.usd", "put its volatility in model.rates.USD"),
        ({"model.rates.JPY": RATE}, "model.rates.JPY", 'The market has "USD", "EUR"'),
        ({"model.rates.eur": RATE}, "model.rates.eur", "listed twice"),
        ({"model.fx.USD.volatility": 0.1}, "model.fx.USD", "market's own currency"),
        ({"model.correlations.0.between.0": "USD"}, "model.correlations.0.between.0", '"rates.USD"'),
        ({"model.correlations.0.between.0": "rates.GBP"}, "model.correlations.0.between.0", "model.rates"),
        ({"model.fx.EUR.volatility": 0.1, "model.correlations.0.between.0": "fx.EUR"}, "model.correlations.0", "quanto"),
        ({"model.factors.EUR.volatility.values": [0.001]}, "model.factors.EUR.volatility.values", "1 values for 2 pillars"),
        ({"model.factors.EUR.volatility.values.1": 20}, "model.factors.EUR.volatility.values.1", "0.002 for 20 bp"),
        ({"model.factors.EUR.volatility.pillars.1": 0}, "model.factors.EUR.volatility.pillars.1", "covers no time"),
        ({"model.factors.EUR.volatility.value": 0}, "model.factors.EUR.volatility.value", 'Did you mean "values"'),
        ({"model.rates.EUR.volatility": "1%"}, "model.rates.EUR.volatility", "is not a number"),
        ({"market.currencies.USD": {}}, "market.currencies.USD", "market's own currency"),
        ({"market.currencies.JPY": {}}, "market.currencies.JPY", "no curve in market.curves"),
        ({"market.currencies.EUR.overnight": {"flat_spread": 0}}, "market.currencies.EUR.overnight.flat_spread", "no base"),
        ({"currency": "GBP"}, "currency", "market.currencies.GBP.overnight"),
        ({"currency": "EUR", "model.correlations.2": {"between": ["rates.EUR", "EUR"], "value": 0.2}}, "model.correlations", "no longer reprice"),
        ({"currency": "EUR", "model": {"factors": {"USD": RATE}}}, "model.factors.USD", "Use model.rates"),
    ],
)  # fmt: skip
def test_a_term_that_cannot_hold_is_refused_with_its_field_and_mend(refusal, changes, field, mend):
    assert mend in refusal("curves", changed(REAL, changes))[field]


def test_risk_to_the_new_inputs_is_what_bumping_the_request_gives(post):
    request = changed(
        AMENDMENTS["real_terms"]["value"],
        {"market.currencies.EUR.overnight.flat_rate": 0.003, "buckets": [11], "engine": {"tolerance_bp": 0.03}},
    )  # fmt: skip
    request["trades"] = [swap("s", "2026-03-18", "6Y", fixed_rate=0.06)]
    risk = post("amendments/risk", request)

    def bumped(path, low, high):
        down, up = (post("amendments", changed(request, {path: v}))["compensation"] for v in (low, high))  # fmt: skip
        return up - down

    assert risk["overnight_delta"]["EUR"] == pytest.approx([bumped("market.currencies.EUR.overnight.flat_rate", 0.002, 0.004) / 20], rel=0.02)  # fmt: skip
    assert risk["delta"]["FUNDING"] == pytest.approx([bumped("market.curves.FUNDING.flat_spread", 0.007, 0.009) / 20], rel=0.02)  # fmt: skip
    assert risk["base_delta"] == pytest.approx([bumped("market.curves.USD.flat_rate", 0.034, 0.036) / 20], rel=0.02)  # fmt: skip
    assert risk["vega"]["rates.EUR"] == pytest.approx(bumped("model.rates.EUR.volatility", 0.0065, 0.0075) / 10, rel=0.02)  # fmt: skip
    by_period = bumped("model.factors.EUR.volatility.values", [0.0025, 0.0015], [0.0035, 0.0025])
    assert risk["vega"]["EUR"] == pytest.approx(by_period / 10, rel=0.05)


def test_a_correlation_that_wakes_a_rate_factor_has_its_risk(post):
    request = {
        "market": changed(MARKET, {"curves.EUR.flat_spread": 0}),
        "model": {"rates": {"USD": RATE}, "factors": {"EUR": SPREAD}},
        "before": {"eligible": ["USD", "EUR"]}, "after": {"eligible": ["USD"]},
        "trades": [swap("s", "2025-02-12", "20Y")],
    }  # fmt: skip
    (pair,) = post("amendments/risk", request)["correlation"]
    values = [
        post("amendments", changed(request, {"model.correlations": [{"between": pair["between"], "value": value}]}))["compensation"]
        for value in (-0.1, 0.1)
    ]  # fmt: skip
    assert pair["value"] == pytest.approx(np.diff(values)[0] / 20, rel=0.02)


def test_a_model_past_every_method_gets_a_wide_bound_and_a_warning(post):
    """A haircut of 99% gears a volatility of 20% a hundredfold."""
    model = {"factors": {"CORP": {"volatility": 0.2, "mean_reversion": 0}, "EUR": SPREAD}}
    csa = {"eligible": ["USD", "EUR", "CORP"], "haircuts": {"CORP": 0.99}}
    answer = post("curves", CURVE | {"model": model, "csa": csa, "tenors": [5]})
    assert answer["error_bp"][0] > 1
    assert "tolerance_not_met" in [warning["code"] for warning in answer["warnings"]]
