"""The client beside the OpenAPI document, which this file reads without the generator."""

import inspect
import json
import subprocess
import sys
import types
import typing

import httpx
import pytest

from benchmarks.cases import ROOT
from collateral_choice import Client, ClientError, answers

DOCUMENT = json.loads((ROOT / "openapi/openapi.json").read_text())
SCHEMAS = DOCUMENT["components"]["schemas"]
OPERATIONS = {route: next(iter(each.values())) for route, each in DOCUMENT["paths"].items()}
pytestmark = pytest.mark.filterwarnings("ignore::collateral_choice.ServiceWarning")


def resolved(schema):
    return SCHEMAS[schema["$ref"].rpartition("/")[2]] if "$ref" in schema else schema


def request_of(route, call):
    """The request that `call(client)` sends, with no service behind it."""
    seen = []
    transport = httpx.MockTransport(lambda request: seen.append(request) or httpx.Response(500))
    with pytest.raises(ClientError):
        call(Client("http://service", transport=transport))
    assert route in (None, seen[0].url.path)
    return seen[0]


@pytest.fixture(scope="module")
def methods():
    """Each route's method, found by where it sends its request."""
    found = {}
    for name, method in inspect.getmembers(Client, inspect.isfunction):
        if not name.startswith("_") and name != "close":
            given = [b"file"] * ("file" in inspect.signature(method).parameters)
            found[request_of(None, lambda c, m=method, g=given: m(c, *g)).url.path] = method
    return found


def test_every_route_has_a_method(methods):
    assert methods.keys() == OPERATIONS.keys()


@pytest.mark.parametrize("route", [r for r, o in OPERATIONS.items() if "requestBody" in o])
def test_every_field_of_a_request_is_a_keyword_that_reaches_it(methods, route):
    operation, method = OPERATIONS[route], methods[route]
    query = [parameter["name"] for parameter in operation.get("parameters", ())]
    if content := operation["requestBody"]["content"].get("application/json"):
        given = {field: k for k, field in enumerate(resolved(content["schema"])["properties"])}
        assert json.loads(request_of(route, lambda c: method(c, **given)).content) == given
        assert set(query) <= set(inspect.signature(answers.Answer.fetch).parameters)
    else:
        given = {option: f"value {k}" for k, option in enumerate(query)}
        assert dict(request_of(route, lambda c: method(c, b"x", **given)).url.params) == given


def assert_typed_as(schema, kind, path):
    is_union = typing.get_origin(kind) in (types.UnionType, typing.Union)
    kinds = typing.get_args(kind) if is_union else (kind,)
    for variant in schema.get("anyOf", schema.get("oneOf", [schema])):
        name, variant = variant.get("$ref", "").rpartition("/")[2], resolved(variant)
        if model := getattr(answers, name, None):
            assert model in kinds, path
            assert model.model_fields.keys() == variant["properties"].keys(), path
            for field, each in variant["properties"].items():
                assert_typed_as(each, model.model_fields[field].annotation, f"{path}.{field}")
        elif name:  # a part of a request, which refuses unknown fields as no answer does
            assert variant["additionalProperties"] is False, path
            assert dict[str, typing.Any] in kinds, path
        elif variant["type"] in ("array", "object"):
            origin = list if variant["type"] == "array" else dict
            holders = [each for each in kinds if typing.get_origin(each) is origin]
            inner = variant.get("items") or variant.get("additionalProperties")
            assert holders, path
            if len(holders) == 1 and isinstance(inner, dict):
                assert_typed_as(inner, typing.get_args(holders[0])[-1], path)
        else:
            names = {"number": "float", "integer": "int", "string": "str", "boolean": "bool", "null": "NoneType"}  # fmt: skip
            assert variant.get("format", names[variant["type"]]) in [getattr(k, "__name__", "") for k in kinds], path  # fmt: skip


@pytest.mark.parametrize("route", [route for route in OPERATIONS if route != "/metrics"])
def test_every_field_of_an_answer_is_a_typed_attribute(methods, route):
    schema = OPERATIONS[route]["responses"]["200"]["content"]["application/json"]["schema"]
    assert_typed_as(schema, typing.get_type_hints(methods[route])["return"], route)


# The quickest example of each route, and its frame's rows as the JSON counts them.
EXAMPLES = {
    "markets/futures": lambda a: len(a["quotes"]),
    "curves/three_currencies": lambda a: 4,
    "curves-compare/thesis": lambda a: len(a["results"]) * len(a["reference"]["times"]),
    "curves-batch/three_csas": lambda a: sum(len(each["times"]) for each in a["results"]),
    "amendments/swap_book": lambda a: 3,
    "amendments-batch/two_proposals": lambda a: 2,
    "amendments-range/payer_can_change": lambda a: len(a["drivers"]),
    "no-substitution/exposure": lambda a: len(a["exposure"]),
    "sticky/half_a_year": lambda a: len(a["boundary"]["spreads"]),
    "convexity/futures": lambda a: 2,
    "calibrations/two_spreads": lambda a: 5,
    "calibrations-implied/adjustments": lambda a: len(a["parameters"]),
}


@pytest.mark.parametrize("name", EXAMPLES)
def test_an_answer_holds_the_services_json_and_has_a_frame(ctd, post, methods, example, name):
    folder = name.partition("/")[0]
    route = folder if folder == "no-substitution" else folder.replace("-", "/")
    answer = methods[f"/v1/{route}"](ctd, ROOT / "examples" / f"{name}.json")
    expected, found = post(route, example(name)), answer.to_dict()
    for result in (*expected.get("results", ()), *found.get("results", ())):
        result.pop("elapsed_ms", None)
    assert found == expected
    assert len(answer.to_frame()) == EXAMPLES[name](expected)


def test_fields_and_words_of_a_newer_service_are_kept(post, example):
    newer = post("amendments", example("amendments/floor")) | {"payer": "a third", "cva": 1.5}
    newer["trades"][0]["desk"] = "rates"
    transport = httpx.MockTransport(lambda request: httpx.Response(200, json=newer))
    answer = Client("http://service", transport=transport).amendment({})
    assert (answer.payer, answer.cva, answer.trades[0].desk) == ("a third", 1.5, "rates")
    assert answer.to_dict() == newer


def test_importing_the_client_loads_nothing_heavy():
    code = "import sys, collateral_choice; print(*{name.split('.')[0] for name in sys.modules})"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True, cwd=ROOT).split()
    assert "httpx" in loaded
    assert not {"app", "engines", "numba", "numpy", "pandas", "QuantLib", "scipy"} & set(loaded)
