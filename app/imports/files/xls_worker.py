"""A script that reads an .xls workbook from standard input, and writes its cells as JSON.

xlrd trusts a file's counts and pointers, so a damaged one can keep it looping and allocating for
ever. Here it has a process of its own, whose arguments limit its seconds and its bytes. It imports
nothing of the service, so that it starts quickly.
"""

import io
import json
import sys
from contextlib import suppress
from typing import Any

import xlrd


def _limit(seconds: int, size: int) -> None:
    # Some systems lack one limit or both. The caller's timeout holds there.
    with suppress(ImportError, ValueError, OSError):
        import resource

        resource.setrlimit(resource.RLIMIT_CPU, (seconds, seconds))
        resource.setrlimit(resource.RLIMIT_AS, (size, size))


def _cell(kind: int, value: Any, style: int) -> str | tuple[float, int]:
    """Text, or a number with its style."""
    if kind in (xlrd.XL_CELL_NUMBER, xlrd.XL_CELL_DATE):
        return float(value), style
    if kind == xlrd.XL_CELL_ERROR:
        return str(xlrd.error_text_from_code[value])
    return str(bool(value) if kind == xlrd.XL_CELL_BOOLEAN else value)


def _sheet(sheet: Any) -> dict[str, Any]:
    return {
        "name": sheet.name,
        "visible": not sheet.visibility,
        "rows": [
            [_cell(cell.ctype, cell.value, cell.xf_index) for cell in row]
            for row in sheet.get_rows()
        ],
        "merged": [(top, below - 1, left) for top, below, left, _ in sheet.merged_cells],
        "hidden_rows": [place for place, row in sheet.rowinfo_map.items() if row.hidden],
        "hidden_columns": [(k, k) for k, column in sheet.colinfo_map.items() if column.hidden],
    }


def _book(body: bytes) -> dict[str, Any]:
    book = xlrd.open_workbook(
        file_contents=body, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
    )
    return {
        "from_1904": bool(book.datemode),
        "formats": [(key, each.format_str or "") for key, each in book.format_map.items()],
        "styles": [style.format_key for style in book.xf_list],
        "sheets": [_sheet(sheet) for sheet in book.sheets()],
    }


if __name__ == "__main__":
    _limit(*map(int, sys.argv[1:]))
    answer, sys.stdout = sys.stdout, sys.stderr  # xlrd prints some of its complaints
    answer.write(json.dumps(_book(sys.stdin.buffer.read()), separators=(",", ":")))
    answer.flush()
