"""The columns of dates and tenors: what each is for, and the blocks that they divide a table
into."""

from dataclasses import dataclass, replace
from itertools import takewhile
from typing import Literal

import numpy as np

from app.imports.tables import cells, dates, tenors
from app.imports.tables.column import Column, words
from app.imports.tables.mapping import IGNORE
from app.imports.tables.table import Content, Table, content_of
from app.schemas.market import fold

Role = Literal["as of", "start", "maturity", "date", "tenor"]

_ROLE_WORDS: dict[Role, set[str]] = {
    "maturity": {
        "maturity", "mat", "end", "pillar", "expiry", "payment", "pay", "node", "termination",
        "tenor", "term", "échéance", "fälligkeit",
    },
    "as of": {
        "asof", "asofdate", "as", "valuation", "reference", "trade", "observation", "cob", "curve",
        "business", "report", "pricing", "quote", "snapshot", "stichtag",
    },
    "start": {"start", "begin", "from", "effective", "spot", "settle", "settlement"},
}  # fmt: skip
_UNIT_HEADINGS = {"", "unit", "units", "period", "periods"} | cells.TIME_WORDS


@dataclass(frozen=True)
class Columns:
    """A table's columns, as the option `mapping` leaves them.

    Attributes:
        renamed: What that option calls some of them.
    """

    table: Table
    contents: dict[Column, Content]
    renamed: dict[Column, str]

    @classmethod
    def of(cls, table: Table, mapped: dict[Column, str]) -> "Columns":
        contents = dict(table.contents)
        for column in table.columns:
            if mapped.get(column) == IGNORE:
                contents[column] = "nothing"
            elif column in mapped:
                named = {*words(mapped[column])} <= cells.NAME_WORDS
                contents[column] = "text" if named else content_of(column, mapped[column])
        found = cls(table, contents, mapped)
        for count, unit in zip(table.columns, table.columns[1:], strict=False):
            if found._counts_periods(count, unit):
                found = found._joined(count, unit)
        return found

    def heading(self, column: Column) -> str:
        """The option's word for it; or else its heading, with what the lines beside it say."""
        if column in self.renamed:
            return self.renamed[column]
        beside = [line.texts[column.place] for line in self.table.lines]
        return " ".join([column.heading, *filter(cells.heads_times, beside)]).strip()

    def holding(self, content: Content) -> list[Column]:
        return [column for column, held in self.contents.items() if held == content]

    def corner(self) -> Column | None:
        """The column just before the values, whose heading may say what theirs count."""
        before = takewhile(lambda column: self.contents[column] != "numbers", self.contents)
        return next((c for c in reversed([*before]) if not c.is_blank), None)

    def role(self, column: Column) -> Role | None:
        if self.contents[column] != "dates":
            return "tenor" if self.contents[column] == "tenors" else None
        said = {*words(self.heading(column))}
        return next((role for role, known in _ROLE_WORDS.items() if said & known), "date")

    def keys(self, *roles: Role) -> list[Column]:
        return [column for column in self.contents if self.role(column) in roles]

    def blocks(self) -> list["Columns"]:
        """Side by side, each with keys of its own. Keys that follow their values end a block."""
        columns = list(self.contents)
        marks = [c for c in columns if self.role(c) or self.contents[c] == "numbers"]
        trailing = bool(marks) and not self.role(marks[0]) and bool(self.role(marks[-1]))
        ordered = columns[::-1] if trailing else columns
        blocks: list[list[Column]] = [[]]
        values = [k for k, column in enumerate(ordered) if self.contents[column] == "numbers"]
        for place, column in enumerate(ordered):
            cut = self._cut(blocks[-1], column) if values and place < values[-1] else None
            if cut is not None:
                blocks[-1:] = [blocks[-1][:cut], blocks[-1][cut:]]
            blocks[-1].append(column)
        blocks = [block[::-1] for block in blocks[::-1]] if trailing else blocks
        return [replace(self, contents={c: self.contents[c] for c in block}) for block in blocks]

    def _cut(self, block: list[Column], column: Column) -> int | None:
        """Where the block ends, if this column is a key of the next."""
        if (role := self.role(column)) is None:
            return None
        values = [k for k, c in enumerate(block) if self.contents[c] == "numbers"]
        keys = [c for c in block if self.role(c)]
        if not values or not keys:
            return None
        after = range(values[-1] + 1, len(block))
        blank = [k for k in after if block[k].is_blank and not block[k].heading]
        repeats = any(
            self.role(key) == role and self._is_like(key, column, role) for key in keys
        ) or not all(_keep_step(key, column) for key in keys if self._are_pillars(key, column))
        return blank[0] if blank else values[-1] + 1 if repeats else None

    def _is_like(self, key: Column, other: Column, role: Role) -> bool:
        """Two columns of tenors in different units, such as years and days, restate each other."""
        spelled = all(any(tenors.tenor(t) is not None for t in c.texts) for c in (key, other))
        return role != "tenor" or spelled or fold(key.heading) == fold(other.heading)

    def _are_pillars(self, key: Column, other: Column) -> bool:
        """Whether one is of tenors and the other of dates that differ from row to row."""
        dated = key if self.role(other) == "tenor" else other
        roles = {self.role(key), self.role(other)}
        distinct = len(dated.texts) >= int(dated.where(bool).sum())
        return roles in ({"tenor", "date"}, {"tenor", "maturity"}) and distinct

    def _counts_periods(self, count: Column, unit: Column) -> bool:
        """As 3 and MO do."""
        return (
            self.contents.get(count) in ("tenors", "numbers", "row numbers")
            and self.contents[unit] == "text"
            and all(text.lower() in tenors.PERIODS for text in unit.texts if text)
            and (self.contents[count] == "tenors" or {*words(unit.heading)} <= _UNIT_HEADINGS)
        )

    def _joined(self, count: Column, unit: Column) -> "Columns":
        units = np.where(count.where(bool), unit.codes, 0)
        pairs, codes = np.unique(np.stack([count.codes, units]), axis=1, return_inverse=True)
        texts = [
            f"{count.texts[a]} {unit.texts[b] or '?'}" if count.texts[a] else "" for a, b in pairs.T
        ]
        joined = replace(count, texts=texts, codes=codes.ravel().astype(np.int32))
        contents: dict[Column, Content] = {
            joined if column is count else column: "tenors" if column is count else held
            for column, held in self.contents.items()
            if column is not unit
        }
        return replace(self, contents=contents)


def _keep_step(first: Column, second: Column) -> bool:
    """Whether, in some order of dates, each row's date lies its tenor from one and the same day."""
    rows = [
        (first.texts[a], second.texts[b])
        for a, b in zip(first.codes[:50], second.codes[:50], strict=True)
    ]
    pairs = [row if dates.is_date(row[1]) else row[::-1] for row in rows]
    for order in dates.ORDERS:
        starts = [
            day.toordinal() - 365.25 * years
            for tenor, text in pairs
            if (years := tenors.years(tenor)) is not None and (day := dates.day(text, order, 2000))
        ]
        if (starts or order == dates.ORDERS[-1]) and np.ptp(starts or [0]) < 15:
            return True
    return False
