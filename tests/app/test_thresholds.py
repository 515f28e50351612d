import json
import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.integrate import quad, solve_ivp
from scipy.stats import norm

from app.schemas.examples import AMENDMENTS
from benchmarks import random_books
from benchmarks.cases import threshold_books
from tests.helpers import changed, flows, swap

ONE_WAY = AMENDMENTS["one_way"]["value"]
BOOK = changed(AMENDMENTS["thresholds"]["value"], {"include_exposure": ...})
FEW = {"simulation": {"paths": 2048, "steps_per_year": 4}}
CURVES = {"USD": {"flat_rate": 0.03}, "EUR": {"flat_spread": 0.002}, "F": {"flat_spread": 0.01}}
STILL = {"market": {"currency": "USD", "curves": CURVES}, "after": {"eligible": ["USD"]}}
FLOORED = {
    "eligible": ["USD", "EUR", "GBP"],
    "floors": {"USD": 0.02, "EUR": 0.015, "GBP": 0.02},
    "funding_curve": "FUNDING",
}


def codes(answer):
    return {warning["code"]: warning["message"] for warning in answer["warnings"]}


def exchanged(request):
    """The same amendment, as the counterparty sees it."""
    request = json.loads(json.dumps(request))
    other = {"payer": "receiver", "receiver": "payer", "pay": "receive", "receive": "pay"}
    for trade in request["trades"]:
        for part in (trade, *trade.get("legs", ())):
            if "side" in part:
                part["side"] = other[part["side"]]
        for flow in trade.get("flows", ()):
            flow["amount"] *= -1
        if "buy" in trade:
            trade["buy"], trade["sell"] = trade["sell"], trade["buy"]
    for csa in (request["before"], request["after"]):
        thresholds = csa.get("thresholds", {})
        csa["thresholds"] = {"theirs": thresholds.get("ours", 0), "ours": thresholds.get("theirs", 0)}  # fmt: skip
        csa["independent_amount"] = -csa.get("independent_amount", 0)
        csa["they_post"], csa["we_post"] = csa.get("we_post"), csa.get("they_post")
    return request


@pytest.mark.parametrize("case", threshold_books().values(), ids=threshold_books())
def test_the_error_covers_the_distance_to_finite_differences(post, case):
    answer = post("amendments", case["request"])
    assert abs(answer["compensation"] - case["compensation"]) <= answer["error"]
    assert answer["compensation"] == pytest.approx(case["compensation"], rel=0.002)
    assert answer["error"] < 0.003 * abs(case["compensation"])
    assert answer["method_before"] == "simulation"


@pytest.mark.parametrize(
    ("theirs", "ours", "amount", "payments"),
    [
        (7e7, 0, 0, [(20, 1e8)]),
        (0, 6e7, 0, [(20, -1e8)]),
        (1e7, 2e7, 5e6, [(3.3, 4e7), (8, -9e7), (15, 6e7)]),
        (math.inf, 1e7, -2e7, [(4, -7e7), (11, 6e7)]),
        (0, 0, 3e7, [(6, -5e7), (9, 1e7)]),
    ],
)
def test_with_no_volatility_the_value_solves_the_ordinary_equation(post, theirs, ours, amount, payments):  # fmt: skip
    def drift(_, value):
        held = max(value[0] + amount - theirs, 0) - max(-value[0] - amount - ours, 0)
        return (0.032 if held > 0 else 0.03) * held + 0.04 * (value[0] - held)

    value, times = 0.0, [0, *(time for time, _ in payments)]
    for start, (end, paid) in reversed(list(zip(times, payments, strict=False))):
        value = solve_ivp(drift, (end, start), [value + paid], rtol=1e-11, max_step=0.05).y[0, -1]
    csa = {
        "eligible": ["USD", "EUR"], "we_post": ["USD"], "funding_curve": "F", "independent_amount": amount,
        "thresholds": {"theirs": "unlimited" if theirs == math.inf else theirs, "ours": ours},
    }  # fmt: skip
    answer = post("amendments", STILL | {"before": csa, "trades": [flows("a", *payments)]})
    assert abs(answer["pv_before"] - value) <= answer["error"] < 20
    assert answer["intrinsic"] == answer["compensation"]


