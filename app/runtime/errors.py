"""Every refusal and failure, as one shape of problem."""

from http import HTTPStatus

from app.problems import (
    BodyTimeoutError,
    BodyTooLargeError,
    BusyError,
    InputError,
    MalformedBodyError,
    RefusalError,
    UnauthorizedError,
    UnsupportedEncodingError,
)
from app.schemas.answers import FieldError, Problem, TablePreview
from engines.notices import OutOfRangeError

# What a job may raise when the fault is the request's.
REFUSALS = (RefusalError, OutOfRangeError)

_KINDS: dict[type[Exception], tuple[int, str]] = {
    InputError: (422, "Invalid input"),
    MalformedBodyError: (400, "Malformed body"),
    BodyTooLargeError: (413, "Body too large"),
    UnsupportedEncodingError: (415, "Unsupported encoding"),
    BodyTimeoutError: (408, "Body too slow"),
    UnauthorizedError: (401, "Key needed"),
    BusyError: (503, "Busy"),
}


def problem_of(error: Exception) -> Problem:
    """The problem for one of REFUSALS."""
    if isinstance(error, OutOfRangeError):
        error = InputError(error.cause, str(error))
    status, title = _KINDS[type(error)]
    fields, table = (error.errors, error.table) if isinstance(error, InputError) else ([], None)
    return Problem(
        type=f"urn:collateral-choice:{title.lower().replace(' ', '-')}",
        title=title,
        status=status,
        detail=str(error),
        errors=[FieldError(field=field, message=message) for field, message in fields],
        table=TablePreview(**table._asdict()) if table else None,
    )


def plain_problem(status: int, detail: str) -> Problem:
    """A problem that means no more than its HTTP status."""
    title = HTTPStatus(status).phrase
    return Problem(type="about:blank", title=title, status=status, detail=detail, errors=[])
