"""A table's decimal mark."""

import re
from itertools import filterfalse

from app.imports.tables.notation import Notation
from app.imports.tables.numbers import decimal_marks
from app.imports.trades.tables.cells.amounts import digits_of
from app.imports.trades.tables.layout.fields import AMOUNTS, RATES, SPREADS, Fields
from app.problems import quote

# Most numbers can be read with one mark only, which is quicker to see than to work out.
_SURELY = {
    ".": re.compile(r"-?\d+(?:\.(?:\d\d?|\d{4,}))?|-?\d+(?:,\d{3})+(?:,\d{3}|\.\d+)").fullmatch,
    ",": re.compile(r"-?\d+(?:,(?:\d\d?|\d{4,}))?|-?\d+(?:\.\d{3})+(?:\.\d{3}|,\d+)").fullmatch,
}


def settle_mark(notation: Notation, fields: Fields, is_given: bool) -> None:
    """Refuse a table that uses both marks, if it has a number that either could read."""
    rates = fields.columns([*RATES, *SPREADS, "fx_rate"])
    amounts = [digits_of(column) for column in fields.columns(AMOUNTS)]
    notation.settle_mark(rates, amounts)
    if is_given:
        return
    other, in_doubt = None, None
    for column in (*rates, *amounts):
        for text in filterfalse(_SURELY[notation.mark], column.texts):
            marks = decimal_marks(text) if "," in text or "." in text else set()
            if len(marks) > 1:
                in_doubt = in_doubt or (column, text)
            elif marks and notation.mark not in marks:
                other = other or text
    if other and in_doubt:
        column, text = in_doubt
        raise column.error(
            column.first_row(text),
            f"{quote(text)} could be read two ways, since {quote(other)} has another decimal mark "
            "than the rest. Use one mark, or set decimal to point or comma.",
            "decimal",
        )
