"""From bytes to a valid request, or to messages that say how to mend it."""

import difflib
import json
import typing
from collections.abc import Iterator
from typing import Any, TypeVar

import jiter
from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from app.problems import InputError, MalformedBodyError, listing, quote

_Request = TypeVar("_Request", bound=BaseModel)
# Each takes some 60 bytes of memory for its 3 bytes of JSON.
_MOST_CONTAINERS = 3_000_000

_MESSAGES = {
    "missing": "This field is required.",
    "finite_number": "{value} is not a finite number. Write a number such as 0.027.",
    "float_type": "{value} is not a number. Write one such as 0.027, with no quotes or % sign.",
    "int_type": "{value} is not a whole number. Write one such as 100, with no quotes or point.",
    "bool_type": "{value} is not true or false.",
    "string_type": "{value} is not text. Put it in double quotes.",
    "model_type": "Expected an object in braces, but found {value}.",
    "model_attributes_type": "Expected an object in braces, but found {value}.",
    "dict_type": "Expected an object in braces, but found {value}.",
    "list_type": "Expected a list in square brackets, but found {value}.",
    "greater_than": "{value} is too small: it must be above {gt:,g}.",
    "greater_than_equal": "{value} is too small: the least allowed is {ge:,.12g}.",
    "less_than_equal": "{value} is too large: the most allowed is {le:,.12g}.",
    "too_short": "There are too few entries: give at least {min_length}.",
    "too_long": "There are too many entries: the limit is {max_length:,}.",
    "literal_error": "{value} is not known. Choose {expected}.",
    "value_error": "{error}",
}


def read(body: bytes, schema: type[_Request]) -> _Request:
    return validate(parse_json(body), schema)


def parse_json(body: bytes) -> object:
    """JSON in UTF-8, UTF-16 or UTF-32. NaN is let through, so that its field can be named."""
    if len(body) > _MOST_CONTAINERS and body.count(b"[") + body.count(b"{") > _MOST_CONTAINERS:
        message = f"The body has over {_MOST_CONTAINERS:,} lists and objects. Split the request."
        raise InputError("", message)
    encoding = json.detect_encoding(body)
    try:
        if not body.isascii() or encoding != "utf-8":
            body = body.decode(encoding).encode()
        return jiter.from_json(body, allow_inf_nan=True, catch_duplicate_keys=True)
    except UnicodeError as error:
        line = body.count(b"\n", 0, getattr(error, "start", 0)) + 1
        message = f"Line {line} is not valid {encoding.upper()}. Save the JSON as UTF-8."
        raise MalformedBodyError(message) from None
    except ValueError as error:
        reason = str(error)[:200]
        if "duplicate key" in reason:
            raise InputError(
                _repeated_key(body), "This key is given twice, and one would be lost. Keep one."
            ) from None
        raise MalformedBodyError(f"This is not JSON: {reason}.") from None


def validate(data: object, schema: type[_Request], prefix: str = "") -> _Request:
    try:
        return schema.model_validate(data)
    except ValidationError as error:
        # The trades' schemas are slow to import, and a valid curve needs none of them.
        from app.schemas.bad_trades import errors_on_market, schema_errors
        from app.schemas.trades import MOST_ERRORS

        details = schema_errors(error, data)
    described = [describe(detail, schema, data, prefix) for detail in details]
    if len(described) < MOST_ERRORS and "market" in schema.model_fields and not prefix:
        described = errors_on_market(data, details, described)
    raise InputError.of(described)


def explain(detail: ErrorDetails) -> str:
    """One of pydantic's errors, in words that quote the value and say how to mend it."""
    value = quote(detail["input"])
    if template := _MESSAGES.get(detail["type"]):
        return template.format(value=value, **detail.get("ctx", {}))
    return f"{value} is not valid. {detail['msg']}."


def describe(
    detail: ErrorDetails, schema: type[BaseModel], data: object, prefix: str = ""
) -> tuple[str, str]:
    """The dotted path and the message for one of pydantic's errors in `data`."""
    path, owners = _follow(detail["loc"], schema)
    context = detail.get("ctx", {})
    if detail["type"] == "extra_forbidden":
        known = [name for owner in owners for name in owner.model_fields]
        close = difflib.get_close_matches(path[-1].strip().lower(), known, n=1)
        hint = f"Did you mean {quote(close[0])}?" if close else f"Use {listing(known, 20)}."
        message = f"This field is not known. {hint}"
    elif detail["type"] == "unknown_variant":
        given = detail["input"]
        if isinstance(given, dict):
            path.append(context["field"])
            found = (
                quote(given[path[-1]]) + " is not known" if path[-1] in given else "It is missing"
            )
            message = f"{found}. Choose from {context['choices']}."
        else:
            message = _MESSAGES["model_type"].format(value=quote(given))
    else:
        message = explain(detail)
    return ".".join([prefix, *path] if prefix else path), _trade_at(detail["loc"], data) + message


def _trade_at(location: tuple[int | str, ...], data: Any) -> str:
    """Words that name the trade which an error lies in, if it lies in one."""
    if len(location) > 1 and location[0] == "trades":
        trade = data["trades"][location[1]]
        if isinstance(trade, dict) and isinstance(trade.get("id"), str):
            return f"In trade {quote(trade['id'])}: "
    return ""


def _follow(
    location: tuple[int | str, ...], schema: type[BaseModel]
) -> tuple[list[str], list[type[BaseModel]]]:
    """A location as the user wrote it, without pydantic's tags; and the models that it ends in."""
    path: list[str] = []
    owners = models = [schema]
    for step in location:
        tagged = [model for model in models if step == f"<{model.__name__}>"]
        if tagged or step in ("[key]", "<number>", "<text>", "<flag>", "<list>"):
            models = tagged
            continue
        path.append(str(step)[:100])
        owners = models
        fields = [model.model_fields[step] for model in models if step in model.model_fields]
        if fields and isinstance(step, str):
            models = list(_models_in(fields[0].annotation))
    return path, owners


def _models_in(annotation: Any) -> Iterator[type[BaseModel]]:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
    for argument in typing.get_args(annotation):
        yield from _models_in(argument)


class _Pairs(list[tuple[str, object]]):
    """An object's members, with any repeats."""


def _repeated_key(body: bytes) -> str:
    """The dotted path of a key that its object holds twice."""
    try:
        pending: list[tuple[str, object]] = [("", json.loads(body, object_pairs_hook=_Pairs))]
    except (ValueError, RecursionError):
        raise MalformedBodyError("This is not JSON, and it repeats a key.") from None
    while pending:
        path, node = pending.pop()
        if isinstance(node, list):
            seen: set[object] = set()
            for key, child in node if isinstance(node, _Pairs) else enumerate(node):
                if key in seen:
                    return f"{path}{key}"[:500]
                seen.add(key)
                if isinstance(child, list):
                    pending.append((f"{path}{key}.", child))
    return ""
