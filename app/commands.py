"""The jobs of the service, on files."""

import argparse
import sys
from pathlib import Path

from app.imports.curves import import_curves
from app.imports.history import import_history
from app.jobs.batches import price_batch
from app.jobs.catalogue import JOBS
from app.jobs.pricer import Pricer
from app.problems import BodyTooLargeError
from app.runtime.errors import REFUSALS, problem_of
from app.runtime.settings import Settings
from app.schemas.answers import Answer, Written
from app.schemas.batches import AmendmentBatchRequest, CurveBatchRequest
from app.schemas.imports import CurvesOptions, HistoryOptions
from app.schemas.reading import parse_json, validate


def run(options: argparse.Namespace, import_options: dict[str, str], settings: Settings) -> int:
    """Print the answer, or why there is none; return the exit status."""
    try:
        body = _read(options.file, settings.max_body_bytes)
        answer: Answer | Written
        if options.command == "batch":
            answer = _batch(body, Pricer(settings))
        elif options.command != "import":
            answer = JOBS[options.command].run(body, Pricer(settings)).answer
        elif options.kind == "curves":
            answer = import_curves(body, validate(import_options, CurvesOptions), settings)
        else:
            answer = import_history(body, validate(import_options, HistoryOptions), settings)
    except OSError as error:
        print(f"ctd: {error.filename}: {error.strerror}", file=sys.stderr)
        return 1
    except REFUSALS as error:
        print(problem_of(error).detail, file=sys.stderr)
        return 1
    sys.stdout.buffer.write(answer.as_json(indent=2) + b"\n")
    return 0


def _batch(body: bytes, pricer: Pricer) -> Written:
    """Of amendments if any item has trades, and otherwise of curves. Progress goes to stderr."""
    data = parse_json(body)
    items = data.get("items") if isinstance(data, dict) else None
    amends = isinstance(items, list) and any(isinstance(i, dict) and "trades" in i for i in items)
    request = validate(data, AmendmentBatchRequest) if amends else validate(data, CurveBatchRequest)
    live, shown = sys.stderr.isatty(), -1

    def progress(done: int, total: int) -> None:
        nonlocal shown
        if (step := (100 if live else 10) * done // total) > shown:
            shown, end = step, "\r" if live and done < total else "\n"
            print(f"{done:,}/{total:,} items", end=end, file=sys.stderr, flush=True)

    return price_batch(request, pricer, progress).answer


def _read(file: str, limit: int) -> bytes:
    with sys.stdin.buffer if file == "-" else Path(file).open("rb") as source:
        body = source.read(limit + 1)
    if len(body) > limit:
        raise BodyTooLargeError(limit, "The file")
    return body
