"""The command line: its flags, and its help."""

import argparse
import textwrap
from functools import partial

from app import RELEASE
from app.cli import catalogue
from app.cli.catalogue import IMPORT_OPTIONS, Command

# What --set can start with, and the flags whose files that stands for.
_SETTABLE = {flag: [flag] for flag in ("trades", "quotes", "curves", "model", "before", "after")}
_SETTABLE |= {"csa": ["before", "after"], "fixings": ["fixings"]}


def parse(arguments: list[str] | None) -> argparse.Namespace:
    """The flags, and as `part_options` what --set gives to each flag's file.

    Exits with status 2 on a wrong command line, and with 0 after printing help.
    """
    parser = _parser()
    options = parser.parse_args(arguments)
    given = vars(options)
    if given.get("file", "") is None and not (options.before and options.after):
        parser.error(f"{options.command} needs FILE, unless --before and --after are given")
    options.part_options = {}
    for part, name, value in given.get("set") or ():
        if not (flags := [flag for flag in _SETTABLE[part] if given.get(flag)]):
            parser.error(f"--set {part}.{name} needs --{' or --'.join(_SETTABLE[part])}")
        for flag in flags:
            if options.part_options.setdefault(flag, {}).setdefault(name, value) != value:
                parser.error(f"--set gives {flag}.{name} two values")
    if given.get("skip_not_imported") and not options.trades:
        parser.error("--skip-not-imported needs --trades")
    return options


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="ctd",
        description="Value the cheapest-to-deliver option in a CSA.",
        epilog=_epilog(catalogue.FIRST_EXAMPLES),
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("--version", action="version", version=RELEASE)
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def add(name: str, summary: str, examples: tuple[str, ...]) -> argparse.ArgumentParser:
        return commands.add_parser(
            name,
            help=summary,
            description=textwrap.fill(f"{summary[0].upper()}{summary[1:]}.", 79),
            epilog=_epilog(examples),
            formatter_class=argparse.RawDescriptionHelpFormatter,
        )

    _add_serve(add("serve", "run the HTTP service and the workbench", catalogue.SERVE_EXAMPLES))
    summary = "write the example requests and files to a folder, and overwrite nothing"
    add("examples", summary, catalogue.EXAMPLES_EXAMPLES).add_argument(
        "folder", metavar="DIR", nargs="?", default="examples", help="default: %(default)s"
    )
    for name, command in catalogue.JOBS.items():
        _add_job(add(name, command.summary, command.examples), command)
    _add_import(add("import", catalogue.IMPORT.summary, catalogue.IMPORT.examples))
    return parser


def _epilog(examples: tuple[str, ...]) -> str:
    needs_files = " examples/" in examples[0]
    heading = "examples, on the files that `ctd examples` writes:" if needs_files else "examples:"
    return "\n".join([heading, *(textwrap.indent(example, "  ") for example in examples)])


def _add_serve(serve: argparse.ArgumentParser) -> None:
    add = serve.add_argument
    add("--host", default="127.0.0.1", help="default: %(default)s")
    add("--port", type=_port, default=8000, help="0 takes any free one; default: %(default)s")
    add("--workers", metavar="N", help="processes; default: CTD_WORKERS, or 1")
    add("--announce", action="store_true", help="print the URL on standard output once listening")
    add(
        "--until-stdin-closes",
        action="store_true",
        help="stop when standard input closes, as it does when the parent process ends",
    )


def _add_job(job: argparse.ArgumentParser, command: Command) -> None:
    about = "the request as JSON; - is standard input"
    if "before" in command.parts:
        job.add_argument("file", metavar="FILE", nargs="?", help=f"{about}. Flags can give it all")
    else:
        job.add_argument("file", metavar="FILE", help=about)
    if command.methods:
        job.add_argument(
            "--method",
            metavar="NAME",
            type=lambda name: name.lower().replace("-", "_"),
            choices=command.methods,
            help=f"{', '.join(command.methods)}. Default: as in FILE, or auto",
        )
    if command.has_step:
        step = partial(job.add_mutually_exclusive_group().add_argument, metavar="N", type=int)
        step("--step", help="the observations in each change. Default: as in FILE, or 20")
        step("--step-weeks", help="or the weeks in each change, for data of any frequency")
    _add_output(job, command)
    if command.parts:
        _add_parts(job, command.parts)


