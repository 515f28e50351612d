"""Which rows of a sheet are titles, headings and data. Tables may lie one beneath another."""

import re
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cache

import numpy as np

from app.imports.files.sheet import Sheet
from app.imports.findings import Findings
from app.imports.tables import cells, numbers
from app.imports.tables.cells import Look
from app.imports.tables.column import renumbered, words
from app.problems import InputError

MAX_TABLES = 500
_MOST_ODD_ROWS = 100_000
# A sheet's shape is judged by this many of its columns, and by its first rows and some later ones.
_COLUMNS_SEEN, _ROWS_SEEN = 60, 150
_KEYS = ("date", "tenor")
_UNIT = re.compile(r"[(\[]?(in )?(%|bps?|per ?cent|decimals?)[)\]]?", re.IGNORECASE)
_PAGE = re.compile(r"\b(page|continued|contd)\b", re.IGNORECASE)
# What may label a row of numbers that stands between the headings and the data.
_PARAMETER = re.compile(
    r".*:|.*\b(scale|multiplier|units?|decimals|freq(uency)?|last point|llp|convergence|ufr|alpha"
    r"|cra|va|id|code)"
)


@dataclass
class Section:
    """Rows, by their places in the sheet's grid.

    Attributes:
        title: Those above `header`, and any notes beneath the data.
        beneath: Those between `header` and the data.
        spans: The data, as ranges.
    """

    header: int
    title: list[int]
    beneath: list[int]
    spans: list[range] = field(default_factory=list)


