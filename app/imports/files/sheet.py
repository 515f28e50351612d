"""A grid of text, whatever kind of file it came from."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from itertools import chain, islice
from typing import NamedTuple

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
_ROWS_AT_ONCE = 512
_SECONDS_A_BYTE = 5e-7
_MOST_POOLED = 50_000
_PLAIN = re.compile(rf"[!#-~]{{1,{_LONGEST_CELL}}}").fullmatch
_DECIMAL = re.compile(r"-?[0-9]{1,4}\.[0-9]{3,20}").fullmatch
# Invisible characters are dropped, and the full-width forms of ASCII become ASCII.
_REPLACED = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\u2060\u00ad\x00\x1a")) | {
    code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)
}

# Ends a workbook's number that is shown in percent, and so is stored as a decimal.
SHOWN_IN_PERCENT = "\x01"
# Stands between a workbook's number and the sign of the currency that it is shown with.
SHOWN_WITH = "\x02"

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
    """The rows that are not blank. Each distinct cell is held once, trimmed; only a long
    file's decimals may be held again.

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
        pool, read, height, widest = _Pool(), 0, 0, 0
        blocks: list[_Block] = []
        rows = iter(rows)
        while some := list(islice(rows, _ROWS_AT_ONCE)):
            checkpoint()
            blocks.append(block := _Block.of(pool.codes(some), some, read))
            read, height = read + len(some), height + len(block.cells)
            widest = max(widest, block.cells.shape[1])
            _check_size(height, widest)
        numbers = np.concatenate([np.zeros(0, np.int32), *(block.numbers for block in blocks)])
        grid, top = np.zeros((height, widest), np.int32), 0
        for _, cells in blocks:
            grid[top : top + len(cells), : cells.shape[1]] = cells
            top += len(cells)
        return cls(pool.texts, grid, numbers, source)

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


class _Pool(dict[str, int]):
    """Each cell's place in `texts`, which gains a tidied cell when it is first looked up.

    A long file's decimals hardly repeat, and an entry here costs more than their text. So they get
    none, once there are many.
    """

    def __init__(self) -> None:
        super().__init__({"": 0})
        self.texts = [""]
        self._cells = self._filled = 0

    def __missing__(self, cell: str) -> int:
        if len(self.texts) > _MOST_POOLED and _DECIMAL(cell):
            self.texts.append(cell)
            return len(self.texts) - 1
        text = cell if _PLAIN(cell) else _tidy(cell)
        place = self[cell] = self.setdefault(text, len(self.texts))
        if place == len(self.texts):
            self.texts.append(text)
        return place

    def codes(self, rows: list[Sequence[str]]) -> Codes:
        """Of every cell, row after row."""
        self._cells += sum(map(len, rows)) + len(rows)
        if self._cells <= _MOST_WITH_BLANKS:
            codes = np.fromiter(map(self.__getitem__, chain.from_iterable(rows)), np.int32)
            self._filled += int(np.count_nonzero(codes))
            if self._filled <= MAX_CELLS:
                return codes
        raise InputError("file", f"The file has over {MAX_CELLS:,} cells. Split it.")


class _Block(NamedTuple):
    """Some rows, without those that are blank or the blank columns that end them."""

    numbers: Codes
    cells: Codes

    @classmethod
    def of(cls, codes: Codes, rows: list[Sequence[str]], before: int) -> "_Block":
        lengths = np.fromiter(map(len, rows), np.int32, len(rows))
        filled = np.flatnonzero(codes)
        row_of = lengths.cumsum().searchsorted(filled, "right")
        column_of = filled - (lengths.cumsum() - lengths)[row_of]
        used = np.bincount(row_of, minlength=len(rows)) > 0
        shape = int(used.sum()), int(column_of.max(initial=-1)) + 1
        _check_size(*shape)
        cells = np.zeros(shape, np.int32)
        cells[used.cumsum()[row_of] - 1, column_of] = codes[filled]
        return cls(np.flatnonzero(used).astype(np.int32) + before + 1, cells)


def _check_size(height: int, width: int) -> None:
    if width > MAX_COLUMNS or height * width > _MOST_WITH_BLANKS:
        message = f"A row has {width:,} columns, which is too many for a file of {height:,} rows."
        raise InputError("file", f"{message} Split it, or give a row to each value.")


def _tidy(cell: str) -> str:
    text = " ".join(
        (cell if cell.isascii() and cell.isprintable() else cell.translate(_REPLACED)).split()
    )
    text = unicodedata.normalize("NFC", text)
    if text.startswith(('="', '"')) and text.endswith('"'):  # kept as text, or quoted after a space
        text = text.removeprefix("=")[1:-1].strip()
    return text[:_LONGEST_CELL] + " (cut)" if len(text) > _LONGEST_CELL else text
