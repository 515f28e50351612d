"""A table's rows, whose cells are taken one by one, so that none is passed over."""

from collections.abc import Callable, Iterator
from functools import cache
from itertools import islice
from typing import Any, TypeVar

import numpy as np

from app.checks.codes import Code
from app.imports.files.money import Sign
from app.imports.files.sheet import shown
from app.imports.tables.column import Column
from app.imports.tables.numbers import is_missing
from app.imports.trades.entries import NotImportedError
from app.imports.trades.tables.cells import spellings
from app.imports.trades.tables.cells.amounts import Amounts
from app.imports.trades.tables.cells.context import Context
from app.imports.trades.tables.cells.days import Days
from app.imports.trades.tables.cells.rates import Rates, check_decimals
from app.imports.trades.tables.cells.spellings import CellError
from app.imports.trades.tables.layout.captions import netting_sets
from app.imports.trades.tables.layout.fields import Fields
from app.imports.trades.tables.layout.header import Note
from app.problems import quote
from app.runtime.cancellation import checkpoint

_Value = TypeVar("_Value")
_BETWEEN_CHECKPOINTS = 1000
# Here "NA" and "None" are names and values, and not blanks.
_LITERAL = ("id", "calendar", "fixing_calendar", "business_day_convention", "exchange_notional")


class MissingColumnError(NotImportedError):
    """A row needs a column that the table lacks. `option` would settle it."""

    def __init__(self, message: str, option: str = "mapping") -> None:
        super().__init__(message)
        self.option = option


class Table:
    """The columns, and a reader for each that is made when a row first needs it.

    Attributes:
        numbers: Each row's number in the file.
        notes: Its titles, captions and footnotes, and the sheet's name.
        netting_sets: Those that captions name, by the places of the rows under them.
        with_interest: Whether each row's rates are rates of interest.
    """

    def __init__(
        self, fields: Fields, numbers: np.ndarray, notes: list[Note], context: Context
    ) -> None:
        self.fields, self.numbers, self.notes, self.context = fields, numbers, notes, context
        self.netting_sets = netting_sets(notes, numbers)
        self.with_interest = np.ones(len(numbers), bool)
        self.days = Days(fields, context)
        self._rate_readers: list[Rates] = []
        self.rates, self.amounts = cache(self._rates), cache(self._amounts)
        self.spelled: Callable[[Callable[[str], Any], str], Any] = cache(_spelled)

    def has(self, *names: str) -> bool:
        """Whether a column gives any of these fields."""
        return not self.fields.used.keys().isdisjoint(names)

    def rows(self) -> Iterator["Row"]:
        names = list(self.fields.used)
        columns = [_cells(name, self.fields.used[name].column) for name in names]
        lines = enumerate(zip(self.numbers.tolist(), *columns, strict=True))
        while some := list(islice(lines, _BETWEEN_CHECKPOINTS)):
            checkpoint()
            for place, (number, *texts) in some:
                cells = {name: text for name, text in zip(names, texts, strict=True) if text}
                yield Row(self, place, number, cells)

    def close(self) -> None:
        """Raise any doubt that no later row settled. Drop the readers, which refer to the table and
        so would keep it alive."""
        check_decimals(self._rate_readers)
        del self.rates, self.amounts

    def _rates(self, name: str) -> Rates:
        headed = self.fields.used[name]
        codes = np.unique(headed.column.codes[self.with_interest]).tolist()
        reader = Rates(headed, [headed.column.texts[code] for code in codes], self.context)
        self._rate_readers.append(reader)
        return reader

    def _amounts(self, name: str) -> Amounts:
        return Amounts(self.fields.used[name], self.context)


