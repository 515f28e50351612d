import math

import numpy as np
import pytest

from app.schemas.examples import CURVES
from tests.helpers import BP, changed, reference, shared_columns, shared_market

REQUEST = CURVES["three_currencies"]["value"]
THESIS = CURVES["thesis"]["value"]


def single(curve, tenors, **market):
    curves = {"USD": {"flat_rate": 0.02}, "X": curve}
    return {
        "market": {"currency": "USD", "curves": curves, **market},
        "csa": {"eligible": ["X"]},
        "tenors": tenors,
    }


def codes(answer):
    return [warning["code"] for warning in answer["warnings"]]


def test_the_thesis_table_is_reproduced(post):
    expected = [0.350, 2.862, 3.714, 4.009, 4.157, 4.305, 4.379]
    assert post("curves", THESIS)["adjustment_bp"] == pytest.approx(expected, abs=0.001)


def test_the_five_currency_file_is_priced(post):
    case = reference("market_2025")
    answer = post("curves", case.request | {"market": shared_market("2025-02-10", "USD")})
    assert answer["zero_rates"] == pytest.approx(case.zero_rates, abs=0.1 * BP)
    assert (answer["method"], codes(answer)) == ("projection", ["noisy_forwards"])


@pytest.mark.parametrize(("day", "currency"), [("2016-02-05", "EUR"), ("2025-02-10", "USD")])
def test_the_intrinsic_curve_is_murisqs(post, day, currency):
    market, theirs = shared_market(day, currency), shared_columns(f"data/murisq_ctd_{day}.csv")
    request = {
        "market": market,
        "csa": {"eligible": list(market["curves"])},
        "tenors": theirs["date"],
    }
    answer = post("curves", request | {"engine": {"method": "intrinsic"}})
    assert answer["discount_factors"] == pytest.approx(theirs["ctd"], abs=1e-12, rel=0)
    assert answer["dates"] == theirs["date"]


@pytest.mark.parametrize(
    ("curve", "at_three_years"),
    [
        ({"flat_rate": -0.01}, math.exp(0.03)),
        ({"flat_spread": 0.001}, math.exp(-0.063)),
        ({"pillars": [3], "discount_factors": [1.02]}, 1.02),
        ({"pillars": [1], "discount_factors": [0.9]}, 0.729),
        ({"pillars": [4, 0, 2], "discount_factors": [0.64, 1, 0.81]}, 0.72),
        ({"pillars": ["36m"], "zero_rates": [0.1], "compounding": "annual"}, 1 / 1.331),
        ({"pillars": [3], "zero_rates": [0.036], "compounding": "simple", "day_count": "ACT/360"}, 1 / 1.1095),
        ({"pillars": [2, 4], "zero_rates": [0.01, 0.03], "interpolation": "linear_zero"}, math.exp(-0.06)),
        ({"pillars": [0, 6], "zero_rates": [0.0, 0.02], "interpolation": "linear_zero"}, math.exp(-0.03)),
        ({"pillars": [2, 4], "zero_spreads": [0.001, 0.003]}, math.exp(-0.067)),
        ({"pillars": [5, 1], "forward_rates": [0.03, -0.01]}, math.exp(-0.05)),
        ({"pillars": [1, 5], "forward_spreads": [0.001, -0.002]}, math.exp(-0.057)),
        ({"fx_adjusted": {"collateral_rate": {"flat_rate": 0.01}, "foreign_discount": {"flat_rate": 0.012}}}, math.exp(-0.054)),
        ({"fx_adjusted": {"collateral_rate": {"flat_rate": 0.01}, "spot": 1.2, "pillars": [3], "fx_forwards": [1.25]}}, math.exp(-0.03) * 0.96),
    ],
)  # fmt: skip
def test_every_curve_form_gives_its_discount_factor(post, curve, at_three_years):
    answer = post("curves", single(curve, [3]))
    assert answer["discount_factors"] == pytest.approx([at_three_years], rel=1e-14)


def test_times_may_be_years_dates_or_tenors_in_any_order(post):
    tenors = ["1y", "2024-02-29", 0, "1M", 2.0, "2W"]
    answer = post("curves", single({"flat_rate": 0.05}, tenors, valuation_date="2024-01-31"))
    assert answer["times"] == [366 / 365, 29 / 365, 0, 29 / 365, 2, 14 / 365]
    assert answer["dates"][:5] == [
        "2025-01-31",
        "2024-02-29",
        "2024-01-31",
        "2024-02-29",
        "2026-01-30",
    ]
    assert post("curves", single({"flat_rate": 0.05}, ["18M", "73D"]))["times"] == [1.5, 0.2]


@pytest.mark.parametrize("method", ["auto", "intrinsic", "spot", "projection", "fd", "mc"])
def test_tenor_zero_is_todays_highest_rate(post, method):
    answer = post("curves", changed(THESIS, {"tenors": [0], "engine.method": method,
                                             "market.curves.GBP.flat_spread": 0.001}))  # fmt: skip
    assert answer["discount_factors"] == [1]
    assert answer["zero_rates"] == answer["forward_rates"] == [0.001]


def test_the_parts_of_an_answer_agree(post):
    answer = {k: np.array(v) for k, v in post("curves", REQUEST).items() if k != "warnings"}
    times = answer["times"]
    assert answer["discount_factors"] == pytest.approx(np.exp(-answer["zero_rates"] * times))
    assert answer["adjustment_bp"] == pytest.approx(
        answer["intrinsic_bp"] + answer["time_value_bp"]
    )
    for factors, spread in (("", "adjustment_bp"), ("intrinsic_", "intrinsic_bp")):
        ratio = answer["base_discount_factors"] / answer[f"{factors}discount_factors"]
        assert np.log(ratio) / times / BP == pytest.approx(answer[spread], abs=1e-9)


