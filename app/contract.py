"""Write the files that are generated from the code: `python -m app.contract [--check]`."""

import json
import re
import sys
from pathlib import Path

from app.main import create_app
from app.schemas.examples import AMENDMENTS
from app.schemas.simulated import weekly_spreads

_ZERO_RATES = (
    "1Y,4.20,4.30,4.15", "2Y,4.10,4.19,4.05", "5Y,4.00,4.01,3.96", "10Y,4.05,3.98,4.02",
    "20Y,4.10,4.05,4.09", "30Y,3.90,3.89,3.88", "40Y,3.70,3.70,3.67",
)  # fmt: skip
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
    return texts | {Path("examples/files", name): text for name, text in _sample_files().items()}


def _sample_files() -> dict[str, str]:
    """Illustrative curves in a wide file, simulated spreads in a long one, and a book."""
    curves = [
        "Illustrative curves for USD flows under each collateral: zero rates in percent",
        "as of,tenor,USD,EUR,GBP",
        *(f"2025-02-10,{row}" for row in _ZERO_RATES),
    ]
    history = ["Simulated zero spreads over USD in bp"]
    for name, spreads in weekly_spreads(260).items():
        history[1:2] = [",".join(["date", "currency", *spreads["tenors"]])]
        for day, row in zip(spreads["dates"], spreads["zero_rates"], strict=True):
            history.append(",".join([day, name, *(f"{1e4 * value:.2f}" for value in row)]))
    book = AMENDMENTS["swap_book"]["value"]
    terms = _compact({name: book[name] for name in ("before", "after", "trades")})
    return {
        "terms.json": terms,
        "curves.csv": "\n".join(curves) + "\n",
        "history.csv": "\n".join(history) + "\n",
    }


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
