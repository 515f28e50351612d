import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from itertools import product
from types import SimpleNamespace

import numpy as np
import pytest
from fastapi.testclient import TestClient

from app.main import create_app
from app.runtime import metrics
from app.runtime.cache import CurveCache
from app.runtime.digest import digest
from app.runtime.settings import Settings
from app.schemas.examples import CURVES
from engines.market.curve import Curve
from tests.helpers import changed, flows

REQUEST = CURVES["three_currencies"]["value"]


@pytest.mark.parametrize(
    "changes",
    [
        {"engine": {"method": "auto", "tolerance_bp": 0.1}, "model.fit_curves": True},
        {"market.base": "usd", "market.curves.USD.interpolation": "flat_forward"},
        {"csa.eligible": ["gbp", "EUR", "USD"], "csa.margins.GBP": 0},
        {"market.curves.JPY": {"flat_rate": 0}, "model.factors.JPY": {"volatility": 0.01, "mean_reversion": 1}},
        {"model.correlations.0.between": ["GBP", "EUR"]},
        {"tenors.0": "2026-02-10"},
        {"market.curves.EUR": {"pillars": ["30Y", "2Y", "10Y"], "forward_spreads": [0.0005, 0.001, -0.002]}},
    ],
)  # fmt: skip
def test_the_same_parameters_spelled_otherwise_give_the_same_answer(post, changes):
    assert post("curves", changed(REQUEST, changes)) == post("curves", REQUEST)


@pytest.mark.parametrize(
    "changes",
    [
        {"tenors.0": "2Y"},
        {"csa.margins.EUR": -0.0011},
        {"csa.floor": 0.039},
        {"model.factors.GBP.volatility": 0.0016},
        {"model.factors.GBP.mean_reversion": 0.09},
        {"model.correlations.0.value": 0.4},
        {"model.fit_curves": False},
        {"market.valuation_date": "2025-03-10"},
        {"engine.method": "fd"},
    ],
)
def test_another_parameter_gives_another_id_and_other_numbers(post, changes):
    first, second = post("curves", REQUEST), post("curves", changed(REQUEST, changes))
    assert first["id"] != second["id"]
    assert (first["zero_rates"], first["dates"]) != (second["zero_rates"], second["dates"])


def test_curves_and_amendments_share_the_cache():
    client = TestClient(create_app())
    alone = changed(REQUEST, {"csa": {"eligible": ["USD"]}})
    amendment = changed(REQUEST, {"csa": ..., "tenors": ..., "before": REQUEST["csa"]})
    amendment |= {"after": alone["csa"], "trades": [flows("a", (7.5, 1), ("30Y", 1))]}
    sent = [("curves", REQUEST), ("curves", REQUEST), ("curves", alone), ("amendments", amendment)]
    responses = [client.post(f"/v1/{route}", json=body) for route, body in sent]
    assert [response.headers["X-Cache"] for response in responses] == ["miss", "hit", "miss", "hit"]
    assert responses[0].content == responses[1].content


def test_the_cache_stays_within_its_bytes_by_dropping_the_oldest():
    app = create_app(Settings(cache_bytes=40_000))
    client, tenors = TestClient(app), iter(range(1, 20))

    def send(step):
        request = changed(REQUEST, {"csa.margins.EUR": step * 1e-5, "tenors.0": next(tenors)})
        return client.post("/v1/curves", json=request).headers["X-Cache"]

    assert [send(step) for step in range(10)] == ["miss"] * 10
    assert 0 < app.state.desk.pricer.cache.bytes_used <= 40_000
    assert [send(9), send(0)] == ["hit", "miss"]


def test_csas_that_differ_only_in_who_wins_a_tie_do_not_share_a_curve(post):
    """B and C tie today, so `spot` keeps the one that is listed first."""
    forwards = {"B": [0.01, 0.03], "C": [0.01, 0.05]}
    curves = {name: {"pillars": [1, 2], "forward_rates": f} for name, f in forwards.items()}
    market = {"currency": "A", "curves": {"A": {"flat_rate": 0}} | curves}
    for eligible, zero_rate in ((["B", "C"], 0.02), (["C", "B"], 0.03)):
        request = {"market": market, "csa": {"eligible": eligible}, "tenors": [2]}
        answer = post("curves", request | {"engine": {"method": "spot"}})
        assert answer["zero_rates"] == pytest.approx([zero_rate])


def test_curves_that_repeat_parts_of_their_neighbours_have_digests_of_their_own():
    knots, levels = ([0.0, 1.0], [0.0, 2.0]), ([0.01, 0.02], [0.01, 0.03])
    parts = list(product(knots, levels, ([0.0, 0.0], [0.0, 0.001])))
    rows = [row for size in (1, 2, 3) for row in product(parts, repeat=size)]
    found = {digest(*(Curve(*map(np.array, curve)) for curve in row)) for row in rows}
    assert len(found) == 8 + 8**2 + 8**3


@pytest.mark.parametrize("result", [SimpleNamespace(size_in_bytes=1), ValueError("no curve")])
def test_threads_that_want_a_curve_under_way_get_what_its_solver_gets(monkeypatch, result):
    cache, waiting, pool = CurveCache(0, None), threading.Semaphore(0), ThreadPoolExecutor(2)
    monkeypatch.setattr(
        metrics, "count_lookup", lambda source: source == "memory" and waiting.release()
    )
    others = []

    def solve():
        others.extend(pool.submit(cache.get, "key", pytest.fail) for _ in range(2))
        assert all(waiting.acquire(timeout=60) for _ in others)
        if isinstance(result, Exception):
            raise result
        return result

    with pool, suppress(ValueError):
        assert cache.get("key", solve) == (result, False)
    assert [other.exception() or other.result()[0] for other in others] == [result] * 2
    again = SimpleNamespace(size_in_bytes=2)
    assert cache.get("key", lambda: again) == (again, False)
