"""ORE's report of flows, which has a row for each payment that it expects of each trade."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from app.checks.codes import Code
from app.imports.files.money import ShownSigns
from app.imports.files.sheet import Sheet
from app.imports.findings import Findings, previewing
from app.imports.trades.booking.payments import Payment, cashflows
from app.imports.trades.booking.remarks import Remark, Remarks
from app.imports.trades.booking.rows import Row, Table, header_with
from app.imports.trades.booking.terms import key, spellings
from app.imports.trades.entries import Entry, NotImportedError
from app.problems import InputError, listing, quote
from app.schemas.imports.files import TableOptions

_HEADINGS = ("TradeId", "PayDate", "Amount")
# A table of payments from elsewhere has those headings too, but not these.
_OWN_HEADINGS = (("Type", "FlowType"), ("Type", "LegNo"), ("CashflowNo", "LegNo"))
# Those whose rows are their own payments. An option's are its underlying's, or an expectation.
_TYPES = (
    "Swap",
    "CrossCurrencySwap",
    "InflationSwap",
    "ForwardRateAgreement",
    "FxForward",
    "FxSwap",
)
_TYPE_KEYS = frozenset(map(key, _TYPES))
_IS_PROJECTED = spellings(
    {
        False: "Interest, Notional",
        True: "InterestProjected, NotionalProjected, Inflation, InflationProjected",
    }
)
_OPTION_COLUMNS = ("FloorStrike", "CapStrike")
_HARMLESS = spellings(
    {
        True: "CashflowNo, LegNo, Coupon, Accrual, AccrualStartDate, AccrualEndDate, "
        "AccruedAmount, fixingDate, fixingValue, Notional, DiscountFactor, PresentValue, "
        "FXRate(Local-Base), PresentValue(Base), BaseCurrency, Amount(Base), "
        "DiscountFactor(Base), FloorVolatility, CapVolatility, EffectiveFloorVolatility, "
        "EffectiveCapVolatility, Counterparty, NettingSetId"
    }
)
_FROZEN = Remark(
    Code.FLOWS_FROZEN,
    "Floating amounts are imported as the known amounts that ORE projected. They will not move "
    "with your curves or with simulated rates, so risk and exposure are wrong for them. Import "
    "the portfolio XML to keep them floating.",
)


@dataclass
class _Trade:
    netting_set: str | None
    payments: list[Payment] = field(default_factory=list)
    numbers: set[tuple[str, str, int]] = field(default_factory=set)
    is_projected: bool = False
    reason: str | None = None

    def add(self, row: Row) -> None:
        if key(kind := row.required("Type")) not in _TYPE_KEYS:
            raise NotImportedError(
                f"The rows of a trade of type {quote(kind)} may be an underlying's flows or "
                f"expected amounts, and not payments. We take only {listing(_TYPES)}."
            )
        for name in _OPTION_COLUMNS:
            if row.text(name):
                raise row.unvalued(name, "a cap or a floor on a coupon")
        self.is_projected |= row.choice("FlowType", _IS_PROJECTED)
        payment = Payment(row.day("PayDate"), row.currency("Currency"), row.number("Amount"))
        row.check_all_read(_HARMLESS)
        number = (row.text("LegNo"), row.text("CashflowNo"), payment.day.toordinal())
        if number[0] and number[1] and number in self.numbers:
            raise row.fault("CashflowNo", "The report has this flow twice. Keep one run of it.")
        self.numbers.add(number)
        self.payments.append(payment)

    def read(self, remarks: list[Remark]) -> dict[str, Any]:
        if self.reason:
            raise NotImportedError(self.reason)
        remarks += [_FROZEN] * self.is_projected
        return cashflows(self.payments)


def is_flows_report(sheet: Sheet) -> bool:
    return _header(sheet) is not None


def read_flows(
    sheet: Sheet, options: TableOptions, findings: Findings, signs: ShownSigns
) -> Iterator[Entry]:
    """A `cashflows` trade for each id. Past flows are kept, since they count for 0 in a value."""
    header = _header(sheet)
    assert header is not None
    with previewing(sheet, header):
        table = Table(sheet, header, options, findings, signs)
        table.settle_notation(("coupon", "accrual", "discountfactor"), ("amount",))
        trades = _gathered(table)
    remarks = Remarks()
    for name in list(trades):
        trade = trades.pop(name)
        yield remarks.entry(name, trade.netting_set, trade.read)
    findings.notices += remarks.notices()


def _header(sheet: Sheet) -> int | None:
    found = (header_with(sheet, *_HEADINGS, *own) for own in _OWN_HEADINGS)
    return next((place for place in found if place is not None), None)


def _gathered(table: Table) -> dict[str, _Trade]:
    trades: dict[str, _Trade] = {}
    for row in table.rows("#N/A", "N/A", "#NV"):
        if not (name := row.text("TradeId")):
            if row.has("PayDate"):
                message = "It is blank, so some trade would lack this flow. Give the id."
                raise InputError("file", f"{row.place('TradeId')}: {message}")
            name = f"Row {row.row_number}"
        if name not in trades:
            trades[name] = _Trade(row.text("NettingSetId") or row.text("Counterparty") or None)
        if (trade := trades[name]).reason is None:
            try:
                trade.add(row)
            except NotImportedError as error:
                trade.reason = str(error)
    return trades
