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
from app.imports.trades.tables.products.kinds import Label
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


class Columns(NamedTuple):
    """The fields that hold a swap's rates.

    Attributes:
        pays_fixed: If these say so, by naming the legs that we pay and receive.
    """

    fixed: tuple[str, ...] = ("fixed_rate", "rate")
    floating: str = "index"
    spread: str = "float_spread"
    fixing: str = "current_fixing"
    pays_fixed: bool | None = None


USUAL_COLUMNS = Columns()


def swap(row: Row, label: Label, columns: Columns = USUAL_COLUMNS) -> Terms:
    notional = row.need("notional") if row.table.has("notional") else row.need("notional", "amount")
    implied = terms.implied_currency(row.cells.get(columns.floating))
    currency = row.currency("currency", notional, implied)
    if others := label.currencies - {currency}:
        message = f"Row {row.number} is in {currency}, but its type speaks of {min(others)}."
        raise NotImportedError(f"{message} If it has two currencies, state it leg by leg.")
    size = row.amount(notional, currency, is_notional=True)
    pays = pays_fixed(row, notional, size, {label.pays_fixed, columns.pays_fixed})
    trade = {
        "type": "swap",
        "side": "payer" if pays else "receiver",
        "currency": currency,
        "notional": abs(size),
        "fixed_rate": row.rate(row.need(*columns.fixed), currency),
        **terms.schedule(row),
    }
    if row.cells:
        _add_further_terms(row, trade, label, columns)
        row.finish("a swap")
    else:
        _check_is_overnight(row, trade, label)
    return trade


def _add_further_terms(row: Row, trade: Terms, label: Label, columns: Columns) -> None:
    currency = trade["currency"]
    trade |= terms.stated(row, _OF_EACH_LEG) | terms.fixing_terms(row)
    trade |= _by_direction(row, trade)
    index, written = None, None
    if columns.floating in row.cells:
        index, written = terms.floating(
            row, columns.floating, currency, trade.get("float_frequency")
        )
    _share_out(row, trade, index)
    if index:
        _float_on(row, columns.floating, trade, index, label)
    else:
        _check_is_overnight(row, trade, label)
    if (spread := terms.spread_of(row, columns.spread, currency, written)) is not None:
        trade["float_spread"] = spread
    if columns.fixing in row.cells and trade.get("fixing") != "advance":
        _drop_daily_fixing(row, columns.fixing)
    known = {name: name for name in _KNOWN_RATES} | {"current_fixing": columns.fixing}
    trade |= {name: row.rate(cell, currency) for name, cell in known.items() if cell in row.cells}
    if "exchange_notional" in row.cells:
        row.take("exchange_notional", spellings.flag)  # in one currency the exchanges cancel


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


def _drop_daily_fixing(row: Row, name: str) -> None:
    """Only under a request's own heading is it the rate of a whole period."""
    column = row.table.fields.used[name].column
    if column.heading != "current_fixing":
        row.drop(name)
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


def _float_on(row: Row, name: str, trade: Terms, index: RateIndex, label: Label) -> None:
    fixing = "arrears" if index.is_overnight else "advance"
    if trade.get("fixing", fixing) != fixing or (label.kind == "ois" and not index.is_overnight):
        raise row.fault(name, f"is fixed in {fixing}, and the row says otherwise.")
    implied = terms.index_terms(row, index, trade.get("float_day_count"))
    implied |= terms.own_conventions(index, "float_day_count")
    if not index.is_overnight:
        implied |= {"float_frequency": index.tenor} | _usual_fixed_leg(row, name, trade, index)
    elif "float_day_count" in implied:
        implied["fixed_day_count"] = index.day_count
    for term, value in implied.items():
        trade.setdefault(term, value)


def _usual_fixed_leg(row: Row, cell: str, trade: Terms, index: RateIndex) -> Terms:
    missing = [name for name in ("fixed_frequency", "fixed_day_count") if name not in trade]
    if not missing:
        return {}
    usual = _USUAL_FIXED_LEGS.get(index.family) or _USUAL_FIXED_LEGS.get(str(index.projection))
    if usual is None:
        raise row.fault(cell, f"has no usual fixed leg here. Give {' and '.join(missing)}.")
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
