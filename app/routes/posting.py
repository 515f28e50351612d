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
from app.schemas.reading import read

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


async def run(
    http: Request, schema: type[_Request], job: Callable[[_Request, Pricer], Outcome[Answer]]
) -> Response:
    state = http.app.state
    body = await _receive(http, state.pricer.settings.max_body_bytes)

    def work() -> Response:
        outcome = job(read(body, schema), state.pricer)
        cached = outcome.cached
        headers = {} if cached is None else {"X-Cache": "hit" if cached else "miss"}
        return Response(outcome.answer.model_dump_json(), 200, headers, "application/json")

    return await asyncio.get_running_loop().run_in_executor(state.workers, work)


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
