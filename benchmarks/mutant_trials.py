"""Run the tests that reach a changed line, in a fork of a process that has the kernels loaded."""

import ast
import gc
import hashlib
import importlib
import json
import multiprocessing
import os
import resource
import signal
import sys
from collections import defaultdict
from collections.abc import Callable, Sequence
from contextlib import suppress
from importlib.util import cache_from_source
from itertools import accumulate
from pathlib import Path
from typing import Any

import coverage
import grimp
import pytest

_TESTS = ("tests/app", "tests/engines/portfolio")
# It checks the manual, so it says nothing of a mutant.
_OF_DOCS = "tests/app/test_warnings.py::test_the_manual_explains_every_code"
_PRELOADED = ("app.main", "app.render.report", "fastapi.testclient", "hypothesis", "openpyxl")
_TIMEOUT, _TIMED_OUT = 45.0, "timeout"
_MEMORY = 6 << 30
# Most mutants fail at once, so a few tests go first, to save collecting the rest.
_FIRST = 4


class Suite:
    """The tests of the tree in the working folder. Each mutant gets `seconds` of them."""

    def __init__(self, folders: Sequence[str], record: Path, seconds: float) -> None:
        os.environ.update(OPENBLAS_NUM_THREADS="1", PYTEST_DISABLE_PLUGIN_AUTOLOAD="1")
        self.seconds = seconds
        # Once grimp has started its threads here, a test that uses it would hang in a fork.
        self.importers = _forked(_importers, _TIMEOUT)
        for name in _PRELOADED:
            importlib.import_module(name)
        warmup = importlib.import_module("app.jobs.warmup")
        assert Path(str(warmup.__file__)).is_relative_to(Path.cwd()), "not the copy"
        warmup.warm_up()
        # A mutant's kernels get a folder of their own, and must not evict those of the original.
        warmup.kernels._delete_earlier = lambda current: None
        gc.freeze()
        self.tests = _covered(folders, record)
        self.controls: set[tuple[str, ...]] = set()

    def killer(self, path: Path, line: int, mutated: str) -> str | None:
        """The first test that fails with `mutated` as the source of `path`."""
        original, tests = path.read_text(), self._reaching(path, line)
        try:
            _write(path, mutated)
            failed = _forked(lambda: self._run(path, tests), _TIMEOUT)
        finally:
            _write(path, original)
        # A test may fail only for the way in which it ran, so try that without the mutant.
        control = tuple(tests[: tests.index(failed) + 1]) if failed in tests else ()
        if control and control not in self.controls:
            if broken := _forked(lambda: self._run(path, control), _TIMEOUT):
                sys.exit(f"{broken} fails without a mutant, among {control}.")
            self.controls.add(control)
        return str(failed) if failed else None

    def _reaching(self, path: Path, line: int) -> list[str]:
        """The tests that run a line, quickest first.

        Constants and kernels are not traced. They get their file's tests, and a second of others.
        """
        statements = [
            range(node.lineno, (node.end_lineno or 0) + 1)
            for node in ast.walk(ast.parse(path.read_text()))
            if isinstance(node, ast.stmt)
        ]
        statement = min((lines for lines in statements if line in lines), key=len, default=())
        reached = {name: set(t["lines"].get(str(path), ())) for name, t in self.tests.items()}
        for wanted in ([line], statement):
            if names := [name for name, lines in reached.items() if lines.intersection(wanted)]:
                return self._quickest(names, self.seconds)
        own = self._quickest([name for name, lines in reached.items() if lines], self.seconds)
        return own + self._quickest([name for name in reached if not reached[name]], 1.0)

    def _quickest(self, names: list[str], seconds: float) -> list[str]:
        names = sorted(names, key=lambda name: self.tests[name]["seconds"])
        spent = accumulate((self.tests[name]["seconds"] for name in names), initial=0.0)
        return [name for name, before in zip(names, spent, strict=False) if before < seconds]

    def _run(self, path: Path, tests: Sequence[str]) -> str | None:
        """Forget the module, all that imports it and the kernels' digests, and then test."""
        resource.setrlimit(resource.RLIMIT_AS, (_MEMORY, _MEMORY))
        module = ".".join(path.with_suffix("").parts)
        for name in {module, *self.importers[module]}:
            package, _, leaf = name.rpartition(".")
            sys.modules.pop(name, None)
            with suppress(KeyError, AttributeError):
                delattr(sys.modules[package], leaf)
        kernel_cache = sys.modules["engines.kernel_cache"]
        kernel_cache._digest.cache_clear()
        kernel_cache._read.cache_clear()
        return _first_failure(tests[:_FIRST]) or _first_failure(tests[_FIRST:])


