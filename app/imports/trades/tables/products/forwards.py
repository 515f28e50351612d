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
# About how many units of each currency a dollar buys. For decades none has been five times off.
_FOR_A_DOLLAR = {
    **dict.fromkeys(("USD", "EUR", "GBP", "CHF", "CAD", "AUD", "NZD", "SGD"), 1),
    **dict.fromkeys(("SEK", "NOK", "DKK", "HKD", "CNY", "CNH"), 8),
    "PLN": 4,
    "MXN": 18,
    "ZAR": 18,
    "CZK": 22,
    "INR": 80,
    "JPY": 130,
    "HUF": 330,
    "KRW": 1300,
}
_MOST_OFF = 5


def forward(row: Row, is_typed: bool) -> Terms:
    name = row.need("settlement", *PAYMENT_DATES[:1], "end")
    settlement = row.time(name)
    if "end" in row.cells and row.time("end") != settlement:
        raise row.fault("end", "is not the date of settlement. Ignore one of the two columns.")
    # With no type, a start may be that of a cross-currency swap.
    row.drop("tenor", "date", *["start"] * is_typed)
    if not is_typed and "fx_rate" in row.cells:
        _note_strike(row)
    by_sides = row.first(*of_both_legs("currency")) or not row.first("pair", "currency")
    buy, sell = _by_sides(row) if by_sides else _by_pair(row)
    row.finish("an FX forward")
    return {"type": "fx_forward", "settlement": settlement, "buy": buy, "sell": sell}


def _note_strike(row: Row) -> None:
    headed = row.table.fields.used["fx_rate"]
    if "strike" in headed.column.heading.lower() and not headed.mapped:
        message = f"{headed.column.label} is taken for a forward's rate, and not an option's."
        row.table.context.assume(Code.CONVENTION_ASSUMED, message)


def _by_sides(row: Row) -> tuple[Terms, Terms]:
    buy, sell = _money(row, "receive"), _money(row, "pay")
    _check_rate(row, buy["amount"] / sell["amount"])
    if _is_off_market(buy["currency"], sell["currency"], sell["amount"] / buy["amount"]):
        message = "the amounts bought and sold are far from equal in value."
        row.table.context.assume(Code.CHECK_UNITS, message)
    _compare_side(row, buy["currency"], sell["currency"])
    # These say again, less fully, what the two sides do.
    row.drop("pair", "side", "currency", "notional", "amount")
    return buy, sell


def _check_rate(row: Row, ratio: float) -> None:
    if name := row.first(*_RATES):
        rate = _fx_rate(row, name)
        if not any(
            math.isclose(x, 1, rel_tol=_RATE_TOLERANCE) for x in (ratio / rate, ratio * rate)
        ):
            raise row.fault(name, "is not the ratio of the two amounts.")


def _compare_side(row: Row, bought: str, sold: str) -> None:
    """A direction that is against the two sides suggests that they are the counterparty's."""
    dealt = (row.cells.get("currency") or row.cells.get("pair", ""))[:3].upper()
    side = row.cells.get("side", "").lower()
    if (side, dealt) in (("buy", sold), ("sell", bought)):
        message = "the direction is against the currencies bought and sold, which are followed."
        row.table.context.assume(Code.CHECK_SIDE, message)


def _is_off_market(base: str, counter: str, rate: float) -> bool:
    if base not in _FOR_A_DOLLAR or counter not in _FOR_A_DOLLAR:
        return False
    return not 1 / _MOST_OFF < rate * _FOR_A_DOLLAR[base] / _FOR_A_DOLLAR[counter] < _MOST_OFF


def _money(row: Row, side: str) -> Terms:
    name = row.need(f"{side}_amount", f"{side}_notional")
    currency = row.currency(f"{side}_currency", name)
    if not (amount := paid_size(row, name, currency)):
        raise row.fault(name, "is no amount to exchange.")
    return {"currency": currency, "amount": amount}


def _by_pair(row: Row) -> tuple[Terms, Terms]:
    base, counter = row.take(row.need("pair", "currency"), spellings.pair)
    name = row.need("amount", "notional")
    marked = row.marked(name)
    if "currency" in row.cells:
        dealt = row.take("currency", spellings.currency)
    elif base in marked and counter in marked:
        raise row.fault(name, f"may be in {base} or in {counter}. Give its currency in a column.")
    elif marked:
        dealt = next((code for code in (base, counter) if code in marked), marked[0])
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
    if not amount:
        raise row.fault(name, "is no amount to exchange.")
    price = _price(row, base, counter, abs(amount))
    ours, theirs = {"currency": base, "amount": abs(amount)}, {"currency": counter, "amount": price}
    return (ours, theirs) if side == "buy" else (theirs, ours)


def _price(row: Row, base: str, counter: str, amount: float) -> float:
    """What `amount` of the pair's first currency is exchanged for."""
    name = row.first("counter_amount") or row.need(*_RATES)
    if name == "counter_amount":
        price = abs(row.amount(name, counter))
        _check_rate(row, price / amount)
    else:
        price = float(f"{amount * _fx_rate(row, name):.15g}")
    if _is_off_market(base, counter, price / amount):
        raise row.fault(
            name,
            f"makes one {base} worth {price / amount:g} {counter}, which is unlike a market's. "
            "Mend it, or give the currencies and amounts bought and sold.",
        )
    return price


def _fx_rate(row: Row, name: str) -> float:
    number = row.table.context.notation.number(row.cells.pop(name))
    if number is None or number[1] or number[0] <= 0:
        raise row.fault(name, "is not an FX rate.")
    return number[0]
