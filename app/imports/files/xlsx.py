"""XLSX workbooks, transitional or strict (ECMA-376).

No library gives together what an import must know: number formats, merged cells, formulas with no
result, and strict files. So the parts are read here, through the parser that holds XML's limits.
"""

import io
import posixpath
import re
import zipfile
import zlib
from collections.abc import Iterator
from functools import lru_cache, partial
from xml.etree.ElementTree import Element

from app.imports.files import workbook, xml
from app.imports.files.sheet import MAX_CELLS, MAX_COLUMNS, Sheet, Source, afford_reading
from app.problems import BodyTooLargeError, InputError
from app.runtime.settings import Settings

# Spreadsheets of numbers shrink about tenfold, and never this much.
_MOST_COMPRESSION = 200
_MOST_PARTS = 2_000
_MAX_ROWS = 2**20
_TRUE = ("1", "true")
# Excel spells these formats out. Libraries that name them by number alone mean a dollar sign.
_IN_LOCAL_MONEY = dict.fromkeys(["5", "6", "7", "8", "42", "44"], "$0")
_ESCAPE = re.compile(r"_x([0-9A-Ca-cEeFf][0-9A-Fa-f]{3})_")
_AREA = re.compile(r"([A-Z]{1,3})(\d{1,7}):[A-Z]{1,3}(\d{1,7})", re.ASCII)
# What a damaged archive raises in zipfile, or a damaged part raises here.
_DAMAGE = (
    zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, LookupError, ValueError,
    OverflowError, StopIteration,
)  # fmt: skip


def read_xlsx(
    body: bytes, name: str | None, settings: Settings, formats: workbook.Formats
) -> Sheet:
    try:
        with zipfile.ZipFile(io.BytesIO(body)) as archive:
            _check_archive(archive, len(body), settings)
            return _Book(archive, formats).sheet(name)
    except _DAMAGE:
        raise InputError("file", "This is not a readable XLSX workbook. Save it again.") from None


def _check_archive(archive: zipfile.ZipFile, zipped: int, settings: Settings) -> None:
    size, names = sum(member.file_size for member in archive.infolist()), archive.namelist()
    if size > settings.max_body_bytes:
        raise BodyTooLargeError(settings.max_body_bytes, "The workbook, unzipped,")
    if size > _MOST_COMPRESSION * zipped + 2**20:
        raise BodyTooLargeError(_MOST_COMPRESSION * zipped, "For its size, the unzipped workbook")
    afford_reading(size, settings)
    if "content.xml" in names or "xl/workbook.bin" in names:
        raise InputError("file", "This is an ODS or XLSB workbook. Save it as XLSX or CSV.")
    if "_rels/.rels" not in names:
        raise InputError("file", "This is a ZIP archive. Unzip it, and send the file inside.")
    plain = {member.compress_type for member in archive.infolist()} <= {0, zipfile.ZIP_DEFLATED}
    if len(names) > _MOST_PARTS or not plain:
        raise zipfile.BadZipFile