def test_above_a_threshold_a_flow_is_discounted_on_the_collateral_and_the_rest_is_apart(post):
    """They always post, so V' = M V + (f - M) threshold."""
    csa = {"eligible": ["EUR"], "funding_curve": "F", "thresholds": {"theirs": 1e7}}
    request = STILL | {"before": csa, "trades": [flows("a", (4, 3e7)), flows("b", (10, 1e8))]}
    answer = post("amendments", request | {"buckets": [5, 10], "include_flows": True})
    expected = [3e7 * math.exp(-0.128), 1e8 * math.exp(-0.32)]
    assert [trade["pv_before"] for trade in answer["trades"]] == pytest.approx(expected)
    assert [t["flows"][0]["pv_before"] for t in answer["trades"]] == pytest.approx(expected)
    by_year = [-8e4 * -math.expm1(-0.032 * years) / 0.032 for years in (5, 10)]
    assert answer["threshold_value"] == pytest.approx(by_year[1], rel=1e-6)
    apart = [bucket["threshold_value"] for bucket in answer["by_maturity"]]
    assert apart == pytest.approx([by_year[0], by_year[1] - by_year[0]], rel=0.003)


def test_the_parts_add_up_and_the_same_request_gives_the_same_answer(post, uncached):
    answer = post("amendments", BOOK | FEW)
    assert abs(answer["threshold_value"]) > 1e5
    shares = sum(trade["compensation"] for trade in answer["trades"])
    assert shares + answer["threshold_value"] == pytest.approx(answer["compensation"], abs=1e-4)
    for split in ("by_maturity", "by_currency"):
        for field in ("compensation", "intrinsic"):
            assert sum(p[field] for p in answer[split]) == pytest.approx(answer[field], abs=1e-4)
    assert post("amendments", BOOK | FEW) == answer
    certain = post("amendments", BOOK | {"engine": {"method": "intrinsic"}})
    assert answer["intrinsic"] == pytest.approx(certain["compensation"], abs=20)
    again = post("amendments", changed(BOOK | FEW, {"simulation.seed": 1}))
    assert 0 < abs(again["compensation"] - answer["compensation"]) < answer["error"] + again["error"]  # fmt: skip


@pytest.mark.parametrize(
    ("threshold", "on_curve"), [(1e-9, FLOORED), (1e17, FLOORED | {"collateral_ratio": 0})]
)
def test_without_its_control_the_simulation_meets_the_curves_trade_by_trade(post, threshold, on_curve):  # fmt: skip
    """A term rate, a forward and a resetting notional, in three currencies with floors."""
    before = FLOORED | {"thresholds": {"theirs": threshold, "ours": threshold}}
    simulation = {"control_variate": False, "paths": 32768}
    answer = post("amendments", BOOK | {"before": before, "simulation": simulation})
    curves = post("amendments", BOOK | {"before": on_curve, "engine": {"tolerance_bp": 0.02}})
    assert abs(answer["compensation"] - curves["compensation"]) < answer["error"] < 12_000
    assert abs(curves["compensation"]) > 5e5
    assert answer["intrinsic"] == pytest.approx(curves["intrinsic"], abs=2)
    for simulated, exact in zip(answer["trades"], curves["trades"], strict=True):
        assert simulated["pv_before"] == pytest.approx(exact["pv_before"], abs=4000)
    assert answer["trades"][0]["par_rate_before"] == pytest.approx(curves["trades"][0]["par_rate_before"], abs=3e-6)  # fmt: skip


