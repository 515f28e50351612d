"""What is estimated against the work budget, and which field a refusal blames."""

import math

import pytest

from app.jobs import batches
from app.jobs.batch_costs import estimate_seconds
from app.jobs.pricer import Pricer, horizon_for
from app.runtime.settings import Settings
from app.schemas import examples
from app.schemas.amendments import AmendmentItem
from app.schemas.batches import CurveBatchRequest
from app.schemas.curves import CurveItem
from app.schemas.reading import validate
from app.schemas.trades import SECONDS_A_TRADE
from engines.ctd import mc
from tests.helpers import changed, flows

BATCH = examples.CURVE_BATCHES["three_csas"]["value"]
CURVE = examples.CURVES["three_currencies"]["value"]
PAIR = {"eligible": ["USD", "EUR"]}
DEAR = {"engine": {"method": "mc", "paths": 200_000}}
SCENE = validate(BATCH, CurveBatchRequest).scene()


def estimate(schema, items, budget=1e6):
    read = batches._reading(items, schema, {})
    return estimate_seconds(SCENE, read, Pricer(Settings(work_budget_seconds=budget)))


@pytest.mark.parametrize(("longest", "horizon"), [(0, 1), (0.2, 1), (1, 1), (1.01, 2), (30, 30)])
def test_curves_are_solved_to_whole_years(longest, horizon):
    assert horizon_for(longest) == horizon


@pytest.mark.parametrize(
    "other",
    [
        {"csa.eligible": ["USD", "EUR", "GBP"]}, {"csa.floor": 0.01}, {"csa.floors.USD": 0.01},
        {"csa.collateral_ratio": 0.5}, {"csa.haircuts.EUR": 0.1}, {"tenors": [20]}, {"engine.method": "mc"},
    ],
)  # fmt: skip
def test_a_batch_is_estimated_as_the_sum_of_its_items(other):
    first = {"csa": PAIR | {"funding_curve": "GBP"}, "tenors": [10], "engine": {"method": "fd"}}
    second = changed(first, other)
    alone = [estimate(CurveItem, [item]) for item in (first, second)]
    assert alone[0] != alone[1]
    assert estimate(CurveItem, [first, second, first]) == pytest.approx(2 * alone[0] + alone[1])


def test_an_item_costs_its_curves_and_its_trades_and_about_a_millisecond_more():
    curve = mc.cost(SCENE.rates(SCENE.csa(validate({"csa": PAIR}, CurveItem).csa, "csa")), 10.0, mc.Options(paths=200_000))  # fmt: skip
    item = {"csa": PAIR, "tenors": [1, 2, 9.5]} | DEAR
    assert estimate(CurveItem, [item]) - curve == pytest.approx(1e-3, rel=0.05)
    trades = [flows(str(k), (1, 1), (9.5, 1)) for k in range(100)]
    item = {"before": PAIR, "after": PAIR | {"margins": {"EUR": 0.001}}, "trades": trades} | DEAR
    rest = estimate(AmendmentItem, [item]) - 2 * curve - 100 * SECONDS_A_TRADE
    assert rest == pytest.approx(1e-3, rel=0.05)


def test_an_item_that_will_be_refused_costs_its_batch_nothing():
    item = {"csa": PAIR, "tenors": [10]} | DEAR
    seconds = estimate(CurveItem, [item])
    assert estimate(CurveItem, [item, 7], budget=seconds) == seconds
    assert estimate(CurveItem, [item, 7], budget=0.99 * seconds) == 0


@pytest.mark.parametrize(("each", "step"), [(0, 20), (0.001, 20), (0.012, 8), (0.04, 2), (1, 1)])
def test_progress_is_told_after_each_tenth_of_a_second_or_20_items(monkeypatch, each, step):
    monkeypatch.setattr(batches, "estimate_seconds", lambda *_: 40 * each)
    request = validate(BATCH | {"items": [{"csa": {"eligible": ["USD"]}}] * 40}, CurveBatchRequest)
    told = []
    batches.price_batch(request, Pricer(Settings(cores=1)), lambda *counts: told.append(counts))
    assert told == [(done, 40) for done in range(step, 41, step)]


def test_a_batch_counts_the_items_that_it_refuses(post):
    good = {"csa": {"eligible": ["USD"]}, "tenors": [1]}
    (warning,) = post("curves/batch", BATCH | {"items": [7, *[good] * 25, 7, 7]})["warnings"]
    assert warning["message"].startswith("3 of 28 results")
    assert post("curves/batch", BATCH | {"items": [good]})["warnings"] == []


@pytest.mark.parametrize(
    ("engine", "field"),
    [
        ({"method": "mc", "paths": 10_000}, "engine.paths"), ({"method": "mc"}, "engine"),
        ({"method": "fd", "space_steps": 64}, "engine.space_steps"), ({"method": "fd"}, "engine"),
    ],
)  # fmt: skip
def test_a_curve_past_the_budget_blames_the_option_that_was_given(on_budget, engine, field):
    errors = on_budget(1e-6, "curves", CURVE | {"engine": engine}).json()["errors"]
    assert [error["field"] for error in errors] == [field]


@pytest.mark.parametrize("route", ["amendments", "no-substitution"])
def test_a_book_is_charged_by_its_count_of_trades(on_budget, route):
    alone = {"eligible": ["USD"]}
    request = {"market": CURVE["market"], "trades": [flows(str(k), (1, 1)) for k in range(50)]}
    request |= {"before": alone, "after": alone} if route == "amendments" else {"csa": alone}
    for trades, refused in ((49, True), (51, False)):
        errors = on_budget(trades * SECONDS_A_TRADE, route, request).json().get("errors", [])
        assert ("trades" in [error["field"] for error in errors]) is refused


def test_five_eighths_of_the_cache_hold_curves_and_other_cores_are_helpers():
    pricer = Pricer(Settings(cache_bytes=40_000, cores=4))
    for k in range(30):
        csa = validate({"csa": {"eligible": ["USD"], "margins": {"USD": 1e-5 * k}}}, CurveItem)
        (solved,) = pricer.curves([SCENE.rates(SCENE.csa(csa.csa, "csa"))], 1.0, csa.engine.options())  # fmt: skip
    size = solved.estimate.size_in_bytes
    assert pricer.cache.bytes_used == size * math.floor(25_000 / size)
    assert pricer.helpers.count == 3


def test_a_plane_too_large_for_memory_is_refused_though_its_horizon_is_short(client):
    curves = {"USD": {"flat_rate": 0.03}, "EUR": {"flat_spread": 0}, "GBP": {"flat_spread": 0}}
    request = {
        "market": {"currency": "USD", "curves": curves},
        "model": {
            "factors": {
                name: {"volatility": 0.002, "mean_reversion": 0.1} for name in ("EUR", "GBP")
            }
        },
        "csa": {"eligible": list(curves)},
        "engine": {"method": "fd", "space_steps": 4004, "steps_per_year": 1},
        "tenors": ["1D"],
    }
    (error,) = client.post("/v1/curves", json=request).json()["errors"]
    assert error["field"] == "engine.space_steps" and "at most 4,000" in error["message"]
