"""Solved curves, kept by the hash of their parameters."""

import threading
from collections.abc import Callable
from concurrent.futures import Future

from cachetools import LRUCache

from app.runtime import cancellation, metrics
from app.runtime.shared_cache import SharedCache
from engines.ctd.estimate import CurveEstimate


class CurveCache:
    """The most recently used curves, up to a number of bytes, and then any shared cache.

    Threads that want one curve at the same time wait for the first of them to solve it.
    """

    def __init__(self, max_bytes: int, shared: SharedCache | None) -> None:
        self._lock = threading.Lock()
        self._shared = shared
        # The curves being solved. One has a future only once a second thread wants it.
        self._pending: dict[str, Future[CurveEstimate] | None] = {}
        self._curves: LRUCache[str, CurveEstimate] = LRUCache(
            max_bytes, getsizeof=lambda estimate: estimate.size_in_bytes
        )

    def get(self, key: str, solve: Callable[[], CurveEstimate]) -> tuple[CurveEstimate, bool]:
        """The curve, and whether it was had without solving it."""
        cancellation.checkpoint()  # before this thread takes on a curve that others may wait for
        with self._lock:
            known: CurveEstimate | Future[CurveEstimate] | None = self._curves.get(key)
            if known is None and key in self._pending:
                known = self._pending[key] = self._pending[key] or Future()
            elif known is None:
                self._pending[key] = None
        if known is None:
            return self._take_on(key, solve)
        metrics.count_lookup("memory")
        return known.result() if isinstance(known, Future) else known, True

    def _take_on(self, key: str, solve: Callable[[], CurveEstimate]) -> tuple[CurveEstimate, bool]:
        """Fetch a curve, keep it, and pass it or its error to any threads that wait."""
        try:
            estimate, found = self._fetch(key, solve)
        except BaseException as error:
            with self._lock:
                if awaited := self._pending.pop(key):
                    awaited.set_exception(error)
            raise
        with self._lock:
            if awaited := self._pending.pop(key):
                awaited.set_result(estimate)
            if estimate.size_in_bytes <= self._curves.maxsize:
                self._curves[key] = estimate
        return estimate, found

    def _fetch(self, key: str, solve: Callable[[], CurveEstimate]) -> tuple[CurveEstimate, bool]:
        if self._shared and (estimate := self._shared.get(key)):
            metrics.count_lookup("redis")
            return estimate, True
        metrics.count_lookup("solved")
        estimate = solve()
        if self._shared:
            self._shared.put(key, estimate)
        return estimate, False

    def __contains__(self, key: str) -> bool:
        with self._lock:
            return key in self._curves

    @property
    def bytes_used(self) -> int:
        return int(self._curves.currsize)
