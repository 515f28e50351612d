import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from benchmarks.cases import ROOT
from benchmarks.server import Server, free_port


@pytest.fixture(scope="session")
def bin_folder():
    return Path(sys.executable).parent


@pytest.fixture(scope="session")
def url(bin_folder):
    """The README's `make serve`, on a free port. Its set-up is taken as done, since tests are running in it."""
    port = free_port()
    command = ["make", "-o", "install", "serve", f"PORT={port}", f"BIN={bin_folder}"]
    with subprocess.Popen(
        command, cwd=ROOT, stderr=subprocess.DEVNULL, start_new_session=True
    ) as process:
        try:
            server = Server(process, port)
            server.wait_until_ready()
            yield server.url
        finally:
            os.killpg(process.pid, signal.SIGTERM)
