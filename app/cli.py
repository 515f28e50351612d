"""The `ctd` command: the service, and its jobs on files.

Heavy imports wait until a command needs them, so that `--help` is instant.
"""

import argparse
import gc
import os
import sys

from app import RELEASE

_JOBS = {
    "market": "print the curves for the quotes in a /v1/markets request",
    "curve": "print the option-adjusted curve for a /v1/curves request",
    "compare": "print every method's curve for a /v1/curves/compare request",
    "amendment": "print the compensation for a /v1/amendments request",
    "risk": "print the sensitivities for a /v1/amendments/risk request",
    "no-substitution": "print the posting plan for a /v1/no-substitution request",
    "sticky": "print the value for a /v1/sticky request",
    "convexity": "print the adjusted forward for a /v1/convexity request",
    "calibrate": "print the model for a /v1/calibrations request",
    "batch": "print the results for a /v1/curves/batch or /v1/amendments/batch request",
}
_IMPORT_OPTIONS = {
    "currency": "curves: the currency that they discount",
    "valuation_date": "curves: today, as an ISO date",
    "base": "curves: the name of the reference curve",
    "values": "discount_factors, zero_rates, zero_spreads, forward_rates or forward_spreads",
    "unit": "decimal, percent or bp",
    "columns": "the headings to read, separated by commas",
    "date_order": "dmy, mdy or ymd",
    "sheet": "the worksheet's name",
    "name": "a name for the file's only curve",
    "decimal": "point or comma",
    "encoding": "a code page, such as cp1250",
}


def main(arguments: list[str] | None = None) -> int:
    options = _parser().parse_args(arguments)
    # Requests and workers use the cores. Threads inside a library would only compete with them.
    for library in ("OPENBLAS", "OMP", "MKL", "NUMBA"):
        os.environ.setdefault(f"{library}_NUM_THREADS", "1")
    gc.set_threshold(20_000)  # a large request makes millions of objects, and hardly a cycle
    if getattr(options, "workers", None):
        os.environ["CTD_WORKERS"] = options.workers  # each worker reads its settings from there

    from app.runtime.settings import Settings, SettingsError

    try:
        settings = Settings.from_environment()
    except SettingsError as error:
        print(error, file=sys.stderr)
        return 2
    if options.command == "serve":
        from app.serve import serve

        serve(options.host, options.port, settings)
        return 0

    from app.commands import run
    from app.runtime import kernels

    kernels.settle()
    given = {name: value for name in _IMPORT_OPTIONS if (value := getattr(options, name, None))}
    return run(options, given, settings)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="ctd", description="Value the cheapest-to-deliver option in a CSA."
    )
    parser.add_argument("--version", action="version", version=RELEASE)
    commands = parser.add_subparsers(dest="command", required=True)
    serve = commands.add_parser("serve", help="run the HTTP service")
    serve.add_argument("--host", default="127.0.0.1", help="default: %(default)s")
    serve.add_argument("--port", type=_port, default=8000, help="default: %(default)s")
    serve.add_argument("--workers", metavar="N", help="processes; default: CTD_WORKERS, or 1")
    for name, summary in _JOBS.items():
        job = commands.add_parser(name, help=summary, description=summary.capitalize() + ".")
        job.add_argument("file", metavar="FILE", help="the request as JSON; - is standard input")
        if name not in ("market", "sticky", "convexity", "calibrate"):
            job.add_argument("--market", metavar="FILE", help="take the market from this JSON file")
            job.add_argument("--model", metavar="FILE", help="take the model from this JSON file")
        _add_output(job)
    files = commands.add_parser(
        "import", help="print the market or histories in a CSV or XLSX file"
    )
    files.add_argument("kind", choices=["curves", "history"])
    files.add_argument("file", metavar="FILE", help="- is standard input")
    for name, summary in _IMPORT_OPTIONS.items():
        files.add_argument(f"--{name.replace('_', '-')}", help=summary)
    _add_output(files)
    return parser


def _add_output(command: argparse.ArgumentParser) -> None:
    formats = "table, json or csv; png or svg where there is a chart; html for an amendment"
    command.add_argument("--format", help=f"{formats}. Default: table at a terminal, else json")
    command.add_argument(
        "--output", "-o", metavar="FILE", help="write here; its extension can set the format"
    )


def _port(text: str) -> int:
    if not text.isdecimal() or int(text) > 65535:
        raise argparse.ArgumentTypeError(f"{text!r} is not a port from 0 to 65535")
    return int(text)
