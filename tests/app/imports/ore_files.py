"""Writes ORE's XML, and values trades both by the service and by QuantLib on one market."""

import math

import QuantLib as ql

LEVELS = {
    "EUR": 0.020, "USD": 0.035, "GBP": 0.030, "EONIA": 0.0209, "EURIBOR3M": 0.022,
    "EURIBOR6M": 0.0235, "USDLIBOR3M": 0.038, "USDLIBOR6M": 0.039, "TERMSOFR3M": 0.0352,
    "GBPLIBOR3M": 0.032, "GBPLIBOR6M": 0.033, "TERMSONIA3M": 0.0303,
}  # fmt: skip
FX_RATES = {"EUR": 1.0, "USD": 0.9, "GBP": 1.15}
PROJECTIONS = {
    "EUR": ["EONIA", "EURIBOR3M", "EURIBOR6M"],
    "USD": ["USDLIBOR3M", "USDLIBOR6M", "TERMSOFR3M"],
    "GBP": ["GBPLIBOR3M", "GBPLIBOR6M", "TERMSONIA3M"],
}
MF, F = ql.ModifiedFollowing, ql.Following
A360, A365, BOND = ql.Actual360(), ql.Actual365Fixed(), ql.Thirty360(ql.Thirty360.BondBasis)
TARGET, UK, US = ql.TARGET(), ql.UnitedKingdom(), ql.UnitedStates(ql.UnitedStates.Settlement)
# Before any trade starts, so that no fixing is needed.
TODAY = ql.Date(3, 1, 2005)
PILLARS = [TODAY + ql.Period(years, ql.Years) for years in (0, 5, 15, 25, 45)]
day = ql.DateParser.parseISO


def factors(name):
    return [
        math.exp(-(LEVELS[name] + 0.002 * k) * (d - TODAY) / 365) for k, d in enumerate(PILLARS)
    ]


def curve(name):
    return ql.YieldTermStructureHandle(ql.DiscountCurve(PILLARS, factors(name), A365))


def valued(post, trades):
    """Each trade's answer by its id, in euros, with every currency on its own overnight curve."""

    def forms(names):
        pillars = [d.ISO() for d in PILLARS]
        return {name: {"pillars": pillars, "discount_factors": factors(name)} for name in names}

    market = {
        "valuation_date": TODAY.ISO(),
        "currency": "EUR",
        "curves": forms(["EUR", *PROJECTIONS["EUR"]]) | dict.fromkeys(["USD", "GBP"], forms(["EUR"])["EUR"]),
        "currencies": {
            code: {"fx_rate": FX_RATES[code], "overnight": forms([code])[code], "projections": forms(PROJECTIONS[code])}
            for code in ("USD", "GBP")
        },
    }  # fmt: skip
    csas = {"before": {"eligible": ["EUR"]}, "after": {"eligible": ["EUR"]}}
    answer = post("amendments", {"market": market, "trades": trades, "include_flows": True} | csas)
    return {trade["id"]: trade for trade in answer["trades"]}


def schedule(
    start, end, tenor, calendar, rule=MF, backward=False, month_ends=False, first=None, last=None
):
    generation = ql.DateGeneration.Backward if backward else ql.DateGeneration.Forward
    stubs = [day(each) if each else ql.Date() for each in (first, last)]
    return ql.Schedule(day(start), day(end), ql.Period(tenor), calendar, rule, rule, generation, month_ends, *stubs)  # fmt: skip


def worth(currency, flows):
    return FX_RATES[currency] * ql.CashFlows.npv(flows, curve(currency), False, TODAY, TODAY)


def listed(value):
    return value if isinstance(value, list) else [value]


def fixed(currency, dates, notional, rate, day_count, lag=0):
    return worth(currency, ql.FixedRateLeg(dates, day_count, listed(notional), listed(rate), paymentLag=lag))  # fmt: skip


def floating(currency, dates, notional, name, day_count=A360, spread=0.0, lag=0):
    """A term rate or a compounded one: either is the curve's forward over its period."""
    ql.Settings.instance().evaluationDate = TODAY
    index = ql.IborIndex(name, ql.Period("1D"), 0, ql.EURCurrency(), ql.NullCalendar(), F, False, day_count, curve(name))  # fmt: skip
    return worth(currency, ql.IborLeg(listed(notional), dates, index, day_count, spreads=listed(spread), paymentLag=lag))  # fmt: skip


def lent(currency, dates, notional):
    """The exchanges of whoever receives the coupons."""
    sizes = listed(notional) + listed(notional)[-1:] * (len(dates) - 1 - len(listed(notional)))
    changes = [before - after for before, after in zip([0, *sizes], [*sizes, 0], strict=True)]
    return worth(currency, [ql.SimpleCashFlow(*each) for each in zip(changes, dates, strict=True)])


def tags(**values):
    """Elements. A list repeats its tag, and None leaves it out."""
    return "".join(
        f"<{tag}>{each}</{tag}>"
        for tag, value in values.items()
        for each in listed(value)
        if each is not None
    )


def rules(**changes):
    usual = {"StartDate": "2026-06-15", "EndDate": "2031-06-15", "Tenor": "1Y", "Calendar": "TARGET", "Convention": "MF"}  # fmt: skip
    return tags(Rules=tags(**usual | changes))


def _leg(changes, **own):
    usual = {"Currency": "EUR", "Notionals": tags(Notional=1e8), "DayCounter": "A360", "PaymentConvention": "MF"}  # fmt: skip
    return tags(LegData=tags(**usual | own | changes))


def fixed_leg(rates="<Rate>0.03</Rate>", **changes):
    return _leg(changes, LegType="Fixed", Payer="true", ScheduleData=rules(), FixedLegData=tags(Rates=rates))  # fmt: skip


def floating_leg(index="EUR-EURIBOR-6M", terms="", **changes):
    data = tags(Index=index) + terms
    return _leg(changes, LegType="Floating", Payer="false", ScheduleData=rules(Tenor="6M"), FloatingLegData=data)  # fmt: skip


def portfolio(*parts, kind="Swap", more=""):
    """Of one trade, named a."""
    data = tags(**{"TradeType": kind, f"{kind}Data": "".join(parts)})
    return f'<Portfolio><Trade id="a">{data}{more}</Trade></Portfolio>'


def only_trade(answer):
    assert answer["not_imported"] == []
    (trade,) = answer["trades"]
    return trade


def only_reason(answer):
    assert answer["trades"] == []
    (each,) = answer["not_imported"]
    return each["reason"]


def warned(answer, code):
    return " ".join(each["message"] for each in answer["warnings"] if each["code"] == code)
