"""From a sheet's rows to its values, each with all that is said of it."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from app.imports.findings import Findings
from app.imports.model import headers
from app.imports.model.headers import OF_A_RANGE, Column, Columns
from app.imports.model.labels import ENDS, KINDS, ROLES, Label, Period, period_in, read_label
from app.imports.model.titles import Title, read_title, units_in
from app.imports.sheets.cells import Cell, Row, first, panels
from app.imports.sheets.figures import is_figure
from app.imports.sheets.phrases import Phrases, currency_named
from app.imports.tables import numbers
from app.imports.tables.cells import is_total

_CURRENCY = Phrases({True: "currency|base currency|market currency|ccy|base ccy|domestic currency"})
_EXPIRIES = ("tenor", "maturity", "term", "horizon")


class Value(NamedTuple):
    """A cell that holds a parameter.

    Attributes:
        heads: The cells that gave its label.
        is_inferred: Whether it is an end of a range whose parameter is only that of its neighbour.
        hint: A title that may give it another kind than a spread.
    """

    cell: Cell
    label: Label
    heads: tuple[Cell, ...]
    is_inferred: bool = False
    hint: Cell | None = None


class Layout:
    """Reads a sheet from the top down.

    Attributes:
        units: What titles say of the whole sheet's units.
        currency: The cell that states the market's currency, if there is one.
    """

    def __init__(self, rows: list[Row], findings: Findings) -> None:
        self._findings = findings
        self.units: list[Label] = []
        self.currency: Cell | None = None
        self.values: list[Value] = []
        for panel in panels(rows, _has_labels):
            self._title, self._is_title_used = Title(), False
            self._columns: Columns = {}
            self._lines: list[Row] = []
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
        elif not others and not is_figure(head.text) and not self._heads_one_column(head):
            self._take_title(head)
        elif self._is_header(row):
            self._take_header(row)
        elif _is_note(head.text) or self._is_preamble(row):
            self._leave_out(head, "its row is a note")
        else:
            self._lines, self._is_title_used = [], True
            self.values += self._values(row)

    def _is_preamble(self, row: Row) -> bool:
        """Whether it is above every table, and has neither a figure nor a parameter."""
        texts = [cell.text for cell in row.values()]
        is_plain = not any(map(str.isdigit, "".join(texts[1:] or texts)))
        return is_plain and not self._columns and not read_label(texts[0]).parameter

    def _heads_one_column(self, cell: Cell) -> bool:
        """As the one heading of a triangle of two factors does."""
        column = self._columns.get(cell.column)
        is_over_values = column is not None and column.role is None
        return is_over_values and not read_label(cell.text).parameter and len(cell.text.split()) < 4

    def _take_title(self, cell: Cell) -> None:
        self._title, self._is_title_used, self._lines = read_title(cell), False, []
        self.units += units_in(cell)
        self._leave_out(cell, "a title or a note")
        headed = {column.label.parameter for column in self._columns.values()}
        if self._title.label.parameter == "correlation" and "correlation" not in headed:
            self._columns = {}

    def _is_header(self, row: Row) -> bool:
        head, *others = row.values()
        role, start = ROLES.of(head.text), min(self._columns, default=head.column)
        figures = [is_figure(cell.text) or numbers.is_formula(cell.text) for cell in others]
        if role and role != "notes" and others:
            return not all(figures) or self._title.label.parameter == "volatility"
        if any(figures) or is_figure(head.text):
            return False
        if role:
            return (
                any(ROLES.of(c.text) or read_label(c.text).parameter for c in others[:3])
                and len(others) > 1
            )
        if any(read_label(cell.text).parameter for cell in others):
            beneath = self._columns.get(others[0].column, Column())
            return len(others) > 1 or beneath.role != "parameter"
        if all(numbers.is_missing(cell.text) for cell in others or [head]):
            return False
        corner = read_label(head.text)
        if corner.parameter and not corner.names and corner.parameter != "fit_curves":
            return True
        is_indented = head.column > (start if self._columns else 0)
        return is_indented and not self._columns.get(head.column, Column()).role

    def _take_header(self, row: Row) -> None:
        lines = headers.joined(self._lines, row)
        for line in self._lines if len(lines) == 1 else []:  # a title, which its commas cut up
            text = ", ".join(cell.text for cell in line.values())
            self._take_title(first(line)._replace(written=text, text=text))
        self._lines = lines
        columns, self._above, self._last = headers.columns_of(self._lines), {}, Label()
        said = [[cell.text for cell in column.heads] for column in columns.values()]
        is_repeated = said == [[c.text for c in each.heads] for each in self._columns.values()]
        if self._is_title_used and not is_repeated:
            self._title = Title()
        if corner := headers.corner_of(columns):
            self._title = Title(corner.label, corner.heads[0])
            columns[min(columns)] = Column(corner.heads, "factor")
        self._columns, self._is_title_used = columns, False
        for cell in row.values():
            if columns.get(cell.column, Column()).role == "notes":
                why = "is ignored by mapping" if cell.is_ignored else "holds notes"
                self._leave_out(cell, f"its column {why}")

    def _columns_for(self, row: Row) -> Columns:
        """A row such as "Fit curves, yes" stands outside any table's columns."""
        own, columns = read_label(first(row).text), self._columns.values()
        is_whole = own.parameter == "fit_curves" or bool(own.parameter and own.names)
        is_wide = any(column.label.parameter or column.label.names for column in columns)
        if not columns or (len(row) == 2 and is_whole and is_wide):
            return headers.unheaded(row)
        return self._columns

    def _values(self, row: Row) -> Iterator[Value]:
        columns = self._columns_for(row)
        label, heads = self._row_label(row, columns)
        is_end = label.end in OF_A_RANGE
        is_inferred = is_end and not label.parameter and bool(self._last.parameter)
        if is_inferred:  # a row for Low, beneath one for Volatility
            names = () if label.names else self._last.names
            label = label.over(replace(self._last, period=None, names=names))
        elif not is_end:
            self._last = label
        for place, cell in row.items():
            column = columns.get(place)
            if cell.is_ignored:
                self._leave_out(cell, "ignored by mapping")
            elif column is None and place < min(columns) and cell.text.isdecimal():
                self._leave_out(cell, "a row's number")
            elif column is None:
                mend = (
                    f"Give it one, quote any number that has a comma, or put {cell.address}=ignore"
                )
                raise cell.error(f"is in a column with no heading. {mend} in mapping.")
            elif column.role:
                continue
            elif numbers.is_missing(cell.text) and not cell.text.startswith("#"):
                self._leave_out(cell, "no value")
            else:
                value = self._value(cell, label, column, heads)
                yield value._replace(is_inferred=is_inferred or column.rivals > 0)

    def _value(self, cell: Cell, row: Label, column: Column, heads: tuple[Cell, ...]) -> Value:
        own = column.label
        if column.rivals > 1 and not cell.text.lower().endswith(("bp", "bps")):
            head = column.heads[-1]
            raise head.unknown("does not say of which parameter it is", f"volatility {own.end}")
        if column.rivals > 1:
            own = replace(own, parameter="volatility", unit=None)
        if own.parameter not in (
            None,
            "volatility",
        ):  # a row's unit and period are its volatility's
            row = replace(row, unit=None, period=None)
        for part in ("parameter", "kind", "end", "unit"):
            both = {getattr(row, part), getattr(own, part)} - {None, "base"}
            if len(both) > 1 and (part != "unit" or own.unit != "bp" or row.unit != "percent"):
                raise cell.error(f"is headed as both {' and '.join(sorted(both))}. Keep one.")
        ends = [end for end in (row.end, own.end) if end in OF_A_RANGE]
        label = replace(row.over(own), end=next(iter(ends), None))
        title, titled = self._title.label, self._title.cell
        if not (label.parameter or title.parameter) and row.names and own.names:
            label = replace(label, parameter="correlation")  # a matrix needs no title
        if label.names or title.parameter == "correlation":
            title = replace(title, names=())
        if (label.parameter or title.parameter) != (title.parameter or "volatility"):
            title = Label(names=title.names, kind=title.kind)
        heads = (
            *heads,
            *column.heads,
            *([titled] if titled and (title.names or not label.parameter) else []),
        )
        return Value(
            cell, label.over(title), heads, hint=titled if self._title.hints_at_kind else None
        )

    def _row_label(self, row: Row, columns: Columns) -> tuple[Label, tuple[Cell, ...]]:
        """In the first column, a blank is as above, if a factor or a kind may have several rows."""
        label, heads = Label(), []
        keys = [k for k, column in columns.items() if column.role not in (None, "notes", "unit")]
        for place, column in columns.items():
            is_carried = (
                len(keys) > 1 and place != keys[-1] and all(k not in row for k in keys if k < place)
            )
            cell = row.get(place) or (
                self._above.get(place) if is_carried and place in keys else None
            )
            if column.role == "kind" and cell is None and place in self._above and not label.kind:
                self._check_kind(row, label)
            if cell is None or column.role in (None, "notes"):
                continue
            self._above[place] = cell
            if column.role in ("until", "from"):
                label = replace(label, period=_period(cell, column, label.period))
            else:
                label = label.over(_described(cell, column, label))
            heads += [cell] * (column.role != "unit")
        return label, tuple(heads)

    @staticmethod
    def _check_kind(row: Row, label: Label) -> None:
        if label.names and currency_named(label.names[0]):
            raise first(row).error("has no kind, where other rows have. Write spread, rate or FX.")

    def _leave_out(self, cell: Cell, why: str) -> None:
        self._findings.leave_out(f"{cell.cited}: {why}")


