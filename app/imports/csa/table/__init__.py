"""A CSA from a table of its terms."""

from app.imports.csa.draft import Draft, Origin
from app.imports.csa.table.amounts import put_amounts, settle_currency
from app.imports.csa.table.blocks import find_blocks
from app.imports.csa.table.collateral import find_collateral, put_collateral
from app.imports.csa.table.labels import Labels
from app.imports.csa.table.parties import find_parties
from app.imports.csa.table.rates import put_rates
from app.imports.csa.table.reading import Reader
from app.imports.csa.table.remarks import note_unvalued
from app.imports.csa.table.rights import put_rights
from app.imports.csa.table.stated import Stated
from app.imports.csa.table.versions import Versions
from app.imports.files.sheet import Sheet
from app.imports.findings import previewing
from app.imports.sheets.cells import first, rows_of
from app.imports.sheets.figures import Figures

# A long term sheet with a schedule has some hundreds.
_MOST_CELLS = 2_000


def read_table(sheet: Sheet, draft: Draft) -> Origin:
    with previewing(sheet):
        rows = rows_of(sheet, draft.option("mapping"), draft.findings, _MOST_CELLS)
        rows, parties = find_parties(rows, draft)
        labels = Labels(parties.names)
        blocks = find_blocks(rows, labels)
    headers = (first(block.headers[0]).row for block in blocks if block.headers)
    header = next((int(sheet.numbers.searchsorted(row)) for row in headers), None)
    with previewing(sheet, header):
        reader = Reader(labels, draft)
        every = reader.entries(blocks)
        versions = Versions(every, reader.headings, sheet.source.name)
        column, entries = versions.choose(draft)
        draft.options_used.add("decimal")
        values = [entry.cell for entry in every if entry.has_figures]
        figures = Figures(values, sheet.source, draft.options.decimal)
        stated = Stated(parties.sided(entries, draft), figures, reader.units, draft)
        base = settle_currency(stated)
        offered = find_collateral(stated, every)
        put_amounts(stated)
        put_collateral(stated, offered)
        put_rates(stated)
        put_rights(stated)
        note_unvalued(stated)
    return Origin(
        "table",
        base,
        we=parties.label("ours"),
        they=parties.label("theirs"),
        columns=tuple(versions.columns),
        column=column,
        terms=stated.terms_read(),
    )
