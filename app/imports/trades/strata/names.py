"""Strata's names for calendars, day counts, directions and standard trades."""

from typing import NamedTuple

from app.imports.trades.booking.day_counts import THIRTY_US
from app.imports.trades.booking.periods import Adjustment
from app.imports.trades.booking.terms import ADJUSTMENTS, Terms, key, spellings

# Like the Federal Reserve, Strata's New York stays open on the Friday before a Saturday's holiday.
_NY, _LONDON, _TARGET = "US_FEDERAL_RESERVE", "UNITED_KINGDOM", "TARGET"
_ZURICH, _TOKYO = "SWITZERLAND", "JAPAN"
_A360, _A365 = "ACT/360", "ACT/365F"

CALENDARS = spellings(
    {
        _NY: "USNY, NYFD",
        "US_SOFR": "USGS",
        _LONDON: "GBLO",
        _TARGET: "EUTA",
        _ZURICH: "CHZU",
        _TOKYO: "JPTO",
        "CANADA": "CATO",
        "AUSTRALIA": "AUSY",
        "SWEDEN": "SEST",
        "NORWAY": "NOOS",
        "DENMARK": "DKCO",
        "WEEKENDS": "Sat/Sun",
        "NONE": "NoHolidays",
    }
)
DAY_COUNTS = spellings(
    {
        _A360: "Act/360, Actual/360, A/360",
        _A365: "Act/365F, Actual/365F, A/365F, Act/365.Fixed, Act/365 Fixed, Actual/365 Fixed",
        "30/360": "30/360 ISDA, 30/360",
        THIRTY_US: "30U/360",
        "30E/360": "30E/360",
        "ACT/ACT": "Act/Act ISDA, Act/Act.ISDA, Actual/Actual ISDA",
    }
)
BUYS = spellings({True: "Buy, B", False: "Sell, S"})
PAYS = spellings({True: "Pay, P", False: "Receive, Rec, R"})
# What a fixed leg that states no day count takes from the index of the floating one.
FIXED_DAY_COUNTS = {
    family: day_count
    for day_count, families in {
        THIRTY_US: "EURIBOR EURLIBOR CHFLIBOR CIBOR",
        _A360: "USDLIBOR SOFR FEDFUNDS ESTR EONIA SARON TOIS",
        _A365: "GBPLIBOR JPYLIBOR TIBOR ZTIBOR BBSW CDOR HIBOR SONIA TONA AONIA CORRA",
    }.items()
    for family in families.split()
}


def adjustment_in(row: Terms, prefix: str, default: Adjustment) -> Adjustment:
    """From a pair of columns, Convention and Calendar. With no calendar Strata uses neither."""
    convention = row.choice(f"{prefix} Convention", ADJUSTMENTS, "MODIFIED_FOLLOWING")
    calendar = row.calendar(f"{prefix} Calendar", CALENDARS, "")
    return Adjustment(calendar, convention) if calendar else default


class LegConvention(NamedTuple):
    """`rate` is a floating leg's index, or a fixed leg's day count."""

    rate: str
    frequency: str
    calendar: str


class SwapConvention(NamedTuple):
    """Buy pays the first leg, whose rate or spread the file gives.

    Attributes:
        spot_calendar: Spot is `spot_days` on this, moved to a business day of the first leg.
        is_assumed: Whether its lags are the market's usual ones, and may not be Strata's.
    """

    first: LegConvention
    second: LegConvention
    spot_days: int
    spot_calendar: str
    payment_lag: int = 0
    is_cross_currency: bool = False
    is_assumed: bool = False


def _term(index: str, frequency: str, day_count: str, own: str, fixing: str) -> SwapConvention:
    fixed = LegConvention(day_count, frequency, "+".join(sorted({own, fixing})))
    spot_days = 0 if index.startswith("GBP") else 2
    return SwapConvention(fixed, LegConvention(index, index[-2:], fixing), spot_days, fixing)


def _cross(first: str, second: str, *calendars: str) -> SwapConvention:
    joint = "+".join(sorted(calendars))
    legs = LegConvention(first, "3M", joint), LegConvention(second, "3M", joint)
    return SwapConvention(*legs, 2, joint, is_cross_currency=True)


