"""Tables as an XLSX workbook. Numbers and dates are stored as such, and text is never a formula."""

import io
from collections.abc import Mapping, Sequence
from datetime import date, datetime
from itertools import chain, islice
from typing import Any

import xlsxwriter

from app.render.tables import Table
from app.runtime.cancellation import checkpoint

# Columns are sized by this many rows, and to these many characters.
_ROWS_SEEN, _NARROWEST, _WIDEST = 200, 12, 100
# A workbook states when it was made. A fixed day lets equal answers have equal bytes.
_CREATED = datetime(2000, 1, 1)
_FORMATS = {"date": "yyyy-mm-dd", "amount": "#,##0.00", "small": "0.000000", "whole": "#,##0"}


def as_workbook(sheets: Mapping[str, Table]) -> bytes:
    file = io.BytesIO()
    # Each row goes to a temporary file as it is written, so a large book takes little memory.
    with xlsxwriter.Workbook(file, {"constant_memory": True}) as book:
        book.set_properties({"created": _CREATED})
        styles = {kind: book.add_format({"num_format": code}) for kind, code in _FORMATS.items()}
        styles["heading"] = book.add_format({"bold": True, "bottom": 1})
        for title, table in sheets.items():
            _write(book.add_worksheet(title), table, styles)
    return file.getvalue()


def _write(sheet: Any, table: Table, styles: dict[str, Any]) -> None:
    rows = iter(table.rows)
    first = list(islice(rows, _ROWS_SEEN))
    forms = []
    for place, heading in enumerate(table.header):
        cells = [row[place] for row in first]
        sheet.set_column(place, place, _width([heading, *cells]))
        sheet.write_string(0, place, heading, styles["heading"])
        large = any(isinstance(cell, float) and abs(cell) >= 1000 for cell in cells)
        forms.append("amount" if large else "small")
    sheet.freeze_panes(1, 0)
    for number, row in enumerate(chain(first, rows), start=1):
        checkpoint()
        for place, cell in enumerate(row):
            if isinstance(cell, str):
                sheet.write_string(number, place, cell)
            elif isinstance(cell, bool):
                sheet.write_boolean(number, place, cell)
            elif isinstance(cell, date):
                sheet.write_datetime(number, place, cell, styles["date"])
            elif isinstance(cell, int):
                sheet.write_number(number, place, cell, styles["whole"])
            elif isinstance(cell, float):
                form = "small" if 0 < abs(cell) < 1 else "amount" if abs(cell) >= 1000 else None
                sheet.write_number(number, place, cell, styles[form or forms[place]])


def _width(cells: Sequence[object]) -> int:
    lengths = (len(f"{c:,.2f}" if isinstance(c, float) else str(c)) for c in cells)
    return min(max(_NARROWEST, max(lengths) + 3), _WIDEST)
