"""The range of a compensation, against Vasicek's closed form and against separate amendments."""

import csv
from itertools import product

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import minimize_scalar

from app.jobs.pricer import Pricer
from app.runtime.settings import Settings
from app.schemas.examples import AMENDMENTS
from benchmarks import random_ranges, ranges
from benchmarks.random_ranges import with_parameters
from tests.app.report_page import factor
from tests.helpers import changed, flows

ROUTE = "amendments/range"
VOLATILITY, SPEED = "factors.EUR.volatility", "factors.EUR.mean_reversion"
CURVES = {"USD": {"flat_rate": 0.03}} | {name: {"flat_spread": 0.0} for name in ("EUR", "GBP", "CHF")}  # fmt: skip
# With one collateral whose curve is its expected path, Vasicek's formula gives every figure.
LONG = {
    "market": {"currency": "USD", "curves": CURVES},
    "model": {
        "factors": {"EUR": factor(0.002, 0.1)},
        "ranges": {"EUR": {"volatility": [0.001, 0.003], "mean_reversion": [0.02, 0.5]}},
        "fit_curves": False,
    },
    "before": {"eligible": ["EUR"]},
    "after": {"eligible": ["USD"]},
    "trades": [flows("long", (30, 1e8))],
}
BOTH_WAYS = [(5, 2e9), (30, -1e8)]
HEDGED = changed(LONG, {"trades": [flows("hedged", *BOTH_WAYS)]})
CHOICE = changed(LONG, {"before.eligible": ["USD", "EUR"], "model.fit_curves": ...})
FOUR = changed(CHOICE, {
    "before.eligible": list(CURVES),
    "model.factors": {name: factor(0.002, 0.1) for name in ("EUR", "GBP", "CHF")},
    "model.ranges": {name: {"volatility": [0.002] * 2, "mean_reversion": [0.1] * 2} for name in ("EUR", "GBP", "CHF")},
    "model.correlations": [
        {"between": ["EUR", "GBP"], "value": 0.8, "range": [-1, 1]},
        {"between": ["EUR", "CHF"], "value": 0.8, "range": [-1, 1]},
        {"between": ["GBP", "CHF"], "value": 0.7, "range": [-1, 1]},
    ],
})  # fmt: skip


def vasicek(sigma, kappa, payments=((30, 1e8),)):
    times, amounts = np.array(payments).T
    once, twice = (-np.expm1(-k * times) / k for k in (kappa, 2 * kappa))
    variance = (sigma / kappa) ** 2 * (times - 2 * once + twice)
    return float(amounts * np.exp(-0.03 * times) @ np.expm1(variance / 2))


def drivers(answer):
    return {driver["parameter"]: driver for driver in answer["drivers"]}


def messages(answer):
    return {warning["code"]: warning["message"] for warning in answer["warnings"]}


def test_the_ends_and_each_driver_are_vasiceks(post):
    answer = post(ROUTE, LONG)
    figures = [answer[name] for name in ("lowest", "compensation", "highest")]
    assert figures == approx([vasicek(0.001, 0.5), vasicek(0.002, 0.1), vasicek(0.003, 0.02)], rel=1e-4)  # fmt: skip
    assert answer["lowest_parameters"] == {VOLATILITY: 0.001, SPEED: 0.5}
    assert answer["highest_parameters"] == {VOLATILITY: 0.003, SPEED: 0.02}
    rows = [[d[k] for k in ("parameter", "low", "high", "at_low", "at_high")] for d in answer["drivers"]]  # fmt: skip
    near = {"abs": 1e-3 * answer["highest"]}
    assert rows == [
        [SPEED, 0.02, 0.5, approx(vasicek(0.002, 0.02), **near), approx(vasicek(0.002, 0.5), **near)],
        [VOLATILITY, 0.001, 0.003, approx(vasicek(0.001, 0.1), **near), approx(vasicek(0.003, 0.1), **near)],
    ]  # fmt: skip
    assert (answer["payer_can_change"], answer["warnings"]) == (False, [])


