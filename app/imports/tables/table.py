"""The tables of a sheet: their columns, what each holds, and all that is said about it."""

import re
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from app.imports.files.sheet import Sheet, shown
from app.imports.findings import Findings, previewing
from app.imports.tables import cells, dates, numbers, tenors
from app.imports.tables.column import Column, words
from app.imports.tables.evidence import Nearness, Remark
from app.imports.tables.sections import Section, SectionFinder
from app.problems import InputError
from engines.numerics import Indices

Content = Literal["dates", "tenors", "numbers", "text", "nothing", "row numbers"]

_CELLS_SEEN = 20_000
_MOST_LINES, _MOST_TITLES = 20, 100
_INDEX_HEADINGS = {"", "#", "no", "no.", "nr", "id", "index", "row", "unnamed: 0"}
_LINKS = {"in", "to", "of", "no", "number", "fraction", "frac", "count", "act", "365", "365f"}
_TIME_ONLY = cells.TIME_WORDS | {*tenors.PERIODS} | _LINKS | {"period"}
_SCALE = re.compile(r"(scale|multiplier):?", re.IGNORECASE)


class Line(NamedTuple):
    """A further row of headings.

    Attributes:
        label: Its cell over the keys, such as "Unit:".
        texts: What it says of each column. A heading over several columns is given to each.
    """

    label: str
    texts: list[str]
    nearness: Nearness


@dataclass(frozen=True, eq=False)
class Table:
    """Rows of data beneath one header.

    Attributes:
        header: The headings' place in the sheet's grid, and `header_row` their row in the file.
        main: Each column's heading or, if it has only lines beneath, the one to its left.
        lines: Those beneath the header, and then those above it, from the nearest.
        titles: Its own and the sheet's, with any footnotes and the sheet's name.
        own_titles: Those between it and the table before.
    """

    header: int
    header_row: int
    columns: list[Column]
    contents: dict[Column, Content]
    main: list[str]
    lines: list[Line]
    titles: list[Remark]
    own_titles: list[str]

    def holding(self, content: Content) -> list[Column]:
        return [column for column in self.columns if self.contents[column] == content]

    def headings(self, column: Column) -> list[Remark]:
        """Its heading, and what the other lines say of it."""
        remarks = [Remark(self.main[column.place], "the heading", Nearness.HEADING)]
        for line in self.lines:
            text = line.texts[column.place]
            label = line.label.rstrip(":") if text != line.label else ""
            named = f"{label}: {text}" if label and text and not cells.heads_times(label) else text
            remarks.append(Remark(named, "the heading", line.nearness))
        return [remark for remark in remarks if remark.text]


def find_tables(
    sheet: Sheet,
    findings: Findings,
    divides: Callable[[str], bool] = lambda note: False,
    header_row: int | None = None,
    first_row: int | None = None,
) -> list[Table]:
    """From top to bottom. What is neither data nor headings is listed in `findings`.

    Args:
        divides: Whether a note among the data is the title of what follows it.
        header_row, first_row: The user's word on where the first table's header and data are.
    """
    with previewing(sheet):
        finder = SectionFinder(sheet, findings, divides)
        sections = finder.sections(header_row, first_row)
    drafts = []
    for section in sections:
        with previewing(sheet, section.header):
            drafts.append(_Draft(sheet, section, finder.key, findings))
    name = sheet.source.name
    shared = [Remark(name, "the sheet's name", Nearness.TITLE)] if name else []
    shared += [Remark(text, "the note", Nearness.TITLE) for text in drafts[-1].notes]
    # What stands above the first of several tables may be the sheet's title, or only its own.
    first = [Remark(text, "the title", Nearness.TITLE) for text in drafts[0].titles]
    tables = [drafts[0].table(first + shared)]
    for draft in drafts[1:]:
        own = [Remark(text, "the title", Nearness.SUBTITLE) for text in draft.titles]
        tables.append(draft.table(own + first + shared))
    return tables


