"""Which rows below the header hold trades or payments, and what the others are."""

import re
from collections.abc import Callable, Iterator

import numpy as np

from app.imports.files.sheet import Sheet, column_letters, shown
from app.imports.findings import Findings
from app.imports.tables.numbers import is_number
from app.imports.trades.tables.layout.fields import AMOUNTS, DATES
from app.imports.trades.tables.layout.header import (
    SURE,
    Header,
    Note,
    is_figure,
    is_row_of_units,
    note_at,
)
from app.imports.trades.tables.layout.headings import UNKNOWN, heading_of
from app.problems import InputError, quote
from app.runtime.cancellation import checkpoint
from engines.market.calendars import CURRENCY_CODES
from engines.numerics import Indices

_TOTAL = re.compile(r"\b((sub)?totals?|sum|summe|gesamt)\b|^(net|count|average):?$", re.I).search
_ONLY_TOTAL = re.compile(r"(.+ |sub-?)?totals?:?", re.I).fullmatch
_DIGIT = re.compile(r"\d").search
_FIRST_GROUP = re.compile(r"\D{0,2}\d{1,3}").fullmatch
_NEXT_GROUP = re.compile(r"\d{3}(\.\d+)?\)?").fullmatch
# Longer than a currency's code, which may start an amount.
_STARTS_WITH_A_WORD = re.compile(r"[^\W\d]{4}").match
_AS_AN_ID = re.compile(r"\S*\d\S*").fullmatch


def body_of(
    sheet: Sheet, header: Header, fields: list[str], findings: Findings
) -> tuple[Indices, list[Note]]:
    """The places of the rows of data, and the notes among and below them.

    `fields` has what each column holds.
    """
    rows = _Rows(sheet, header, fields)
    kept, notes = np.ones(len(rows.grid), bool), []
    for k in np.flatnonzero(rows.unusual()).tolist():
        checkpoint()
        if kind := rows.kind(header.body + k):
            kept[k], note = False, note_at(sheet, header.body + k)
            findings.leave_out(f"Row {note.row}: {kind}, {quote(note.text)}")
            notes += [note] * (kind == "a note")
    places = header.body + np.flatnonzero(kept)
    if not len(places):
        raise InputError("file", f"There are no trades below row {sheet.numbers[header.place]}.")
    _check_width(sheet, places, len(fields))
    if sheet.source.delimiter == ",":
        rows.check_no_amount_is_split(kept)
    return places, notes


