"""A table as CSV, or as text for a terminal. Users' text stays text in both."""

import csv
import io
from collections.abc import Iterable

from app.render.table import Table
from app.schemas.answers import Caveat

_STARTS_A_FORMULA = ("=", "+", "-", "@")


def as_csv(table: Table) -> bytes:
    """Numbers keep every digit. Text that a spreadsheet would run gets a leading apostrophe."""
    file = io.StringIO()
    csv.writer(file).writerows([*map(_inert, row)] for row in (table.header, *table.rows))
    text = file.getvalue()
    return text.encode("ascii" if text.isascii() else "utf-8-sig")  # Excel needs the mark


def _inert(cell: object) -> object:
    if isinstance(cell, str) and (
        cell.lstrip().startswith(_STARTS_A_FORMULA) or cell.startswith(("\t", "\r"))
    ):
        return "'" + cell
    return cell


def as_text(table: Table, warnings: Iterable[Caveat]) -> bytes:
    rows = list(table.rows)
    columns = []
    for name, cells in zip(table.header, zip(*rows, strict=True) if rows else (), strict=False):
        numbers = [cell for cell in cells if isinstance(cell, float)]
        form = _form(name, max(map(abs, numbers), default=0.0))
        texts = [printable(name), *(_shown(cell, form) for cell in cells)]
        width = max(map(len, texts))
        if any(texts[1:]):
            columns.append([text.rjust(width) if numbers else text.ljust(width) for text in texts])
    body = "\n".join("  ".join(line).rstrip() for line in zip(*columns, strict=True))
    notes = "\n".join(printable(f"Warning, {w.code}: {w.message}") for w in warnings)
    above = as_text(table.above, ()).decode().rstrip() if table.above else ""
    parts = (above, "\n".join(map(printable, table.summary)), body, notes)
    return ("\n\n".join(filter(None, parts)) + "\n").encode()


def _form(name: str, largest: float) -> str:
    if name.endswith(("_bp", "_ms", "end")) or name in ("time", "start"):
        return "z.6f" if name.startswith("discount") else "z.3f"
    return "z,.0f" if largest >= 1000 else "z.6f"


def _shown(cell: object, form: str) -> str:
    return (
        ""
        if cell is None
        else format(cell, form)
        if isinstance(cell, float)
        else printable(str(cell))
    )


def printable(text: str) -> str:
    """With any control character spelled out, so that it cannot act."""
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)
