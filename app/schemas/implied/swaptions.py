"""A swaption's quote, and the swap that it is on."""

import datetime
from typing import Annotated, Literal, NamedTuple

import numpy as np
from pydantic import Field

from app.problems import InputError, quote
from app.schemas.answers import Answer
from app.schemas.conventions import Calendar, DayCount, Frequency, conventions_for
from app.schemas.fields import Name, Number, Schema, Time, Volatility
from app.schemas.market import ResolvedMarket, fold
from app.schemas.quotes.rates import Lag
from app.schemas.times import HORIZON, Clock
from engines.market import calendars
from engines.market.curve import Curve
from engines.market.dates import DAYS_A_YEAR, Tenor, nearest_date
from engines.market.day_counts import DAY_COUNT_CODES, year_fractions
from engines.numerics import ONE_DAY
from engines.portfolio.trades import OVERNIGHT_CONVENTIONS, Conventions
from engines.swaptions import Schedule, Swaption

# The rounding of a quote that is given to a tenth of a basis point.
DEFAULT_TOLERANCE_BP = 0.05
ToleranceBp = Annotated[Number, Field(ge=1e-6, le=1e4)]


class SwapUsed(Answer):
    """The swap that a swaption was taken to be on."""

    expiry: float
    """When the option expires, in ACT/365F years."""
    expiry_date: datetime.date | None
    """The same as a date; null without a valuation date, as are the other dates."""
    start_date: datetime.date | None
    """The swap's first day."""
    end_date: datetime.date | None
    """The day on which its last period ends."""
    forward_rate: float
    """The strike, as a decimal."""
    annuity: float
    """The value today of a fixed rate of 1 on a notional of 1, in years."""
    fixed_frequency: str
    """The length of a period of either leg."""
    fixed_day_count: str
    """How the fixed rate accrues."""
    calendar: str
    """The business days."""
    spot_lag_days: int
    """Business days from the expiry to the swap's start."""
    payment_lag_days: int
    """Business days from a period's end to its payment."""


class ResolvedSwaption(NamedTuple):
    """`currency` is as the market spells it."""

    currency: str
    swaption: Swaption
    swap: SwapUsed


