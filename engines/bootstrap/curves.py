"""The market that meets a set of quotes.

The overnight curves come first, each from its own swaps under its own cash. They then give the term
rates' curves, and each currency's spread: the curve x of its flows under the common currency's
cash, less its overnight curve. Flows in k under cash c are discounted by own_c x_k / x_c.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from engines.bootstrap.quote_book import QuoteBook, Reading
from engines.bootstrap.quotes import QuoteError, Quotes
from engines.market.currencies import Currency, Index, Market
from engines.market.curve import Curve
from engines.market.dates import DAYS_A_YEAR
from engines.numerics import BASIS_POINT, Array
from engines.portfolio.forwards import Forwards
from engines.portfolio.valuation import Valuation

_ZERO = Curve.flat(0.0)
_TOLERANCE = 1e-4 * BASIS_POINT


@dataclass(frozen=True, eq=False)
class Bootstrap:
    """Each property solves what it needs, and raises QuoteError for a quote that cannot be met."""

    quotes: Quotes

    @cached_property
    def booked(self) -> QuoteBook:
        return QuoteBook.of(self.quotes, self.blank_market)

    @cached_property
    def blank_market(self) -> Market:
        """Every curve by its name, with no rates."""
        return self._market(dict.fromkeys(self.quotes.overnight, _ZERO), {}, {})

    @cached_property
    def overnight(self) -> dict[str, Curve]:
        book = self.booked.book
        nothing = Forwards(np.zeros(len(book.floats)))
        valuation = Valuation.of(book, np.ones(len(book.times)), nothing)
        reading = Reading([(book.periods.payments, -1.0)], grows=True)
        return {
            name: self.booked.solve(number, valuation, reading, _ZERO)
            for number, name in enumerate(self.quotes.overnight)
        }

    @cached_property
    def solved(self) -> list[Curve]:
        """The curve that each of the quotes' `lists` was solved for, with a pillar for each."""
        quotes, book, own = self.quotes, self.booked.book, self.overnight
        found, periods = list(own.values()), book.periods
        unknown = {name: self._spread(name, _ZERO) for name in quotes.crosses}
        under_common, under_own = self._valuations(self._market(own, unknown, {}))
        for name, cross in quotes.crosses.items():
            # An amount in this currency is changed when it is paid, or when its notional resets.
            counted = 1.0 * (periods.currencies == book.currencies.index(name))
            changed = np.where(book.resets, periods.starts, periods.payments)
            spot = np.full(len(changed), self._years(cross.spot_date))
            reading = Reading([(changed, -counted), (spot, counted)], grows=False)
            near = _ZERO if quotes.on_spreads else own[name]
            found.append(self.booked.solve(len(found), under_common, reading, near))
        for index in quotes.term_rates:
            reading = Reading([(periods.payments, 0.0)], grows=True)
            near = own[index.currency or quotes.common]
            found.append(self.booked.solve(len(found), under_own, reading, near))
        return found

    @cached_property
    def spreads(self) -> dict[str, Curve]:
        """Each currency's, up to its last cross-currency quote. The common currency's is 0."""
        solved = zip(self.quotes.crosses, self.solved[len(self.overnight) :], strict=False)
        return {self.quotes.common: _ZERO} | {n: self._spread(n, curve) for n, curve in solved}

    @cached_property
    def term_rates(self) -> dict[Index, Curve]:
        first = len(self.overnight) + len(self.quotes.crosses)
        return dict(zip(self.quotes.term_rates, self.solved[first:], strict=True))

    @cached_property
    def market(self) -> Market:
        """For flows in the common currency."""
        return self._market(self.overnight, self.spreads, self.term_rates)

    def residuals(self) -> Array:
        """For each quote, the rate that the market gives less the one quoted.

        An FX forward's is that of the rate which it implies over its swap's dates.
        """
        booked, book = self.booked, self.booked.book
        under_common, under_own = self._valuations(self.market)
        crosses = np.zeros(book.size, bool)
        first = len(self.overnight)
        crosses[booked.firsts[first] : booked.firsts[first + len(self.quotes.crosses)]] = True
        values = np.where(crosses, under_common.by_trade, under_own.by_trade)
        annuities = np.where(crosses, under_common.annuities(), under_own.annuities())
        lent = book.by_trade(np.maximum(book.legs.constants, 0), under_common.discounts)
        lengths = (booked.dates.ends - booked.dates.starts) / DAYS_A_YEAR
        forwards = np.array([quote.span is not None for quote in booked.quotes])
        scales = np.where(forwards, lent * lengths, annuities)
        if (missed := np.abs(values) >= _TOLERANCE * np.abs(scales)).any():
            raise QuoteError(
                booked.quotes[missed.argmax()].label,
                f"No curve meets this quote to {_TOLERANCE / BASIS_POINT:g} bp: it accrues for no "
                "time, or the rates before it are so far out that rounding swamps it. Check them.",
            )
        return np.asarray(-values / scales) + 0.0

    def _spread(self, name: str, solved: Curve) -> Curve:
        if self.quotes.on_spreads:
            return solved
        return replace(solved + self.overnight[name].scaled(-1), last_pillar=solved.last_pillar)

    def _market(
        self, own: Mapping[str, Curve], spreads: Mapping[str, Curve], terms: Mapping[Index, Curve]
    ) -> Market:
        """A spread or a term rate that is not given is 0."""
        quotes, common = self.quotes, self.quotes.common
        by_currency: dict[str, dict[str, Curve]] = {name: {} for name in ("", *quotes.crosses)}
        for index in quotes.term_rates:
            by_currency[index.currency][index.name] = terms.get(index, _ZERO)
        curves, currencies = {common: own[common], **by_currency[""]}, {}
        for name, cross in quotes.crosses.items():
            curves[name] = own[common] + spreads.get(name, _ZERO).scaled(-1)
            at_spot = np.array([self._years(cross.spot_date)])
            drift = curves[name].integral(at_spot) - own[name].integral(at_spot)
            today = cross.spot * math.exp(-drift[0])
            currencies[name] = Currency(own[name], today, by_currency[name])
        return Market(curves, common, common, currencies, quotes.fixings)

    def _valuations(self, market: Market) -> tuple[Valuation, Valuation]:
        """The book under the common currency's cash, and each currency's flows under its own."""
        book = self.booked.book
        forwards = Forwards.of(book, market)
        own = np.array(
            [market.curves[n or market.base].discount(book.times) for n in book.currencies]
        )
        return Valuation.of(book, own[0], forwards), Valuation.of(book, own, forwards)

    def _years(self, day: int) -> float:
        return (day - self.quotes.today) / DAYS_A_YEAR
