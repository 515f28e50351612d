"""One line at a terminal that says what slow work is under way, and for how long it has run.

The line uses no escape codes, and leaves the cursor at its start. So a log line from another
process simply overwrites it, and a process that is killed leaves the terminal as it was.
"""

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
            total: How many kernels will be ready in the end, if that is known.
        """
        from numba.core import event

        from engines.numerics import KERNELS

        covered: list[str] = []  # a kernel's callees are compiled inside its own compilation
        progress = self

        class Listener(event.Listener):  # type: ignore[misc]
            def on_start(self, started: event.Event) -> None:
                if started.data["dispatcher"] in KERNELS:
                    covered.append(progress.stage)
                    ready = sum(bool(kernel.overloads) for kernel in KERNELS)
                    count = f"{ready} of {total}" if total else str(ready)
                    progress.stage = f"Compiling kernels, on first use only: {count} ready"

            def on_end(self, ended: event.Event) -> None:
                if ended.data["dispatcher"] in KERNELS:
                    progress.stage = covered.pop()

        with event.install_listener("numba:compile", Listener()):
            yield

    def _paint(self) -> None:
        began, width, frame = time.monotonic(), 0, 0
        with suppress(OSError, ValueError):  # the terminal has gone
            while not self._finished.wait(_REDRAW_SECONDS if frame else _QUIET_SECONDS):
                spinner, seconds = _SPINNER[frame % len(_SPINNER)], time.monotonic() - began
                line = f"{spinner} {seconds:.0f} s  {self.stage}"[: _columns() - 1]
                width, frame = max(width, len(line)), frame + 1
                print(
                    f"\r{line:{min(width, _columns() - 1)}}", end="\r", file=sys.stderr, flush=True
                )
            if frame:
                print(
                    "\r" + " " * min(width, _columns() - 1), end="\r", file=sys.stderr, flush=True
                )


def _columns() -> int:
    try:
        return os.get_terminal_size(sys.stderr.fileno()).columns or 80
    except OSError:
        return 80
