"""One line at a terminal that says what slow work is under way, and for how long it has run.

The line uses no escape codes, and leaves the cursor at its start. So a log line from another
process simply overwrites it, and a process that is killed leaves the terminal as it was.
"""

import math
import os
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Self

_QUIET_SECONDS = 1.0
_REDRAW_SECONDS = 0.1
_SPINNER = "|/-\\"


class Progress:
    """Shows `stage` on standard error while it is entered, unless that is no terminal.

    Nothing is drawn in the first second, and the line is erased on leaving.
    """

    def __init__(self, stage: str = "", wanted: bool = True) -> None:
        self.stage = stage
        self.is_live = wanted and sys.stderr is not None and sys.stderr.isatty()
        self._compiling, self._compiling_until = "", -math.inf
        self._finished = threading.Event()
        self._painter = threading.Thread(target=self._paint, daemon=True)

    def __enter__(self) -> Self:
        if self.is_live:
            self._painter.start()
        return self

    def __exit__(self, *exception: object) -> None:
        self.stop()

    def stop(self) -> None:
        """Erase the line for good. Call this before writing anything else to the terminal."""
        self._finished.set()
        if self._painter.is_alive():
            self._painter.join()

    @contextmanager
    def of_compiling(self, total: int | None = None) -> Iterator[None]:
        """While numba compiles a kernel, say so in place of the stage.

        Args:
            total: How many will be compiled, if that is known.
        """
        from numba.core import event

        from engines.numerics import KERNELS

        under_way: list[object] = []  # a kernel's callees are compiled inside its own compilation
        done: set[object] = set()

        def functions() -> set[object]:
            return {kernel.py_func for kernel in KERNELS}

        def show() -> None:
            count = f"{min(len(done), total)} of {total}" if total else len(done)
            self._compiling = f"Compiling kernels, on first use only: {count} done"
            # The gaps between kernels are too short to be worth another stage.
            self._compiling_until = math.inf if under_way else time.monotonic() + _QUIET_SECONDS

        class Listener(event.Listener):  # type: ignore[misc]
            def on_start(self, started: event.Event) -> None:
                if (function := started.data["dispatcher"].py_func) in functions():
                    under_way.append(function)
                    show()

            def on_end(self, ended: event.Event) -> None:
                if ended.data["dispatcher"].py_func in functions():
                    done.add(under_way.pop())
                    show()

        with event.install_listener("numba:compile", Listener()):
            yield

    def _paint(self) -> None:
        began, width, frame = time.monotonic(), 0, 0
        with suppress(OSError, ValueError):  # the terminal has gone
            while not self._finished.wait(_REDRAW_SECONDS if frame else _QUIET_SECONDS):
                now = time.monotonic()
                stage = self._compiling if now < self._compiling_until else self.stage
                line = f"{_SPINNER[frame % len(_SPINNER)]} {now - began:.0f} s  {stage}"
                width, frame = max(width, len(line)), frame + 1
                _draw(line.ljust(width))
            if frame:
                _draw(" " * width)


def _draw(line: str) -> None:
    """Cut to the terminal's width, since a line that wraps cannot be drawn over."""
    sys.stderr.write(f"\r{line[: _columns() - 1]}\r")
    sys.stderr.flush()


def _columns() -> int:
    try:
        return os.get_terminal_size(sys.stderr.fileno()).columns or 80
    except OSError:
        return 80
