"""Write the client's answer types and methods from openapi.json.

`python openapi/generate_client.py [--check]`, which `make openapi` and `make check` run.
"""

import json
import re
import subprocess
import sys
import textwrap
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

Schema = dict[str, Any]

_ROOT = Path(__file__).resolve().parent.parent
_NOTE = "Generated from openapi/openapi.json by `make openapi`. Do not edit."
# As the commands are named. An import is import_<kind>, and any other route has its operation's id.
_METHODS = {
    "/v1/markets": "market",
    "/v1/curves": "curve",
    "/v1/curves/compare": "compare",
    "/v1/curves/batch": "curve_batch",
    "/v1/amendments": "amendment",
    "/v1/amendments/risk": "risk",
    "/v1/amendments/range": "range",
    "/v1/amendments/batch": "amendment_batch",
    "/v1/no-substitution": "no_substitution",
    "/v1/sticky": "sticky",
    "/v1/convexity": "convexity",
    "/v1/calibrations": "calibrate",
    "/v1/calibrations/implied": "implied",
}
_READ = {"number": "float", "integer": "int", "boolean": "bool", "string": "str", "null": "None"}
_WRITTEN = _READ | {"number": "Number", "integer": "Whole"}
# Options that the query takes as text, and the client also as a dict or a list.
_PAIRS = ("mapping", "pip", "fx_rates", "terms")
_NAMES = ("columns", "eligible", "our_rating", "their_rating")


class Document:
    def __init__(self, document: Schema) -> None:
        self.schemas: dict[str, Schema] = document["components"]["schemas"]
        self.posts = {route: o["post"] for route, o in document["paths"].items() if "post" in o}
        self.requests = {
            route: self.resolved(content["application/json"]["schema"])
            for route, post in self.posts.items()
            if "application/json" in (content := post["requestBody"]["content"])
        }
        self.answers = {route: _name(_answer(post)) for route, post in self.posts.items()}
        # A part of a request stays a dict in an answer, so that it can be edited and sent back.
        self.inputs = self.reached(post["requestBody"] for post in self.posts.values())

    def resolved(self, schema: Schema) -> Schema:
        return self.schemas[_name(schema)] if "$ref" in schema else schema

    def reached(self, roots: Iterable[Any]) -> list[str]:
        """The names of the schemas that `roots` lead to, each after those that it uses."""
        names: dict[str, None] = {}

        def visit(node: Any) -> None:
            for name in re.findall(r'"#/components/schemas/([^"]+)"', json.dumps(node)):
                if name not in names:
                    visit(self.schemas[name])
                    names[name] = None

        visit(list(roots))
        return list(names)

    def read_type(self, schema: Schema) -> str:
        """An answer's. A choice of words is any text, since a later release may add one."""
        if variants := _variants(schema):
            return _union(map(self.read_type, variants))
        if "$ref" in schema:
            return "dict[str, Any]" if _name(schema) in self.inputs else _name(schema)
        if schema.get("type") == "array":
            return f"list[{self.read_type(schema['items'])}]"
        if schema.get("type") == "object":
            values = schema.get("additionalProperties")
            return f"dict[str, {self.read_type(values) if isinstance(values, dict) else 'Any'}]"
        return "datetime.date" if schema.get("format") == "date" else _READ[schema["type"]]

    def written_type(self, schema: Schema) -> str:
        """An argument's."""
        if variants := _variants(schema):
            types = _union(map(self.written_type, variants))
            return types.replace("str | Number", "Time")
        if words := _words(schema):
            return f"Literal[{', '.join(map(json.dumps, words))}]"
        if "$ref" in schema or schema["type"] == "object":
            return "Object"
        if schema["type"] == "array":
            items = self.written_type(schema["items"])
            return "Objects" if items == "Object" else f"Iterable[{items}]"
        return "Day" if schema.get("format") == "date" else _WRITTEN[schema["type"]]

    def description(self, schema: Schema) -> str:
        return str(schema.get("description") or self.resolved(schema).get("description", ""))

    def fields(self, *types: str) -> set[str]:
        """The names of the fields, anywhere in a request, whose arguments have one of `types`."""
        return {
            name
            for owner in self.inputs
            for name, schema in self.schemas[owner].get("properties", {}).items()
            if self.written_type(schema).removesuffix(" | None") in types
        }


