"""Why a request is refused. `runtime.errors` gives each reason its HTTP status."""

import json
from collections.abc import Iterable
from typing import NamedTuple, Self

_LONGEST_QUOTE = 60


class ClientGoneError(Exception):
    """Nobody waits for the answer. This is no refusal, so a batch does not go on after it."""


class RefusalError(Exception):
    """A request that gets a message in place of an answer."""


class Preview(NamedTuple):
    """The start of a table that was refused."""

    sheet: str | None
    header_row: int | None
    headings: list[str]
    rows: list[list[str]]


class InputError(RefusalError):
    """Fields that need mending, as (dotted path, message) pairs."""

    table: Preview | None = None

    def __init__(self, field: str, message: str) -> None:
        super().__init__(field, message)
        self.errors = [(field, message)]

    @classmethod
    def of(cls, errors: list[tuple[str, str]]) -> Self:
        error = cls(*errors[0])
        error.errors = errors
        return error

    def __str__(self) -> str:
        return "\n".join(f"{field}: {text}" if field else text for field, text in self.errors)


class MalformedBodyError(RefusalError):
    """A body that is not JSON, or not the gzip that it claims to be."""


class UnsupportedEncodingError(RefusalError):
    """A body that is compressed in a way that the service does not read."""


class BodyTimeoutError(RefusalError):
    """A body that arrives too slowly."""


class UnauthorizedError(RefusalError):
    """A request with no valid key."""


class BusyError(RefusalError):
    def __init__(self) -> None:
        super().__init__("The queue is full. Try again shortly.")


class BodyTooLargeError(RefusalError):
    def __init__(self, limit: int, subject: str = "The body") -> None:
        super().__init__(
            f"{subject} is over the limit of {limit / 2**20:.3g} MiB. Send less at a time."
        )


def quote(value: object) -> str:
    """A user's value as JSON, cut short, so that it cannot pass for part of the message."""
    if isinstance(value, dict | list):
        return "an object" if isinstance(value, dict) else "a list"
    shown = value[: _LONGEST_QUOTE + 1] if isinstance(value, str) else value
    text = json.dumps(shown, ensure_ascii=False, default=str)
    return text if len(text) <= _LONGEST_QUOTE + 2 else text[:_LONGEST_QUOTE] + "..."


def listing(values: Iterable[object], most: int = 12) -> str:
    quoted = [quote(value) for value in values]
    return ", ".join(quoted[:most]) + (", ..." if len(quoted) > most else "")
