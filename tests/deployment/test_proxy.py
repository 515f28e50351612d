"""The compose file's nginx, in front of replicas that misbehave on request."""

import json
import socket
import threading
from contextlib import ExitStack, contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from types import SimpleNamespace

import httpx
import pytest

from app.runtime.settings import Settings
from tests.deployment.stack import in_process, nginx, reply_on

# Minutes become seconds, and a replica that is marked down stays so for the whole test.
QUICK = {" 300s": " 1s", " 290s": " 900ms", "fail_timeout=2s": "fail_timeout=600s"}


@contextmanager
def stub(seen):
    """A replica that never answers /slow, and drops the first /drop that either replica gets."""
    finished = threading.Event()

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            seen.append(self.path)
            if self.path == "/slow":
                finished.wait(60)
            elif seen != ["/drop"]:
                self.send_response(200)
                self.end_headers()

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=[0.01]).start()
        try:
            yield SimpleNamespace(port=server.server_port)
        finally:
            finished.set()
            server.shutdown()


@contextmanager
def proxy(folder, changes=None):
    with ExitStack() as stack:
        seen = []
        replicas = [stack.enter_context(stub(seen)) for _ in range(2)]
        url = stack.enter_context(nginx(folder, replicas, changes))
        yield stack.enter_context(httpx.Client(base_url=url, trust_env=False, timeout=60)), seen


def test_a_post_that_timed_out_is_not_sent_to_the_other_replica(tmp_path):
    with proxy(tmp_path, QUICK) as (client, seen):
        reply = client.post("/slow")
    assert seen == ["/slow"]
    assert (reply.status_code, reply.json()["status"]) == (504, 504)
    assert "Retry-After" not in reply.headers


def test_a_timeout_on_each_replica_shuts_out_no_later_request(tmp_path):
    with proxy(tmp_path, QUICK) as (client, _):
        client.post("/slow")
        client.post("/slow")
        assert client.post("/quick").status_code == 200


def test_a_post_that_a_replica_drops_is_sent_again(tmp_path):
    with proxy(tmp_path) as (client, seen):
        assert (client.post("/drop").status_code, seen) == (200, ["/drop", "/drop"])


@pytest.mark.parametrize(
    ("expected", "head"),
    [
        (400, "GET / HTTP/1.1"),
        (400, "GET /a b c HTTP/1.1\r\nHost: ctd"),
        (400, "GET /../x HTTP/1.1\r\nHost: ctd"),
        (400, "POST / HTTP/1.1\r\nHost: ctd\r\nContent-Length: many"),
        (400, "POST / HTTP/1.1\r\nHost: ctd\r\nTransfer-Encoding: chunked\r\n\r\nzz"),
        (400, "GET / HTTP/1.1\r\nHost: ctd\r\nCookie: " + "a" * 9000),
        (404, "GET /.problem HTTP/1.1\r\nHost: ctd"),
        (405, "TRACE / HTTP/1.1\r\nHost: ctd"),
        (413, "POST / HTTP/1.1\r\nHost: ctd\r\nContent-Length: 67108865"),
        (414, f"GET /{'a' * 9000} HTTP/1.1\r\nHost: ctd"),
        (501, "POST / HTTP/1.1\r\nHost: ctd\r\nTransfer-Encoding: gzip"),
        (505, "GET / HTTP/3.0\r\nHost: ctd"),
    ],
    ids=lambda value: str(value)[:12],
)
def test_each_of_nginxs_own_refusals_is_a_problem(tmp_path, expected, head):
    with (
        proxy(tmp_path) as (client, _),
        socket.create_connection(("127.0.0.1", client.base_url.port), timeout=60) as connection,
    ):
        connection.sendall(f"{head}\r\n\r\n".encode())
        status, headers, body = reply_on(connection)
    assert (status, headers["Content-Type"]) == (expected, "application/problem+json")
    problem = json.loads(body)
    assert (problem["status"], list(problem)) == (
        expected,
        ["type", "title", "status", "detail", "errors"],
    )


def test_a_body_that_nginx_cannot_store_gets_a_problem(tmp_path):
    with proxy(tmp_path) as (client, _):
        (tmp_path / "body").rmdir()
        (tmp_path / "body").touch()
        assert client.post("/", content=b" " * 400_000).json()["status"] == 500


def test_a_redirect_through_nginx_names_no_scheme_or_host(tmp_path):
    with in_process(Settings()) as replica, nginx(tmp_path, [replica, replica]) as url:
        assert httpx.get(f"{url}/docs/", trust_env=False).headers["Location"] == "/docs"
