"""Trades from a file: a table of trades or of payments, or a file of ORE's or Strata's."""

from collections.abc import Iterator

from app.imports.files import xml
from app.imports.files.money import ShownSigns, meaning_with_sign
from app.imports.files.reading import check_body, ignored, read_sheet, source_notices
from app.imports.files.sheet import Source
from app.imports.findings import Findings, previewing
from app.imports.trades import ore, strata
from app.imports.trades.limits import afford_trades, check_rows
from app.imports.trades.reading import Reading
from app.imports.trades.sorting import of_netting_set, sorted_out
from app.imports.trades.tables import read_table, table_of
from app.imports.trades.tables.layout.header import header_of
from app.problems import InputError, quote
from app.runtime import collector
from app.runtime.settings import Settings
from app.schemas.answers import caveats
from app.schemas.imports.trades import TradesImported, TradesOptions, TradesRead
from engines.notices import Notice

_ALWAYS_USED = frozenset({"encoding", "netting_set"})
_OF_ANY_TABLE = frozenset({"date_order", "decimal", "mapping"})


def import_trades(body: bytes, options: TradesOptions, settings: Settings) -> TradesImported:
    """Every trade of the file is either imported, or listed with the reason."""
    with collector.paused_for(body):
        return _imported(body, options, settings)


def _imported(body: bytes, options: TradesOptions, settings: Settings) -> TradesImported:
    findings = Findings()
    read = _read_xml if xml.is_xml(body) else _read_table
    reading = read(body, options, settings, findings)
    entries = of_netting_set(reading.entries, options.netting_set, findings)
    trades, not_imported = sorted_out(entries, reading.rows, findings)
    notices = [
        *findings.notices,
        *source_notices(reading.source, options, [entry.id for entry in entries]),
        *_ignored_options(options, reading),
    ]
    read_as = TradesRead(
        **findings.file_read(reading.source),
        layout=reading.layout,
        header_row=reading.header_row,
        columns=list(reading.columns),
        date_order=reading.date_order,
    )
    return TradesImported(
        trades=trades, not_imported=not_imported, read_as=read_as, warnings=caveats(notices)
    )


def _read_xml(
    body: bytes, options: TradesOptions, settings: Settings, findings: Findings
) -> Reading:
    check_body(body, settings)
    document = xml.Document(body, options.encoding)
    if document.root != "Portfolio":
        raise InputError(
            "file",
            f"This XML starts with {quote(document.root)}, and only ORE's, which starts with "
            '"Portfolio", is read. Send a table of its trades or its payments, as CSV or XLSX.',
        )
    afford_trades("ore_portfolio", body.count(b"</Trade>"), settings)
    source = Source("xml", encoding=document.encoding)
    return Reading("ore_portfolio", source, ore.read_portfolio(document, findings))


def _read_table(
    body: bytes, options: TradesOptions, settings: Settings, findings: Findings
) -> Reading:
    sheet, signs = ShownSigns.taken_from(read_sheet(body, options, settings, meaning_with_sign))
    with previewing(sheet):
        check_rows(len(sheet))
        if ore.is_flows_report(sheet):
            afford_trades("ore_flows", len(sheet) - 1, settings)
            entries = list(ore.read_flows(sheet, options, findings, signs))
            return Reading("ore_flows", sheet.source, entries, _OF_ANY_TABLE)
        if strata.is_strata(sheet):
            afford_trades("strata", len(sheet) - 1, settings)
            entries = list(strata.read_strata(sheet, options, findings, signs))
            return Reading("strata", sheet.source, entries, _OF_ANY_TABLE)
        header = header_of(sheet, options.mapping)
    with previewing(sheet, header.place):
        table = table_of(sheet, header, options, findings, signs)
        source, header_row = sheet.source, int(sheet.numbers[header.place])
        del sheet  # the columns that are left out make room for the trades
        return read_table(table, source, header_row, settings)


def _ignored_options(options: TradesOptions, reading: Reading) -> Iterator[Notice]:
    used = _ALWAYS_USED | reading.options_used | ({"sheet"} if reading.source.name else set())
    for name, value in options:
        if value is not None and name not in used:
            yield ignored(name, "the file leaves nothing open that it would settle")
