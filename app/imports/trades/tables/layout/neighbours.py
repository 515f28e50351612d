"""The fields that only a column's cells, or the columns beside it, can settle."""

import re

from app.imports.tables.column import words
from app.imports.tables.numbers import is_missing, is_number
from app.imports.trades.tables.cells import spellings
from app.imports.trades.tables.layout.fields import PAYMENT_DATES, Headed, of_both_legs
from app.imports.trades.tables.layout.headings import FEATURE, NO_TERM, TERM, UNKNOWN

# What a column is if it holds only directions, as "Fixed Leg" may.
_AS_SIDES = {"fixed_rate": "side", "index": "float_side"}
_NAMES_A_LEG = re.compile("fix|fxd|float|flt|variable").match
_STRIKES = (["strike"], ["strike", "rate"], ["strike", "price"])
_OF_AN_OPTION = re.compile(r"\b(call|put|european|american|vol|volatility)\b", re.IGNORECASE).search
_SHARE = re.compile(r"share|alloc|particip|owner|probab|weight", re.IGNORECASE).search
_SIGNS = frozenset(["d", "c", "dr", "cr", "debit", "credit", "+"])


def in_context(columns: list[Headed]) -> list[Headed]:
    names = {each.field for each in columns}
    return [
        each.taken_as("fx_rate" if _is_forward_rate(each, columns, names) else _field(each, names))
        for each in columns
    ]


def _field(each: Headed, names: set[str]) -> str:
    name = each.field
    if name in ("pay", "receive"):
        paid = not names.isdisjoint(PAYMENT_DATES) and names.isdisjoint(["end", "tenor"])
        return f"{name}_amount" if paid else f"{name}_rate"
    if name in ("base_amount", "counter_amount"):
        # With no pair, the base is more likely the currency of a report.
        if "pair" not in names and not each.mapped:
            return TERM
        return name.removeprefix("base_")
    cells = [text for text in each.column.texts[:1000] if not is_missing(text)]
    if each.mapped or not cells:
        return name
    said = words(each.column.heading)
    if name in ("pay_currency", "pay_amount", "pay_frequency") and said[:1] == ["pay"]:
        # With nothing received, "pay" is short for "payment".
        alone = {"receive", name.replace("pay", "receive")}.isdisjoint(names)
        legs = not names.isdisjoint(["receive_currency", "receive_rate", "receive_index"])
        return name.removeprefix("pay_") if alone and not legs else name
    return _as_direction(name, said, cells, names) or _by_cells(name, said, cells)


def _as_direction(name: str, said: list[str], cells: list[str], names: set[str]) -> str | None:
    are_sides = all(map(spellings.is_side, cells))
    if are_sides and name in _AS_SIDES and _NAMES_A_LEG(said[0]):
        return _AS_SIDES[name]
    if "side" in names:
        return None
    if are_sides and (name in ("type", "leg") or said == ["action"]):
        return "side"
    # Debit and credit are directions too, but from whose books is not known.
    tells = are_sides or {cell.lower() for cell in cells} <= _SIGNS
    return TERM if name == UNKNOWN and tells and len(cells) > 1 else None


def _by_cells(name: str, said: list[str], cells: list[str]) -> str:
    if name in ("fixing", "index") and all(map(is_number, cells)):
        # An index of numbers alone counts the rows.
        return NO_TERM if said == ["index"] else "current_fixing"
    if name == NO_TERM and "mtm" in said and spellings.is_flag(cells[0]):
        return FEATURE
    if name == UNKNOWN and is_share(" ".join(said)) and all(map(is_number, cells)):
        return FEATURE
    return name


def is_share(heading: str) -> bool:
    """Whether its column may say that only a part of each amount is ours."""
    return bool(_SHARE(heading))


def _is_forward_rate(each: Headed, columns: list[Headed], names: set[str]) -> bool:
    """Whether it is a strike, in a table of exchanges that has no other rate and no options."""
    if each.field != FEATURE or "fx_rate" in names or words(each.column.heading) not in _STRIKES:
        return False
    has_exchanges = "pair" in names or names >= set(of_both_legs("currency"))
    return has_exchanges and not any(map(_speaks_of_options, columns))


def _speaks_of_options(each: Headed) -> bool:
    """A type is left to list its own rows."""
    texts = each.column.texts
    if each.field == "type":
        return False
    is_flag = each.field != "side" and any(texts) and set(texts) <= {"", "C", "P"}
    return is_flag or any(map(_OF_AN_OPTION, [each.column.heading, *texts]))
