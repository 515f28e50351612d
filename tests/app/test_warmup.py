import runpy
import sys
from pathlib import Path

import pytest

from app.jobs import warmup
from app.runtime import kernels
from app.runtime.foresight import foresee

fcntl = pytest.importorskip("fcntl")


def test_a_process_that_compiles_the_kernels_makes_any_other_wait(monkeypatch):
    def second_process():
        with Path(warmup.__file__).open() as file:
            fcntl.flock(file, fcntl.LOCK_SH | fcntl.LOCK_NB)

    monkeypatch.setattr(kernels, "settle", second_process)
    with pytest.raises(BlockingIOError):
        runpy.run_path(warmup.__file__, run_name="__main__")


def test_the_kernels_foreseen_for_a_curve_are_those_that_it_then_calls():
    thesis = warmup._trials()[0]
    thesis()
    calls = foresee(thesis)
    assert any(kernel.__module__.startswith("engines.ctd.fd") for kernel, _ in calls)
    assert all(types in kernel.overloads for kernel, types in calls)
    assert all(getattr(sys.modules[k.__module__], k.__name__) is k for k, _ in calls)
