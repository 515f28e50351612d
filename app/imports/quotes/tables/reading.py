"""Tables of quotes, long or wide, side by side or one beneath another."""

import json
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from typing import NamedTuple

from app.checks.codes import Code
from app.imports.files.sheet import Sheet
from app.imports.findings import Findings, previewing
from app.imports.quotes import instruments
from app.imports.quotes.quoted import (
    IN_ONE_CURRENCY,
    RATES,
    Kind,
    Omissions,
    Quoted,
    UnusableError,
    chosen_date,
)
from app.imports.quotes.tables import titles
from app.imports.quotes.tables.columns import blocks_of
from app.imports.quotes.tables.entries import Entry, EntryReader, with_words
from app.imports.quotes.tables.figures import Figure, quotes_of
from app.imports.quotes.tables.meaning import Meaning, UnclearError
from app.imports.quotes.tables.vocabulary import Facet, Word
from app.imports.tables.column import Column
from app.imports.tables.evidence import Nearness, Remark, unit_clues
from app.imports.tables.mapping import mapped_columns
from app.imports.tables.notation import Notation
from app.imports.tables.table import Table
from app.problems import InputError, listing
from app.runtime.cancellation import checkpoint
from app.schemas.imports.files import pairs_in
from app.schemas.imports.quotes import QuotesOptions
from app.schemas.market import fold

_MOST_CELLS, _MOST_COLUMNS, _MOST_TEXTS = 100_000, 500, 20_000
SECONDS_A_CELL = 1e-4


class _Read(NamedTuple):
    """One table's numbers, and the dates in its titles."""

    table: Table
    entries: list[Entry]
    days: list[date]