def _add_parts(job: argparse.ArgumentParser, parts: tuple[str, ...]) -> None:
    group = job.add_argument_group("parts of the request, each in place of what FILE has")
    market = partial(
        group.add_mutually_exclusive_group().add_argument, metavar="FILE", action=_Once
    )
    add = partial(group.add_argument, metavar="FILE")
    market("--market", action="store", help="the market, as JSON")
    market("--quotes", help="the market, built from a file that `ctd import quotes` reads")
    market("--curves", help="the market, from a file that `ctd import curves` reads")
    add("--model", help="JSON, or a file that `ctd import model` reads")
    if "before" in parts:
        about = "JSON, or a file that `ctd import csa` reads"
        add("--before", action=_Once, help=f"the CSA in force: {about}")
        add("--after", action=_Once, help="the CSA proposed, likewise")
    if "trades" in parts:
        add("--trades", action=_Once, help="JSON, or a file that `ctd import trades` reads")
        about = "JSON, or a file that `ctd import fixings` reads"
        add("--fixings", action=_Once, help=f"past rates, added to the market's: {about}")
        group.add_argument(
            "--skip-not-imported",
            action="store_true",
            help="value the rest, with a warning, if some of those trades cannot be imported",
        )
    example = "trades.view=theirs" if "trades" in parts else "quotes.currency=USD"
    group.add_argument(
        "--set",
        metavar="PART.OPTION=VALUE",
        action="append",
        type=_setting,
        help=f"an option of `ctd import` for one of those files, as in {example}; may be repeated",
    )


def _add_import(files: argparse.ArgumentParser) -> None:
    kinds = ["curves", "history", "trades", "quotes", "csa", "model", "fixings"]
    files.add_argument("kind", choices=kinds)
    files.add_argument("file", metavar="FILE", help="- is standard input")
    for name, summary in IMPORT_OPTIONS.items():
        files.add_argument(f"--{name.replace('_', '-')}", help=summary)
    _add_output(files, catalogue.IMPORT)


def _add_output(parser: argparse.ArgumentParser, command: Command) -> None:
    formats = ", ".join(("table", "json", "csv", *command.formats))
    parser.add_argument("--format", help=f"{formats}. Default: table at a terminal, else json")
    parser.add_argument(
        "--output", "-o", metavar="FILE", help="write here; its extension sets the format"
    )


class _Once(argparse.Action):
    """Stores a file's name. argparse's own would keep the last of two, and lose half a book."""

    def __call__(
        self,
        parser: argparse.ArgumentParser,
        namespace: argparse.Namespace,
        values: object,
        option_string: str | None = None,
    ) -> None:
        if getattr(namespace, self.dest) is not None:
            raise argparse.ArgumentError(self, "takes one file, and is given twice")
        if not values:  # as from a shell's variable that is not set
            raise argparse.ArgumentError(self, "the file's name is blank")
        setattr(namespace, self.dest, values)


def _setting(text: str) -> tuple[str, str, str]:
    key, equals, value = text.partition("=")
    part, _, name = key.strip().lower().partition(".")
    if not (equals and name and part in _SETTABLE):
        parts = ", ".join(_SETTABLE)
        raise argparse.ArgumentTypeError(f"{text!r} is not PART.OPTION=VALUE. The parts: {parts}")
    return part, name.replace("-", "_"), value


def _port(text: str) -> int:
    if not text.isdecimal() or int(text) > 65535:
        raise argparse.ArgumentTypeError(f"{text!r} is not a port from 0 to 65535")
    return int(text)
