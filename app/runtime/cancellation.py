"""How work on a pricing thread learns that nobody is waiting for it."""

import threading
from collections.abc import Callable
from contextvars import ContextVar
from typing import TypeVar

from app.problems import ClientGoneError

_Result = TypeVar("_Result")

_ABANDONED: ContextVar[threading.Event | None] = ContextVar("abandoned", default=None)


def run(abandoned: threading.Event, work: Callable[[], _Result]) -> _Result:
    """Do `work` on this thread. Once `abandoned` is set, its next `checkpoint` raises."""
    token = _ABANDONED.set(abandoned)
    try:
        checkpoint()
        return work()
    finally:
        _ABANDONED.reset(token)


def checkpoint() -> None:
    """Call this between steps of long work, but not inside one that other requests wait for."""
    if (abandoned := _ABANDONED.get()) and abandoned.is_set():
        raise ClientGoneError
