"""From cells to the bytes of a workbook."""

import io
import re
import zipfile
from collections.abc import Mapping
from datetime import date, datetime
from typing import NamedTuple

import openpyxl
import xlwt

_EPOCH_1904 = datetime(1904, 1, 1)
_MAIN = b"http://schemas.openxmlformats.org/spreadsheetml/2006/main"
_INLINE = re.compile(rb't="inlineStr"><is>(.*?)</is>', re.DOTALL)
# Where a workbook lists its table of strings: before each part's closing tag.
_LISTINGS = {
    "xl/_rels/workbook.xml.rels": (
        b"</Relationships>",
        b'<Relationship Id="strings" Target="sharedStrings.xml" Type="http://'
        b'schemas.openxmlformats.org/officeDocument/2006/relationships/sharedStrings"/>',
    ),
    "[Content_Types].xml": (
        b"</Types>",
        b'<Override PartName="/xl/sharedStrings.xml" ContentType="application/'
        b'vnd.openxmlformats-officedocument.spreadsheetml.sharedStrings+xml"/>',
    ),
}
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
    return zipped(_with_shared_strings(parts))


def _with_shared_strings(parts: dict[str, bytes]) -> dict[str, bytes]:
    """Excel keeps its texts in one table, where openpyxl writes each in its cell."""
    places: dict[bytes, int] = {}

    def refer(match: re.Match[bytes]) -> bytes:
        return b't="s"><v>%d</v>' % places.setdefault(match[1], len(places))

    parts = {name: _INLINE.sub(refer, part) for name, part in parts.items()}
    items = b"".join(b"<si>%b</si>" % text for text in places)
    parts["xl/sharedStrings.xml"] = b'<sst xmlns="%b">%b</sst>' % (_MAIN, items)
    for name, (end, entry) in _LISTINGS.items():
        parts[name] = parts[name].replace(end, entry + end)
    return parts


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
