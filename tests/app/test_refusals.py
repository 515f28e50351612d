import json

import pytest
from fastapi.testclient import TestClient
from hypothesis import given, settings
from hypothesis import strategies as st

from app.main import create_app
from app.runtime.settings import Settings
from app.schemas.examples import CURVES
from tests.helpers import changed

REQUEST = CURVES["three_currencies"]["value"]
EUR = "market.curves.EUR"
FACTOR = {"volatility": 0.002, "mean_reversion": 0.1}
INDEFINITE = [
    {"between": pair, "value": -0.9} for pair in (["USD", "EUR"], ["USD", "GBP"], ["EUR", "GBP"])
]


@pytest.mark.parametrize(
    ("changes", "field", "words"),
    [
        ({f"{EUR}.pillars": ["12M", "2Y", "2026-02-10"]}, f"{EUR}.pillars.2", "repeats pillar 0"),
        ({EUR: {"pillars": [1, 0], "discount_factors": [0.9, 0.99]}}, f"{EUR}.discount_factors.1", "must be 1"),
        ({EUR: {"pillars": [1, 2], "discount_factors": [0.9, 0]}}, f"{EUR}.discount_factors.1", "above 0"),
        ({EUR: {"pillars": [1], "discount_factors": [95.9]}}, f"{EUR}.discount_factors.0", "percent"),
        ({EUR: {"pillars": [1, 2], "zero_rates": [0.02, 2.7]}}, f"{EUR}.zero_rates.1", "write 0.027 for 2.7%"),
        ({EUR: {"pillars": [2], "zero_rates": [-0.6], "compounding": "simple"}}, f"{EUR}.zero_rates.0", "implies"),
        ({EUR: {"pillars": [0], "discount_factors": [1]}}, f"{EUR}.pillars", "after today"),
        ({EUR: {"pillars": [0, 1], "forward_rates": [0, 0]}}, f"{EUR}.forward_rates.0", "no time"),
        ({EUR: {"zero_rates": [0.02]}}, f"{EUR}.pillars", "needs pillars"),
        ({EUR: {"fx_adjusted": {"collateral_rate": {"flat_rate": 0}, "spot": 1.1}}}, f"{EUR}.fx_adjusted.pillars", "fx_forwards"),
        ({EUR: {"fx_adjusted": {"collateral_rate": {"flat_rate": 0}, "spot": 1.1, "pillars": [1], "fx_forwards": [185]}}}, f"{EUR}.fx_adjusted.fx_forwards.0", "implies"),
        ({f"{EUR}.fx_adjusted": {"collateral_rate": {"flat_rate": 0}}}, EUR, "exactly one"),
        ({EUR: {}}, EUR, "exactly one"),
        ({f"{EUR}.flat_rate": 0.02}, EUR, "flat_rate and forward_spreads"),
        ({f"{EUR}.compounding": "annual"}, f"{EUR}.compounding", "zero_rates only"),
        ({f"{EUR}.forward_spreads": [0.001]}, f"{EUR}.forward_spreads", "1 values for 3 pillars"),
        ({f"{EUR}.pillars.0": "2024-12-31"}, f"{EUR}.pillars.0", "in the past"),
        ({f"{EUR}.pillars.0": True}, f"{EUR}.pillars.0", "should be a time"),
        ({f"{EUR}.pillars": list(range(40_001))}, f"{EUR}.pillars", "40,000"),
        ({"market.curves.USD": {"flat_spread": 0}}, "market.curves.USD.flat_spread", "no base"),
        ({"market.curves.eur": {"flat_rate": 0}}, "market.curves.eur", "case is ignored"),
        ({"market.currency": "CHF"}, "market.currency", "market.base"),
        ({"market.base": "CHF"}, "market.base", "names no curve"),
        ({"market.valuation_date": "10/02/2025"}, "market.valuation_date", "ISO date"),
        ({"market.valuation_date": 1739145600}, "market.valuation_date", "ISO date"),
        ({"market.valuation_date": ..., "tenors.1": "2030-01-01"}, "tenors.1", "valuation_date"),
        ({"model.factors.CHF": FACTOR}, "model.factors.CHF", '"USD", "EUR", "GBP"'),
        ({"model.factors.eur": FACTOR}, "model.factors.eur", "twice"),
        ({"model.factors.EUR.volatility": 20}, "model.factors.EUR.volatility", "0.002 for 20 bp"),
        ({"model.factors.EUR.volatility": -0.01}, "model.factors.EUR.volatility", "least allowed is 0"),
        ({"model.factors.EUR.mean_reversion": 21}, "model.factors.EUR.mean_reversion", "20"),
        ({"model.factors.USD": FACTOR, "model.correlations": INDEFINITE}, "model.correlations", "-0.8"),
        ({"model.correlations.0.between.1": "USD"}, "model.correlations.0.between.1", "no factor"),
        ({"model.correlations.0.between.1": "eur"}, "model.correlations.0.between.1", "twice"),
        ({"model.correlations.0.value": 50}, "model.correlations.0.value", "most allowed is 1"),
        ({"csa.eligible.1": "CHF"}, "csa.eligible.1", "names no curve"),
        ({"csa.eligible": ["USD", "usd"]}, "csa.eligible.1", "twice"),
        ({"csa.eligible": ["USD"]}, "csa.margins.EUR", "not eligible"),
        ({"csa.eligible": list("abcdefghijklm")}, "csa.eligible", "12"),
        ({"csa.elligible": []}, "csa.elligible", 'Did you mean "eligible"'),
        ({"csa": ...}, "csa", "required"),
        ({"tenors": ["2025-02-09"]}, "tenors.0", "in the past"),
        ({"tenors": [1, -1]}, "tenors.1", "in the past"),
        ({"tenors": ["101Y"]}, "tenors.0", "100 years"),
        ({"tenors": ["999999Y"]}, "tenors.0", "100 years"),
        ({"tenors": ["2030-02-30"]}, "tenors.0", "not in the calendar"),
        ({"engine": {"method": "mc", "paths": 10**12}}, "engine.paths", "1000000000000"),
        ({"engine": {"method": "mc", "paths": 10**9}}, "engine.paths", "core-seconds"),
        ({"engine": {"method": "fd", "space_steps": 4000, "steps_per_year": 100}}, "engine.space_steps", "core-seconds"),
        ({"engine": {"method": "fd", "paths": 100}}, "engine.paths", "not known"),
        ({"engine": {"method": "lattice"}}, "engine.method", "projection"),
        ({"engine": "mc"}, "engine", "object"),
        ({"engine.method": "fd", "model.factors.USD": FACTOR}, "engine.method", "has 3"),
        (
            {"model.fit_curves": False, "model.factors.EUR": {"volatility": 0.2, "mean_reversion": 0},
             "csa": {"eligible": ["EUR"]}, "tenors": [100]},
            "model.factors", "too large",
        ),
    ],
)  # fmt: skip
def test_bad_input_is_refused_by_field(refusal, changes, field, words):
    assert words in refusal("curves", changed(REQUEST, changes))[field]


