"""How a locale and a program write numbers, dates and the file itself."""

import csv
import io
from dataclasses import dataclass
from datetime import date
from typing import NamedTuple, Self

from benchmarks.layouts.dice import Dice
from benchmarks.layouts.saving import Stored, as_strict, as_xls, as_xlsx


class Number(NamedTuple):
    """`unit` is shown in the cell, and `grouped` asks for marks between thousands."""

    value: float
    places: int = 0
    unit: str = ""
    grouped: bool = False


Cell = str | Number | date
Rows = list[list[Cell]]


class Locale(NamedTuple):
    delimiters: str
    decimal: str
    thousands: str
    dates: tuple[str, ...]


_ISO, _SERIAL = "{d:%Y-%m-%d}", "serial"
_ANYWHERE = (_ISO, _ISO, _ISO, "{d:%d-%b-%Y}", "{d:%d-%b-%y}", "{d.day} {d:%B %Y}")
_LOCALES = {
    Locale(",,\t|", ".", "", (_ISO, _ISO, "{d:%Y%m%d}", f"{_ISO} 00:00:00", "{d:%d%b%Y}")): 25,
    Locale(",,,\t", ".", ",", ("{d.month}/{d.day}/{d.year}", "{d:%m/%d/%Y}", "{d:%b %d, %Y}")): 25,
    Locale(",,,\t", ".", ",", ("{d:%d/%m/%Y}", "{d:%d %b %Y}", _SERIAL)): 20,
    Locale(";;;\t", ",", ".", ("{d:%d.%m.%Y}", "{d:%d.%m.%Y}", "{d.day}.{d.month}.{d.year}")): 14,
    Locale(";;;,", ",", "\u00a0", ("{d:%d/%m/%Y}", "{d:%d-%m-%Y}")): 8,
    Locale(";", ".", "'", ("{d:%d.%m.%Y}",)): 4,
    Locale(",", ".", ",", ("{d:%Y/%m/%d}", "{d.year}/{d.month}/{d.day}")): 4,
}
_FORMATS = {"csv": 60, "xlsx": 24, "strict xlsx": 6, "xls": 10}
_ENCODINGS = {"utf-8": 55, "utf-8-sig": 20, "cp1252": 15, "utf-16": 10}
_DATE_CODES = ("yyyy-mm-dd", "dd/mm/yyyy", "mm-dd-yy", "d-mmm-yy", "m/d/yy h:mm")
_DAY_ZERO = date(1899, 12, 30)


@dataclass(frozen=True)
class Style:
    """The choices that hold for a whole file.

    Attributes:
        gap: What stands between a number and its unit.
        quoted_percent: A workbook stores 4.25 and labels it %, in place of 0.0425.
        as_text: A workbook's cells were pasted in as text.
    """

    format: str
    locale: Locale
    dates: str
    delimiter: str = ","
    encoding: str = "utf-8"
    newline: str = "\n"
    quote_all: bool = False
    padded: bool = False
    trimmed_zeros: bool = False
    brackets: bool = False
    gap: str = ""
    date_code: str = _DATE_CODES[0]
    quoted_percent: bool = False
    from_1904: bool = False
    as_text: bool = False

    @classmethod
    def drawn(cls, dice: Dice) -> Self:
        locale = dice.weighted(_LOCALES)
        return cls(
            format=dice.weighted(_FORMATS),
            locale=locale,
            dates=dice.choice(locale.dates if dice.chance(0.6) else _ANYWHERE),
            delimiter=dice.choice(locale.delimiters),
            encoding=dice.weighted(_ENCODINGS),
            newline=dice.weighted({"\n": 48, "\r\n": 50, "\r": 2}),
            quote_all=dice.chance(0.1),
            padded=dice.chance(0.7),
            trimmed_zeros=dice.chance(0.3),
            brackets=dice.chance(0.2),
            gap=dice.pick("", "", " "),
            date_code=dice.choice(_DATE_CODES),
            quoted_percent=dice.chance(0.25),
            from_1904=dice.chance(0.2),
            as_text=dice.chance(0.06),
        )

    @classmethod
    def plain(cls, format: str) -> Self:
        return cls(format, Locale(",", ".", ",", (_ISO,)), _ISO)

    @property
    def is_workbook(self) -> bool:
        return self.format != "csv"

    @property
    def date_order(self) -> str:
        if self.dates.startswith(("{d:%Y", "{d.year", _SERIAL)):
            return "ymd"
        return "mdy" if self.dates.startswith(("{d:%m", "{d.month", "{d:%b")) else "dmy"

    def hides_the_order(self, days: list[date]) -> bool:
        """Whether every one of these dates could be read with its day and month swapped."""
        numeric = self.dates == "{d:%d-%m-%Y}" or "/" in self.dates
        written = self.as_text or not self.is_workbook
        two_ways = all(d.day <= 12 for d in days) and any(d.day != d.month for d in days)
        return written and numeric and two_ways and self.date_order != "ymd"

    def text(self, cell: Cell) -> str:
        if isinstance(cell, str):
            return cell
        if isinstance(cell, date):
            return str(self._serial(cell)) if self.dates == _SERIAL else self.dates.format(d=cell)
        digits = f"{cell.value:{',' * cell.grouped}.{cell.places}f}"
        if self.trimmed_zeros and cell.places and not cell.grouped:
            digits = digits.rstrip("0").rstrip(".")
        if self.brackets and cell.grouped and cell.value < 0:
            digits = f"({digits[1:]})"
        marks = {ord(","): self.locale.thousands, ord("."): self.locale.decimal}
        return digits.translate(marks) + (self.gap + cell.unit if cell.unit else "")

    def saved(self, sheets: dict[str, Rows]) -> bytes:
        """A text file takes the only sheet."""
        if not self.is_workbook:
            return self._delimited(*sheets.values())
        stored = {
            name: [[self._stored(cell) for cell in row] for row in rows]
            for name, rows in sheets.items()
        }
        if self.format == "xls":
            return as_xls(stored, self.from_1904)
        if self.format == "xlsx":
            return as_xlsx(stored, self.from_1904)
        return as_strict(as_xlsx(stored, self.from_1904, iso_dates=True))

    def _delimited(self, rows: Rows) -> bytes:
        width = max(map(len, rows)) if self.padded else 0
        csv.writer(
            stream := io.StringIO(),
            delimiter=self.delimiter,
            lineterminator=self.newline,
            quoting=csv.QUOTE_ALL if self.quote_all else csv.QUOTE_MINIMAL,
        ).writerows([*map(self.text, row), *[""] * (width - len(row))] for row in rows)
        return stream.getvalue().encode(self.encoding)

    def _serial(self, day: date) -> int:
        return (day - _DAY_ZERO).days - 1462 * (self.is_workbook and self.from_1904)

    def _stored(self, cell: Cell) -> Stored:
        if isinstance(cell, str) or self.as_text:
            return Stored(self.text(cell))
        if isinstance(cell, date):
            serial = self.dates == _SERIAL
            return Stored(self._serial(cell)) if serial else Stored(cell, self.date_code)
        code = ("#,##0" if cell.grouped else "0") + ("." + "0" * cell.places) * bool(cell.places)
        if cell.unit == "%" and not self.quoted_percent:
            return Stored(cell.value / 100, f"{code}%")
        if cell.unit:
            return Stored(cell.value, f'{code}"{self.gap}{cell.unit}"')
        return Stored(cell.value, "General" if self.trimmed_zeros else code)
