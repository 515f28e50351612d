"""A table with a row for each payment, and the trades that they add up to."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

import numpy as np

from app.checks.codes import Code
from app.imports.trades.entries import Entry, NotImportedError
from app.imports.trades.tables.cells.rows import Row, Table
from app.imports.trades.tables.layout.fields import PAYMENT_DATES
from app.imports.trades.tables.outcomes import Outcomes, netting_set_of
from app.imports.trades.tables.payments import Payments, cashflows
from app.imports.trades.tables.products.kinds import kind_of
from app.imports.trades.tables.products.terms import Terms
from app.problems import quote

_FLOATING = re.compile(r"float|flt|project|estimat|forecast|ibor", re.IGNORECASE).search
_FIXED = re.compile(r"fix(ed)?( leg| rate| coupon| interest)?", re.IGNORECASE).fullmatch
# What a row is marked as, in bits.
_IS_FLOATING, _IS_FIXED, _IS_TWO_SIDED = 1, 2, 4


@dataclass(slots=True)
class _Group:
    """One trade's rows. `marks` has the bits of them all."""

    netting_set: str | None
    flows: list[Terms] = field(default_factory=list)
    reason: str | None = None
    marks: int = 0


def read_payments(table: Table, obstacles: dict[int, str], outcomes: Outcomes) -> Iterator[Entry]:
    """A trade for each id, in the order of their first rows. One bad row lists its whole trade."""
    groups = _groups(table, obstacles, outcomes)
    for name in list(groups):
        group = groups.pop(name)
        if reason := group.reason or _why_one_way(table, group):
            yield Entry(name, reason=reason, netting_set=group.netting_set)
        else:
            for message in _assumptions(group):
                table.context.assume(Code.CONVENTION_ASSUMED, message)
            table.context.close_row(name)
            yield outcomes.read(name, cashflows(group.flows), group.netting_set)


def _groups(table: Table, obstacles: dict[int, str], outcomes: Outcomes) -> dict[str, _Group]:
    payments, groups, marks = Payments(table), dict[str, _Group](), _marks(table)
    dated = next(name for name in PAYMENT_DATES if _is_filled(table, name))
    for row in table.rows():
        netting_set = netting_set_of(row)
        name = _id_of(row, netting_set)
        if (group := groups.get(name)) is None:
            group = groups[name] = _Group(netting_set)
            outcomes.rows[name] = row.number
        group.netting_set = group.netting_set or netting_set
        if netting_set not in (None, group.netting_set):
            group.reason = (
                f"Row {row.number} puts it in a second netting set, {quote(netting_set)}."
            )
            group.netting_set = None
        group.reason = group.reason or obstacles.get(row.place)
        group.marks |= marks[row.place]
        if group.reason is None:
            try:
                group.flows += payments.of(row, row.need(dated))
            except NotImportedError as error:
                group.reason = outcomes.failed(error)
        table.context.close_row(None if group.reason else name)
    return groups


def _why_one_way(table: Table, group: _Group) -> str | None:
    """Reports often repeat a swap's own direction on the payments of both of its legs."""
    flows, both = group.flows, _IS_FLOATING | _IS_FIXED
    if group.marks & both != both or not table.has("side"):
        return None
    signs = {flow["amount"] > 0 for flow in flows if flow["amount"]}
    if len(signs) > 1 or len({flow["time"] for flow in flows}) == len(flows):
        return None
    label = table.fields.used["side"].column.label
    return (
        f"Its fixed and floating payments all go one way, so {label} may be the trade's direction. "
        "Give each payment its own."
    )


def _assumptions(group: _Group) -> Iterator[str]:
    if group.marks & _IS_FLOATING:
        yield "floating payments are taken as known, and will not move with rates."
    if group.marks & _IS_TWO_SIDED and len(group.flows) == 1:
        yield "a swap or an FX trade has one amount, which is taken as a payment and no notional."
    if len({tuple(flow.values()) for flow in group.flows}) < len(group.flows):
        yield "two payments have the same date and amount, and both are counted."


def _id_of(row: Row, netting_set: str | None) -> str:
    if not row.table.has("id"):
        message = "no column gives ids, so the payments are one trade."
        row.table.context.assume(Code.NAME_ASSUMED, message)
        return netting_set or "payments"
    if "id" not in row.cells:
        message = "It is blank, so some trade would lack this payment. Fill it in."
        raise row.table.fields.used["id"].column.error(row.number, message)
    return row.cells.pop("id")


def _is_filled(table: Table, name: str) -> bool:
    return any(not column.is_blank for column in table.fields.columns([name]))


def _marks(table: Table) -> list[int]:
    tests: list[tuple[int, tuple[str, ...], Callable[[str], object]]] = [
        (_IS_FLOATING, ("leg", "type", "status"), _FLOATING),
        (_IS_FIXED, ("leg", "type"), _FIXED),
        (_IS_TWO_SIDED, ("type",), lambda text: kind_of(text) not in (None, "", "payment")),
    ]
    marks = np.zeros(len(table.numbers), int)
    for each in table.fields.screened:
        for bit, fields, test in tests:
            if each.field in fields:
                marks |= bit * each.column.where(test)
    return list(marks.tolist())