@pytest.mark.parametrize("fit_curves", [True, False])
def test_it_meets_the_curves_on_outright_factors_and_a_projection_of_its_own(post, fit_curves):
    curves = {"USD": {"flat_rate": 0.03}, "TERM": {"flat_spread": 0.003}, "F": {"flat_spread": 0.01}}  # fmt: skip
    factors = {
        "USD": {"volatility": {"pillars": [2, 9], "values": [0.012, 0.007]}, "mean_reversion": 0},
        "TERM": {"volatility": 0.009, "mean_reversion": 0.2},
        "F": {"volatility": 0.01, "mean_reversion": 0.05},
    }
    pairs = [{"between": pair, "value": 0.8} for pair in (["USD", "TERM"], ["USD", "F"], ["F", "TERM"])]  # fmt: skip
    trades = [
        swap("lagged", "2026-05-05", "8Y", projection="TERM", payment_lag_days=20),
        swap("term", "2026-05-05", "8Y", projection="TERM", fixing="advance", fixing_days=20),
    ]
    request = {
        "market": {"valuation_date": "2026-03-16", "currency": "USD", "curves": curves},
        "model": {"factors": factors, "correlations": pairs, "fit_curves": fit_curves},
        "before": {"eligible": ["USD"], "funding_curve": "F", "thresholds": {"theirs": 1e17, "ours": 1e17}},
        "after": {"eligible": ["F"]},
        "trades": trades,
        "simulation": {"control_variate": False, "paths": 32768},
    }  # fmt: skip
    for trade in post("amendments", request)["trades"]:
        assert trade["compensation"] == pytest.approx(0, abs=300)


def test_unlimited_on_both_sides_is_the_funding_curve(post):
    never = FLOORED | {"thresholds": {"theirs": "unlimited", "ours": " Unlimited"}}
    answer = post("amendments", BOOK | {"before": never, "after": {"eligible": ["FUNDING"]}})
    assert (answer["compensation"], answer["simulation"]) == (0, None)
    assert "before.floors is ignored, since both thresholds are unlimited" in codes(answer)["field_ignored"]  # fmt: skip
    curve = post("curves", {"market": BOOK["market"], "csa": never, "tenors": [10]})
    assert curve["zero_rates"] == pytest.approx([0.042])


@settings(max_examples=8)
@given(st.integers(0, 10_000))
def test_exchanging_the_parties_flips_the_sign(post, seed):
    request = random_books.amendment(seed) | {"simulation": {"paths": 512, "steps_per_year": 2}}
    ours, theirs = post("amendments", request), post("amendments", exchanged(request))
    for field in ("compensation", "intrinsic", "threshold_value", "pv_before"):
        assert theirs[field] == pytest.approx(-ours[field], rel=1e-6, abs=0.01)


def test_the_reverse_amendment_has_the_opposite_price_and_no_change_has_none(post):
    other = changed(BOOK["before"], {"thresholds.theirs": 1e7})
    there = post("amendments", BOOK | FEW | {"after": other})
    back = post("amendments", BOOK | FEW | {"before": other, "after": BOOK["before"]})
    assert back["compensation"] == pytest.approx(-there["compensation"], rel=1e-9)
    assert there["compensation"] < -10 * there["error"]
    same = changed(BOOK["before"], {"eligible": ["GBP", "USD", "EUR"], "minimum_transfer": 0})
    none = post("amendments", BOOK | FEW | {"after": same})
    assert (none["compensation"], none["error"], none["payer"]) == (0, 0, "none")


def test_a_curve_that_is_also_the_other_side_cancels_with_its_error(post):
    before = FLOORED | {"thresholds": {"theirs": 1e5, "ours": 1e5}}
    answer = post("amendments", BOOK | FEW | {"before": before, "after": FLOORED})
    curves = post("amendments", BOOK | {"before": FLOORED})
    assert answer["pv_after"] == curves["pv_before"]
    assert answer["error"] < 0.1 * curves["error"]
    assert answer["method_after"] == curves["method_before"]


@pytest.mark.parametrize("seed", range(8))
def test_the_error_covers_a_finer_run(post, seed):
    request = random_books.amendment(1000 + seed)
    rough = post("amendments", request | {"simulation": {"paths": 1024, "steps_per_year": 4}})
    fine = post("amendments", request | {"simulation": {"paths": 16384, "steps_per_year": 8, "seed": 1}})  # fmt: skip
    assert abs(rough["compensation"] - fine["compensation"]) <= rough["error"]


