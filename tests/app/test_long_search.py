"""Which requests get a second search for a tight tolerance, and how much work it is given."""

from dataclasses import replace
from itertools import islice

import pytest
from fastapi.testclient import TestClient

from app.main import create_app
from app.runtime.settings import Settings
from engines.ctd import auto

TIGHT = {"tolerance_bp": 0.01}
SCENE = {
    "market": {
        "currency": "USD",
        "curves": {
            "USD": {"flat_rate": 0.03},
            "EUR": {"flat_spread": -0.001},
            "GBP": {"flat_spread": 0.001},
        },
    },
    "model": {
        "factors": {
            "EUR": {"volatility": 0.015, "mean_reversion": 0.03},
            "GBP": {"volatility": 0.012, "mean_reversion": 0.1},
        }
    },
}
ALL = {"eligible": ["USD", "EUR", "GBP"]}
HALF_SECURED = {"thresholds": {"theirs": 2e5, "ours": 2e5}, "funding_curve": "GBP"}
LOCKED = {"eligible": ["USD", "EUR"], "substitution": False}
ITEM = {"csa": ALL, "tenors": [30], "engine": TIGHT}
CURVE = SCENE | ITEM
TERMS = {
    "before": ALL,
    "after": ALL | {"margins": {"EUR": 0.001}},
    "trades": [{"id": "a", "type": "cashflows", "flows": [{"time": 30, "amount": 1e6}]}],
    "engine": TIGHT,
}
AMENDMENT = SCENE | TERMS


@pytest.fixture
def granted(monkeypatch):
    """The seconds given to each second search. The first stops at one attempt, and so misses; the
    second claims to have met the tolerance."""
    seconds_given, estimates = [], auto._Search.estimates

    def improve(first, rates, horizon, seconds):
        seconds_given.append(seconds)
        return replace(first, error=replace(first.error, values=0 * first.error.values))

    monkeypatch.setattr(auto._Search, "estimates", lambda search: islice(estimates(search), 1))
    monkeypatch.setattr(auto, "improve", improve)
    return seconds_given


def service(budget=60):
    client = TestClient(create_app(Settings(work_budget_seconds=budget)))

    def post(route, request):
        response = client.post(f"/v1/{route}", json=request)
        assert response.status_code == 200, response.text
        return response.json()

    return post


def misses(answer):
    return "tolerance_not_met" in [warning["code"] for warning in answer["warnings"]]


@pytest.mark.parametrize(("budget", "expected"), [(600, [28]), (60, [28]), (20, [8]), (11, [])])
def test_a_curves_searches_take_half_the_budget_and_half_a_minute_at_most(
    granted, budget, expected
):
    answer = service(budget)("curves", CURVE)
    assert granted == expected
    assert misses(answer) == (not expected)


@pytest.mark.parametrize("tenors", [[30], "nodes"])
def test_the_default_tolerance_gets_no_second_search(granted, tenors):
    assert misses(service()("curves", CURVE | {"engine": {}, "tenors": tenors}))
    assert granted == []


def test_a_curve_that_met_its_tolerance_is_the_same_under_any_budget(granted):
    easy = CURVE | {"csa": {"eligible": ["USD"]}}
    assert service(60)("curves", easy) == service(5)("curves", easy)
    assert granted == []


@pytest.mark.parametrize(
    ("after", "expected"),
    [(TERMS["after"], [13, 13]), ({"eligible": ["USD"]}, [26]), (ALL, [28])],
    ids=["both miss", "one misses", "one curve"],
)
def test_an_amendments_curves_that_missed_share_the_work(granted, after, expected):
    assert not misses(service()("amendments", AMENDMENT | {"after": after}))
    assert granted == pytest.approx(expected, abs=0.01)


@pytest.mark.parametrize(("count", "expected"), [(2, [13]), (4, [5.5]), (6, [])])
def test_a_batchs_items_share_the_work(granted, count, expected):
    answer = service()("curves/batch", SCENE | {"items": [ITEM] * count})
    assert granted == pytest.approx(expected, abs=0.05)
    assert [misses(result) for result in answer["results"]] == [not expected] * count


@pytest.mark.parametrize(
    ("route", "request_"),
    [
        ("amendments", AMENDMENT | {"include_explanation": True}),
        ("amendments", AMENDMENT | {"before": ALL | HALF_SECURED, "simulation": {"paths": 1}}),
        ("amendments", AMENDMENT | {"before": LOCKED, "calls_per_year": 1}),
        ("amendments/batch", SCENE | {"items": [TERMS]}),
        ("amendments/risk", AMENDMENT),
        ("curves/compare", SCENE | {"csa": ALL, "tenors": [30]}),
    ],
    ids=["explanation", "simulation", "game", "batch", "risk", "compare"],
)
def test_requests_with_other_work_get_no_second_search(granted, route, request_):
    service()(route, request_)
    assert granted == []


def test_what_is_cached_changes_no_answer(granted):
    post, batch = service(), SCENE | {"items": [ITEM] * 6}
    before, alone = post("curves/batch", batch), post("curves", CURVE)
    assert post("curves/batch", batch) == before
    assert post("curves", CURVE) == alone
    assert alone["id"] != before["results"][0]["id"]
    post("amendments", AMENDMENT)
    assert granted == pytest.approx([28, 13, 13], abs=0.01)
