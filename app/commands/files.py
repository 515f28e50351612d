"""Reading the files that a command line names."""

import argparse
import json
import re
import sys
from pathlib import Path

from app.problems import BodyTooLargeError
from app.runtime.settings import Settings

# The flags whose file gives a part of the request.
PART_FLAGS = ("market", "quotes", "curves", "fixings", "model", "before", "after", "trades")

# Narrow enough to tell it from a table whose title starts with a bracket, as "[Draft] Book" does.
_JSON_OPENING = re.compile(r'\s*(\{\s*["}]|\[\s*[{\]])')


def part_files(options: argparse.Namespace) -> dict[str, str]:
    """The file of each such flag that is given."""
    return {flag: file for flag in PART_FLAGS if (file := getattr(options, flag, None))}


def read_file(file: str, settings: Settings) -> bytes:
    """`-` is standard input."""
    with sys.stdin.buffer if file == "-" else Path(file).open("rb") as source:
        body = source.read(settings.max_body_bytes + 1)
    if len(body) > settings.max_body_bytes:
        raise BodyTooLargeError(settings.max_body_bytes, "The file")
    return body


def is_json(file: str, body: bytes) -> bool:
    """Whether it is meant to be, by its name or by how it starts."""
    opening = body[:1000].decode(json.detect_encoding(body), errors="ignore")
    return file.lower().endswith(".json") or bool(_JSON_OPENING.match(opening))
