"""Rates and FX beside spreads, and histories that are not what they are taken for."""

import numpy as np
import pytest

from app.schemas.examples import CALIBRATIONS
from benchmarks.historical_ranges import Setting, amendment, simulate
from tests.helpers import changed

EXAMPLE = CALIBRATIONS["rates_and_fx"]["value"]
SPREAD, RATE, SPOT = EXAMPLE["histories"]["EUR"], EXAMPLE["rates"]["USD"], EXAMPLE["fx"]["EUR"]
PAIRS = {
    ("EUR", "GBP"): 0.4,
    ("rates.USD", "rates.EUR"): 0.5,
    ("fx.EUR", "fx.GBP"): 0.6,
    ("EUR", "rates.USD"): -0.4,
    ("rates.EUR", "fx.EUR"): 0.3,
}
TRUTH = {
    "factors": {
        "EUR": {"volatility": 0.002, "mean_reversion": 0.1},
        "GBP": {"volatility": 0.003, "mean_reversion": 0.05},
    },
    "rates": {
        "USD": {"volatility": 0.01, "mean_reversion": 0.03},
        "EUR": {"volatility": 0.008, "mean_reversion": 0.02},
    },
    "fx": {"EUR": {"volatility": 0.08}, "GBP": {"volatility": 0.11}},
    "correlations": [{"between": pair, "value": value} for pair, value in PAIRS.items()],
}


@pytest.fixture(scope="module")
def histories():
    return simulate(np.random.default_rng(0), TRUTH, Setting(4, 0.0)) | {"step": 2}


def said(answer, code):
    return " ".join(w["message"] for w in answer["warnings"] if w["code"] == code)


def by_pair(entries):
    return {tuple(entry["between"]): entry["value"] for entry in entries}


def test_rates_spreads_and_fx_are_recovered_and_the_model_values_foreign_flows(post, histories):
    answer = post("calibrations", histories)
    model = answer["model"]
    for part in ("factors", "rates", "fx"):
        for name, factor in TRUTH[part].items():
            assert model[part][name] == pytest.approx(factor, rel=0.06)
    assert by_pair(model["correlations"]) == pytest.approx(dict([*PAIRS.items()][:3]), abs=0.08)
    measured = by_pair(answer["diagnostics"]["correlations"])
    assert measured == pytest.approx(dict.fromkeys(measured, 0) | PAIRS, abs=0.12)
    assert len(measured) == 15
    assert '"EUR" with "rates.USD"' in said(answer, "correlation_left_out")
    assert '"rates.EUR" with "fx.EUR"' in said(answer, "correlation_left_out")
    assert post("amendments", amendment(model, 5))["compensation"] == pytest.approx(
        post("amendments", amendment(TRUTH | {"correlations": TRUTH["correlations"][:3]}, 5))[
            "compensation"
        ],
        rel=0.1,
    )


def test_rates_are_correlated_with_spreads_on_request_with_a_warning(post, refusal, histories):
    answer = post("calibrations", histories | {"correlate_rates_with_spreads": True})
    correlations = by_pair(answer["model"]["correlations"])
    assert correlations["EUR", "rates.USD"] == pytest.approx(-0.4, abs=0.08)
    assert ("rates.EUR", "fx.EUR") not in correlations
    assert said(answer, "rates_correlated_with_spreads")
    request = amendment(answer["model"], 5)
    assert "model.correlations" in refusal("amendments", request)
    post("amendments", changed(request, {"trades.0.currency": "USD"}))


def test_an_inverted_rate_is_turned_by_its_pair_and_pointed_out_without_one(post, histories):
    fx = histories["fx"]
    upside_down = {"fx.GBP.fx_rates": [1 / rate for rate in fx["GBP"]["fx_rates"]]}
    right, wrong, turned = (
        post("calibrations", changed({"fx": fx}, changes))
        for changes in ({}, upside_down, upside_down | {"fx.GBP.pair": "USD/GBP"})
    )
    values = [answer["model"]["correlations"][0]["value"] for answer in (right, wrong, turned)]
    assert values == pytest.approx([values[0], -values[0], values[0]])
    assert wrong["model"]["fx"]["GBP"] == pytest.approx(right["model"]["fx"]["GBP"])
    assert "looks inverted" in said(wrong, "fx_looks_inverted")
    assert "usually move together" in said(wrong, "fx_looks_inverted")
    assert right["warnings"] == turned["warnings"] == []


@pytest.mark.parametrize("others", [{"fx.EUR": SPOT}, {}])
def test_histories_may_be_named_as_correlations_name_them(post, others):
    named = {"histories": {"rates.USD": RATE, "EUR": SPREAD} | others, "step": 1}
    apart = EXAMPLE if others else changed(EXAMPLE, {"fx": ...})
    assert post("calibrations", named) == post("calibrations", apart)