class SectionFinder:
    """Data rows hold a number and, in one column, a key: a date or a tenor if the sheet has such a
    column, or else whatever its first column holds. Each gap between them is then explained.

    Attributes:
        key: That column's place.
    """

    def __init__(self, sheet: Sheet, findings: Findings, divides: Callable[[str], bool]) -> None:
        """A note among the data starts a new section if it `divides`."""
        self._sheet, self._findings, self._divides = sheet, findings, divides
        self._look = cache(lambda code: cells.look_of(sheet.texts[code]))
        self._seen = np.flatnonzero(sheet.grid.any(axis=0))[:_COLUMNS_SEEN]
        self.key, self._key_look = self._find_key()
        used, _ = renumbered(sheet.grid[:, self.key])
        keys = np.zeros(len(sheet.texts), bool)
        keys[used] = [self._is_key(code) for code in used.tolist()]
        self._keyed = keys[sheet.grid[:, self.key]]
        numeric = numbers.are_numbers(sheet.texts)[sheet.grid]
        numeric[:, self.key] = False
        self._plain = self._keyed & numeric.any(axis=1)

    def sections(self, header_row: int | None, first_row: int | None) -> list[Section]:
        """The options, if given, place the first section's header and its data."""
        header = self._place(header_row, "header_row")
        first = self._place(first_row, "first_row")
        start = self._first_data(header) if first is None else first
        found = [self._opened(range(start), start, header, first is not None)]
        odd = np.flatnonzero(~self._plain[start:]) + start
        if len(odd) > _MOST_ODD_ROWS + len(self._plain) // 2:
            raise InputError("file", "Most rows lack a date or a tenor, or a number beside it.")
        for gap in np.split(odd, np.flatnonzero(np.diff(odd) > 1) + 1) if len(odd) else []:
            found[-1].spans.append(range(start, gap[0]))
            start = int(gap[-1]) + 1
            self._explain(range(gap[0], start), found)
            if len(found) > MAX_TABLES:
                raise InputError("file", f"The sheet has over {MAX_TABLES} tables. Make them one.")
        found[-1].spans.append(range(start, len(self._sheet)))
        return found

    def _looks(self, row: int) -> dict[int, Look]:
        """Of the row's cells that are not blank, by column."""
        codes = zip(self._seen.tolist(), self._sheet.grid[row, self._seen].tolist(), strict=True)
        return {column: self._look(code) for column, code in codes if code}

    def _text(self, row: int, column: int | None = None) -> str:
        """One cell, or else the first that is not blank."""
        codes = self._sheet.grid[row]
        return self._sheet.texts[int(codes[(codes > 0).argmax() if column is None else column])]

    def _find_key(self) -> tuple[int, Look]:
        size = len(self._sheet)
        sample = sorted({*range(min(size, _ROWS_SEEN)), *range(0, size, size // _ROWS_SEEN + 1)})
        wide = {row: looks for row in sample if len(looks := self._looks(row)) > 1}
        if not wide:
            message = "There is no table here. It needs a header and two columns or more."
            raise InputError("file", message)
        numeric = [
            looks
            for row, looks in wide.items()
            if "number" in looks.values() and not cells.is_total(self._text(row))
        ]
        if not numeric:
            number = self._sheet.numbers[min(wide)]
            raise InputError("file", f"There is no data beneath row {number}: no row has a number.")
        votes = Counter(
            (c, look) for looks in numeric for c, look in looks.items() if look in _KEYS
        )
        for (column, look), count in votes.most_common(1):
            if 2 * count >= len(numeric) or numeric[-1].get(column) == look:
                return column, look
        column = Counter(min(looks) for looks in numeric).most_common(1)[0][0]
        keys = [looks[column] for looks in numeric if column in looks]
        late = [look == "number" for look in keys[len(keys) // 2 :]]
        return column, "number" if 2 * sum(late) >= len(late) else "text"

    def _is_key(self, code: int) -> bool:
        text = self._sheet.texts[code]
        if self._look(code) != self._key_look:
            return False
        return self._key_look != "text" or not (_heads_labels(text) or cells.is_total(text))

    def _place(self, number: int | None, option: str) -> int | None:
        if number is None:
            return None
        if number not in self._sheet.numbers:
            raise InputError(option, f"Row {number} is blank. Count rows from 1, blank ones too.")
        return int(self._sheet.numbers.searchsorted(number))

    def _first_data(self, header: int | None) -> int:
        """Titles may hold a key and a number too: "Shift, 0 bp", or "As of, 3 Mar 2025, v, 2"."""
        below = 0 if header is None else header + 1
        plain = (np.flatnonzero(self._plain[below:])[:_ROWS_SEEN] + below).tolist()
        if not plain:
            return next(
                (r for r in range(below, len(self._sheet))[:_ROWS_SEEN] if self._is_data(r)), below
            )
        if self._key_look == "text":
            widths = [len(self._looks(row)) for row in plain]
            usual = max(Counter(widths).items(), key=lambda entry: entry[::-1])[0]
            return int(plain[widths.index(usual)])
        lone = len(plain) > 1 and self._header_in(range(plain[0] + 1, plain[1]), plain[1])
        return int(
            plain[1] if lone and self._header_in(range(plain[0]), plain[0]) is None else plain[0]
        )

    def _is_data(self, row: int) -> bool:
        """Whether it is data, good or bad, if it lies beneath a header."""
        looks = self._looks(row)
        if self._keyed[row]:
            return self._key_look != "text" or len(looks) > 1
        if self.key not in looks and {*looks.values()} & {*_KEYS} == {*looks.values()}:
            return False
        numeric = "number" in looks.values() and not cells.is_total(self._text(row))
        return numeric and not cells.heads_times(self._text(row, self.key))

    def _header_in(self, gap: range, data: int) -> int | None:
        """The row that best heads the data row at `data`: one as full as it; one that says what the
        keys are; one of words; and of those the lowest.
        "Valuation date, 3 Mar 2025" says no such thing."""
        filled = self._looks(min(data, len(self._sheet) - 1)).keys()
        ranks = []
        for row in gap[-_ROWS_SEEN:]:
            looks, label = self._looks(row), self._text(row, self.key)
            others = [column for column in looks if column != self.key]
            covers = 2 * len(looks.keys() & filled) >= len(filled)
            units = all(_UNIT.fullmatch(self._text(row, column)) for column in others)
            if covers and not units and not self._plain[row]:
                worded = "number" not in looks.values()
                heads = _heads_labels if self._key_look == "text" else cells.heads_times
                named = heads(label) and [*looks.values()] != ["text", "date"]
                if named or worded or not label or self._key_look == "text":
                    ranks.append(
                        (
                            looks.keys() >= filled,
                            named,
                            not self._keyed[row],
                            worded,
                            bool(label),
                            row,
                        )
                    )
        return max(ranks)[-1] if ranks else None

    def _opened(self, gap: range, data: int, header: int | None, exact: bool = False) -> Section:
        """The section whose header is in `gap`. If `exact`, no row of the gap is data."""
        header = self._header_in(gap, data) if header is None else header
        if header is None or header >= data:
            number = self._sheet.numbers[min(data, len(self._sheet) - 1)]
            message = f"Row {number} is data. Put a header above it that names each column."
            raise InputError("file", message)
        section = Section(header, [*range(gap.start, header)], [])
        for row in range(header + 1, data):
            parameter = _PARAMETER.fullmatch(self._text(row, self.key).lower().replace("_", " "))
            if exact or parameter or not self._is_data(row):
                section.beneath.append(row)
            else:
                section.spans.append(range(row, row + 1))
        return section

    def _explain(self, gap: range, found: list[Section]) -> None:
        """Give each row of a gap in the data to the last section, or to a new one."""
        last, data, odd = found[-1], [], []
        for row in gap:
            if self._is_data(row) and not self._are_alike([row], [last.header]):
                data.append(row)
            elif cells.is_total(self._text(row)) and "number" in self._looks(row).values():
                self._leave_out(row, "a total or a comment")
            else:
                odd.append(row)
        if gap.stop == len(self._sheet):
            last.title += odd
        elif odd and (section := self._section_from(odd, gap.stop, last)):
            found.append(section)
        for row in data:
            (found[-1] if odd and row > odd[0] else last).spans.append(range(row, row + 1))

    def _section_from(self, odd: list[int], data: int, last: Section) -> Section | None:
        """The section that these rows open, unless they are notes or the same headings again."""
        header = self._header_in(range(odd[0], odd[-1] + 1), data)
        lines = [row for row in last.beneath if [*self._looks(row)] != [self.key]]
        notes = odd[: odd.index(header)] if header in odd else odd
        headings = odd[len(notes) :]
        repeated = self._are_alike(headings, [last.header, *lines][: max(len(headings), 1)])
        titles = [" ".join(self._sheet.row(row)) for row in notes]
        if headings and (not repeated or not all(map(_PAGE.search, titles))):
            return Section(headings[0], notes, headings[1:] or lines * repeated)
        if any(map(self._divides, titles)):
            return Section(last.header, notes, lines)
        for row in odd:
            self._leave_out(row, "repeats the header" if row in headings else "a note")
        return None

    def _are_alike(self, rows: list[int], others: list[int]) -> bool:
        return np.array_equal(self._sheet.grid[rows], self._sheet.grid[others])

    def _leave_out(self, row: int, reason: str) -> None:
        self._findings.leave_out(f"Row {self._sheet.numbers[row]}: {reason}")


def _heads_labels(text: str) -> bool:
    """Whether it could head a column of names, or the tenors in its own row."""
    said = {*words(text)}
    timed = cells.heads_times(text) and not any(map(str.isdigit, text))
    return bool(said) and (said <= cells.NAME_WORDS or (timed and not cells.currencies_in(text)))
