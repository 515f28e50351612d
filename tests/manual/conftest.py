import os
import signal
import sys
from pathlib import Path

import pytest

from benchmarks.cases import ROOT
from benchmarks.server import Server, free_port
from tests.manual.programs import Program


@pytest.fixture(scope="session")
def bin_folder():
    return Path(sys.executable).parent


@pytest.fixture(scope="session")
def url(bin_folder):
    """The README's `make serve`, on a free port. Its set-up is taken as done, since tests are running in it."""
    port = free_port()
    command = ["make", "-o", "install", "serve", f"PORT={port}", f"BIN={bin_folder}"]
    with Program(command, ROOT, None) as make:
        server = Server(make.process, port)
        try:
            server.wait_until_ready()
        except RuntimeError:
            pytest.fail(
                f"`make serve` did not start:\n{make.result(1).error[-3000:]}", pytrace=False
            )
        yield server.url
        os.killpg(make.process.pid, signal.SIGTERM)
        make.process.wait()
