"""A file of curves or histories, read as far as it can be without knowing what its numbers mean."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from datetime import date

import numpy as np

from app.imports.files.reading import read_sheet, source_notices
from app.imports.files.sheet import Source
from app.imports.findings import Findings, previewing
from app.imports.series import titles
from app.imports.series.columns import Series, sort_chosen
from app.imports.series.keys import Columns
from app.imports.series.layout import Layout, find_layout
from app.imports.series.pillars import period_counted
from app.imports.series.readings import Reader, Readings
from app.imports.series.values import Part
from app.imports.tables import dates, tenors
from app.imports.tables.column import Column
from app.imports.tables.mapping import mapped_columns
from app.imports.tables.notation import Notation
from app.imports.tables.table import Table, find_tables
from app.problems import InputError, listing
from app.runtime.settings import Settings
from app.schemas.imports import FileOptions, ReadAs
from app.schemas.market import fold

_MOST_READINGS = 50_000


@dataclass
class SeriesFile:
    readings: list[Readings]
    notation: Notation
    source: Source
    findings: Findings

    def name(self, given: str | None, default: str) -> None:
        """Give every curve a name, spelled one way. `given` renames a file's only curve."""
        spelled = {fold(r.name or default): r.name or default for r in reversed(self.readings)}
        if given and len(spelled) > 1:
            message = f"The file names its curves: {listing(reversed(spelled.values()))}."
            raise InputError("name", f"{message} Leave the option out.")
        self.readings = [
            replace(r, name=given or spelled[fold(r.name or default)]) for r in self.readings
        ]
        for readings in self.readings:
            if len(readings.name or "") > 100:
                raise readings.error(0, "A name has at most 100 characters.")

    def read_as(self, parts: Iterable[Part]) -> ReadAs:
        """Where a file has several tables or blocks, the keys shown are those of the first."""
        layout, columns = self.readings[0].layout, [*dict.fromkeys(p.as_read() for p in parts)]
        kinds, units = {c.values for c in columns}, {c.unit for c in columns}
        return ReadAs(
            **self.findings.file_read(self.source),
            decimal="comma" if self.notation.mark == "," else "point",
            header_row=layout.columns.table.header_row,
            name_column=layout.names[0].heading if layout.names else None,
            date_column=layout.as_of.heading if layout.as_of else None,
            pillar_column=layout.pillars.heading if layout.pillars else None,
            columns=columns,
            values=kinds.pop() if len(kinds) == 1 else None,
            unit=units.pop() if len(units) == 1 else None,
            date_order=self.notation.order,
        )


@contextmanager
def opened(
    body: bytes, options: FileOptions, history: bool, first_year: int, settings: Settings
) -> Iterator[SeriesFile]:
    """A refusal within it carries the start of the table. Two-digit years count from
    `first_year`."""
    findings, sheet = Findings(), read_sheet(body, options, settings)
    tables = find_tables(sheet, findings, titles.divides, options.header_row, options.first_row)
    with previewing(sheet, tables[0].header):
        source, notation = sheet.source, Notation(options, sheet.source, first_year)
        del sheet  # the columns hold all that is needed, and a long file is large
        readings = _read(tables, options, history, notation, findings)
        for each in readings:
            each.column.texts.clear()  # they are numbers now
        findings.notices += source_notices(source, options, [r.name or "" for r in readings])
        yield SeriesFile(readings, notation, source, findings)


def _read(
    tables: list[Table], options: FileOptions, history: bool, notation: Notation, found: Findings
) -> list[Readings]:
    chosen = options.chosen_columns() or []
    mapped = mapped_columns([c for table in tables for c in table.columns], options.mapping)
    blocks = [block for table in tables for block in Columns.of(table, mapped).blocks()]
    headings, curves = sort_chosen(chosen, blocks, found)
    layouts = _sharing_dates([find_layout(b, history, headings, found) for b in blocks])
    notation.settle_mark([series.column for layout in layouts for series in layout.series])
    days = _dates(layouts, notation, history)
    names = titles.curve_names(tables)
    several_days = len({text for t in tables for text, _ in titles.days_said(t, alone=True)}) > 1
    readings: list[Readings] = []
    for layout in layouts:
        table = layout.columns.table
        day = _titled_day(layout, notation) if history or several_days else None
        if history and not (layout.as_of or layout.dates_across or day):
            raise InputError("file", f"No column beneath row {table.header_row} holds dates.")
        for each in Reader(layout, notation, history, curves, found).read(days):
            each = replace(each, days=np.full_like(each.days, day.toordinal())) if day else each
            readings.append(replace(each, name=each.name or names.get(table) or None))
            if len(readings) > _MOST_READINGS:
                raise InputError("file", "The file has too many curves and columns. Split it.")
    if not readings:
        raise InputError("file", "The chosen columns hold no values that this import reads.")
    return readings


def _sharing_dates(found: list[Layout | None]) -> list[Layout]:
    """A block with no dates of observation takes those of the block to its left."""
    layouts: list[Layout] = []
    for layout in filter(None, found):
        beside = layouts and layouts[-1].columns.table is layout.columns.table
        shares = beside and layout.as_of is None and not layout.dates_across
        layouts.append(replace(layout, as_of=layouts[-1].as_of) if shares else layout)
    return layouts


def _dates(layouts: list[Layout], notation: Notation, history: bool) -> dict[str, date]:
    """Every date of the keys and the headings, read in one order."""
    strict: list[Column] = []
    mixed: list[Column] = []
    for layout in layouts:
        strict += filter(None, [layout.as_of])
        if layout.pillars:
            spelled = any(map(dates.is_date, layout.pillars.texts))
            dated = layout.columns.contents[layout.pillars] == "dates"
            tenored = any(tenors.tenor(text) is not None for text in layout.pillars.texts)
            (mixed if tenored else strict).extend([layout.pillars] * (dated or spelled))
        row = np.array([layout.columns.table.header_row], np.int32)
        mixed += [
            replace(s.column, texts=[s.heading.pillar], codes=row * 0, rows=row)
            for s in layout.series
            if s.heading.pillar and _may_be_headed_by_a_date(s, layout)
        ]
    days = notation.dates(strict + mixed, history)
    notation.check_dates(
        strict + [c for c in mixed if len(c.rows) == 1 and dates.is_date(c.texts[0])], days
    )
    return days


def _may_be_headed_by_a_date(series: Series, layout: Layout) -> bool:
    """Where the headings are pillars, a bare number beside "Years" or "Days" is no serial date."""
    if layout.pillars is not None:
        return layout.dates_across
    return dates.is_date(series.heading.pillar or "") or not period_counted(series.pillar_label, [])


def _titled_day(layout: Layout, notation: Notation) -> date | None:
    """For a table that has no dates of observation, that of its title."""
    if layout.as_of or layout.dates_across:
        return None
    stated = titles.stated_day(layout.columns.table, notation, alone=True)
    return stated[0] if stated else None
