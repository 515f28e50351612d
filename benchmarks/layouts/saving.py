"""From cells to the bytes of a workbook."""

import io
import zipfile
from collections.abc import Mapping
from datetime import date, datetime
from typing import NamedTuple

import openpyxl
import xlwt

_EPOCH_1904 = datetime(1904, 1, 1)
_STRICT = {
    b"schemas.openxmlformats.org/spreadsheetml/2006/": b"purl.oclc.org/ooxml/spreadsheetml/",
    b"schemas.openxmlformats.org/officeDocument/2006/": b"purl.oclc.org/ooxml/officeDocument/",
    b"<workbook ": b'<workbook conformance="strict" ',
}


class Stored(NamedTuple):
    """A workbook's cell, with its number format."""

    value: str | float | date | None
    code: str = "General"


Sheets = Mapping[str, list[list[Stored]]]


def as_xlsx(sheets: Sheets, from_1904: bool = False, iso_dates: bool = False) -> bytes:
    book = openpyxl.Workbook(iso_dates=iso_dates)
    book.remove(book.worksheets[0])
    if from_1904:
        book.epoch = _EPOCH_1904
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for r, row in enumerate(rows, 1):
            for c, (value, code) in enumerate(row, 1):
                if value not in (None, ""):
                    sheet.cell(r, c, value).number_format = code
    book.save(stream := io.BytesIO())
    parts = unzipped(stream.getvalue())
    # It holds the time of saving, and a seed must always give the same bytes.
    parts["docProps/core.xml"] = b"<coreProperties/>"
    return zipped(parts)


def as_strict(xlsx: bytes) -> bytes:
    """The same workbook in the namespaces of Strict Open XML."""
    parts = unzipped(xlsx)
    for old, new in _STRICT.items():
        parts = {name: part.replace(old, new) for name, part in parts.items()}
    return zipped(parts)


def as_xls(sheets: Sheets, from_1904: bool = False) -> bytes:
    book = xlwt.Workbook()
    book.dates_1904 = from_1904
    codes = {cell.code for rows in sheets.values() for row in rows for cell in row}
    styles = {code: xlwt.easyxf(num_format_str=code) for code in sorted(codes)}
    for name, rows in sheets.items():
        sheet = book.add_sheet(name)
        for r, row in enumerate(rows):
            for c, (value, code) in enumerate(row):
                if value not in (None, ""):
                    sheet.write(r, c, value, styles[code])
    book.save(stream := io.BytesIO())
    return stream.getvalue()


def zipped(parts: Mapping[str, bytes]) -> bytes:
    with zipfile.ZipFile(stream := io.BytesIO(), "w") as archive:
        for name, part in parts.items():
            archive.writestr(zipfile.ZipInfo(name), part, zipfile.ZIP_DEFLATED)
    return stream.getvalue()


def unzipped(body: bytes) -> dict[str, bytes]:
    with zipfile.ZipFile(io.BytesIO(body)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}
