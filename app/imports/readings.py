"""The values of a table, each with its curve, date, pillar and place in the file."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import date
from typing import Any, NoReturn

from app.imports import cells
from app.imports.layout import Layout, Series, name_beside_tenor
from app.imports.table import PERIOD_WORDS, Column, Table, words
from app.problems import InputError, quote
from app.schemas.imports import DateOrder, Unit
from app.schemas.market import fold

Pillar = date | str | float


@dataclass
class Readings:
    """One column's values for one curve, in step with each other."""

    name: str | None
    column: Column
    rows: list[int] = field(default_factory=list)
    days: list[date | None] = field(default_factory=list)
    pillars: list[Pillar] = field(default_factory=list)
    values: list[float] = field(default_factory=list)
    units: list[Unit | None] = field(default_factory=list)

    def on(self, day: date | None) -> "Readings":
        """Those observed on one date."""
        kept = [place for place, seen in enumerate(self.days) if seen == day]
        lists: list[Any] = [self.rows, self.days, self.pillars, self.values, self.units]
        return Readings(self.name, self.column, *([values[k] for k in kept] for values in lists))


@dataclass
class Reader:
    """Settles the file's decimal mark and date order, and then reads its cells.

    Attributes:
        first_year: Two-digit years count from it.
    """

    table: Table
    layout: Layout
    first_year: int
    mark: str | None
    order: DateOrder | None

    def read(self) -> list[Readings]:
        table, layout = self.table, self.layout
        self.mark = mark = self.mark or self._decimal_mark()
        days = self._dates(layout.as_of) if layout.as_of else {}
        pillars = self.pillars_of(layout.pillars) if layout.pillars else {}
        across = {} if layout.pillars else self._pillars_across()
        found: dict[tuple[str, int], Readings] = {}
        for series in layout.series:
            column = series.column
            own_name = series.name if layout.pillars else name_beside_tenor(series)
            for number, row in table.rows:
                text = column.of(row)
                name = layout.names.of(row) if layout.names else own_name
                if layout.wanted and fold(name or "") not in layout.wanted:
                    continue
                if cells.is_missing(text):
                    table.left_out.append(f"Row {number}, {column.label}: no value")
                    continue
                for key in (layout.names, layout.as_of, layout.pillars):
                    if key and not key.of(row):
                        raise key.error(number, "This cell is blank, and its row has a value.")
                value = cells.number(text, mark) or _bad_number(text, mark, number, column)
                place = fold(name or ""), column.place
                readings = found.get(place) or found.setdefault(place, Readings(name, column))
                readings.rows.append(number)
                readings.days.append(days[layout.as_of.of(row)] if layout.as_of else None)
                readings.pillars.append(
                    pillars[layout.pillars.of(row)] if layout.pillars else across[series]
                )
                readings.values.append(value[0])
                readings.units.append(value[1])
        if not found:
            raise InputError("file", "The chosen columns hold no values.")
        return list(found.values())

    def pillars_of(self, column: Column) -> dict[str, Pillar]:
        if column.content == "dates":
            return dict(self._dates(column))
        unit = next((PERIOD_WORDS[w] for w in words(column.heading) if w in PERIOD_WORDS), None)
        return {
            text: self._tenor(text, unit, row, column)
            for text, row in self._first_rows(column).items()
        }

    def _pillars_across(self) -> dict[Series, Pillar]:
        row, series = self.table.header_row, self.layout.series
        dated = {
            s.pillar: (row, s.column)
            for s in series
            if (s.pillar and cells.day(s.pillar, "ymd", 2000)) or cells.is_date(s.pillar or "")
        }
        days = self._read_dates({text or "": place for text, place in dated.items()})
        return {
            s: days.get(s.pillar or "") or self._tenor(s.pillar or "", None, row, s.column)
            for s in series
        }

    def _tenor(self, text: str, unit: str | None, row: int, column: Column) -> Pillar:
        bare = cells.number(text, self.mark or ".") or cells.number(text, ".")
        if bare and unit in (None, "y") and bare[1] is None:
            return bare[0]
        tenor = cells.tenor(f"{text}{unit}" if bare else text)
        if tenor is None:
            raise column.error(row, f"{quote(text)} is not a tenor. Write one such as 6M or 10Y.")
        return tenor

    def _first_rows(self, column: Column) -> dict[str, int]:
        rows: dict[str, int] = {}
        for number, row in self.table.rows:
            rows.setdefault(column.of(row), number)
        rows.pop("", None)
        return rows

    def _dates(self, column: Column) -> dict[str, date]:
        return self._read_dates(
            {text: (row, column) for text, row in self._first_rows(column).items()}
        )

    def _read_dates(self, places: dict[str, tuple[int, Column]]) -> dict[str, date]:
        """In the one order that reads them all. Two-digit years come last unless that fails."""
        orders: tuple[DateOrder, ...] = (self.order,) if self.order else ("dmy", "mdy", "ymd")
        tried = {o: {text: cells.day(text, o, self.first_year) for text in places} for o in orders}
        fits = [order for order in orders if None not in tried[order].values()]
        if not fits:
            best = max(tried.values(), key=lambda days: sum(map(bool, days.values())))
            text = next(text for text, day in best.items() if day is None)
            row, column = places[text]
            raise column.error(row, f"{quote(text)} is not a date like the others in the file.")
        days = {text: day for text, day in tried[fits[0]].items() if day}
        if fits[:2] == ["dmy", "mdy"] and days != tried["mdy"]:
            text = next(text for text in days if days[text] != tried["mdy"][text])
            row, column = places[text]
            readings = (
                f"{quote(text)} is {days[text]} or {tried['mdy'][text]}, and no date tells which."
            )
            raise column.error(row, f"{readings} Set date_order to dmy or mdy.", "date_order")
        if any(other != days for other in tried.values()):
            self.order = fits[0]
        return days

    def _decimal_mark(self) -> str:
        """By the first number that can be read only one way. Failing that, a point or a comma
        is the decimal mark, unless bare hundreds suggest that the comma marks thousands."""
        comma, hundreds = None, False
        for number, column, text in self._value_cells():
            digits = cells.digits_of(text) or ""
            marks = cells.decimal_marks(digits)
            if len(marks) == 1:
                return marks.pop()
            if "," in digits:
                comma = comma or (number, column, text)
            hundreds |= len(digits) == 3 and digits.isdigit()
        if comma and hundreds:
            message = f"{quote(comma[2])} may have a decimal comma or a thousands separator."
            raise comma[1].error(comma[0], f"{message} Set decimal to comma or point.", "decimal")
        return "," if comma else "."

    def _value_cells(self) -> Iterable[tuple[int, Column, str]]:
        columns = [series.column for series in self.layout.series]
        return ((n, column, column.of(row)) for n, row in self.table.rows for column in columns)


def _bad_number(text: str, mark: str, row: int, column: Column) -> NoReturn:
    if cells.digits_of(text):
        kind = "comma" if mark == "," else "point"
        raise column.error(
            row, f"{quote(text)} does not have the file's decimal {kind}. Use one mark."
        )
    raise column.error(row, f"{quote(text)} is not a number. Mend it, or leave the cell blank.")
