"""A row that is an exchange of two currencies."""

import math

from app.checks.codes import Code
from app.imports.trades.tables.cells import spellings
from app.imports.trades.tables.cells.rows import Row
from app.imports.trades.tables.layout.fields import PAYMENT_DATES, of_both_legs
from app.imports.trades.tables.products.directions import paid_size
from app.imports.trades.tables.products.terms import Terms

# A quoted rate is rounded, so it need match the amounts only as nearly as this.
_RATE_TOLERANCE = 2e-3
_RATES = ("fx_rate", "rate", "fixed_rate")


def forward(row: Row, is_typed: bool) -> Terms:
    name = row.need("settlement", *PAYMENT_DATES[:1], "end")
    settlement = row.time(name)
    if "end" in row.cells and row.time("end") != settlement:
        raise row.fault("end", "is not the date of settlement. Ignore one of the two columns.")
    # With no type, a start may be that of a cross-currency swap.
    row.drop("tenor", "date", *["start"] * is_typed)
    by_sides = row.first(*of_both_legs("currency")) or not row.first("pair", "currency")
    buy, sell = _by_sides(row) if by_sides else _by_pair(row)
    row.finish("an FX forward")
    return {"type": "fx_forward", "settlement": settlement, "buy": buy, "sell": sell}


def _by_sides(row: Row) -> tuple[Terms, Terms]:
    buy, sell = _money(row, "receive"), _money(row, "pay")
    if name := row.first(*_RATES):
        rate, ratio = _fx_rate(row, name), buy["amount"] / sell["amount"]
        if not any(math.isclose(rate, r, rel_tol=_RATE_TOLERANCE) for r in (ratio, 1 / ratio)):
            raise row.fault(name, "is not the ratio of the two amounts.")
    # These say again, less fully, what the two sides do.
    row.drop("pair", "side", "currency", "notional", "amount")
    return buy, sell


def _money(row: Row, side: str) -> Terms:
    name = row.need(f"{side}_amount", f"{side}_notional")
    currency = row.currency(f"{side}_currency", name)
    if not (amount := paid_size(row, name, currency)):
        raise row.fault(name, "is no amount to exchange.")
    return {"currency": currency, "amount": amount}


def _by_pair(row: Row) -> tuple[Terms, Terms]:
    base, counter = row.take(row.need("pair", "currency"), spellings.pair)
    name = row.need("amount", "notional")
    marked = row.table.amounts(name).currencies(row.cells[name])
    if "currency" in row.cells:
        dealt = row.take("currency", spellings.currency)
    elif marked:
        dealt = base if base in marked else marked[0]
    else:
        dealt = base
        message = "the amount and the direction are taken to be of the pair's first currency."
        row.table.context.assume(Code.CONVENTION_ASSUMED, message)
    if dealt != base:
        raise row.fault(
            name,
            f"is in {dealt} and not {base}, so the direction could be of either. Give the "
            "currencies and amounts bought and sold.",
        )
    side = row.take(row.need("side"), spellings.side)
    if side not in ("buy", "sell"):
        raise row.fault("side", f"does not say whether we buy {base}. Write Buy or Sell.")
    amount = row.amount(name, base, is_notional=name == "notional")
    if amount < 0 and side == "buy":
        raise row.fault(name, "is negative beside a direction. Give it with no sign.")
    price = float(f"{abs(amount) * _fx_rate(row, row.need(*_RATES)):.15g}")
    ours, theirs = {"currency": base, "amount": abs(amount)}, {"currency": counter, "amount": price}
    return (ours, theirs) if side == "buy" else (theirs, ours)


def _fx_rate(row: Row, name: str) -> float:
    number = row.table.context.notation.number(row.cells.pop(name))
    if number is None or number[1] or number[0] <= 0:
        raise row.fault(name, "is not an FX rate.")
    return number[0]
