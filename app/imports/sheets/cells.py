"""A small sheet as cells that know their places, with the option `mapping` applied."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np

from app.imports.files.sheet import Sheet, column_letters, shown
from app.imports.findings import Findings
from app.imports.tables.mapping import IGNORE
from app.problems import InputError, quote
from app.schemas.imports.files import TermRead, pairs_in
from app.schemas.market import fold

_MOST_COLUMNS, _LETTERS_A_CELL = 256, 20


class Cell(NamedTuple):
    """A cell that is not blank.

    Attributes:
        row: Its number in the file, from 1.
        column: From 0 for column A.
        written: What the file has.
        text: What is read: the same, or its meaning in `mapping`.
    """

    row: int
    column: int
    written: str
    text: str

    @property
    def address(self) -> str:
        return f"{column_letters(self.column)}{self.row}"

    @property
    def is_ignored(self) -> bool:
        return self.text == IGNORE != self.written

    @property
    def cited(self) -> str:
        return f"Cell {self.address} ({quote(shown(self.written))})"

    @property
    def key(self) -> str:
        """How `mapping` may name it."""
        plain = len(self.written) <= 60 and not {*self.written} & {*"=;,{\x01"}
        return self.written if plain else self.address

    def error(self, message: str, field: str = "file") -> InputError:
        return InputError(field, f"{self.cited} {message}")

    def unknown(self, what: str, example: str) -> InputError:
        """The refusal of a label that only `mapping` can explain."""
        mend = f"Put {self.key}=ignore in mapping, or say there what it is, in such words as"
        return self.error(f"{what}. {mend} {quote(example)}.", "mapping")

    def gave(self, field: str, labels: Iterable["Cell"]) -> TermRead:
        heads = ", ".join(dict.fromkeys(shown(label.written) for label in labels))
        source = f"{self.address} ({heads})" if heads else self.address
        return TermRead(source=source, text=shown(self.written), field=field)


# A row's cells by column, from left to right. None is empty.
Row = dict[int, Cell]


def first(row: Row) -> Cell:
    return next(iter(row.values()))


def rows_of(sheet: Sheet, mapping: str | None, findings: Findings, most: int) -> list[Row]:
    """Without the rows and columns that `mapping` ignores by number or letter.

    Args:
        most: The limit on cells that are not blank.
    """
    if np.count_nonzero(sheet.grid) > most or sheet.grid.shape[1] > _MOST_COLUMNS:
        message = f"This import takes {most:,} cells in {_MOST_COLUMNS} columns, and the sheet has"
        raise InputError("file", f"{message} more. Send only the table.")
    if np.array(list(map(len, sheet.texts)))[sheet.grid].sum() > _LETTERS_A_CELL * most:
        message = f"The sheet has over {_LETTERS_A_CELL * most:,} characters. Send only the table."
        raise InputError("file", message)
    rows: list[Row] = []
    for number, codes in zip(sheet.numbers.tolist(), sheet.grid, strict=True):
        texts = {k: sheet.texts[codes[k]] for k in np.flatnonzero(codes).tolist()}
        rows.append({k: Cell(number, k, text, text) for k, text in texts.items()})
    if mapping:
        _apply(pairs_in(mapping), rows, findings)
    return [row for row in rows if row]


def _apply(mapping: dict[str, str], rows: list[Row], findings: Findings) -> None:
    texts: dict[str, list[tuple[Row, Cell]]] = {}
    places: dict[str, list[tuple[Row, Cell]]] = {}
    for row in rows:
        for cell in row.values():
            texts.setdefault(fold(shown(cell.written)), []).append((row, cell))
            for place in cell.address, f"row {cell.row}", f"column {column_letters(cell.column)}":
                places.setdefault(fold(place), []).append((row, cell))
    for name, meaning in mapping.items():
        key = fold(" ".join(name.split()))
        found, ignored = texts.get(key) or places.get(key), fold(meaning) == IGNORE
        if not found:
            message = f"{quote(name)} is not in the sheet. Name a cell by its text, or as B7"
            raise InputError("mapping", f"{message}; or write row 7, or column C.")
        if ignored and key not in texts and " " in key:
            findings.leave_out(f"{name[0].upper()}{name[1:]}: ignored by mapping")
            for row, cell in found:
                row.pop(cell.column, None)
            continue
        if key not in texts:  # a line's label is its first cell, unless that is a title
            found = [each for each in found if len(each[0]) > 1][:1] or found[:1]
        for row, cell in found:
            if cell.column in row:
                row[cell.column] = cell._replace(text=IGNORE if ignored else meaning)


def panels(rows: list[Row], has_labels: Callable[[list[Cell]], bool]) -> list[list[Row]]:
    """Tables that stand side by side, from left to right.

    One starts after an empty column, at a column that `has_labels`. Such a column need be empty
    only in a run of rows with no blank one, since a wider table may stand above or below.
    """
    found: dict[int, list[Row]] = {}
    for run in _runs(rows):
        columns: dict[int, list[Cell]] = {}
        for row in run:
            for cell in row.values():
                columns.setdefault(cell.column, []).append(cell)
        used, starts = sorted(columns), [0]
        for count, column in enumerate(used[:-1]):
            apart = count > 1 and column - 1 not in columns and used[count - 2] >= starts[-1]
            if apart and has_labels(columns[column]):
                starts.append(column)
        for place, (start, end) in enumerate(zip(starts, [*starts[1:], used[-1] + 1], strict=True)):
            parts = ({k: cell for k, cell in row.items() if start <= k < end} for row in run)
            found.setdefault(place, []).extend(filter(None, parts))
    return list(found.values())


def _runs(rows: list[Row]) -> list[list[Row]]:
    runs: list[list[Row]] = []
    for row in rows:
        if not runs or first(row).row > first(runs[-1][-1]).row + 1:
            runs.append([])
        runs[-1].append(row)
    return runs


def spread(upper: Row, lower: Row) -> Row:
    """A row of group headings, each given to the headings beneath it and to its right."""
    found: Row = {}
    for column in sorted({*upper, *lower}):
        if cell := upper.get(column) or found.get(column - 1):
            found[column] = cell
    return found
