"""Solved curves, kept by the hash of their parameters."""

import threading
from collections.abc import Callable

from cachetools import LRUCache

from engines.ctd.estimate import CurveEstimate


class CurveCache:
    """The most recently used curves, up to a number of bytes. Safe across threads."""

    def __init__(self, max_bytes: int) -> None:
        self._lock = threading.Lock()
        self._curves: LRUCache[str, CurveEstimate] = LRUCache(
            max_bytes, getsizeof=lambda estimate: estimate.size_in_bytes
        )

    def get(self, key: str, solve: Callable[[], CurveEstimate]) -> tuple[CurveEstimate, bool]:
        """The curve, solved if need be, and whether it was found."""
        with self._lock:
            estimate = self._curves.get(key)
        if estimate is not None:
            return estimate, True
        estimate = solve()
        if estimate.size_in_bytes <= self._curves.maxsize:
            with self._lock:
                self._curves[key] = estimate
        return estimate, False

    def __contains__(self, key: str) -> bool:
        with self._lock:
            return key in self._curves

    @property
    def bytes_used(self) -> int:
        return int(self._curves.currsize)
