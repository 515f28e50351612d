"""From a sheet's rows to its values, each with all that is said of it."""

import re
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from app.imports.findings import Findings
from app.imports.model.labels import (
    ENDS,
    KINDS,
    PARAMETERS,
    ROLES,
    Label,
    Period,
    Role,
    period_in,
    read_label,
)
from app.imports.sheets.cells import Cell, Row, first, panels, spread
from app.imports.sheets.figures import is_figure
from app.imports.sheets.phrases import UNIT_PHRASES, Phrases, Words, currency_named
from app.imports.tables import numbers
from app.imports.tables.cells import is_total

_CURRENCY = Phrases({True: "currency|base currency|market currency|ccy|base ccy|domestic currency"})
_OTHER_SCALE = re.compile(
    r"\b(daily|weekly|monthly|per (day|week|month)|log-?normal|black)\b", re.I
)
_CLAUSES = re.compile(r"[;,.] | and ")


class Value(NamedTuple):
    """A cell that holds a parameter.

    Attributes:
        heads: The cells that gave its label.
        is_inferred: Whether it is an end of a range whose parameter is only that of its neighbour.
    """

    cell: Cell
    label: Label
    heads: tuple[Cell, ...]
    is_inferred: bool = False


class _Column(NamedTuple):
    heads: tuple[Cell, ...]
    role: Role | None = None
    label: Label = Label()
    is_inferred: bool = False


