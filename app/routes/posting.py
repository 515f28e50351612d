"""How a POST route runs its job.

FastAPI would parse and validate a body on the event loop, where a large one stalls every other
request. So a route takes the bytes, and a worker thread does the rest.
"""

import asyncio
from collections.abc import Callable
from typing import Any, TypeVar

from fastapi import Request, Response
from pydantic import BaseModel
from starlette.requests import ClientDisconnect

from app.jobs.outcome import Outcome
from app.jobs.pricer import Pricer
from app.problems import BodyTooLargeError, MalformedBodyError
from app.routes import problems
from app.schemas.answers import Answer
from app.schemas.examples import Examples
from app.schemas.reading import read, validate

_Request = TypeVar("_Request", bound=BaseModel)

_CACHE_HEADER = {
    "description": "`hit` if every curve needed was cached, else `miss`.",
    "schema": {"type": "string", "enum": ["hit", "miss"]},
}
_PROBLEMS = {
    400: "The body is not JSON.",
    413: "The body is too large.",
    422: "The input is not valid, or needs more work than is allowed. `errors` names each field.",
}


def described(
    request: type[BaseModel], response: type[Answer], examples: Examples
) -> dict[str, Any]:
    """The arguments that give a route its OpenAPI description."""
    schema = request.model_json_schema(ref_template="#/components/schemas/{model}")
    content = {"application/json": {"schema": schema, "examples": examples}}
    body = {"required": True, "content": content}
    success = {"description": "The answer.", "headers": {"X-Cache": _CACHE_HEADER}}
    return {
        "response_model": response,
        "responses": {200: success} | problems.documented(_PROBLEMS),
        "openapi_extra": {"requestBody": body},
    }


def described_upload(options: type[BaseModel], response: type[Answer]) -> dict[str, Any]:
    """The same for a route that takes a file as its body, and options in its query."""
    parameters = [
        {
            "name": name,
            "in": "query",
            "description": field["description"],
            "schema": field["anyOf"][0],
        }
        for name, field in options.model_json_schema()["properties"].items()
    ]
    content = {"application/octet-stream": {"schema": {"type": "string", "format": "binary"}}}
    body = {"required": True, "description": "A CSV or XLSX file.", "content": content}
    return {
        "response_model": response,
        "responses": problems.documented({code: _PROBLEMS[code] for code in (413, 422)}),
        "openapi_extra": {"requestBody": body, "parameters": parameters},
    }


async def run(
    http: Request, schema: type[_Request], job: Callable[[_Request, Pricer], Outcome[Answer]]
) -> Response:
    def work(body: bytes, pricer: Pricer) -> Response:
        outcome = job(read(body, schema), pricer)
        cached = outcome.cached
        headers = {} if cached is None else {"X-Cache": "hit" if cached else "miss"}
        return Response(outcome.answer.as_json(), 200, headers, "application/json")

    return await _in_worker(http, work)


async def run_upload(
    http: Request, schema: type[_Request], job: Callable[[bytes, _Request, int], Answer]
) -> Response:
    query = http.query_params
    options = validate(
        {name: ",".join(query.getlist(name)) for name in query if query[name]}, schema
    )

    def work(body: bytes, pricer: Pricer) -> Response:
        answer = job(body, options, pricer.settings.max_body_bytes)
        return Response(answer.as_json(), media_type="application/json")

    return await _in_worker(http, work)


async def _in_worker(http: Request, work: Callable[[bytes, Pricer], Response]) -> Response:
    state = http.app.state
    body = await _receive(http, state.pricer.settings.max_body_bytes)
    return await asyncio.get_running_loop().run_in_executor(state.workers, work, body, state.pricer)


async def _receive(http: Request, limit: int) -> bytes:
    """The body, refused as soon as its declared or its received length passes the limit."""
    declared = http.headers.get("content-length", "")
    if declared.isdecimal() and int(declared) > limit:
        raise BodyTooLargeError(limit)
    chunks, size = [], 0
    try:
        async for chunk in http.stream():
            size += len(chunk)
            if size > limit:
                raise BodyTooLargeError(limit)
            chunks.append(chunk)
    except ClientDisconnect:
        raise MalformedBodyError("The connection closed before the body ended.") from None
    return b"".join(chunks)
