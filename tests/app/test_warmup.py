import runpy
from pathlib import Path

import pytest

from app.jobs import warmup
from app.runtime import kernels

fcntl = pytest.importorskip("fcntl")


def test_a_process_that_compiles_the_kernels_makes_any_other_wait(monkeypatch):
    def second_process():
        with Path(warmup.__file__).open() as file:
            fcntl.flock(file, fcntl.LOCK_SH | fcntl.LOCK_NB)

    monkeypatch.setattr(kernels, "settle", second_process)
    with pytest.raises(BlockingIOError):
        runpy.run_path(warmup.__file__, run_name="__main__")