class _Draft:
    """A section, sorted into columns, lines of headings, titles and notes."""

    def __init__(self, sheet: Sheet, section: Section, key: int, findings: Findings) -> None:
        self._sheet, self._section = sheet, section
        rows = np.concatenate([np.arange(span.start, span.stop) for span in section.spans])
        if not len(rows):
            number = sheet.numbers[section.header]
            raise InputError("file", f"There is no data beneath the header in row {number}.")
        self._columns = Column.all_of(sheet, sheet.row(section.header), rows)
        beneath = [sheet.row(row) for row in section.beneath[-_MOST_LINES:]]
        self._contents = {
            column: content_of(column, column.heading or " ".join(r[column.place] for r in beneath))
            for column in self._columns
        }
        self._keys = [c.place for c, held in self._contents.items() if held in ("dates", "tenors")]
        self._key = min([key, *self._keys])  # where the rows of headings have their labels
        self._lines: list[Line] = []
        self.titles: list[str] = []
        self.notes: list[str] = []
        for row, reason in sorted(self._sort_rows(int(rows[-1]))):
            findings.leave_out(f"Row {sheet.numbers[row]}: {reason}")
        self._check_width(rows)

    def table(self, titles: list[Remark]) -> Table:
        header, number = self._section.header, int(self._sheet.numbers[self._section.header])
        main = [column.heading for column in self._columns]
        if any(line.nearness == Nearness.HEADING for line in self._lines):
            main = [own or left for own, left in zip(main, self._spread(main, False), strict=True)]
        return Table(
            header, number, self._columns, self._contents, main, self._lines, titles, self.titles
        )

    def _sort_rows(self, last: int) -> Iterator[tuple[int, str]]:
        """Fill the lines, titles and notes, and say what became of each of their rows."""
        section, adjoining = self._section, True
        above = [row for row in reversed(section.title) if row < last]
        for row in [*section.beneath, *above]:
            texts, beneath = [shown(text) for text in self._sheet.row(row)], row in section.beneath
            line = self._line(texts, beneath) if beneath or adjoining else None
            if line and len(self._lines) < _MOST_LINES:
                self._check_scale(line, row)
                self._lines.append(line)
                yield row, "more headings, read only for names, tenors, kinds and units"
                continue
            adjoining &= beneath
            if len(self.titles) < _MOST_TITLES:
                self.titles.append(_as_sentence(texts))
            yield row, "a note" if beneath else "above the header"
        for row in section.title[len(above) :]:
            if len(self.notes) < _MOST_TITLES:
                self.notes.append(_as_sentence(self._sheet.row(row)))
            yield row, "a note"

    def _line(self, texts: list[str], beneath: bool) -> Line | None:
        """The row as headings, if its cells stand over the columns and are not merely a title."""
        label = texts[self._key]
        filled = [place for place, text in enumerate(texts) if text]
        values = [c.place for c in self._columns if self._contents[c] == "numbers"]
        covers = all(texts[place] for place in values)
        if beneath:
            pair = filled == [self._key, self._key + 1] and not covers
            own = not (pair or filled == [self._key]) or cells.heads_times(label)
            return Line(label, texts, Nearness.HEADING) if own else None
        later = {k for k in self._keys if values and k > values[0]}
        in_blocks = any(texts[k] or texts[min(k + 1, len(texts) - 1)] for k in later)
        if len(filled) < 2 or len(values) < 2:
            return None
        if covers:
            return Line(label, texts, Nearness.GROUP)
        if in_blocks or (len(filled) > 1 + bool(label) and (not label or cells.heads_times(label))):
            return Line("" if in_blocks else label, self._spread(texts, in_blocks), Nearness.GROUP)
        return None

    def _spread(self, texts: list[str], from_keys: bool) -> list[str]:
        """Each heading over the columns to its right, unless the first is left without one."""
        spread, carried = [], ""
        for column, text in zip(self._columns, texts, strict=True):
            if self._contents[column] != "numbers":
                keep = carried if self._contents[column] != "nothing" else ""
                carried = (text or keep) if from_keys else ""
            elif not (carried := text or carried):
                return texts
            spread.append(carried if self._contents[column] == "numbers" else "")
        return spread

    def _check_scale(self, line: Line, row: int) -> None:
        for column in self._columns if _SCALE.fullmatch(line.label) else []:
            scale = numbers.number(line.texts[column.place], ".")
            if scale and scale[0] != 1:
                message = "A scale other than 1 is not read. Remove it, and state the unit."
                raise column.error(int(self._sheet.numbers[row]), message)

    def _check_width(self, rows: Indices) -> None:
        sheet = self._sheet
        lines = [[column.heading for column in self._columns], *(n.texts for n in self._lines)]
        width = max(place + 1 for line in lines for place, text in enumerate(line) if text)
        if (long := sheet.grid[rows, width:].any(axis=1)).any():
            row = rows[long.argmax()]
            length = np.flatnonzero(sheet.grid[row])[-1] + 1
            raise InputError(
                "file",
                f"Row {sheet.numbers[row]} has {length} cells, and "
                f"the header in row {sheet.numbers[self._section.header]} has {width}. Give every "
                "column a heading, and quote any number with a decimal comma.",
            )


def _as_sentence(texts: list[str]) -> str:
    """Cells side by side are a label and its value, and then the next such pair."""
    filled = [text.rstrip(":") for text in texts if text][:20]
    return "; ".join(": ".join(filled[k : k + 2]) for k in range(0, len(filled), 2))


def content_of(column: Column, heading: str) -> Content:
    """By most of its cells, so that one bad cell is reported as that."""
    seen = max(5, min(200, _CELLS_SEEN // (column.place + 1)))
    sample = [column.texts[code] for code in column.codes[:: len(column.codes) // seen + 1]]
    texts = [text for text in sample if not numbers.is_missing(text)]
    texts = texts or [text for text in column.texts[:seen] if not numbers.is_missing(text)]
    if not texts:
        return "nothing"
    looks, said = Counter(map(cells.look_of, texts)), {*words(heading)}
    if 2 * (looks["date"] + looks["tenor"]) > len(texts):
        return "dates" if looks["date"] > looks["tenor"] else "tenors"
    timed = bool(said) and said <= _TIME_ONLY and not said <= _LINKS
    if 4 * looks["number"] < len(texts):
        return "tenors" if timed and looks["tenor"] else "text"
    serials = sum(bool(dates.day(text, "ymd", 2000)) for text in texts)
    if 2 * serials > len(texts) and (column.place == 0 or cells.heads_times(heading)):
        return "dates"
    if timed and tenors.tenor(heading) is None and not numbers.is_number(heading):
        return "tenors"
    if heading.lower() in _INDEX_HEADINGS and all(text.isdecimal() for text in texts):
        first = [int(text) for text in column.cells()[:seen] if text.isdecimal()]
        return "tenors" if not heading and 1 < np.ptp(first or [0]) >= len(first) else "row numbers"
    return "numbers"
