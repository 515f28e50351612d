"""One column of a sheet, and the words of a heading."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from app.imports.files.sheet import Codes, Sheet, column_letters, shown
from app.problems import InputError, quote
from engines.numerics import Indices

_Value = TypeVar("_Value")


def words(text: str) -> list[str]:
    """In lower case. `payDate` and `pay_date` are two words, and % is one."""
    return re.findall(r"[^\W_]+|%", re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", text).casefold())


def renumbered(codes: NDArray[np.integer]) -> tuple[Indices, Codes]:
    """The distinct codes in order, and each one's place among them."""
    size = int(codes.max(initial=0)) + 1
    if size > 8 * len(codes):
        used, places = np.unique(codes, return_inverse=True)
        return used.astype(np.intp), places.astype(np.int32)
    seen = np.zeros(size, bool)
    seen[codes] = True
    return np.flatnonzero(seen), (seen.cumsum(dtype=np.int32) - 1)[codes]


def paired(first: Codes, second: Codes) -> Codes:
    """A code for each distinct pair, counted from 0."""
    return renumbered(first.astype(np.int64) * (int(second.max()) + 1) + second)[1]


@dataclass(frozen=True, eq=False)
class Column:
    """Work on `texts`, which a long column repeats, and spread the results by `codes`.

    Attributes:
        place: From 0 for column A.
        texts: Its distinct cells. If one is blank, it is the first.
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
            used, codes = renumbered(sheet.grid[rows, place])
            texts = list(map(sheet.texts.__getitem__, used))
            columns.append(cls(place, shown(heading), texts, codes, numbers))
        return columns

    @property
    def label(self) -> str:
        """Its letters in a spreadsheet, and its heading."""
        letters = f"column {column_letters(self.place)}"
        return f"{letters} ({quote(self.heading)})" if self.heading else letters

    @property
    def key(self) -> str:
        """How the option `mapping` may name it."""
        plain = re.fullmatch(r"[^=;{]{1,60}", self.heading)
        return self.heading if plain else f"column {column_letters(self.place)}"

    @property
    def is_blank(self) -> bool:
        return not any(self.texts)

    def spread(self, results: Sequence[_Value]) -> list[_Value]:
        """One result for each row, from one for each of `texts`."""
        return [results[code] for code in self.codes.tolist()]

    def cells(self) -> list[str]:
        return self.spread(self.texts)

    def where(self, test: Callable[[str], object]) -> NDArray[np.bool_]:
        """Whether each row's cell passes a test."""
        return np.fromiter(map(bool, map(test, self.texts)), bool, len(self.texts))[self.codes]

    def first_row(self, text: str) -> int:
        """The number of the first row that holds this text."""
        return int(self.rows[(self.codes == self.texts.index(text)).argmax()])

    def error(self, row: int, message: str, field: str = "file") -> InputError:
        return InputError(field, f"Row {row}, {self.label}: {message}")