def test_paths_and_steps_are_added_until_the_tolerance_is_met(post):
    loose, tight = (post("amendments", ONE_WAY | {"engine": {"tolerance_bp": bp}}) for bp in (1, 0.01))  # fmt: skip
    for answer in (loose, tight):
        assert answer["error"] <= answer["simulation"]["tolerance"]
        assert answer["warnings"] == []
    assert tight["simulation"]["tolerance"] == pytest.approx(loose["simulation"]["tolerance"] / 100, rel=0.01)  # fmt: skip
    assert tight["simulation"]["paths"] > 4 * loose["simulation"]["paths"]
    assert tight["simulation"]["steps"] > 1.5 * loose["simulation"]["steps"]
    short = post("amendments", ONE_WAY | {"engine": {"method": "mc", "paths": 200}})
    assert short["simulation"]["paths"] == 256
    assert "on 256 paths" in codes(short)["tolerance_not_met"]


def test_a_minimum_transfer_moves_no_value_and_what_it_could_move_is_reported(post):
    """The gap between EUR's rate and the funding rate is normal, about -8 bp."""
    request = STILL | {
        "market": changed(STILL["market"], {"curves.F.flat_spread": 0.0028}),
        "model": {"factors": {"EUR": {"volatility": 0.002, "mean_reversion": 0}}, "fit_curves": False},
        "trades": [flows("a", (10, 1e8))],
    }  # fmt: skip
    plain = {"eligible": ["EUR"], "funding_curve": "F"}

    def gap(time):
        mean, deviation = 0.0008, 0.002 * math.sqrt(time)
        size = 2 * deviation * norm.pdf(mean / deviation) + mean * (2 * norm.cdf(mean / deviation) - 1)  # fmt: skip
        return math.exp(-0.03 * time) * size

    terms = {"minimum_transfer": {"theirs": 5e5, "ours": 1e5}, "rounding": 1e4}
    answer = post("amendments", request | {"before": plain | terms})
    assert answer["minimum_transfer_effect"] == pytest.approx(5.1e5 * quad(gap, 0, 10)[0], rel=0.01)
    assert answer["compensation"] == post("amendments", request | {"before": plain})["compensation"]
    assert answer["warnings"] == []
    both = post("amendments", request | {"before": plain | terms, "after": plain | {"minimum_transfer": 5.1e5}})  # fmt: skip
    assert both["minimum_transfer_effect"] == pytest.approx(2 * answer["minimum_transfer_effect"])
    curve = post("curves", {"market": request["market"], "csa": plain | terms})
    assert "csa.minimum_transfer is ignored" in codes(curve)["field_ignored"]


@pytest.mark.parametrize(
    ("changes", "field", "words"),
    [
        ({"before.thresholds.ours": -1}, "before.thresholds.ours", "least allowed is 0"),
        ({"before.thresholds.ours": "5m"}, "before.thresholds.ours", "such as 5000000"),
        ({"before.thresholds.ours": None}, "before.thresholds.ours", "not a number"),
        ({"before.thresholds.mine": 1}, "before.thresholds.mine", "not known"),
        ({"before.thresholds": 5e6}, "before.thresholds", "Expected an object"),
        ({"before.funding_curve": ...}, "before.funding_curve", "With thresholds"),
        ({"after.independent_amount": 1e6}, "after.funding_curve", "With independent_amount"),
        ({"before.collateral_ratio": 0.8}, "before.thresholds", "collateral_ratio"),
        ({"before.we_post": ["FUNDING"]}, "before.we_post.0", "not eligible"),
        ({"before.they_post": ["USD", "CHF"]}, "before.they_post.1", "CHF"),
        ({"before.they_post": []}, "before.they_post", 'thresholds.theirs to "unlimited"'),
        ({"before.minimum_transfer": -1}, "before.minimum_transfer", "least allowed"),
        ({"before.minimum_transfer": {"ours": -1}}, "before.minimum_transfer.ours", "least"),
        ({"before.rounding": -1}, "before.rounding", "least allowed"),
        ({"simulation.paths": 10**9}, "simulation.paths", "core-seconds"),
        ({"engine": {"method": "mc", "paths": 10**8}}, "engine", "core-seconds"),
        ({"model.rates.USD": {"volatility": 0.1, "mean_reversion": 0}}, "model", "deviation"),
    ],
)
def test_what_cannot_be_valued_is_refused_by_its_field(refusal, changes, field, words):
    ((found, message),) = refusal("amendments", changed(ONE_WAY, changes)).items()
    assert found.startswith(field)
    assert words in message


