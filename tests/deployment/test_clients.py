"""Clients on a real socket: those that offer an upgrade, leave early, or meet a drain."""

import contextvars
import json
import socket
import subprocess
import threading
from types import SimpleNamespace

import pytest

from app import replies
from app.jobs.curves import ResolvedCurve
from app.problems import ClientGoneError
from app.runtime import cancellation
from app.runtime.settings import Settings
from app.schemas.examples import AMENDMENTS, CURVE_BATCHES, CURVES
from engines.ctd import methods
from tests.deployment.stack import eventually, in_process, program, reply_on

REQUEST = CURVES["thesis"]["value"] | {"engine": {"method": "intrinsic"}}
BODY = json.dumps(REQUEST).encode()
LARGE = BODY[:-1] + b" " * 3_000_000 + b"}"
H2C = b"Connection: Upgrade, HTTP2-Settings\r\nUpgrade: h2c\r\nHTTP2-Settings: AAMAAABk\r\n"
JAVA = """
import java.net.URI;
import java.net.http.*;
import java.nio.file.*;

class Post {
    public static void main(String[] given) throws Exception {
        var client = HttpClient.newBuilder().proxy(HttpClient.Builder.NO_PROXY).build();
        var bytes = HttpRequest.BodyPublishers.ofFile(Path.of(given[1]));
        for (var body : java.util.List.of(bytes, HttpRequest.BodyPublishers.fromPublisher(bytes))) {
            var request = HttpRequest.newBuilder(URI.create(given[0])).POST(body).build();
            System.out.println(client.send(request, HttpResponse.BodyHandlers.ofString()).body());
        }
    }
}
"""


def message(body=BODY, headers=b"", route=b"curves", chunked=False):
    head = b"POST /v1/%b HTTP/1.1\r\nHost: ctd\r\n%b" % (route, headers)
    if not chunked:
        return head + b"Content-Length: %d\r\n\r\n%b" % (len(body), body)
    chunks = b"".join(b"%x\r\n%b\r\n" % (len(part), part) for part in (body[:9], body[9:], b""))
    return head + b"Transfer-Encoding: chunked\r\n\r\n" + chunks


def sending(server, data):
    connection = socket.create_connection(("127.0.0.1", server.port), timeout=60)
    connection.sendall(data)
    return connection


@pytest.fixture
def server():
    with in_process(Settings(threads=1, queue_size=1, drain_seconds=0)) as running:
        yield running


@pytest.fixture
def hold(monkeypatch):
    """Make a function wait for `release`, and keep its calls' arguments and the last's context."""
    gate = SimpleNamespace(calls=[], release=threading.Event())

    def install(module, name):
        function = getattr(module, name)

        def held(*arguments):
            gate.context = contextvars.copy_context()
            gate.calls.append(arguments)
            assert gate.release.wait(60)
            return function(*arguments)

        monkeypatch.setattr(module, name, held)
        return gate

    yield install
    gate.release.set()


def leave(server, connection):
    """Close a connection, and wait until the service has seen that."""
    before = len(server.uvicorn.server_state.connections)
    connection.close()
    eventually(lambda: len(server.uvicorn.server_state.connections) < before)
    with sending(server, b"GET /healthz HTTP/1.1\r\nHost: ctd\r\n\r\n") as probe:
        assert reply_on(probe)[0] == 200


@pytest.mark.parametrize("chunked", [False, True], ids=["sized", "chunked"])
@pytest.mark.parametrize("body", [BODY, LARGE], ids=["small", "large"])
def test_posts_that_offer_an_upgrade_keep_their_body_and_connection(server, post, body, chunked):
    offers = (
        H2C,
        b"",
        b"Connection: upgrade\r\nUpgrade: websocket\r\n",
        b"Connection: close\r\n" + H2C,
    )
    with sending(server, b"GET /healthz HTTP/1.1\r\nHost: ctd\r\n" + H2C + b"\r\n") as connection:
        assert reply_on(connection)[0] == 200
        for offer in offers:
            connection.sendall(message(body, offer, chunked=chunked))
            assert json.loads(reply_on(connection)[2]) == post("curves", REQUEST)
        assert connection.recv(1) == b""


def test_a_body_that_follows_its_offer_of_an_upgrade_later_is_read(server, post):
    head = message(headers=H2C + b"Expect: 100-continue\r\n").removesuffix(BODY)
    with sending(server, head) as connection:
        assert connection.recv(25) == b"HTTP/1.1 100 Continue\r\n\r\n"
        connection.sendall(BODY)
        assert json.loads(reply_on(connection)[2]) == post("curves", REQUEST)


