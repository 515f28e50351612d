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
        self._pending: dict[str, Future[CurveEstimate]] = {}
        self._curves: LRUCache[str, CurveEstimate] = LRUCache(
            max_bytes, getsizeof=lambda estimate: estimate.size_in_bytes
        )

    def get(self, key: str, solve: Callable[[], CurveEstimate]) -> tuple[CurveEstimate, bool]:
        """The curve, and whether it was had without solving it."""
        cancellation.checkpoint()  # before this thread takes on a curve that others may wait for
        mine: Future[CurveEstimate] = Future()
        with self._lock:
            estimate = self._curves.get(key)
            awaited = self._pending.setdefault(key, mine) if estimate is None else Future()
        if awaited is not mine:
            metrics.LOOKUPS.labels("memory").inc()
            return estimate or awaited.result(), True
        try:
            estimate, found = self._fetch(key, solve)
            mine.set_result(estimate)
            return estimate, found
        except BaseException as error:
            mine.set_exception(error)
            raise
        finally:
            with self._lock:
                del self._pending[key]
                if estimate is not None and estimate.size_in_bytes <= self._curves.maxsize:
                    self._curves[key] = estimate

    def _fetch(self, key: str, solve: Callable[[], CurveEstimate]) -> tuple[CurveEstimate, bool]:
        if self._shared and (estimate := self._shared.get(key)):
            metrics.LOOKUPS.labels("redis").inc()
            return estimate, True
        metrics.LOOKUPS.labels("solved").inc()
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
