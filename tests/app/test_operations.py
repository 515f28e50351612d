"""Keys, admission, prefixes, single flight and settings."""

import json
import logging
import re
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest
from fastapi.testclient import TestClient

from app import serve
from app.jobs import warmup
from app.main import create_app
from app.runtime.cache import CurveCache
from app.runtime.logs import JsonFormatter
from app.runtime.settings import Settings
from app.schemas.examples import CURVES
from benchmarks.cases import ROOT
from engines.ctd import intrinsic, methods
from tests.app.test_service import DOCUMENT, EXAMPLES
from tests.helpers import changed, gaussian

THESIS = CURVES["thesis"]["value"]
POSTS = [path for path, operations in DOCUMENT["paths"].items() if "post" in operations]


def test_keys_guard_every_v1_route_and_nothing_else():
    client = TestClient(create_app(Settings(api_keys="one, twö")))
    assert (
        client.post("/v1/curves", json=THESIS, headers={"X-API-Key": "twö".encode()}).status_code
        == 200
    )
    for path in POSTS:
        for headers in ({}, {"X-API-Key": "on"}, {"X-API-Key": b"\xff"}):
            assert client.post(path, json=THESIS, headers=headers).json()["status"] == 401
    assert {
        client.get(path).status_code for path in ("/healthz", "/metrics", "/docs", "/openapi.json")
    } == {200}


@pytest.mark.parametrize(
    ("host", "keys", "warned"),
    [("0.0.0.0", (), True), ("0.0.0.0", ("k",), False), ("::1", (), False)],
)
def test_serving_beyond_loopback_without_keys_is_logged(monkeypatch, caplog, host, keys, warned):
    for module, name in (
        (serve.uvicorn, "run"),
        (serve.signal, "signal"),
        (logging.config, "dictConfig"),
    ):
        monkeypatch.setattr(module, name, lambda *arguments, **options: None)
    serve.serve(host, 0, Settings(api_keys=keys))
    assert ("without keys" in caplog.text) == warned


def test_a_full_queue_answers_503_until_it_has_room(monkeypatch):
    started, finish, solve = threading.Event(), threading.Event(), methods.solve
    monkeypatch.setattr(warmup, "_on_disk", lambda: True)
    monkeypatch.setattr(warmup, "warm_up", lambda: None)
    with (
        TestClient(create_app(Settings(threads=1, queue_size=0))) as client,
        ThreadPoolExecutor(1) as pool,
    ):

        def send(years):
            return client.post("/v1/curves", json=changed(THESIS, {"tenors": [years]}))

        monkeypatch.setattr(
            methods, "solve", lambda *a: started.set() or (finish.wait(60) and solve(*a))
        )
        running = pool.submit(send, 2)
        assert started.wait(60)
        busy = send(3)
        assert (busy.status_code, busy.json()["status"], busy.headers["Retry-After"]) == (
            503,
            503,
            "1",
        )
        assert client.get("/healthz").status_code == 200
        finish.set()
        assert (running.result().status_code, send(3).status_code) == (200, 200)


def test_identical_concurrent_requests_solve_once():
    cache, calls, together = CurveCache(0, None), [], threading.Barrier(4)
    curve = intrinsic.solve(gaussian([0.01], 0, 0), 1, intrinsic.Options())

    def solve():
        calls.append(threading.Event().wait(0.5))
        return curve

    with ThreadPoolExecutor(4) as pool:
        found = list(pool.map(lambda _: (together.wait(), cache.get("key", solve))[1], range(4)))
    assert (len(calls), sorted(hit for _, hit in found)) == (1, [False, True, True, True])


def test_every_route_that_computes_keeps_to_the_work_budget():
    client = TestClient(create_app(Settings(work_budget_seconds=1e-6)))
    sent = {example.values[0]: json.dumps(example.values[1]) for example in EXAMPLES}
    for path in set(POSTS) - {"/v1/convexity"}:
        assert "core-seconds" in client.post(path, content=sent.get(path, "a,b\n1,2")).text


def test_a_body_of_millions_of_lists_is_refused_unparsed(refusal):
    assert "lists and objects" in refusal("curves", b"[" + b"[]," * 3_000_000 + b"[]]")[""]


@pytest.mark.parametrize("kept", ["", "/risk/ctd"])
def test_a_proxy_may_keep_or_strip_the_prefix(kept):
    client = TestClient(create_app(Settings(root_path="/risk/ctd/")))
    assert client.post(f"{kept}/v1/curves", json=THESIS).status_code == 200
    assert client.get(f"{kept}/swagger/swagger-ui.css").status_code == 200
    assert client.get(f"{kept}/openapi.json").json()["servers"] == [{"url": "/risk/ctd"}]


def test_a_request_id_is_echoed_only_if_it_is_plain(client):
    ids = [
        client.get("/healthz", headers={"X-Request-ID": text}).headers["X-Request-ID"]
        for text in ("a-1", '"<x>')
    ]
    assert ids[0] == "a-1"
    assert re.fullmatch("[0-9a-f]{12}-[0-9a-f]+", ids[1])


def test_a_failure_is_a_problem_and_its_log_quotes_no_value(monkeypatch, caplog):
    monkeypatch.setattr(methods, "solve", lambda *arguments: float("notional 123456"))
    assert TestClient(create_app()).post("/v1/curves", json=THESIS).json()["status"] == 500
    line = JsonFormatter().format(caplog.records[0])
    assert json.loads(line)["exception"] == "ValueError"
    assert "123456" not in line


def test_the_manual_lists_every_setting_once():
    listed = re.findall(r"^\| `CTD_(\w+)`", (ROOT / "docs/deployment.md").read_text(), re.MULTILINE)
    assert [name.lower() for name in listed] == list(Settings.model_fields)
