"""The private service. One test runs the real one; the rest run a stand-in, which starts at once."""

import gc
import os
import select
import signal
import subprocess
import sys

import httpx
import pytest

from benchmarks.cases import ROOT
from collateral_choice import Client, StartError, UnreachableError, private

STAND_IN = """
import http.server, sys
print("a line from sitecustomize", flush=True)
print('{"message": "Compiling the kernels. This takes a minute."}', file=sys.stderr, flush=True)
statuses = [%s]
class Handler(http.server.BaseHTTPRequestHandler):
    def do_GET(self):
        status = statuses.pop(0)
        self.send_response(abs(status))
        if status == 503:
            self.send_header("Retry-After", "1")
        self.end_headers()
server = http.server.HTTPServer(("127.0.0.1", 0), Handler)
print(f"http://127.0.0.1:{server.server_port}", flush=True)
server.serve_forever()
"""
PARENT = """
import os, sys, collateral_choice
client = collateral_choice.Client(settings={"max_body_bytes": 2000})
if not os.fork():
    sys.exit()  # which runs the exit handlers, as a pool's worker may
os.wait()
print(client.curve(sys.argv[1]).zero_rates[0], client.url, client._service.process.pid)
try:
    client.import_trades(b"x" * 2001)
except collateral_choice.InvalidInputError as error:
    print(error.status, flush=True)
sys.stdin.read()
"""


@pytest.fixture
def stand_in(monkeypatch):
    """Run this in place of the service. It answers with these statuses; -503 has no Retry-After."""
    return lambda statuses: monkeypatch.setattr(private, "_COMMAND", ("-c", STAND_IN % statuses))


@pytest.mark.skipif(sys.platform != "linux", reason="it watches a process through a pidfd")
def test_the_service_works_in_a_cluttered_place_needs_its_key_and_dies_with_its_parent(tmp_path, post, example):  # fmt: skip
    (tmp_path / "app").mkdir()
    (tmp_path / "app/__init__.py").write_text("raise SystemExit('the wrong app')")
    stray = {"CTD_API_KEYS": "other", "CTD_ROOT_PATH": "/x", "CTD_WORKERS": "many", "no_proxy": "", "NO_PROXY": ""}  # fmt: skip
    stray |= dict.fromkeys(("http_proxy", "HTTP_PROXY", "ALL_PROXY"), "unusable://proxy")
    environment = os.environ | stray | {"PYTHONPATH": f"{tmp_path}{os.pathsep}{ROOT}"}
    command = [sys.executable, "-c", PARENT, ROOT / "examples/curves/thesis.json"]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen(command, cwd=tmp_path, env=environment, **pipes) as parent:
        rate, url, pid = parent.stdout.readline().split()
        service = os.pidfd_open(int(pid))
        assert float(rate) == post("curves", example("curves/thesis"))["zero_rates"][0]
        assert parent.stdout.readline() == "413\n"
        assert url.startswith("http://127.0.0.1:")
        assert httpx.post(f"{url}/v1/curves", json={}, trust_env=False).status_code == 401
        parent.send_signal(signal.SIGKILL)
    assert select.select([service], [], [], 60)[0] == [service]
    os.close(service)


def test_a_first_start_says_once_that_it_compiles_and_leaving_stops_it(stand_in, capsys):
    stand_in("503, 503, 503, 200")
    with Client() as client:
        process = client._service.process
        assert process.poll() is None
    assert process.poll() is not None
    assert capsys.readouterr().err.count("on the first start only") == 1
    client.close()
    with pytest.raises(UnreachableError, match="closed"):
        client.health()


def test_a_forgotten_client_stops_its_service(stand_in):
    stand_in("200")
    process = Client()._service.process
    gc.collect()
    assert process.poll() is not None


def test_the_service_is_gone_when_the_interpreter_has_exited():
    code = f"import collateral_choice as c; c.private._COMMAND = ('-c', {STAND_IN % 200!r}); kept = c.Client(); print(kept._service.process.pid)"
    done = subprocess.run([sys.executable, "-c", code], cwd=ROOT, capture_output=True, check=True)
    with pytest.raises(ProcessLookupError):
        os.kill(int(done.stdout), 0)


def test_a_service_that_dies_is_reported_with_its_log(stand_in):
    stand_in("200")
    with Client() as client:
        client._service.process.kill()
        client._service.process.wait()
        with pytest.raises(UnreachableError, match=r"has stopped \(exit status(.|\n)*GET /readyz"):
            client.health()


def test_kernels_that_fail_to_load_stop_the_start(stand_in):
    stand_in("503, -503")
    with pytest.raises(StartError, match="could not load"):
        Client()


def test_a_service_that_cannot_start_says_why():
    with pytest.raises(StartError, match=r"did not start \(exit status 2\)(.|\n)*CTD_THREADS"):
        Client(settings={"threads": 0})
