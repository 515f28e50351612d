"""Fits to adjustments and compensations."""

import math

import pytest
from fastapi.testclient import TestClient

from app.main import create_app
from app.render.implied import implied_table
from app.runtime.settings import Settings
from app.schemas.examples.implied import IMPLIED
from app.schemas.implied import ImpliedResponse
from benchmarks.implied import recover
from benchmarks.implied_cases import CASES

ROUTE = "calibrations/implied"
MARKET = {
    "currency": "USD",
    "curves": {
        "USD": {"flat_rate": 0.035},
        "EUR": {"flat_spread": 0.001},
        "GBP": {"flat_spread": -0.001},
        "CHF": {"flat_spread": 0.0},
    },
}
EUR, GBP = "factors.EUR.volatility", "factors.GBP.volatility"
SPEED, RHO = "factors.EUR.mean_reversion", "correlations.EUR.GBP"


def model(eur=0.002, gbp=0.002, rho=0.3):
    factors = {"EUR": eur, "GBP": gbp}
    return {
        "factors": {name: {"volatility": v, "mean_reversion": 0.1} for name, v in factors.items()},
        "correlations": [{"between": ["EUR", "GBP"], "value": rho}],
    }


def adjustment(bp, tenor=10, eligible=("USD", "EUR"), **more):
    csa = {"eligible": list(eligible)}
    return {"type": "adjustment", "csa": csa, "tenor": tenor, "adjustment_bp": bp, **more}


def amendment(*flows):
    listed = [{"time": time, "amount": amount} for time, amount in flows]
    return {
        "before": {"eligible": ["USD"]},
        "after": {"eligible": ["USD", "GBP"]},
        "trades": [{"id": "a", "type": "cashflows", "flows": listed}],
    }


def request(free, *quotes, **more):
    return {"market": MARKET, "model": model(), "free": free, "quotes": list(quotes)} | more


def warned(answer):
    return {warning["code"]: warning["message"] for warning in answer["warnings"]}


def values(answer):
    return [each["value"] for each in answer["parameters"]]


@pytest.fixture
def adjustments(post):
    def find(fitted, tenors, eligible=("USD", "EUR")):
        given = {"market": MARKET, "model": fitted, "csa": {"eligible": list(eligible)}}
        return post("curves", given | {"tenors": tenors})["adjustment_bp"]

    return find


@pytest.mark.parametrize("case", [2, 3, 4, 6, 9])
def test_parameters_are_recovered_from_three_times_off(case):
    found = recover(list(CASES)[case], seed=11)
    assert found.met
    assert found.error < 0.01


def test_a_short_adjustment_implies_the_volatility_of_its_first_order_formula(post):
    start = {"factors": {"CHF": {"volatility": 0, "mean_reversion": 0}}}
    quoted = adjustment(1e4 * 0.003 * (2 / 3) / math.sqrt(2 * math.pi), 1, ("USD", "CHF"))
    answer = post(ROUTE, request(["factors.chf.volatility"], quoted, model=start))
    assert values(answer) == pytest.approx([0.003], rel=2e-3)


def test_periods_end_at_the_quotes_and_the_curves_route_gives_the_same(post, adjustments):
    quotes = adjustment(24, "10Y"), adjustment(20, 5)
    answer = post(ROUTE, request([EUR], *quotes, by_period=True))
    assert answer["model"]["factors"]["EUR"]["volatility"]["pillars"] == [5, 10]
    assert answer["model"]["factors"]["GBP"] == model()["factors"]["GBP"]
    fitted = [each["fitted"] for each in answer["residuals"]]
    assert fitted == pytest.approx(adjustments(answer["model"], [10, 5]), rel=1e-12)
    assert fitted == pytest.approx([24, 20], abs=1e-3)


def test_a_simulated_figure_is_met_as_the_amendments_route_gives_it(post):
    terms = amendment((1, 1e8)) | {"simulation": {"paths": 1024}}
    terms["after"] |= {"thresholds": {"theirs": 5e7, "ours": 0}, "funding_curve": "EUR"}
    scene = {"market": MARKET, "model": model(gbp=0.006)}
    figure = post("amendments", scene | terms)["compensation"]
    answer = post(ROUTE, request([GBP], terms | {"type": "compensation", "compensation": figure}))
    assert values(answer) == pytest.approx([0.006], rel=1e-3)
    again = post("amendments", scene | terms | {"model": answer["model"]})
    assert answer["residuals"][0]["fitted"] == again["compensation"]


def test_a_quote_below_the_intrinsic_value_gets_that_as_its_nearest(post):
    answer = post(ROUTE, request([EUR, SPEED], adjustment(5)))
    assert not answer["met"]
    assert answer["residuals"][0]["nearest"] == pytest.approx(10)
    assert values(answer) == [0, 0.1]
    assert "below the intrinsic value of 10 bp" in warned(answer)["quote_not_reached"]


def test_a_quote_past_a_bound_gets_the_figure_at_the_bound(post, adjustments):
    answer = post(ROUTE, request([EUR], adjustment(400), bounds={EUR: [0.001, 0.003]}))
    assert [answer["residuals"][0]["nearest"]] == adjustments(model(eur=0.003), [10])
    assert warned(answer).keys() == {"quote_not_reached", "parameter_at_bound"}


def test_quotes_that_conflict_are_weighed_by_their_tolerances(post):
    answer = post(ROUTE, request([EUR], adjustment(15), adjustment(25, tolerance_bp=0.1)))
    assert [each["fitted"] for each in answer["residuals"]] == pytest.approx([17, 17], abs=0.01)
    assert [each["nearest"] for each in answer["residuals"]] == [15, 25]
    assert list(warned(answer)) == ["quotes_not_met"]