class _Rows:
    def __init__(self, sheet: Sheet, header: Header, fields: list[str]) -> None:
        self._sheet, self._header, self.grid = sheet, header, sheet.grid[header.body :]
        self._fields = fields

        def places(*names: str) -> list[int]:
            return [k for k, field in enumerate(fields) if field in names]

        self._ids, self._types = places("id")[:1], places("type", "leg")
        self._dates, self._amounts = places(*DATES), places(*AMOUNTS)
        self._id_counts = np.bincount(self.grid[:, self._ids].ravel(), minlength=len(sheet.texts))

    def unusual(self) -> np.ndarray:
        """Whether each row has no date or amount, or is marked as a total."""
        dated = self._any(self._dates, _DIGIT) & self._any(self._amounts, _DIGIT)
        marked = self._any([0, *self._ids, *self._types], _is_total)
        return np.asarray(~dated | marked | self._any(self._amounts, _is_heading))

    def kind(self, place: int) -> str | None:
        """What a row is, if it is no trade or payment."""
        cells = self._sheet.row(place)
        filled = list(filter(None, cells))
        if [*map(str.casefold, cells)] == [*map(str.casefold, self._sheet.row(self._header.place))]:
            return "the headings again"
        if cells[: len(self._header.units)] == self._header.units:
            return "the units again"
        self._check_is_no_header(place, cells, filled)
        names = [cells[k] for k in self._ids + self._types if cells[k]]
        dates = sum(bool(_DIGIT(cells[k])) for k in self._dates)
        if any(map(_ONLY_TOTAL, names)) and dates < 2:
            return "a total"
        if not dates and not names and len(filled) > 1 and any(map(_ONLY_TOTAL, filled)):
            return "a total"
        if dates and len(filled) > SURE:
            return None
        if _TOTAL(filled[0]) and len(filled) > 1 and not any(map(_AS_AN_ID, names)):
            return "a total" if _TOTAL((names or filled)[0]) else None
        is_sentence = len(filled) == 1 and _STARTS_WITH_A_WORD(filled[0])
        if not is_sentence and any(_DIGIT(cells[k]) and k for k in self._amounts):
            return "a total" if not names and all(map(is_number, filled)) else None
        return None if self._is_named(place, cells) or len(filled) > SURE + 1 else "a note"

    def check_no_amount_is_split(self, kept: np.ndarray) -> None:
        """An unquoted 1,250 spills into the next column, which hides it if that is the last."""
        width = len(self._header.headings)
        if width - 2 not in self._amounts or self._fields[-1] not in ("description", UNKNOWN):
            return
        split = self._any([width - 2], _FIRST_GROUP) & self._any([width - 1], _NEXT_GROUP) & kept
        if split.any():
            note = note_at(self._sheet, self._header.body + int(split.argmax()))
            message = f"Row {note.row} may have an amount that a comma splits: {quote(note.text)}."
            raise InputError("file", f"{message} Quote it, or map the last column to ignore.")

    def _is_named(self, place: int, cells: list[str]) -> bool:
        """Whether it has what looks like a trade's id, or a term beside its first cell."""
        first = next(k for k, cell in enumerate(cells) if cell)
        shared = (self._id_counts[self._sheet.grid[place, self._ids]] > 1).any()
        has_id = any(cells[k] and (_AS_AN_ID(cells[k]) or shared) for k in self._ids)
        has_term = any(cells[k] and k > first for k in self._types)
        is_coded = not CURRENCY_CODES.isdisjoint(cells[first + 1 :]) and ":" not in cells[first]
        return (has_id and " " not in cells[first]) or has_term or is_coded

    def _check_is_no_header(self, place: int, cells: list[str], filled: list[str]) -> None:
        known = sum(map(_is_heading, filled))
        is_header = known >= SURE and 2 * known > len(filled) and not any(map(is_figure, filled))
        if is_header or (is_row_of_units(cells) and not any(cells[k] for k in self._ids)):
            note = note_at(self._sheet, place)
            raise InputError(
                "file",
                f"Row {note.row} starts a second table, with other headings or units: "
                f"{quote(note.text)}. Send each table as a file or a sheet of its own.",
            )

    def _any(self, places: list[int], test: Callable[[str], object]) -> np.ndarray:
        cells = self.grid[:, places]
        passes = np.zeros(len(self._sheet.texts), bool)
        passes[list(self._passing(np.unique(cells).tolist(), test))] = True
        return np.asarray(passes[cells].any(axis=1))

    def _passing(self, codes: list[int], test: Callable[[str], object]) -> Iterator[int]:
        return (code for code in codes if test(self._sheet.texts[code]))


def _is_total(text: str) -> bool:
    return "total" in text.lower() and bool(_ONLY_TOTAL(text))


def _is_heading(text: str) -> bool:
    return text[:1].isalpha() and heading_of(text).is_field


def _check_width(sheet: Sheet, places: Indices, width: int) -> None:
    beyond = sheet.grid[places, width:]
    if beyond.any():
        row, column = np.argwhere(beyond)[0].tolist()
        text = shown(sheet.texts[beyond[row, column]])
        raise InputError(
            "file",
            f"Row {sheet.numbers[places[row]]} has more cells than the header: column "
            f"{column_letters(width + column)} holds {quote(text)}. Give it a heading, or quote "
            "any cell that holds the separator.",
        )
