"""What is let in: work within the budget, while the queue has room."""

from collections.abc import Iterator
from contextlib import contextmanager

from app.problems import BusyError, InputError
from app.runtime.settings import Settings
from engines.notices import TooMuchWorkError

# The bodies that are waiting or running may add up to this many of the largest allowed.
_LARGEST_BODIES = 4


def afford(settings: Settings, seconds: float, field: str, remedy: str) -> None:
    """Refuse work that is estimated to pass the budget, blaming `field`."""
    if seconds > settings.work_budget_seconds:
        raise InputError(
            field, f"{TooMuchWorkError(seconds, settings.work_budget_seconds)} {remedy}"
        )


class Admission:
    """Used from the event loop alone, so it needs no lock."""

    def __init__(self, settings: Settings) -> None:
        self._places = settings.pricing_threads + settings.queue_size
        self._bytes = _LARGEST_BODIES * settings.max_body_bytes

    @property
    def is_full(self) -> bool:
        return not self._places

    @contextmanager
    def place(self) -> Iterator["Place"]:
        if self.is_full:
            raise BusyError
        self._places -= 1
        place = Place(self)
        try:
            yield place
        finally:
            self._places += 1
            self._bytes += place.size


class Place:
    """One request's place in the queue, and the bytes of its body."""

    def __init__(self, admission: Admission) -> None:
        self._admission, self.size = admission, 0

    def hold(self, size: int) -> None:
        if size > self._admission._bytes:
            raise BusyError
        self._admission._bytes -= size
        self.size += size
