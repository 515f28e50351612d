"""The jobs of the service, on files."""

import argparse
import sys
from pathlib import Path

from app.imports.curves import import_curves
from app.imports.history import import_history
from app.jobs.catalogue import JOBS
from app.jobs.pricer import Pricer
from app.problems import BodyTooLargeError
from app.runtime.errors import REFUSALS, problem_of
from app.runtime.settings import Settings
from app.schemas.answers import Answer
from app.schemas.imports import CurvesOptions, HistoryOptions
from app.schemas.reading import validate


def run(options: argparse.Namespace, import_options: dict[str, str]) -> int:
    """Print the answer, or why there is none; return the exit status."""
    settings = Settings()
    try:
        body = _read(options.file, settings.max_body_bytes)
        answer: Answer
        if options.command != "import":
            answer = JOBS[options.command].run(body, Pricer(settings)).answer
        elif options.kind == "curves":
            answer = import_curves(
                body, validate(import_options, CurvesOptions), settings.max_body_bytes
            )
        else:
            answer = import_history(
                body, validate(import_options, HistoryOptions), settings.max_body_bytes
            )
    except OSError as error:
        print(f"ctd: {error.filename}: {error.strerror}", file=sys.stderr)
        return 1
    except REFUSALS as error:
        print(problem_of(error).detail, file=sys.stderr)
        return 1
    sys.stdout.buffer.write(answer.as_json(indent=2) + b"\n")
    return 0


def _read(file: str, limit: int) -> bytes:
    with sys.stdin.buffer if file == "-" else Path(file).open("rb") as source:
        body = source.read(limit + 1)
    if len(body) > limit:
        raise BodyTooLargeError(limit, "The file")
    return body
