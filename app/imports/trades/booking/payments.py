"""Trades that are known payments and nothing else."""

from collections.abc import Sequence
from datetime import date
from typing import Any, NamedTuple

from app.imports.trades.entries import NotImportedError


class Payment(NamedTuple):
    """A positive amount is received."""

    day: date
    currency: str
    amount: float


def cashflows(payments: Sequence[Payment]) -> dict[str, Any]:
    """The trade, but for its id. It is in the first payment's currency."""
    usual = payments[0].currency
    flows = [
        {"time": day.isoformat(), "amount": amount} | ({} if code == usual else {"currency": code})
        for day, code, amount in payments
    ]
    return {"type": "cashflows", "currency": usual, "flows": flows}


def exchanges(*pairs: tuple[Payment, Payment]) -> dict[str, Any]:
    """An `fx_forward` for one exchange on one day, and otherwise `cashflows`."""
    for one, other in pairs:
        if one.currency == other.currency or (one.amount > 0) == (other.amount > 0):
            raise NotImportedError("An exchange must pay one currency and receive another.")
    sold, bought = sorted(pairs[0], key=lambda payment: payment.amount)
    if len(pairs) > 1 or sold.day != bought.day:
        return cashflows([payment for pair in pairs for payment in pair])
    return {
        "type": "fx_forward",
        "settlement": bought.day.isoformat(),
        "buy": {"currency": bought.currency, "amount": bought.amount},
        "sell": {"currency": sold.currency, "amount": -sold.amount},
    }
