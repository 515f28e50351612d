"""A grid of text, whatever kind of file it came from."""

import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from itertools import chain, count, islice

import numpy as np
from numpy.typing import NDArray

from app.problems import InputError
from app.runtime.admission import afford
from app.runtime.cancellation import checkpoint
from app.runtime.settings import Settings
from app.schemas.imports import FileFormat

MAX_CELLS = 4_000_000
MAX_COLUMNS = 16_384
# Blank cells are cheap, but one long row makes every row as long.
_MOST_WITH_BLANKS = 5 * MAX_CELLS
_LONGEST_CELL = 300
_ROWS_AT_ONCE = 256
_SECONDS_A_BYTE = 5e-7
_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\u2060\u00ad\x00\x1a"))

# Ends a workbook's number that is shown in percent, and so is stored as a decimal.
SHOWN_IN_PERCENT = "\x01"

Codes = NDArray[np.int32]


@dataclass(frozen=True)
class Source:
    """Where a sheet came from.

    Attributes:
        days_offset: What to add to a date's serial number: 1,462 in a workbook that counts from
            1904.
        hidden: The rows and columns that a workbook does not show, such as "row 7".
        other_sheets: The names of those that are not read.
    """

    format: FileFormat
    name: str | None = None
    encoding: str | None = None
    delimiter: str | None = None
    days_offset: int = 0
    hidden: list[str] = field(default_factory=list)
    other_sheets: list[str] = field(default_factory=list)

    @property
    def is_workbook(self) -> bool:
        return self.name is not None


@dataclass(frozen=True, eq=False)
class Sheet:
    """The rows that are not blank. Each distinct cell is held once, trimmed.

    Attributes:
        texts: The distinct cells. The first is the blank one.
        grid: Each cell's place in `texts`, shape (rows, columns).
        numbers: Each row's number in the file, from 1.
    """

    texts: list[str]
    grid: Codes
    numbers: Codes
    source: Source

    @classmethod
    def of(cls, rows: Iterable[Sequence[str]], source: Source) -> "Sheet":
        """From every row of a file, blank ones too."""
        places: dict[str, int] = defaultdict(count(1).__next__, {"": 0})
        codes, lengths = _coded(rows, places)
        texts, tidied = _tidied(places)
        codes = tidied[codes]
        ends, filled = lengths.cumsum(), np.flatnonzero(codes).astype(np.int32)
        row_of = ends.searchsorted(filled, "right").astype(np.int32)
        column_of = filled - (ends - lengths).astype(np.int32)[row_of]
        used = np.zeros(len(lengths), bool)
        used[row_of] = True
        height, width = int(used.sum()), int(column_of.max(initial=-1)) + 1
        if width > MAX_COLUMNS or height * width > _MOST_WITH_BLANKS:
            raise InputError(
                "file",
                f"Row {row_of[column_of.argmax()] + 1} has {width:,} columns, which is too many "
                f"for a file of {height:,} rows. Split it, or give a row to each value.",
            )
        grid = np.zeros((height, width), np.int32)
        grid[(used.cumsum(dtype=np.int32) - 1)[row_of], column_of] = codes[filled]
        return cls(texts, grid, np.flatnonzero(used).astype(np.int32) + 1, source)

    def __len__(self) -> int:
        return len(self.numbers)

    def row(self, place: int) -> list[str]:
        """The cells of one row of `grid`, as wide as the sheet."""
        return [self.texts[code] for code in self.grid[place].tolist()]


def afford_reading(size: int, settings: Settings) -> None:
    """Refuse a file of so many bytes if it could not be read within the budget."""
    afford(settings, _SECONDS_A_BYTE * size, "file", "Split the file.")


def column_letters(place: int) -> str:
    """A spreadsheet's name for the column at this place, counted from 0."""
    letters, number = "", place + 1
    while number:
        number, rest = divmod(number - 1, 26)
        letters = chr(65 + rest) + letters
    return letters


def shown(text: str) -> str:
    """A cell as its workbook would show it."""
    if text.endswith(SHOWN_IN_PERCENT):
        try:
            return f"{100 * float(text[:-1]):.12g}%"
        except ValueError:
            pass
    return text


def _coded(rows: Iterable[Sequence[str]], places: dict[str, int]) -> tuple[Codes, Codes]:
    """Every cell's place among the distinct ones, row after row; and each row's length."""
    codes, lengths = [np.zeros(0, np.int32)], [np.zeros(0, np.int32)]
    cells = filled = 0
    rows = iter(rows)
    while some := list(islice(rows, _ROWS_AT_ONCE)):
        checkpoint()
        lengths.append(np.fromiter(map(len, some), np.int32, len(some)))
        cells += int(lengths[-1].sum()) + len(some)
        if cells <= _MOST_WITH_BLANKS:
            codes.append(np.fromiter(map(places.__getitem__, chain.from_iterable(some)), np.int32))
            filled += int(np.count_nonzero(codes[-1]))
        if filled > MAX_CELLS or cells > _MOST_WITH_BLANKS:
            raise InputError("file", f"The file has over {MAX_CELLS:,} cells. Split it.")
    return np.concatenate(codes), np.concatenate(lengths)


def _tidied(places: dict[str, int]) -> tuple[list[str], Codes]:
    """The distinct cells, and the place to which tidying takes each. `places` is emptied."""
    texts = list(places)
    moved = np.arange(len(texts), dtype=np.int32)
    untidy = [
        k
        for k, cell in enumerate(texts)
        if " " in cell or '"' in cell or len(cell) > _LONGEST_CELL or not _is_plain(cell)
    ]
    for k in untidy:
        if (text := _tidy(texts[k])) != texts[k]:
            moved[k], texts[k] = places.setdefault(text, k), text
    places.clear()
    return texts, moved


def _is_plain(cell: str) -> bool:
    return cell.isascii() and cell.isprintable()


def _tidy(cell: str) -> str:
    text = " ".join((cell if cell.isprintable() else cell.translate(_INVISIBLE)).split())
    text = unicodedata.normalize("NFC", text)
    if text.startswith(('="', '"')) and text.endswith('"'):  # kept as text, or quoted after a space
        text = text.removeprefix("=")[1:-1].strip()
    return text[:_LONGEST_CELL] + " (cut)" if len(text) > _LONGEST_CELL else text
