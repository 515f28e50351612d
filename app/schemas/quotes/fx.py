"""Quotes between two currencies: spot, forwards and basis swaps."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import Annotated, NamedTuple

import numpy as np
from pydantic import AfterValidator, Field

from app.problems import InputError, quote
from app.schemas.conventions import Adjustment, Calendar, Frequency, leg_conventions_for
from app.schemas.fields import Amount, Flag, Name, Number, Schema
from app.schemas.fx_dates import short_date
from app.schemas.fx_pairs import PairName, Quotation
from app.schemas.fx_quotes import FxQuotes
from app.schemas.quotes.rates import MAX_QUOTES, Lag, Maturity, RatesByMaturity, Spot
from engines.bootstrap.quotes import Cross, Quote
from engines.market import calendars
from engines.market.curve import Curve
from engines.market.dates import DAYS_A_YEAR
from engines.portfolio.legs import Leg, LegTerms
from engines.portfolio.trades import Cashflows, Conventions, MultiLeg, overnight_fixing

_NEXT_DAY_PAIRS = ({"USD", "CAD"},)
# A flow today counts for 0, so an exchange today is put this many years later.
_INSTANT = 1e-15


def _outright(value: float) -> float:
    if value < 1e-9:
        raise ValueError(
            f"{value:.12g} is not an outright forward, which is above 0. If these are points, give "
            "them as `points`."
        )
    return value


_Outright = Annotated[Amount, AfterValidator(_outright)]
_Price = Annotated[Number, Field(ge=1e-9, le=1e9)]


class PairQuotes(Schema):
    """One pair. Forwards and basis swaps both count from its spot date."""

    pair: PairName
    """Two of the currencies in `overnight`, in the order quoted: `EURUSD` is USD per EUR."""
    spot: _Price
    """The FX rate for the spot date."""
    points: Annotated[dict[Maturity, Amount], Field(max_length=MAX_QUOTES)] = Field(
        default_factory=dict
    )
    """Each outright less `spot`, in pips, by tenor or ISO date. `ON` and `TN` take the points of
    their own one-day swaps, as quoted; `SN` is the day after spot."""
    outrights: Annotated[dict[Maturity, _Outright], Field(max_length=MAX_QUOTES)] = Field(
        default_factory=dict
    )
    """In place of `points`: the forward FX rates themselves."""
    basis: RatesByMaturity = Field(default_factory=dict)
    """Par spreads of overnight against overnight swaps, by tenor or ISO end date, as decimals:
    -0.0004 is -4 bp."""
    resetting: Flag = True
    """Whether the basis swaps reset their notional in the common currency at each period."""
    payment_lag_days: Lag = 0
    """Business days by which the basis swaps' coupons are delayed. Their exchanges are not."""
    spot_lag_days: Lag | None = None
    """Business days from today to the spot date. Default: 2, or 1 for USDCAD."""
    calendar: Calendar | None = None
    """The business days. Default: those that the two currencies share."""
    frequency: Frequency = "3M"
    """The length of a basis swap's periods. Each leg has its currency's floating day count."""
    business_day_convention: Adjustment = "MODIFIED_FOLLOWING"
    """How dates move off a holiday."""
    end_of_month: Flag = True
    """Whether tenors keep to month ends if the spot date is a month's last business day."""
    spread_on: Name | None = None
    """The currency whose leg pays the basis. Default: the one that is not the common currency."""
    pip: Annotated[Number, Field(ge=1e-9, le=1)] | None = None
    """What one of `points` is worth. Default: 0.0001, or 0.01 for a price in JPY."""


class _Forward(NamedTuple):
    """One quote: its value date, the dates of its swap, and its outright or its pips from spot."""

    maturity: str
    day: int
    span: tuple[int, int]
    value: float