class _Book:
    def __init__(self, archive: zipfile.ZipFile, formats: workbook.Formats) -> None:
        self._archive, self._meaning_of = archive, formats
        self._members = {name.lower(): name for name in archive.namelist()}
        main = next(path for kind, path in self._links("").values() if kind == "officeDocument")
        links = self._links(main)
        parts = dict(links.values())
        outline = {xml.local_name(each.tag): each for each in self._elements(main, 1)}
        flags = {k: v in _TRUE for each in outline.values() for k, v in each.items()}
        self._days_offset = workbook.DAYS_FROM_1900_TO_1904 * flags.get("date1904", False)
        # A program that writes formulas without working them out asks for this, and stores 0.
        self._zero_is_no_result = flags.get("fullCalcOnLoad", False)
        self._strings = [_text_of(each) for each in self._elements(parts.get("sharedStrings"), 1)]
        self._meanings = self._formats(parts.get("styles"))
        self._hidden_rows: list[int] = []
        self._hidden_columns: list[tuple[int, int]] = []
        self._merged: list[str] = []
        self._tabs: dict[str, workbook.Tab] = {}
        for sheet in outline["sheets"]:
            kind, path = links[next(v for k, v in sheet.items() if k.endswith("}id"))]
            if kind == "worksheet":
                visible = sheet.get("state", "visible") == "visible"
                tab = workbook.Tab(sheet.attrib["name"][:100], visible, partial(self._rows, path))
                self._tabs[path.lower()] = tab

    def sheet(self, name: str | None) -> Sheet:
        tabs = list(self._tabs.values())
        tab = workbook.choose(tabs, name)
        rows, areas = list(tab.rows()), filter(None, map(_AREA.fullmatch, self._merged))
        workbook.fill_merged(rows, ((int(a[2]) - 1, int(a[3]) - 1, _place_of(a[1])) for a in areas))
        source = Source(
            "xlsx",
            tab.name,
            days_offset=self._days_offset,
            hidden=workbook.hidden_in(rows, self._hidden_rows, self._hidden_columns),
            other_sheets=[other.name for other in tabs if other is not tab],
        )
        return Sheet.of(rows, source)

    def _elements(self, path: str | None, depth: int) -> Iterator[Element]:
        if path is not None:
            with self._archive.open(self._members[path.lower()]) as part:
                yield from xml.elements(iter(partial(part.read, xml.PIECE), b""), depth)

    def _links(self, path: str) -> dict[str, tuple[str, str]]:
        """The kind and the path of each part that this one refers to, by its id."""
        folder, name = posixpath.split(path)
        return {
            link.attrib["Id"]: (
                link.attrib["Type"].rpartition("/")[2],
                posixpath.normpath(posixpath.join("/", folder, link.attrib["Target"])).lstrip("/"),
            )
            for link in self._elements(posixpath.join(folder, "_rels", f"{name}.rels"), 1)
        }

    def _formats(self, path: str | None) -> dict[str | None, str]:
        """What each style adds to a number, by the style's number."""
        codes = {str(number): code for number, code in workbook.BUILT_IN_FORMATS.items()}
        codes |= _IN_LOCAL_MONEY
        used: list[str] = []
        for group in self._elements(path, 1):
            if xml.local_name(group.tag) == "numFmts":
                codes |= {each.attrib["numFmtId"]: each.attrib["formatCode"] for each in group}
            elif xml.local_name(group.tag) == "cellXfs":
                used = [each.get("numFmtId", "0") for each in group]
        meanings = [self._meaning_of(codes.get(number, "")) for number in used] or [""]
        return {None: meanings[0], **{str(k): meaning for k, meaning in enumerate(meanings)}}

    def _rows(self, path: str) -> Iterator[list[str]]:
        """Every row from the first. What is hidden or merged is noted on the way."""
        self._hidden_rows, self._hidden_columns, self._merged = [], [], []
        done = cells = 0
        known: dict[str, str] = {}
        for element in self._elements(path, 2):
            tag, hidden = xml.local_name(element.tag), element.get("hidden") in _TRUE
            if tag == "mergeCell":
                self._merged.append(element.get("ref", ""))
            elif tag == "col" and hidden:
                first, last = (int(element.attrib[end]) - 1 for end in ("min", "max"))
                self._hidden_columns.append((first, last))
            elif tag == "row":
                number, row = int(element.get("r") or done + 1), self._cells(element, known)
                if not done < number <= _MAX_ROWS:
                    raise ValueError(number)
                if (cells := cells + len(row)) > 5 * MAX_CELLS:
                    raise InputError("file", f"The file has over {MAX_CELLS:,} cells. Split it.")
                if hidden:
                    self._hidden_rows.append(number - 1)
                yield from ([] for _ in range(number - done - 1))
                yield row
                done = number

    def _cells(self, element: Element, known: dict[str, str]) -> list[str]:
        """`known` lets equal cells share one string."""
        space, place = element.tag.removesuffix("row"), -1
        row: list[str] = []
        for cell in element:
            reference = cell.get("r")
            place = _place_of(reference.rstrip("0123456789")) if reference else place + 1
            if len(cell) and (text := self._text(cell, space)):
                if not len(row) <= place < MAX_COLUMNS:
                    raise ValueError(place)
                row += [""] * (place - len(row))
                row.append(known.setdefault(text, text))
        return row

    def _text(self, cell: Element, space: str) -> str:
        kind, value = cell.get("t", "n"), cell.findtext(space + "v")
        no_result = value is None or (not value and kind != "str")
        if no_result or (value == "0" and kind == "n" and self._zero_is_no_result):
            formula = cell.find(space + "f")
            if formula is not None:
                return f"={formula.text or '...'}"
        if kind == "inlineStr":
            return "".join(_text_of(each) for each in cell.iterfind(space + "is"))
        if not value:
            return ""
        if kind == "n":
            meaning = self._meanings.get(cell.get("s"), "")
            return workbook.number_as_text(float(value), meaning, self._days_offset)
        if kind == "s":
            return self._strings[abs(int(value))]
        if kind == "b":
            return str(value in _TRUE)
        return value[:10] if kind == "d" else value


def _text_of(element: Element) -> str:
    """A string's runs, without its phonetic guides."""
    runs = [
        each.text or ""
        for part in element
        for each in (part if xml.local_name(part.tag) == "r" else [part])
        if xml.local_name(each.tag) == "t"
    ]
    text = "".join(runs)
    return _ESCAPE.sub(lambda match: chr(int(match[1], 16)), text) if "_x" in text else text


@lru_cache(maxsize=MAX_COLUMNS)
def _place_of(letters: str) -> int:
    """The place of a column such as AB, counted from 0."""
    if not re.fullmatch("[A-Z]{1,3}", letters):
        raise ValueError(letters)
    return sum(26**k * (ord(letter) - 64) for k, letter in enumerate(reversed(letters))) - 1
