"""Python's collector of cycles, which a large request would keep busy for nothing."""

import gc
import sys
from collections.abc import Iterator
from contextlib import contextmanager

_LARGE_BODY = 256 * 1024


@contextmanager
def paused_for(body: bytes) -> Iterator[None]:
    """A book makes several objects for each trade and hardly a cycle, and every collection walks
    them all. Only the request that paused the collector resumes it, so requests that overlap cannot
    keep it off for longer than one of them takes."""
    pausing = len(body) > _LARGE_BODY and gc.isenabled()
    if pausing:
        gc.disable()
    try:
        yield
    finally:
        if pausing:
            gc.enable()


@contextmanager
def paused_for_imports(module: str) -> Iterator[None]:
    """What imports make stays, so it is never walked. This does nothing if `module` is loaded."""
    pausing = module not in sys.modules and gc.isenabled()
    if pausing:
        gc.disable()
    try:
        yield
    finally:
        if pausing:
            gc.freeze()
            gc.enable()
