"""A table with a row for each trade."""

from collections.abc import Iterator

import numpy as np

from app.checks.codes import Code
from app.imports.trades.entries import Entry, NotImportedError
from app.imports.trades.tables.cells.rows import Row, Table
from app.imports.trades.tables.layout.fields import PAYMENT_DATES, of_both_legs
from app.imports.trades.tables.outcomes import Outcomes, netting_set_of
from app.imports.trades.tables.payments import Payments, cashflows
from app.imports.trades.tables.products.forwards import forward
from app.imports.trades.tables.products.kinds import Label, label_of
from app.imports.trades.tables.products.legs import LEG_RATES, as_swap, legs
from app.imports.trades.tables.products.screening import hints
from app.imports.trades.tables.products.swaps import USUAL_COLUMNS, Columns, swap
from app.imports.trades.tables.products.terms import Terms

_SWAPS = ("swap", "ois")
_OF_A_SWAP = ("fixed_rate", "index", "rate", "start", "notional")
_OF_A_FORWARD = ("pair", "fx_rate", *of_both_legs("currency"))


def read_trades(table: Table, obstacles: dict[int, str], outcomes: Outcomes) -> Iterator[Entry]:
    """An entry for each row. A row with no id that is no trade may continue the one before."""
    blotter, before = _Blotter(table, obstacles), None
    for row in table.rows():
        netting_set, has_id = netting_set_of(row), "id" in row.cells
        name = row.cells.pop("id", None) or f"row {row.number}"
        outcomes.rows.setdefault(name, row.number)
        if not has_id:
            table.context.assume(Code.NAME_ASSUMED, "a trade with no id is named for its row.")
        try:
            entry = outcomes.read(name, blotter.trade(row), netting_set)
        except NotImportedError as error:
            entry = Entry(name, reason=outcomes.failed(error), netting_set=netting_set)
        table.context.close_row(name if entry.trade else None)
        if before and before.trade and table.has("id") and not (has_id or entry.trade):
            reason = f"Row {row.number} has no id, and may state more of this trade."
            before = before._replace(trade=None, reason=reason)
        if before:
            yield before
        before = entry
    if before:
        yield before


class _Blotter:
    def __init__(self, table: Table, obstacles: dict[int, str]) -> None:
        self._obstacles, self._hints = obstacles, hints(table.fields, table.notes, table.numbers)
        self._payments = Payments(table)
        self._types = _types(table)
        labels = {text: label_of(text) for text in set(self._types)}
        self._labels = [labels[text] for text in self._types]
        exchanges = np.array([label.kind == "fx_forward" for label in self._labels])
        for column in table.fields.columns(["pair", "receive_amount"]):
            exchanges |= column.where(bool) & (not table.has(*LEG_RATES))
        table.with_interest = ~exchanges
        table.with_interest[list(obstacles)] = False

    def trade(self, row: Row) -> Terms:
        if reason := self._obstacles.get(row.place):
            raise NotImportedError(reason)
        row.drop("trade_date")
        label = self._labels[row.place]
        kind = label.kind or _kind_by_cells(row)
        if kind == "legs" or (kind in _SWAPS and row.first(*LEG_RATES)):
            columns = None if label.kind == "legs" else as_swap(row)
            return self._swap(row, label, columns) if columns else legs(row)
        if kind == "fx_forward":
            return forward(row, is_typed=bool(label.kind))
        if kind == "payment":
            # A maturity is the date of a payment only where a type says that it is one.
            flows = self._payments.of(row, row.need(*PAYMENT_DATES, *["end"] * bool(label.kind)))
            row.finish("a payment")
            return cashflows(flows)
        return self._swap(row, label, USUAL_COLUMNS)

    def _swap(self, row: Row, label: Label, columns: Columns) -> Terms:
        if reason := self._hints["two legs"].get(row.place):
            raise NotImportedError(reason)
        if term_rate := self._hints["term rate"].get(row.place):
            label = label._replace(term_rate=term_rate)
        trade = swap(row, label, columns)
        if reason := self._hints["receiver" if trade["side"] == "payer" else "payer"].get(
            row.place
        ):
            raise NotImportedError(reason)
        return trade


def _types(table: Table) -> list[tuple[str, ...]]:
    """Each row's cells in the columns of types."""
    columns = [each.column.cells() for each in table.fields.screened if each.field == "type"]
    return list(zip(*columns, strict=True)) if columns else [()] * len(table.numbers)


def _kind_by_cells(row: Row) -> str:
    filled = row.cells.keys()
    if not filled.isdisjoint(LEG_RATES):
        return "legs"
    if not filled.isdisjoint(_OF_A_FORWARD) or _has_pair(row):
        return "fx_forward"
    is_paid = row.table.has("amount", *PAYMENT_DATES) and not row.first(*_OF_A_SWAP)
    return "payment" if is_paid else "swap"


def _has_pair(row: Row) -> bool:
    """Whether its currency is two, as in EUR/USD."""
    return len(row.cells.get("currency", "")) in (6, 7) and "start" not in row.cells
