"""Ctrl-C ends the command with no traceback, and leaves no process behind."""

import _thread
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from types import FrameType


@contextmanager
def ending_quietly() -> Iterator[None]:
    """After a Ctrl-C, Python tidies up and then dies of the signal, so a shell's loop stops too."""
    interrupted = False

    def interrupt(number: int, frame: FrameType | None) -> None:
        nonlocal interrupted
        interrupted = True
        raise KeyboardInterrupt

    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:  # and not ignored
        signal.signal(signal.SIGINT, interrupt)
    sys.unraisablehook = _raise_again
    try:
        yield
    except BaseException as error:
        # An extension that is interrupted while it loads may raise something else.
        if not interrupted or isinstance(error, SystemExit):
            raise
        signal.signal(signal.SIGINT, signal.SIG_DFL)
        _stop_children()
        sys.excepthook = lambda *exception: None
        raise KeyboardInterrupt from None


def _raise_again(lost: "sys.UnraisableHookArgs") -> None:
    """Python prints and drops an exception in a finaliser or a callback, as LLVM has many of."""
    if not isinstance(lost.exc_value, KeyboardInterrupt):
        sys.__unraisablehook__(lost)
        return
    timer = threading.Timer(0.01, _thread.interrupt_main)
    timer.daemon = True
    timer.start()


def _stop_children() -> None:
    """Python would wait for a batch's helpers to finish their work."""
    import multiprocessing

    for child in multiprocessing.active_children():
        child.terminate()