class Layout:
    """Reads a sheet from the top down.

    Attributes:
        units: What titles say of units, each with the parameter and kind that it is about.
        currency: The cell that states the market's currency, if there is one.
    """

    def __init__(self, rows: list[Row], findings: Findings) -> None:
        self._findings = findings
        self.units: list[Label] = []
        self.currency: Cell | None = None
        self.values: list[Value] = []
        for panel in panels(rows, _has_labels):
            self._title, self._columns = Label(), dict[int, _Column]()
            self._header: list[Row] = []
            self._above: Row = {}
            self._last = Label()
            for row in panel:
                self._read(row)

    def _read(self, row: Row) -> None:
        head, *others = row.values()
        if head.is_ignored and not self._is_header(row):
            self._leave_out(head, "its row is ignored by mapping")
        elif len(others) == 1 and _CURRENCY.of(head.text) and currency_named(others[0].text):
            self.currency = others[0]
            self._leave_out(others[0], "the market's currency")
        elif not others and not is_figure(head.text) and not self._continues(row):
            self._lone(head)
        elif self._is_header(row):
            self._take_header(row)
        elif (ROLES.of(head.text) == "notes" or is_total(head.text)) and not ENDS.of(head.text):
            self._leave_out(head, "its row is a note")
        else:
            self._header = []
            self.values += self._values(row)

    def _continues(self, row: Row) -> bool:
        """Whether a lone cell is a heading of the second column, or a factor with no values."""
        cell, column = first(row), self._columns.get(min(row))
        label = read_label(cell.text)
        return bool(column and not column.role and not label.parameter and column.label.parameter)

    def _lone(self, cell: Cell) -> None:
        """A title may name the parameter, the kind or the end of what follows, and its unit."""
        words = Words(cell.text)
        parameters, label = words.take(PARAMETERS), read_label(cell.text)
        if "volatility" in parameters and _OTHER_SCALE.search(cell.text) and "fx" not in words.left:
            mend = f"They must be normal, and per root year. If they are, put {cell.key}=ignore in"
            raise cell.error(f"may put volatilities on another scale. {mend} mapping.", "mapping")
        for clause in _CLAUSES.split(cell.text):
            words = Words(clause)
            about, units, kinds = (
                words.take(PARAMETERS),
                words.take(UNIT_PHRASES),
                words.take(KINDS),
            )
            if len(units) == 1 and not re.search(r"\d ?(%|bp)", clause):
                self.units += [
                    Label(parameter, kind=kind, unit=units[0])
                    for parameter in about or [None]
                    for kind in kinds or [None]
                ]
        is_name = label.names and currency_named(Words(label.names[0]).rest.split()[0])
        if label.names and not (is_name and len(label.names[0].split()) < 3):
            only = parameters[0] if len(parameters) == 1 else None
            kinds = Words(cell.text).take(KINDS) if len(cell.text.split()) < 3 else []
            ends = Words(cell.text).take(ENDS) if only else []
            label = Label(
                only, kind=next(iter(kinds), None), end=ends[0] if len(ends) == 1 else None
            )
        self._title, self._title_cell, self._header = (
            replace(label, unit=label.unit if label.parameter else None),
            cell,
            [],
        )
        self._leave_out(cell, "a title or a note")

    def _is_header(self, row: Row) -> bool:
        head, *others = row.values()
        role = ROLES.of(head.text)
        start = min(self._columns, default=head.column)
        if role in ("factor", "parameter", "until", "from") or (
            role in ("kind", "unit") and others
        ):
            return True
        if any(is_figure(cell.text) or numbers.is_formula(cell.text) for cell in row.values()):
            return False
        labels = [read_label(cell.text) for cell in others]
        if any(
            each.parameter and not numbers.is_missing(c.text)
            for each, c in zip(labels, others, strict=True)
        ):
            column = self._columns.get(others[0].column)
            return not (
                column
                and column.role == "parameter"
                and head.column == start
                and not role
                and len(others) == 1
            )
        if role == "notes":
            return any(ROLES.of(cell.text) for cell in others)
        corner = read_label(head.text)
        is_corner = bool(corner.parameter and not corner.names and corner.parameter != "fit_curves")
        is_indented = head.column > start or (not self._columns and head.column > 0)
        has_text = not all(numbers.is_missing(cell.text) for cell in others or [head])
        is_paired = (
            (column := self._columns.get(head.column)) and column.role and self._columns[start].role
        )
        return has_text and (is_corner and bool(others) or (is_indented and not is_paired))

    def _take_header(self, row: Row) -> None:
        """Headings may have groups above them, and units or kinds beneath."""
        upper = self._header[-1] if self._header else {}
        start = min(min(row), min(upper, default=min(row)))
        adjoins = upper and first(row).row == first(upper).row + 1
        if adjoins and (
            start not in row or start not in upper or ROLES.of(row[start].text) in ("unit", "kind")
        ):
            below = {k: cell for k, cell in row.items() if k != start or start not in upper}
            over = spread(upper, below)
            self._header = [
                *self._header[:-1],
                {k: c for k, c in over.items() if k in below or k in upper},
                below,
            ]
        else:
            self._header = [row]
        columns = sorted({column for line in self._header for column in line})
        heads = {k: tuple(line[k] for line in self._header if k in line) for k in columns}
        self._columns = {k: self._column(heads[k]) for k in columns}
        corner = self._columns[columns[0]]
        if (
            not corner.role
            and not corner.label.names
            and len(columns) > 1
            and self._is_corner(corner, columns)
        ):
            self._title, self._title_cell = corner.label, corner.heads[0]
            self._columns[columns[0]] = _Column(corner.heads, "factor")
        if not any(column.role for column in self._columns.values()) and columns[0] > 0:
            self._columns = {columns[0] - 1: _Column((), "factor"), **self._columns}
        self._infer_ends()
        self._above, self._last = {}, Label()

    def _is_corner(self, corner: _Column, columns: list[int]) -> bool:
        """Whether the first heading names the parameter of a whole table, as over a matrix."""
        others = [self._columns[k].label for k in columns[1:]]
        is_keyed = any(each.names or each.period for each in others)
        return (
            bool(corner.label.parameter) and is_keyed and not any(each.parameter for each in others)
        )

    def _column(self, heads: tuple[Cell, ...]) -> _Column:
        if any(cell.is_ignored for cell in heads):
            self._leave_out(heads[-1], "its column is ignored by mapping")
            return _Column(heads, "notes")
        if role := ROLES.of(heads[-1].text) or ROLES.of(heads[0].text):
            if role == "notes":
                self._leave_out(heads[-1], "its column holds notes")
            return _Column(heads, role)
        label = Label()
        for cell in heads:
            said = read_label(cell.text)
            label = label.over(
                Label(period=Period(None, cell.text, True)) if is_figure(cell.text) else said
            )
        if label.parameter == "mean_reversion" and re.search(r"year|yr|p\.?a", heads[-1].text):
            label = label.over(Label(unit="decimal"))
        return _Column(heads, None, label)

    def _infer_ends(self) -> None:
        """A bare Low or High is of the parameter to its left, or else to its right."""
        named = [
            k
            for k, c in self._columns.items()
            if c.label.parameter and c.label.end in (None, "base")
        ]
        for place, column in self._columns.items():
            if (
                named
                and column.label.end in ("low", "high", "range")
                and not column.label.parameter
            ):
                after = self._columns.get(place + 1)
                is_before = (
                    column.label.end == "low"
                    and after
                    and place + 1 in named
                    and self._columns.get(place + 2, column).label.end == "high"
                )
                owner = (
                    place + 1
                    if is_before
                    else max((k for k in named if k < place), default=named[0])
                )
                if column.label.unit == "bp":
                    owner = next(
                        (k for k in named if self._columns[k].label.parameter == "volatility"),
                        owner,
                    )
                label = column.label.over(replace(self._columns[owner].label, period=None))
                self._columns[place] = _Column(column.heads, None, label, len(named) > 1)

    def _values(self, row: Row) -> Iterator[Value]:
        columns = self._columns
        head = first(row)
        own = read_label(head.text)
        # A row such as "Fit curves, yes" stands outside any table's columns.
        is_apart = (
            len(row) == 2
            and own.parameter
            and (own.names or own.parameter == "fit_curves")
            and not any(c.role == "parameter" for c in columns.values())
        )
        if not columns or (
            is_apart and any(c.label.parameter or c.label.names for c in columns.values())
        ):
            columns = _unheaded(row)
        label, heads, is_inferred = self._row_label(row, columns)
        for place, cell in row.items():
            column = columns.get(place)
            if cell.is_ignored:
                self._leave_out(cell, "ignored by mapping")
            elif column is None and place < min(columns) and not is_figure(cell.text):
                raise cell.unknown("is in a column with no heading", "EUR spread")
            elif column is None and place < min(columns):
                self._leave_out(cell, "a row's number")
            elif column is None:
                mend = "Give it one, or put in quotes any number that has a comma"
                raise cell.error(f"is in a column with no heading. {mend}.")
            elif not column.role and not (
                numbers.is_missing(cell.text) and not cell.text.startswith("#")
            ):
                own = label
                if column.label.parameter not in (None, "volatility"):
                    own = replace(label, unit=None, period=None)
                said = self._joined(cell, own, column.label)
                title = (
                    [self._title_cell]
                    if said.parameter and not own.over(column.label).parameter
                    else []
                )
                yield Value(
                    cell, said, (*heads, *column.heads, *title), is_inferred or column.is_inferred
                )

    def _joined(self, cell: Cell, row: Label, column: Label) -> Label:
        for part in ("parameter", "unit", "end"):
            both = {getattr(row, part), getattr(column, part)} - {None, "base"}
            if len(both) > 1 and part != "unit":
                raise cell.error(f"is headed as both {' and '.join(sorted(both))}. Keep one.")
        label = replace(
            row.over(column),
            end=next((e for e in (row.end, column.end) if e not in (None, "base")), None),
        )
        title = self._title
        if label.names or title.parameter == "correlation":
            title = replace(title, names=())
        if label.parameter and label.parameter != title.parameter:
            title = Label(names=title.names, kind=title.kind)
        if not label.parameter and not title.parameter and len(label.names) == 2 and column.names:
            title = replace(title, parameter="correlation")
        return label.over(title)

    def _row_label(
        self, row: Row, columns: dict[int, _Column]
    ) -> tuple[Label, tuple[Cell, ...], bool]:
        """A blank factor or kind is that of the row above, where a factor has several rows."""
        label, heads = Label(), []
        roles = [column.role for column in columns.values()]
        is_long = "parameter" in roles or "until" in roles or roles.count("factor") > 1
        period = Period()
        for place, column in columns.items():
            carried = (
                (column.role == "factor" and is_long and place == min(columns))
                or column.role == "kind"
                and is_long
                and min(columns) not in row
            )
            cell = row.get(place) or (self._above.get(place) if carried else None)
            if cell is None or column.role in (None, "notes"):
                continue
            self._above[place] = cell
            if column.role in ("until", "from"):
                period = _period(cell, column, period)
                label = replace(label, period=period)
            else:
                label = label.over(self._described(cell, column.role, label))
            heads += [cell] * (column.role != "unit")
        is_inferred = (
            label.end in ("low", "high", "range")
            and not label.parameter
            and bool(self._last.parameter)
        )
        if is_inferred:
            label = label.over(
                replace(self._last, period=None, names=() if label.names else self._last.names)
            )
        elif label.end in (None, "base"):
            self._last = label
        return label, tuple(heads), is_inferred

    def _described(self, cell: Cell, role: Role | None, so_far: Label) -> Label:
        label = read_label(cell.text)
        if role == "kind" and (kind := KINDS.of(cell.text)):
            return Label(kind=kind)
        if role == "unit" and (not label.names or numbers.is_missing(cell.text)):
            per_year = so_far.parameter == "mean_reversion" and cell.text != "-"
            return Label(unit=label.unit or ("decimal" if per_year else None))
        if role in ("kind", "unit"):
            raise cell.unknown(f"is no {role} that is known", "spread" if role == "kind" else "bp")
        return label

    def _leave_out(self, cell: Cell, why: str) -> None:
        self._findings.leave_out(f"{cell.cited}: {why}")


