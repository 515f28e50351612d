"""What the client raises, and how it warns."""

import sys
import warnings
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from collateral_choice.answers import Problem


class ClientError(Exception):
    """The base of every error here."""


class StartError(ClientError):
    """The private service did not start."""


class UnreachableError(ClientError):
    """No answer came: the connection failed or timed out, or the client is closed."""


class IncompleteInputError(ClientError):
    """A figure would not be that of the inputs: an import left out trades or terms, or two
    inputs disagree on the currency."""


class ProblemError(ClientError):
    """The service refused a request, or failed on it.

    Attributes:
        status: The HTTP status.
        detail: What went wrong.
        errors: How to mend each field, by its dotted path.
        problem: All that the service said, with the first rows of any table that it refused.
        retry_after: The seconds that the service asked us to wait, if it did.
    """

    def __init__(self, problem: "Problem", retry_after: float | None = None) -> None:
        super().__init__(problem, retry_after)
        self.problem = problem
        self.retry_after = retry_after
        self.status = problem.status
        self.detail = problem.detail
        self.errors: dict[str, str] = {}
        for error in problem.errors:
            earlier = self.errors.get(error.field)
            self.errors[error.field] = f"{earlier} {error.message}" if earlier else error.message

    def __str__(self) -> str:
        return f"{self.problem.title} ({self.status}): {self.detail}"


class InvalidInputError(ProblemError):
    """The request needs mending: 400, 413, 415 or 422."""


class AuthenticationError(ProblemError):
    """The key is missing or wrong: 401 or 403."""


class BusyError(ProblemError):
    """The service had no room within `max_wait`: 429 or 503."""


class ServiceWarning(UserWarning):
    """One of an answer's warnings. Its text starts with its `code`."""

    def __init__(self, code: str, message: str) -> None:
        super().__init__(code, message)
        self.code = code
        self.message = message

    def __str__(self) -> str:
        return f"{self.code}: {self.message}"


_BY_STATUS: dict[int, type[ProblemError]] = {
    **dict.fromkeys((400, 413, 415, 422), InvalidInputError),
    **dict.fromkeys((401, 403), AuthenticationError),
    **dict.fromkeys((429, 503), BusyError),
}


def error_for(problem: "Problem", retry_after: float | None = None) -> ProblemError:
    return _BY_STATUS.get(problem.status, ProblemError)(problem, retry_after)


def warn(code: str, message: str) -> None:
    """Issue a `ServiceWarning` from the user's own line."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    warnings.warn(ServiceWarning(code, message), stacklevel=level)
