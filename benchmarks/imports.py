"""Imports: files in random layouts, and the time and memory of a large blotter."""

import json
import statistics
import time
from collections import Counter

from fastapi.testclient import TestClient

from app.main import create_app
from benchmarks.layouts.books import blotter
from benchmarks.layouts.judge import Outcome, judge, sample_of
from benchmarks.measure import against, figure, table
from benchmarks.server import Connection, serving

SEEDS = range(100_000, 102_400)
_SMALL, _LARGE, _ROUNDS = 10_000, 100_000, 5


def _layouts() -> str:
    client = TestClient(create_app())
    counts: dict[str, Counter[Outcome]] = {}
    left_open: Counter[str] = Counter()
    for sample in map(sample_of, SEEDS):
        counts.setdefault(sample.route, Counter())[judge(sample, client).outcome] += 1
        left_open[sample.route] += bool(sample.left_open)
    total = counts["all"] = sum(counts.values(), Counter())
    left_open["all"] = left_open.total()
    rows = []
    for kind, count in counts.items():
        cells = {outcome: f"{count[outcome]:,}" for outcome in Outcome}
        if kind == "all":
            share = 100 * count[Outcome.RIGHT] / total.total()
            right = f"{cells[Outcome.RIGHT]} ({share:.1f}%)"
            cells[Outcome.RIGHT] = against(share, 90, "%", most=False, shown=right)
            cells[Outcome.MISREAD] = against(
                count[Outcome.MISREAD], 0, "", shown=cells[Outcome.MISREAD]
            )
        rows.append(
            [kind.capitalize(), f"{count.total():,}", f"{left_open[kind]:,}", *cells.values()]
        )
    header = ["Kind", "Files", "That leave a question open", *(each.value for each in Outcome)]
    return table(header, rows)


def _blotters(format: str) -> list[str]:
    """On a server of its own, so that the peak is this format's."""
    files = {count: blotter(count, format) for count in (_SMALL, _LARGE)}
    seconds: dict[int, list[float]] = {count: [] for count in files}
    with serving() as server:
        for _ in range(_ROUNDS):
            for count, body in files.items():
                connection, start = Connection(server.port), time.perf_counter()
                answer = connection.send("/v1/imports/trades", body)
                seconds[count].append(time.perf_counter() - start)
                connection.close()
                assert len(json.loads(answer)["trades"]) == count
        peak = server.megabytes("VmHWM")
    small, large = (statistics.median(times) for times in seconds.values())
    times = [f"{figure(small)} s", f"{figure(large)} s"]
    return [format.upper(), *times, against(large / small, 10), against(peak, 700, " MB")]


def run() -> dict[str, str]:
    header = ["File", "10,000 swaps", "100,000 swaps", "Ratio", "Peak memory"]
    return {"layouts": _layouts(), "blotters": table(header, map(_blotters, ("csv", "xlsx")))}
