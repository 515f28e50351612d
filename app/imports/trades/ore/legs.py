"""A `LegData` of ORE's."""

from collections.abc import Sequence

from app.checks.codes import Code
from app.imports.indices import RateIndex, index_named
from app.imports.trades.booking.day_counts import THIRTY_US
from app.imports.trades.booking.legs import Reset, StatedLeg, check_exchanges
from app.imports.trades.booking.payments import Payment
from app.imports.trades.booking.periods import Adjustment, Periods
from app.imports.trades.booking.remarks import Remark
from app.imports.trades.booking.terms import ADJUSTMENTS, spellings
from app.imports.trades.ore.nodes import Node
from app.imports.trades.ore.notionals import amortised, by_period
from app.imports.trades.ore.schedules import CALENDARS, periods_of
from app.problems import quote

_DAY_COUNTS = spellings(
    {
        "ACT/360": "A360, Actual/360, ACT/360",
        "ACT/365F": "A365, A365F, Actual/365 (Fixed), ACT/365.FIXED, ACT/365, ACT/365F",
        THIRTY_US: "T360, 30/360, 30/360 US, 30/360 (US), 30U/360, 30US/360, ACT/nACT",
        "30/360": "30/360 (Bond Basis)",
        "30E/360": "30E/360, 30E/360 (Eurobond Basis), 30E/360.ICMA",
        "ACT/ACT": "ACT/ACT, ACT, ActActISDA, ACT/ACT.ISDA, Actual/Actual (ISDA), "
        "ActualActual (ISDA)",
    }
)
_COMPOUNDING = spellings({"annual": "Compounded", "simple": "Simple"})
_EXCHANGES = ("NotionalInitialExchange", "NotionalAmortizingExchange", "NotionalFinalExchange")
_UNVALUED_FLAGS = {
    "IsAveraged": "an averaged rate",
    "HasSubPeriods": "a rate that is fixed several times in a period",
    "NakedOption": "a cap or a floor",
}
# Where ORE's default is not the market's.
_FIXING_DAYS = {"TERMSONIA": 2, "BKBM": 2}
_OWN_FIXINGS = Remark(
    Code.FIELD_IGNORED, "HistoricalFixings are not imported. Give past rates in market.fixings."
)
_PAID_ON_SCHEDULE = Remark(
    Code.CONVENTION_ASSUMED,
    "An overnight leg with no PaymentCalendar pays on its schedule's calendar. ORE uses its "
    "index's, which moves some of these payments by a day or two.",
)


def check_type(leg: Node) -> None:
    if (kind := leg.required("LegType")) not in ("Fixed", "Floating", "ZeroCouponFixed"):
        beside = " beside coupons" if kind == "Cashflow" else ""
        raise leg.unvalued("LegType", f"a leg of type {quote(kind)}{beside}")


def stated_leg(leg: Node, remarks: list[Remark]) -> StatedLeg:
    """For a leg that has passed `check_type`."""
    kind = leg.text("LegType")
    if leg.flag("StrictNotionalDates"):
        raise leg.unvalued("StrictNotionalDates", "a notional that changes within a period")
    leg.only("NotionalPaymentLag", "a lag on exchanges of notional", "0", "0D")
    periods, currency = periods_of(leg), leg.currency("Currency")
    data, index = leg.child(f"{kind}LegData"), None
    if kind == "Floating":
        rates = by_period(data.child("Spreads"), "Spread", periods, 0.0)
        index = _index(data, currency, periods, any(rates), remarks)
        if index.is_overnight and not leg.has("PaymentCalendar"):
            remarks += _payment_days(periods, index)
    else:
        rates = by_period(data.child("Rates"), "Rate", periods)
    notionals, exchanges, reset = _notionals(leg, periods)
    return StatedLeg(
        place=leg.path,
        pays=leg.flag("Payer", None),
        currency=currency,
        periods=periods,
        day_count=leg.choice("DayCounter", _DAY_COUNTS),
        notionals=notionals,
        rates=rates,
        floats_on=index,
        exchanges=exchanges,
        reset=reset,
        compounding=_compounding(data, periods) if kind == "ZeroCouponFixed" else "simple",
    )


