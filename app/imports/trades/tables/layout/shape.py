"""Whether a table has a row for each trade or for each payment, and what turns on that."""

from app.imports.tables.column import words
from app.imports.tables.numbers import is_missing, is_number
from app.imports.trades.tables.cells import spellings
from app.imports.trades.tables.layout.fields import PAYMENT_DATES, Headed, of_both_legs
from app.imports.trades.tables.layout.headings import FEATURE, NO_TERM
from app.problems import InputError

_PAID = ("amount", *of_both_legs("amount"))
_RATES = {"fixed_rate", "rate", "index", *of_both_legs("rate", "index")}


def in_context(columns: list[Headed]) -> list[Headed]:
    """With the fields that only other columns, or a column's cells, can settle."""
    names = {each.field for each in columns}
    return [each.taken_as(_field(each, names)) for each in columns]


def are_payments(columns: list[Headed]) -> bool:
    filled = {each.field: each.column for each in columns if not each.column.is_blank}
    amounts = [filled[name] for name in _PAID if name in filled]
    if not amounts or filled.keys().isdisjoint(PAYMENT_DATES) or "pair" in filled:
        return False
    repeats = "id" in filled and len(filled["id"].texts) < len(filled["id"].codes)
    if filled.keys() >= set(of_both_legs("currency")):
        return repeats and "payment_date" in filled and filled.keys().isdisjoint(["end", "tenor"])
    if filled.keys().isdisjoint(_RATES):
        return True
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


def _field(each: Headed, names: set[str]) -> str:
    name = each.field
    cells = [text for text in each.column.texts[:1000] if not is_missing(text)]
    if name in ("pay", "receive"):
        paid = not names.isdisjoint(PAYMENT_DATES) and names.isdisjoint(["end", "tenor"])
        return f"{name}_amount" if paid else f"{name}_rate"
    if each.mapped or not cells:
        return name
    said = words(each.column.heading)
    if name in ("pay_currency", "pay_amount", "pay_frequency") and said[:1] == ["pay"]:
        # With nothing received, "pay" is short for "payment".
        alone = {"receive", name.replace("pay", "receive")}.isdisjoint(names)
        legs = not names.isdisjoint(["receive_currency", "receive_rate", "receive_index"])
        return name.removeprefix("pay_") if alone and not legs else name
    if name in ("type", "leg") and "side" not in names and all(map(spellings.is_side, cells)):
        return "side"
    if name in ("fixing", "index") and all(map(is_number, cells)):
        # An index of numbers alone counts the rows.
        return NO_TERM if said == ["index"] else "current_fixing"
    if name == NO_TERM and "mtm" in said and spellings.is_flag(cells[0]):
        return FEATURE
    return name
