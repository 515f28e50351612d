"""Errors over HTTP."""

from collections.abc import Mapping
from typing import Any

from fastapi import FastAPI, Request, Response
from starlette.exceptions import HTTPException

from app.problems import ClientGoneError
from app.runtime.errors import REFUSALS, plain_problem, problem_of
from app.schemas.answers import Problem

MEDIA_TYPE = "application/problem+json"
REFERENCE = "#/components/schemas/{model}"

_HEADERS = {
    401: {"WWW-Authenticate": "ApiKey"},
    415: {"Accept-Encoding": "gzip"},
    503: {"Retry-After": "1"},
}
# nginx's status for a client that left. Only the log and the metrics see it.
_CLIENT_GONE = 499
_DETAILS = {
    404: "There is no such route. /docs lists them.",
    405: "This route does not take that method. The Allow header lists those that it does.",
}


def respond(problem: Problem, headers: Mapping[str, str] | None = None) -> Response:
    return Response(problem.model_dump_json(), problem.status, headers, MEDIA_TYPE)


def refusal(error: Exception) -> Response:
    problem = problem_of(error)
    return respond(problem, _HEADERS.get(problem.status))


def stopping() -> Response:
    detail = "The service stopped before it could answer. Send the request again."
    return respond(plain_problem(503, detail), _HEADERS[503])


def documented(descriptions: dict[int, str]) -> dict[int | str, dict[str, Any]]:
    """OpenAPI responses for a route's problems."""
    content = {MEDIA_TYPE: {"schema": {"$ref": REFERENCE.format(model="Problem")}}}
    return {code: {"description": text, "content": content} for code, text in descriptions.items()}


def install(app: FastAPI) -> None:
    async def refused(request: Request, error: Exception) -> Response:
        return refusal(error)

    async def unrouted(request: Request, error: Exception) -> Response:
        assert isinstance(error, HTTPException)
        detail = _DETAILS.get(error.status_code, error.detail)
        headers = dict(error.headers or {})
        if headers.get("Allow") == "GET":
            headers["Allow"] = "GET, HEAD"  # which `Edge` adds to every such route
        return respond(plain_problem(error.status_code, detail), headers)

    async def abandoned(request: Request, error: Exception) -> Response:
        return Response(status_code=_CLIENT_GONE)

    for kind in REFUSALS:
        app.add_exception_handler(kind, refused)
    app.add_exception_handler(HTTPException, unrouted)
    app.add_exception_handler(ClientGoneError, abandoned)