def test_pipelined_offers_of_an_upgrade_are_each_answered(server):
    data = message(headers=H2C) * 2 + message(headers=b"Connection: close\r\n")
    with sending(server, data) as connection, connection.makefile("rb") as replies:
        assert replies.read().count(b"HTTP/1.1 200 OK") == 3


@pytest.mark.parametrize("tool", ["curl", "java"])
def test_curl_with_http2_and_javas_default_client_are_answered(server, post, tmp_path, tool):
    (tmp_path / "body").write_bytes(LARGE)
    (tmp_path / "Post.java").write_text(JAVA)
    program("javac" if tool == "java" else tool)  # Java runs a source file only with a compiler
    url = f"http://127.0.0.1:{server.port}/v1/curves"
    arguments = {
        "curl": ["--http2", "--noproxy", "*", "-w", "\n", "--data-binary", "@body", url, url],
        "java": ["Post.java", url, "body"],
    }
    printed = subprocess.run([program(tool), *arguments[tool]], cwd=tmp_path, capture_output=True)
    assert list(map(json.loads, printed.stdout.splitlines())) == [post("curves", REQUEST)] * 2


@pytest.mark.parametrize(
    "data",
    [
        b"POST /v1/curves HTTP/1.1\r\nContent-Length: many\r\n\r\n",
        b"PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n",
        b"CONNECT /healthz HTTP/1.1\r\n" + H2C + b"\r\n",
    ],
    ids=["length", "http2", "connect"],
)
def test_what_is_not_a_request_in_http_1_gets_a_problem(server, data):
    with sending(server, data) as connection:
        status, headers, body = reply_on(connection)
    assert (status, headers["Content-Type"]) == (400, "application/problem+json")
    assert "HTTP/1.1" in json.loads(body)["detail"]


def test_a_queued_request_whose_client_left_frees_its_place_and_is_not_priced(server, hold):
    gate = hold(replies, "reply")
    with sending(server, message()) as first:
        eventually(lambda: gate.calls)
        queued = sending(server, message(BODY + b" "))
        eventually(lambda: server.desk.admission.is_full)
        leave(server, queued)
        eventually(lambda: not server.desk.admission.is_full)
        with sending(server, message(BODY + b"  ")) as third:
            gate.release.set()
            assert (reply_on(first)[0], reply_on(third)[0]) == (200, 200)
    assert [call[1] for call in gate.calls] == [BODY, BODY + b"  "]


def is_told_to_stop(gate):
    try:
        gate.context.run(cancellation.checkpoint)
    except ClientGoneError:
        return True
    return False


def abandoned(server, gate, route, request):
    """Leave during the first held call, and wait for the pricing thread to be free again."""
    connection = sending(server, message(json.dumps(request).encode(), route=route))
    eventually(lambda: gate.calls)
    connection.close()
    eventually(lambda: is_told_to_stop(gate))  # a client is not watched in the first moments
    gate.release.set()
    with sending(server, message(b"{}")) as after:
        assert reply_on(after)[0] == 422


def test_a_batch_whose_client_left_goes_no_further(server, hold, caplog):
    caplog.set_level("INFO", "ctd")
    gate = hold(ResolvedCurve, "solve")
    items = [{"csa": {"eligible": ["GBP"]}, "tenors": [5]}] * 100
    abandoned(
        server, gate, b"curves/batch", CURVE_BATCHES["three_csas"]["value"] | {"items": items}
    )
    assert len(gate.calls) == 1
    logged = [record.fields for record in caplog.records if hasattr(record, "fields")]
    assert [line["status"] for line in logged if line["route"] == "/v1/curves/batch"] == [499]


def test_an_amendment_whose_client_left_does_not_solve_its_second_curve(server, hold):
    gate = hold(methods, "solve")
    request = AMENDMENTS["three_currencies"]["value"] | {"engine": {"method": "intrinsic"}}
    abandoned(server, gate, b"amendments", request)
    assert len(gate.calls) == 1


def test_a_drain_that_runs_out_answers_running_and_queued_requests_with_a_problem(server, hold):
    gate = hold(replies, "reply")
    with sending(server, message()) as running:
        eventually(lambda: gate.calls)
        with sending(server, message()) as queued:
            eventually(lambda: server.desk.admission.is_full)
            server.uvicorn.should_exit = True
            for status, headers, body in map(reply_on, (running, queued)):
                assert (status, headers["Content-Type"]) == (503, "application/problem+json")
                assert headers["Retry-After"] == "1"
                assert "stopped" in json.loads(body)["detail"]
