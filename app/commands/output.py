"""Where an answer goes and in which format. Both are settled before any work is done."""

import argparse
import errno
import os
import re
import shutil
import sys
import uuid
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Self

from app.commands.files import part_files
from app.problems import InputError, quote
from app.schemas.formats import FORMATS, MEDIA_TYPES, Format, Presentation

_BINARY = {"png": "picture", "xlsx": "workbook"}
_STANDARD_OUTPUT = (None, "", "-", "/dev/stdout")
# A name in one of these may lead to a plain file that the shell has open.
_DESCRIPTORS = ("/dev", "/dev/fd", "/proc/self/fd")
# Not all that follows a dot: neither `book.2026-03-16` nor mktemp's `tmp.Xa81kQz0Lp` has one.
_EXTENSION = re.compile(r"\.([a-z][a-z0-9]{0,7})")
_SPELLINGS = {"htm": "html"}
# These name no format. Release 0.1 wrote JSON to them, which stays their default.
_NEUTRAL = ("txt", "out", "tmp")
# Their JSON is the input of a next step, and may take the place of the last one's.
_CHAINED = ("market", "calibrate", "implied")


@dataclass(frozen=True)
class Output:
    """`path` is None for standard output."""

    form: Format
    path: Path | None

    @classmethod
    def chosen(cls, options: argparse.Namespace) -> Self:
        """As asked; or by the file's extension; or a table at a terminal, and otherwise JSON."""
        offered = (*FORMATS.get(options.command, ("json", "csv")), "table")
        asked = Presentation(format=options.format).choose(offered) if options.format else None
        if options.output in _STANDARD_OUTPUT:
            terminal = sys.stdout.isatty()
            if terminal and asked in _BINARY:
                message = f"A {_BINARY[asked]} cannot be shown at a terminal. Add --output FILE."
                raise InputError("format", message)
            return cls(asked or ("table" if terminal and not options.output else "json"), None)
        path = Path(options.output)
        form = _format_of(path, asked, offered, options.command)
        _check_writable(options.output)
        if not (options.command in _CHAINED and form == "json"):
            _check_not_an_input(path, [options.file, *part_files(options).values()])
        return cls(form, path)

    @property
    def shows_warnings(self) -> bool:
        """Whether whoever reads standard output meets the warnings there.

        A person at a terminal who sends it elsewhere does not.
        """
        unseen = sys.stderr.isatty() and not sys.stdout.isatty()
        return self.path is None and self.form in ("table", "json") and not unseen

    def write(self, content: bytes) -> None:
        if self.path is None:
            sys.stdout.buffer.write(content)
            sys.stdout.buffer.flush()
            return
        try:
            _save(self.path, content)
        except OSError as error:
            error.filename = str(self.path)
            raise


def _format_of(
    path: Path, asked: Format | None, offered: tuple[Format, ...], command: str
) -> Format:
    match = _EXTENSION.fullmatch(path.suffix.lower())
    extension = _SPELLINGS.get(match[1], match[1]) if match else None
    if extension is None or (
        extension in _NEUTRAL and not (extension == "txt" and asked in _BINARY)
    ):
        return asked or "json"
    named = next((form for form in offered if form == extension), None)
    if named and asked in (None, named):
        return named
    if asked and (named or extension == "txt"):
        message = f"{quote(path.name)} is no name for the format {asked}. Change one of the two."
        raise InputError("output", message)
    known = ", ".join(f".{form}" for form in offered if MEDIA_TYPES[form] != "text/plain")
    message = f"ctd {command} cannot write {path.suffix}. Use {known}, or .txt with --format."
    if extension == "pdf" and "html" in offered:
        message += " For a PDF, print the .html report from a browser."
    raise InputError("output", message)


def _check_writable(name: str) -> None:
    path = Path(name)
    if path.is_dir() or name.endswith(("/", os.sep)):
        code = errno.EISDIR
    elif not path.parent.is_dir():
        code = errno.ENOENT
    elif not os.access(path if path.exists() else path.parent, os.W_OK):
        code = errno.EACCES
    else:
        return
    raise OSError(code, os.strerror(code), name)


def _check_not_an_input(path: Path, inputs: list[str | None]) -> None:
    for file in inputs if path.is_file() else ():
        if file and Path(file).exists() and path.samefile(file):
            message = f"{quote(path.name)} is also an input, which would be lost. Use another name."
            raise InputError("output", message)


def _save(path: Path, content: bytes) -> None:
    """Replace the file in one step, so that a full disk or a Ctrl-C leaves the old one whole.

    A device, a pipe, or a file in a folder that is not ours to write in, is written in place.
    """
    target = path.resolve()  # a link stays a link
    special = str(path.parent) in _DESCRIPTORS or (path.exists() and not path.is_file())
    if special or not os.access(target.parent, os.W_OK):
        path.write_bytes(content)
        return
    draft = target.with_name(f".ctd-{uuid.uuid4().hex}.tmp")
    try:
        with draft.open("xb") as file:
            with suppress(OSError):  # the file is new, or its disk has no modes
                shutil.copymode(target, draft)
            file.write(content)
        try:
            draft.replace(target)
        except OSError as error:
            if error.errno not in (errno.EBUSY, errno.EPERM):
                raise
            path.write_bytes(content)  # it is mounted by itself, or another's in a shared folder
    finally:
        draft.unlink(missing_ok=True)
