"""What today's curves say of a book's periods, whatever the collateral."""

from typing import NamedTuple, Self

import numpy as np

from engines.market.currencies import Market
from engines.numerics import Array, Indices
from engines.portfolio.book import Book


class Forwards(NamedTuple):
    """For each period.

    Attributes:
        growth: The log of its growth on its projection curve, from today if it is running.
        fx: What 1 of its amount comes to in the market's currency on its payment date.
    """

    growth: Array
    fx: Array | float = 1.0

    @classmethod
    def of(cls, book: Book, market: Market) -> Self:
        growth = forward_growth(book, market)
        if not book.foreign:
            return cls(growth)
        periods = book.periods
        fx = forward_fx(book, market, periods.paid_in, periods.payments)
        if book.resets.any():
            starts = periods.starts[book.resets]
            counted, paid = periods.currencies[book.resets], periods.paid_in[book.resets]
            fx[book.resets] *= forward_fx(book, market, counted, starts)
            fx[book.resets] /= forward_fx(book, market, paid, starts)
        return cls(growth, fx)

    @classmethod
    def given(cls, book: Book, growth: "Array | Forwards") -> "Forwards":
        """Growth alone will do for a book in the market's currency."""
        if isinstance(growth, Forwards):
            return growth
        if book.foreign:
            raise ValueError("A book in several currencies needs Forwards, and not growth alone.")
        return cls(growth)


def forward_growth(book: Book, market: Market) -> Array:
    """`Forwards.growth`."""
    periods, logs = book.periods, np.zeros(len(book.floats))
    for index, chosen in book.floating_on.items():
        integral = market.projection(index).integral
        logs[chosen] = integral(periods.ends[chosen]) - integral(
            np.maximum(periods.starts[chosen], 0)
        )
    return logs


def forward_fx(book: Book, market: Market, currencies: Indices, times: Array) -> Array:
    """The price in the market's currency, at each time, of one of the book's `currencies`."""
    prices = np.ones(len(times))
    for name in book.foreign:
        chosen = currencies == book.currencies.index(name)
        prices[chosen] = market.fx_rate(name) * np.exp(market.log_fx_growth(name, times[chosen]))
    return prices
