"""What the two kinds of workbook share: the choice of a sheet, and cells as text."""

import re
from collections.abc import Callable, Iterable, Iterator
from datetime import date, timedelta
from decimal import Decimal
from functools import lru_cache
from itertools import islice
from typing import NamedTuple

from app.imports.files.sheet import MAX_CELLS, SHOWN_IN_PERCENT, SHOWN_WITH, column_letters
from app.problems import InputError, listing, quote

DAYS_FROM_1900_TO_1904 = 1_462
_DAY_ZERO = date(1899, 12, 30)
_LAST_DAY = (date.max - _DAY_ZERO).days
_LITERAL = re.compile(r'"([^"]*)"|\\(.)|\[[^\]]*\]|[_*].')
_UNIT = re.compile(r"%|bps?|[dwmyk]|m[mno]|bn|(day|week|month|year|yr|mth)s?", re.IGNORECASE)
_ROUND_A_UNIT = re.compile(r"[-+()\s]|p\.? ?a\.?$", re.IGNORECASE)
_AMOUNT = re.compile(r"-?[\d.e+-]*\.[\d.e+-]*\D*|-?\d+[^\dDdWwYy]?")
_DOTTED_DATE = re.compile(r"\d+\.\d\d?\.\d+")
# The formats that a workbook names by number alone, as far as they are dates or percentages.
BUILT_IN_FORMATS = {9: "0%", 10: "0%"} | dict.fromkeys(
    [*range(14, 18), 22, *range(27, 32), *range(34, 37), *range(50, 59)], "yyyy"
)
AS_DATE = "date"
# A number that a format shows in thousands, millions or billions is written as it is shown, and
# then with one of these powers of ten. So it is the stored number to any reader, and its multiple
# is known to one that looks. No other stored number gets a power that starts with two zeros.
SHOWN_IN = {"e+003": "thousands", "e+006": "millions", "e+009": "billions"}

# From a number format to what it adds to a number.
Formats = Callable[[str], str]


class Tab(NamedTuple):
    """A worksheet. `rows` reads it from the top, each time that it is called."""

    name: str
    visible: bool
    rows: Callable[[], Iterator[list[str]]]


def choose(tabs: list[Tab], name: str | None) -> Tab:
    """The sheet of this name, or else the only visible one that holds a table."""
    titles = listing(tab.name for tab in tabs)
    if not tabs:
        raise InputError("file", "The workbook has no worksheet.")
    if name is not None:
        for tab in tabs:
            if tab.name.strip().casefold() == name.strip().casefold():
                return tab
        raise InputError("sheet", f"There is no sheet {quote(name)}. The workbook has {titles}.")
    if len(tabs) == 1:
        return tabs[0]
    visible = [tab for tab in tabs if tab.visible]
    tables = list(islice(filter(_holds_a_table, visible), 2))
    if len(tables) > 1:
        raise InputError("sheet", f"Several sheets hold tables. Name one of {titles}.")
    return (tables or visible or tabs)[0]


def _holds_a_table(tab: Tab) -> bool:
    return sum(len(row) - row.count("") > 1 for row in islice(tab.rows(), 100)) > 1


@lru_cache(maxsize=1024)
def meaning_of_format(code: str) -> str:
    """What a number format adds to a number: a date, a percentage, a multiple, a unit, or nothing.

    A bare % multiplies by 100, so the number is stored as a decimal. A quoted one only labels it.
    Each comma after the digits divides by 1,000, so the number is stored in full.
    """
    literals: list[str] = []

    def collect(match: re.Match[str]) -> str:
        literals.append(match[1] or match[2] or "")
        return ""

    section = re.match(r'(?:"[^"]*"|\\.|[^;])*', code[:255])
    bare = _LITERAL.sub(collect, section[0] if section else "").lower()
    if "%" in bare:
        return SHOWN_IN_PERCENT
    if re.search("[dy]|mmm", bare):
        return AS_DATE
    if commas := "".join(re.findall(r"(?<=[0#?.]),+(?![0#?,])", bare)):
        return f"e+{3 * min(len(commas), len(SHOWN_IN)):03}"
    unit = _ROUND_A_UNIT.sub("", "".join(literals).strip())
    return unit if _UNIT.fullmatch(unit) else ""


def number_as_text(value: float, meaning: str, days_offset: int) -> str:
    """With a decimal point that cannot pass for a thousands separator."""
    if SHOWN_WITH in meaning:
        meaning, mark, sign = meaning.partition(SHOWN_WITH)
        return number_as_text(value, meaning, days_offset) + mark + sign
    if meaning == AS_DATE and 1 <= value + days_offset <= _LAST_DAY:
        # A time of day is dropped, unless it is midnight less a rounding error.
        return (_DAY_ZERO + timedelta(int(value + 1e-7) + days_offset)).isoformat()
    if meaning in SHOWN_IN:
        text = f"{Decimal(repr(value)).scaleb(-int(meaning[1:])).normalize():f}"
        text += ".0" * ("." not in text)
    else:
        text = repr(value).removesuffix(".0")
    if text[-4:-3] == "." and text.lstrip("-")[0] != "0":
        text += "0"
    return text if meaning == AS_DATE else text + meaning


def fill_merged(rows: list[list[str]], areas: Iterable[tuple[int, int, int]]) -> None:
    """Repeat each merged cell's text in each of its rows. An amount is not repeated.

    Args:
        areas: The places of each one's top row, bottom row and first column.
    """
    room = MAX_CELLS
    for top, bottom, column in areas:
        text = rows[top][column] if 0 <= top < len(rows) and column < len(rows[top]) else ""
        is_number = _AMOUNT.fullmatch(text[:50]) and not _DOTTED_DATE.fullmatch(text)
        if not text or is_number or SHOWN_WITH in text:
            continue
        for row in rows[top + 1 : bottom + 1]:
            if (room := room - max(len(row), column + 1)) < 0:
                return
            if any(row):
                row += [""] * (column + 1 - len(row))
                row[column] = row[column] or text


def hidden_in(
    rows: list[list[str]], hidden_rows: list[int], hidden_columns: list[tuple[int, int]]
) -> list[str]:
    """The names of the hidden columns and rows that hold something.

    Args:
        hidden_columns: The places of the first and last of each run.
    """
    used = {k for row in rows for k, cell in enumerate(row) if cell} if hidden_columns else set()
    columns: list[int] = []
    waiting = sorted(used, reverse=True)
    for first, last in sorted(hidden_columns):
        while waiting and waiting[-1] <= last:
            if (place := waiting.pop()) >= first:
                columns.append(place)
    return [f"column {column_letters(place)}" for place in columns] + [
        f"row {place + 1}" for place in hidden_rows if place < len(rows) and any(rows[place])
    ]
