"""What titles, footnotes and a sheet's name state of a table's units and point of view."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from app.imports.tables.amounts import MULTIPLES
from app.imports.trades.tables.layout.header import Note
from app.imports.trades.tables.layout.headings import Clues, clues_in
from app.problems import quote
from engines.market.calendars import CURRENCY_CODES

_CODE = rf"(?:{'|'.join(sorted(CURRENCY_CODES))}|[$€£¥])"
_MULTIPLE = rf"'?(?:{'|'.join(sorted(MULTIPLES, key=len, reverse=True))})(?![\w/-])"
_OF_MONEY = rf"(?:{_CODE} ?)?{_MULTIPLE}(?: (?:of )?{_CODE})?"
# A number before a multiple, as in "limit 50 million" or "3M", makes it no statement.
_STATEMENT = re.compile(
    rf"(?:\bin |\(|\b(?:units?|scale)[:,] ?){_OF_MONEY}|(?<!\w){_CODE} ?{_MULTIPLE}"
    r"|(?<!\d)(?<!\d )\b(?:thousands|millions|billions|000s)\b|\bx ?1,?000\b(?!,)"
    r"|(?-i:\b[TMk](?:EUR|CHF|USD|SEK|NOK|DKK)\b)"
    r"|(?<![\d'])'000s?\b"
    rf"|(?P<money>(?:\bin |currency[:,]? \(?|(?:convert|translat)ed (?:in)?to ){_CODE}(?!\w)"
    rf"|(?<!\w){_CODE}[- ]equiv)"
    r"|(?:\bin |\(|[:,] ?)(?:%|(?:per ?cent|bps?|basis points|decimals?)\b)",
    re.IGNORECASE,
)
_ODD_MULTIPLE = re.compile(
    r"\bin (\w+ )?(lakhs?|crores?|hundreds|tens|trillions?|cents|pence)\b|"
    r"\bx ?1,?000[0,]+",
    re.IGNORECASE,
)
_SUBJECTS = {
    "amounts": r"notionals?|nominals?|principals?|amounts?|payments?|(cash ?)?flows?|sizes?",
    "rates": r"rates?|coupons?|fixings?",
    "spreads": r"spreads?|margins?",
    "other": r"n?pvs?|mtm|[dp]v01|risk|market values?|p&l|limits?|shifts?|deltas?|reporting|base",
}
_THEIRS = re.compile(
    r"\b(counterparty|cpty|client|customer|dealer|bank|their)\S* (side|view|perspective|point of)"
    r"|\b(perspective|point of view|viewpoint)\b|\bas seen (by|from)\b"
    r"|\b(positive|negative|brackets|minus)\b.*\b(pa(y|id)|receiv|due|owe)",
    re.IGNORECASE,
)
_OURS = re.compile(
    r"\bour (own )?(side|view|perspective|point of)"
    r"|positive\W+(\w+ ){0,3}(we receive|received\W*$)",
    re.IGNORECASE,
)


class Statement(NamedTuple):
    """What a note says of `subjects`, which is empty if it names none."""

    note: Note
    subjects: frozenset[str]
    clues: Clues

    @property
    def source(self) -> str:
        return cited(self.note)


def cited(note: Note) -> str:
    """Row 0 stands for the sheet's name."""
    place = f"row {note.row}" if note.row else "the sheet's name"
    return f"{place} ({quote(note.text)})"


def statements_in(note: Note) -> Iterator[Statement]:
    """Each is about what is named between the one before it and itself."""
    after = 0
    for match in _STATEMENT.finditer(note.text):
        lead, after = re.split(r"[;.] ", note.text[after : match.end()])[-1], match.end()
        subjects = frozenset(
            name for name, form in _SUBJECTS.items() if re.search(rf"(?i)\b({form})\b", lead)
        )
        # With no subject, "in USD" may be of a report's values, and "(B)" a book's name.
        is_weak = match["money"] or re.fullmatch(r"(?i)(in |\()b", match[0])
        if subjects != {"other"} and not (is_weak and "amounts" not in subjects):
            yield Statement(note, subjects - {"other"}, clues_in(match[0])[1])


def has_odd_multiple(note: Note) -> bool:
    """Whether it counts amounts in something other than thousands, millions or billions."""
    return bool(_ODD_MULTIPLE.search(note.text))


def may_be_theirs(note: Note) -> bool:
    """Whether it speaks of a point of view or of signs, other than to say that they are ours."""
    return bool(_THEIRS.search(note.text)) and not _OURS.search(note.text)
