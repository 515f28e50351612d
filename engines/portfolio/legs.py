"""Legs, which every swap resolves to. Dates are serial numbers; see `engines.market.calendars`.

A blank currency is the market's own.
"""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple, TypeVar

from engines.market.curve import Compounding
from engines.market.dates import Tenor

# Two legs on different calendars may roll this many days apart.
SAME_DATE_DAYS = 7

_Tuple = TypeVar("_Tuple", bound=tuple[object, ...])


def maker_of(kind: type[_Tuple]) -> Callable[[tuple[object, ...]], _Tuple]:
    """Makes a named tuple from all its fields in order, in a third of the time of a call."""
    return partial(tuple.__new__, kind)


class Fixing(NamedTuple):
    """How a floating rate is set.

    Attributes:
        calendar: The days on which it is published.
        days_a_year: What a daily rate accrues over: 360 or 365.
        days_ahead: For a term rate, the business days from its fixing to its period's start. None
            for a daily rate that is compounded over the period.
        day_count: The one that the rate is quoted in, if it is not its leg's.
    """

    calendar: str
    days_a_year: int
    days_ahead: int | None = None
    day_count: str | None = None


class LegTerms(NamedTuple):
    """What many legs have in common.

    Attributes:
        frequency: None is one period in all.
        projection: The curve of the floating rate, among those of `currency`. A fixed leg has one
            too, so that it can share its periods with a floating one.
        exchange_notional: Whether the notional is paid at the start and comes back at the end.
        resets_from: If the notional resets, the currency that it is stated in.
        compounding: How a fixed rate compounds within a period.
        quoted: Whether its rate is the one that the trade's par rate is found for.
        of_swap: Whether it is one of a swap's two legs, whose fields are the trade's own.
    """

    frequency: Tenor | None
    day_count: str
    calendar: str
    payment_lag_days: int
    business_day_convention: str
    date_generation: str
    end_of_month: bool
    currency: str
    projection: str
    fixing: Fixing
    floats: bool
    exchange_notional: bool = False
    resets_from: str | None = None
    compounding: Compounding = "simple"
    quoted: bool = False
    of_swap: bool = False

    @property
    def is_restated(self) -> bool:
        """Whether it pays its floating rate in another day count than the rate's own."""
        return self.floats and self.fixing.day_count not in (None, self.day_count)


class Stubs(NamedTuple):
    """Unadjusted dates, and 0 for what a leg does not have.

    Attributes:
        roll_day: The day of the month that periods end on, where the date that they are counted
            from does not show it: the 30th, say, when that date is 28 February.
    """

    first_regular_date: int = 0
    last_regular_date: int = 0
    roll_day: int = 0


class Known(NamedTuple):
    """What a trade states of its periods that have begun.

    Attributes:
        accrued_rate: The running period's compounded rate up to today.
        current_fixing: Or its rate for the whole period, if that was fixed in advance. It may be
            the first period's, in the days before that starts.
        unpaid_rate: The rate of a period that has ended, and is not yet paid.
        current_notional: What a resetting leg's notional was set to, for the same period as
            `current_fixing`.
        unpaid_notional: The same for the period of `unpaid_rate`.
    """

    accrued_rate: float | None = None
    current_fixing: float | None = None
    unpaid_rate: float | None = None
    current_notional: float | None = None
    unpaid_notional: float | None = None


class Steps(NamedTuple):
    """A notional for each period, past ones too, of the first of the trade's `legs` to have that
    many periods."""

    amounts: tuple[float, ...]
    legs: tuple[int, ...]


NO_STUBS, NOTHING_KNOWN = Stubs(), Known()


class Leg(NamedTuple):
    """Coupons in one currency.

    Attributes:
        notional: Positive if we receive the coupons. With `steps`, it multiplies each of them.
        rate: The fixed rate, or the spread over the floating one.
        start: Unadjusted, as is `end`.
    """

    notional: float
    rate: float
    start: int
    end: int
    terms: LegTerms
    stubs: Stubs = NO_STUBS
    known: Known = NOTHING_KNOWN
    steps: Steps | None = None
