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
    "range": "print the range of the compensation for a /v1/amendments/range request",
    "no-substitution": "print the posting plan for a /v1/no-substitution request",
    "sticky": "print the value for a /v1/sticky request",
    "convexity": "print the adjusted forward for a /v1/convexity request",
    "calibrate": "print the model for a /v1/calibrations request",
    "implied": "print the model that meets the quotes in a /v1/calibrations/implied request",
    "batch": "print the results for a /v1/curves/batch or /v1/amendments/batch request",
}
_IMPORT_OPTIONS = {
    "currency": "the market's currency; for trades, that of those which give none",
    "valuation_date": "curves, quotes: today, as an ISO date",
    "unit": "of rates: decimal, percent or bp",
    "mapping": "what columns hold, as heading=meaning with commas between",
    "date_order": "dmy, mdy or ymd",
    "decimal": "point or comma",
    "sheet": "the worksheet's name",
    "encoding": "a code page, such as cp1250",
    "base": "curves: the name of the reference curve",
    "values": "curves, history: discount_factors, zero_rates, zero_spreads, forward_rates or "
    "forward_spreads",
    "columns": "curves, history: the headings to read, separated by commas",
    "name": "curves, history: a name for the file's only curve",
    "compounding": "curves, history: continuous, annual, semiannual, quarterly or simple",
    "day_count": "curves, history: ACT/365F or ACT/360",
    "header_row": "curves, history: the row of headings, if another is taken for it",
    "first_row": "curves, history: the first row of data, if other numbers precede it",
    "spread_unit": "trades: the unit of spreads",
    "amounts_in": "trades: what amounts count, such as millions",
    "buy_means": "trades: the side of the fixed rate that Buy stands for",
    "positive_means": "trades: the side that a positive amount stands for",
    "view": "trades: whose side the file is written from",
    "basis_unit": "quotes: the unit of basis spreads",
    "pip": "quotes: what a forward point is worth, as EURUSD=0.0001",
    "futures_month": "quotes: whether futures are named for their start or end",
    "netting_set": "trades, csa: the one to read, if the file has several",
    "party": "csa: which party we are, PARTY_1 or PARTY_2",
    "our_rating": "csa: our credit rating",
    "their_rating": "csa: the counterparty's",
    "fx_rates": "csa: for amounts in other currencies, as pair=rate",
    "substitution": "csa: who may substitute collateral at will",
    "funding_curve": "csa: the name of the curve that funds what is not collateralised",
    "eligible": "csa: which of the agreement's collaterals to keep",
    "terms": "csa: figures for what the file leaves open, as field=value",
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

        serve(options.host, options.port, settings, options.announce, options.until_stdin_closes)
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
    serve.add_argument(
        "--port", type=_port, default=8000, help="0 takes any free one; default: %(default)s"
    )
    serve.add_argument("--announce", action="store_true", help="print the URL once listening")
    serve.add_argument(
        "--until-stdin-closes", action="store_true", help="stop when standard input closes"
    )
    serve.add_argument("--workers", metavar="N", help="processes; default: CTD_WORKERS, or 1")
    for name, summary in _JOBS.items():
        job = commands.add_parser(name, help=summary, description=summary.capitalize() + ".")
        job.add_argument("file", metavar="FILE", help="the request as JSON; - is standard input")
        if name not in ("market", "sticky", "convexity", "calibrate"):
            job.add_argument("--market", metavar="FILE", help="take the market from this JSON file")
            job.add_argument("--model", metavar="FILE", help="take the model from this JSON file")
        _add_output(job)
    files = commands.add_parser(
        "import", help="print the curves, histories, trades, quotes or CSA in a file"
    )
    files.add_argument("kind", choices=["curves", "history", "trades", "quotes", "csa"])
    files.add_argument("file", metavar="FILE", help="- is standard input")
    for name, summary in _IMPORT_OPTIONS.items():
        files.add_argument(f"--{name.replace('_', '-')}", help=summary)
    _add_output(files)
    return parser


def _add_output(command: argparse.ArgumentParser) -> None:
    formats = (
        "table, json or csv; png or svg where there is a chart; xlsx for a curve, an amendment, "
        "its risk or its range; html for an amendment"
    )
    command.add_argument("--format", help=f"{formats}. Default: table at a terminal, else json")
    command.add_argument(
        "--output", "-o", metavar="FILE", help="write here; its extension can set the format"
    )


def _port(text: str) -> int:
    if not text.isdecimal() or int(text) > 65535:
        raise argparse.ArgumentTypeError(f"{text!r} is not a port from 0 to 65535")
    return int(text)