class _Failures:
    """A pytest plugin that lists the tests that fail."""

    def __init__(self) -> None:
        self.names: list[str] = []

    def pytest_runtest_logreport(self, report: pytest.TestReport) -> None:
        if report.failed:
            self.names.append(report.nodeid)


class _Tracer:
    """A pytest plugin that times tests, and files a fixture's lines under its whole file."""

    def __init__(self, tracing: coverage.Coverage) -> None:
        self.tracing = tracing
        self.seconds: dict[str, float] = defaultdict(float)

    def pytest_runtest_setup(self, item: pytest.Item) -> None:
        self.tracing.switch_context("setup")

    def pytest_runtest_call(self, item: pytest.Item) -> None:
        self.tracing.switch_context(item.nodeid)

    def pytest_runtest_logreport(self, report: pytest.TestReport) -> None:
        self.seconds[report.nodeid] += report.duration


def _importers() -> dict[str, set[str]]:
    """For each module, those that import it, directly or not."""
    graph = grimp.build_graph("app", "engines", cache_dir=None)
    return {module: graph.find_downstream_modules(module) for module in graph.modules}


def _first_failure(tests: Sequence[str], *plugins: object) -> str | None:
    if not tests:
        return None
    failures = _Failures()
    options = ["-x", "--tb=no", "--assert=plain", "-p", "no:cacheprovider", "--deselect", _OF_DOCS]
    status = pytest.main([*options, *tests], plugins=[failures, *plugins])
    return next(iter(failures.names), "import") if status else None


def _covered(folders: Sequence[str], record: Path) -> dict[str, Any]:
    """Each test's seconds and lines. Only test files that `record` lacks are run."""
    known = json.loads(record.read_text()) if record.exists() else {}
    tests: dict[str, Any] = {}
    for file in sorted(file for folder in _TESTS for file in Path(folder).rglob("test_*.py")):
        key = hashlib.sha256(file.read_bytes()).hexdigest()
        if key not in known:
            found = _forked(lambda file=file: _trace(file, folders), 600.0)  # type: ignore[misc]
            if isinstance(found, str):
                sys.exit(f"{file} fails without a mutant: {found}")
            known[key] = found
            record.write_text(json.dumps(known))
        tests |= known[key]
    return tests


def _trace(file: Path, folders: Sequence[str]) -> dict[str, Any] | str:
    tracing = coverage.Coverage(data_file=None, include=[f"{name}/*" for name in folders])
    tracer = _Tracer(tracing)
    with tracing.collect():
        if failed := _first_failure([str(file)], tracer):
            return failed
    data = tracing.get_data()
    tests: dict[str, Any] = {
        name: {"seconds": seconds, "lines": defaultdict(list)}
        for name, seconds in tracer.seconds.items()
    }
    for path in data.measured_files():
        for line, contexts in data.contexts_by_lineno(path).items():
            for name in tests if "setup" in contexts else tests.keys() & contexts:
                tests[name]["lines"][os.path.relpath(path)].append(line)
    return tests


def _write(path: Path, source: str) -> None:
    """Bytecode is keyed on a file's size and second, which a mutant may share."""
    path.write_text(source)
    Path(cache_from_source(str(path))).unlink(missing_ok=True)


def _forked(work: Callable[[], Any], timeout: float) -> Any:
    """The result of `work` in a silent child, which is then ended with all that it started."""
    receiver, sender = multiprocessing.Pipe(duplex=False)
    sys.stdout.flush()
    if not (child := os.fork()):
        try:
            os.setsid()
            for stream in (1, 2):
                os.dup2(os.open(os.devnull, os.O_WRONLY), stream)
            sender.send(work())
        finally:
            os._exit(0)
    sender.close()
    try:
        return receiver.recv() if receiver.poll(timeout) else _TIMED_OUT
    except EOFError:
        return "crash"
    finally:
        with suppress(ProcessLookupError):
            os.killpg(child, signal.SIGKILL)
        os.waitpid(child, 0)
