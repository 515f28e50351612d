"""Write the files that are generated from the code: `python -m app.contract [--check]`."""

import json
import re
import sys
from pathlib import Path

from app.main import create_app

_FLAT = re.compile(r"\[[^\[\]{}]*\]|\{[^\[\]{}]*\}")


def generated_files() -> dict[Path, str]:
    """The OpenAPI document, and each of its examples as a file to post."""
    document = create_app().openapi()
    texts = {Path("openapi/openapi.json"): json.dumps(document, indent=2) + "\n"}
    for path, operations in document["paths"].items():
        content = operations.get("post", {}).get("requestBody", {}).get("content", {})
        for name, example in content.get("application/json", {}).get("examples", {}).items():
            folder = path.removeprefix("/v1/").replace("/", "-")
            texts[Path("examples", folder, f"{name}.json")] = _compact(example["value"])
    return texts


def _compact(value: object) -> str:
    """Indented JSON, with each innermost list or object on one line."""
    text = json.dumps(value, indent=2)
    return _FLAT.sub(lambda match: json.dumps(json.loads(match[0])), text) + "\n"


def main(check: bool) -> int:
    stale = {
        path: text
        for path, text in generated_files().items()
        if not path.exists() or path.read_text() != text
    }
    for path, text in stale.items():
        if check:
            print(f"{path} does not match the code. Run `make openapi`.", file=sys.stderr)
        else:
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text(text)
    return int(check and bool(stale))


if __name__ == "__main__":
    sys.exit(main("--check" in sys.argv[1:]))
