"""Start-up, the event loop, the published contract and the commands."""

import json
import threading
import time

import pytest
from fastapi.testclient import TestClient

from app import cli, contract
from app.jobs import warmup
from app.main import create_app
from app.schemas.examples import CURVES
from benchmarks.cases import ROOT
from engines.ctd import methods
from engines.numerics import KERNELS
from tests.helpers import changed

DOCUMENT = create_app().openapi()
EXAMPLES = [
    pytest.param(path, example["value"], id=f"{path} {name}")
    for path, operations in DOCUMENT["paths"].items()
    if "post" in operations
    for media, content in operations["post"]["requestBody"]["content"].items()
    if media == "application/json"
    for name, example in content["examples"].items()
]


def test_the_service_is_alive_at_once_and_ready_only_when_warm(monkeypatch):
    warm = threading.Event()
    monkeypatch.setattr(warmup, "_on_disk", lambda: True)
    monkeypatch.setattr(warmup, "warm_up", lambda: warm.wait(60))
    with TestClient(create_app()) as client:
        assert client.get("/healthz").status_code == 200
        waiting = client.get("/readyz")
        assert (waiting.status_code, waiting.headers["Retry-After"]) == (503, "2")
        warm.set()
        for _ in range(600):
            if client.get("/readyz").status_code == 200:
                break
            time.sleep(0.05)
        assert client.get("/readyz").json()["status"] == "ready"


def test_warming_up_leaves_nothing_to_compile(client):
    warmup.warm_up()
    assert warmup._on_disk()
    before = [len(dispatcher.signatures) for dispatcher in KERNELS]
    for example in EXAMPLES:
        path, request = example.values
        for method in methods.METHODS if path == "/v1/curves" else []:
            client.post(path, json=request | {"engine": {"method": method.name}})
        client.post(path, json=request)
    assert [len(dispatcher.signatures) for dispatcher in KERNELS] == before


def test_health_is_answered_while_a_curve_is_being_solved(monkeypatch):
    started, finish, solve = threading.Event(), threading.Event(), methods.solve

    def held(*arguments):
        started.set()
        assert finish.wait(60)
        return solve(*arguments)

    monkeypatch.setattr(warmup, "_on_disk", lambda: True)
    monkeypatch.setattr(warmup, "warm_up", lambda: None)
    monkeypatch.setattr(methods, "solve", held)
    with TestClient(create_app()) as client:
        request = {"json": CURVES["thesis"]["value"]}
        pricing = threading.Thread(target=client.post, args=["/v1/curves"], kwargs=request)
        pricing.start()
        assert started.wait(60)
        assert client.get("/healthz").status_code == 200
        assert pricing.is_alive()
        finish.set()
        pricing.join()


@pytest.mark.parametrize(("path", "example"), EXAMPLES)
def test_every_example_runs_as_it_is(client, path, example):
    response = client.post(path, json=example)
    assert response.status_code == 200, response.text


def test_every_field_is_described():
    schemas = DOCUMENT["components"]["schemas"]
    bare = [
        f"{name}.{field}"
        for name, schema in schemas.items()
        for field, details in schema.get("properties", {}).items()
        if not details.get("description")
    ]
    assert bare == []


def test_generated_files_match_the_code():
    for path, text in contract.generated_files().items():
        assert (ROOT / path).read_text() == text, f"{path} is stale: run `make openapi`"


def test_swagger_ui_needs_no_other_host(client):
    page = client.get("/docs").text
    assert "//" not in page.replace("<!--", "").split("<script>")[0]
    assert client.get("/swagger/swagger-ui-bundle.js").status_code == 200


def test_the_command_prints_what_the_route_answers(post, capsys):
    assert cli.main(["curve", str(ROOT / "examples/curves/thesis.json")]) == 0
    assert json.loads(capsys.readouterr().out) == post("curves", CURVES["thesis"]["value"])


def test_the_command_explains_a_refusal_or_a_missing_file(tmp_path, capsys):
    file = tmp_path / "request.json"
    assert cli.main(["curve", str(file)]) == 1
    assert "No such file" in capsys.readouterr().err
    file.write_text(
        json.dumps(changed(CURVES["thesis"]["value"], {"market.curves.EUR.flat_rate": 2.7}))
    )
    assert cli.main(["curve", str(file)]) == 1
    assert capsys.readouterr().err.startswith("market.curves.EUR.flat_rate: 2.7 means 270%")
