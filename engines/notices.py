"""What an engine has to say besides numbers."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Notice:
    """A caveat on a result: a stable `code` for programs and a `message` for people."""

    code: str
    message: str


class UnsupportedError(ValueError):
    """The method cannot value this problem; the message says why and names those that can."""


class OutOfRangeError(ValueError):
    """A result would overflow, because of the input called `cause`."""

    def __init__(self, message: str, cause: str = "model.factors") -> None:
        super().__init__(message)
        self.cause = cause


class TooMuchWorkError(ValueError):
    """The estimated cost of a calculation is past the budget."""

    def __init__(self, seconds: float, budget: float) -> None:
        super().__init__(
            f"This needs about {seconds:,.1f} core-seconds, and the budget is {budget:.3g}."
        )
