"""Quotes in one currency: deposits, futures and swaps."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import Annotated, ClassVar

from pydantic import AfterValidator, Field

from app.problems import InputError, quote
from app.schemas.conventions import (
    Adjustment,
    Calendar,
    DayCount,
    Frequency,
    conventions_for,
    on_month_ends,
)
from app.schemas.fields import Flag, Name, Number, Rate, Schema, Whole
from app.schemas.floating import fixing_for
from app.schemas.trade_dates import Dates, date_or_tenor, dates_from
from engines.bootstrap.quotes import Quote
from engines.market import calendars
from engines.market.currencies import Index
from engines.market.dates import Tenor, third_wednesday, years_between
from engines.portfolio.legs import Fixing
from engines.portfolio.trades import Conventions, Swap

MAX_QUOTES = 200
# With its lags, a quote then ends within the hundred years that a market can state.
MAX_YEARS = 99
_MONTH = re.compile(r"(\d{4})-(\d\d)", re.ASCII)
_QUARTER = Tenor(months=3, days=0)
_LOWEST_PRICE, _HIGHEST_PRICE = 50, 120


def _price(value: float) -> float:
    if not _LOWEST_PRICE <= value <= _HIGHEST_PRICE:
        raise ValueError(
            f"{value:g} is not a future's price, from {_LOWEST_PRICE} to {_HIGHEST_PRICE}. Write "
            "100 less the rate in percent: 96.35 for 3.65%."
        )
    return value


Maturity = Annotated[str, Field(min_length=1, max_length=40)]
RatesByMaturity = Annotated[dict[Maturity, Rate], Field(max_length=MAX_QUOTES)]
Lag = Annotated[Whole, Field(ge=0, le=30)]
_Price = Annotated[Number, AfterValidator(_price)]


@dataclass(frozen=True)
class Spot:
    """The date that a list of quotes starts on, and the rules that its maturities follow."""

    today: date
    start: int
    calendar: str
    end_of_month: bool

    @cached_property
    def on_month_ends(self) -> bool:
        return self.end_of_month and calendars.ends_month(self.calendar, self.start)

    def until(self, maturity: str, label: str) -> Dates:
        """`label` is the path of the quote."""
        try:
            end = date_or_tenor(maturity)
        except ValueError as error:
            raise InputError(label, str(error)) from None
        if (
            not end
            or (end.years if isinstance(end, Tenor) else years_between(self.today, end)) > MAX_YEARS
        ):
            raise InputError(
                label,
                f"{quote(maturity)} is not a maturity within {MAX_YEARS} years. Write a tenor such "
                'as "6M" or "10Y", or an ISO date.',
            )
        try:
            return dates_from(self.start, maturity, self.on_month_ends, self.calendar, self.today)
        except InputError as error:
            raise InputError(label, error.errors[0][1]) from None


@dataclass(frozen=True)
class _Swaps:
    """Makes the swaps of one curve."""

    spot: Spot
    conventions: Conventions
    index: Index
    fixing: Fixing

    def at_par(self, label: str, maturity: str, rate: float) -> Quote:
        start, end, stubs, end_of_month = self.spot.until(maturity, label)
        rules = on_month_ends(self.conventions) if end_of_month else self.conventions
        return Quote(
            label, self._swap(rate, start, end, rules, self.fixing, stubs.roll_day or None)
        )

    def one_period(self, label: str, start: int, end: int, rate: float, rule: str) -> Quote:
        """Simple interest in the floating day count, against the rate compounded."""
        rules = self.conventions._replace(
            fixed_frequency=None,
            float_frequency=None,
            fixed_day_count=self.conventions.float_day_count,
            payment_lag_days=0,
            business_day_convention=rule,
        )
        return Quote(
            label, self._swap(rate, start, end, rules, self.fixing._replace(days_ahead=None))
        )

    def _swap(
        self,
        rate: float,
        start: int,
        end: int,
        rules: Conventions,
        fixing: Fixing,
        roll_day: int | None = None,
    ) -> Swap:
        name, currency = self.index
        return Swap(
            1.0, rate, start, end, rules, name, roll_day=roll_day, currency=currency, fixing=fixing
        )


class _SwapQuotes(Schema):
    """Conventions left out are those of the currency's overnight swap, as for a trade."""

    DEFAULT_PAYMENT_LAG: ClassVar[int | None] = None

    swaps: RatesByMaturity = Field(default_factory=dict)
    """Par rates as decimals, by tenor from the spot date or by ISO end date."""
    spot_lag_days: Lag | None = None
    """Business days from today to the swaps' start. Default: 2, or 0 in GBP; for a term rate,
    `fixing_days`."""
    payment_lag_days: Lag | None = None
    """Business days from a period's end to its payment. Default for a term rate: 0."""
    fixed_frequency: Frequency | None = None
    """The length of a fixed period, such as `1Y` or `6M`."""
    float_frequency: Frequency | None = None
    """The length of a floating period."""
    fixed_day_count: DayCount | None = None
    """How the fixed rate accrues."""
    float_day_count: DayCount | None = None
    """How the floating rate accrues, and a deposit and a future with it."""
    calendar: Calendar | None = None
    """The business days."""
    business_day_convention: Adjustment | None = None
    """How dates move off a holiday. Default: `MODIFIED_FOLLOWING`."""
    end_of_month: Flag = True
    """Whether swaps that start on a month's last business day roll on month ends."""

    def conventions(self, currency: str, field: str) -> Conventions:
        lag = self.DEFAULT_PAYMENT_LAG if self.payment_lag_days is None else self.payment_lag_days
        try:
            return conventions_for(
                currency, self.fixed_frequency, self.float_frequency, self.fixed_day_count,
                self.float_day_count, self.calendar, lag, self.business_day_convention, None, False,
            )  # fmt: skip
        except InputError as error:
            raise InputError(f"{field}.{error.errors[0][0]}", error.errors[0][1]) from None

    def _par_swaps(self, maker: _Swaps, field: str) -> Iterator[Quote]:
        for maturity, rate in self.swaps.items():
            yield maker.at_par(f"{field}.swaps.{maturity}", maturity, rate)


