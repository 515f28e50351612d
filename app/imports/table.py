"""A sheet's header, what each column holds, and the rows of data."""

import re
from collections import Counter
from dataclasses import dataclass, field
from typing import Literal

from app.imports import cells
from app.imports.sheets import Row, Sheet
from app.problems import InputError, quote

Content = Literal["dates", "tenors", "numbers", "text", "nothing", "row numbers"]

_SAMPLE = 200
_TOTALS = re.compile(
    r"(grand |sub-?)?totals?|sum|average|avg|mean|min(imum)?|max(imum)?|count|#.*|\(?\d+ rows?.*"
)
_MARRED_NUMBER = re.compile(r"\W{0,3}\d+[.,]\d+ ?\D{0,5}")
_TIME_WORDS = {"tenor", "tenors", "term", "maturity", "pillar", "pillars", "time", "t", "expiry"}
_DATE_WORDS = {"date", "dates", "day", "datum", "asof"}
_INDEX_HEADINGS = {"", "#", "no", "no.", "id", "index", "row", "unnamed: 0"}
# What a bare number counts, by a word of its column's heading.
PERIOD_WORDS = {"years": "y", "year": "y", "yrs": "y", "months": "m", "weeks": "w", "days": "d"}


def words(text: str) -> list[str]:
    return re.findall(r"[^\W_]+|%", re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", text).casefold())


@dataclass(frozen=True)
class Column:
    """`heading` is as written; `notes` adds any line of units beneath it."""

    place: int
    heading: str
    notes: str
    content: Content

    @property
    def label(self) -> str:
        """Its letters in a spreadsheet, and its heading."""
        letters, number = "", self.place + 1
        while number:
            number, rest = divmod(number - 1, 26)
            letters = chr(65 + rest) + letters
        return f"column {letters}" + (f" ({quote(self.heading)})" if self.heading else "")

    def of(self, row: tuple[str, ...]) -> str:
        return row[self.place] if self.place < len(row) else ""

    def error(self, row: int, message: str, field: str = "file") -> InputError:
        return InputError(field, f"Row {row}, {self.label}: {message}")


@dataclass
class Table:
    """`left_out` gathers a description of each row or column that is not used."""

    header_row: int
    title: str
    columns: list[Column]
    rows: list[Row]
    left_out: list[str] = field(default_factory=list)

    def holding(self, content: Content) -> list[Column]:
        return [column for column in self.columns if column.content == content]


def find_table(sheet: Sheet) -> Table:
    rows = sheet.rows
    top = _header_place(rows)
    number, header = rows[top]
    left_out = [f"Row {n}: above the header" for n, _ in rows[:top]]
    data: list[Row] = []
    units: tuple[str, ...] = ()
    for numbered in rows[top + 1 :]:
        n, row = numbered
        first = next(filter(None, row))
        if len(row) - row.count("") == 1 and not (_is_key(first) or cells.digits_of(first)):
            left_out.append(f"Row {n}: a note")
        elif row == header:
            left_out.append(f"Row {n}: repeats the header")
        elif not first[0].isdigit() and _TOTALS.fullmatch(first.lower().rstrip(":")):
            left_out.append(f"Row {n}: a total or a comment")
        elif not data and not any(_is_key(cell) or cells.digits_of(cell) for cell in row):
            units = row
            left_out.append(f"Row {n}: units beneath the header")
        elif len(row) > len(header):
            raise InputError(
                "file",
                f"Row {n} has {len(row)} cells, and the header in row {number} has {len(header)}. "
                "Give every column a heading, and quote any number with a decimal comma.",
            )
        else:
            data.append(numbered)
    if not data:
        raise InputError("file", f"There is no data beneath the header in row {number}.")

    sample = [row for _, row in data[:: max(1, len(data) // _SAMPLE)]]
    columns = []
    for place, heading in enumerate(header):
        texts = [r[place] for r in sample if place < len(r) and not cells.is_missing(r[place])]
        texts = texts or [
            r[place] for _, r in data if place < len(r) and not cells.is_missing(r[place])
        ]
        notes = f"{heading} {units[place]}" if place < len(units) else heading
        columns.append(Column(place, heading, notes, _content(heading, texts[:_SAMPLE], place)))
    title = " ".join(cell for _, row in rows[:top] for cell in row)
    return Table(number, title, columns, data, left_out)


def _is_key(text: str) -> bool:
    return cells.is_date(text) or cells.tenor(text) is not None


def _heads_times(row: tuple[str, ...]) -> bool:
    return bool({*words(next(filter(None, row)))} & (_TIME_WORDS | _DATE_WORDS))


def _header_place(rows: list[Row]) -> int:
    """The last wide row before the data, which is where numbers or keys begin."""
    filled = [len(row) - row.count("") for _, row in rows[:100]]
    counts = Counter(count for count in filled if count > 1)
    if not counts:
        raise InputError(
            "file", "There is no table here. It needs a header and two columns or more."
        )
    usual = max(counts, key=lambda count: (counts[count], count))
    wide = [
        place
        for place, count in enumerate(filled)
        if count >= max(2, usual - 1) or (count and not rows[place][1][0] and usual == 2)
    ]
    top = wide[0]
    for place in wide[1:]:
        row = rows[place][1]
        first = next(filter(None, row))
        named = _heads_times(row)
        units = any(cell.strip("([])").lower() in ("%", "bp", "bps") for cell in row)
        units |= (
            _heads_times(rows[top][1]) and not named and not any(map(cells.is_date, rows[top][1]))
        )
        if _is_key(first) or units or (any(map(cells.digits_of, row)) and not named):
            break
        top = place
    number, header = rows[top]
    if (
        header[0]
        and (_is_key(header[0]) or cells.digits_of(header[0]))
        and any(map(cells.digits_of, header[1:]))
    ):
        raise InputError(
            "file", f"Row {number} is data. Put a header above it that names each column."
        )
    return top


def _content(heading: str, texts: list[str], place: int) -> Content:
    """By most of the cells, so that one bad cell is reported as that."""
    if not texts:
        return "nothing"

    def most(flags: list[bool]) -> bool:
        return 2 * sum(flags) > len(flags)

    named = {*words(heading)}
    numbers = [cells.digits_of(text) is not None for text in texts]
    if most([cells.is_date(text) for text in texts]):
        return "dates"
    if most([cells.tenor(text) is not None for text in texts]):
        return "tenors"
    if not most(numbers):
        marred = most([bool(_MARRED_NUMBER.fullmatch(text)) for text in texts])
        return "numbers" if marred or 4 * sum(numbers) >= len(numbers) else "text"
    if (place == 0 or named & (_DATE_WORDS | _TIME_WORDS)) and most(
        [bool(cells.day(text, "ymd", 2000)) for text in texts]
    ):
        return "dates"
    if (
        cells.tenor(heading) is None
        and named
        and named <= _TIME_WORDS | {*PERIOD_WORDS, "in", "to", "y"}
    ):
        return "tenors"
    if heading.lower() in _INDEX_HEADINGS and all(text.isdecimal() for text in texts):
        return "row numbers"
    return "numbers"