class SwaptionQuote(Schema):
    """An at-the-money European swaption on a currency's overnight swap, under its own cash.

    Conventions left out are those of that swap. Without a valuation date there are no holidays and
    no lags.
    """

    type: Literal["swaption"]
    """The kind of quote."""
    currency: Name | None = None
    """The market's, which is the default, or one of `market.currencies`."""
    expiry: Time
    """When the option expires: years (ACT/365F), an ISO date or a tenor."""
    tenor: Time
    """The swap's length in whole months: years as a number, or a tenor such as `10Y`."""
    normal_volatility: Annotated[Volatility, Field(gt=0)]
    """Bachelier's, as a decimal per root year: 0.0085 is 85 bp."""
    tolerance_bp: ToleranceBp = DEFAULT_TOLERANCE_BP
    """The miss that still counts as met, in basis points of volatility. Misses are weighed in units
    of it."""
    fixed_frequency: Frequency | None = None
    """The length of a period of either leg, in months or years. Default: `1Y`."""
    fixed_day_count: DayCount | None = None
    """How the fixed rate accrues."""
    calendar: Calendar | None = None
    """The business days."""
    spot_lag_days: Lag | None = None
    """Business days from the expiry to the swap's start. Default: 2, or 0 in GBP."""
    payment_lag_days: Lag | None = None
    """Business days from a period's end to its payment."""

    def resolve(self, market: ResolvedMarket) -> ResolvedSwaption:
        """Errors name fields from the quote down."""
        currency, curve = self._curve(market)
        today, expiry = market.clock.today, market.clock.one(self.expiry, "expiry")
        rules = self._conventions(currency, dated=today is not None)
        months, lag, days = self._months(rules, expiry), 0, None
        if today is None:
            schedule = _undated(expiry, months, rules)
        else:
            lag = self._spot_lag(currency)
            day = _adjusted(rules, nearest_date(today, expiry))
            start = calendars.business_days_after(rules.calendar, day, lag)
            schedule = _dated(today, calendars.from_serial(start), months, rules)
            expiry = (day - calendars.serial(today)) / DAYS_A_YEAR
            days = market.clock.dates(np.append(expiry, schedule.edges[[0, -1]]))
        if expiry < ONE_DAY / 2:
            raise InputError("expiry", f"{quote(self.expiry)} is today. Give a later expiry.")
        swaption = Swaption(expiry, schedule, curve)
        expiry_date, start_date, end_date = days or (None, None, None)
        swap = SwapUsed(
            expiry=expiry,
            expiry_date=expiry_date,
            start_date=start_date,
            end_date=end_date,
            forward_rate=swaption.forward,
            annuity=swaption.annuity,
            fixed_frequency=str(rules.fixed_frequency or "TERM"),
            fixed_day_count=rules.fixed_day_count,
            calendar=rules.calendar,
            spot_lag_days=lag,
            payment_lag_days=rules.payment_lag_days,
        )
        return ResolvedSwaption(currency, swaption, swap)

    def _curve(self, resolved: ResolvedMarket) -> tuple[str, Curve]:
        market, given = resolved.market, self.currency
        if given is None or fold(given) == fold(market.currency):
            return market.currency, market.curves[market.cash or market.base]
        for name, currency in market.currencies.items():
            if fold(name) == fold(given) and currency.overnight is not None:
                return name, currency.overnight
        raise InputError(
            "currency",
            f"A swaption in {quote(given)} needs that currency's overnight curve. Give it in "
            f"market.currencies, or quote one in {quote(market.currency)}.",
        )

    def _conventions(self, currency: str, dated: bool) -> Conventions:
        count, frequency = self.fixed_day_count, self.fixed_frequency
        calendar, lag = (self.calendar, self.payment_lag_days) if dated else ("NONE", 0)
        needed = {"fixed_day_count": count, "calendar": calendar}
        missing = [name for name, value in needed.items() if value is None]
        if missing and currency.upper() not in OVERNIGHT_CONVENTIONS:
            message = f"There are no default conventions for {quote(currency)}."
            raise InputError(missing[0], f"{message} Give {' and '.join(missing)}.")
        return conventions_for(
            currency, frequency, frequency, count, count, calendar, lag, None, None, False
        )

    def _spot_lag(self, currency: str) -> int:
        if self.spot_lag_days is None:
            return 0 if currency.upper() == "GBP" else 2
        return self.spot_lag_days

    def _months(self, rules: Conventions, expiry: float) -> list[int]:
        """From the start to each period's edge, counted back from the end."""
        try:
            years = Clock(None).years(self.tenor)
        except ValueError:
            years = 0.0
        length = round(12 * max(years, 0.0))
        if not length or abs(12 * years - length) > 0.02 or expiry + years > HORIZON:
            raise InputError(
                "tenor",
                f"{quote(self.tenor)} is not a swap's length. Write whole months that end within "
                '100 years of today, such as "10Y", "18M" or 2.5.',
            )
        if rules.fixed_frequency and not rules.fixed_frequency.in_months:
            raise InputError("fixed_frequency", 'Write months or years, such as "6M".')
        step = rules.fixed_frequency.months if rules.fixed_frequency else length
        return [0, *reversed(range(length, 0, -step))]


def _adjusted(rules: Conventions, day: datetime.date) -> int:
    return calendars.adjusted(rules.calendar, rules.business_day_convention, calendars.serial(day))


def _undated(expiry: float, months: list[int], rules: Conventions) -> Schedule:
    edges = expiry + np.array(months) / 12
    a_year = DAYS_A_YEAR / 360 if rules.fixed_day_count == "ACT/360" else 1.0
    return Schedule(edges, edges[1:], a_year * np.diff(edges))


def _dated(
    today: datetime.date, start: datetime.date, months: list[int], rules: Conventions
) -> Schedule:
    days = np.array([_adjusted(rules, Tenor(count, 0).after(start)) for count in months])
    lag, now = rules.payment_lag_days, calendars.serial(today)
    paid = np.array([calendars.business_days_after(rules.calendar, int(d), lag) for d in days[1:]])
    counts = np.full(len(paid), DAY_COUNT_CODES[rules.fixed_day_count])
    accruals = year_fractions(counts, days[:-1], days[1:])
    return Schedule((days - now) / DAYS_A_YEAR, (paid - now) / DAYS_A_YEAR, accruals)