def _name(reference: Schema) -> str:
    return str(reference["$ref"]).rpartition("/")[2]


def _answer(post: Schema) -> Any:
    return post["responses"]["200"]["content"]["application/json"]["schema"]


def _variants(schema: Schema) -> list[Schema]:
    return list(schema.get("anyOf") or schema.get("oneOf") or ())


def _words(schema: Schema) -> list[str]:
    return list(schema.get("enum") or ([schema["const"]] if "const" in schema else ()))


def _union(types: Iterable[str]) -> str:
    return " | ".join(dict.fromkeys(types))


def _wrapped(text: str, indent: int, hanging: int = 0) -> str:
    text = " ".join(text.replace("\\", "\\\\").split())
    margins = " " * indent, " " * (indent + hanging)
    return textwrap.fill(
        text, 96, initial_indent=margins[0], subsequent_indent=margins[1], break_on_hyphens=False
    )


def answers_module(document: Document) -> Iterator[str]:
    yield f'"""The service\'s answers.\n\n{_NOTE}\n"""\n'
    yield "import datetime\nfrom typing import Any\nfrom pydantic import Field\n"
    yield "from collateral_choice.base import Answer, CurveAnswer, Record"
    tops = [*document.answers.values(), "Health"]
    for name in document.reached(f"#/components/schemas/{top}" for top in [*tops, "Problem"]):
        if name in document.inputs:
            continue
        schema = document.schemas[name]
        base = "CurveAnswer" if name == "CurveResponse" else "Answer" if name in tops else "Record"
        yield f"class {name}({base}):"
        if "description" in schema:
            yield _wrapped(f'"""{schema["description"]}"""', 4)
        for field, each in schema["properties"].items():
            kind = document.read_type(each)
            if field not in schema.get("required", ()):
                kind = kind.removesuffix(" | None") + " | None"
            # What may be null may also be absent, as it is from an earlier release.
            default = " = None" * kind.endswith("None")
            # An import leaves out of `read_as` the lists that its kind of file cannot have.
            if "left_out" in schema["properties"] and kind.startswith("list[") and not default:
                default = " = Field(default_factory=list)"
            yield f"    {field}: {kind}{default}"
            text = document.description(each)
            words = [word for variant in _variants(each) or [each] for word in _words(variant)]
            if not all(f"`{word}`" in text for word in words):
                text += f" One of {', '.join(f'`{word}`' for word in words)}."
            yield _wrapped(f'"""{text}"""', 4)


def routes_module(document: Document) -> Iterator[str]:
    yield f'"""A method for each POST route.\n\n{_NOTE}\n"""\n'
    yield "from abc import ABC, abstractmethod\nfrom collections.abc import Iterable, Mapping"
    yield "from typing import Any, Literal, TypeVar\n\nfrom collateral_choice import answers"
    yield "from collateral_choice.arguments import UNSET, Day, File, Number, Object, Objects"
    yield "from collateral_choice.arguments import Time, Whole"
    yield "from collateral_choice.base import Answer\n"
    yield 'AnAnswer = TypeVar("AnAnswer", bound=Answer)\nclass Routes(ABC):'
    for name, source in (("_call", "request: Any, fields"), ("_import", "file: File, options")):
        yield f"    @abstractmethod\n    def {name}(self, route: str, kind: type[AnAnswer], "
        yield f"        {source}: Mapping[str, Any]) -> AnAnswer: ..."
    for route in document.posts:
        yield from _method(document, route)