def _is_note(text: str) -> bool:
    is_error = text.startswith("#") and text[1:2].isupper()
    return (ROLES.of(text) == "notes" or is_total(text)) and not ENDS.of(text) and not is_error


def _has_labels(cells: list[Cell]) -> bool:
    """Whether a column could be the first of a table."""
    texts = [cell.text for cell in cells]
    is_aside = ROLES.of(texts[0]) in ("notes", "unit")
    return len(texts) > 1 and not is_aside and not any(map(is_figure, texts))


def _described(cell: Cell, column: Column, so_far: Label) -> Label:
    label = read_label(cell.text)
    if column.role == "kind":
        if kind := KINDS.of(cell.text):
            return Label(kind=kind)
        raise cell.unknown("is no kind of factor that is known", "spread")
    if column.role != "unit":
        return label
    if so_far.parameter == "mean_reversion":
        label = read_label(f"mean reversion {cell.text}")
    if label.names and not numbers.is_missing(cell.text):
        raise cell.unknown("is no unit that is known", "bp")
    return Label(unit=label.unit)


def _period(cell: Cell, column: Column, so_far: Period | None) -> Period | None:
    if numbers.is_missing(cell.text):
        return so_far
    period, rest = period_in(cell.text)
    period, so_far = (
        period if period and not rest else Period(None, cell.text, True),
        so_far or Period(),
    )
    if column.role == "from":
        return so_far._replace(start=period.start or period.end)
    is_plain = period.is_plain and not so_far.start and column.heads[-1].text.lower() in _EXPIRIES
    return Period(so_far.start or period.start, period.end, is_plain)
