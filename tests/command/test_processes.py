"""The command as a process: beside a user's own `app`, at a terminal, and under a parent."""

import json
import os
import re
import select
import signal
import subprocess
import sys
from contextlib import contextmanager, suppress

import httpx
import pytest

from benchmarks.server import CTD
from tests.command.cases import REQUEST, compensation

pty = pytest.importorskip("pty")
PATIENCE = 400
THEIRS = "raise SystemExit('this module is the user\\'s')\n"
# An editable install whose finder goes first, as those of some build backends do.
FINDER = """
import sys
from importlib.machinery import PathFinder
class Finder:
    def find_spec(name, path=None, target=None):
        if name == "engines":
            return PathFinder.find_spec(name, [__file__.rpartition("/")[0]])
sys.meta_path.insert(0, Finder)
import app
"""


@pytest.fixture
def project(tmp_path):
    """A folder with an `app` and an `engines` of its own, and the environment that finds them."""
    (library := tmp_path / "library/app").mkdir(parents=True)
    (library / "__init__.py").write_text("")
    (library / "cli.py").write_text(THEIRS)
    (library.parent / "engines.py").write_text(THEIRS)
    (library.parent / "sitecustomize.py").write_text(FINDER)
    for name in ("app", "engines", "random"):
        (tmp_path / f"{name}.py").write_text(THEIRS)
    return {"cwd": tmp_path, "env": os.environ | {"PYTHONPATH": str(library.parent)}}


@contextmanager
def started(command, **options):
    with subprocess.Popen(command, start_new_session=True, **options) as process:
        try:
            yield process
        finally:
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)


def test_a_service_announces_its_port_runs_our_code_and_ends_with_its_input(project):
    flags = "--port", "0", "--announce", "--until-stdin-closes", "--workers", "2"
    command = [sys.executable, "-m", "collateral_choice_service", "serve", *flags]
    with started(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, **project) as service:
        url = re.fullmatch(r"(http://127\.0\.0\.1:[1-9]\d*)\n", service.stdout.readline().decode())[1]  # fmt: skip
        reply = httpx.post(f"{url}/v1/amendments", json=REQUEST, trust_env=False, timeout=PATIENCE)
        assert reply.json()["compensation"] == pytest.approx(compensation(7))
        assert service.communicate(timeout=PATIENCE) == (b"", None)
        assert service.returncode == 0
    with pytest.raises(httpx.ConnectError):
        httpx.get(f"{url}/healthz", trust_env=False)


def test_a_spawned_helper_runs_our_code_with_the_library_still_ahead_of_it(project):
    """A batch does the work of a helper that dies, so its answer would not show this."""
    script = """
import argparse, multiprocessing, sys
from concurrent.futures import ProcessPoolExecutor
from collateral_choice_service import launcher
def command():
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        asked = "__import__('app').RELEASE, __import__('engines').__name__, __import__('sys').path"
        assert pool.submit(eval, asked).result() == (sys.modules["app"].RELEASE, "engines", path)
    sys.exit(7)
path = list(sys.path)
argparse.ArgumentParser.parse_args = lambda *_: command()
launcher.main()
"""
    assert subprocess.run([sys.executable, "-P", "-c", script], timeout=PATIENCE, **project).returncode == 7  # fmt: skip


def read_until(terminal, words):
    shown = b""
    while words is None or words.encode() not in shown:
        assert select.select([terminal], [], [], PATIENCE)[0], shown
        try:
            shown += os.read(terminal, 4096)
        except OSError:  # every process has closed it
            assert words is None, shown
            break
    return shown.decode()


def test_a_terminal_is_told_of_compiling_and_ctrl_c_leaves_it_clean(project, tmp_path):
    (tmp_path / "request.json").write_text(json.dumps(REQUEST | {"model": {"factors": {"EUR": {"volatility": 0.01, "mean_reversion": 0.1}}}}))  # fmt: skip
    (old := tmp_path / "answer.json").write_text("yesterday's")
    project["env"]["NUMBA_CACHE_DIR"] = str(tmp_path / "empty")
    ours, theirs = pty.openpty()
    command = [CTD, "amendment", "request.json", "-o", "answer.json"]
    # A runner in the background ignores Ctrl-C, and so would its children.
    listen = {"preexec_fn": lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)}
    with started(command, stdout=theirs, stderr=theirs, **listen, **project) as process:
        os.close(theirs)
        shown = read_until(ours, "Compiling kernels, on first use only")
        process.send_signal(signal.SIGINT)
        shown += read_until(ours, None)
        assert process.wait(PATIENCE) == -signal.SIGINT
    os.close(ours)
    *drawn, last = filter(None, shown.split("\r"))
    assert ("\n" not in shown, last) == (True, " " * max(map(len, drawn)))
    assert old.read_text() == "yesterday's"


def test_a_ctrl_c_that_a_finaliser_swallows_is_raised_again():
    script = """
import signal, time
from collateral_choice_service.interrupts import ending_quietly
class Dying:
    def __del__(self):
        signal.raise_signal(signal.SIGINT)
signal.signal(signal.SIGINT, signal.default_int_handler)
with ending_quietly():
    Dying()
    for _ in range(3000):
        time.sleep(0.01)
"""
    run = subprocess.run([sys.executable, "-c", script], capture_output=True)
    assert (run.returncode, run.stderr) == (-signal.SIGINT, b"")