class OvernightQuotes(_SwapQuotes):
    """One currency's overnight curve. Conventions left out are those of its overnight swap."""

    deposit: Rate | None = None
    """The overnight rate from today to the next business day, as a decimal."""
    futures: Annotated[dict[Maturity, _Price], Field(max_length=MAX_QUOTES)] = Field(
        default_factory=dict
    )
    """Prices of three-month futures on the compounded rate, by the month that each starts in, such
    as `2026-06`. They run between IMM dates, and are taken as forwards, with no convexity."""

    def resolve(self, today: date, currency: str, index: Index, field: str) -> list[Quote]:
        rules, now = self.conventions(currency, field), calendars.serial(today)
        lag = self.spot_lag_days
        if lag is None:
            lag = 0 if currency == "GBP" else 2
        start = calendars.business_days_after(rules.calendar, now, lag)
        fixing = fixing_for(currency, rules.calendar, rules.float_day_count, None, None, None)
        maker = _Swaps(Spot(today, start, rules.calendar, self.end_of_month), rules, index, fixing)
        quotes = []
        if self.deposit is not None:
            next_day = calendars.business_days_after(rules.calendar, now, 1)
            label = f"{field}.deposit"
            quotes.append(maker.one_period(label, now, next_day, self.deposit, "UNADJUSTED"))
        for month, price in self.futures.items():
            label = f"{field}.futures.{month}"
            dates = _future_dates(month, today, label)
            quotes.append(maker.one_period(label, *dates, (100 - price) / 100, "UNADJUSTED"))
        quotes += self._par_swaps(maker, field)
        if not quotes:
            raise InputError(field, "There are no quotes. Give swaps, futures or a deposit.")
        return quotes


class TermRateQuotes(_SwapQuotes):
    """The curve of a rate that is fixed in advance, from swaps under its currency's own cash."""

    DEFAULT_PAYMENT_LAG: ClassVar[int | None] = 0

    currency: Name | None = None
    """One of those in `overnight`. Default: the market's."""
    float_frequency: Frequency
    """The rate's own length, such as `3M` or `6M`."""
    deposit: Rate | None = None
    """Today's fixing, for one such period from the spot date, as a decimal."""
    fixing_days: Lag | None = None
    """Business days from a fixing to its period's start. Default: as for a trade."""

    def resolve(self, today: date, currency: str, index: Index, field: str) -> list[Quote]:
        rules = self.conventions(currency, field)
        if rules.float_frequency is None:
            raise InputError(f"{field}.float_frequency", 'Give the rate\'s length, such as "6M".')
        fixing = fixing_for(
            currency, rules.calendar, rules.float_day_count, "advance", self.fixing_days, None
        )
        # Counted from a holiday, the first fixing would already be past.
        dealt = calendars.adjusted(rules.calendar, "FOLLOWING", calendars.serial(today))
        lag = fixing.days_ahead if self.spot_lag_days is None else self.spot_lag_days
        start = calendars.business_days_after(rules.calendar, dealt, lag)
        maker = _Swaps(Spot(today, start, rules.calendar, self.end_of_month), rules, index, fixing)
        quotes = list(self._par_swaps(maker, field))
        if self.deposit is not None:
            label, rule = f"{field}.deposit", rules.business_day_convention
            _, end, _, _ = maker.spot.until(self.float_frequency, label)
            quotes.insert(0, maker.one_period(label, start, end, self.deposit, rule))
        if not quotes:
            raise InputError(field, "There are no quotes. Give swaps or a deposit.")
        return quotes


def _future_dates(month: str, today: date, label: str) -> tuple[int, int]:
    match = _MONTH.fullmatch(month.strip())
    if match is None or not 1 <= int(match[2]) <= 12 or abs(int(match[1]) - today.year) > 40:
        message = (
            f"{quote(month)} is not a future's month. Write the one that it starts in, such as"
        )
        raise InputError(label, f'{message} "{today.year + 1}-03".')
    first = date(int(match[1]), int(match[2]), 1)
    start, end = third_wednesday(first), third_wednesday(_QUARTER.after(first))
    if end <= today:
        message = f"It ran from {start} to {end}, so it has expired. Leave it out."
        raise InputError(label, message)
    return calendars.serial(start), calendars.serial(end)
