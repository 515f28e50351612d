"""A row that is a payment, or one each way."""

import math
import re
from functools import cached_property

import numpy as np

from app.checks.codes import Code
from app.imports.tables.numbers import is_number
from app.imports.trades.entries import NotImportedError
from app.imports.trades.tables.cells import spellings
from app.imports.trades.tables.cells.rows import Row, Table
from app.imports.trades.tables.layout.fields import PAYMENT_DATES, of_both_legs
from app.imports.trades.tables.layout.headings import UNKNOWN
from app.imports.trades.tables.products.directions import paid_size
from app.imports.trades.tables.products.screening import under_captions
from app.imports.trades.tables.products.terms import Terms
from app.problems import InputError

_DIRECTED = re.compile(r"\b(pays?|paid|payable|payer|out(flow|going)?)\b", re.IGNORECASE).search
_ALL_PAID = re.compile(
    r"(we )?(pay|paid|payables?|out(flow|going)s?)( leg| side)?:?", re.I
).fullmatch
_SET_POSITIVE = "Add a column headed Pay/Receive, or set positive_means to receive or pay."


class Payments:
    """Reads a row's payments, signed from the side that the table is written from."""

    def __init__(self, table: Table) -> None:
        self._table = table
        self._paid = under_captions(table.notes, table.numbers, _says_paid)

    def of(self, row: Row, dated: str) -> list[Terms]:
        """`dated` is the field that has their date."""
        time = row.time(dated)
        if not row.first(*of_both_legs("amount")):
            name = row.need("amount", *of_both_legs("amount"), "notional")
            currency = row.currency("currency", name)
            return [
                {"time": time, "amount": self._signed(row, name, currency), "currency": currency}
            ]
        shared, flows = row.cells.get("currency"), []
        for side, sign in (("receive", 1), ("pay", -1)):
            if (name := f"{side}_amount") in row.cells:
                row.cells |= {"currency": shared} if shared else {}
                currency = row.currency(row.first(f"{side}_currency") or "currency", name)
                amount = sign * paid_size(row, name, currency) + 0.0
                flows.append({"time": time, "amount": amount, "currency": currency})
        # Beside the two columns, an amount is their net and a direction is its sign.
        if "amount" in row.cells and len({flow["currency"] for flow in flows}) == 1:
            _check_net(row, flows)
        row.drop("amount", "side")
        return [flow for flow in flows if flow["amount"]] or flows[:1]

    def _signed(self, row: Row, name: str, currency: str) -> float:
        amount, table = row.amount(name, currency), self._table
        if not table.has("side"):
            signed = amount if self._positive_is_received(name) else 0.0 - amount
            if signed > 0 and (reason := self._paid.get(row.place)):
                raise NotImportedError(reason)
            return signed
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


def _says_paid(caption: str) -> str | None:
    return _ALL_PAID(caption) and "is against an amount's sign. Add a column headed Pay/Receive."


def _check_net(row: Row, flows: list[Terms]) -> None:
    """Each column may be rounded, to a thousandth of the larger or so."""
    net, amounts = row.amount("amount", flows[0]["currency"]), [flow["amount"] for flow in flows]
    rounding = 1 + 1e-3 * max(map(abs, amounts))
    if not math.isclose(abs(net), abs(sum(amounts)), abs_tol=rounding):
        raise row.fault("amount", "is not the net of what is paid and received. Ignore one.")


def cashflows(flows: list[Terms]) -> Terms:
    """A trade in the currency of its first flow. Only flows in another keep their own."""
    currency = flows[0]["currency"]
    for place, flow in enumerate(flows):  # in place, so that a long list is not held twice
        if flow["currency"] == currency:
            flows[place] = {"time": flow["time"], "amount": flow["amount"]}
    return {"type": "cashflows", "currency": currency, "flows": flows}
