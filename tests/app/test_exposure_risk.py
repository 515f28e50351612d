import math

import pytest

from app.schemas.examples import AMENDMENTS
from tests.helpers import changed, flows

BOOK = changed(
    AMENDMENTS["thresholds"]["value"],
    {
        "include_exposure": ...,
        "before.minimum_transfer": ...,
        "before.thresholds": {"theirs": 8e6, "ours": 1e6},
        "before.floors": {"EUR": 0.015},
        "trades.0.end": "8Y",
        "trades.2.legs.0.end": "5Y",
        "trades.2.legs.1.end": "5Y",
        "buckets": [2, 7],
        "simulation": {"paths": 8192, "steps_per_year": 4, "control_variate": False},
    },
)


@pytest.fixture(scope="module")
def risk(post):
    return post("amendments/risk", BOOK)


def revalued(post, path, bump):
    """Half the change from the bump down to the bump up, with every region chosen afresh."""
    value = BOOK
    for key in path.split("."):
        value = value[int(key)] if isinstance(value, list) else value[key]
    up, down = (post("amendments", changed(BOOK, {path: value + s * bump})) for s in (1, -1))
    return 0.5 * (up["compensation"] - down["compensation"])


@pytest.mark.parametrize(
    ("path", "bump", "measure"),
    [
        ("market.curves.USD.flat_rate", 1e-4, lambda r: sum(r["base_delta"])),
        ("market.curves.FUNDING.flat_spread", 1e-4, lambda r: sum(r["delta"]["FUNDING"])),
        ("market.curves.GBP.flat_spread", 1e-4, lambda r: sum(r["delta"]["GBP"])),
        ("market.currencies.EUR.overnight.flat_rate", 1e-4, lambda r: sum(r["overnight_delta"]["EUR"])),
        ("market.currencies.EUR.projections.EURIBOR6M.flat_spread", 1e-4, lambda r: sum(r["projection_delta"]["EUR"]["EURIBOR6M"])),
        ("market.currencies.EUR.fx_rate", 0.0116, lambda r: r["fx_delta"]["EUR"]),
        ("model.rates.EUR.volatility", 1e-4, lambda r: r["vega"]["rates.EUR"]),
        ("model.factors.GBP.volatility", 1e-4, lambda r: r["vega"]["GBP"]),
        ("model.fx.EUR.volatility", 1e-4, lambda r: r["vega"]["fx.EUR"]),
        ("model.rates.GBP.mean_reversion", 0.01, lambda r: r["mean_reversion"]["rates.GBP"]),
        ("model.correlations.0.value", 0.01, lambda r: r["correlation"][0]["value"]),
        ("model.correlations.4.value", 0.01, lambda r: r["correlation"][-1]["value"]),
    ],
)  # fmt: skip
def test_each_sensitivity_is_what_revaluing_gives(post, risk, path, bump, measure):
    expected = revalued(post, path, bump)
    assert abs(expected) > 1
    assert measure(risk) == pytest.approx(expected, rel=0.04, abs=1)


def test_the_headline_is_the_amendments(post, risk):
    answer = post("amendments", BOOK)
    assert (risk["compensation"], risk["error"]) == (answer["compensation"], answer["error"])
    assert risk["correlation"][-1]["between"] == ["fx.EUR", "fx.GBP"]
    assert (risk["method_before"], risk["method_after"]) == ("simulation", "simulation")


def test_with_no_volatility_each_buckets_delta_has_its_closed_form(post):
    """They always post, so the threshold of 10m is funded at 1% over the collateral."""
    curves = {"USD": {"flat_rate": 0.03}, "F": {"flat_spread": 0.01}}
    request = {
        "market": {"currency": "USD", "curves": curves},
        "before": {"eligible": ["USD"], "funding_curve": "F", "thresholds": {"theirs": 1e7}},
        "after": {"eligible": ["USD"]},
        "trades": [flows("a", (10, 1e8))],
        "buckets": [3.7, 10],
    }
    annuities = [(math.exp(-0.03 * a) - math.exp(-0.03 * b)) / 0.03 for a, b in ((0, 3.7), (3.7, 10))]  # fmt: skip
    risk = post("amendments/risk", request)
    assert risk["delta"]["F"] == pytest.approx([-1e3 * annuity for annuity in annuities], rel=1e-5)
    duration = (1 - 1.3 * math.exp(-0.3)) / 0.03**2
    assert sum(risk["base_delta"]) == pytest.approx(1e5 * 1e-4 * duration, rel=1e-3)


def test_too_dear_a_risk_is_refused_at_once(on_budget):
    reply = on_budget(3, "amendments/risk", changed(BOOK, {"buckets": [k / 30 for k in range(1, 200)]}))  # fmt: skip
    assert reply.json()["errors"][0]["field"] == "simulation"