_AGAINST_TERM_RATES = (
    ("USD-LIBOR-3M", "6M", THIRTY_US, _NY, _LONDON),
    ("USD-LIBOR-3M", "1Y", _A360, _NY, _LONDON),
    ("EUR-EURIBOR-3M", "1Y", THIRTY_US, _TARGET, _TARGET),
    ("EUR-EURIBOR-6M", "1Y", THIRTY_US, _TARGET, _TARGET),
    ("GBP-LIBOR-3M", "1Y", _A365, _LONDON, _LONDON),
    ("GBP-LIBOR-6M", "6M", _A365, _LONDON, _LONDON),
    ("GBP-LIBOR-3M", "3M", _A365, _LONDON, _LONDON),
    ("CHF-LIBOR-3M", "1Y", THIRTY_US, _ZURICH, _LONDON),
    ("CHF-LIBOR-6M", "1Y", THIRTY_US, _ZURICH, _LONDON),
    ("JPY-TIBOR-JAPAN-3M", "6M", _A365, _TOKYO, _TOKYO),
    ("JPY-LIBOR-6M", "6M", _A365, _TOKYO, _LONDON),
)
# The index, its day count and calendar, the days to spot, the payment lag, and whether assumed.
_AGAINST_OVERNIGHT_RATES = (
    ("USD-FED-FUND", _A360, _NY, 2, 2, False),
    ("USD-SOFR", _A360, "US_SOFR", 2, 2, False),
    ("EUR-EONIA", _A360, _TARGET, 2, 1, False),
    ("EUR-ESTR", _A360, _TARGET, 2, 1, True),
    ("GBP-SONIA", _A365, _LONDON, 0, 0, False),
    ("CHF-SARON", _A360, _ZURICH, 2, 2, True),
    ("JPY-TONAR", _A365, _TOKYO, 2, 0, False),
)
_ACROSS_CURRENCIES = (
    ("EUR-EURIBOR-3M", "USD-LIBOR-3M", _TARGET, _NY),
    ("GBP-LIBOR-3M", "USD-LIBOR-3M", _LONDON, _NY),
    ("GBP-LIBOR-3M", "EUR-EURIBOR-3M", _LONDON, _TARGET),
)


def _swap_conventions() -> dict[str, SwapConvention]:
    named = {f"{each[0]}-{each[1]}": _cross(*each) for each in _ACROSS_CURRENCIES}
    for index, frequency, *others in _AGAINST_TERM_RATES:
        named[f"{index[:3]}-FIXED-{frequency}{index[3:]}"] = _term(index, frequency, *others)
    for index, day_count, calendar, spot_days, lag, assumed in _AGAINST_OVERNIGHT_RATES:
        for frequency in ("TERM", "1Y"):
            fixed, floating = (LegConvention(r, frequency, calendar) for r in (day_count, index))
            named[f"{index[:3]}-FIXED-{frequency}{index[3:]}-OIS"] = SwapConvention(
                fixed, floating, spot_days, calendar, lag, is_assumed=assumed
            )
    # Strata starts this one on the trade date.
    named["JPY-FIXED-TERM-TONAR-OIS"] = named["JPY-FIXED-TERM-TONAR-OIS"]._replace(spot_days=0)
    return {key(name): convention for name, convention in named.items()}


class DepositConvention(NamedTuple):
    currency: str
    day_count: str
    adjustment: Adjustment
    spot_days: int


SWAP_CONVENTIONS = _swap_conventions()
DEPOSIT_CONVENTIONS = {
    key(f"{currency}-{kind}-T{days}"): DepositConvention(
        currency, day_count, Adjustment(calendar, convention), days
    )
    for currency, day_count, calendar in (
        ("GBP", _A365, _LONDON),
        ("EUR", _A360, _TARGET),
        ("USD", _A360, _NY),
        ("CHF", _A360, _ZURICH),
    )
    for kind, convention in (("Deposit", "MODIFIED_FOLLOWING"), ("ShortDeposit", "FOLLOWING"))
    for days in range(3)
}
