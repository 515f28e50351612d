"""A four-currency market from its quotes, against QuantLib's rate helpers."""

import json
from datetime import date
from functools import cache
from typing import Any, NamedTuple

import QuantLib as ql

from benchmarks.books import from_bytes
from benchmarks.cases import ROOT
from benchmarks.measure import against, median_seconds, milliseconds, table

# Each currency's index, spot lag and payment lag.
_OVERNIGHT = {
    "USD": (ql.Sofr, 2, 2),
    "EUR": (ql.Estr, 2, 1),
    "GBP": (ql.Sonia, 0, 0),
    "JPY": (ql.Tonar, 2, 2),
}


@cache
def currency_cases() -> dict[str, dict[str, Any]]:
    """Synthetic requests, each with the figures on which QuantLib and ORE agree."""
    cases = json.loads((ROOT / "tests/data/currencies.json").read_text())
    return {case["name"]: case for case in cases}


class QuantLibCurves(NamedTuple):
    """By currency: its overnight curve, and the curve of its flows under USD cash."""

    own: dict[str, Any]
    under_usd: dict[str, Any]


def quantlib_curves(request: dict[str, Any]) -> QuantLibCurves:
    """For quotes against USD with default conventions. This sets QuantLib's evaluation date."""
    today = ql.Date.from_date(date.fromisoformat(request["valuation_date"]))
    ql.Settings.instance().evaluationDate = today

    def solved(helpers: list[Any]) -> Any:
        curve = ql.PiecewiseLogLinearDiscount(today, helpers, ql.Actual365Fixed())
        curve.enableExtrapolation()
        curve.nodes()
        return ql.YieldTermStructureHandle(curve)

    own = {name: solved(_swap_helpers(name, q)) for name, q in request["overnight"].items()}
    under_usd = {"USD": own["USD"]}
    for pair in request["fx"]:
        name = pair["pair"].replace("USD", "")
        under_usd[name] = solved(_fx_helpers(name, pair, own, today))
    return QuantLibCurves(own, under_usd)


def _swap_helpers(currency: str, quotes: dict[str, Any]) -> list[Any]:
    index, spot_lag, payment_lag = _OVERNIGHT[currency]
    return [
        ql.OISRateHelper(
            spot_lag,
            ql.Period(tenor),
            rate,
            index(),
            telescopicValueDates=True,
            paymentLag=payment_lag,
        )
        for tenor, rate in quotes["swaps"].items()
    ]


def _fx_helpers(name: str, pair: dict[str, Any], own: dict[str, Any], today: Any) -> list[Any]:
    usd, other = ql.Sofr(own["USD"]), _OVERNIGHT[name][0](own[name])
    calendar = ql.JointCalendar(usd.fixingCalendar(), other.fixingCalendar())
    month_end = calendar.isEndOfMonth(calendar.advance(today, 2, ql.Days))
    rules = 2, calendar, ql.ModifiedFollowing, month_end and pair.get("end_of_month", True)
    pip, spot = 0.01 if name == "JPY" else 1e-4, ql.makeQuoteHandle(pair["spot"])
    usd_first = pair["pair"].startswith("USD")
    helpers = [
        ql.FxSwapRateHelper(
            ql.makeQuoteHandle(pip * points), spot, ql.Period(tenor), *rules, usd_first, own["USD"]
        )
        for tenor, points in pair["points"].items()
    ]
    for tenor, basis in pair["basis"].items():
        terms = (
            ql.makeQuoteHandle(basis),
            ql.Period(tenor),
            *rules,
            usd,
            other,
            own["USD"],
            True,
            False,
        )
        coupons = ql.Quarterly, pair.get("payment_lag_days", 0)
        if pair.get("resetting", True):
            helpers.append(ql.MtMCrossCurrencyBasisSwapRateHelper(*terms, True, *coupons))
        else:
            helpers.append(ql.ConstNotionalCrossCurrencyBasisSwapRateHelper(*terms, *coupons))
    return helpers


def run() -> dict[str, str]:
    request = currency_cases()["quotes_resetting_usd"]["request"]
    tasks = {
        "quantlib": lambda: quantlib_curves(request),
        "discount_factor": from_bytes("market", request),
        "spread": from_bytes("market", request | {"interpolation": "spread"}),
    }
    seconds = median_seconds(tasks, rounds=15)
    rows = [["QuantLib's helpers", milliseconds(quantlib := seconds.pop("quantlib"))]]
    rows += [
        [f"Interpolation `{name}`", milliseconds(taken), against(taken / quantlib, 0.1)]
        for name, taken in seconds.items()
    ]
    return {"markets": table(["Task", "Time", "Over QuantLib"], rows)}
