"""The values of a table, each with its curve, date, pillar and place in the file."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from datetime import date
from functools import lru_cache
from itertools import compress

import numpy as np
from numpy.typing import NDArray

from app.imports.files.sheet import Codes
from app.imports.findings import Findings
from app.imports.series import labels
from app.imports.series.clues import level_clues
from app.imports.series.columns import Series, form_stated, unreadable_form
from app.imports.series.headings import heading_of
from app.imports.series.layout import Layout
from app.imports.series.pillars import Pillar, period_counted, read_pillars
from app.imports.tables import numbers
from app.imports.tables.cells import CURRENCIES
from app.imports.tables.column import Column, paired
from app.imports.tables.evidence import Clue, Nearness, Remark
from app.imports.tables.notation import Notation
from app.problems import InputError, quote
from app.schemas.imports import Unit
from app.schemas.market import fold
from app.schemas.times import Clock
from engines.numerics import Array, Indices

# By the number that stands for each in `Readings.units`.
CELL_UNITS: tuple[Unit | None, ...] = (None, "decimal", "percent", "bp")
_MOST_CURVES = 1_000
_NAME = "the name"


@dataclass(frozen=True)
class Readings:
    """One column's values for one curve. The arrays are in step with each other.

    Attributes:
        remarks: All that may say what the values are, with the titles.
        days: The ordinal of each value's date of observation, or 0.
        places: Each value's place in `pillars`.
        units: The place in CELL_UNITS of the unit that each cell states.
    """

    name: str | None
    column: Column
    layout: Layout
    remarks: list[Remark]
    pillars: list[Pillar]
    rows: Codes
    days: Codes
    places: Codes
    values: Array
    units: NDArray[np.int8]

    def clues(self, read: Callable[[Remark], Iterator[Clue]]) -> list[Clue]:
        return [clue for remark in self.remarks for clue in _clues_in(remark, read)]

    def where(self, kept: NDArray[np.bool_]) -> "Readings":
        arrays = ("rows", "days", "places", "values", "units")
        return replace(self, **{name: getattr(self, name)[kept] for name in arrays})

    def times(self, clock: Clock) -> Array:
        """Of each value, in years."""
        lengths = np.zeros(len(self.pillars))
        for place, row in _first_rows(self.places, self.rows):
            try:
                lengths[place] = clock.one(written(self.pillars[place]), "file")
            except InputError as error:
                where = f"Row {row}, pillar of {self.column.label}"
                raise InputError("file", f"{where}: {error.errors[0][1]}") from None
        return lengths[self.places]

    def error(self, place: int, message: str, field: str = "file") -> InputError:
        """About one value."""
        return self.column.error(int(self.rows[place]), message, field)


@lru_cache(maxsize=4096)
def _clues_in(remark: Remark, read: Callable[[Remark], Iterator[Clue]]) -> tuple[Clue, ...]:
    """A title is read once, and not for each of a thousand columns."""
    return tuple(read(remark))


def _first_rows(codes: Codes, rows: Codes) -> list[tuple[int, int]]:
    """Each distinct code and the row in which it first stands, in the order of the rows."""
    first = np.zeros(codes.max() + 1, np.int32)
    first[codes[::-1]] = rows[::-1]
    return [(code, int(first[code])) for code in first.argsort().tolist() if first[code]]


def written(pillar: Pillar) -> str | float:
    """As a request states it."""
    return pillar.isoformat() if isinstance(pillar, date) else pillar


class Reader:
    """Reads one block. `wanted` are the folded names of the curves to keep, or none for all."""

    def __init__(
        self, layout: Layout, notation: Notation, history: bool, wanted: set[str], found: Findings
    ) -> None:
        self._layout, self._notation, self._history = layout, notation, history
        self._wanted, self._findings = wanted, found
        self._rows = layout.series[0].column.rows
        # Beside a longer block, this one's last rows are blank.
        own = [*layout.keys, *(series.column for series in layout.series)]
        shared = [c for c in own if c in layout.columns.contents]
        self._filled = np.any([column.where(bool) for column in shared], axis=0)

    def read(self, days: dict[str, date]) -> Iterator[Readings]:
        """`days` has every date of the block's keys and headings."""
        layout = self._layout
        pillars, places = self._pillars(days)
        observed = np.zeros(len(self._rows), np.int32)
        if layout.as_of:
            ordinals = [days[text].toordinal() if text else 0 for text in layout.as_of.texts]
            observed = np.array(ordinals, np.int32)[layout.as_of.codes]
        groups = list(self._groups())
        for series in layout.series:
            values, units = self._numbers(series.column)
            heading = series.heading.pillar or ""
            for rows in groups:
                name, remarks = self._described(series, int(rows[0]))
                if self._is_wanted(name, remarks, rows) and len(
                    rows := self._valued(series, rows, values)
                ):
                    day = days[heading].toordinal() if layout.dates_across else None
                    yield Readings(
                        name, series.column, layout, remarks + layout.columns.table.titles, pillars,
                        self._rows[rows],
                        observed[rows] if day is None else np.full(len(rows), day, np.int32),
                        np.full(len(rows), places[heading], np.int32) if layout.pillars is None
                        else layout.pillars.codes[rows],
                        values[series.column.codes[rows]], units[series.column.codes[rows]],
                    )  # fmt: skip

    def _pillars(self, days: dict[str, date]) -> tuple[list[Pillar], dict[str, int]]:
        """The pillars, and the place among them of each text."""
        layout, table = self._layout, self._layout.columns.table
        if column := layout.pillars:
            texts, rows = column.texts, _first_rows(column.codes, self._rows)
            places = [(texts[code], column, row) for code, row in rows]
            label = layout.columns.heading(column)
        else:
            places = [(s.heading.pillar or "", s.column, table.header_row) for s in layout.series]
            texts, label = [text for text, _, _ in places], layout.series[0].pillar_label
            column = layout.columns.corner() or layout.series[0].column
        undated = [place for place in places if place[0] and place[0] not in days]
        period, mend = period_counted(label, table.titles), column.key
        found = read_pillars(undated, period, self._notation, mend)
        pillars = [found.get(text, days.get(text, "")) for text in texts]
        return pillars, {text: place for place, text in enumerate(texts)}

    def _groups(self) -> Iterator[Indices]:
        """The rows of each curve and description, in the order in which they first appear."""
        key = np.zeros(len(self._rows), np.int32)
        for column in self._layout.names + self._layout.descriptions:
            key = paired(key, column.codes)
            if key.max() >= _MOST_CURVES:
                message = f"The file has over {_MOST_CURVES:,} curves by {column.label}."
                raise InputError("mapping", f"{message} If it names none, map it to ignore.")
        groups = (np.flatnonzero((key == k) & self._filled) for k in range(key.max() + 1))
        yield from sorted(filter(len, groups), key=lambda rows: int(rows[0]))

    def _described(self, series: Series, row: int) -> tuple[str | None, list[Remark]]:
        """A name such as "EUR spread (bp)" describes its row too. It keeps those words if the
        heading gives the form, since "USD discount" and "USD forward" may then be two curves."""
        layout = self._layout
        cells = [labels.cell_remark(c, c.texts[c.codes[row]]) for c in layout.descriptions]
        remarks = [*series.remarks, *(remark for remark in cells if remark.text)]
        if not layout.names:
            return series.heading.name, remarks
        parts = [column.texts[column.codes[row]] for column in layout.names]
        name = parts[-1] if fold(parts[0]) in fold(parts[-1]) else " ".join(parts)
        if form_stated(remarks) and not any(level_clues(Remark(name, "", Nearness.CELL))):
            return name, [*remarks, Remark(name, _NAME, Nearness.GROUP)]
        plain = heading_of(name).name
        near = Nearness.CELL if plain in CURRENCIES else Nearness.GROUP
        return plain or name, [*remarks, Remark(name, _NAME, near)]

    def _is_wanted(self, name: str | None, remarks: list[Remark], rows: Indices) -> bool:
        called = {fold(name or ""), *(fold(r.text) for r in remarks if r.place == _NAME)}
        chosen = not self._wanted or not self._layout.names or called & self._wanted
        if reason := unreadable_form(remarks, self._history) if chosen else "not chosen":
            self._findings.leave_out(f"The {len(rows):,} rows of {quote(name or '')}: {reason}")
        return not reason

    def _numbers(self, column: Column) -> tuple[Array, NDArray[np.int8]]:
        """Of each distinct text: NaN where there is none, and infinite where it is no number."""
        values, units = np.full(len(column.texts), np.nan), np.zeros(len(column.texts), np.int8)
        plain = numbers.are_plain(column.texts) & (self._notation.mark == ".")
        values[plain] = np.fromiter(map(float, compress(column.texts, plain)), float)
        for place in np.flatnonzero(~plain).tolist():
            text = column.texts[place]
            if found := self._notation.number(text):
                values[place] = found[0]
                if found[1]:
                    units[place] = CELL_UNITS.index(found[1])
            elif not numbers.is_missing(text):
                values[place] = np.inf
        return values, units

    def _valued(self, series: Series, rows: Indices, values: Array) -> Indices:
        """Those of the rows that have a value, which must be a number and have its keys."""
        column = series.column
        held = values[column.codes[rows]]
        if np.isinf(held).any():
            row = rows[np.isinf(held).argmax()]
            message = self._notation.why_no_number(column.texts[column.codes[row]])
            raise column.error(int(self._rows[row]), message)
        missing = self._rows[rows[np.isnan(held)]]
        listed = (f"Row {row}, {column.label}: no value" for row in missing)
        self._findings.leave_out_all(listed, len(missing))
        rows = rows[~np.isnan(held)]
        for key in self._layout.keys:
            if "" in key.texts[:1] and (blank := key.codes[rows] == 0).any():
                message = "This cell is blank, and its row has a value."
                raise key.error(int(self._rows[rows[blank.argmax()]]), message)
        return rows