class Row:
    """`cells` has those that are filled and not yet taken, by field."""

    __slots__ = ("cells", "number", "place", "table")

    def __init__(self, table: Table, place: int, number: int, cells: dict[str, str]) -> None:
        self.table, self.place, self.number, self.cells = table, place, number, cells

    def first(self, *names: str) -> str | None:
        """The first of these fields that is filled."""
        for name in names:
            if name in self.cells:
                return name
        return None

    def need(self, *names: str) -> str:
        """The same, where one must be."""
        for name in names:
            if name in self.cells:
                return name
        for name in names:
            if headed := self.table.fields.used.get(name):
                raise NotImportedError(f"Row {self.number}, {headed.column.label}: it is blank.")
        raise MissingColumnError(
            f"Row {self.number} needs {names[0]}, and no column gives it. Add one, or set mapping "
            f"to name it, as in {quote('column C=' + names[0])}."
        )

    def drop(self, *names: str) -> None:
        for name in names:
            self.cells.pop(name, None)

    def fault(self, name: str, problem: str) -> NotImportedError:
        """`problem` follows the cell's text."""
        column = self.table.fields.used[name].column
        text = shown(column.texts[column.codes[self.place]])
        return NotImportedError(f"Row {self.number}, {column.label}: {quote(text)} {problem}")

    def take(self, name: str, read: Callable[[str], _Value]) -> _Value:
        """A filled cell, by a reader that depends on nothing but its text."""
        value: _Value = self._read(name, self.table.spelled, read, self.cells.pop(name))
        return value

    def time(self, name: str) -> str | float:
        return self._read(name, self.table.days.read, name, self.cells.pop(name))

    def rate(self, name: str, currency: str) -> float:
        return self._read(name, self.table.rates(name).read, self.cells.pop(name), currency)

    def amount(self, name: str, currency: str, is_notional: bool = False) -> float:
        read = self.table.amounts(name).read
        return self._read(name, read, self.cells.pop(name), currency, is_notional, self._sign(name))

    def marked(self, amount: str) -> tuple[str, ...]:
        """The currencies that an amount may be in, by what is written or shown on it."""
        return self.table.amounts(amount).currencies(self.cells[amount], self._sign(amount))

    def _sign(self, name: str) -> Sign | None:
        return self.table.context.signs.at(self.number, self.table.fields.used[name].column.place)

    def currency(self, name: str, amount: str, implied: str | None = None) -> str:
        """From its column; else from what is written on `amount`, the option, or `implied`."""
        if name in self.cells:
            return self.take(name, spellings.currency)
        marked, sign = self.marked(amount), self._sign(amount)
        if len(marked) == 1:
            if sign and sign.currencies == marked and marked[0] != implied:
                message = f"the currency, {marked[0]}, is taken from the amount's number format."
                self.table.context.assume(Code.CURRENCY_ASSUMED, message)
            return marked[0]
        if given := self.table.context.option("currency"):
            return str(given).upper()
        if implied:
            return implied
        if self.table.has(name):
            self.need(name)
        lack = f"Row {self.number} has no currency."
        if sign:
            shown_with = f"is shown with {quote(sign.text)}, which does not name one currency."
            lack = str(self.fault(amount, shown_with))
        raise MissingColumnError(f"{lack} Add a column, or set currency.", "currency")

    def finish(self, product: str) -> None:
        """Refuse a cell that was not taken, unless it is a zero."""
        for name, text in self.cells.items():
            if text.strip("0.,% \x01"):
                raise self.fault(name, f"has no place in {product}. Clear it, or ignore it.")

    def _read(self, name: str, read: Callable[..., _Value], *given: object) -> _Value:
        try:
            return read(*given)
        except CellError as error:
            raise self.fault(name, str(error)) from None


def _spelled(read: Callable[[str], _Value], text: str) -> _Value:
    return read(text)


def _cells(name: str, column: Column) -> list[str]:
    """A dash is a blank, but a spreadsheet's error is not."""
    if name in _LITERAL:
        return column.cells()
    return column.spread(["" if is_missing(t) and t[:1] != "#" else t for t in column.texts])