def test_an_extreme_inside_the_ranges_is_found(post):
    peak = minimize_scalar(lambda k: -vasicek(0.003, k, BOTH_WAYS), bounds=(0.02, 0.5))
    assert -peak.fun > 1.05 * max(vasicek(0.003, k, BOTH_WAYS) for k in (0.02, 0.1, 0.5))
    assert post(ROUTE, HEDGED)["highest"] == approx(-peak.fun, rel=0.01)


def test_a_change_of_payer_is_seen_where_half_and_double_the_volatility_show_none(post):
    assert min(vasicek(sigma, 0.15, BOTH_WAYS) for sigma in (0.001, 0.004)) > 0
    answer = post(ROUTE, changed(HEDGED, {"model.factors.EUR.mean_reversion": 0.15}))
    assert (answer["payer"], answer["payer_can_change"]) == ("counterparty", True)
    assert answer["lowest"] == approx(vasicek(0.003, 0.02, BOTH_WAYS), rel=1e-4)


def test_the_range_of_an_option_is_that_of_finite_differences_at_the_corners(post):
    answer, request = post(ROUTE, CHOICE), CHOICE | {"engine": {"method": "fd"}}
    corners = [
        post("amendments", with_parameters(request, {VOLATILITY: sigma, SPEED: kappa}))
        for sigma, kappa in product((0.001, 0.003), (0.02, 0.5))
    ]
    values = [corner["compensation"] for corner in corners]
    slack = max(corner["error"] for corner in corners)
    assert answer["lowest"] == approx(min(values), abs=answer["lowest_error"] + slack)
    assert answer["highest"] == approx(max(values), abs=answer["highest_error"] + slack)


@pytest.mark.parametrize("request_", [FOUR, AMENDMENTS["floor"]["value"], AMENDMENTS["one_way"]["value"]])  # fmt: skip
def test_each_end_is_the_amendment_at_its_parameters(post, request_):
    answer = post(ROUTE, request_)
    assert answer["lowest"] < answer["compensation"] < answer["highest"]
    for end in ("lowest", "highest"):
        alone = post("amendments", with_parameters(request_, answer[f"{end}_parameters"]))
        assert (alone["compensation"], alone["error"]) == approx((answer[end], answer[f"{end}_error"]))  # fmt: skip


def test_correlations_go_as_far_as_is_valid(post):
    """Beside two of 0.8, the third is at least 2 x 0.64 - 1. Three that are equal reach -1/2."""
    answer = post(ROUTE, FOUR)
    third = drivers(answer)["correlations.GBP.CHF"]
    assert (third["low"], third["high"], third["range"]) == (approx(0.28), approx(1), [-1, 1])
    assert "correlations.GBP.CHF" in messages(answer)["range_narrowed"]
    ends = [
        post("amendments", with_parameters(FOUR, dict.fromkeys(drivers(answer), value)))
        for value in (-0.5, 1.0)
    ]
    assert [answer["lowest"], answer["highest"]] == approx([e["compensation"] for e in ends], rel=5e-3)  # fmt: skip


@pytest.mark.parametrize("seed", [0, 3, 13, 20, 22, 23])
def test_draws_from_inside_the_ranges_lie_between_the_ends(seed):
    count = 4 if random_ranges.KINDS[seed] in ("thresholds", "no substitution") else 25
    trial = ranges.trial(seed, count, Pricer(Settings()))
    assert trial.held == 1
    assert trial.miss <= 1


