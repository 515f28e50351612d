"""What the OpenAPI document says of a POST route."""

from typing import Any

from pydantic import BaseModel

from app.routes import problems
from app.schemas.answers import Answer
from app.schemas.examples import Examples

SCHEME = "ApiKey"

_CACHE_HEADER = {
    "description": "On curves and amendments: `hit` if no curve had to be solved, else `miss`.",
    "schema": {"type": "string", "enum": ["hit", "miss"]},
}
_PROBLEMS = {
    400: "The body is not JSON, or ended early.",
    401: "The service has keys, and none of them was sent.",
    408: "The body took too long to arrive.",
    413: "The body is too large.",
    422: "The input is not valid, or needs more work than is allowed. `errors` names each field.",
    503: "The queue is full. Try again after `Retry-After` seconds.",
}


def for_json(
    request: type[BaseModel], response: type[Answer], examples: Examples
) -> dict[str, Any]:
    """The arguments of a route that takes JSON."""
    schema = request.model_json_schema(ref_template="#/components/schemas/{model}")
    body = {"content": {"application/json": {"schema": schema, "examples": examples}}}
    return _operation(response, body, [], {"headers": {"X-Cache": _CACHE_HEADER}})


def for_file(options: type[BaseModel], response: type[Answer]) -> dict[str, Any]:
    """The arguments of a route that takes a file as its body, and options in its query."""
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
    return _operation(
        response, {"description": "A CSV or XLSX file.", "content": content}, parameters, {}
    )


def _operation(
    response: type[Answer], body: dict[str, Any], parameters: list[Any], success: dict[str, Any]
) -> dict[str, Any]:
    extra = {"requestBody": {"required": True, **body}, "security": [{SCHEME: []}, {}]}
    return {
        "response_model": response,
        "responses": {200: {"description": "The answer.", **success}}
        | problems.documented(_PROBLEMS),
        "openapi_extra": extra | ({"parameters": parameters} if parameters else {}),
    }
