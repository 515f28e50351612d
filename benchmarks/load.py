"""Throughput, overload and batches, against real servers on loopback. Every run is bounded."""

import asyncio
import itertools
import json
import os
import statistics
import subprocess
import sys
import time
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from app.schemas.csa import CsaInput
from app.schemas.examples import CURVES
from benchmarks.cases import Resolved, references
from benchmarks.measure import against, figure, milliseconds, table
from benchmarks.server import Connection, Server, free_port, serving
from engines.csa import Csa
from engines.ctd import auto, methods

_SECONDS, _OVERLOAD_SECONDS, _CONNECTIONS = 5, 30, 16
# It holds under a hundred of the batch's curves, so a second batch finds none of the first's.
_SMALL_CACHE = 2**20


@dataclass
class Replies:
    seconds: list[float] = field(default_factory=list)
    statuses: list[int] = field(default_factory=list)
    answers: dict[bytes, bytes] = field(default_factory=dict)

    def percentile(self, share: float) -> float:
        return float(np.percentile(self.seconds, share))


async def _client(
    port: int, path: str, bodies: Iterator[bytes], seconds: float, pause: float, replies: Replies
) -> None:
    """One connection. It sends every `pause` seconds, or as soon as it has its reply."""
    reader, writer = await asyncio.open_connection("127.0.0.1", port)
    await asyncio.sleep(pause * np.random.default_rng().random())
    end = time.perf_counter() + seconds
    while (start := time.perf_counter()) < end:
        body = next(bodies)
        head = (
            f"{'POST' if body else 'GET'} {path} HTTP/1.1\r\nHost: here\r\nContent-Length: "
            f"{len(body)}"
        )
        writer.write(head.encode() + b"\r\n\r\n" + body)
        header = await reader.readuntil(b"\r\n\r\n")
        answer = await reader.readexactly(int(header.split(b"content-length: ")[1].split(b"\r")[0]))
        replies.seconds.append(time.perf_counter() - start)
        replies.statuses.append(int(header[9:12]))
        if replies.statuses[-1] == 200:
            replies.answers[body] = answer
        if pause:
            await asyncio.sleep(start + pause - time.perf_counter())
    writer.close()


async def _load(
    port: int,
    path: str,
    bodies: Iterator[bytes],
    seconds: float,
    connections: int,
    pause: float = 0,
) -> Replies:
    replies = Replies()
    await asyncio.gather(
        *(_client(port, path, bodies, seconds, pause, replies) for _ in range(connections))
    )
    return replies


def _different() -> Iterator[bytes]:
    """The three-currency example, with a new margin each time."""
    template = json.dumps(CURVES["three_currencies"]["value"]).replace("-0.001}", "%r}").encode()
    return (template % (-0.001 - 1e-8 * step) for step in itertools.count())


def _bare() -> Replies:
    port = free_port()
    command = [sys.executable, "-m", "uvicorn", "benchmarks.bare:app", "--port", str(port)]
    with subprocess.Popen([*command, "--log-level", "error"]) as process:
        try:
            Server(process, port).wait_until_ready("/docs")
            return asyncio.run(
                _load(port, "/bare", itertools.repeat(b"{}"), _SECONDS, _CONNECTIONS)
            )
        finally:
            process.terminate()


async def _overload(server: Server, bodies: Iterator[bytes], rate: float) -> list[list[str]]:
    async def memory_after(seconds: float) -> float:
        await asyncio.sleep(seconds)
        return server.megabytes()

    replies, health, *memory = await asyncio.gather(
        _load(server.port, "/v1/curves", bodies, _OVERLOAD_SECONDS, 600, 600 / (4.5 * rate)),
        _load(server.port, "/healthz", itertools.repeat(b""), _OVERLOAD_SECONDS, 1, 0.02),
        *(memory_after(_OVERLOAD_SECONDS * third / 3) for third in (1, 2, 3)),
    )
    assert isinstance(replies, Replies)
    assert isinstance(health, Replies)
    served, busy, sent = (
        replies.statuses.count(200),
        replies.statuses.count(503),
        len(replies.statuses),
    )
    quiet = Connection(server.port)
    # A space makes the body new. Most curves have left the cache, and are solved again.
    wrong = sum(
        quiet.send("/v1/curves", body + b" ") != answer for body, answer in replies.answers.items()
    )
    return [
        [
            "Load offered, over the uncached rate",
            against(sent / _OVERLOAD_SECONDS / rate, 4, most=False),
        ],
        ["Answers, 503s and anything else", f"{served:,}, {busy:,} and {sent - served - busy}"],
        ["Answers that differ when asked again at rest", str(wrong)],
        ["`/healthz` at the 99th percentile", against(1e3 * health.percentile(99), 100, " ms")],
        ["Memory after 10, 20 and 30 s", ", ".join(f"{size:.0f}" for size in memory) + " MB"],
    ]


