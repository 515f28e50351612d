"""A row that states a leg that we pay and a leg that we receive."""

from app.checks.codes import Code
from app.imports.tables.numbers import is_number
from app.imports.trades.entries import NotImportedError
from app.imports.trades.tables.cells import spellings
from app.imports.trades.tables.cells.rows import Row
from app.imports.trades.tables.layout.fields import of_both_legs
from app.imports.trades.tables.products import terms
from app.imports.trades.tables.products.directions import paid_size
from app.imports.trades.tables.products.terms import Terms

# A row with any of these is stated leg by leg.
LEG_RATES = of_both_legs("rate", "index", "type")
# What may be given once for both legs.
_SHARED = ("currency", "notional", "frequency", "day_count")
_FLOATS = {"fixed": False, "fix": False, "float": True, "floating": True, "flt": True}


def legs(row: Row) -> Terms:
    if not row.first(*LEG_RATES):
        raise NotImportedError(
            f"Row {row.number} has two legs to state. Give each its currency, notional, and rate "
            "or index, in columns such as Pay Currency and Receive Index."
        )
    schedule = terms.schedule(row)
    shared = {name: row.cells[name] for name in _SHARED if name in row.cells}
    both = []
    for side in ("pay", "receive"):
        row.cells |= shared
        both.append(_leg(row, side, schedule))
    row.drop(*shared)
    crosses = both[0]["currency"] != both[1]["currency"]
    if crosses and not row.table.has("pay_notional", "pay_amount"):
        raise row.fault("notional", "is one notional for two currencies. Give each leg its own.")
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


def _leg(row: Row, side: str, schedule: Terms) -> Terms:
    own = (f"{side}_notional", f"{side}_amount")
    notional = row.need(*own) if row.table.has(*own) else row.need("notional", *own)
    floats, index = _what_floats(row, side)
    named = f"{side}_currency" if row.table.has(f"{side}_currency") else "currency"
    currency = row.currency(named, notional, terms.implied_currency(row.cells.get(index or "")))
    size = paid_size(row, notional, currency, is_notional=True)
    leg = {"side": side, "currency": currency, "notional": size, **schedule}
    for term, read in (("frequency", spellings.frequency), ("day_count", spellings.day_count)):
        if name := row.first(f"{side}_{term}", term):
            leg[term] = row.take(name, read)
    if floats:
        leg = _floating(row, side, index or row.need(f"{side}_index"), leg)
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


def _floating(row: Row, side: str, name: str, leg: Terms) -> Terms:
    currency = leg["currency"]
    index, written = terms.floating(row, name, currency, leg.get("frequency"))
    implied = terms.index_terms(row, index, leg.get("day_count"))
    implied |= terms.own_conventions(index, "day_count")
    if index.tenor:
        implied["frequency"] = index.tenor
    # One column for the spread serves a trade's only floating leg.
    alone = name == "index" and f"{side}_spread" not in row.cells
    spread = terms.spread_of(row, "float_spread" if alone else f"{side}_spread", currency, written)
    if spread is not None:
        implied["spread"] = spread
    if f"{side}_current_fixing" in row.cells and index.tenor:
        implied["current_fixing"] = row.rate(f"{side}_current_fixing", currency)
    return leg | implied | leg