@dataclass(frozen=True)
class TableReader:
    sheet: Sheet
    tables: list[Table]
    options: QuotesOptions
    omissions: Omissions
    findings: Findings

    def read(self) -> tuple[date, list[Quoted]]:
        """The valuation date and its quotes."""
        self._check_size()
        (mapped, renamed), found = self._mapping(), []
        for table in self.tables:
            with previewing(self.sheet, table.header):
                entries = list(self._entries(table, mapped, renamed))
                found.append(_Read(table, entries, self._title_dates(table, entries)))
        today, figures = self._today(found), list[Figure]()
        several = len({day for each in found for day in each.days}) > 1
        for table, entries, days in found:
            current = list(self._current(entries, days if several else [], today))
            with previewing(self.sheet, table.header):
                figures += self._figures(table, current, today)
        has_fx = any(each.quoted.kind not in IN_ONE_CURRENCY for each in figures)
        self._check_titles(found, figures, has_fx)
        return today, quotes_of(figures, today, self.options, self.omissions, self.findings)

    def _current(self, entries: list[Entry], titled: list[date], today: date) -> Iterator[Entry]:
        for entry in entries:
            if today in ([entry.day] if entry.day else titled or [today]):
                yield entry
            else:
                self.omissions.add(entry.place, "another date's quotes", matters=False)

    def _check_size(self) -> None:
        grid = self.sheet.grid
        described = sum(text[:1].isalpha() for text in self.sheet.texts)
        if grid.size > _MOST_CELLS or grid.shape[1] > _MOST_COLUMNS or described > _MOST_TEXTS:
            raise InputError("file", "The sheet is too large for quotes. Keep one day's.")

    def _mapping(self) -> tuple[dict[Column, str], dict[str, str]]:
        """What the option says of columns, and of other cells by their folded text."""
        pairs = pairs_in(self.options.mapping or "")
        columns = [column for table in self.tables for column in table.columns]
        cells = {*map(fold, self.sheet.texts)} - {fold(c.heading) for c in columns} if pairs else ()
        renamed = {fold(name): meaning for name, meaning in pairs.items() if fold(name) in cells}
        rest = {name: meaning for name, meaning in pairs.items() if fold(name) not in renamed}
        return mapped_columns(columns, json.dumps(rest) if rest else None), renamed

    def _entries(
        self, table: Table, mapped: dict[Column, str], renamed: dict[str, str]
    ) -> Iterator[Entry]:
        blocks = blocks_of(table, mapped, self.findings)
        notation = Notation(self.options, self.sheet.source, titles.FIRST_YEAR)
        notation.settle_mark([column for block in blocks for column in block.quotes])
        order = self.options.date_order
        reader = EntryReader(table, notation, order, mapped, renamed, self.omissions)
        for block in blocks:
            yield from reader.entries(block)

    def _title_dates(self, table: Table, entries: list[Entry]) -> list[date]:
        if any(entry.day for entry in entries):
            return []
        for texts in (table.own_titles, [remark.text for remark in table.titles]):
            if days := [day for text in texts for day in self._dates_in(text)]:
                return days
        return []

    def _dates_in(self, text: str) -> list[date]:
        """The option settles a date that could be read two ways."""
        given, order = self.options.valuation_date, self.options.date_order
        if given and not order:
            days = [*titles.split_dates(text, "dmy")[1], *titles.split_dates(text, "mdy")[1]]
            return [given] if given in days else days[:1]
        return titles.split_dates(text, order)[1]

    def _today(self, found: list[_Read]) -> date:
        stated = {entry.day for each in found for entry in each.entries if entry.day}
        titled, given = {day for each in found for day in each.days}, self.options.valuation_date
        if given and not stated and len(titled) == 1 and given not in titled:
            message = f"The file's title has {min(titled)}, and valuation_date is {given}."
            self.findings.notices.append(Code.CHECK_QUOTE.notice(f"{message} The second is used."))
            return given
        return chosen_date(stated | titled, self.options)

    def _figures(self, table: Table, entries: list[Entry], today: date) -> Iterator[Figure]:
        first = next(each for each in self.tables if each.header == table.header)
        # A title among one header's rows takes over from the first, and speaks as a cell would.
        past = set() if first is table else {*first.own_titles} & {*table.own_titles}
        remarks = [remark for remark in table.titles if remark.text not in past]
        own = [text for text in table.own_titles if text not in past]
        title = titles.known_words(own) or titles.known_words(remark.text for remark in remarks)
        if first is not table:
            section = Remark("; ".join(own), "the title", Nearness.SUBTITLE)
            entries = [with_words(each, section, titles.known_words(own)) for each in entries]
        spoken = _spoken(entries)
        labelled = any(
            word.facet in titles.SUBJECTS for e in entries for said in e.row for word in said.words
        )
        clues = [clue for remark in remarks for clue in unit_clues(remark)]
        for entry in entries:
            checkpoint()
            words = titles.completed(entry.words, title, spoken, labelled)
            meaning = Meaning(words, today, self.options)
            try:
                yield Figure(_quoted(entry, meaning), entry, meaning, clues)
            except UnusableError as reason:
                self.omissions.add(entry.place, str(reason), reason.matters)

    def _check_titles(self, found: list[_Read], figures: list[Figure], has_fx: bool) -> None:
        """Rates beneath a title such as "Zero rates" must say that they are par rates."""
        unsure = {
            each.entry.place
            for each in figures
            if each.quoted.kind in RATES and Word(Facet.PAR) not in each.meaning.words
        }
        for table, entries, _ in found:
            place = next((each.place for each in entries if each.place in unsure), None)
            alarm = next(titles.alarms(table.titles, _spoken(entries), has_fx), None)
            if place and alarm:
                mend = 'If these are par rates, map their heading to one such as "USD OIS par".'
                with previewing(self.sheet, table.header):
                    raise place.error(f"T{alarm[1:]}. {mend}", "mapping")


def _spoken(entries: list[Entry]) -> set[Word]:
    return {titles.family(word) for entry in entries for word in entry.words}


def _quoted(entry: Entry, meaning: Meaning) -> Quoted:
    try:
        kind, name, maturity, index, conventions = meaning.instrument()
    except UnclearError as doubt:
        said = listing(each.remark.text for each in (*entry.row, *entry.headings))
        mend = (
            ' Set mapping from a heading or a cell to words such as "USD OIS", "EURIBOR 6M swap" '
            'or "EURUSD points", or to ignore.'
        )
        message = f"Of {said or 'this number'}, {doubt}.{mend * (doubt.option == 'mapping')}"
        raise entry.place.error(message, doubt.option) from None
    if kind is not Kind.FUTURES and entry.starts_forward(meaning.today):
        raise UnusableError(instruments.FORWARD_START)
    if kind is Kind.SPOT and not entry.value and not meaning.may_be_outright:
        raise UnusableError("the points of spot itself", matters=False)
    unit = "pips" if kind is Kind.POINTS else "price"
    return Quoted(kind, name, maturity, entry.value, unit, entry.place, index, conventions)
