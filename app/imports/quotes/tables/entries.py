"""Each number of a table, with all the words that the table has about it."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property
from typing import NamedTuple

from app.imports.files.sheet import SHOWN_IN_PERCENT, shown
from app.imports.quotes import instruments
from app.imports.quotes.quoted import Omissions, Place
from app.imports.quotes.tables import titles
from app.imports.quotes.tables.columns import MAPPED_ROLES, Block, Role
from app.imports.quotes.tables.vocabulary import Facet, Word, Words, maturity_of, values, words_of
from app.imports.tables import numbers, tenors
from app.imports.tables.column import Column, words
from app.imports.tables.evidence import Clue, Nearness, Remark
from app.imports.tables.notation import Notation
from app.imports.tables.table import Table
from app.runtime.cancellation import checkpoint
from app.schemas.imports import DateOrder
from app.schemas.market import fold
from engines.market.dates import Tenor

_LATEST_SPOT_DAYS = 5
_SPOT_START = Word(Facet.INSTRUMENT, "spot")


class Said(NamedTuple):
    """A heading or a cell, and what it says."""

    remark: Remark
    words: Words = ()
    day: date | None = None
    start: date | None = None


@dataclass(frozen=True)
class Entry:
    """`value` is as written, and in percent if a workbook shows it so."""

    place: Place
    value: float
    cell_unit: Clue | None
    row: list[Said]
    headings: list[Said]

    @cached_property
    def words(self) -> Words:
        return tuple(word for each in (*self.row, *self.headings) for word in each.words)

    @property
    def day(self) -> date | None:
        return next((each.day for each in (*self.row, *self.headings) if each.day), None)

    def starts_forward(self, today: date) -> bool:
        starts = [each.start for each in self.row if each.start]
        return any(not 0 <= (start - today).days <= _LATEST_SPOT_DAYS for start in starts)

    def unit_clues(self) -> list[Clue]:
        return [
            Clue(unit, each.remark)
            for each in (*self.row, *self.headings)
            for unit in values(each.words, Facet.UNIT)
        ]


@dataclass(frozen=True)
class EntryReader:
    """`mapped` is what the option says of columns, and `renamed` of cells, by their folded text."""

    table: Table
    notation: Notation
    order: DateOrder | None
    mapped: dict[Column, str]
    renamed: dict[str, str]
    omissions: Omissions

    def entries(self, block: Block) -> Iterator[Entry]:
        said = {column: self._cells(column, role) for column, role in block.labels.items()}
        for column in block.quotes:
            labels = [said[each] for each in block.labels_of(column)]
            headings, label = self._headings(column, block), column.label
            for k, (row, text) in enumerate(zip(column.rows.tolist(), column.cells(), strict=True)):
                checkpoint()
                if not numbers.is_missing(text):
                    cells = [each[k] for each in labels if each[k].remark.text]
                    yield Entry(
                        Place(row, label), *self._number(text, column, row), cells, headings
                    )
                elif text or (len(block.quotes) == 1 and any(each[k].words for each in labels)):
                    self.omissions.add(Place(row, label), "no number", matters=False)

    def _number(self, text: str, column: Column, row: int) -> tuple[float, Clue | None]:
        found = self.notation.number(text)
        if found is None:
            raise column.error(row, self.notation.why_no_number(text))
        value, unit = found
        if text.endswith(SHOWN_IN_PERCENT):
            value, unit = float(f"{100 * value:.15g}"), "percent"
        return value, Clue(unit, Remark(shown(text), "the cell", Nearness.CELL)) if unit else None

    def _headings(self, column: Column, block: Block) -> list[Said]:
        if (meaning := self.mapped.get(column)) is not None:
            text = "" if meaning.lower() in MAPPED_ROLES else meaning
            return [Said(Remark(text, "the mapping", Nearness.MAPPING), words_of(text))]
        found = [self._heading(remark) for remark in self.table.headings(column)]
        # A block may be named above its tenors, as in "USD tenor".
        for key in (c for c, role in block.labels.items() if role is Role.TENOR):
            named = titles.known_words([key.heading])
            if key not in self.mapped and any(word.facet in titles.SUBJECTS for word in named):
                found.append(Said(Remark(key.heading, "the heading", Nearness.GROUP), named))
        return found

    def _heading(self, remark: Remark) -> Said:
        text, days = titles.split_dates(
            self.renamed.get(fold(remark.text), remark.text), self.order
        )
        label, _, rest = text.partition(": ")
        text = rest if rest and words(label) and {*words(label)} <= MAPPED_ROLES.keys() else text
        maturity = maturity_of(text)
        return Said(remark, (maturity,) if maturity else words_of(text), next(iter(days), None))

    def _cells(self, column: Column, role: Role) -> list[Said]:
        """One for each row."""
        if role is Role.DATE:
            filled = [t for t in column.texts if t]
            days = self.notation.strict_dates([column]) if filled else {}
        else:
            days = self.notation.dates([column]) if role in (Role.TENOR, Role.START) else {}
        return column.spread([self._cell(text, column, role, days) for text in column.texts])

    def _cell(self, text: str, column: Column, role: Role, days: dict[str, date]) -> Said:
        remark = Remark(shown(text), "the cell", Nearness.CELL)
        if role is Role.DATE:
            if not text and len({*days.values()}) > 1:
                raise column.error(column.first_row(text), "It has no date, and others differ.")
            return Said(remark._replace(text=text), day=days.get(text))
        if numbers.is_missing(text):
            return Said(remark._replace(text=""))
        if text in days and role is Role.START:
            return Said(remark, start=days[text])
        if text in days:
            return Said(remark, (Word(Facet.MATURITY, days[text].isoformat()),))
        text = self.renamed.get(fold(text), text)
        if text.lower() == "ignore":
            return Said(remark, (Word(Facet.UNUSABLE, instruments.IGNORED),))
        return Said(remark, _cell_words(text, column, role, self.notation))


def with_words(entry: Entry, remark: Remark, more: Words) -> Entry:
    return replace(entry, headings=[*entry.headings, Said(remark, more)]) if more else entry


def _cell_words(text: str, column: Column, role: Role, notation: Notation) -> Words:
    if role is Role.DESCRIPTION:
        return words_of(text)
    if role is Role.COMMENT:
        return tuple(word for word in words_of(text) if word.facet is Facet.UNUSABLE)
    periods = [word for word in words(column.heading) if word in tenors.PERIODS]
    count = notation.number(text)
    bare = f"{count[0]:g} {periods[0]}" if count and not count[1] and len(periods) == 1 else text
    word = maturity_of(bare)
    if role is Role.START:
        wait = Tenor.parse(word.value) if word else None
        at_spot = word == _SPOT_START or (wait and not wait.months and wait.days <= 2)
        return () if at_spot else (Word(Facet.UNUSABLE, instruments.FORWARD_START),)
    if word and role is Role.FIXED_FREQUENCY:
        return (Word(Facet.FREQUENCY, word.value),)
    return (word,) if word else words_of(text)