def stated_payments(leg: Node) -> list[Payment]:
    """Those of a leg of type Cashflow."""
    sign, currency = -1 if leg.flag("Payer", None) else 1, leg.currency("Currency")
    leg.skip("DayCounter")
    paying = Adjustment(
        leg.calendar("PaymentCalendar", CALENDARS, "NONE"),
        leg.choice("PaymentConvention", ADJUSTMENTS, "UNADJUSTED"),
    )
    flows = leg.child("CashflowData").child("Cashflow")
    return [
        Payment(
            paying.of(flows.day("Amount/@date", day)), currency, sign * flows.number("Amount", text)
        )
        for text, day in flows.listed("Amount", "date") or [(flows.required("Amount"), "")]
    ]


def _index(
    data: Node, currency: str, periods: Periods, has_spread: bool, remarks: list[Remark]
) -> RateIndex:
    index = index_named(name := data.required("Index"), currency)
    if index is None or index.lacks_tenor:
        raise data.fault("Index", f"{quote(name)} is not an index that we know.")
    _check_plain(data, periods)
    if data.flag("IncludeSpread") and has_spread:
        raise data.unvalued("IncludeSpread", "a spread that is compounded")
    if data.flag("IsInArrears", index.is_overnight) != index.is_overnight:
        timing = "an overnight rate in advance" if index.is_overnight else "a term rate in arrears"
        raise data.unvalued("IsInArrears", timing)
    if data.has("HistoricalFixings"):
        remarks.append(_OWN_FIXINGS)
    data.skip("HistoricalFixings", "TelescopicValueDates", "LocalCapFloor")
    if index.fixing_days is None:
        data.only("FixingDays", "a lookback", "0")
        return index
    usual = _FIXING_DAYS.get(index.family, index.fixing_days)
    return index._replace(fixing_days=data.days("FixingDays", usual))


def _payment_days(periods: Periods, index: RateIndex) -> list[Remark]:
    paying = Adjustment(index.calendar or "NONE", "FOLLOWING")
    same = paying.moved(periods.accruals[1:], periods.stated.payment_lag) == periods.payments
    return [] if same else [_PAID_ON_SCHEDULE]


def _check_plain(data: Node, periods: Periods) -> None:
    for name in ("Caps", "Floors"):
        if data.has(name):
            raise data.unvalued(name, "a cap or a floor on a coupon")
    for name, feature in _UNVALUED_FLAGS.items():
        if data.flag(name):
            raise data.unvalued(name, feature)
    data.only("Lookback", "a lookback", "0", "0D")
    data.only("RateCutoff", "a lockout", "0")
    if set(by_period(data.child("Gearings"), "Gearing", periods, 1.0)) != {1.0}:
        raise data.unvalued("Gearings", "a multiple of a rate")


def _compounding(data: Node, periods: Periods) -> str:
    if periods.length > 1 or not data.flag("SubtractNotional", True):
        message = "We value it only as one period that pays the interest alone."
        raise data.fault("Rates", message)
    return data.choice("Compounding", _COMPOUNDING, "annual")


def _notionals(leg: Node, periods: Periods) -> tuple[Sequence[float], bool, Reset | None]:
    """The notionals, whether they are exchanged, and how they reset."""
    node = leg.child("Notionals")
    flags = list(map(node.child("Exchanges").flag, _EXCHANGES))
    if not node.has("FXReset"):
        notionals = amortised(by_period(node, "Notional", periods), leg, periods.accruals[:-1])
        return notionals, check_exchanges(leg.path, notionals, *flags), None
    if not check_exchanges(leg.path, (), *flags):
        raise node.unvalued("FXReset", "a notional that resets and is not exchanged")
    reset = node.child("FXReset")
    reset.skip("FXIndex", "FixingDays", "FixingCalendar")
    first = node.size("Notional") if node.text("Notional") else None
    return (), True, Reset(reset.currency("ForeignCurrency"), reset.size("ForeignAmount"), first)
