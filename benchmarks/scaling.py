"""Time against the size of a request, and memory."""

import json
import tempfile
from collections.abc import Callable
from typing import Any

import numpy as np

from benchmarks.books import from_bytes
from benchmarks.cases import references
from benchmarks.measure import against, figure, median_seconds, milliseconds, table
from benchmarks.server import Connection, serving

_DAILY = 50 * 365


def noisy_pillars(count: int, method: str) -> dict[str, Any]:
    """Three currencies to 50 years, whose spreads jump by some 10 bp at every pillar."""
    rng = np.random.default_rng(count)
    pillars = np.linspace(0, 50, count + 1)[1:].tolist()
    curves: dict[str, Any] = {"USD": {"flat_rate": 0.03}}
    for name in ("EUR", "GBP"):
        curves[name] = {"pillars": pillars, "forward_spreads": rng.normal(0, 0.001, count).tolist()}
    request = references()["three_currencies"].request
    market = {"currency": "USD", "curves": curves}
    return request | {"market": market, "tenors": [10, 50], "engine": {"method": method}}


def _tenors(count: int) -> dict[str, Any]:
    return references()["three_currencies"].request | {"tenors": np.linspace(0, 30, count).tolist()}


def _paths(count: int) -> dict[str, Any]:
    return references()["three_currencies"].request | {"engine": {"method": "mc", "paths": count}}


_GROWTH: list[tuple[str, Callable[[int], dict[str, Any]], int]] = [
    ("pillars, `auto`", lambda count: noisy_pillars(count, "auto"), _DAILY // 10),
    ("pillars, `projection`", lambda count: noisy_pillars(count, "projection"), _DAILY // 10),
    ("pillars, `fd`", lambda count: noisy_pillars(count, "fd"), _DAILY // 10),
    ("pillars, `mc`", lambda count: noisy_pillars(count, "mc"), _DAILY // 10),
    ("tenors, `auto`", _tenors, 4000),
    ("paths, `mc`", _paths, 2**16),
]


def run() -> dict[str, str]:
    return {"scaling": _growth(), "memory": _memory()}


def _growth() -> str:
    rows = []
    for label, make, size in _GROWTH:
        tasks = {n: from_bytes("curve", make(n)) for n in (size, 10 * size)}
        small, large = median_seconds(tasks, rounds=3).values()
        sizes = f"{size:,} to {10 * size:,} {label}"
        rows.append([sizes, milliseconds(small), milliseconds(large), f"{figure(large / small)}x"])
    return table(["Ten times the size", "Before", "After", "Ratio"], rows)


def _memory() -> str:
    with tempfile.TemporaryDirectory() as empty, serving({"NUMBA_CACHE_DIR": empty}) as server:
        rows = [["Idle, after compiling", against(server.megabytes(), 300, " MB")]]
    with serving() as server:
        rows.append(
            ["Idle, with compiled kernels on disk", against(server.megabytes(), 300, " MB")]
        )
        for paths in (2**15, 2**22):
            Connection(server.port).send("/v1/curves", json.dumps(_paths(paths)).encode())
            rows.append(
                [f"Peak, after `mc` with {paths:,} paths", f"{server.megabytes('VmHWM'):.0f} MB"]
            )
    return table(["The service", "Resident memory"], rows)