def _has_labels(cells: list[Cell]) -> bool:
    """Whether a column could be the first of a table."""
    texts = [cell.text for cell in cells]
    is_notes = ROLES.of(texts[0]) in ("notes", "unit", "kind")
    return len(texts) > 1 and not is_notes and not any(map(is_figure, texts))


def _unheaded(row: Row) -> dict[int, _Column]:
    """With no header, a row is its labels, one value, and perhaps a unit."""
    cells = list(row.values())
    value = next((cell for cell in cells[1:] if is_figure(cell.text)), cells[-1])
    columns = {cell.column: _Column((), "factor") for cell in cells if cell.column < value.column}
    columns[value.column] = _Column(())
    if value is not cells[-1] and not is_figure(cells[-1].text):
        columns[cells[-1].column] = _Column((), "unit")
    return columns


def _period(cell: Cell, column: _Column, so_far: Period) -> Period:
    period, rest = period_in(cell.text)
    if period is None or rest:
        period = Period(None, cell.text, True)
    if numbers.is_missing(cell.text):
        return so_far
    if column.role == "from":
        return so_far._replace(start=period.start or period.end)
    is_plain = (
        period.is_plain
        and not so_far.start
        and column.heads[-1].text.lower() in ("tenor", "maturity", "term", "horizon")
    )
    return Period(so_far.start or period.start, period.end, is_plain)