def test_a_curve_called_rates_usd_stays_a_curve_until_a_currency_is_given(post):
    request = {"histories": {"rates.USD": RATE}, "step": 1}
    answer = post("calibrations", request)
    assert list(answer["model"]["factors"]) == ["rates.USD"]
    assert "set currency" in said(answer, "name_assumed")
    model = post("calibrations", request | {"currency": "USD"})["model"]
    assert model["rates"] == {"USD": answer["model"]["factors"]["rates.USD"]}


def curve(level, volatility, slope=0):
    """In basis points. The slope is from one year to thirty."""
    moves = np.array(RATE["zero_rates"]) - np.mean(RATE["zero_rates"], axis=0)
    rates = 1e-4 * (level + slope * np.array([0, 0.3, 0.6, 1])) + moves * volatility / 90
    return RATE | {"zero_rates": rates.tolist()}


@pytest.mark.parametrize(
    ("curves", "mixed"),
    [
        ({"USD": curve(400, 90), "EUR": curve(-20, 20)}, True),
        ({"USD": curve(400, 90), "JPY": curve(-50, 25)}, True),
        ({"EUR": curve(-40, 50, 130), "GBP": curve(10, 15)}, True),
        ({"USD": curve(400, 90), "JPY": curve(-10, 25, 80)}, False),
        ({"USD": curve(400, 90), "EUR": curve(-40, 50, 130)}, False),
        ({"CORP": curve(250, 50), "EUR": curve(-20, 20)}, False),
        ({"JPY": curve(-90, 45), "EUR": curve(-20, 20)}, False),
    ],
)
def test_spreads_mixed_with_outright_rates_are_told_from_low_rates_and_wide_spreads(
    post, curves, mixed
):
    answer = post("calibrations", {"histories": curves, "step": 1})
    assert bool(said(answer, "histories_mixed")) == mixed


@pytest.mark.parametrize(
    ("changes", "code"),
    [
        ({"histories.EUR": curve(250, 80)}, "histories_mixed"),
        ({"rates.USD": curve(-20, 20)}, "rates_look_like_spread"),
        ({"rates.JPY": curve(10, 20)}, None),
        ({"rates.JPY": curve(-50, 20)}, "rates_look_like_spread"),
        ({"fx.EUR.fx_rates": [100 * rate for rate in SPOT["fx_rates"]]}, "check_fx_rate"),
        ({"fx.EUR.fx_rates.30": 1.4}, "outliers"),
        ({"fx.EUR.fx_rates.30": None}, None),
        ({"fx.EUR.fx_rates": [1.1] * 60}, None),
    ],
)
def test_a_history_that_is_out_of_place_is_pointed_out(post, changes, code):
    answer = post("calibrations", changed(EXAMPLE, changes))
    codes = {warning["code"] for warning in answer["warnings"]} - {"correlation_left_out"}
    assert codes == {code} - {None}


@pytest.mark.parametrize(
    ("changes", "field"),
    [
        ({"histories": {}, "rates": {}, "fx": {}}, "histories"),
        ({"fx.EUR.fx_rates.3": 0}, "fx.EUR.fx_rates.3"),
        ({"fx.EUR.fx_rates.3": ...}, "fx.EUR.fx_rates"),
        ({"fx.EUR.fx_rates": [None] * 60}, "fx.EUR.dates"),
        ({"fx.EUR.fx_rates": [150, 1 / 150] * 30}, "fx.EUR.fx_rates"),
        ({"fx.EUR.pair": "GBPUSD"}, "fx.EUR.pair"),
        ({"fx.EUR.pair": "EURGBP"}, "fx.EUR.pair"),
        ({"fx.EUR.pair": ..., "currency": "eur"}, "fx.EUR"),
        ({"rates.usd": RATE}, "rates.usd"),
        ({"rates. ": RATE}, "rates. "),
        ({"rates.USD.zero_rates": [[None] * 4] * 60}, "rates.USD.zero_rates"),
        ({"histories": {"rates.USD": RATE}}, "rates.USD"),
        ({"histories": {"fx.GBP": RATE}}, "histories.fx.GBP"),
        ({"histories": {"GBP": SPOT}}, "histories.GBP"),
        ({"histories": {"fx.GBP": {"fx_rates": [1.3]}}}, "histories.fx.GBP.dates"),
    ],
)
def test_a_bad_history_of_rates_or_fx_is_named(refusal, changes, field):
    assert field in refusal("calibrations", changed(EXAMPLE, changes))
