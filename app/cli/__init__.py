"""The `ctd` command: the service, and its jobs on files.

Heavy imports wait until a command needs them, so that `--help` is instant.
"""

import argparse
import gc
import os
import sys
from pathlib import Path
from typing import TYPE_CHECKING

from app.cli.catalogue import IMPORT_OPTIONS
from app.cli.parser import parse

if TYPE_CHECKING:
    from app.runtime.settings import Settings


def main(arguments: list[str] | None = None) -> int:
    """Run one command, and return its exit status. Default: this process's own arguments."""
    options = parse(arguments)
    if options.command == "examples":
        from app.cli.examples import write_examples

        return write_examples(Path(options.folder))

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
    return _run_job(options, settings)


def _run_job(options: argparse.Namespace, settings: "Settings") -> int:
    from app.runtime import collector
    from app.runtime.progress import Progress

    # The line would write over input that is being typed or pasted.
    typed = "-" in (vars(options) | {"output": None}).values() and sys.stdin.isatty()
    with Progress("Starting", wanted=not typed) as progress:
        with collector.paused_for_imports("app.commands"):
            from app.commands import run
            from app.runtime import kernels

        kernels.settle()
        given = {name: value for name in IMPORT_OPTIONS if (value := getattr(options, name, None))}
        with progress.of_compiling():
            return run(options, given, settings, progress)