@pytest.mark.parametrize("number", ["NaN", "Infinity", "-Infinity", "1e999", "1" + "0" * 400])
@pytest.mark.parametrize(
    "field", ["market.curves.GBP.flat_spread", "tenors.1", "engine.tolerance_bp"]
)
def test_a_number_that_is_not_finite_is_refused_by_field(refusal, number, field):
    body = json.dumps(changed(REQUEST, {field: "HERE"})).replace('"HERE"', number)
    assert list(refusal("curves", body)) == [field]


def test_a_key_given_twice_is_refused_since_one_value_would_be_lost(refusal):
    body = json.dumps(REQUEST).replace('"GBP": {"flat_spread"', '"EUR": {"flat_spread"')
    assert "twice" in refusal("curves", body)[EUR]


@pytest.mark.parametrize(
    "body", [b"", b"{", b"market=1", b'{"a": 1,}', b"[" * 100_000, b'{"a": "\xe9"}', b'"\\ud800"']
)
def test_a_body_that_is_not_json_is_a_400(client, body):
    response = client.post("/v1/curves", content=body)
    assert (response.status_code, response.json()["status"]) == (400, 400)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
def test_json_reads_the_same_in_every_unicode_encoding(client, post, encoding):
    request = json.loads(json.dumps(REQUEST).replace("GBP", "£ gilts"))
    body = json.dumps(request, ensure_ascii=False, indent=1).replace("\n", "\r\n").encode(encoding)
    assert client.post("/v1/curves", content=body).json() == post("curves", request)


@pytest.mark.parametrize("chunked", [False, True])
def test_a_large_body_is_a_413(chunked):
    client = TestClient(create_app(Settings(max_body_bytes=1000)))
    body = iter([b" " * 600] * 2) if chunked else b" " * 1200
    assert client.post("/v1/curves", content=body).status_code == 413


@pytest.mark.parametrize(("path", "status"), [("/v1/nothing", 404), ("/v1/curves", 405)])
def test_routing_errors_are_problems_too(client, path, status):
    response = client.get(path)
    assert response.headers["content-type"] == "application/problem+json"
    assert response.json()["status"] == response.status_code == status


def paths_in(node, path=""):
    children = (
        node.items()
        if isinstance(node, dict)
        else enumerate(node)
        if isinstance(node, list)
        else []
    )
    for key, child in children:
        yield f"{path}{key}"
        yield from paths_in(child, f"{path}{key}.")


ODD_VALUES = st.sampled_from(
    [..., None, True, 0, -1, 1, 0.2, 1e-320, 1e308, 10**30, "", " ", "0D", "USD", "{x}", [], [[]], {}, {"": 1}]
)  # fmt: skip


@settings(max_examples=400)
@given(st.sampled_from(sorted(paths_in(REQUEST))), ODD_VALUES)
def test_no_value_in_any_field_gives_a_500(client, path, value):
    request = changed(REQUEST | {"engine": {"method": "projection"}}, {path: value})
    assert client.post("/v1/curves", json=request).status_code in (200, 422)