def test_a_parameter_with_no_range_gets_the_default_that_the_manual_states(post):
    request = changed(CHOICE, {
        "model.ranges": ...,
        "model.factors.GBP": factor({"pillars": [5, 30], "values": [0.004, 0.001]}, 0.0),
        "model.rates": {"USD": factor(0.009, 0.03)},
        "model.correlations": [{"between": ["EUR", "GBP"], "value": 0.9}],
        "before": {"eligible": ["USD", "EUR", "GBP"], "floors": {"USD": 0.02}},
    })  # fmt: skip
    found = drivers(post(ROUTE, request))
    assert {path: driver["range"] for path, driver in found.items()} == {
        VOLATILITY: [0.001, 0.004], SPEED: [0.05, 0.2],
        "factors.GBP.volatility": [0.002, 0.008], "factors.GBP.mean_reversion": [0, 0.1],
        "rates.USD.volatility": [0.006, 0.0135], "rates.USD.mean_reversion": [0.015, 0.1],
        "correlations.EUR.GBP": [0.65, 1],
        "correlations.EUR.rates.USD": [-0.25, 0.25], "correlations.GBP.rates.USD": [-0.25, 0.25],
    }  # fmt: skip
    assert all(driver["is_default"] for driver in found.values())


def test_a_volatility_of_zero_moves_over_its_stated_range(post):
    request = changed(LONG, {"model.factors.EUR.volatility": 0, "model.ranges.EUR.volatility.0": 0})
    answer = post(ROUTE, request)
    assert (answer["lowest"], answer["highest"]) == approx((0, vasicek(0.003, 0.02)), rel=1e-4)


@pytest.mark.parametrize(
    "change",
    [
        {"model": ...},
        {"engine": {"method": "intrinsic"}},
        {"model.ranges.EUR": {"volatility": [0.002, 0.002], "mean_reversion": [0.1, 0.1]}},
        {"before.eligible": ["USD", "GBP"]},
        {"after": CHOICE["before"]},
    ],
)
def test_with_nothing_to_move_the_range_is_the_figure(post, change):
    request = changed(CHOICE, change)
    answer, figure = post(ROUTE, request), post("amendments", request)["compensation"]
    assert [answer[name] for name in ("lowest", "highest", "drivers")] == [figure, figure, []]


def test_ranges_change_no_amendment(post):
    assert post("amendments", CHOICE) == post("amendments", changed(CHOICE, {"model.ranges": ...}))


def test_a_range_is_widened_to_hold_the_models_own_value(post):
    answer = post(ROUTE, changed(LONG, {"model.ranges.EUR.volatility": [0.0025, 0.003]}))
    assert answer["lowest"] == approx(vasicek(0.002, 0.5), rel=1e-4)
    assert "0.002, outside its range of 0.0025 to 0.003" in messages(answer)["range_widened"]


def test_a_correlation_that_foreign_flows_forbid_is_held_at_zero(post):
    request = changed(CHOICE, {
        "market.currencies": {"EUR": {"fx_rate": 1.1, "overnight": {"flat_rate": 0.02}}},
        "model.rates": {"EUR": factor(0.008, 0.03)},
        "model.correlations": [{"between": ["EUR", "rates.EUR"], "value": 0, "range": [-0.5, 0.5]}],
        "before.floors": {"EUR": 0.01},
        "trades.0.currency": "EUR",
    })  # fmt: skip
    answer = post(ROUTE, request)
    assert "correlations.EUR.rates.EUR" not in drivers(answer)
    assert "correlations.EUR.rates.EUR" in messages(answer)["range_ignored"]


def test_parameters_that_cannot_be_valued_are_named_and_the_rest_is_searched(post):
    request = changed(AMENDMENTS["one_way"]["value"], {
        "model.ranges": {"rates.USD": {"volatility": [0.005, 0.2]}},
        "simulation": {"paths": 256, "steps_per_year": 1},
    })  # fmt: skip
    answer = post(ROUTE, request)
    assert '"rates.USD.volatility" at 0.2' in messages(answer)["range_not_valued"]
    assert 0.02 < drivers(answer)["rates.USD.volatility"]["high"] < 0.2


def test_a_range_past_the_budget_is_refused_where_one_valuation_is_not(on_budget):
    request = changed(AMENDMENTS["thresholds"]["value"], {"simulation": {"paths": 256}})
    assert on_budget(1, "amendments", request).status_code == 200
    assert [e["field"] for e in on_budget(1, ROUTE, request).json()["errors"]] == ["model.ranges"]


