"""Spare processes that let one batch use every core. They start on demand, and stop when idle."""

import gc
import multiprocessing
import os
import signal
import threading
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import BrokenExecutor, CancelledError, Future, ProcessPoolExecutor
from contextlib import ExitStack, contextmanager, suppress
from typing import TypeVar

_Task = TypeVar("_Task")
_Result = TypeVar("_Result")

_IDLE_SECONDS = 30.0


class Helpers:
    """Up to `count` processes."""

    def __init__(self, count: int) -> None:
        self.count = count
        self._lock = threading.RLock()
        self._pool: ProcessPoolExecutor | None = None
        self._users = 0
        self._timer: threading.Timer | None = None

    def share(
        self, tasks: Sequence[_Task], here: Callable[[_Task], _Result],
        there: Callable[[_Task], _Result], rehearsal: _Task,
    ) -> Generator[tuple[int, _Result], None, None]:  # fmt: skip
        """Each task's place and result, as they finish.

        This thread works from the front. A helper takes from the back, and only once it has done
        the `rehearsal`, so no task waits for one to start. A task whose helper dies is done here.
        Closing the generator withdraws the tasks that no helper has taken.
        """
        first, last = 0, len(tasks)
        sent: dict[int, Future[_Result]] = {}
        with self._borrowed() as pool, ExitStack() as leaving:
            leaving.callback(lambda: [future.cancel() for future in sent.values()])
            greetings = []
            with suppress(BrokenExecutor):
                greetings = [pool.submit(there, rehearsal) for _ in range(self.count)]
            while first < last or sent:
                ready = sum(greeting.done() for greeting in greetings)
                with suppress(BrokenExecutor):
                    while len(sent) < 2 * ready and last - first > 1:
                        sent[last - 1] = pool.submit(there, tasks[last - 1])
                        last -= 1
                if first < last:
                    yield first, here(tasks[first])
                    first += 1
                for place in [p for p, future in sent.items() if future.done() or first == last]:
                    try:
                        result = sent.pop(place).result()
                    except (BrokenExecutor, CancelledError):
                        result = here(tasks[place])
                    yield place, result

    def close(self) -> None:
        with self._lock:
            if self._pool and not self._users:
                self._pool.shutdown(wait=False, cancel_futures=True)
                self._pool = None

    @contextmanager
    def _borrowed(self) -> Iterator[ProcessPoolExecutor]:
        with self._lock:
            if self._timer:
                self._timer.cancel()
            if self._pool:
                try:
                    self._pool.submit(os.getpid)
                except BrokenExecutor:
                    self._pool = None
            spawning = multiprocessing.get_context("spawn")
            thresholds = gc.get_threshold()
            pool = self._pool or ProcessPoolExecutor(self.count, spawning, _start, thresholds)
            self._pool, self._users = pool, self._users + 1
        try:
            yield pool
        finally:
            with self._lock:
                self._users -= 1
                self._timer = threading.Timer(_IDLE_SECONDS, self.close)
                self._timer.daemon = True
                self._timer.start()


def _start(*thresholds: int) -> None:
    """A helper gives way to requests, leaves Ctrl-C to its parent, and does not outlive it."""
    gc.set_threshold(*thresholds)  # its parent's, with which its imports take a tenth less
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if hasattr(os, "nice"):
        os.nice(5)
    threading.Thread(target=_leave_with_parent, daemon=True).start()


def _leave_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)
