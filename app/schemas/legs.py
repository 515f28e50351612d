"""Trades that are stated leg by leg."""

from typing import Annotated, Literal

from pydantic import BeforeValidator, Field

from app.problems import InputError, quote
from app.schemas.conventions import DayCount, Frequency, leg_conventions_for
from app.schemas.fields import Flag, Name, Rate, Schema, TradeId, Whole, lowered
from app.schemas.floating import FloatingTerms, Notional, Size, size_and_steps
from app.schemas.market import ResolvedMarket
from app.schemas.trade_dates import DatedTerms
from engines.market.calendars import from_serial
from engines.market.curve import Compounding
from engines.portfolio.legs import NOTHING_KNOWN, SAME_DATE_DAYS, Known, Leg, Steps
from engines.portfolio.trades import OVERNIGHT_CONVENTIONS, MultiLeg

MAX_LEGS = 20
_FOR_RESETS = ("current_notional", "unpaid_notional")


class _Economics(Schema):
    side: Annotated[Literal["pay", "receive"], BeforeValidator(lowered)]
    """Whether we pay or receive its coupons."""
    currency: Name | None = None
    """The market's, which is the default, or one of `market.currencies`."""
    notional: Notional | None = None
    """In `currency`; `side` gives the sign. Or a list with one for each period, past ones too."""
    resets_from_leg: Annotated[Whole, Field(ge=0, lt=MAX_LEGS)] | None = None
    """In place of `notional`: each period's is that of the leg in this place, counting from 0, at
    the FX rate for the period's start. The change is exchanged on that date."""
    exchange_notional: Flag | None = None
    """Whether the notional is lent at the start and repaid at the end, or as it changes. These
    exchanges take no payment lag. Default: false."""
    fixed_rate: Rate | None = None
    """As a decimal: 0.04 is 4%. A leg without one floats."""
    compounding: Compounding | None = None
    """How `fixed_rate` compounds within a period. A zero-coupon swap's is usually `annual`.
    Default: `simple`."""
    spread: Rate = 0.0
    """Added to the floating rate after compounding, as a decimal."""
    frequency: Frequency | None = None
    """The length of a period, such as `1Y` or `3M`; `TERM` for one in all."""
    day_count: DayCount | None = None
    """How its rate accrues. `30/360` is the bond basis, and `ACT/ACT` is ISDA's."""


class LegInput(FloatingTerms, DatedTerms, _Economics):
    """Coupons in one currency. Conventions left out are those of its overnight swap, but that a
    term rate and its fixed leg have no payment lag, and that legs in several currencies share their
    business days."""

    current_notional: Size | None = None
    """What a resetting notional was set to for the running period, in `currency`. It may be the
    first period's, up to five business days before that starts."""
    unpaid_notional: Size | None = None
    """The same for a period that has ended but is not yet paid."""

    def resolve(self, market: ResolvedMarket, trade: "LegsTrade", number: int) -> Leg:
        """Errors name fields from the leg down."""
        assert market.clock.today is not None
        self._check_fields()
        currency, projection = market.floating_rate(
            self.currency or market.given.currency, self.projection
        )
        code, lag = currency or market.given.currency, self.payment_lag_days
        beside_term = self.fixed_rate is not None and any(x.fixing == "advance" for x in trade.legs)
        if lag is None and (self.fixing == "advance" or beside_term):
            lag = 0
        calendar = self.calendar or trade.joint_calendar(market, code)
        rules = leg_conventions_for(
            code, self.frequency, self.day_count, calendar, lag,
            self.business_day_convention, self.date_generation,
        )  # fmt: skip
        start, end, stubs, end_of_month = self.dates(market.clock.today, rules.calendar)
        source, resets_from = self._source(market, trade, number, currency)
        size, steps = size_and_steps(trade.legs[source].notional or 0.0)
        fixing = self.how_fixed(code, rules.calendar, rules.float_day_count)
        terms = rules.floating_leg(currency, projection, fixing)._replace(
            end_of_month=end_of_month,
            floats=self.fixed_rate is None,
            exchange_notional=bool(self.exchange_notional),
            resets_from=resets_from,
            compounding=self.compounding or "simple",
            quoted=number == trade.quoted_leg,
        )
        known = Known(*(getattr(self, field) for field in Known._fields))
        return Leg(
            notional=size if self.side == "receive" else -size,
            rate=self.spread if self.fixed_rate is None else self.fixed_rate,
            start=start,
            end=end,
            terms=terms,
            stubs=stubs,
            known=NOTHING_KNOWN if known == NOTHING_KNOWN else known,
            steps=Steps(steps, (source,)) if steps else None,
        )

    def _check_fields(self) -> None:
        """Refuse a field that belongs to another kind of leg."""
        if (self.notional is None) == (self.resets_from_leg is None):
            raise InputError("notional", "Give either notional or resets_from_leg, and not both.")
        for field in _FOR_RESETS if self.resets_from_leg is None else ():
            if getattr(self, field) is not None:
                raise InputError(field, "Only a leg with resets_from_leg has one. Remove it.")
        if self.fixed_rate is None:
            if self.accrued_rate is not None:
                self.check_accrued_rate()
            if self.compounding is not None:
                message = "It applies to fixed_rate. A floating rate is set as `fixing` says."
                raise InputError("compounding", f"{message} Remove it.")
            return
        for field in ("spread", *FloatingTerms.model_fields):
            if getattr(self, field) != LegInput.model_fields[field].default:
                message = "This leg is fixed, since it has a fixed_rate. Remove one of the two."
                raise InputError(field, message)

    def _source(
        self, market: ResolvedMarket, trade: "LegsTrade", number: int, currency: str
    ) -> tuple[int, str | None]:
        """The leg that states this one's notional, and its currency if that is to be reset."""
        place, field = self.resets_from_leg, "resets_from_leg"
        if place is None:
            return number, None
        if place >= len(trade.legs) or trade.legs[place].notional is None:
            message = f"There is no leg {place} with a notional of its own. Legs count from 0."
            raise InputError(field, message)
        theirs = market.currency(trade.legs[place].currency, field)
        if theirs == currency:
            name = quote(currency or market.given.currency)
            message = f"Leg {place} is in {name} too, so no FX rate applies. Give a notional."
            raise InputError(field, message)
        return place, theirs


