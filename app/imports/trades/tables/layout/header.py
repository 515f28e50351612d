"""Where a table's headings are, and what stands round them."""

import re
from collections.abc import Callable
from typing import NamedTuple

from app.imports.files.sheet import Sheet, shown
from app.imports.tables import dates, numbers
from app.imports.trades.tables.layout.headings import heading_of, is_unit
from app.problems import InputError
from app.schemas.imports.files import pairs_in
from app.schemas.market import fold

# A row with this many known headings is a header.
SURE = 3
_ROWS_SEARCHED, _MOST_COLUMNS = 100, 1000
_LEG = re.compile(r"(pay|rec|receive|fixed|float|floating|buy|sell)( leg| side)?", re.I).fullmatch


class Note(NamedTuple):
    """A title, a caption or a footnote, and its row's number in the file."""

    row: int
    text: str


class Header(NamedTuple):
    """A table's top. Places are rows of the sheet's grid.

    Attributes:
        headings: With the leg that a row above names for each.
        units: What a row of units says of each column.
        body: The place of the first row below.
    """

    place: int
    headings: list[str]
    units: list[str]
    titles: list[Note]
    body: int


def header_of(sheet: Sheet, mapping: str | None) -> Header:
    if not len(sheet):
        raise InputError("file", "The file is empty.")
    if sheet.grid.shape[1] > _MOST_COLUMNS:
        raise InputError("file", f"The file has over {_MOST_COLUMNS:,} columns. Delete some.")
    place = _place(sheet, {fold(name) for name in pairs_in(mapping or "")})
    headings = sheet.row(place)
    if any(map(dates.is_date, headings)):
        raise InputError(
            "file",
            f"Row {sheet.numbers[place]} has a date, and no row has the headings of trades or "
            "payments. Add a row such as id, payment date, currency, amount.",
        )
    top, body, units = place, place + 1, [""] * len(headings)
    if top and _only(sheet.row(top - 1), _LEG):
        top -= 1
        headings = _with_legs(headings, sheet.row(top))
    if body < len(sheet) and is_row_of_units(sheet.row(body)):
        units, body = sheet.row(body), body + 1
    elif top and is_row_of_units(sheet.row(top - 1)):
        top -= 1
        units = sheet.row(top)
    width = max(k for k, heading in enumerate(headings, 1) if heading)
    titles = [note_at(sheet, k) for k in range(top)]
    return Header(place, headings[:width], units[:width], titles, body)


def note_at(sheet: Sheet, place: int) -> Note:
    return Note(int(sheet.numbers[place]), ", ".join(map(shown, filter(None, sheet.row(place)))))


def is_row_of_units(cells: list[str]) -> bool:
    """One cell at the left is a title, whatever it says."""
    return any(cells[1:]) and _only(cells, is_unit)


def is_figure(text: str) -> bool:
    return numbers.is_number(text) or dates.is_date(text)


def _place(sheet: Sheet, mapped: set[str]) -> int:
    """The first row that is surely a header, or else the likeliest."""
    scores = []
    for place in range(min(len(sheet), _ROWS_SEARCHED)):
        cells = list(filter(None, sheet.row(place)))
        known = sum(fold(cell) in mapped or heading_of(cell).is_field for cell in cells)
        has_figures = any(map(is_figure, cells))
        if known >= SURE and not has_figures and not _only(cells, _LEG):
            return place
        scores.append((known >= SURE, len(cells) > 2 and not has_figures, len(cells)))
    return scores.index(max(scores))


def _only(cells: list[str], test: Callable[[str], object]) -> bool:
    return all(test(cell) for cell in cells if cell)


def _with_legs(headings: list[str], legs: list[str]) -> list[str]:
    """A leg's name holds rightward, over the headings that a leg can have."""
    joined, leg = [], ""
    for heading, above in zip(headings, legs, strict=True):
        leg = above or leg
        both = f"{leg} {heading}"
        joined.append(both if leg and heading and heading_of(both).is_field else heading)
    return joined
