"""A table with a row for each trade."""

import re
from collections.abc import Iterator

import numpy as np

from app.checks.codes import Code
from app.imports.trades.entries import Entry, NotImportedError
from app.imports.trades.tables.cells.rows import Row, Table
from app.imports.trades.tables.layout.fields import PAYMENT_DATES, of_both_legs
from app.imports.trades.tables.outcomes import Outcomes, netting_set_of
from app.imports.trades.tables.payments import Payments, cashflows
from app.imports.trades.tables.products.forwards import forward
from app.imports.trades.tables.products.legs import LEG_RATES, legs
from app.imports.trades.tables.products.screening import hints, kind_of
from app.imports.trades.tables.products.swaps import Label, swap
from app.imports.trades.tables.products.terms import Terms

_SWAPS = ("swap", "ois")
# Where columns give a row several types, the first of these is the most exact.
_EXACT_FIRST = ("legs", "fx_forward", "ois", "swap", "payment", "")
_OF_A_SWAP = ("fixed_rate", "index", "rate", "start", "notional")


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
        labels = {text: _label(text) for text in set(self._types)}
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
            return legs(row)
        if kind == "fx_forward":
            return forward(row, is_typed=bool(label.kind))
        if kind == "payment":
            # A maturity is the date of a payment only where a type says that it is one.
            flows = self._payments.of(row, row.need(*PAYMENT_DATES, *["end"] * bool(label.kind)))
            row.finish("a payment")
            return cashflows(flows)
        if reason := self._hints["two legs"].get(row.place):
            raise NotImportedError(reason)
        return swap(row, label._replace(term_rate=self._hints["term rate"].get(row.place)))


def _types(table: Table) -> list[tuple[str, ...]]:
    """Each row's cells in the columns of types."""
    columns = [each.column.cells() for each in table.fields.screened if each.field == "type"]
    return list(zip(*columns, strict=True)) if columns else [()] * len(table.numbers)


def _label(texts: tuple[str, ...]) -> Label:
    kind = min((kind_of(text) or "" for text in (*texts, "")), key=_EXACT_FIRST.index)
    sides = set(re.findall(r"payer|receiver", " ".join(texts).lower()))
    if len(sides) != 1:
        return Label(kind)
    of_float = re.search(r"fl(oa)?t\w* (pay|rec)|(payer|receiver) fl", " ".join(texts).lower())
    return Label(kind, None if of_float else sides == {"payer"})


def _kind_by_cells(row: Row) -> str:
    if row.first(*LEG_RATES):
        return "legs"
    if row.first("pair", "fx_rate", *of_both_legs("currency")) or _has_pair(row):
        return "fx_forward"
    is_paid = row.table.has("amount", *PAYMENT_DATES) and not row.first(*_OF_A_SWAP)
    return "payment" if is_paid else "swap"


def _has_pair(row: Row) -> bool:
    """Whether its currency is two, as in EUR/USD."""
    return len(row.cells.get("currency", "")) in (6, 7) and "start" not in row.cells