class LegsTrade(Schema):
    """A cross-currency, basis or zero-coupon swap, or any other set of legs. It needs
    `market.valuation_date`."""

    id: TradeId
    """Your name for the trade. No two in a request may be the same."""
    type: Literal["legs"]
    """The kind of trade."""
    legs: Annotated[list[LegInput], Field(min_length=1, max_length=MAX_LEGS)]
    """Each has its own currency, dates and rate."""

    @property
    def quoted_leg(self) -> int | None:
        """The leg that the par rate is for: the only fixed one, if its interest is simple."""
        fixed = [k for k, leg in enumerate(self.legs) if leg.fixed_rate is not None]
        simple = len(fixed) == 1 and self.legs[fixed[0]].compounding in (None, "simple")
        return fixed[0] if simple else None

    def joint_calendar(self, market: ResolvedMarket, currency: str) -> str | None:
        """The default for a leg in `currency`: the days that all the trade's currencies share."""
        codes = {(leg.currency or market.given.currency).upper() for leg in self.legs}
        if currency.upper() not in OVERNIGHT_CONVENTIONS:
            return None
        known = codes & OVERNIGHT_CONVENTIONS.keys() | {currency.upper()}
        return "+".join(sorted({OVERNIGHT_CONVENTIONS[code].calendar for code in known}))

    def resolve(self, market: ResolvedMarket) -> MultiLeg:
        """Errors name fields from the trade down. Legs that reset are read after their sources."""
        legs: dict[int, Leg] = {}
        for number, leg in sorted(enumerate(self.legs), key=lambda pair: pair[1].notional is None):
            try:
                legs[number] = leg.resolve(market, self, number)
                if leg.resets_from_leg is not None:
                    _check_within(legs[number], legs[leg.resets_from_leg], leg.resets_from_leg)
            except InputError as error:
                field, message = error.errors[0]
                raise InputError(f"legs.{number}.{field}", message) from None
        return MultiLeg(tuple(legs[number] for number in sorted(legs)))


def _check_within(leg: Leg, source: Leg, place: int) -> None:
    """A leg that resets has no notional outside the life of the one that it follows."""
    for field, beyond in (("start", source.start - leg.start), ("end", leg.end - source.end)):
        if beyond > SAME_DATE_DAYS:
            raise InputError(
                field,
                f"It takes its notional from leg {place}, which runs only from "
                f"{from_serial(source.start)} to {from_serial(source.end)}. Give both those dates.",
            )
