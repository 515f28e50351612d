"""What a title says of the table beneath it, and of the whole sheet's units."""

import re
from collections.abc import Iterator
from itertools import product
from typing import NamedTuple

from app.imports.model.labels import ENDS, KINDS, PARAMETERS, Label, read_label
from app.imports.sheets.cells import Cell
from app.imports.sheets.phrases import UNIT_PHRASES, Phrases, Words, currency_named

_OTHER_SCALE = re.compile(
    r"\b(daily|weekly|monthly|per (day|week|month)|log.?normal|black)\b", re.I
)
_CLAUSES = re.compile(r"[;,.] ")
_IS_GENERAL = re.compile(r"\b(in|all|units?)\b", re.IGNORECASE)
_QUANTITY = re.compile(r"\d ?(%|bp)")
_AROUND_A_KIND = Phrases(
    {True: "factor|factors|parameters|model|models|hull white|in|of|the|by period|by tenor"}
)


class Title(NamedTuple):
    """It holds until the next title, or the next header after its own.

    Attributes:
        hints_at_kind: Whether it speaks of rates or FX, among other words.
    """

    label: Label = Label()
    cell: Cell | None = None
    hints_at_kind: bool = False


def read_title(cell: Cell) -> Title:
    words = Words(cell.text)
    parameters, ends, units = words.take(PARAMETERS), words.take(ENDS), words.take(UNIT_PHRASES)
    kinds = words.take(KINDS)
    if "volatility" in parameters and _OTHER_SCALE.search(cell.text) and "fx" not in kinds:
        mend = f"They must be normal, and per root year. If they are, put {cell.key}=ignore in"
        raise cell.error(f"may put volatilities on another scale. {mend} mapping.", "mapping")
    if any(word.startswith("covarian") for word in words.left):
        message = "may head covariances, which are not read. Give correlations, or put"
        raise cell.error(f"{message} {cell.key}=ignore in mapping.", "mapping")
    if currency_named(words.rest) and len(kinds) < 2:  # one factor's own section
        return Title(read_label(cell.text), cell)
    words.take(_AROUND_A_KIND)
    parameter = parameters[0] if len(parameters) == 1 else None
    # "FX in %" may stand over a table of every kind.
    is_whole = not words.left and not (units and _IS_GENERAL.search(cell.text) and kinds)
    label = Label(
        parameter,
        kind=kinds[0] if len(kinds) == 1 and is_whole else None,
        end=ends[0] if parameter and len(ends) == 1 and is_whole else None,
        unit=units[0] if len(units) == 1 and is_whole else None,
    )
    hints = bool(kinds) and "factors" not in kinds and len(units) < 2 and not label.kind
    return Title(label, cell, hints)


def units_in(cell: Cell) -> Iterator[Label]:
    """Such as "Volatilities in bp, FX in %". Each has the parameter and kind that it is about."""
    for sentence in _CLAUSES.split(cell.text):
        has_two = len(Words(sentence).take(UNIT_PHRASES)) > 1
        for clause in sentence.split(" and ") if has_two else [sentence]:
            words = Words(clause)
            about, units = words.take(PARAMETERS), words.take(UNIT_PHRASES)
            kinds = words.take(KINDS)
            if len(units) == 1 and _IS_GENERAL.search(cell.text) and not _QUANTITY.search(clause):
                subjects = product(
                    [*about, None][: len(about) or 1], [*kinds, None][: len(kinds) or 1]
                )
                yield from (Label(each, kind=kind, unit=units[0]) for each, kind in subjects)
