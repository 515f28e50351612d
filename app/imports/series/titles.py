"""What titles say of a table besides its units: the day that it is for, and its curve."""

import re
from collections.abc import Sequence
from datetime import date
from itertools import pairwise

import numpy as np

from app.imports.series import clues
from app.imports.series.headings import heading_of
from app.imports.tables import cells, dates
from app.imports.tables.column import Column
from app.imports.tables.evidence import Nearness, Remark, unit_clues
from app.imports.tables.notation import Notation
from app.imports.tables.table import Table
from app.problems import InputError

_DAY = re.compile(
    r"\d{4}[-/.]?\d\d?[-/.]?\d\d?|\d\d?(?:st|nd|rd|th|\.)?[-/. ]?(?:\d\d?|[^\W\d_]{3,10}\.?)"
    r"[-/., ]{0,2}(?:\d{4}|\d\d)|[^\W\d_]{3,10}\.? \d\d?(?:st|nd|rd|th)?,? \d{4}|\d{5}"
)
_AS_OF = re.compile(
    r"(?:\bas ?(?:of|at)(?: date)?|\b(?:valuation|value|curve|reference|business|market|pricing"
    r"|trade|cob|close) date|\bcob|\bclose of(?: business)?|\btoday|\bstichtag|(?:^|; )dat(?:e|um))"
    r"[:,]? (?:on )?"
)


def divides(note: str) -> bool:
    """Whether a note among the data says that what follows is something else."""
    remark = Remark(note.strip(), "the note", Nearness.SUBTITLE)
    readers = unit_clues, clues.form_clues, clues.level_clues, clues.compounding_clues
    said = any(clue.firm for read in readers for clue in read(remark))
    short = len(note.split()) <= 8 and not remark.text.startswith("#")
    return short and bool(said or cells.currencies_in(note) or _day_in(remark, True))


def _day_in(remark: Remark, alone: bool) -> str | None:
    """A date that is labelled as the day of the numbers or, with `alone`, is all the text."""
    if alone and dates.is_date(remark.text):
        return remark.text
    for label in _AS_OF.finditer(remark.plain):
        found = _DAY.match(remark.plain, label.end())
        if found and any(dates.day(found[0], order, 2000) for order in dates.ORDERS):
            return found[0]
    return None


def days_said(table: Table, alone: bool) -> list[tuple[str, Remark]]:
    """The dates of observation in the nearest titles that give any, as they are written."""
    said = [(text, title) for title in table.titles if (text := _day_in(title, alone))]
    return [(text, title) for text, title in said if title.nearness == said[0][1].nearness]


def stated_day(table: Table, notation: Notation, alone: bool) -> tuple[date, Remark] | None:
    """The nearest title's date of observation.

    Raises:
        InputError: If titles as near as each other differ, or the order of the date is in doubt.
    """
    said, one = days_said(table, alone), np.zeros(1, np.int32)
    try:
        days = notation.dates([Column(0, "", [text], one, one) for text, _ in said])
    except InputError as error:
        message = error.errors[0][1].partition(": ")[2]
        raise InputError("date_order", f"In {said[0][1]}: {message}") from None
    found = {days[text]: title for text, title in said if text in days}
    if len(found) > 1:
        first, second = [*found.values()][:2]
        message = f"Both {first} and {second} give a date for the values."
        raise InputError("valuation_date", f"{message} Set valuation_date.")
    return next(iter(found.items()), None)


def curve_names(tables: Sequence[Table]) -> dict[Table, str]:
    """Of tables one beneath another, by their own titles, where those differ. Titles such as
    "Short end" and "Long end", over pillars that run on, name nothing."""
    names = {table: _curve_named(table.own_titles) for table in tables}
    keys = [
        {t for c in table.holding("tenors") + table.holding("dates") for t in c.texts}
        for table in tables
    ]
    apart = any(a & b or not a for a, b in pairwise(keys))
    coded = all(map(cells.currencies_in, names.values()))
    return names if len({*names.values()} - {""}) > 1 and (apart or coded) else {}


def _curve_named(titles: list[str]) -> str:
    """`titles` run upward from the table."""
    for title in titles:
        remark = Remark(title, "the title", Nearness.SUBTITLE)
        label, _, value = title.rpartition(": ")
        named = value if label.lower() in cells.NAME_WORDS else title
        codes, name = cells.currencies_in(title), heading_of(named).name or ""
        if _day_in(remark, True) and len(codes) != 1:
            continue
        if len(codes) == 1 and len(name.split()) > 2:
            return codes[0]
        if 0 < len(name.split()) <= 3 and ":" not in name:
            return name
    return ""
