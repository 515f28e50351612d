"""Whether a table has a row for each trade or for each payment."""

import re

from app.imports.tables.column import paired
from app.imports.trades.tables.layout.fields import PAYMENT_DATES, Headed, of_both_legs
from app.imports.trades.tables.layout.headings import NO_TERM, UNKNOWN
from app.problems import InputError

_PAID = ("amount", *of_both_legs("amount"))
_RATES = {"fixed_rate", "rate", "index", *of_both_legs("rate", "index")}
_OF_A_TRADE = ("start", "end", "tenor", "fx_rate")
_VERSION = re.compile(r"version|scenario|snapshot|\brun\b", re.IGNORECASE).search


def are_payments(columns: list[Headed]) -> bool:
    filled = {each.field: each.column for each in columns if not each.column.is_blank}
    amounts = [filled[name] for name in _PAID if name in filled]
    if not amounts or filled.keys().isdisjoint(PAYMENT_DATES) or "pair" in filled:
        return False
    repeats = "id" in filled and len(filled["id"].texts) < len(filled["id"].codes)
    if filled.keys() >= set(of_both_legs("currency")):
        return repeats and "payment_date" in filled and filled.keys().isdisjoint(["end", "tenor"])
    if filled.keys().isdisjoint(_RATES):
        # Beside a maturity, a lone amount with a mere value date is a notional.
        return repeats or "payment_date" in filled or filled.keys().isdisjoint(_OF_A_TRADE)
    if filled.keys().isdisjoint(["end", "tenor"]):
        # Beside a rate, an amount with a mere value date may be a notional.
        return repeats or "payment_date" in filled
    dates = [filled[name] for name in PAYMENT_DATES if name in filled]
    if "payment_date" not in filled or not any(each.where(bool).all() for each in dates):
        return False
    if repeats:
        return True
    raise InputError(
        "mapping",
        f"Each row may be a payment, by {filled['payment_date'].label} and {amounts[0].label}, or "
        "a swap, by its rate and its end. Set mapping to ignore either the date of payment or the "
        "end.",
    )


def check_one_report(columns: list[Headed]) -> None:
    """Refuse payments of which a trade has several versions or scenarios."""
    ids = next((each.column.codes for each in columns if each.field == "id"), None)
    for each in columns:
        if each.field in (NO_TERM, UNKNOWN) and _VERSION(each.column.heading):
            codes = each.column.codes
            trades = 0 * codes if ids is None else ids
            if paired(trades, codes).max() > trades.max():
                raise InputError(
                    "mapping",
                    f"A trade has several values in {each.column.label}, so a payment may be "
                    "listed once for each. Keep one's rows, or set mapping to ignore the column.",
                )
