"""The jobs of the service, on files. A command imports only the job that it runs."""

import argparse
import json
import sys
from typing import Any

from app.commands import warnings
from app.commands.files import read_file
from app.commands.output import Output
from app.commands.request import Request, has_trades
from app.jobs.outcome import Outcome
from app.jobs.pricer import Pricer
from app.render.formats import present
from app.render.text import printable
from app.replies import run_job
from app.runtime import collector
from app.runtime.errors import REFUSALS, problem_of
from app.runtime.progress import Progress
from app.runtime.settings import Settings
from app.schemas.answers import Caveat, Written
from app.schemas.formats import Presentation
from app.schemas.reading import parse_json, validate

_STAGES = {
    "market": "Building the curves",
    "compare": "Running each method",
    "risk": "Bumping the market and the model",
    "range": "Searching for the ends of the range",
    "calibrate": "Fitting the model",
    "implied": "Fitting the model",
}


def run(
    options: argparse.Namespace,
    import_options: dict[str, str],
    settings: Settings,
    progress: Progress | None = None,
) -> int:
    """Write the answer, or say why there is none; return the exit status."""
    progress = progress or Progress(wanted=False)
    request = Request(options, Pricer(settings), progress)
    status, lines = 0, []
    try:
        output = Output.chosen(options)
        outcome = _outcome(request, import_options, output)
        progress.stage = f"Writing {output.form}"
        answer = _with_warnings(outcome.answer, request.for_answer)
        content = present(answer, outcome.exhibit, output.form, Presentation().width).content
        progress.stop()
        lines = [] if output.shows_warnings else warnings.of_outcome(outcome, options.command)
        output.write(content + b"\n" * (output.form == "json"))
    except BrokenPipeError:  # the reader has seen enough, as `head` does
        pass
    except OSError as error:
        status, lines = 1, [f"ctd: {error.filename or 'standard output'}: {error.strerror}"]
    except REFUSALS as error:
        status, lines = 1, problem_of(error).detail.splitlines()
    progress.stop()
    for line in dict.fromkeys([*request.notes, *lines]):
        print(printable(line), file=sys.stderr)
    return status


def _outcome(request: Request, import_options: dict[str, str], output: Output) -> Outcome[Any]:
    options, pricer, progress = request.options, request.pricer, request.progress
    if options.command == "import":
        from app.imports.catalogue import IMPORTERS

        progress.stage = f"Importing the {options.kind}"
        body = read_file(options.file, pricer.settings)
        return Outcome(IMPORTERS[options.kind].run(body, import_options, pricer.settings))
    body = request.body()
    progress.stage = _STAGES.get(options.command, "Valuing")
    if options.command == "batch":
        return _batch(body, pricer, progress)
    if output.form == "html":
        progress.stage = "Valuing, with the range and the explanation for the report"
    with collector.paused_for(body):
        return run_job(options.command, body, pricer, output.form)


def _batch(body: bytes, pricer: Pricer, progress: Progress) -> Outcome[Written]:
    """Of amendments if any item has trades, and otherwise of curves."""
    from app.jobs.batches import price_batch
    from app.schemas.batches import AmendmentBatchRequest, CurveBatchRequest

    data = parse_json(body)
    amends = has_trades(data)
    request = validate(data, AmendmentBatchRequest) if amends else validate(data, CurveBatchRequest)
    logged = -1

    def count(done: int, total: int) -> None:
        """Without a terminal, a line for each tenth."""
        nonlocal logged
        progress.stage = f"{done:,}/{total:,} items"
        if not progress.is_live and (tenth := 10 * done // total) > logged:
            logged = tenth
            print(progress.stage, file=sys.stderr, flush=True)

    return price_batch(request, pricer, count)


def _with_warnings(answer: Any, more: list[Caveat]) -> Any:
    if not more:
        return answer
    every = [*more, *answer.warnings]
    if not isinstance(answer, Written):
        return answer.model_copy(update={"warnings": every})
    document = json.loads(answer.content) | {"warnings": [each.model_dump() for each in every]}
    return Written(json.dumps(document, ensure_ascii=False, separators=(",", ":")).encode(), every)
