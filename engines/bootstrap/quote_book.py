"""The quotes' trades as one book, and their flows as terms for the solver."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from engines.bootstrap.quotes import Quote, QuoteError, Quotes
from engines.bootstrap.solver import MAX_FORWARD, NoCurveError, Terms, forwards_for
from engines.market.calendars import from_serial
from engines.market.currencies import Market
from engines.market.curve import Curve
from engines.market.dates import DAYS_A_YEAR
from engines.numerics import Array, Indices
from engines.portfolio.book import Book
from engines.portfolio.booking import Fixings, book_of
from engines.portfolio.trades import TradeError
from engines.portfolio.valuation import Valuation


class Dates(NamedTuple):
    """Each quote's, as serial numbers."""

    starts: Indices
    ends: Indices
    pillars: Indices


class Reading(NamedTuple):
    """How the log of each period's value moves with the integral I of the curve that is sought.

    Attributes:
        discount: Pairs of times and signs: it gains sign * I(time) for each.
        grows: Whether the periods' growth is read from that curve.
    """

    discount: list[tuple[Array, Array | float]]
    grows: bool


@dataclass(frozen=True, eq=False)
class QuoteBook:
    """Trade k of `book` is `quotes[k]`. List n of the quotes starts at `firsts[n]`."""

    quotes: list[Quote]
    firsts: list[int]
    book: Book
    today: int

    @classmethod
    def of(cls, given: Quotes, market: Market) -> Self:
        """`market` has the fixings."""
        quotes = [quote for each in given.lists for quote in each]
        firsts = np.cumsum([0, *map(len, given.lists)]).tolist()
        try:
            book = book_of([quote.trade for quote in quotes], given.today, 1, Fixings(market))
        except TradeError as error:
            message = str(error)
            if not error.field.endswith("end"):
                message = (
                    "Its first period has begun or is fixed, and `fixings` lacks a rate that it "
                    "needs. Add the rates from then on, or leave this quote out."
                )
            raise QuoteError(quotes[error.index].label, message) from None
        return cls(quotes, firsts, book, given.today)

    @cached_property
    def dates(self) -> Dates:
        """A quote's pillar is its last payment. But if the next quote ends by then, it is its own
        end, or that one would say nothing of the forward after it."""
        starts, ends, payments = self._last_dates
        pillars = payments.copy()
        for places in self.in_order:
            crowded = places[:-1][payments[places[:-1]] >= ends[places[1:]]]
            pillars[crowded] = ends[crowded]
        return Dates(starts, ends, pillars)

    @cached_property
    def _last_dates(self) -> Dates:
        (legs, at), periods = self._flows, self.book.periods
        found = np.full((3, len(self.quotes)), -np.inf)
        for row, times in zip(
            found, (-periods.starts, periods.ends, periods.payments), strict=True
        ):
            np.maximum.at(row, self.book.legs.owners[legs], times[at])
        found[0] *= -1
        days = self.today + np.round(found * DAYS_A_YEAR).astype(np.intp)
        for place, quote in enumerate(self.quotes):
            if quote.span:
                days[:, place] = *quote.span, quote.span[1]
        return Dates(*days)

    @cached_property
    def in_order(self) -> list[Indices]:
        """The places of each list's quotes, by pillar. Two that end together are refused."""
        return list(map(self._sorted, range(len(self.firsts) - 1)))

    def _sorted(self, number: int) -> Indices:
        places = np.arange(self.firsts[number], self.firsts[number + 1])
        ends = self._last_dates.ends
        places = places[ends[places].argsort(kind="stable")]
        if (same := np.diff(ends[places]) == 0).any():
            first, second = sorted(places[same.argmax() :][:2])
            raise QuoteError(
                self.quotes[second].label,
                f"It ends on {from_serial(int(ends[second]))}, and so does "
                f"{self.quotes[first].label}. Keep one.",
            )
        return places

    def solve(self, number: int, valuation: Valuation, reading: Reading, near: Curve) -> Curve:
        """The curve of one list of quotes.

        Args:
            valuation: The book, with that curve's forwards at 0.
            near: A curve to start from.
        """
        places = self.in_order[number]
        pillars = (self.dates.pillars[places] - self.today) / DAYS_A_YEAR
        guess = np.diff(near.integral(pillars), prepend=0.0) / np.diff(pillars, prepend=0.0)
        try:
            forwards = forwards_for(pillars, self._terms(places, valuation, reading), guess)
        except NoCurveError as error:
            labels = [self.quotes[place].label for place in places[: error.place + 1]]
            since = f"after {labels[-2]}" if error.place else "from today"
            raise QuoteError(
                labels[-1],
                f"No curve meets this quote: it would need a forward rate beyond "
                f"{100 * MAX_FORWARD:g}% either way, {since}. Check both, and their units.",
            ) from None
        return Curve.from_forwards(pillars, forwards)

    def _terms(self, places: Indices, valuation: Valuation, reading: Reading) -> Terms:
        ranks = np.full(len(self.quotes), -1)
        ranks[places] = np.arange(len(places))
        (legs, at), periods = self._flows, self.book.periods
        quotes = ranks[self.book.legs.owners[legs]]
        legs, at, quotes = legs[quotes >= 0], at[quotes >= 0], quotes[quotes >= 0]
        amounts = valuation.flow_amounts(legs, at) * valuation.discounts[at]
        times = np.array([times[at] for times, _ in reading.discount])
        everywhere = np.ones(len(periods.ends))
        signs = np.array([(sign * everywhere)[at] for _, sign in reading.discount])
        if not reading.grows:
            return Terms(quotes, amounts, times, signs)

        # A coupon is two terms: what the notional grows to, and the rest.
        grown = (self.book.legs.per_growth[legs] * valuation.discounts[at])[None]
        ends = np.maximum([periods.ends[at], periods.starts[at]], 0)
        with_growth = np.array([[1.0], [-1.0]]) * np.ones(len(at))
        return Terms(
            np.tile(quotes, 2),
            np.append(amounts - grown, grown),
            np.tile(np.concatenate((times, ends)), 2),
            np.block([[signs, signs], [0 * with_growth, with_growth]]),
        )

    @cached_property
    def _flows(self) -> tuple[Indices, Indices]:
        return self.book.flows()