def _throughput() -> dict[str, str]:
    bodies, runs = _different(), {"A bare FastAPI route": _bare()}
    with serving() as server:
        same = itertools.repeat(next(bodies))
        for name, source in (("`/v1/curves`, cached", same), ("`/v1/curves`, uncached", bodies)):
            runs[name] = asyncio.run(
                _load(server.port, "/v1/curves", source, _SECONDS, _CONNECTIONS)
            )
    rates = [len(replies.seconds) / _SECONDS for replies in runs.values()]
    rows = [
        [name, f"{rate:,.0f}", milliseconds(r.percentile(50)), milliseconds(r.percentile(99))]
        for (name, r), rate in zip(runs.items(), rates, strict=True)
    ]
    rows[1].append(against(100 * rates[1] / rates[0], 40, "%", most=False))
    with serving({"CTD_CACHE_BYTES": str(8 * 2**20)}) as server:
        overload = asyncio.run(_overload(server, bodies, rates[2]))
    header = ["Route", "Requests a second", "p50", "p99", "Of the bare route"]
    return {
        "throughput": table(header, rows),
        "overload": table(["Under overload", "Figure"], overload),
    }


def _batch() -> str:
    case = references().get("market_2025") or references()["three_currencies"]
    rng, names = np.random.default_rng(0), case.request["csa"]["eligible"]
    items = [
        {
            "csa": {
                "eligible": names,
                "margins": {n: round(rng.uniform(-0.001, 0.001), 6) for n in names},
            },
            "tenors": [1, 5, 10, 30],
        }
        for _ in range(5000)
    ]
    body = json.dumps(
        {"market": case.request["market"], "model": case.request["model"], "items": items}
    ).encode()
    cores, runs = sorted(os.sched_getaffinity(0)), defaultdict[str, list[float]](list)
    for count in (1, 2, 2, 1):
        os.sched_setaffinity(0, cores[:count])  # the server inherits it
        with serving({"CTD_CACHE_BYTES": str(_SMALL_CACHE)}) as server:
            os.sched_setaffinity(0, cores)
            runs[f"{count} fresh"].append(_time_batch(server, body))
            if count == 2:
                runs["2 started"].append(_time_batch(server, body))
                peak = server.megabytes("VmHWM")
            else:
                runs["engine"].append(_time_engine(case.request, items))
    seconds = {name: statistics.fmean(times) for name, times in runs.items()}
    one, engine = seconds["1 fresh"], seconds["engine"]

    def on_two(label: str, taken: float) -> list[str]:
        return [
            label,
            f"{figure(taken)} s",
            "the speed of one",
            against(one / taken, 1.8, most=False),
        ]

    rows = [
        ["The engine alone", f"{figure(engine)} s"],
        ["On one core", f"{figure(one)} s", "the engine's time", against(one / engine, 1.2)],
        on_two("On two, starting a helper", seconds["2 fresh"]),
        on_two("On two, with the helper started", seconds["2 started"]),
        ["Peak memory of all processes", "", "", against(peak, 1000, " MB")],
    ]
    return table(["5,000 different CSAs", "Time", "Over", "Figure"], rows)


def _time_batch(server: Server, body: bytes) -> float:
    start = time.perf_counter()
    reply = Connection(server.port).send("/v1/curves/batch", body)
    seconds = time.perf_counter() - start
    assert not json.loads(reply)["warnings"]
    return seconds


def _time_engine(request: dict[str, Any], items: list[dict[str, Any]]) -> float:
    """From the market's curves to each CSA's zero rates, in this process."""
    case = Resolved(request | items[0])
    market, model = case.scene.market, case.scene.model
    csas = [case.scene.csa(CsaInput.model_validate(item["csa"]), "csa") for item in items]

    def solve(csa: Csa) -> None:
        methods.solve(csa.rates(market, model), case.horizon, auto.Options()).zero_rate(case.times)

    for csa in csas[:100]:  # so that no kernel is loaded while it is timed
        solve(csa)
    start = time.perf_counter()
    for csa in csas:
        solve(csa)
    return time.perf_counter() - start


def run() -> dict[str, str]:
    return _throughput() | {"batch": _batch()}
