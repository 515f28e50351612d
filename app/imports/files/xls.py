"""Workbooks of Excel 97 to 2003, through xlrd, which gives their number formats too."""

import io
from collections.abc import Iterator
from functools import partial
from typing import Any

from app.imports.files import workbook
from app.imports.files.sheet import Sheet, Source, column_letters
from app.problems import InputError, RefusalError

_MOST_MERGED = 10_000


def read_xls(body: bytes, name: str | None) -> Sheet:
    import xlrd  # slow to import, and most processes never need it

    try:
        book = xlrd.open_workbook(
            file_contents=body, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
        )
        return _sheet(book, name)
    except RefusalError:
        raise
    except Exception:  # a damaged file can fail anywhere in xlrd
        message = "This workbook is encrypted or damaged. Save it as XLSX with no password, or CSV."
        raise InputError("file", message) from None


def _sheet(book: Any, name: str | None) -> Sheet:
    offset = workbook.DAYS_FROM_1900_TO_1904 * bool(book.datemode)
    codes = {key: each.format_str or "" for key, each in book.format_map.items()}
    codes |= workbook.BUILT_IN_FORMATS
    meanings = [workbook.meaning_of_format(codes.get(xf.format_key, "")) for xf in book.xf_list]
    tabs = [
        workbook.Tab(each.name, not each.visibility, partial(_rows, each, meanings, offset))
        for each in book.sheets()
    ]
    tab = workbook.choose(tabs, name)
    sheet, rows = book.sheet_by_index(tabs.index(tab)), list(tab.rows())
    for top, below, left, _ in sheet.merged_cells[:_MOST_MERGED]:
        workbook.fill_down(rows, top, below - 1, left)
    hidden = [f"column {column_letters(k)}" for k, c in sheet.colinfo_map.items() if c.hidden]
    hidden += [f"row {k + 1}" for k, row in sheet.rowinfo_map.items() if row.hidden]
    others = [other.name for other in tabs if other is not tab]
    source = Source("xls", tab.name, days_offset=offset, hidden=hidden, other_sheets=others)
    return Sheet.of(rows, source)


def _rows(sheet: Any, meanings: list[str], days_offset: int) -> Iterator[list[str]]:
    import xlrd

    def text(cell: Any) -> str:
        if cell.ctype in (xlrd.XL_CELL_NUMBER, xlrd.XL_CELL_DATE):
            return workbook.number_as_text(float(cell.value), meanings[cell.xf_index], days_offset)
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return str(xlrd.error_text_from_code[cell.value])
        return str(bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value)

    return ([text(cell) for cell in row] for row in sheet.get_rows())