@dataclass(frozen=True)
class Pair:
    """One pair's quotes in their market.

    Attributes:
        conventions: Those of each currency's overnight swaps.
        field: The path of `given`.
    """

    given: PairQuotes
    common: str
    conventions: Mapping[str, Conventions]
    today: date
    field: str

    @cached_property
    def quotation(self) -> Quotation:
        unit, price = self.given.pair[:3], self.given.pair[3:]
        return Quotation(unit, price, unit == self.common, self.given.pip)

    @property
    def currency(self) -> str:
        """The one that is not the common one."""
        return self.quotation.price if self.quotation.inverted else self.quotation.unit

    def resolve(self) -> Cross:
        given, field = self.given, self.field
        if given.points and given.outrights:
            raise InputError(f"{field}.outrights", "Give points or outrights, not both.")
        if not (given.points or given.outrights or given.basis):
            raise InputError(field, "There is only a spot. Give points, basis swaps or both.")
        if given.points and self.quotation.unit == "JPY" and given.pip is None:
            message = "Points against the yen are quoted on a price in yen. Write the pair as"
            raise InputError(
                f"{field}.pair", f'{message} "{self.quotation.price}JPY", or give pip.'
            )
        quotes = [*map(self._forward_quote, self._forwards), *self._basis_swaps()]
        return Cross(self._in_common(given.spot), self._spot.start, quotes)

    def forwards(self, overnight: Mapping[str, Curve]) -> FxQuotes | None:
        """The forwards beside the interest that the two currencies earn, to be checked."""
        if not self._forwards:
            return None
        maturities, days, _, values = zip(*sorted(self._forwards, key=lambda f: f.day), strict=True)
        times = (np.array([self._spot.start, *days]) - calendars.serial(self.today)) / DAYS_A_YEAR
        carry = overnight[self.currency].integral(times) - overnight[self.common].integral(times)
        return FxQuotes(
            spot=self.given.spot,
            spot_time=float(times[0]),
            times=times[1:],
            values=np.array(values),
            places=np.array(maturities),
            carry=carry[1:] - carry[0],
            as_points=bool(self.given.points),
            quotation=self.quotation,
            field=self._list,
            other_fields=("`points`", "`outrights`"),
        )

    @property
    def _list(self) -> str:
        return f"{self.field}.{'points' if self.given.points else 'outrights'}"

    @cached_property
    def _spot(self) -> Spot:
        given, pair = self.given, {self.common, self.currency}
        joint = {part for name in pair for part in self.conventions[name].calendar.split("+")}
        calendar, lag = given.calendar or "+".join(sorted(joint)), given.spot_lag_days
        if lag is None:
            lag = 1 if pair in _NEXT_DAY_PAIRS else 2
        start = calendars.business_days_after(calendar, calendars.serial(self.today), lag)
        return Spot(self.today, start, calendar, given.end_of_month)

    def _in_common(self, rate: float) -> float:
        return 1 / rate if self.quotation.inverted else rate

    @cached_property
    def _forwards(self) -> list[_Forward]:
        spot, found, short = self._spot, [], dict[str, tuple[str, float]]()
        for maturity, value in (self.given.points or self.given.outrights).items():
            label = f"{self._list}.{maturity}"
            if name := short_date(maturity):
                if short.setdefault(name, (maturity, value)) != (maturity, value):
                    raise InputError(label, f"It is the same as {quote(short[name][0])}. Keep one.")
                continue
            _, end, _, _ = spot.until(maturity, label)
            end = calendars.adjusted(spot.calendar, self.given.business_day_convention, end)
            if end <= spot.start:
                raise InputError(label, "It settles on the spot date. Leave it out.")
            found.append(_Forward(maturity, end, (spot.start, end), value))
        return [*self._one_day_swaps(short), *found]

    def _one_day_swaps(self, short: dict[str, tuple[str, float]]) -> Iterator[_Forward]:
        """One that ends by the spot date stands for the outright at its start."""
        spot, now = self._spot, calendars.serial(self.today)
        starts = {"SN": spot.start, "TN": self._next_day(now), "ON": now}
        reached, offset = spot.start, 0.0
        for name, start in starts.items():
            if name not in short:
                continue
            (maturity, value), end = short[name], self._next_day(start)
            if start == spot.start:
                yield _Forward(maturity, end, (start, end), value)
            elif end == reached and self.given.points:
                reached, offset = start, offset - value
                yield _Forward(maturity, start, (start, end), offset)
            else:
                raise InputError(
                    f"{self._list}.{maturity}",
                    f"This one-day swap runs from {calendars.from_serial(start)}, and spot is "
                    f"{calendars.from_serial(spot.start)}. Give the points of every one-day swap "
                    "between the two, or leave it out.",
                )

    def _next_day(self, day: int) -> int:
        return calendars.business_days_after(self._spot.calendar, day, 1)

    def _forward_quote(self, forward: _Forward) -> Quote:
        given, outright = self.given, forward.value
        if given.points:
            outright = given.spot + self.quotation.pip * forward.value
        time = max((forward.day - calendars.serial(self.today)) / DAYS_A_YEAR, _INSTANT)
        currencies = [self.currency, ""] if not self.quotation.inverted else ["", self.currency]
        trade = Cashflows([time, time], [1.0, -outright], currencies)
        return Quote(f"{self._list}.{forward.maturity}", trade, forward.span)

    def _basis_swaps(self) -> Iterator[Quote]:
        """We lend 1 of the other currency."""
        given, payer = self.given, (self.given.spread_on or self.currency).upper()
        if payer not in (self.common, self.currency):
            message = f"{quote(given.spread_on)} is not a currency of {quote(given.pair)}."
            raise InputError(f"{self.field}.spread_on", message)
        lent, borrowed = (self._leg_terms(name, payer) for name in (self.currency, self.common))
        size = self._in_common(given.spot)
        if given.resetting:
            size, borrowed = 1.0, borrowed._replace(resets_from=self.currency)
        for maturity, spread in given.basis.items():
            label = f"{self.field}.basis.{maturity}"
            start, end, stubs, _ = self._spot.until(maturity, label)
            legs = (
                Leg(1.0, spread * lent.quoted, start, end, lent, stubs),
                Leg(-size, spread * borrowed.quoted, start, end, borrowed, stubs),
            )
            yield Quote(label, MultiLeg(legs))

    def _leg_terms(self, currency: str, payer: str) -> LegTerms:
        given, own = self.given, self.conventions[currency]
        rules = leg_conventions_for(
            currency, given.frequency, own.float_day_count, self._spot.calendar,
            given.payment_lag_days, given.business_day_convention, None,
        )  # fmt: skip
        blank = "" if currency == self.common else currency
        fixing = overnight_fixing(own.calendar, own.float_day_count)
        terms = rules.floating_leg(blank, currency, fixing)
        return terms._replace(
            end_of_month=self._spot.on_month_ends, exchange_notional=True, quoted=currency == payer
        )
