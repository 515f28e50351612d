"""Rows that are payments, and the trades that they add up to."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from app.checks.codes import Code
from app.imports.tables.numbers import is_number
from app.imports.trades.entries import Entry, NotImportedError
from app.imports.trades.tables.cells import spellings
from app.imports.trades.tables.cells.rows import Row, Table
from app.imports.trades.tables.layout.fields import PAYMENT_DATES, of_both_legs
from app.imports.trades.tables.layout.headings import UNKNOWN
from app.imports.trades.tables.outcomes import Outcomes, netting_set_of
from app.imports.trades.tables.products.directions import paid_size
from app.imports.trades.tables.products.terms import Terms
from app.problems import InputError, quote

_FLOATING = re.compile(r"float|flt|project|estimat|forecast|ibor", re.IGNORECASE).search
_DIRECTED = re.compile(r"\b(pays?|paid|payable|payer|out(flow|going)?)\b", re.IGNORECASE).search
_SET_POSITIVE = "Add a column headed Pay/Receive, or set positive_means to receive or pay."


class Payments:
    """Reads a row's payments, signed from the side that the table is written from."""

    def __init__(self, table: Table) -> None:
        self._table = table

    def of(self, row: Row, dated: str) -> list[Terms]:
        """`dated` is the field that has their date."""
        time = row.time(dated)
        if not row.first(*of_both_legs("amount")):
            name = row.need("amount", *of_both_legs("amount"), "notional")
            currency = row.currency("currency", name)
            return [
                {"time": time, "amount": self._signed(row, name, currency), "currency": currency}
            ]
        # Beside the two columns, an amount is their net and a direction is its sign.
        row.drop("amount", "side")
        shared, flows = row.cells.get("currency"), []
        for side, sign in (("receive", 1), ("pay", -1)):
            if (name := f"{side}_amount") in row.cells:
                row.cells |= {"currency": shared} if shared else {}
                currency = row.currency(row.first(f"{side}_currency") or "currency", name)
                amount = sign * paid_size(row, name, currency) + 0.0
                flows.append({"time": time, "amount": amount, "currency": currency})
        return [flow for flow in flows if flow["amount"]] or flows[:1]

    def _signed(self, row: Row, name: str, currency: str) -> float:
        amount, table = row.amount(name, currency), self._table
        if not table.has("side"):
            return amount if self._positive_is_received(name) else 0.0 - amount
        side = row.take(row.need("side"), spellings.side)
        if side not in ("pay", "receive"):
            raise row.fault("side", "does not say who makes this payment. Write Pay or Receive.")
        if amount < 0 and (side == "receive" or not self._paid_are_negative):
            raise row.fault(name, "is negative beside a direction, and other rows have no sign.")
        return abs(amount) if side == "receive" else 0.0 - abs(amount)

    @cached_property
    def _paid_are_negative(self) -> bool:
        """Whether every amount that is marked as paid has a minus sign or brackets, or is zero."""
        side, amount, *_ = self._table.fields.columns(["side", "amount", "notional"])
        paid = side.where(lambda text: spellings.is_side(text) and spellings.side(text) == "pay")
        unsigned = amount.where(lambda t: re.search("[1-9]", t) and not re.search(r"[-(\u2212]", t))
        return not (paid & unsigned).any()

    def _positive_is_received(self, name: str) -> bool:
        context = self._table.context
        if positive := context.option("positive_means"):
            return bool(positive == "receive")
        if not self._table.amounts(name).has_negative:
            if self._sign_of_two_sides:
                label = self._table.fields.used[name].column.label
                message = f"No amount in {label} is negative, but {self._sign_of_two_sides}."
                raise InputError("positive_means", f"{message} {_SET_POSITIVE}")
            message = "no amount is negative and no column gives a direction, so we receive all."
            context.assume(Code.CHECK_SIDE, f"{message} {_SET_POSITIVE}")
        return True

    @cached_property
    def _sign_of_two_sides(self) -> str | None:
        """What suggests that some of the payments go the other way."""
        fields = self._table.fields
        for each in fields.screened:
            is_text = each.field == UNKNOWN and not all(map(is_number, each.column.texts))
            tells = each.field != "status" and any(map(_DIRECTED, each.column.texts))
            if tells or ((is_text or each.field == "leg") and len(each.column.texts) > 1):
                return f"{each.column.label} may tell what we pay from what we receive"
        keys = [column.codes for column in fields.columns(["id", *PAYMENT_DATES])]
        if "id" in fields.used and len(np.unique(np.array(keys), axis=1)[0]) < len(keys[0]):
            return "a trade has two payments on one date, as the two legs of a swap do"
        return None


@dataclass(slots=True)
class _Group:
    netting_set: str | None
    flows: list[Terms] = field(default_factory=list)
    reason: str | None = None


def cashflows(flows: list[Terms]) -> Terms:
    """A trade in the currency of its first flow. Only flows in another keep their own."""
    currency = flows[0]["currency"]
    return {
        "type": "cashflows",
        "currency": currency,
        "flows": [
            flow
            if flow["currency"] != currency
            else {"time": flow["time"], "amount": flow["amount"]}
            for flow in flows
        ],
    }


def read_payments(table: Table, obstacles: dict[int, str], outcomes: Outcomes) -> Iterator[Entry]:
    """A trade for each id, in the order of their first rows. One bad row lists its whole trade."""
    payments, groups = Payments(table), dict[str, _Group]()
    floating = _floating_rows(table)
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
        if floating[row.place]:
            message = "floating payments are taken as known, and will not move with rates."
            table.context.assume(Code.CONVENTION_ASSUMED, message)
        if group.reason is None:
            try:
                group.flows += payments.of(row, row.need(dated))
            except NotImportedError as error:
                group.reason = outcomes.failed(error)
        table.context.close_row(None if group.reason else name)
    for name in list(groups):
        group = groups.pop(name)
        if group.reason:
            yield Entry(name, reason=group.reason, netting_set=group.netting_set)
        else:
            if len({tuple(flow.values()) for flow in group.flows}) < len(group.flows):
                message = "two payments have the same date and amount, and both are counted."
                table.context.assume(Code.CONVENTION_ASSUMED, message)
                table.context.close_row(name)
            yield outcomes.read(name, cashflows(group.flows), group.netting_set)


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


def _floating_rows(table: Table) -> list[bool]:
    found = np.zeros(len(table.numbers), bool)
    for each in table.fields.screened:
        if each.field in ("leg", "type", "status"):
            found |= each.column.where(_FLOATING)
    return list(found.tolist())
