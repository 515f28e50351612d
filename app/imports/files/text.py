"""Text files: their encoding, and their rows if they are delimited."""

import codecs
import csv
import io
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from itertools import chain

from app.imports.files.sheet import Sheet, Source
from app.problems import InputError, quote

_DELIMITERS = ("\t", ";", "|", ",")
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"), (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"), (codecs.BOM_UTF16_BE, "utf-16"),
)  # fmt: skip
# Python's own codecs, which can give half a character or take quadratic time. No file is in them.
_NOT_FOR_FILES = ("idna", "punycode", "raw-unicode-escape", "undefined", "unicode-escape", "utf-7")
# A line added after the last. An unclosed quote swallows it, as it does the rows before it.
_END = "\x1a\x1aend"
_NOT_AS_IN_PROSE = re.compile(r",(?! [^\W\d])").search


def encoding_of(body: bytes) -> str:
    """By its mark or its bytes. What is not Unicode is taken for Windows-1252."""
    for mark, encoding in _MARKS:
        if body.startswith(mark):
            return encoding
    start = body[:400]
    if start.count(0) > len(start) // 3:
        return "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    try:
        body.isascii() or body.decode()
    except UnicodeDecodeError:
        return "cp1252"
    return "utf-8"


@contextmanager
def decoded(body: bytes, encoding: str) -> Iterator[io.TextIOWrapper]:
    """The file as a stream of text, with its line ends as they are."""
    try:
        if codecs.lookup(encoding).name in _NOT_FOR_FILES:
            raise LookupError(encoding)
        stream = io.TextIOWrapper(io.BytesIO(body), encoding, newline="")
    except (LookupError, ValueError):
        raise InputError("encoding", f"{quote(encoding)} is not an encoding. Try cp1250.") from None
    try:
        yield stream
    except UnicodeError:
        message = f"The file is not {encoding} text, nor a workbook."
        raise InputError("encoding", f"{message} Name its encoding, such as cp1250.") from None


def opening(body: bytes) -> str:
    """The first characters that are not blank, by which XML and JSON are told from a table."""
    start = body[:4000]
    return start.decode(encoding_of(start), "replace").lstrip("\ufeff \t\r\n")


def read_delimited(body: bytes, encoding: str | None) -> Sheet:
    encoding = encoding or encoding_of(body)
    try:
        with decoded(body, encoding) as stream:
            delimiter = _delimiter_of(stream.read(200_000).splitlines()[:100])
        with decoded(body, encoding) as stream:
            source = Source("csv", encoding=encoding, delimiter=delimiter)
            return Sheet.of(_rows(stream, delimiter), source)
    except csv.Error as error:
        raise InputError("file", f"This is not CSV: {error}. Look for an unclosed quote.") from None


def _rows(lines: Iterable[str], delimiter: str) -> Iterator[list[str]]:
    reader = csv.reader(
        chain(lines, [_END]), delimiter=delimiter, skipinitialspace=delimiter != "\t"
    )
    last, number = next(reader), 1
    for row in reader:
        yield last
        last, number = row, number + 1
    if last != [_END]:
        message = f"Row {number} opens a quote that is never closed, and would hide the rest."
        raise InputError("file", f"{message} Close it, or remove it.")


def _delimiter_of(lines: list[str]) -> str:
    """The one that splits the most lines alike. A tie goes against the comma, which may be a
    decimal mark, and the commas of a title or a note do not count."""
    tabular = [line for line in lines if _NOT_AS_IN_PROSE(line)]

    def score(delimiter: str) -> int:
        rows = csv.reader(tabular if delimiter == "," and tabular else lines, delimiter=delimiter)
        widths = Counter(len(row) for row in rows if len(row) > 1)
        return widths.total() + max(widths.values(), default=0)

    return max(_DELIMITERS, key=score)
