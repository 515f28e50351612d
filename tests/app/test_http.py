"""Compressed bodies, HEAD, media types and redirects."""

import gzip
import json
import mimetypes
import threading
import tracemalloc
import zlib

import pytest
from fastapi.testclient import TestClient

from app.jobs import warmup
from app.main import create_app
from app.runtime.settings import Settings
from app.schemas.examples import CURVES
from benchmarks.cases import ROOT

REQUEST = CURVES["thesis"]["value"] | {"engine": {"method": "intrinsic"}}
BODY = json.dumps(REQUEST).encode()
PACKED = gzip.compress(BODY, mtime=0)


def send(client, content, coding="gzip", route="curves"):
    return client.post(f"/v1/{route}", content=content, headers={"Content-Encoding": coding})


def padded(size):
    return BODY[:-1] + b" " * (size - len(BODY)) + b"}"


@pytest.mark.parametrize(
    ("coding", "content"),
    [
        ("gzip", PACKED),
        ("X-GZip", PACKED),
        ("identity, gzip", PACKED),
        ("identity", BODY),
        ("gzip", [PACKED[:5], PACKED[5:]]),
        ("gzip", gzip.compress(BODY[:50]) + gzip.compress(BODY[50:])),
        ("gzip", gzip.compress(padded(9_000_000))),
        ("gzip", gzip.compress(padded(9_000_000), compresslevel=0)),
    ],
    ids=["gzip", "alias", "listed", "identity", "chunked", "two members", "large", "stored"],
)
def test_a_gzip_body_gets_the_plain_bodys_answer(client, post, coding, content):
    assert send(client, content, coding).json() == post("curves", REQUEST)


def test_a_file_may_be_sent_as_gzip(client):
    file, route = (ROOT / "examples/files/curves.csv").read_bytes(), "imports/curves?currency=USD"
    reply = send(client, gzip.compress(file), route=route)
    assert (reply.status_code, reply.content) == (200, send(client, file, "", route).content)


def test_a_kept_reply_is_not_given_for_the_same_bytes_in_another_coding(client):
    statuses = [send(client, PACKED, coding).status_code for coding in ("gzip", "identity")]
    assert statuses == [200, 400]


def test_the_body_limit_holds_to_the_byte_once_unzipped():
    client = TestClient(create_app(Settings(max_body_bytes=5000)))
    assert send(client, gzip.compress(padded(5000))).status_code == 200
    refused = send(client, gzip.compress(padded(5001))).json()
    assert (refused["status"], refused["detail"][:18]) == (413, "Unzipped, the body")


def test_a_gzip_bomb_is_refused_without_being_unzipped():
    client = TestClient(create_app(Settings(max_body_bytes=2**20)))
    bomb = gzip.compress(bytes(2**27), compresslevel=1)
    send(client, PACKED)
    tracemalloc.start()
    status, peak = send(client, bomb).status_code, tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert (len(bomb) < 2**20, status, peak < 2**24) == (True, 413, True)


def test_unzipped_bytes_count_towards_what_a_worker_holds():
    client = TestClient(create_app(Settings(max_body_bytes=5000)))
    with client.app.state.desk.admission.place() as others:
        others.hold(16_000)
        assert send(client, gzip.compress(padded(5000))).status_code == 503
    assert send(client, gzip.compress(padded(5000))).status_code == 200


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (PACKED[:-1], "ends early"),
        (PACKED[:40], "ends early"),
        (b"", "ends early"),
        (BODY, "not valid gzip"),
        (PACKED + b"rest", "not valid gzip"),
        (PACKED[:-8] + bytes(4) + PACKED[-4:], "not valid gzip"),
        (gzip.compress(b"") * 10_001, "10,000 gzip members"),
    ],
    ids=["no length", "cut", "empty", "plain", "trailing", "checksum", "members"],
)
def test_a_damaged_gzip_body_is_a_400_that_says_so(client, content, words):
    problem = send(client, content).json()
    assert problem["status"] == 400
    assert words in problem["detail"]


@pytest.mark.parametrize("coding", ["br", "deflate", "gzip, gzip"])
def test_another_coding_is_a_415_that_names_gzip(client, coding):
    reply = send(client, BODY, coding)
    assert (reply.status_code, reply.headers["Accept-Encoding"]) == (415, "gzip")
    assert f'"{coding}"' in reply.json()["detail"]


def test_a_body_is_unzipped_on_a_pricing_thread(client, monkeypatch):
    threads, start = [], zlib.decompressobj

    def watched(*arguments):
        threads.append(threading.current_thread().name.split("_")[0])
        return start(*arguments)

    monkeypatch.setattr(zlib, "decompressobj", watched)
    send(client, gzip.compress(padded(1234)))
    assert threads == ["pricing"]


def test_head_gives_what_get_gives_without_the_body(monkeypatch):
    monkeypatch.setattr(warmup, "_on_disk", lambda: True)
    monkeypatch.setattr(warmup, "warm_up", lambda: None)
    with TestClient(create_app()) as client:
        client.portal.call(lambda: client.app.state.warming)
        for path in ("/", "/docs", "/healthz", "/readyz", "/openapi.json", "/workbench/main.js"):
            head, get = (
                client.request(m, path, headers={"X-Request-ID": "a"}) for m in ("HEAD", "GET")
            )
            assert (head.status_code, head.headers, head.content) == (200, get.headers, b""), path
        assert client.head("/metrics").status_code == 200
        assert client.head("/v1/curves").headers["Allow"] == "POST"
        assert client.delete("/healthz").headers["Allow"] == "GET, HEAD"


@pytest.mark.parametrize(
    ("path", "kind"),
    [
        ("/workbench/main.js", "text/javascript; charset=utf-8"),
        ("/workbench/css/base.css", "text/css; charset=utf-8"),
        ("/workbench/index.html", "text/html; charset=utf-8"),
        ("/swagger/swagger-ui-bundle.js", "text/javascript; charset=utf-8"),
        ("/swagger/favicon-32x32.png", "image/png"),
    ],
)
def test_a_pages_files_keep_their_types_whatever_the_system_says(client, monkeypatch, path, kind):
    mimetypes.init()
    monkeypatch.setitem(mimetypes.types_map, path[path.rindex(".") :], "text/plain")
    assert client.get(path).headers["Content-Type"] == kind


@pytest.mark.parametrize(
    ("prefix", "method", "path", "target"),
    [
        ("", "GET", "/docs/", "/docs"),
        ("", "POST", "/v1/curves/?format=csv", "/v1/curves?format=csv"),
        ("/ctd", "GET", "/ctd", "/ctd/"),
        ("/ctd", "GET", "/docs/", "/ctd/docs"),
    ],
)
def test_a_redirect_keeps_the_scheme_and_host_that_the_client_used(prefix, method, path, target):
    behind = TestClient(create_app(Settings(root_path=prefix)), follow_redirects=False)
    reply = behind.request(method, path)
    assert (reply.status_code, reply.headers["Location"]) == (307, target)
