"""What importing curves and importing a history share."""

from dataclasses import dataclass
from typing import Self, TypeVar

from app.checks.codes import Code
from app.imports.layout import find_layout
from app.imports.options import ignored_options
from app.imports.readings import Reader, Readings
from app.imports.sheets import Sheet, read_sheet
from app.imports.table import Column, Table, find_table
from app.problems import InputError, listing, quote
from app.runtime.admission import afford
from app.runtime.settings import Settings
from app.schemas.imports import ColumnRead, FileOptions, ReadAs
from app.schemas.market import fold
from engines.notices import Notice

_MOST_LISTED = 500
_SECONDS_A_BYTE = 5e-7
_Key = TypeVar("_Key")

# A value, and its row and column.
Cell = tuple[float, int, Column]


@dataclass
class Import:
    """A file, read as far as it can be without knowing what its numbers mean."""

    sheet: Sheet
    table: Table
    reader: Reader
    readings: list[Readings]
    notices: list[Notice]

    @classmethod
    def of(
        cls, body: bytes, options: FileOptions, history: bool, first_year: int, settings: Settings
    ) -> Self:
        afford(settings, _SECONDS_A_BYTE * len(body), "file", "Split the file.")
        sheet = read_sheet(body, options.sheet, options.encoding, settings.max_body_bytes)
        table = find_table(sheet)
        layout = find_layout(table, history, options.chosen_columns())
        mark = {"point": ".", "comma": ",", None: None}[options.decimal]
        reader = Reader(table, layout, first_year, mark, options.date_order)
        readings, notices = reader.read(), [*ignored_options(options, sheet, layout)]
        if (
            sheet.encoding == "cp1252"
            and not options.encoding
            and not all((r.name or "").isascii() for r in readings)
        ):
            message = (
                "The file is not Unicode, and its names are read as Windows-1252. If they look "
                "wrong, set encoding."
            )
            notices.append(Code.ENCODING_ASSUMED.notice(message))
        return cls(sheet, table, reader, readings, notices)

    def name(self, given: str | None, default: str) -> None:
        """Give every curve a name, spelled one way. `given` renames a file's only curve."""
        spelled = {fold(r.name or ""): r.name or default for r in reversed(self.readings)}
        if given and len(spelled) > 1:
            message = (
                f"The file names its curves: {listing(spelled.values())}. Leave the option out."
            )
            raise InputError("name", message)
        for readings in self.readings:
            readings.name = given or spelled[fold(readings.name or "")]
            if len(readings.name) > 100:
                raise readings.column.error(readings.rows[0], "A name has at most 100 characters.")

    def keep_once(
        self, seen: dict[_Key, Cell], key: _Key, value: float, row: int,
        column: Column, name: str,
    ) -> None:  # fmt: skip
        """A value given twice is left out the second time, or refused if it differs."""
        earlier, first_row, first_column = seen.setdefault(key, (value, row, column))
        if earlier != value:
            message = (
                f"{quote(name)} has another value for this point in row {first_row}, "
                f"{first_column.label}."
            )
            raise column.error(row, f"{message} Keep one, or pick with the option columns.")
        if (first_row, first_column) != (row, column):
            self.table.left_out.append(f"Row {row}, {column.label}: repeats row {first_row}")

    def read_as(self, columns: list[ColumnRead]) -> ReadAs:
        layout, left_out = self.reader.layout, self.table.left_out
        kinds, units = {c.values for c in columns}, {c.unit for c in columns}
        more = len(left_out) - _MOST_LISTED
        return ReadAs(
            format="xlsx" if self.sheet.typed else "csv",
            sheet=self.sheet.name,
            encoding=self.sheet.encoding,
            delimiter=self.sheet.delimiter,
            decimal="comma" if self.reader.mark == "," else "point",
            header_row=self.table.header_row,
            name_column=layout.names.heading if layout.names else None,
            date_column=layout.as_of.heading if layout.as_of else None,
            pillar_column=layout.pillars.heading if layout.pillars else None,
            columns=columns,
            values=kinds.pop() if len(kinds) == 1 else None,
            unit=units.pop() if len(units) == 1 else None,
            date_order=self.reader.order,
            left_out=left_out[:_MOST_LISTED] + [f"And {more:,} more"] * (more > 0),
        )
