"""Swaps."""

from datetime import date
from operator import itemgetter
from typing import Literal

from app.schemas.conventions import DayCount, Frequency, Side, conventions_for, on_month_ends
from app.schemas.fields import Name, Rate, Schema, TradeId
from app.schemas.floating import FloatingTerms, Notional, size_and_steps
from app.schemas.market import ResolvedMarket
from app.schemas.trade_dates import DatedTerms
from engines.portfolio.legs import Fixing, maker_of
from engines.portfolio.trades import Conventions, Swap


class _Economics(Schema):
    id: TradeId
    """Your name for the trade. No two in a request may be the same."""
    type: Literal["swap"]
    """The kind of trade."""
    side: Side
    """Whether we pay or receive the fixed rate."""
    currency: Name | None = None
    """The market's, which is the default, or one of `market.currencies`."""
    notional: Notional
    """In `currency`; `side` gives the sign. Or a list with one for each period of either leg, past
    periods too."""
    fixed_rate: Rate
    """As a decimal: 0.04 is 4%."""
    float_spread: Rate = 0.0
    """Added to the floating rate after compounding, as a decimal."""
    fixed_frequency: Frequency | None = None
    """The length of a fixed period, such as `1Y` or `6M`; `TERM` for one in all."""
    float_frequency: Frequency | None = None
    """The length of a floating period, such as `1Y` or `3M`; `TERM` for one in all."""
    fixed_day_count: DayCount | None = None
    """How the fixed rate accrues. `30/360` is the bond basis, and `ACT/ACT` is ISDA's."""
    float_day_count: DayCount | None = None
    """How the floating rate and its spread accrue."""


class SwapTrade(FloatingTerms, DatedTerms, _Economics):
    """A fixed rate against a floating one. It needs `market.valuation_date`.

    Conventions left out are those of the overnight swap in its currency, but that a swap on a term
    rate has no payment lag.
    """

    def resolve(self, market: ResolvedMarket) -> Swap:
        """Errors name fields from the trade down."""
        key = _SHARED_FIELDS(self.__dict__)
        if (shared := market.worked_out.get(key)) is None:
            shared = market.worked_out[key] = self._shared(market)
        today, currency, projection, calendar, conventions, fixing = shared
        side, notional, rate, spread, accrued, current, unpaid = _OWN_FIELDS(self.__dict__)
        if accrued is not None:
            self.check_accrued_rate()
        start, end, (first, last, roll_day), end_of_month = self.dates(today, calendar)
        size, steps = size_and_steps(notional)
        return _swap(
            (
                size if side == "payer" else -size, rate, start, end,
                on_month_ends(conventions) if end_of_month else conventions, projection, spread,
                first or None, accrued, current, unpaid, last or None, roll_day or None, currency,
                fixing, steps,
            )
        )  # fmt: skip

    def _shared(self, market: ResolvedMarket) -> tuple[date, str, str, str, Conventions, Fixing]:
        """What follows from `_SHARED_FIELDS`, which a book's swaps mostly have in common."""
        today, lag = market.clock.today, self.payment_lag_days
        assert today is not None
        currency, projection = market.floating_rate(self.currency, self.projection)
        code = currency or market.given.currency
        conventions = conventions_for(
            code, self.fixed_frequency, self.float_frequency, self.fixed_day_count,
            self.float_day_count, self.calendar,
            0 if lag is None and self.fixing == "advance" else lag,
            self.business_day_convention, self.date_generation, False,
        )  # fmt: skip
        fixing = self.how_fixed(code, conventions.calendar, conventions.float_day_count)
        return today, currency, projection, conventions.calendar, conventions, fixing


# A book has many swaps, and a model's attributes are slow to read one by one.
_SHARED_FIELDS = itemgetter(
    "currency", "projection", "fixed_frequency", "float_frequency", "fixed_day_count",
    "float_day_count", "calendar", "payment_lag_days", "business_day_convention", "date_generation",
    "fixing", "fixing_days", "fixing_calendar", "fixing_day_count",
)  # fmt: skip
_OWN_FIELDS = itemgetter(
    "side",
    "notional",
    "fixed_rate",
    "float_spread",
    "accrued_rate",
    "current_fixing",
    "unpaid_rate",
)
_swap = maker_of(Swap)
