"""A row that states a leg that we pay and a leg that we receive."""

from app.checks.codes import Code
from app.imports.tables.numbers import is_number
from app.imports.trades.entries import NotImportedError
from app.imports.trades.tables.cells import spellings
from app.imports.trades.tables.cells.rows import Row
from app.imports.trades.tables.layout.fields import of_both_legs
from app.imports.trades.tables.products import terms
from app.imports.trades.tables.products.directions import paid_size
from app.imports.trades.tables.products.swaps import Columns
from app.imports.trades.tables.products.terms import Terms

# A row with any of these is stated leg by leg.
LEG_RATES = of_both_legs("rate", "index", "type")
_SIDES = ("pay", "receive")
# What may be given once for both legs.
_SHARED = ("currency", "notional", "frequency", "day_count")
_FLOATS = {"fixed": False, "fix": False, "float": True, "floating": True, "flt": True}


def as_swap(row: Row) -> Columns | None:
    """Where its rates are, if its legs share a notional and a currency, and just one floats."""
    if row.first(*of_both_legs("currency", "notional", "amount")):
        return None
    stated = dict(row.cells)
    floats = {side: _what_floats(row, side) for side in _SIDES}
    for side, other in (_SIDES, _SIDES[::-1]):
        # "Pay leg: Fixed" says all, where no column speaks of the other.
        is_lone = not row.table.has(f"{other}_rate", f"{other}_index", f"{other}_type")
        if is_lone and len(row.cells) < len(stated):
            floats[other] = not floats[side][0], None
    if floats["pay"][0] == floats["receive"][0]:
        row.cells = stated
        return None
    fixed, floating = _SIDES if floats["receive"][0] else _SIDES[::-1]
    return Columns(
        (f"{fixed}_rate", "fixed_rate", "rate"),
        floats[floating][1] or "index",
        row.first(f"{floating}_spread") or "float_spread",
        row.first(f"{floating}_current_fixing") or "current_fixing",
        fixed == "pay",
    )


def legs(row: Row) -> Terms:
    if not row.first(*LEG_RATES):
        raise NotImportedError(
            f"Row {row.number} has two legs to state. Give each its currency, notional, and rate "
            "or index, in columns such as Pay Currency and Receive Index."
        )
    schedule = terms.schedule(row)
    shared = {name: row.cells[name] for name in _SHARED if name in row.cells}
    own = [name for name in of_both_legs("currency", "notional", "amount") if name in row.cells]
    is_said = bool(row.first(*of_both_legs("type"))) or "fixed" in map(
        str.lower, row.cells.values()
    )
    floats = {side: _what_floats(row, side) for side in _SIDES}
    both = []
    for side in _SIDES:
        row.cells |= shared
        both.append(_leg(row, side, schedule, own, floats))
    row.drop(*shared)
    crosses = both[0]["currency"] != both[1]["currency"]
    if crosses and all(name.endswith("currency") for name in own):
        raise NotImportedError(
            f"Row {row.number} has one notional for two currencies. Give each leg its own."
        )
    if not (crosses or is_said) and all("fixed_rate" in leg for leg in both):
        raise NotImportedError(
            f"Row {row.number} has a number for each leg's rate, and one may be a floating rate's "
            "last fixing. Name its index, or add Pay Type and Receive Type columns that say Fixed."
        )
    if "exchange_notional" in row.cells:
        exchanged = row.take("exchange_notional", spellings.flag)
        both = [leg | {"exchange_notional": exchanged} for leg in both]
    elif crosses:
        raise NotImportedError(
            f"Row {row.number} is in two currencies, and does not say whether the notionals are "
            "exchanged. Add a column headed Notional Exchange, with Yes or No."
        )
    row.finish("a trade that is stated leg by leg")
    return {"type": "legs", "legs": both}


def _leg(
    row: Row, side: str, schedule: Terms, own: list[str], legs: dict[str, tuple[bool, str | None]]
) -> Terms:
    """`own` has the currencies and amounts that are given leg by leg; `legs`, what floats."""
    sizes = (f"{side}_notional", f"{side}_amount")
    is_sized = any(not name.endswith("currency") for name in own)
    notional = row.need(*sizes) if is_sized else row.need("notional", *sizes)
    floats, index = legs[side]
    # "Fixed" and "Float" name a leg only if the other is not the same.
    is_alone = legs["pay"][0] != legs["receive"][0]
    names = (f"{side}_", *["float_" if floats else "fixed_"] * is_alone, "")
    named = f"{side}_currency" if any(name.endswith("currency") for name in own) else "currency"
    currency = row.currency(named, notional, terms.implied_currency(row.cells.get(index or "")))
    size = paid_size(row, notional, currency, is_notional=True)
    leg = {"side": side, "currency": currency, "notional": size, **schedule}
    for term, read in (("frequency", spellings.frequency), ("day_count", spellings.day_count)):
        if name := row.first(*(prefix + term for prefix in names)):
            leg[term] = row.take(name, read)
    if floats:
        leg = _floating(row, side, index or row.need(f"{side}_index"), leg, is_alone)
    else:
        leg["fixed_rate"] = row.rate(row.need(f"{side}_rate", "fixed_rate", "rate"), currency)
    if "frequency" not in leg or not (floats or "day_count" in leg):
        message = "a leg lacks its frequency or day count, and takes the overnight swap's."
        row.table.context.assume(Code.CONVENTION_ASSUMED, message)
    return leg


def _what_floats(row: Row, side: str) -> tuple[bool, str | None]:
    """Whether the leg floats, and the field that names its index."""
    said, index = set(), None
    for name in (f"{side}_type", f"{side}_index", f"{side}_rate"):
        text = row.cells.get(name, "")
        if text.lower() in _FLOATS:
            said.add(_FLOATS[row.cells.pop(name).lower()])
        elif text and not is_number(text) and index is None:
            index = name
    if index is None and said == {True}:
        index = row.first("index")
    if len(said | ({True} if index else set())) > 1:
        raise NotImportedError(f"Row {row.number} makes its {side} leg both fixed and floating.")
    return bool(index) or said == {True}, index


def _floating(row: Row, side: str, name: str, leg: Terms, is_alone: bool) -> Terms:
    currency = leg["currency"]
    index, written = terms.floating(row, name, currency, leg.get("frequency"))
    implied = terms.index_terms(row, index, leg.get("day_count"))
    implied |= terms.own_conventions(index, "day_count")
    if index.tenor:
        implied["frequency"] = index.tenor
    # One column for the spread serves a trade's only floating leg.
    alone = (is_alone or name == "index") and f"{side}_spread" not in row.cells
    spread = terms.spread_of(row, "float_spread" if alone else f"{side}_spread", currency, written)
    if spread is not None:
        implied["spread"] = spread
    if f"{side}_current_fixing" in row.cells and index.tenor:
        implied["current_fixing"] = row.rate(f"{side}_current_fixing", currency)
    return leg | implied | leg