def test_forwards_are_the_slope_of_the_log_discount_factor(post):
    answer = post("curves", changed(REQUEST, {"tenors": [6.99, 7, 7.01]}))
    slope = math.log(answer["discount_factors"][0] / answer["discount_factors"][2]) / 0.02
    assert answer["forward_rates"][1] == pytest.approx(slope, abs=0.05 * BP)


def test_cheapest_follows_the_forwards_with_margins_and_the_floor(post):
    curve = {"pillars": [2, 5, 30], "forward_rates": [0.03, 0.0, 0.04]}
    csa = {"eligible": ["usd", "x"], "margins": {"Usd": -0.015}, "floor": 0.01}
    answer = post("curves", single(curve, [8]) | {"csa": csa})
    periods = [(p["start"], p["end"], p["collateral"]) for p in answer["cheapest"]]
    assert periods == [(0, 2, "X"), (2, 5, "floor"), (5, 8, "X")]
    assert answer["discount_factors"] == pytest.approx([math.exp(-0.21)])


def test_spot_keeps_todays_cheapest_and_has_no_bound(post):
    request = single({"pillars": [1, 9], "forward_rates": [0.03, 0.01]}, [5])
    answer = post(
        "curves", changed(request, {"csa.eligible": ["USD", "X"], "engine.method": "spot"})
    )
    assert answer["discount_factors"] == pytest.approx([math.exp(-0.07)])
    assert answer["error_bp"] is None


@pytest.mark.parametrize("method", ["auto", "projection", "fd", "mc"])
def test_mean_reversion_of_1e_8_is_that_of_0(post, method):
    case = reference("zero_mean_reversion")
    changes = {"model.factors.GBP.mean_reversion": 1e-8, "engine.method": method}
    answer = post("curves", changed(case.request, changes))
    assert answer["zero_rates"] == pytest.approx(case.zero_rates, abs=0.03 * BP)


@pytest.mark.parametrize("method", ["auto", "projection", "fd", "mc"])
def test_two_identical_collaterals_at_correlation_1_are_one(post, method):
    case = reference("at_the_money")
    twin = {
        "market.curves.TWIN": {"flat_spread": 0.0},
        "model.factors.TWIN": case.request["model"]["factors"]["GBP"],
        "model.correlations": [{"between": ["GBP", "TWIN"], "value": 1}],
        "csa.eligible": ["EUR", "GBP", "TWIN"],
        "engine.method": method,
    }
    answer = post("curves", changed(case.request, twin))
    assert answer["zero_rates"] == pytest.approx(case.zero_rates, abs=0.05 * BP)


def test_default_tenors_stop_at_the_last_pillar_or_thirty_years(post):
    answer = post(
        "curves", changed(single({"pillars": [11.5], "zero_rates": [0.02]}, []), {"tenors": ...})
    )
    assert answer["times"][-2:] == [10, 11.5]
    assert answer["warnings"] == []
    assert post("curves", changed(THESIS, {"tenors": ...}))["times"][-1] == 30


def test_daily_pillars_to_fifty_years_give_the_curve_that_they_sample(post):
    case, days = reference("three_currencies"), np.arange(1, 50 * 365 + 1) / 365
    curves = {
        name: {"pillars": days.tolist(), "discount_factors": np.exp(-rate * days).tolist()}
        for name, rate in {"USD": 0.03, "EUR": 0.031, "GBP": 0.029}.items()
    }
    answer = post("curves", changed(case.request, {"market.curves": curves, "tenors": [30, 50]}))
    assert answer["zero_rates"][0] == pytest.approx(case.zero_rates[-1], abs=0.1 * BP)


@pytest.mark.parametrize(
    ("changes", "code"),
    [
        ({"tenors": [35]}, "extrapolated"),
        ({"model.correlations": []}, "correlation_assumed"),
        ({"market.curves.GBP.flat_spread": -0.06}, "check_units"),
        ({"market.curves.GBP": {"flat_rate": 0.5}}, "check_units check_fx_adjustment"),
        ({"csa.margins.EUR": -0.25}, "check_units"),
        ({"model.factors.EUR.volatility": 0.04, "tenors": [1]}, "check_units"),
        ({"csa.floor": 0.0}, "floor_in_market_currency no_volatility floor_without_volatility"),
        ({"engine.tolerance_bp": 1e-7, "tenors": [1]}, "tolerance_not_met"),
    ],
)
def test_each_warning_has_its_cause(post, changes, code):
    assert codes(post("curves", changed(REQUEST, changes))) == code.split()


def test_an_unused_curve_causes_no_warning(post):
    unused = {"market.curves.ODD": {"pillars": [1], "zero_rates": [0.9]}}
    assert codes(post("curves", changed(REQUEST, unused))) == []


def test_a_discount_factor_may_underflow_while_its_zero_rate_stays_right(post):
    request = changed(
        THESIS, {"tenors": [100], "model.fit_curves": True, "engine.method": "projection"}
    )
    request["model"]["factors"]["GBP"] = {"volatility": 0.2, "mean_reversion": 0}
    answer = post("curves", request)
    assert 0 <= answer["discount_factors"][0] <= 1
    assert math.isfinite(answer["zero_rates"][0])