def test_a_compensation_that_turns_back_gets_its_extreme(post):
    terms = amendment((5, 3e8), (30, -1.5e8))
    answer = post(ROUTE, request([GBP], terms | {"type": "compensation", "compensation": -5e7}))
    (best,) = values(answer)
    for near in (0.9 * best, 1.1 * best):
        beside = post("amendments", {"market": MARKET, "model": model(gbp=near)} | terms)
        assert beside["compensation"] > answer["residuals"][0]["nearest"]
    assert "turns back" in warned(answer)["quote_not_reached"]


def test_both_volatilities_that_give_one_spread_are_found(post, adjustments):
    """The variance of EUR less GBP is the same either side of rho times GBP's volatility."""
    pair = ("EUR", "GBP")
    (quoted,) = adjustments(model(0.001, 0.004, 0.8), [10], pair)
    given = request([EUR], adjustment(quoted, 10, pair), model=model(0.0015, 0.004, 0.8))
    answer = post(ROUTE, given)
    assert values(answer) == pytest.approx([0.001], rel=1e-3)
    assert [a["values"][EUR] for a in answer["alternatives"]] == pytest.approx([0.0054], rel=3e-3)
    assert "several_solutions" in warned(answer)


def test_a_parameter_that_moves_no_quote_keeps_its_start(post):
    answer = post(ROUTE, request([EUR, GBP, RHO], adjustment(30), model=model(gbp=0)))
    assert answer["undetermined"] == [GBP, RHO]
    assert values(answer)[1:] == [0, 0.3]
    assert answer["combinations"] == []


def test_of_equally_good_fits_the_nearest_to_the_start_is_given(post, adjustments):
    """Only the variance of the spread matters, and from equal starts the nearest is equal too."""
    pair, tenors = ("EUR", "GBP"), [2, 10, 30]
    figures = adjustments(model(0.004, 0.003), tenors, pair)
    quotes = [adjustment(bp, tenor, pair) for bp, tenor in zip(figures, tenors, strict=True)]
    answer = post(ROUTE, request([EUR, GBP], *quotes))
    assert answer["met"]
    assert answer["combinations"] == [[EUR, GBP]]
    variance = 0.004**2 + 0.003**2 - 0.6 * 0.004 * 0.003
    assert values(answer) == pytest.approx([math.sqrt(variance / 1.4)] * 2, rel=0.01)


def test_a_correlation_stops_where_the_matrix_does_and_its_range_follows(post):
    start = model(rho=0.8)
    start["factors"]["CHF"] = start["factors"]["EUR"]
    start["correlations"][0]["range"] = [0.7, 0.9]
    start["correlations"] += [{"between": [n, "CHF"], "value": 0.9} for n in ("EUR", "GBP")]
    answer = post(ROUTE, request([RHO], adjustment(40, 10, ("USD", "EUR", "GBP")), model=start))
    edge = 2 * 0.9**2 - 1
    assert answer["model"]["correlations"][0]["range"] == pytest.approx([edge, 0.9], abs=1e-6)
    assert values(answer) == pytest.approx([edge], abs=1e-6)
    assert not answer["met"]


def test_a_range_widens_to_hold_the_fit(post):
    ranges = {"EUR": {"volatility": [0.001, 0.003], "mean_reversion": [0.0, 0.2]}}
    answer = post(ROUTE, request([EUR], adjustment(40), model=model() | {"ranges": ranges}))
    held = ranges["EUR"] | {"volatility": [0.001, *values(answer)]}
    assert answer["model"]["ranges"] == {"EUR": held}
    assert "range_widened" in warned(answer)


def test_an_adjustment_written_as_a_decimal_is_queried(post):
    answer = post(ROUTE, request([GBP], adjustment(0.0012, 10, ("USD", "GBP"))))
    assert "write 12" in warned(answer)["check_units"]


@pytest.mark.parametrize(
    ("changes", "field"),
    [
        ({"free": ["factors.JPY.volatility"]}, "free.0"),
        ({"free": [EUR, "volatility_scale"]}, "free.1"),
        ({"free": ["volatility_scale"], "model": model(0, 0)}, "free.0"),
        ({"free": [SPEED], "by_period": True}, "by_period"),
        ({"bounds": {GBP: [0, 0.01]}}, f"bounds.{GBP}"),
        ({"bounds": {EUR: [10, 50]}}, f"bounds.{EUR}"),
        ({"engine": {"method": "intrinsic"}}, "engine.method"),
        ({"quotes": [adjustment(12, 0)]}, "quotes.0.tenor"),
        ({"quotes": [adjustment(12), adjustment(12, 5, ["X"])]}, "quotes.1.csa.eligible.0"),
    ],
)
def test_a_refusal_names_its_field(refusal, changes, field):
    assert list(refusal(ROUTE, request([EUR], adjustment(15)) | changes)) == [field]


def test_a_fit_that_the_budget_cannot_pay_for_is_refused():
    client = TestClient(create_app(Settings(work_budget_seconds=0.03)))
    response = client.post(f"/v1/{ROUTE}", json=request([EUR, SPEED], adjustment(15)))
    assert [error["field"] for error in response.json()["errors"]] == ["free"]


def test_the_table_has_a_row_for_each_quote_in_its_own_unit(post):
    table = implied_table(ImpliedResponse(**post(ROUTE, IMPLIED["swaptions"]["value"])))
    row = dict(zip(table.header, next(iter(table.rows)), strict=True))
    assert (row["description"], row["unit"], row["met"]) == ("USD 1Y into 19Y", "bp", "yes")
    assert row["fitted"] == pytest.approx(82)
