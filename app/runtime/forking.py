"""A copy of this process that shares its work. The process must have started no threads."""

import multiprocessing
import os
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import TypeVar

_Item = TypeVar("_Item")


@contextmanager
def beside(work: Callable[[], object]) -> Iterator[None]:
    """Do `work` in a copy of this process, which ends with the block, or if this process dies."""

    def end_with_the_parent() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
        os._exit(0)

    def run() -> None:
        threading.Thread(target=end_with_the_parent, daemon=True).start()
        work()

    copy = multiprocessing.get_context("fork").Process(target=run)
    copy.start()
    try:
        yield
    finally:
        copy.kill()
        copy.join()


def shared(items: Sequence[_Item]) -> Iterator[_Item]:
    """Up to 256 items in order, each of which goes to only one of this process and its copies."""
    places, writer = os.pipe()
    os.write(writer, bytes(range(len(items))))
    os.close(writer)

    def take() -> Iterator[_Item]:
        with os.fdopen(places, "rb", buffering=0) as unread:
            while place := unread.read(1):
                yield items[place[0]]

    return take()
