"""OpenGamma Strata's trade CSV."""

from collections.abc import Callable, Iterable, Iterator
from functools import partial
from typing import Any

from app.imports.files.money import ShownSigns
from app.imports.files.sheet import Sheet
from app.imports.findings import Findings, previewing
from app.imports.trades.booking.legs import trade_of
from app.imports.trades.booking.remarks import Remark, Remarks
from app.imports.trades.booking.rows import Row, Table, header_with
from app.imports.trades.booking.terms import key, spellings
from app.imports.trades.entries import Entry, NotImportedError
from app.imports.trades.strata import cash
from app.imports.trades.strata.conventions import conventional_legs
from app.imports.trades.strata.legs import stated_legs
from app.imports.trades.strata.steps import Steps
from app.problems import quote
from app.schemas.imports.files import TableOptions

_TYPE = "Strata Trade Type"
_OF_A_TRADE = ("Id", "Convention", "Buy Sell", "Direction", "Leg 1 Direction")
_CASH: dict[str, Callable[[Row], dict[str, Any]]] = spellings(
    {
        cash.fx_single: "FX, FxSingle",
        cash.fx_swap: "FxSwap",
        cash.term_deposit: "TermDeposit",
        cash.bullet_payment: "Bullet, BulletPayment",
    }
)
_HARMLESS = spellings(
    {
        True: "Id Scheme, Id, Trade Date, Trade Time, Trade Zone, Settlement Date, Counterparty, "
        "Counterparty Scheme, Netting Set, CCP, Description, Name"
    }
)


def is_strata(sheet: Sheet) -> bool:
    return header_with(sheet, _TYPE) is not None


def read_strata(
    sheet: Sheet, options: TableOptions, findings: Findings, signs: ShownSigns
) -> Iterator[Entry]:
    """An entry for each row, with the Variable rows below it.

    Strata lets trades of different types share an id. All but the first get their type added.
    """
    header = header_with(sheet, _TYPE)
    assert header is not None
    with previewing(sheet, header):
        table = Table(sheet, header, options, findings, signs, comments=("#", ";"))
        table.settle_notation(("rate", "spread"), ("notional",))
    remarks, first_types = Remarks(), dict[str, str]()
    for row, *variable in _grouped(table.rows()):
        name, kind = row.text("Id") or f"Row {row.row_number}", row.text(_TYPE)
        if first_types.setdefault(name, key(kind)) != key(kind):
            name = f"{name} ({kind})"
        netting_set = row.text("Netting Set") or row.text("Counterparty") or None
        yield remarks.entry(name, netting_set, partial(_trade, row, variable))
    findings.notices += remarks.notices()


def _grouped(rows: Iterable[Row]) -> Iterator[list[Row]]:
    """Each trade's row with its Variable rows.

    A stray row among those, or one that may be a misspelt one, stays with them, so that the trade
    is not imported with only some of its steps.
    """
    group: list[Row] = []
    strays: list[Row] = []
    for row in rows:
        is_trade = any(map(row.has, _OF_A_TRADE))
        if key(row.text(_TYPE)) == "variable" or (not is_trade and row.has("Start Date")):
            group += [*strays, row]
            strays = []
        elif is_trade:
            yield from filter(None, [group, *([each] for each in strays)])
            group, strays = [row], []
        else:
            strays.append(row)
    yield from filter(None, [group, *([each] for each in strays)])


def _trade(row: Row, variable: list[Row], remarks: list[Remark]) -> dict[str, Any]:
    kind = key(row.required(_TYPE))
    if kind == "swap":
        return _swap(row, variable, remarks)
    if kind not in _CASH:
        raise NotImportedError(
            f"Row {row.row_number}: We do not value a trade of type {quote(row.text(_TYPE))}, but "
            "only Swap, FxSingle, FxSwap, TermDeposit and BulletPayment."
        )
    if variable:
        raise variable[0].fault(_TYPE, "Only a swap may have Variable rows below it.")
    trade = _CASH[kind](row)
    row.check_all_read(_HARMLESS)
    return trade


def _swap(row: Row, variable: list[Row], remarks: list[Remark]) -> dict[str, Any]:
    for step in variable:
        if key(step.text(_TYPE)) != "variable":
            raise step.fault(_TYPE, "It may change the swap above. Make it Variable, or remove it.")
        step.day("Start Date")
        step.only("Id", "a Variable row under another trade's id", row.text("Id"))
    steps = Steps(variable)
    by_name = row.has("Convention")
    legs = conventional_legs(row, steps, remarks) if by_name else stated_legs(row, steps)
    for each in (row, *variable):
        each.check_all_read(_HARMLESS)
    return trade_of(legs, remarks)
