"""A table whose headings are another system's own, as one set of terms for each row."""

import re
from collections.abc import Callable, Collection, Iterator
from datetime import date
from functools import lru_cache

import numpy as np

from app.imports.files.money import ShownSigns
from app.imports.files.sheet import Sheet, shown
from app.imports.findings import Findings
from app.imports.tables import dates, numbers
from app.imports.tables.column import Column
from app.imports.tables.mapping import IGNORE, mapped_columns
from app.imports.tables.notation import Notation
from app.imports.trades.booking.terms import Terms, key
from app.problems import InputError, quote
from app.schemas.imports.files import TableOptions

_MOST_TITLE_ROWS = 20
_CENTURY = 2000


def header_with(sheet: Sheet, *headings: str) -> int | None:
    """The place of the first row that has all of these headings."""
    for place in range(min(len(sheet), _MOST_TITLE_ROWS)):
        if {_name(cell) for cell in sheet.row(place)}.issuperset(map(key, headings)):
            return place
    return None


def _name(heading: str) -> str:
    return key(heading.removeprefix("#"))


class Table:
    """The rows below a header. Both systems write the day before the month, if not the year first.

    Attributes:
        columns: Those in use, by the keys of their headings.
    """

    def __init__(
        self,
        sheet: Sheet,
        header: int,
        options: TableOptions,
        findings: Findings,
        signs: ShownSigns,
        comments: tuple[str, ...] = (),
    ) -> None:
        """A row that starts with one of `comments` is left out."""
        self._sheet, self._header, self._options = sheet, header, options
        self.signs = signs
        self._places = _body(sheet, header, comments, findings)
        every = Column.all_of(sheet, sheet.row(header), self._places)
        self.columns = _by_heading(every, options.mapping, findings)
        self._notation = Notation(options, sheet.source, _CENTURY)
        self.number = lru_cache(maxsize=2**14)(self._notation.number)
        self.day: Callable[[str], date | None] = lru_cache(maxsize=2**16)(self._day)

    def settle_notation(self, rates: tuple[str, ...], amounts: tuple[str, ...]) -> None:
        """From the columns whose headings end in these words, and in "date"."""
        self._notation.settle_mark(self._ending(rates), self._ending(amounts))
        for column in self._ending(("date",)) if self._options.date_order is None else ():
            for text in column.texts:
                if not self.day(text) and dates.day(text, "mdy", _CENTURY):
                    message = f"{quote(text)} has the month first, which this layout never does."
                    advice = "If all of its dates do, set date_order to mdy."
                    raise column.error(column.first_row(text), f"{message} {advice}", "date_order")

    def rows(self, *blanks: str) -> Iterator["Row"]:
        """Blank cells are not in a row. `blanks` are the system's words for no value."""
        sheet, names = self._sheet, list(self.columns)
        places = np.array([column.place for column in self.columns.values()], np.intp)
        texts = ["" if text in blanks else text for text in sheet.texts]
        header = sheet.grid[self._header].take(places).tolist()
        for place in self._places.tolist():
            codes = sheet.grid[place].take(places).tolist()
            cells = {name: text for name, k in zip(names, codes, strict=True) if (text := texts[k])}
            if cells and codes != header:
                yield Row(self, int(sheet.numbers[place]), cells)

    def _ending(self, endings: tuple[str, ...]) -> list[Column]:
        return [column for name, column in self.columns.items() if name.endswith(endings)]

    def _day(self, text: str) -> date | None:
        order = self._options.date_order or "dmy"
        return dates.day(text, order, _CENTURY, self._sheet.source.days_offset)


def _body(sheet: Sheet, header: int, comments: tuple[str, ...], findings: Findings) -> np.ndarray:
    """The places of the rows that are neither titles, headings nor comments."""
    is_note = np.array([text.startswith(comments) for text in sheet.texts])[sheet.grid[:, 0]]
    is_note[: header + 1] = np.arange(header + 1) < header
    notes = sheet.numbers[is_note]
    findings.leave_out_all((f"Row {row}: a title or a comment" for row in notes), len(notes))
    return np.flatnonzero(~is_note)[1:]


def _by_heading(every: list[Column], mapping: str | None, findings: Findings) -> dict[str, Column]:
    mapped, columns = mapped_columns(every, mapping), {}
    for column in every:
        name = _name(mapped.get(column, column.heading)) or key(column.label)
        if mapped.get(column) == IGNORE:
            findings.leave_out(f"Column {column.label.removeprefix('column ')}: as mapping says")
        elif name in columns and not column.is_blank:
            message = f"The file has {column.label} twice. Remove one, or map it to ignore."
            raise InputError("file", message)
        elif not column.is_blank:
            columns[name] = column
    return columns


class Row(Terms):
    """One row's cells, by their headings."""

    def __init__(self, table: Table, number: int, cells: dict[str, str]) -> None:
        self._table, self.row_number, self._cells = table, number, cells
        self._read: set[str] = set()

    def text(self, name: str) -> str:
        self._read.add(name := key(name))
        return self._cells.get(name, "")

    def has(self, name: str) -> bool:
        return key(name) in self._cells

    def place(self, name: str) -> str:
        column = self._table.columns.get(key(name))
        return f"Row {self.row_number}, {column.label if column else quote(name)}"

    def to_number(self, text: str) -> float | None:
        found = self._table.number(text)
        return found[0] if found and found[1] is None else None

    def to_date(self, text: str) -> date | None:
        return self._table.day(text)

    def percent(self, name: str) -> float:
        """As a decimal. The cell is in percent unless it states its unit."""
        if (found := self._table.number(text := self.required(name))) is None:
            raise self.fault(name, f"{quote(shown(text))} is not a number.")
        return numbers.as_decimal(found[0], found[1] or "percent")

    def check_all_read(self, harmless: Collection[str]) -> None:
        """`harmless` has the keys of the headings that need no reading."""
        for name, text in self._cells.items():
            if name not in self._read and name not in harmless:
                raise self.fault(
                    name,
                    f"{quote(shown(text))} is a term that we do not value in such a trade. If it "
                    "changes no payment, clear it, or map the column to ignore.",
                )
        if self._table.signs.signs:
            self._check_formats()

    def _check_formats(self) -> None:
        """Refuse an amount that its number format shows in another currency than the row gives."""
        for name, text in self._cells.items():
            if name not in self._read or not name.endswith(("notional", "amount")):
                continue
            sign = self._table.signs.at(self.row_number, self._table.columns[name].place)
            for currency in self._currencies_of(name):
                if sign and currency not in sign.currencies:
                    raise self.fault(name, f"{quote(text)} {sign.against(currency)}")

    def _currencies_of(self, amount: str) -> list[str]:
        """By its own leg's column, or else its convention's name, or else every leg's column."""
        cells, leg = self._cells, re.sub("(fxresetinitial)?notional$|amount$", "", amount)
        own = None if "fxreset" in amount else cells.get(f"{leg}notionalcurrency")
        own = own or cells.get(f"{leg}currency") or cells.get("currency")
        own = own or cells.get("convention", "")[:3]
        of_legs = [text for name, text in cells.items() if re.fullmatch(r"leg\d+currency", name)]
        return [text.upper() for text in ([own] if own else of_legs)]
