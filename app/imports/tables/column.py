"""One column of a sheet, and the words of a heading."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from app.imports.files.sheet import Codes, Sheet, column_letters, shown
from app.problems import InputError, quote
from engines.numerics import Indices

_Value = TypeVar("_Value")


def words(text: str) -> list[str]:
    """In lower case. `payDate` and `pay_date` are two words, and % is one."""
    return re.findall(r"[^\W_]+|%", re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", text).casefold())


@dataclass(frozen=True, eq=False)
class Column:
    """Work on `texts`, which a long column repeats, and spread the results by `codes`.

    Attributes:
        place: From 0 for column A.
        texts: Its distinct cells.
        codes: Each row's place in `texts`.
        rows: Each row's number in the file.
    """

    place: int
    heading: str
    texts: list[str]
    codes: Codes
    rows: Codes

    @classmethod
    def all_of(cls, sheet: Sheet, headings: Sequence[str], rows: Indices) -> list["Column"]:
        """One for each heading, from column A on, over these rows of the sheet's grid."""
        numbers, columns = sheet.numbers[rows], []
        for place, heading in enumerate(headings):
            cells = sheet.grid[rows, place]
            used = np.unique(cells)
            texts = list(map(sheet.texts.__getitem__, used))
            codes = used.searchsorted(cells).astype(np.int32)
            columns.append(cls(place, shown(heading), texts, codes, numbers))
        return columns

    @property
    def label(self) -> str:
        """Its letters in a spreadsheet, and its heading."""
        letters = f"column {column_letters(self.place)}"
        return f"{letters} ({quote(self.heading)})" if self.heading else letters

    @property
    def is_blank(self) -> bool:
        return not any(self.texts)

    def spread(self, results: Sequence[_Value]) -> list[_Value]:
        """One result for each row, from one for each of `texts`."""
        return [results[code] for code in self.codes.tolist()]

    def cells(self) -> list[str]:
        return self.spread(self.texts)

    def where(self, test: Callable[[str], object]) -> np.ndarray:
        """Whether each row's cell passes a test."""
        return np.fromiter(map(bool, map(test, self.texts)), bool, len(self.texts))[self.codes]

    def first_row(self, text: str) -> int:
        """The number of the first row that holds this text."""
        return int(self.rows[(self.codes == self.texts.index(text)).argmax()])

    def error(self, row: int, message: str, field: str = "file") -> InputError:
        return InputError(field, f"Row {row}, {self.label}: {message}")
