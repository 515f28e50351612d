import math
from datetime import date

import pytest

from app.schemas.examples import AMENDMENTS
from tests.helpers import changed, flows, reference, swap

REQUEST = AMENDMENTS["three_currencies"]["value"]


@pytest.fixture
def at_the_money():
    request = changed(reference("at_the_money").request, {"tenors": ..., "csa": ...})
    return request | {"before": {"eligible": ["EUR", "GBP"]}, "after": {"eligible": ["EUR"]}}


def test_compensation_is_the_reference_curves_and_within_its_bound(post, at_the_money):
    case = reference("at_the_money")
    trades = [flows("in", (10, 1e8)), flows("out", (30, -2e7), (10, -1e7))]
    answer = post("amendments", at_the_money | {"trades": trades})
    before = 9e7 * math.exp(-10 * case.zero_rates[3]) - 2e7 * math.exp(-30 * case.zero_rates[6])
    after = 9e7 * math.exp(-0.2) - 2e7 * math.exp(-0.6)
    assert answer["pv_after"] == pytest.approx(after, rel=1e-14)
    assert abs(answer["compensation"] - (before - after)) <= answer["error"] < 1000
    assert (answer["payer"], answer["intrinsic"]) == ("us", 0)
    assert answer["time_value"] == answer["compensation"]
    assert [trade["id"] for trade in answer["trades"]] == ["in", "out"]


def test_without_a_model_all_of_it_is_intrinsic(post, at_the_money):
    request = changed(at_the_money, {"model": ..., "market.curves.GBP.flat_spread": 0.001})
    answer = post("amendments", request | {"trades": [flows("a", (10, -100))]})
    assert answer["compensation"] == pytest.approx(100 * (math.exp(-0.2) - math.exp(-0.21)))
    assert (answer["payer"], answer["time_value"], answer["error"]) == ("counterparty", 0, 0)


def test_flows_on_or_before_today_are_not_counted(post):
    past = flows("old", ("2025-02-10", 5), ("2019-01-01", 7), (0, 1), (-2, 1))
    answer = post("amendments", REQUEST | {"trades": [past, flows("empty")]})
    assert (answer["pv_before"], answer["pv_after"], answer["payer"]) == (0, 0, "none")


@pytest.mark.parametrize("method", ["auto", "mc"])
def test_equal_csas_give_exactly_nothing(post, method):
    same = {"after": {"eligible": ["GBP", "usd", "EUR"]}, "engine.method": method}
    answer = post("amendments", changed(REQUEST, same))
    assert (answer["compensation"], answer["error"], answer["payer"]) == (0, 0, "none")


def test_an_amendment_discounts_on_the_curve_that_the_curves_route_gives(post):
    request = changed(REQUEST, {"before": ..., "after": ..., "trades": ...})
    factors = post("curves", request | {"csa": REQUEST["before"], "tenors": ["10Y", "30Y"]})
    expected = -40e6 * factors["discount_factors"][0] - 60e6 * factors["discount_factors"][1]
    assert post("amendments", REQUEST)["pv_before"] == pytest.approx(expected, rel=1e-15)


def test_a_method_without_a_bound_gives_none(post):
    assert post("amendments", changed(REQUEST, {"engine.method": "intrinsic"}))["error"] is None


@pytest.mark.parametrize(
    ("changes", "field", "words"),
    [
        ({"trades": [flows("a"), flows("a")]}, "trades.1.id", '"a"'),
        ({"trades": []}, "trades", "at least 1"),
        ({"trades.0.flows.1.time": "soon"}, "trades.0.flows.1.time", '"note"'),
        ({"trades.0.flows.1.time": 20350212}, "trades.0.flows.1.time", "100 years"),
        ({"trades.0.flows.0.amount": "1,000"}, "trades.0.flows.0.amount", "not a number"),
        ({"trades.0.type": "bond"}, "trades.0.type", "cashflows"),
        ({"trades.0.type": ...}, "trades.0.type", "missing"),
        ({"after.eligible": ["CHF"]}, "after.eligible.0", "names no curve"),
    ],
)
def test_a_bad_amendment_names_its_field(refusal, changes, field, words):
    assert words in refusal("amendments", changed(REQUEST, changes))[field]


def test_collaterals_with_one_curve_differ_by_how_they_move_with_the_coupons(post):
    """Under Ho and Lee, a collateral at correlation p to the coupon's rate multiplies its growth by
    exp(-p s^2 Cov(the integral of W over [0, T], that over [S, T]))."""
    correlations = {"B": 0.8, "C": -0.4}
    names = ("GBP", *correlations)
    request = {
        "market": {"valuation_date": "2025-02-10", "currency": "GBP", "curves": {name: {"flat_rate": 0.03} for name in names}},
        "model": {
            "factors": {name: {"volatility": 0.01, "mean_reversion": 0} for name in names},
            "correlations": [{"between": ["GBP", name], "value": p} for name, p in correlations.items()],
        },
        "before": {"eligible": ["B"]},
        "after": {"eligible": ["C"]},
        "trades": [swap("s", "2030-04-10", "2031-04-10", fixed_rate=0.03)],
    }  # fmt: skip
    start, end = ((date(year, 4, 10) - date(2025, 2, 10)).days / 365 for year in (2030, 2031))
    covariance = 1e-4 * (end * (end**2 - start**2) / 2 - (end**3 - start**3) / 6)
    before, after = (math.exp((1 - p) * covariance - 0.03 * start) for p in correlations.values())
    assert post("amendments", request)["compensation"] == pytest.approx(1e8 * (before - after), rel=1e-3)  # fmt: skip


def test_csas_that_differ_only_in_what_is_held_today_are_not_alike(post):
    """Whichever is held stays for the year, since it may not be swapped."""
    market = {"currency": "A", "curves": {"A": {"flat_rate": 0}, "B": {"flat_spread": 0.01}}}
    before, after = (
        {"eligible": ["A", "B"], "substitution": False, "initial_collateral": {name: 1e6}}
        for name in "AB"
    )
    request = {"market": market, "before": before, "after": after, "trades": [flows("a", (1, 1e6))]}
    assert post("amendments", request)["compensation"] == pytest.approx(-1e6 * math.expm1(-0.01))
