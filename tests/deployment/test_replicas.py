"""Two real replicas behind the compose file's nginx, sharing a real Redis."""

import json
import random
import signal
import threading
from concurrent.futures import ThreadPoolExecutor

import httpx
import pytest
import redis
import yaml
from fastapi.testclient import TestClient

from app.main import create_app
from app.runtime.settings import Settings
from app.schemas.examples import CURVES
from benchmarks.cases import ROOT
from benchmarks.server import Connection, free_port, serving
from tests.deployment.mix import answers_at_rest
from tests.deployment.stack import nginx, program, redis_server
from tests.helpers import changed

REQUEST = CURVES["three_currencies"]["value"]


def body(step, method="auto"):
    return json.dumps(
        changed(REQUEST, {"csa.margins.EUR": -1e-6 * step, "engine.method": method})
    ).encode()


def mixed_in(requests, faults):
    """By step, a request to send beside that step's curve: its target, body and padding.

    Half of the requests crowd around each fault, so that it finds them under way. Padding after
    the JSON keeps a replica from using a reply that it has kept. All come again after the faults.
    """
    order, steps = random.Random(0).sample(requests, len(requests)), {}
    for turn, fault in enumerate(faults):
        half = order[turn % 2 :: 2]
        for place, (target, content) in enumerate(half):
            padding = b"" if "/imports/" in target else b" " * (turn // 2)
            steps[fault - len(half) // 2 + place] = target, content, padding
    steps |= {9000 + place: (*request, b"") for place, request in enumerate(order)}
    return steps


def test_replicas_share_curves_and_outlive_each_other_and_redis(tmp_path):
    program("nginx")
    at_rest = answers_at_rest()
    port = free_port()
    settings = {"CTD_REDIS_URL": f"redis://127.0.0.1:{port}"}
    with (
        redis_server(port) as cache,
        serving(settings) as first,
        serving(settings) as second,
        nginx(tmp_path, [first, second]) as url,
    ):
        replies = [
            httpx.post(f"{r.url}/v1/curves", content=body(0), trust_env=False)
            for r in (first, second)
        ]
        assert [reply.headers["X-Cache"] for reply in replies] == ["miss", "hit"]
        assert replies[0].content == replies[1].content

        faults = {
            2000: lambda: cache.send_signal(signal.SIGSTOP),
            4000: lambda: cache.send_signal(signal.SIGCONT),
            5500: cache.kill,
            7500: first.process.kill,
        }
        local, mixed, checked = threading.local(), mixed_in(list(at_rest), faults), []

        def send(step):
            """New curves keep coming, among repeats. Any status but 200 raises."""
            faults.get(step, lambda: None)()
            local.connection = getattr(local, "connection", None) or Connection(
                int(url.rsplit(":", 1)[1])
            )
            if step in mixed:
                target, content, padding = mixed[step]
                reply = local.connection.send(target, content + padding)
                checked.append((step, target, reply == at_rest[target, content]))
            variant = step // 10 if step % 2 else step // 37
            return variant, local.connection.send("/v1/curves", body(variant))

        with ThreadPoolExecutor(8) as pool:
            answers = set(pool.map(send, range(10_000)))
        assert len(answers) == 1000, "one request got two different answers"
        assert [(step, target) for step, target, same in checked if not same] == []
        assert len(checked) == 3 * len(at_rest) >= 150
        with serving() as alone:
            fresh = Connection(alone.port)
            assert all(
                fresh.send("/v1/curves", body(variant)) == answer for variant, answer in answers
            )

        second.process.kill()
        unanswered = httpx.post(f"{url}/v1/curves", content=body(0), trust_env=False)
        assert (unanswered.json()["status"], unanswered.headers["Retry-After"]) == (503, "2")


@pytest.mark.parametrize("method", ["auto", "common_factor", "spot"])
def test_corrupt_entries_in_redis_are_solved_again(method):
    port = free_port()
    with redis_server(port):
        store, request = redis.Redis(port=port, host="127.0.0.1"), body(1, method)

        def ask(content=request):
            replica = TestClient(
                create_app(Settings(redis_url=f"redis://127.0.0.1:{port}", redis_timeout_seconds=5))
            )
            reply = replica.post("/v1/curves", content=content)
            return reply.headers["X-Cache"], reply.content

        expected = ask()[1]
        (key,) = store.keys()
        assert 0 < store.ttl(key) <= 86_400
        assert ask() == ("hit", expected)
        ask(body(2, method))
        good, another = store.get(key), store.get(next(k for k in store.scan_iter() if k != key))
        for corrupt in (b"", good[:-8], good[:-1] + bytes([good[-1] ^ 1]), another, None):
            store.delete(key)
            store.lpush(key, 1) if corrupt is None else store.set(key, corrupt)
            assert [ask(), ask()] == [("miss", expected), ("hit", expected)]


def test_compose_publishes_nginx_alone_and_names_its_replicas():
    services = yaml.safe_load((ROOT / "docker-compose.yml").read_text())["services"]
    assert [name for name, service in services.items() if "ports" in service] == ["nginx"]
    upstream = (ROOT / "deploy/nginx.conf").read_text()
    assert [name for name in services if f"server {name}:8000" in upstream] == [
        "replica-1",
        "replica-2",
    ]
