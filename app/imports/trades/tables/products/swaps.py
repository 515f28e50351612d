"""A row that is a fixed rate against a floating one."""

from collections.abc import Callable
from typing import NamedTuple

from app.checks.codes import Code
from app.imports.indices import RateIndex
from app.imports.trades.entries import NotImportedError
from app.imports.trades.tables.cells import spellings
from app.imports.trades.tables.cells.rows import Row
from app.imports.trades.tables.layout.fields import of_both_legs
from app.imports.trades.tables.products import terms
from app.imports.trades.tables.products.directions import pays_fixed
from app.imports.trades.tables.products.terms import Terms

_OF_EACH_LEG: dict[str, Callable[[str], object]] = {
    "fixed_frequency": spellings.frequency,
    "float_frequency": spellings.frequency,
    "fixed_day_count": spellings.day_count,
    "float_day_count": spellings.day_count,
}
_BY_DIRECTION = frozenset(of_both_legs("frequency", "day_count"))
_KNOWN_RATES = ("accrued_rate", "current_fixing", "unpaid_rate")
# The frequency and the day count of the fixed leg that usually faces each term rate.
_USUAL_FIXED_LEGS = {
    **dict.fromkeys(("EURIBOR", "CHFLIBOR", "STIBOR", "NIBOR", "CIBOR"), ("1Y", "30/360")),
    **dict.fromkeys(("JPYLIBOR", "TIBOR", "ZTIBOR", "CDOR"), ("6M", "ACT/365F")),
    **dict.fromkeys(("GBPLIBOR6M", "BBSW6M"), ("6M", "ACT/365F")),
    "USDLIBOR": ("6M", "30/360"),
    "TERMSOFR": ("1Y", "ACT/360"),
}


class Label(NamedTuple):
    """What a row's type and free text say of it.

    Attributes:
        kind: As `kind_of` has it.
        pays_fixed: If its type names a direction, as "Payer swap" does.
        term_rate: Why it may not float on the overnight rate.
    """

    kind: str
    pays_fixed: bool | None = None
    term_rate: str | None = None


def swap(row: Row, label: Label) -> Terms:
    notional = row.need("notional") if row.table.has("notional") else row.need("notional", "amount")
    currency = row.currency("currency", notional, terms.implied_currency(row.cells.get("index")))
    size = row.amount(notional, currency, is_notional=True)
    trade = {
        "type": "swap",
        "side": "payer" if pays_fixed(row, notional, size, label.pays_fixed) else "receiver",
        "currency": currency,
        "notional": abs(size),
        "fixed_rate": row.rate(row.need("fixed_rate", "rate"), currency),
        **terms.schedule(row),
        **terms.stated(row, _OF_EACH_LEG),
        **terms.fixing_terms(row),
    }
    trade |= _by_direction(row, trade)
    index, written = None, None
    if "index" in row.cells:
        index, written = terms.floating(row, "index", currency, trade.get("float_frequency"))
    _share_out(row, trade, index)
    if index:
        _float_on(row, trade, index, label)
    else:
        _check_is_overnight(row, trade, label)
    if (spread := terms.spread_of(row, "float_spread", currency, written)) is not None:
        trade["float_spread"] = spread
    if index and index.is_overnight and "current_fixing" in row.cells:
        _drop_daily_fixing(row)
    trade |= {name: row.rate(name, currency) for name in _KNOWN_RATES if name in row.cells}
    if "exchange_notional" in row.cells:
        row.take("exchange_notional", spellings.flag)  # in one currency the exchanges cancel
    row.finish("a swap")
    return trade


def _by_direction(row: Row, trade: Terms) -> Terms:
    """The frequencies and day counts that name a leg by who pays it."""
    if not row.cells.keys() & _BY_DIRECTION:
        return {}
    fixed, floats = ("pay", "receive") if trade["side"] == "payer" else ("receive", "pay")
    columns = {name: name.replace("fixed", fixed).replace("float", floats) for name in _OF_EACH_LEG}
    return {
        name: row.take(column, _OF_EACH_LEG[name])
        for name, column in columns.items()
        if column in row.cells and name not in trade
    }


def _drop_daily_fixing(row: Row) -> None:
    """Only under a request's own heading is it the rate of a whole period."""
    column = row.table.fields.used["current_fixing"].column
    if column.heading != "current_fixing":
        row.drop("current_fixing")
        message = f"{column.label} is left out, since one day's fixing does not set a compounded "
        row.table.context.assume(Code.FIELD_IGNORED, f"{message}rate. Give accrued_rate.")


def _share_out(row: Row, trade: Terms, index: RateIndex | None) -> None:
    """Give the legs a frequency and a day count that name no leg."""
    for term, read in (("frequency", spellings.frequency), ("day_count", spellings.day_count)):
        if term not in row.cells:
            continue
        value = row.take(term, read)
        fixed, floats = f"fixed_{term}", f"float_{term}"
        if fixed in trade and floats in trade:
            raise row.fault(term, "names no leg, and both legs have their own. Ignore it.")
        if fixed in trade or floats in trade:
            trade[floats if fixed in trade else fixed] = value
            continue
        trade[fixed] = value
        if term == "frequency" and (index is None or index.is_overnight):
            trade[floats] = value
        elif index is None or value not in (index.tenor, index.day_count):
            label = row.table.fields.used[term].column.label
            message = f"{label} is taken for the fixed leg's, and the floating leg has its index's."
            row.table.context.assume(Code.CONVENTION_ASSUMED, message)
        elif term == "frequency":
            message = "one frequency is given, and it is taken for both legs."
            row.table.context.assume(Code.CONVENTION_ASSUMED, message)


def _float_on(row: Row, trade: Terms, index: RateIndex, label: Label) -> None:
    fixing = "arrears" if index.is_overnight else "advance"
    if trade.get("fixing", fixing) != fixing or (label.kind == "ois" and not index.is_overnight):
        raise row.fault("index", f"is fixed in {fixing}, and the row says otherwise.")
    implied = terms.index_terms(row, index, trade.get("float_day_count"))
    implied |= terms.own_conventions(index, "float_day_count")
    if not index.is_overnight:
        implied |= {"float_frequency": index.tenor} | _usual_fixed_leg(row, trade, index)
    elif "float_day_count" in implied:
        implied["fixed_day_count"] = index.day_count
    for name, value in implied.items():
        trade.setdefault(name, value)


def _usual_fixed_leg(row: Row, trade: Terms, index: RateIndex) -> Terms:
    missing = [name for name in ("fixed_frequency", "fixed_day_count") if name not in trade]
    if not missing:
        return {}
    usual = _USUAL_FIXED_LEGS.get(index.family) or _USUAL_FIXED_LEGS.get(str(index.projection))
    if usual is None:
        raise row.fault("index", f"has no usual fixed leg here. Give {' and '.join(missing)}.")
    both = {"fixed_frequency": usual[0], "fixed_day_count": usual[1]}
    taken = " and ".join(f"{name} {both[name]}" for name in missing)
    message = f"the fixed leg takes {taken}, as is usual against {index.family}."
    row.table.context.assume(Code.CONVENTION_ASSUMED, message)
    return both


def _check_is_overnight(row: Row, trade: Terms, label: Label) -> None:
    if "projection" in trade:
        return
    if label.term_rate:
        raise NotImportedError(label.term_rate)
    if label.kind != "ois":
        message = "no index is named, so the floating rate is the currency's overnight rate."
        row.table.context.assume(Code.PROJECTION_ASSUMED, message)
