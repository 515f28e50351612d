"""What holds for the rows that come under a title or a caption."""

import re
from bisect import bisect
from collections.abc import Callable
from itertools import pairwise

import numpy as np

from app.imports.trades.tables.layout.header import Note

_NETTING_SET = re.compile(r"(?:counterparty|cpty|netting set|csa) ?[:,]+ ?(.+)", re.IGNORECASE)


def under(
    notes: list[Note], rows: np.ndarray, read: Callable[[Note], str | None]
) -> dict[int, str]:
    """What is read from each caption, by the places of its rows in `rows`, which has their numbers.

    A caption holds until the next one that follows a row of data.
    """
    numbers = rows.tolist()
    said = {bisect(numbers, note.row): text for note in notes if (text := read(note))}
    starts = sorted({bisect(numbers, note.row) for note in notes} | {len(numbers)})
    return {
        place: said[start]
        for start, end in pairwise(starts)
        if start in said
        for place in range(start, end)
    }


def netting_sets(notes: list[Note], rows: np.ndarray) -> dict[int, str]:
    """Where captions such as "Counterparty: Alpha" divide a table."""
    named = [note for note in notes if _netting_set(note)]
    return under(named, rows, _netting_set) if len(named) > 1 else {}


def _netting_set(note: Note) -> str | None:
    match = _NETTING_SET.fullmatch(note.text)
    return match[1] if match else None
