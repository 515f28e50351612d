"""From a file's bytes to rows of text."""

import codecs
import csv
import io
import unicodedata
import warnings
import zipfile
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import date
from typing import Any

from app.problems import BodyTooLargeError, InputError, listing, quote

MAX_CELLS = 4_000_000
MAX_COLUMNS = 2_000
# Spreadsheets of numbers shrink about tenfold, and never this much.
_MOST_COMPRESSION = 200
_LONGEST_CELL = 300
_DELIMITERS = ("\t", ";", "|", ",")
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"), (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"), (codecs.BOM_UTF16_BE, "utf-16"),
)  # fmt: skip
_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\x00\x1a"))

# Ends a workbook's number that is shown in percent, and so is stored as a decimal.
SHOWN_IN_PERCENT = "\x01"

Row = tuple[int, tuple[str, ...]]


@dataclass(frozen=True)
class Sheet:
    """The rows that are not blank, each with its number in the file. Cells are trimmed.

    Attributes:
        typed: Whether numbers come from a workbook, and so have a decimal point.
    """

    rows: list[Row]
    name: str | None = None
    encoding: str | None = None
    delimiter: str | None = None

    @property
    def typed(self) -> bool:
        return self.name is not None


def read_sheet(body: bytes, sheet: str | None, encoding: str | None, limit: int) -> Sheet:
    if body.startswith(b"PK\x03\x04"):
        return _read_workbook(body, sheet, limit)
    if body.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError("file", "This is an old or encrypted workbook. Save it as XLSX or CSV.")
    if body.startswith(b"--") and b"Content-Disposition: form-data" in body[:300]:
        raise InputError("file", "Send the file itself as the body, as curl --data-binary does.")
    if sheet is not None:
        raise InputError("sheet", "This file is text, and has no sheets. Leave the option out.")
    return _read_text(body, encoding or _encoding_of(body))


def _tidy(rows: Iterable[tuple[int, list[str]]]) -> list[Row]:
    """Equal cells share one string, since a long file repeats its dates, names and tenors."""
    known: dict[str, str] = {}
    kept, cells = [], 0
    for number, row in rows:
        cells += len(row) + 1
        if cells > MAX_CELLS:
            raise InputError("file", f"The file has over {MAX_CELLS:,} cells. Split it.")
        tidied = [known.get(cell) or _remember(known, cell) for cell in row]
        while tidied and not tidied[-1]:
            tidied.pop()
        if len(tidied) > MAX_COLUMNS:
            raise InputError("file", f"Row {number} has over {MAX_COLUMNS:,} columns. Use rows.")
        if tidied:
            kept.append((number, tuple(tidied)))
    return kept


def _remember(known: dict[str, str], cell: str) -> str:
    text = " ".join((cell if cell.isprintable() else cell.translate(_INVISIBLE)).split())
    text = unicodedata.normalize("NFC", text)
    if text.startswith(('="', '"')) and text.endswith('"'):  # kept as text, or quoted after a space
        text = text.removeprefix("=")[1:-1].strip()
    if len(text) > _LONGEST_CELL:
        text = text[:_LONGEST_CELL] + " (cut)"
    if len(known) > 50_000:
        known.clear()
    known[cell] = text = cell if text == cell else text
    return text


def _encoding_of(body: bytes) -> str:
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


def _read_text(body: bytes, encoding: str) -> Sheet:
    def lines() -> io.TextIOWrapper:
        return io.TextIOWrapper(io.BytesIO(body), encoding, newline="")

    try:
        delimiter = _delimiter_of(lines().read(200_000).splitlines()[:100])
        reader = csv.reader(lines(), delimiter=delimiter, skipinitialspace=delimiter != "\t")
        return Sheet(_tidy(enumerate(reader, start=1)), None, encoding, delimiter)
    except LookupError:
        raise InputError("encoding", f"{quote(encoding)} is not an encoding. Try cp1250.") from None
    except UnicodeError:
        message = (
            f"The file is not {encoding} text, nor a workbook. Name its encoding, such as cp1250."
        )
        raise InputError("encoding", message) from None
    except csv.Error as error:
        raise InputError("file", f"This is not CSV: {error}. Look for an unclosed quote.") from None


def _delimiter_of(lines: list[str]) -> str:
    """The one that splits the most lines alike. A tie goes against the comma, which may be a
    decimal mark."""

    def score(delimiter: str) -> int:
        widths = Counter(len(row) for row in csv.reader(lines, delimiter=delimiter) if len(row) > 1)
        return widths.total() + max(widths.values(), default=0)

    return max(_DELIMITERS, key=score)


def _read_workbook(body: bytes, name: str | None, limit: int) -> Sheet:
    import openpyxl  # slow to import, and most processes never need it

    try:
        with zipfile.ZipFile(io.BytesIO(body)) as archive:
            size = sum(member.file_size for member in archive.infolist())
        if size > limit:
            raise BodyTooLargeError(limit, "The workbook, unzipped,")
        if size > _MOST_COMPRESSION * len(body) + 2**20:
            raise BodyTooLargeError(
                _MOST_COMPRESSION * len(body), "For its size, the unzipped workbook"
            )
        with warnings.catch_warnings(action="ignore"):
            book = openpyxl.load_workbook(
                io.BytesIO(body), read_only=True, data_only=True, keep_links=False
            )
            sheet = _choose_sheet(book, name)
            return Sheet(_tidy(_cells(sheet)), sheet.title)
    except (InputError, BodyTooLargeError):
        raise
    except Exception:  # a damaged archive can fail anywhere in zipfile, the XML parser or openpyxl
        raise InputError("file", "This is not a readable XLSX workbook. Save it again.") from None


def _choose_sheet(book: Any, name: str | None) -> Any:
    titles = listing(sheet.title for sheet in book.worksheets)
    if name is not None:
        for sheet in book.worksheets:
            if sheet.title.strip().casefold() == name.strip().casefold():
                return sheet
        raise InputError("sheet", f"There is no sheet {quote(name)}. The workbook has {titles}.")
    tables = [s for s in book.worksheets if s.sheet_state == "visible" and _holds_a_table(s)]
    if len(tables) > 1:
        raise InputError("sheet", f"Several sheets hold tables. Name one of {titles}.")
    return (tables or book.worksheets)[0]


def _holds_a_table(sheet: Any) -> bool:
    wide = (sum(map(bool, row)) > 1 for (_, row), _ in zip(_cells(sheet), range(100), strict=False))
    return sum(wide) > 1


def _cells(sheet: Any) -> Iterator[tuple[int, list[str]]]:
    sheet.reset_dimensions()  # a writer may state them wrongly, which would cut rows off
    for number, row in enumerate(sheet.iter_rows(), start=1):
        yield number, [_text(cell) for cell in row]


def _text(cell: Any) -> str:
    value = cell.value
    if isinstance(value, date):
        return value.isoformat()[:10]
    if isinstance(value, int | float) and "%" in cell.number_format:
        literal = '"%"' in cell.number_format or "\\%" in cell.number_format
        return f"{value}%" if literal else f"{value}{SHOWN_IN_PERCENT}"
    return "" if value is None else str(value)
