"""Past fixings of floating rates, from a table with a column for each or a row for each fixing."""

from datetime import date

from app.checks.codes import Code
from app.imports.files.reading import ignored, read_sheet, source_notices
from app.imports.files.sheet import Sheet
from app.imports.findings import Findings, previewing
from app.imports.fixings.layout import Layout, Series, with_header
from app.imports.fixings.names import gist
from app.imports.fixings.rates import add_rates, cells_of, check_level, units_of
from app.imports.tables.mapping import mapped_columns
from app.imports.tables.notation import Notation
from app.imports.tables.table import Table, find_tables
from app.problems import InputError, quote
from app.runtime.settings import Settings
from app.schemas.answers import caveats
from app.schemas.fields import MAX_CURVES, MAX_PILLARS
from app.schemas.fixings import FixingsInput
from app.schemas.imports.fixings import FixingsImported, FixingsOptions, FixingsRead, RateRead
from app.schemas.times import FIRST_YEAR


def import_fixings(body: bytes, options: FixingsOptions, settings: Settings) -> FixingsImported:
    sheet, findings = with_header(read_sheet(body, options, settings)), Findings()
    # A note between two runs of dates may name the rate of the second.
    tables = find_tables(sheet, findings, divides=lambda note: True)
    with previewing(sheet, tables[0].header):
        return _imported(sheet, _named_series(tables, options, findings), options, findings)


def _named_series(tables: list[Table], options: FixingsOptions, findings: Findings) -> list[Series]:
    """Those whose rate is known. The rest are left out, with a warning."""
    mapped = mapped_columns([c for table in tables for c in table.columns], options.mapping)
    layouts = [Layout(table, mapped, findings) for table in tables]
    found = [(layout, each) for layout in layouts for each in layout.series(options.index)]
    if not found:
        raise InputError("file", "No column holds rates.")
    if not any(each.name for _, each in found):
        layout, only = _only_one(found, options.index)
        found = [
            (layout, only.called(options.index or "")),
            *(f for f in found if f[1] is not only),
        ]
    elif options.index and not any(each.by_option for _, each in found):
        findings.notices.append(ignored("index", "the file names its rates"))
    for layout, each in found:
        if each.name:
            layout.check_days(each)
    if unknown := [each.source for _, each in found if not each.name]:
        reasons = (f"Column{source[6:]}: not a rate that is known" for source in unknown)
        findings.leave_out_all(reasons, len(unknown))
        more = f", and {len(unknown) - 1:,} more" * (len(unknown) > 1)
        findings.notices.append(
            Code.COLUMNS_LEFT_OUT.notice(
                f"Left out, as no rate that is known: {unknown[0]}{more}. If a column holds one, "
                'name it with mapping, as in "column C=EURIBOR 6M".'
            )
        )
    return [each for _, each in found if each.name]


def _only_one(found: list[tuple[Layout, Series]], index: str | None) -> tuple[Layout, Series]:
    """The series that the option `index` is for, in a file that names no rate."""
    plain = [pair for pair in found if not gist(pair[1].values.heading)]
    first, *others = plain or found
    if others:
        raise InputError(
            "mapping",
            f"Neither {first[1].source} nor {others[0][1].source} names a rate that is known. Say "
            'what each column holds, as in "column B=SOFR,column C=ignore".',
        )
    if not index:
        message = f"The file does not say which rate {first[1].source} holds."
        raise InputError("index", f"{message} Set index, such as SOFR or EURIBOR 6M.")
    return first


def _imported(
    sheet: Sheet, every: list[Series], options: FixingsOptions, findings: Findings
) -> FixingsImported:
    notation = Notation(options, sheet.source, FIRST_YEAR)
    notation.settle_mark(list(dict.fromkeys(each.values for each in every)))
    days = notation.dates(dict.fromkeys(each.days for each in every))
    cells = [list(cells_of(each, days, notation)) for each in every]
    units = units_of(every, cells, options.unit, findings)
    if options.unit and not any(units):
        findings.notices.append(ignored("unit", "every cell states its own"))

    histories: dict[str, dict[date, float]] = {}
    read = []
    for each, own, unit in zip(every, cells, units, strict=True):
        name, dated = each.name or "", [cell.day for cell in own]
        add_rates(histories.setdefault(name, {}), each, own, unit)
        first, last = min(dated), max(dated)
        read.append(
            RateRead(
                name=name, source=each.source, unit=unit, count=len(own), first=first, last=last
            )
        )
    for name, each in {each.name or "": each for each in every}.items():
        check_level(each, histories[name], findings)
    findings.notices += source_notices(sheet.source, options, list(histories))
    return FixingsImported(
        fixings=_as_inputs(histories),
        read_as=FixingsRead(
            **findings.file_read(sheet.source), rates=read, date_order=notation.order
        ),
        warnings=caveats(findings.notices),
    )


def _as_inputs(histories: dict[str, dict[date, float]]) -> dict[str, FixingsInput]:
    if len(histories) > MAX_CURVES:
        raise InputError("file", f"The file has over {MAX_CURVES} rates. Keep those in use.")
    inputs = {}
    for name, history in histories.items():
        if len(history) > MAX_PILLARS:
            message = f"{quote(name)} has over {MAX_PILLARS:,} fixings. Keep the latest years'."
            raise InputError("file", message)
        days = sorted(history)
        inputs[name] = FixingsInput(
            dates=[day.isoformat() for day in days], rates=[history[day] for day in days]
        )
    return inputs
