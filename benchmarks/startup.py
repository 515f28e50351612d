"""The CPU time of a warm command, and the wait for a service that has no compiled kernels."""

import compileall
import resource
import statistics
import subprocess
import sys
import tempfile
import time

from benchmarks.cases import ROOT
from benchmarks.measure import against, figure, table
from benchmarks.server import CTD, Connection, serving

_CURVES = ("thesis", "three_currencies")
_ROUNDS = 9
_NUMPY = 'python -c "import numpy"'


def run() -> dict[str, str]:
    for package in ("app", "engines", "collateral_choice_service"):
        compileall.compile_dir(ROOT / package, quiet=1)  # as an install does
    return {"command": _command(), "first-start": _first_start()}


def _example(name: str) -> str:
    return str(ROOT / "examples" / "curves" / f"{name}.json")


def _cpu_seconds(command: list[str]) -> float:
    """User and system time, from the start of the process to its end."""
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    subprocess.run(command, stdout=subprocess.DEVNULL, check=True)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def _command() -> str:
    commands = {f"`{_NUMPY}`": [sys.executable, "-c", "import numpy"]}
    commands |= {f"`ctd curve`, `{name}`": [str(CTD), "curve", _example(name)] for name in _CURVES}
    # The first round is not counted, since it may compile.
    rounds = [list(map(_cpu_seconds, commands.values())) for _ in range(_ROUNDS + 1)][1:]
    numpy, *curves = map(statistics.median, zip(*rounds, strict=True))
    first, *others = commands
    rows = [[first, f"{figure(numpy)} s", "1x"]]
    for label, seconds in zip(others, curves, strict=True):
        rows.append([label, against(seconds, 0.65, " s"), f"{figure(seconds / numpy)}x"])
    return table(["Command", "CPU time", "Over NumPy's import"], rows)


def _first_start() -> str:
    """Each request is sent once the last is answered, and is checked again when all is ready."""
    bodies = [(ROOT / _example(name)).read_bytes() for name in _CURVES]
    with tempfile.TemporaryDirectory() as empty:
        began = time.perf_counter()
        settings = {"NUMBA_CACHE_DIR": empty, "CTD_CACHE_BYTES": "0"}
        with serving(settings, until="/healthz") as server:
            waits, answers = [time.perf_counter() - began], []
            for body in bodies:
                answers.append(Connection(server.port).send("/v1/curves", body))
                waits.append(time.perf_counter() - began)
            server.wait_until_ready()
            waits.append(time.perf_counter() - began)
            if answers != [Connection(server.port).send("/v1/curves", body) for body in bodies]:
                raise RuntimeError("An answer changed once the service was ready.")
    alive, first, second, ready = waits
    rows = [
        ["`/healthz` answers", f"{figure(alive)} s"],
        ["The first curve, `thesis`", against(first, 10, " s")],
        ["The second, `three_currencies`", f"{figure(second)} s"],
        ["`/readyz` answers 200", f"{figure(ready)} s"],
    ]
    return table(["With no kernels on disk", "Time since launch"], rows)
