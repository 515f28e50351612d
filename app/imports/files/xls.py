"""Workbooks of Excel 97 to 2003, through xlrd, which gives their number formats too."""

import json
import subprocess
import sys
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

from app.imports.files import workbook
from app.imports.files.sheet import Sheet, Source
from app.problems import InputError

_WORKER = Path(__file__).with_name("xls_worker.py")
# What the worker may use: several times what a sound workbook of the same size needs.
_LEAST_SECONDS, _SECONDS_A_BYTE = 2, 3e-6
_LEAST_MEMORY, _MEMORY_A_BYTE = 2**28, 60
# On a busy machine, the clock runs this many times as fast as a process's own time.
_MOST_WAITING = 10


def read_xls(body: bytes, name: str | None, formats: workbook.Formats) -> Sheet:
    book = _opened(body)
    offset = workbook.DAYS_FROM_1900_TO_1904 * book["from_1904"]
    codes = dict(book["formats"]) | workbook.BUILT_IN_FORMATS
    meanings = {k: formats(codes.get(f, "")) for k, f in enumerate(book["styles"])}
    tabs = [
        workbook.Tab(each["name"], each["visible"], partial(_rows, each["rows"], meanings, offset))
        for each in book["sheets"]
    ]
    tab = workbook.choose(tabs, name)
    sheet, rows = book["sheets"][tabs.index(tab)], list(tab.rows())
    workbook.fill_merged(rows, sheet["merged"])
    hidden = workbook.hidden_in(rows, sheet["hidden_rows"], sheet["hidden_columns"])
    others = [other.name for other in tabs if other is not tab]
    source = Source("xls", tab.name, days_offset=offset, hidden=hidden, other_sheets=others)
    return Sheet.of(rows, source)


def _opened(body: bytes) -> Any:
    """The workbook as `xls_worker` writes it."""
    seconds = _LEAST_SECONDS + int(_SECONDS_A_BYTE * len(body))
    memory = _LEAST_MEMORY + _MEMORY_A_BYTE * len(body)
    # Without -P, this folder's xml.py would stand in for the standard library's.
    command = [sys.executable, "-P", str(_WORKER), str(seconds), str(memory)]
    try:
        done = subprocess.run(
            command,
            input=body,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            timeout=_MOST_WAITING * seconds,
            check=True,
        )
    except subprocess.SubprocessError:
        message = "This workbook is encrypted or damaged. Save it as XLSX with no password, or CSV."
        raise InputError("file", message) from None
    return json.loads(done.stdout)


def _rows(rows: list[list[Any]], meanings: dict[int, str], days_offset: int) -> Iterator[list[str]]:
    def text(cell: str | tuple[float, int]) -> str:
        if isinstance(cell, str):
            return cell
        return workbook.number_as_text(cell[0], meanings.get(cell[1], ""), days_offset)

    return ([text(cell) for cell in row] for row in rows)
