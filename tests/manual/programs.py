"""The shell and the Python process in which a page's code runs."""

import json
import os
import select
import signal
import subprocess
import tempfile
from contextlib import ExitStack, suppress
from typing import NamedTuple

PATIENCE = 400  # Seconds for one block, which may have to compile the kernels.
PYTHON_LOOP = """
import json, os, sys, traceback
orders, replies, names = os.fdopen(int(sys.argv[1])), int(sys.argv[2]), {"__name__": "__main__"}
del sys.argv[1:]
for order in orders:
    place, code = json.loads(order)
    try:
        exec(compile(code, place, "exec"), names)
        status = b"0"
    except Exception:
        traceback.print_exc()
        status = b"1"
    sys.stdout.flush()
    sys.stderr.flush()
    os.write(replies, status)
"""


class Result(NamedTuple):
    status: int
    out: str
    error: str


class Program(ExitStack):
    """A process whose output is kept. On leaving, whatever it started is stopped with it."""

    def __init__(self, command, folder, environment, pass_fds=()):
        super().__init__()
        self.files = [self.enter_context(tempfile.TemporaryFile("a+b")) for _ in range(2)]  # noqa: SIM115
        self.process = subprocess.Popen(
            command,
            cwd=folder,
            env=environment,
            stdin=subprocess.DEVNULL,
            stdout=self.files[0],
            stderr=self.files[1],
            pass_fds=pass_fds,
            start_new_session=True,
        )
        self.callback(self._stop)

    def result(self, status):
        """The status, with what was printed since the last result."""
        texts = []
        for file in self.files:
            file.seek(0)
            texts.append(file.read().decode(errors="replace"))
            file.seek(0)  # The process shares this offset.
            file.truncate()
        return Result(status, *texts)

    def _stop(self):
        with suppress(ProcessLookupError):
            os.killpg(self.process.pid, signal.SIGKILL)
        self.process.wait()


def run_shell(script, folder, environment):
    with Program(["bash", "-e", "-c", script], folder, environment) as shell:
        return shell.result(shell.process.wait(PATIENCE))


class Python(Program):
    """One interpreter, started in the page's folder, that runs block after block."""

    def __init__(self, executable, folder, environment):
        (their_orders, orders), (self.replies, their_replies) = os.pipe(), os.pipe()
        theirs = (their_orders, their_replies)
        command = [executable, "-c", PYTHON_LOOP, *map(str, theirs)]
        super().__init__(command, folder, environment, theirs)
        for descriptor in theirs:
            os.close(descriptor)
        self.callback(os.close, self.replies)
        self.callback(self.process.wait, PATIENCE)
        self.orders = self.enter_context(os.fdopen(orders, "w"))

    def run(self, place, code):
        print(json.dumps([place, code]), file=self.orders, flush=True)
        if not select.select([self.replies], [], [], PATIENCE)[0]:
            raise TimeoutError(f"{place} did not finish.")
        return self.result(int(os.read(self.replies, 1) or 1))