@pytest.mark.parametrize(
    ("terms", "field"),
    [
        ({"thresholds": {"ours": 1}}, "csa.thresholds"),
        ({"independent_amount": -1}, "csa.independent_amount"),
        ({"we_post": ["EUR"]}, "csa.we_post"),
        ({"they_post": ["EUR"]}, "csa.they_post"),
    ],
)
@pytest.mark.parametrize("route", ["curves", "curves/compare"])
def test_a_curve_is_refused_and_the_message_says_where_to_post(refusal, route, terms, field):
    csa = {"eligible": ["USD", "EUR"], "funding_curve": "F"} | terms
    assert "/v1/amendments" in refusal(route, {"market": STILL["market"], "csa": csa})[field]


def test_terms_that_leave_a_curve_get_one(post):
    csa = {"eligible": ["USD", "EUR", "F"], "they_post": ["EUR", "USD"], "we_post": ["usd", "eur"]}
    curve = post("curves", {"market": STILL["market"], "csa": csa | {"thresholds": {"ours": 0}}, "tenors": [5]})  # fmt: skip
    assert curve["zero_rates"] == pytest.approx([0.032])
    assert 'eligible.2 is ignored, since "F" is in neither' in codes(curve)["field_ignored"]


@pytest.mark.parametrize(
    ("changes", "code", "words"),
    [
        ({"model.rates.GBP": ..., "model.correlations": []}, "no_volatility", 'overnight rate of "GBP", so the exposure'),
        ({"model.fx.EUR": ..., "model.correlations": []}, "no_volatility", 'FX rate of "EUR", so the exposure'),
        ({"model.correlations.4": ...}, "correlation_assumed", '"fx.EUR" with "fx.GBP"'),
        ({"model.correlations.3": ..., "model.correlations.2.value": 0.1}, "correlation_assumed", '"rates.EUR" with "rates.GBP"'),
        ({"model.fx.EUR.volatility": 0.0008}, "check_units", "model.fx.EUR has a volatility of 0.08%"),
        ({"before.thresholds.theirs": 25}, "check_units", "write 25000000 for 25 million"),
        ({"before.thresholds.ours": "unlimited"}, "field_ignored", "before.we_post is ignored"),
        ({"engine.method": "projection"}, "field_ignored", "engine is ignored for before"),
        ({"before": {"eligible": ["USD"]}}, "field_ignored", "simulation is ignored"),
    ],
)  # fmt: skip
def test_what_may_not_be_meant_is_warned_of(post, changes, code, words):
    answer = post("amendments", changed(BOOK | {"simulation": {"paths": 256}}, changes))
    assert any(w["code"] == code and words in w["message"] for w in answer["warnings"])


def test_a_volatility_of_0_is_taken_as_meant(post):
    answer = post("amendments", changed(ONE_WAY, {"model.rates.USD.volatility": 0}))
    assert (answer["warnings"], answer["time_value"], answer["simulation"]["paths"]) == ([], 0, 1)


@pytest.mark.parametrize(
    "trades", [[flows("past", (-1, 1e6))], [flows("none", (5, 1e6), (5, -1e6))]]
)
def test_a_book_with_nothing_left_is_worth_nothing(post, trades):
    answer = post("amendments", ONE_WAY | {"trades": trades, "include_exposure": True})
    assert (answer["compensation"], answer["error"]) == (0, 0)


def test_a_batch_gives_each_item_its_own_answer(post):
    scene = {part: ONE_WAY[part] for part in ("market", "model")}
    item = {part: ONE_WAY[part] for part in ("before", "after", "trades")} | FEW
    results = post("amendments/batch", scene | {"items": [item, item]})["results"]
    assert results == [post("amendments", scene | item)] * 2