@pytest.mark.parametrize("part", ["explanation", "exposure", "flows"])
def test_a_range_says_which_of_an_amendments_flags_it_ignores(post, part):
    answer = post(ROUTE, LONG | {f"include_{part}": True})
    assert messages(answer)["field_ignored"].startswith(f"include_{part} is ignored")


@pytest.mark.parametrize(
    ("change", "field", "words"),
    [
        ({"model.ranges.EUR.volatility": [0.003, 0.001]}, "model.ranges.EUR.volatility", "low end first"),
        ({"model.ranges.EUR.volatility": [0.001]}, "model.ranges.EUR.volatility", "2"),
        ({"model.ranges.EUR.volatility": [0.1, 0.3]}, "model.ranges.EUR.volatility.1", "write 0.003 for 0.3%"),
        ({"model.ranges.EUR.mean_reversion": [-0.1, 0.3]}, "model.ranges.EUR.mean_reversion.0", "0"),
        ({"model.ranges.JPY": {}}, "model.ranges.JPY", "names no factor"),
        ({"model.ranges.eur": {}}, "model.ranges.eur", "twice"),
    ],
)  # fmt: skip
def test_a_range_that_cannot_be_meant_is_refused_by_name(refusal, change, field, words):
    assert words in refusal(ROUTE, changed(LONG, change))[field]


def test_the_table_has_a_row_for_each_driver_and_one_for_all(client, post):
    answer = post(ROUTE, LONG)
    text = client.post(f"/v1/{ROUTE}?format=csv", json=LONG).text
    speed, volatility, together = csv.DictReader(text.splitlines())
    for row, driver in zip((speed, volatility), answer["drivers"], strict=True):
        shown = {name: str(value) for name, value in driver.items() if name != "range"}
        assert {name: row[name] for name in shown} == shown
    assert (speed["value_for_lowest"], speed["value_for_highest"]) == ("0.5", "0.02")
    assert [float(together[k]) for k in ("at_low", "at_high")] == [answer["lowest"], answer["highest"]]  # fmt: skip


def test_the_tornados_bars_run_from_the_figure_to_each_end(uncached, figures, post):
    answer = post(ROUTE, HEDGED)
    uncached.post(f"/v1/{ROUTE}?format=svg", json=HEDGED)
    (axes,) = figures[-1].axes
    assert "thousand" in axes.get_xlabel()
    spans = [1e3 * x for bar in axes.patches for x in (bar.get_x(), bar.get_x() + bar.get_width())]
    ends = [driver[end] for end in ("at_low", "at_high") for driver in answer["drivers"]]
    middle = answer["compensation"]
    assert spans == approx([answer["lowest"], answer["highest"], *(x for e in ends for x in (middle, e))])  # fmt: skip
    assert [text.get_text() for text in axes.texts] == [
        "All together", f"{SPEED}: 0.02 to 0.5", f"{VOLATILITY}: 0.001 to 0.003",
    ]  # fmt: skip


def test_a_long_name_loses_its_middle_and_every_bar_is_in_view(uncached, figures):
    name = "START " + "of a bond's very long name " * 3 + "END"
    request = changed(LONG, {
        "market.curves": {"USD": CURVES["USD"], name: CURVES["EUR"]},
        "model": {"factors": {name: factor(0.002, 0.1)}, "fit_curves": False},
        "before.eligible": [name],
    })  # fmt: skip
    assert uncached.post(f"/v1/{ROUTE}?format=svg&width=420", json=request).status_code == 200
    (axes,) = figures[-1].axes
    (label,) = (text.get_text() for text in axes.texts if "0.001 to 0.004" in text.get_text())
    start, end = label.split("\u2026")
    assert start.startswith("factors.START") and end.endswith("END.volatility: 0.001 to 0.004")
    assert len(label) < 70
    bottom, top = axes.get_ylim()
    assert all(top < bar.get_y() < bar.get_y() + bar.get_height() < bottom for bar in axes.patches)
