"""`ctd serve` as a process: workers, logs, keys, draining, and the published contract."""

import json
import re
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import httpx
import pytest

from app.schemas.examples import AMENDMENTS, CURVES
from benchmarks.cases import ROOT
from benchmarks.server import CTD, serving
from tests.helpers import changed

BIN = Path(sys.executable).parent
AMENDMENT = AMENDMENTS["gbp_or_eur_to_eur"]["value"]


def test_two_workers_add_up_their_metrics_log_json_without_secrets_and_drain(tmp_path):
    settings, key = (
        {"CTD_API_KEYS": "first-secret,other", "CTD_TYPO": "1"},
        {"X-API-Key": "first-secret"},
    )
    with (
        (tmp_path / "log").open("wb") as log,
        serving(settings, ["--workers", "2"], log=log) as server,
    ):

        def send(request, route="amendments"):
            headers = key | {"X-Request-ID": "desk-7"}
            return httpx.post(
                f"{server.url}/v1/{route}?k=first-secret",
                json=request,
                headers=headers,
                trust_env=False,
                timeout=120,
            )

        with ThreadPoolExecutor(6) as pool:
            assert {reply.status_code for reply in pool.map(send, [AMENDMENT] * 30)} == {200}
            assert (
                send(changed(AMENDMENT, {"trades.0.flows.0.amount": "20,000,000"})).status_code
                == 422
            )
            metrics = httpx.get(f"{server.url}/metrics", trust_env=False).text
            assert 'ctd_requests_total{route="/v1/amendments",status="200"} 30.0' in metrics

            slow = pool.submit(
                send,
                CURVES["thesis"]["value"] | {"engine": {"method": "mc", "paths": 10**6}},
                "curves",
            )
            time.sleep(0.7)
            server.process.terminate()
            assert slow.result().status_code == 200
        assert server.process.wait(60) == 0

    text = (tmp_path / "log").read_text()
    lines = [json.loads(line) for line in text.splitlines()]
    assert sum(line.get("request_id") == "desk-7" for line in lines) == 32
    assert "CTD_TYPO is not a setting" in text
    assert not re.search("secret|receivable|20,?000,?000", text)


def test_a_bad_setting_stops_the_start_and_is_named(monkeypatch):
    monkeypatch.setenv("CTD_REDIS_URL", "hunter2@cache")
    result = subprocess.run(
        [CTD, "serve", "--workers", "0"], capture_output=True, text=True, timeout=60
    )
    assert result.returncode == 2
    assert [line.split(":")[0] for line in result.stderr.splitlines()] == [
        "CTD_WORKERS",
        "CTD_REDIS_URL",
    ]
    assert "hunter2" not in result.stderr


@pytest.fixture(scope="module")
def server():
    with serving({"CTD_WORK_BUDGET_SECONDS": "3"}) as running:
        yield running


def test_schemathesis_finds_no_500_and_no_answer_outside_the_schema(server, tmp_path):
    checks = "not_a_server_error,status_code_conformance,content_type_conformance,response_schema_conformance"
    command = [
        BIN / "schemathesis",
        "run",
        ROOT / "openapi/openapi.json",
        "--url",
        server.url,
        "--checks",
        checks,
    ]
    command += [
        "--seed",
        "1",
        "--max-examples",
        "5",
        "--phases",
        "examples,fuzzing",
        "--suppress-health-check",
        "all",
    ]
    result = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert result.returncode == 0, result.stdout[-6000:]


def test_a_generated_client_prices_an_amendment(server, post, tmp_path):
    (tmp_path / "config.json").write_text('{"post_hooks": []}')
    command = [
        BIN / "openapi-python-client",
        "generate",
        "--path",
        ROOT / "openapi/openapi.json",
        "--meta",
        "none",
    ]
    subprocess.run(
        [*command, "--config", "config.json", "--output-path", "generated"],
        cwd=tmp_path,
        check=True,
    )
    script = f"""
from generated import Client
from generated.api.amendments import value_amendment
from generated.models import AmendmentRequest
client = Client({server.url!r}, httpx_args={{"trust_env": False}})
print(value_amendment.sync(client=client, body=AmendmentRequest.from_dict({AMENDMENT!r})).compensation)
"""
    printed = subprocess.run(
        [sys.executable, "-c", script], cwd=tmp_path, capture_output=True, text=True
    )
    assert float(printed.stdout or printed.stderr) == pytest.approx(
        post("amendments", AMENDMENT)["compensation"]
    )
