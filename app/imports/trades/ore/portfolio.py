"""ORE's portfolio XML."""

from calendar import SATURDAY
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any
from xml.etree.ElementTree import Element

from app.checks.codes import Code
from app.imports.files.xml import Document
from app.imports.findings import Findings
from app.imports.trades.booking.legs import trade_of
from app.imports.trades.booking.payments import Payment, cashflows, exchanges
from app.imports.trades.booking.remarks import Remark, Remarks
from app.imports.trades.entries import Entry, NotImportedError
from app.imports.trades.ore.legs import check_type, stated_leg, stated_payments
from app.imports.trades.ore.nodes import Node, text_of
from app.problems import listing, quote
from app.schemas.legs import MAX_LEGS

_BREAKS = Remark(
    Code.FIELD_IGNORED,
    "A mutual break clause is left out, as it is from ORE's price: the trade runs to its end.",
)
_ON_A_WEEKEND = Remark(
    Code.CONVENTION_ASSUMED,
    "An FX forward settles on its ValueDate, which is at a weekend. ORE may pay it on the next "
    "business day.",
)


def read_portfolio(document: Document, findings: Findings) -> Iterator[Entry]:
    """An entry for each `Trade`. One with no id is named by its place in the file."""
    remarks = Remarks()
    for number, element in enumerate(document.elements(), 1):
        name = element.get("id", "").strip() or f"{element.tag[:40]} {number}"
        envelope = (element.find(f"Envelope/{tag}") for tag in ("NettingSetId", "CounterParty"))
        netting_set = next(filter(None, map(text_of, envelope)), None)
        yield remarks.entry(name, netting_set, partial(_trade, element))
    findings.notices += remarks.notices()


def _trade(element: Element, remarks: list[Remark]) -> dict[str, Any]:
    if element.tag != "Trade":
        raise NotImportedError(f"{quote(element.tag)} is not a Trade, so nothing in it is read.")
    node = Node(element)
    kind = node.required("TradeType")
    if kind not in _READERS:
        message = f"We do not value a trade of type {quote(kind)}, but only {listing(_READERS)}."
        raise NotImportedError(message)
    node.skip("Envelope")
    for action in node.child("TradeActions").children("TradeAction"):
        if (action.text("Type"), action.text("Owner")) != ("Break", "Mutual"):
            raise action.unvalued("Type", "a right to end or change a trade, but a mutual break")
        action.skip("Schedule")
        remarks.append(_BREAKS)
    data = "SwapData" if kind.endswith("CurrencySwap") and node.has("SwapData") else f"{kind}Data"
    terms = node.child(data)
    terms.only("Settlement", "a trade that is settled in cash, without delivery", "Physical")
    trade = _READERS[kind](terms, remarks)
    node.check_all_read()
    return trade


def _swap(data: Node, remarks: list[Remark]) -> dict[str, Any]:
    legs = data.children("LegData")
    if not 0 < len(legs) <= MAX_LEGS:
        raise data.fault("LegData", f"There are {len(legs)}, and a trade has 1 to {MAX_LEGS}.")
    if all(leg.text("LegType") == "Cashflow" for leg in legs):
        return cashflows([payment for leg in legs for payment in stated_payments(leg)])
    for leg in legs:
        check_type(leg)
    stated = [stated_leg(leg, remarks) for leg in legs]
    # An unknown term is a better reason than whatever follows from leaving it out.
    data.check_all_read()
    return trade_of(stated, remarks)


def _fx_forward(data: Node, remarks: list[Remark]) -> dict[str, Any]:
    day = data.day("ValueDate")
    if day.weekday() >= SATURDAY:
        remarks.append(_ON_A_WEEKEND)
    bought = Payment(day, data.currency("BoughtCurrency"), data.size("BoughtAmount"))
    sold = Payment(day, data.currency("SoldCurrency"), -data.size("SoldAmount"))
    return exchanges((bought, sold))


def _fx_swap(data: Node, _: list[Remark]) -> dict[str, Any]:
    """The currency that is sold on the near date is bought on the far one."""
    near, far = data.day("NearDate"), data.day("FarDate")
    if far <= near:
        raise data.fault("FarDate", f"{far} is not after NearDate, {near}.")
    first, second = data.currency("NearBoughtCurrency"), data.currency("NearSoldCurrency")
    return exchanges(
        (
            Payment(near, first, data.size("NearBoughtAmount")),
            Payment(near, second, -data.size("NearSoldAmount")),
        ),
        (
            Payment(far, second, data.size("FarBoughtAmount")),
            Payment(far, first, -data.size("FarSoldAmount")),
        ),
    )


_READERS: dict[str, Callable[[Node, list[Remark]], dict[str, Any]]] = {
    "Swap": _swap,
    "CrossCurrencySwap": _swap,
    "FxForward": _fx_forward,
    "FxSwap": _fx_swap,
}
