"""The numbers of a small sheet, in which one column holds figures of every kind."""

import re
from collections.abc import Iterable
from datetime import date
from typing import Literal

import numpy as np

from app.imports.files.sheet import SHOWN_IN_PERCENT, Source
from app.imports.sheets.cells import Cell
from app.imports.tables import numbers
from app.imports.tables.column import Column
from app.imports.tables.notation import Notation
from app.schemas.imports import DateOrder, TableOptions, Unit

_DIGITS = re.compile(r"\d[\d.,]*\d")
_SPELLED_UNITS = (
    (re.compile(r" ?(p\.? ?a\.?|per (annum|year)|/ ?(yr?|year))$", re.IGNORECASE), ""),
    (re.compile(r"(basis ?points?|b\.p\.?|bips)$", re.IGNORECASE), "bp"),
    (re.compile(r"\) ?bps?$", re.IGNORECASE), "bp)"),
    (re.compile(r"(per ?cent|pct)$", re.IGNORECASE), "%"),
)


def is_figure(text: str) -> bool:
    """Whether it is a number, with or without a unit."""
    return numbers.is_number(_plain(text))


def _plain(text: str) -> str:
    for spelling, unit in _SPELLED_UNITS:
        text = spelling.sub(unit, text)
    return text


def _as_column(cell: Cell, text: str) -> Column:
    return Column(cell.column, "", [text], np.zeros(1, np.int32), np.array([cell.row], np.int32))


class Figures:
    """Reads numbers under the one decimal mark that the option, or any of `values`, settles."""

    def __init__(
        self, values: Iterable[Cell], source: Source, decimal: Literal["point", "comma"] | None
    ) -> None:
        self.source = source
        self._notation = Notation(TableOptions(decimal=decimal), source, first_year=2000)
        clear = [
            _as_column(cell, digits)
            for cell in values
            for digits in _DIGITS.findall(cell.text)
            if len(marks := numbers.decimal_marks(digits)) == 1
            and not (source.is_workbook and marks == {"."})
        ]
        self._notation.settle_mark(clear)
        self._is_settled = bool(decimal or clear)

    def rate(self, cell: Cell, text: str) -> tuple[float, Unit | None]:
        """A number as written, and its unit if it states one. No rate is in the thousands.

        Args:
            text: The part of the cell that holds it.
        """
        text = _plain(text)
        if self._is_open(text):
            return self._read(cell, text, "," if "," in text else ".")
        return self._read(cell, text, None)

    def amount(self, cell: Cell, text: str, is_whole: bool) -> float:
        """With `is_whole` it counts units of money, which never have three decimals."""
        mark = None
        if self._is_open(text):
            if is_whole:
                mark = "." if "," in text else ","
            elif "," in text or self.source.delimiter != ",":
                message = "may have a decimal mark or a thousands separator."
                raise cell.error(f"{message} Set decimal to comma or point.", "decimal")
        value, unit = self._read(cell, text, mark)
        if unit:
            raise cell.error("is a rate or a share, where an amount is needed. Mend it.")
        return value

    def dates(self, cells: list[Cell], order: DateOrder | None) -> dict[str, date]:
        self._notation.order = order
        return self._notation.strict_dates([_as_column(cell, cell.text) for cell in cells])

    def _is_open(self, text: str) -> bool:
        both = len(numbers.decimal_marks(text)) > 1 and ("," in text or "." in text)
        return both and not self._is_settled and not text.endswith(SHOWN_IN_PERCENT)

    def _read(self, cell: Cell, text: str, mark: str | None) -> tuple[float, Unit | None]:
        found = numbers.number(text, mark) if mark else self._notation.number(text)
        if found is None:
            raise cell.error(f"is not read: {self._notation.why_no_number(text)}")
        return found
