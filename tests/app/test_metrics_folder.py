"""Workers that add up their metrics in a folder, which a cleaner of /tmp may take away."""

import os
import re
import shutil
import subprocess
import sys
from contextlib import ExitStack

import pytest

from benchmarks.cases import ROOT

WORKER = """
import sys
from app.runtime import metrics
for line in sys.stdin:
    metrics.REQUESTS.labels("/", 200).inc()
    metrics.SECONDS.labels("/").observe(1)
    print(metrics.exposition(), flush=True)
"""


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "metrics").mkdir()
    return tmp_path / "metrics"


@pytest.fixture
def start(folder):
    """Start a worker. Calling it counts a request, and gives the two totals that it then reports."""
    with ExitStack() as stack:

        def worker():
            process = subprocess.Popen(
                [sys.executable, "-c", WORKER], cwd=ROOT, stdin=subprocess.PIPE, stdout=subprocess.PIPE,
                env=os.environ | {"PROMETHEUS_MULTIPROC_DIR": str(folder)}, text=True,
            )  # fmt: skip
            stack.enter_context(process)

            def count():
                print(file=process.stdin, flush=True)
                totals = re.findall(
                    r'(?:total|count)\{route="/"[^}]*\} (\d+)', process.stdout.readline()
                )
                return list(map(int, totals))

            return count

        yield worker


@pytest.mark.parametrize("lost", ["folder", "files"])
def test_workers_add_up_again_from_zero_after_a_loss(start, folder, lost):
    first, second = start(), start()
    assert [first(), second(), first()] == [[1, 1], [2, 2], [3, 3]]
    shutil.rmtree(folder)
    if lost == "files":
        folder.mkdir()
    assert [first(), second(), first()] == [[1, 1], [2, 2], [3, 3]]


def test_a_worker_that_starts_after_the_loss_makes_the_folder(start, folder):
    folder.rmdir()
    assert start()() == [1, 1]


def test_a_worker_reports_its_own_counts_while_the_folder_cannot_be_made(start, folder):
    first = start()
    assert first() == [1, 1]
    shutil.rmtree(folder)
    folder.touch()
    assert [first(), start()()] == [[2, 2], [1, 1]]
