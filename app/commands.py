"""The jobs of the service, on files."""

import argparse
import json
import sys
from pathlib import Path
from typing import Any

from app.imports.catalogue import IMPORTERS
from app.jobs.batches import price_batch
from app.jobs.pricer import Pricer
from app.problems import BodyTooLargeError, InputError
from app.render.formats import Rendered, write
from app.render.text import printable
from app.replies import reply
from app.runtime.errors import REFUSALS, problem_of
from app.runtime.settings import Settings
from app.schemas.answers import Written
from app.schemas.batches import AmendmentBatchRequest, CurveBatchRequest
from app.schemas.formats import FORMATS, MEDIA_TYPES, Format, Presentation
from app.schemas.reading import parse_json, validate


def run(options: argparse.Namespace, import_options: dict[str, str], settings: Settings) -> int:
    """Write the answer, or say why there is none; return the exit status."""
    try:
        rendered = _render(options, import_options, settings)
        ending = b"\n" * (rendered.media_type == MEDIA_TYPES["json"])
        if options.output:
            Path(options.output).write_bytes(rendered.content + ending)
        else:
            sys.stdout.buffer.write(rendered.content + ending)
            sys.stdout.buffer.flush()
    except BrokenPipeError:  # the reader has seen enough, as `head` does
        return 0
    except OSError as error:
        print(f"ctd: {error.filename}: {error.strerror}", file=sys.stderr)
        return 1
    except REFUSALS as error:
        print(*map(printable, problem_of(error).detail.splitlines()), sep="\n", file=sys.stderr)
        return 1
    if rendered.warnings and rendered.media_type != MEDIA_TYPES["table"]:
        print(
            f"Warnings: {', '.join(rendered.warnings)}. The table and JSON explain them.",
            file=sys.stderr,
        )
    return 0


def _render(
    options: argparse.Namespace, import_options: dict[str, str], settings: Settings
) -> Rendered:
    form, body, pricer = _format(options), _read(options.file, settings), Pricer(settings)
    answer: Any
    if options.command == "import":
        answer = IMPORTERS[options.kind].run(body, import_options, settings)
    elif options.command == "batch":
        answer = _batch(_joined(body, options, settings), pricer)
    else:
        return reply(
            options.command, _joined(body, options, settings), pricer, form, Presentation().width
        )
    return Rendered(write(answer, form), MEDIA_TYPES[form])


def _format(options: argparse.Namespace) -> Format:
    """As asked; or by the output's extension; or a table at a terminal, and otherwise JSON."""
    terminal = sys.stdout.isatty() and not options.output
    suffix = Path(options.output or "").suffix[1:].lower()
    wanted = options.format or (
        suffix if suffix in MEDIA_TYPES else "table" if terminal else "json"
    )
    form = Presentation(format=wanted).choose(
        (*FORMATS.get(options.command, ("json", "csv")), "table")
    )
    if terminal and form in ("png", "xlsx"):
        what = "picture" if form == "png" else "workbook"
        raise InputError("format", f"A {what} cannot be shown at a terminal. Add --output FILE.")
    return form


def _joined(body: bytes, options: argparse.Namespace, settings: Settings) -> bytes:
    """The request, with the market and the model of the files that --market and --model name."""
    files = {part: file for part in ("market", "model") if (file := getattr(options, part, None))}
    request = parse_json(body) if files else None
    if not isinstance(request, dict):
        return body
    for part, file in files.items():
        source = parse_json(_read(file, settings))
        request[part] = source.get(part, source) if isinstance(source, dict) else source
    return json.dumps(request).encode()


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


def _read(file: str, settings: Settings) -> bytes:
    with sys.stdin.buffer if file == "-" else Path(file).open("rb") as source:
        body = source.read(settings.max_body_bytes + 1)
    if len(body) > settings.max_body_bytes:
        raise BodyTooLargeError(settings.max_body_bytes, "The file")
    return body
