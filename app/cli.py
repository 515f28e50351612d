"""The `ctd` command: the service, and its jobs on files.

Heavy imports wait until a command needs them, so that `--help` is instant.
"""

import argparse
import os
import sys
from pathlib import Path

from app import RELEASE

_JOBS = {
    "curve": "print the option-adjusted curve for a /v1/curves request",
    "compare": "print every method's curve for a /v1/curves/compare request",
    "amendment": "print the compensation for a /v1/amendments request",
    "risk": "print the sensitivities for a /v1/amendments/risk request",
    "no-substitution": "print the posting plan for a /v1/no-substitution request",
    "sticky": "print the value for a /v1/sticky request",
    "convexity": "print the adjusted forward for a /v1/convexity request",
}


def main(arguments: list[str] | None = None) -> int:
    options = _parser().parse_args(arguments)
    # Matrices here are tiny, so BLAS threads would only compete with the requests.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    if options.command == "serve":
        return _serve(options.host, options.port)
    return _run(options.command, options.file)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="ctd", description="Value the cheapest-to-deliver option in a CSA."
    )
    parser.add_argument("--version", action="version", version=RELEASE)
    commands = parser.add_subparsers(dest="command", required=True)
    serve = commands.add_parser("serve", help="run the HTTP service")
    serve.add_argument("--host", default="127.0.0.1", help="default: %(default)s")
    serve.add_argument("--port", type=_port, default=8000, help="default: %(default)s")
    for name, summary in _JOBS.items():
        job = commands.add_parser(name, help=summary, description=summary.capitalize() + ".")
        job.add_argument("file", metavar="FILE", help="the request as JSON; - is standard input")
    return parser


def _port(text: str) -> int:
    if not text.isdecimal() or int(text) > 65535:
        raise argparse.ArgumentTypeError(f"{text!r} is not a port from 0 to 65535")
    return int(text)


def _serve(host: str, port: int) -> int:
    import uvicorn

    from app.main import create_app

    uvicorn.run(create_app(), host=host, port=port)
    return 0


def _run(command: str, file: str) -> int:
    from app.jobs.catalogue import JOBS
    from app.jobs.pricer import Pricer
    from app.problems import BodyTooLargeError
    from app.runtime.errors import REFUSALS, problem_of
    from app.runtime.settings import Settings

    pricer = Pricer(Settings())
    limit = pricer.settings.max_body_bytes
    try:
        with sys.stdin.buffer if file == "-" else Path(file).open("rb") as source:
            body = source.read(limit + 1)
        if len(body) > limit:
            raise BodyTooLargeError(limit)
        answer = JOBS[command].run(body, pricer).answer
    except OSError as error:
        print(f"ctd: cannot read {file}: {error.strerror}", file=sys.stderr)
        return 1
    except REFUSALS as error:
        print(problem_of(error).detail, file=sys.stderr)
        return 1
    sys.stdout.buffer.write(answer.model_dump_json(indent=2).encode() + b"\n")
    return 0
