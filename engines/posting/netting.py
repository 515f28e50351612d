"""Each trade's share of a book's value under a CSA without substitution.

The game's curve depends on the shape of the book's exposure and not on its size. Discounting every
trade on it would give large, opposite and arbitrary shares to trades that all but cancel. So where
the exposure is a small part of the trades' own, they are discounted nearer to the curve with
substitution, which no book can move. What that leaves of the book's value is shared by size.
"""

from dataclasses import replace

import numpy as np

from engines.market.curve import Curve
from engines.numerics import Array, running_total
from engines.portfolio.amendment import Shares
from engines.portfolio.book import Book, total
from engines.portfolio.forwards import Forwards
from engines.portfolio.valuation import Valuation

# While the exposure is at least this share of the sum of the trades' own, its curve holds in full.
_NETTED = 0.1


class Netting:
    """How far a book nets, up to each of its payment times from the one before.

    Attributes:
        kept: The share of the game's effect that each trade is discounted at.
        weights: Each trade's share of the rest.
    """

    def __init__(self, book: Book, growth: Array | Forwards, base: Curve) -> None:
        times, slots = book.calendar
        valuation = Valuation.of(book, base.discount(times), growth)
        legs, periods = book.rows()
        owners, ends = book.legs.owners[legs], slots[periods] + 1
        values = valuation.flow_amounts(legs, periods) * valuation.discounts[periods]

        # What is left of a trade before each of its flows holds since the flow before that.
        sums = running_total(values)
        left = sums[owners.searchsorted(owners, side="right")] - sums[:-1]
        starts = np.where(np.diff(owners, prepend=-1) == 0, np.roll(ends, 1), 0)

        def by_interval(amounts: Array) -> Array:
            count = len(times) + 1
            return np.cumsum(total(starts, amounts, count) - total(ends, amounts, count))[:-1]

        noise = 1e-12 * np.abs(values).sum()
        net = np.maximum(np.abs(by_interval(left)) - noise, 0.0)
        self.kept = np.minimum(net / np.maximum(_NETTED * by_interval(np.abs(left)), noise or 1), 1)
        netted = running_total((1 - self.kept) * np.diff(times, prepend=0.0))
        sizes = total(owners, np.abs(left) * (netted[ends] - netted[starts]), book.size)
        self.weights = sizes / (sizes.sum() or 1.0)

    def shares(self, played: Valuation, game: Curve, free: Curve) -> Shares:
        """From the book on the game's curve, that curve, and the one with substitution."""
        times, slots = played.book.calendar
        effect = np.diff(game.integral(times) - free.integral(times), prepend=0.0)
        undone = np.exp(np.cumsum((1 - self.kept) * effect))[slots]
        own = replace(played, discounts=played.discounts * undone)
        rest = float((played.by_period - own.by_period).sum())
        return Shares(own, own.by_trade + rest * self.weights)
