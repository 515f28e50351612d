"""Who pays, from what a row states and the options. It is never guessed."""

from typing import Any

from app.imports.trades.entries import NotImportedError
from app.imports.trades.tables.cells import spellings
from app.imports.trades.tables.cells.rows import MissingColumnError, Row
from app.problems import InputError, quote

_SIDES = ("side", "float_side", "pays_fixed")
_OPPOSITES = {"pay": "receive", "receive": "pay", "payer": "receiver", "receiver": "payer"}
_NO_SIGNS = "Give amounts with no sign, or set positive_means if the two agree."


def pays_fixed(row: Row, notional: str, size: float, stated: set[bool | None]) -> bool:
    """By every cell that says so, which must agree. `size` has the notional's sign.

    `stated` has what its type and the columns of its legs say, or None where they do not.
    """
    said = {name: _pays_fixed_by(row, name) for name in _SIDES if name in row.cells}
    if not (ways := {way for way in (*stated, *said.values()) if way is not None}):
        return _by_sign(row, notional, size)
    pays = ways.pop()
    if ways and said:
        raise row.fault(next(iter(said)), "is against the direction in another of its cells.")
    if ways:
        raise NotImportedError(f"Row {row.number} has a type that is against its legs' directions.")
    if size < 0 and row.table.context.option("positive_means") != ("receive" if pays else "pay"):
        raise row.fault(notional, f"is negative beside a direction. {_NO_SIGNS}")
    return pays


def paid_size(row: Row, name: str, currency: str, is_notional: bool = False) -> float:
    """An amount whose column says who pays. What we pay may be negative, if all of it is."""
    amount = row.amount(name, currency, is_notional)
    if amount < 0 and (not name.startswith("pay_") or row.table.amounts(name).has_positive):
        raise row.fault(name, "is negative beside a direction. Give it with no sign.")
    return abs(amount)


def _pays_fixed_by(row: Row, name: str) -> bool:
    if name == "pays_fixed":
        return row.take(name, spellings.flag)
    text = row.cells[name]
    side = row.take(name, spellings.side)
    if side in ("buy", "sell"):
        if (buyer := row.table.context.option("buy_means")) is None:
            raise row.table.fields.used[name].column.error(
                row.number,
                f"{quote(text)} does not say which side pays the fixed rate, and desks differ. Set "
                "buy_means to pay or receive, or write Pay or Receive.",
                "buy_means",
            )
        return bool((side == "buy") == (buyer == "pay"))
    return side.startswith("pay") != (name == "float_side" and "fixed" not in side)


def _by_sign(row: Row, notional: str, size: float) -> bool:
    table = row.table
    if table.has(*_SIDES):
        row.need(*_SIDES)
    if positive := table.context.option("positive_means"):
        return bool((size > 0) == (positive == "pay"))
    if table.amounts(notional).has_negative:
        raise InputError(
            "positive_means",
            f"Only the signs in {table.fields.used[notional].column.label} give a direction. Set "
            "positive_means to pay or receive: what we do with the fixed rate if it is positive.",
        )
    raise MissingColumnError(
        "No column says whether we pay or receive the fixed rate, and a direction is never "
        'guessed. Add a column headed Side, or set mapping to name it, as in "column C=side".'
    )


def turned_round(trade: dict[str, Any]) -> None:
    """Make it the same trade as its other party holds it."""
    if "buy" in trade:
        trade["buy"], trade["sell"] = trade["sell"], trade["buy"]
    for flow in trade.get("flows", ()):
        flow["amount"] = 0.0 - flow["amount"]
    for sided in trade.get("legs", [trade] * ("side" in trade)):
        sided["side"] = _OPPOSITES[sided["side"]]
