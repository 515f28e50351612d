"""What the OpenAPI document says of a POST route."""

from typing import Any

from app.imports.catalogue import IMPORTERS
from app.jobs.catalogue import JOBS
from app.routes import problems
from app.schemas.answers import Answer
from app.schemas.examples import Examples
from app.schemas.formats import FORMATS, MEDIA_TYPES, Presentation

SCHEME = "ApiKey"

_CACHE_HEADER = {
    "description": "On curves and amendments: `hit` if no curve had to be solved, else `miss`.",
    "schema": {"type": "string", "enum": ["hit", "miss"]},
}
_WARNINGS_HEADER = {
    "description": "With a table or a chart: the codes of any warnings.",
    "schema": {"type": "string"},
}
_PROBLEMS = {
    400: "The body is not JSON, is damaged gzip, or ended early.",
    401: "The service has keys, and none of them was sent.",
    408: "The body took too long to arrive.",
    413: "The body is too large, as sent or once unzipped.",
    415: "The body has a `Content-Encoding` other than gzip.",
    422: "The input is not valid, or needs more work than is allowed. `errors` names each field.",
    503: "The queue is full, or the service is stopping. Try again after `Retry-After` seconds.",
}


def for_json(job: str, response: type[Answer], examples: Examples) -> dict[str, Any]:
    """The arguments of a route that runs one of JOBS."""
    schema = JOBS[job].request.model_json_schema(ref_template=problems.REFERENCE)
    body = {"content": {"application/json": {"schema": schema, "examples": examples}}}
    success: dict[str, Any] = {"headers": {"X-Cache": _CACHE_HEADER}}
    if job not in FORMATS:
        return _operation(response, body, [], success)
    parameters = [
        {"name": name, "in": "query", "description": field.pop("description"), "schema": field}
        for name, field in Presentation.model_json_schema()["properties"].items()
    ]
    parameters[0]["schema"]["enum"] = FORMATS[job]
    # JSON comes first, since generated clients read the first kind that they know.
    success["content"] = {MEDIA_TYPES[form]: {} for form in FORMATS[job]}
    success["headers"]["X-Warnings"] = _WARNINGS_HEADER
    return _operation(response, body, parameters, success)


def for_import(kind: str) -> dict[str, Any]:
    """The arguments of a route that takes a file as its body, and options in its query."""
    importer = IMPORTERS[kind]
    parameters = [
        {
            "name": name,
            "in": "query",
            "description": field["description"],
            "schema": field["anyOf"][0],
        }
        for name, field in importer.options.model_json_schema()["properties"].items()
    ]
    content = {"application/octet-stream": {"schema": {"type": "string", "format": "binary"}}}
    body = {"description": importer.takes, "content": content}
    return _operation(importer.answer, body, parameters, {})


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