def _method(document: Document, route: str) -> Iterator[str]:
    post, answer = document.posts[route], f"answers.{document.answers[route]}"
    if route in document.requests:
        name, hook, first = _METHODS.get(route, post["operationId"]), "_call", "request"
        fields, default = document.requests[route]["properties"], "UNSET"
        signature = "request: Object | None = None"
        about = "A whole request, as a dict or a path. The other arguments replace its fields."
    else:
        name, hook, first = f"import_{route.rpartition('/')[2]}", "_import", "file"
        fields = {p["name"]: p["schema"] | p for p in post["parameters"]}
        default, signature = "None", "file: File"
        about = f"{post['requestBody']['description']} Give its path or its bytes, or a data frame."
    yield f"    def {name}(self, {signature}, *,"
    for field, schema in fields.items():
        kinds = [document.written_type(schema).removesuffix(" | None")]
        if first == "file":
            kinds += ["Mapping[str, Any]"] * (field in _PAIRS)
            kinds += ["Iterable[str]"] * (field in _NAMES)
        yield f"        {field}: {_union([*kinds, 'None'])} = {default},"
    yield f"    ) -> {answer}:"
    summary = re.sub(r"\sTry\s.*", "", post["description"], flags=re.DOTALL)
    yield _wrapped(f'"""{summary}', 8)
    yield f"\n        `POST {route}`\n\n        Args:"
    yield _wrapped(f"{first}: {about}", 12, 4)
    for field, schema in fields.items():
        yield _wrapped(f"{field}: {document.description(schema)}", 12, 4)
    given = "".join(f'"{field}": {field}, ' for field in fields)
    yield f'        """\n        given = {{{given}}}'
    yield f'        return self.{hook}("{route}", {answer}, {first}, given)'


def fields_module(document: Document) -> Iterator[str]:
    yield f'"""What the client must know of requests to build them.\n\n{_NOTE}\n"""\n'
    formats = {
        route: tuple(parameter["schema"]["enum"])
        for route, post in document.posts.items()
        for parameter in post.get("parameters", ())
        if parameter["name"] == "format"
    }
    yield f"FORMATS: dict[str, tuple[str, ...]] = {formats!r}"
    trades = document.requests["/v1/amendments"]["properties"]["trades"]["items"]
    kinds = [document.resolved(variant)["properties"] for variant in _variants(trades)]
    numbers = {
        name
        for owner in document.inputs
        for name, schema in document.schemas[owner].get("properties", {}).items()
        if isinstance(values := schema.get("additionalProperties"), dict)
        and values.get("type") == "number"
    }
    sets = {
        "TRADE_TYPES": {kind["type"]["const"] for kind in kinds},
        "TRADE_FIELDS": {field for kind in kinds for field in kind},
        "OBJECTS": document.fields("Object", "Objects"),
        "LISTS_OF_OBJECTS": document.fields("Objects"),
        "MAPS_OF_NUMBERS": numbers,
    }
    for name, members in sets.items():
        yield f"{name} = frozenset({{{', '.join(map(repr, sorted(members)))}}})"


def _tidied(lines: Iterable[str], path: Path) -> str:
    text = "\n".join(lines) + "\n"
    for step in (["check", "--fix-only", "--select", "I,F401"], ["format"]):
        command = [sys.executable, "-m", "ruff", *step, "--quiet", "--stdin-filename", str(path)]
        text = subprocess.check_output(command, input=text, encoding="utf-8", cwd=_ROOT)
    return text


def main(check: bool) -> int:
    document = Document(json.loads((_ROOT / "openapi/openapi.json").read_bytes()))
    modules = {"answers": answers_module, "routes": routes_module, "fields": fields_module}
    stale = False
    for name, module in modules.items():
        path = Path("collateral_choice", f"{name}.py")
        text, file = _tidied(module(document), path), _ROOT / path
        if file.exists() and file.read_text("utf-8") == text:
            continue
        if check:
            stale = True
            print(f"{path} does not match openapi.json. Run `make openapi`.", file=sys.stderr)
        else:
            file.write_text(text, "utf-8")
    return int(stale)


if __name__ == "__main__":
    sys.exit(main("--check" in sys.argv[1:]))
