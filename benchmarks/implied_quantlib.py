"""Swaptions under a fitted rate factor, priced by QuantLib's own models and instruments."""

import math
from datetime import date
from typing import Any, NamedTuple

import QuantLib as ql

Json = dict[str, Any]

TODAY = date(2026, 3, 16)
PILLARS = [1, 2, 5, 10, 20, 30, 60]
_TODAY = ql.Date(TODAY.day, TODAY.month, TODAY.year)
_YEARS = ql.Actual365Fixed()
# Each currency's index, and the lags of its swap: to the start, and to each payment.
_OVERNIGHT = {"USD": (ql.Sofr, 2, 2), "EUR": (ql.Estr, 2, 1), "GBP": (ql.Sonia, 0, 0)}


class Terms(NamedTuple):
    """An annual swap's conventions. With `on_overnight` it is an overnight swap."""

    calendar: Any
    day_count: Any
    spot_lag: int = 0
    payment_lag: int = 0
    on_overnight: bool = False


def terms_of(currency: str) -> Terms:
    index, spot_lag, payment_lag = _OVERNIGHT[currency]
    return Terms(index().fixingCalendar(), index().dayCounter(), spot_lag, payment_lag, True)


def plain(day_count: Any) -> Terms:
    return Terms(ql.NullCalendar(), day_count)


def normal_volatility(
    zero_rates: list[float], factor: Json, expiry: int, tenor: int, terms: Terms
) -> float:
    """By Jamshidian's engine on Hull-White for a constant volatility on a swap with no payment lag,
    and else by integration on Gsr. `factor` has any pillars in years."""
    with ql.SavedSettings():
        ql.Settings.instance().evaluationDate = _TODAY
        curve, exercise = (
            _curve(zero_rates),
            terms.calendar.advance(_TODAY, expiry, ql.Years, ql.ModifiedFollowing),
        )
        start = terms.calendar.advance(exercise, terms.spot_lag, ql.Days)
        swap = _swap(curve, start, tenor, terms, _swap(curve, start, tenor, terms, 0.01).fairRate())
        swaption = ql.Swaption(swap, ql.EuropeanExercise(exercise))
        swaption.setPricingEngine(_engine(curve, factor, terms, expiry))
        annuity, years = abs(swap.fixedLegBPS()) * 1e4, _YEARS.yearFraction(_TODAY, exercise)
        return float(swaption.NPV() / (annuity * math.sqrt(years / (2 * math.pi))))


def _curve(zero_rates: list[float]) -> Any:
    dates = [_TODAY + 365 * years for years in (0, *PILLARS)]
    discounts = [math.exp(-rate * years) for rate, years in zip(zero_rates, PILLARS, strict=True)]
    return ql.YieldTermStructureHandle(ql.DiscountCurve(dates, [1.0, *discounts], _YEARS))


def _swap(curve: Any, start: Any, tenor: int, terms: Terms, rate: float) -> Any:
    year, rule, count = ql.Period(1, ql.Years), ql.ModifiedFollowing, terms.day_count
    dates = ql.Schedule(
        start, start + ql.Period(tenor, ql.Years), year, terms.calendar, rule, rule,
        ql.DateGeneration.Backward, False,
    )  # fmt: skip
    if terms.on_overnight:
        index = ql.OvernightIndex("ON", 0, ql.USDCurrency(), terms.calendar, count, curve)
        swap = ql.OvernightIndexedSwap(
            ql.Swap.Payer, 1.0, dates, rate, count, index, 0.0, terms.payment_lag
        )
    else:
        index = ql.IborIndex(
            "1Y", year, 0, ql.USDCurrency(), terms.calendar, rule, False, count, curve
        )
        swap = ql.VanillaSwap(ql.Swap.Payer, 1.0, dates, rate, count, dates, index, 0.0, count)
    swap.setPricingEngine(ql.DiscountingSwapEngine(curve))
    return swap


def _engine(curve: Any, factor: Json, terms: Terms, expiry: int) -> Any:
    given, speed = factor["volatility"], factor["mean_reversion"]
    if not isinstance(given, dict):
        if not terms.payment_lag:
            return ql.JamshidianSwaptionEngine(ql.HullWhite(curve, speed, given))
        given = {"pillars": [1], "values": [given]}
    steps = [_TODAY + round(365 * pillar) for pillar in given["pillars"][:-1]]
    quotes = [ql.QuoteHandle(ql.SimpleQuote(value)) for value in given["values"]]
    model = ql.Gsr(curve, steps, quotes, [ql.QuoteHandle(ql.SimpleQuote(speed))], 60.0)
    return ql.Gaussian1dSwaptionEngine(model, 256, 8.0)
