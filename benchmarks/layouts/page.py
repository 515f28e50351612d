"""A table with what surrounds it, and the file that it becomes."""

import json
from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import date
from typing import Any, NamedTuple

from benchmarks.layouts.dice import Dice
from benchmarks.layouts.style import Cell, Rows, Style

_NOTES = (
    "Source: internal", "Indicative only, not for trading", "End of report",
    "Note: figures are unaudited", "© Société Exemple", "* provisional", "Page 1 of 1",
)  # fmt: skip
_METADATA = (
    ("Source", "Middle office"), ("Status", "Final"), ("Location", "Zürich"),
    ("Report", "EOD-17"), ("Version", "2"), ("Snap", "London close"),
)  # fmt: skip
_COVER: Rows = [["Read me"], [], ["This workbook is refreshed each evening."]]
_OTHER_TABLE: Rows = [["Version", "Change"], ["1", "First draft"], ["2", "New layout"]]


class MisreadError(Exception):
    """An answer differs from the truth."""


class ListedError(Exception):
    """An answer is true, but lists a sound trade, or what is no trade, as not imported."""


class Sample(NamedTuple):
    """A file and its truth.

    Attributes:
        given: The options that are always sent.
        options: The true value of each option that a refusal may ask for.
        left_open: The options that a careful person would have to ask for.
        check: Raises `MisreadError` or `ListedError` for an answer that is not the truth.
    """

    route: str
    layout: str
    format: str
    body: bytes
    given: dict[str, str]
    options: dict[str, str]
    left_open: list[str]
    check: Callable[[Any], None]


@dataclass
class Page:
    """What a writer gathers on its way to a `Sample`."""

    dice: Dice
    style: Style
    titles: list[str] = field(default_factory=list)
    metadata: Rows = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    sheet: str = "Sheet1"
    given: dict[str, str] = field(default_factory=dict)
    options: dict[str, str] = field(default_factory=dict)
    left_open: list[str] = field(default_factory=list)
    mapping: dict[str, str] = field(default_factory=dict)

    def __post_init__(self) -> None:
        cases: dict[Callable[[str], str], float] = {str: 80, str.upper: 10, str.lower: 10}
        self._case = self.dice.weighted(cases)
        self._space = " " * self.dice.chance(0.08)

    def heading(self, *spellings: str) -> str:
        """One of them, in the file's own case."""
        return self._case(self.dice.choice(spellings)) + self._space

    def column(self, meaning: str, *spellings: str) -> str:
        """A heading, which the option `mapping` would give this meaning."""
        heading = self.heading(*spellings)
        self.mapping[heading.strip()] = meaning
        return heading

    def state(self, label: str, value: Cell) -> None:
        """Add a row of metadata."""
        if isinstance(value, str) and self.dice.chance(0.3):
            self.metadata.append([f"{label}: {value}"])
        else:
            self.metadata.append([label + self.dice.pick("", ":"), value])

    def sample(self, route: str, layout: str, table: Rows, check: Callable[[Any], None]) -> Sample:
        style, rows = self.style, self._surrounded(table)
        self.options |= {
            "date_order": style.date_order,
            "decimal": "comma" if style.locale.decimal == "," else "point",
            **({"sheet": self.sheet} if style.is_workbook else {"encoding": style.encoding}),
        }
        if self.mapping:
            self.options["mapping"] = json.dumps(self.mapping)
        if style.hides_the_order([cell for row in rows for cell in row if isinstance(cell, date)]):
            self.left_open.append("date_order")
        body = style.saved(self._sheets(rows))
        return Sample(
            route, layout, style.format, body, self.given, self.options, self.left_open, check
        )

    def _surrounded(self, table: Rows) -> Rows:
        dice = self.dice
        if dice.chance(0.15):
            for label, value in dice.some(_METADATA, 1, 3):
                self.state(label, value)
        if dice.chance(0.2):
            self.notes += dice.some(_NOTES, 1, 2)
        if dice.chance(0.08):
            table.insert(dice.randint(min(3, len(table)), len(table)), [])
        above: Rows = [[title] for title in self.titles]
        above += dice.ordered(self.metadata)
        below: Rows = [[note] for note in self.notes]
        rows = above + [[]] * (bool(above) and dice.chance(0.5)) + table
        rows += [[]] * (bool(below) and dice.chance(0.7)) + below
        return [[], *(["", *row] for row in rows)] if dice.chance(0.08) else rows

    def _sheets(self, rows: Rows) -> dict[str, Rows]:
        if self.style.is_workbook and self.dice.chance(0.15):
            return {"Cover": _COVER, self.sheet: rows, "Sheet3": []}
        if self.style.is_workbook and self.dice.chance(0.02):
            self.left_open.append("sheet")
            return {self.sheet: rows, "Changes": _OTHER_TABLE}
        return {self.sheet: rows}


def side_by_side(blocks: list[Rows], gap: int) -> Rows:
    rows: Rows = [[] for _ in range(max(map(len, blocks)))]
    for block in blocks:
        width = max(map(len, block)) + gap
        for place, row in enumerate(rows):
            cells = block[place] if place < len(block) else []
            row += [*cells, *[""] * (width - len(cells))]
    return rows


def transposed(rows: Rows) -> Rows:
    return [list(column) for column in zip(*rows, strict=True)]
