import runpy
import subprocess
import sys
from pathlib import Path

import pytest

from app.jobs import warmup
from app.jobs.catalogue import JOBS
from app.jobs.pricer import Pricer
from app.runtime import compiler, kernels
from app.runtime.foresight import _each_kernel_through, foresee
from app.runtime.settings import Settings
from app.schemas.examples import CURVES
from app.schemas.reading import validate
from benchmarks.cases import ROOT

fcntl = pytest.importorskip("fcntl")


def test_a_process_that_compiles_the_kernels_makes_any_other_wait(monkeypatch):
    def second_process():
        with Path(warmup.__file__).open() as file:
            fcntl.flock(file, fcntl.LOCK_SH | fcntl.LOCK_NB)

    monkeypatch.setattr(kernels, "settle", second_process)
    with pytest.raises(BlockingIOError):
        runpy.run_path(warmup.__file__, run_name="__main__")


@pytest.mark.parametrize("place", range(len(warmup._FIRST_CURVES)))
def test_the_kernels_foreseen_for_a_first_curve_are_just_those_that_its_example_calls(place):
    """A kernel that went wrong as plain Python would send `auto` on to other methods' kernels."""
    job, called = JOBS["curve"], set()

    def record(kernel, *arguments):
        called.add((kernel, tuple(map(kernel.typeof_pyval, arguments))))
        return kernel(*arguments)

    example = validate(CURVES[warmup._FIRST_CURVES[place]]["value"], job.request)
    job.work(example, Pricer(Settings(cache_bytes=0)))  # compiled before any name is replaced
    example = validate(CURVES[warmup._FIRST_CURVES[place]]["value"], job.request)
    with _each_kernel_through(record):
        job.work(example, Pricer(Settings(cache_bytes=0)))
    calls = foresee(warmup._trials()[place])
    assert set(calls) == called
    assert all(getattr(sys.modules[k.__module__], k.__name__) is k for k, _ in calls)


def printed(script):
    command = [sys.executable, "-c", f"from app.runtime import forking\n{script}"]
    return subprocess.run(command, cwd=ROOT, capture_output=True, text=True, timeout=60).stdout


def test_a_process_and_its_copy_each_take_the_shared_items_that_the_other_has_not():
    script = """
import os
items, (taken, tell) = forking.shared("abcd"), os.pipe()
first = next(items)
with forking.beside(lambda: os.write(tell, next(items).encode())):
    print(first, os.read(taken, 1).decode().upper(), *items)
"""
    assert printed(script) == "a B c d\n"


@pytest.mark.parametrize("ending", ["pass", "os._exit(1)"])
def test_a_copy_ends_with_its_block_or_with_its_process(ending):
    """Standard output closes only once the copy has ended too."""
    script = f"""
import os, time
with forking.beside(lambda: time.sleep(100)):
    print("begun", flush=True)
    {ending}
"""
    assert printed(script) == "begun\n"


@pytest.mark.parametrize(
    ("folder", "expected"), [("", True), ("engines_0a/kernels-numerics-1b", False)]
)
def test_a_new_install_is_known_by_a_folder_without_kernels(
    folder, expected, tmp_path, monkeypatch
):
    (tmp_path / folder).mkdir(parents=True, exist_ok=True)
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    assert compiler._has_never_compiled() == expected


def test_a_service_can_start_its_compiler_before_it_imports_numba():
    script = "import sys, app.serve; print({'numba', 'fastapi', 'app.runtime.compiler'} & {*sys.modules})"
    assert printed(script) == "{'app.runtime.compiler'}\n"
