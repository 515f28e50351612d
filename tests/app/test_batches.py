import json
import os
import time
from types import SimpleNamespace

import pytest
from fastapi.testclient import TestClient

from app import cli
from app.jobs import batches
from app.jobs.curves import ResolvedCurve
from app.main import create_app
from app.runtime.helpers import Helpers
from app.runtime.settings import Settings
from app.schemas.examples import AMENDMENT_BATCHES, CURVE_BATCHES
from benchmarks.cases import ROOT
from tests.helpers import changed

CURVES = CURVE_BATCHES["three_csas"]["value"]
AMENDMENTS = AMENDMENT_BATCHES["two_proposals"]["value"]


@pytest.mark.parametrize(("route", "batch"), [("curves", CURVES), ("amendments", AMENDMENTS)])
def test_each_result_is_the_single_routes_and_a_bad_item_spoils_no_other(post, route, batch):
    good = batch["items"]
    wrong = json.loads(json.dumps(good[0]).replace("EUR", "CHF"))
    dear = good[0] | {"engine": {"method": "mc", "paths": 10**9}}
    answer = post(f"{route}/batch", batch | {"items": [wrong, good[0], 7, dear, good[1]]})
    results, scene = answer["results"], changed(batch, {"items": ...})
    assert [results[1], results[4]] == [post(route, scene | item) for item in good[:2]]
    fields = [results[k]["errors"][0]["field"] for k in (0, 2, 3)]
    assert fields == [
        f"items.0.{'csa' if route == 'curves' else 'before'}.eligible.1",
        "items.2",
        "items.3.engine.paths",
    ]
    assert answer["warnings"][0]["code"] == "items_refused"


def test_a_batch_past_the_budget_or_the_limit_is_refused_whole(refusal):
    dear = CURVES["items"][2] | {"engine": {"method": "mc", "paths": 10**6}}
    assert "core-seconds" in refusal("curves/batch", CURVES | {"items": [dear] * 500})["items"]
    assert "10,000" in refusal("curves/batch", CURVES | {"items": [{}] * 10_001})["items"]


def test_items_left_when_the_time_is_up_say_so(post, monkeypatch):
    monkeypatch.setattr(batches, "_OVERRUN", -1)
    assert all(
        "another batch" in result["detail"] for result in post("curves/batch", CURVES)["results"]
    )


def priced_under(monkeypatch, cores, wall_seconds, cpu_seconds, dear=200):
    """Which of 200 items are priced, in 120 seconds, if each of the first `dear` takes so long."""
    clock, price = SimpleNamespace(wall=0.0, cpu=0.0), ResolvedCurve.solve

    def slow(curve, pricer):
        if curve.item.tenors == [5]:
            clock.wall, clock.cpu = clock.wall + wall_seconds, clock.cpu + cpu_seconds
        return price(curve, pricer)

    def share(self, tasks, here, there, rehearsal):
        """As when every task is taken before any is finished."""
        yield from list(enumerate(map(here, tasks)))

    clocks = SimpleNamespace(time=lambda: clock.wall, thread_time=lambda: clock.cpu)
    monkeypatch.setattr(batches, "time", clocks)
    monkeypatch.setattr(ResolvedCurve, "solve", slow)
    monkeypatch.setattr(batches, "_WORTH_SHARING", 0)
    monkeypatch.setattr(Helpers, "share", share)
    client = TestClient(create_app(Settings(cores=cores)))
    items = [{"csa": {"eligible": ["GBP"]}, "tenors": [5 if k < dear else 1]} for k in range(200)]
    results = client.post("/v1/curves/batch", json=CURVES | {"items": items}).json()["results"]
    assert all("another batch" in result["detail"] for result in results if "status" in result)
    return ["status" not in result for result in results]


@pytest.mark.parametrize("cores", [1, 64])
def test_a_batch_is_not_charged_for_waiting_on_a_core(monkeypatch, cores):
    assert all(priced_under(monkeypatch, cores, wall_seconds=10, cpu_seconds=0.5))


def test_a_batch_on_one_core_stops_at_the_item_that_spends_its_cpu_time(monkeypatch):
    assert priced_under(monkeypatch, 1, 0, cpu_seconds=7) == [True] * 18 + [False] * 182


def test_chunks_under_way_together_share_the_cpu_time_that_is_left(monkeypatch):
    priced = priced_under(monkeypatch, 64, 0, cpu_seconds=7)
    assert [sum(priced[k : k + 20]) for k in range(0, 200, 20)] == [2] * 9 + [0]


def test_a_dear_chunk_gets_the_cpu_time_that_the_others_leave(monkeypatch):
    assert all(priced_under(monkeypatch, 64, 0, cpu_seconds=5, dear=20))


def test_a_batch_shared_with_helpers_keeps_its_order(post):
    margins = [k * 1e-6 for k in range(2500)]
    items = [
        {"csa": {"eligible": ["GBP"], "margins": {"GBP": margin}}, "tenors": [5]}
        for margin in margins
    ]
    results = post("curves/batch", CURVES | {"items": items})["results"]
    assert [result["adjustment_bp"][0] for result in results] == pytest.approx(
        [1e4 * m - 5 for m in margins], abs=1e-9
    )


def test_tasks_are_shared_and_one_whose_helper_dies_is_done_here():
    def here(task):
        time.sleep(0.05)
        return -task

    helpers = Helpers(1)
    shared = dict(helpers.share(range(1, 401), here, abs, 0))
    assert [abs(shared[place]) for place in range(400)] == list(range(1, 401))
    assert min(shared.values()) < 0 < max(shared.values())
    assert dict(helpers.share(range(1, 21), here, os._exit, 1)) == {k: -k - 1 for k in range(20)}
    helpers.close()


def test_the_command_shows_progress_apart_from_its_results(capsys):
    assert cli.main(["batch", str(ROOT / "examples/amendments-batch/two_proposals.json")]) == 0
    printed = capsys.readouterr()
    assert len(json.loads(printed.out)["results"]) == 2
    assert printed.err.endswith("2/2 items\n")


def test_refusals_are_counted_over_every_chunk(post):
    market = {"currency": "USD", "curves": {"USD": {"flat_rate": 0.03}}}
    items = [{"csa": {"eligible": ["USD" if k % 4 else "EUR"]}, "tenors": [1]} for k in range(100)]
    (warning,) = post("curves/batch", {"market": market, "items": items})["warnings"]
    assert warning["message"] == "25 of 100 results are problems."
