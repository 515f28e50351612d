"""Trades from a desk's own table, with a row for each trade or for each payment."""

import numpy as np

from app.imports.files.money import ShownSigns
from app.imports.files.sheet import Sheet, Source, column_letters
from app.imports.findings import Findings
from app.imports.tables.column import Column
from app.imports.tables.notation import Notation
from app.imports.trades.limits import afford_trades, check_paying_trades
from app.imports.trades.reading import Reading
from app.imports.trades.tables.blotter import read_trades
from app.imports.trades.tables.cells import spellings
from app.imports.trades.tables.cells.context import Context
from app.imports.trades.tables.cells.days import FIRST_YEAR
from app.imports.trades.tables.cells.marks import settle_mark
from app.imports.trades.tables.cells.rows import Table
from app.imports.trades.tables.layout.body import body_of
from app.imports.trades.tables.layout.fields import Fields, fields_of, headed, of_both_legs
from app.imports.trades.tables.layout.header import Header, Note
from app.imports.trades.tables.layout.headings import FEATURE, UNKNOWN
from app.imports.trades.tables.layout.neighbours import in_context
from app.imports.trades.tables.layout.shape import are_payments, check_one_report
from app.imports.trades.tables.layout.titles import (
    Statement,
    cited,
    has_odd_multiple,
    may_be_theirs,
    statements_in,
)
from app.imports.trades.tables.outcomes import Outcomes
from app.imports.trades.tables.products.screening import obstacles
from app.imports.trades.tables.report import read_payments
from app.problems import InputError, quote
from app.runtime.settings import Settings
from app.schemas.imports.trades import FieldRead, TradesLayout, TradesOptions


def read_table(table: Table, source: Source, header_row: int, settings: Settings) -> Reading:
    fields, context = table.fields, table.context
    layout: TradesLayout = "payments" if fields.are_payments else "trades"
    afford_trades(layout, _count(table), settings)
    if fields.are_payments:
        check_paying_trades(sum(len(column.texts) for column in fields.columns(["id"])))
    outcomes = Outcomes(_is_theirs(fields, table.notes, context))
    read = read_payments if fields.are_payments else read_trades
    entries = list(read(table, obstacles(fields, table.notes, table.numbers), outcomes))
    outcomes.check()
    table.close()
    context.warn()
    return Reading(
        layout,
        source,
        entries,
        frozenset(context.options_used),
        header_row,
        _columns_read(fields, context),
        context.notation.order,
        outcomes.rows,
    )


def table_of(
    sheet: Sheet, header: Header, options: TradesOptions, findings: Findings, signs: ShownSigns
) -> Table:
    """The rows of data, with all the text round them."""
    _check_currency(options.currency)
    for title in header.titles:
        findings.leave_out(f"Row {title.row}: a title, {quote(title.text)}")
    no_rows = Column.all_of(sheet, header.headings, np.zeros(0, np.intp))
    names = [each.field for each in headed(no_rows, header.units, options.mapping)]
    places, notes = body_of(sheet, header, names, findings)
    columns = Column.all_of(sheet, header.headings, places)
    named = in_context(headed(columns, header.units, options.mapping))
    fields = fields_of(named, are_payments(named), findings)
    if fields.are_payments:
        check_one_report(named)
    for column in fields.columns(["trade_date"]):
        findings.leave_out(f"Column{column.label[6:]}: the trade date, which is not the start")
    notation = Notation(options, sheet.source, FIRST_YEAR)
    settle_mark(notation, fields, is_given=options.decimal is not None)
    notes = [Note(0, sheet.source.name or ""), *header.titles, *notes]
    if not options.amounts_in and (odd := next(filter(has_odd_multiple, notes), None)):
        message = f"By {cited(odd)}, amounts are in a multiple that is not read. Give them in full."
        raise InputError("amounts_in", f"{message} If they are, set amounts_in to units.")
    statements = [each for note in notes for each in statements_in(note)]
    _check_holds_throughout(statements, int(sheet.numbers[places[0]]), sheet.numbers[places[-1]])
    context = Context(options, notation, statements, findings, sheet.source.is_workbook, signs)
    return Table(fields, sheet.numbers[places], notes, context)


def _count(table: Table) -> int:
    """Its trades or its payments, of which a row may have one each way."""
    both = table.fields.columns(of_both_legs("amount")) if table.fields.are_payments else []
    return max(len(table.numbers), sum(int(column.where(bool).sum()) for column in both))


def _check_currency(option: str | None) -> None:
    try:
        spellings.currency(option or "USD")
    except spellings.CellError as error:
        raise InputError("currency", f"{quote(option)} {error}") from None


def _check_holds_throughout(statements: list[Statement], first: int, last: int) -> None:
    """A unit that is first stated between two rows would hold for only some of them."""
    above = [each.clues for each in statements if each.note.row < first]
    for each in statements:
        if first < each.note.row < last and each.clues not in above:
            raise InputError(
                "file",
                f"Units or a currency change within the table, at {each.source}. Send each part "
                "as a file or a sheet of its own.",
            )


def _is_theirs(fields: Fields, notes: list[Note], context: Context) -> bool:
    """Whether the table is written from the other party's side, which only the option settles."""
    if view := context.option("view"):
        return bool(view == "theirs")
    doubts = [each.column.label for each in fields.used.values() if each.heading.theirs]
    doubts += [cited(note) for note in notes if may_be_theirs(note)]
    if doubts:
        raise InputError(
            "view",
            f"By {doubts[0]}, directions may be given from the counterparty's side. Set view to "
            "theirs if so, and otherwise to ours.",
        )
    return False


def _columns_read(fields: Fields, context: Context) -> list[FieldRead]:
    screened = [each for each in fields.screened if each.field != UNKNOWN]
    used = [each for each in fields.used.values() if each.field != "trade_date"]
    return [
        FieldRead(
            column=column_letters(each.column.place),
            heading=each.column.heading,
            field="feature" if each.field == FEATURE else each.field,
            unit=context.units.get(each.field),
        )
        for each in sorted(used + screened, key=lambda each: each.column.place)
    ]
