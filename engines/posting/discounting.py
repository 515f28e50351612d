"""A book under a CSA without substitution, discounted at what its planned collateral earns.

The game takes its exposure and its weights from the base curve, which is right to first order in
the spreads: the true exposure is the book's value under the CSA itself. To bound what that leaves
out, the game is played again on each collateral's curve, and then on the curve that it comes to.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from engines.ctd.estimate import CurveEstimate, ErrorBound
from engines.market.curve import Curve
from engines.model import GaussianRates
from engines.numerics import Array
from engines.portfolio.adjustments import Adjustments
from engines.portfolio.amendment import Side
from engines.portfolio.book import Book
from engines.portfolio.forwards import Forwards
from engines.posting import exact, lattice
from engines.posting.game import Game
from engines.posting.netting import Netting
from engines.posting.no_substitution import Posting, blend, exposure_on

# Plays on its own curve. Each comes some twenty times nearer to the fixed point than the last.
_ROUNDS = 2
_MARGIN = 1.25
_ROUNDING = 1e-12


def cost(game: Game) -> float:
    """Estimated core-seconds of the plays after the first."""
    coarse = 0.2 * lattice.cost(game) if game.volatility else 0.0
    return (2 + _ROUNDS) * (exact.cost(game) + coarse)


@dataclass(frozen=True, eq=False)
class PlayedBook:
    """`posting` is the game of the book's forward exposure on `base`."""

    posting: Posting
    rates: GaussianRates
    base: Curve
    book: Book
    growth: Array | Forwards

    def curve(self) -> CurveEstimate:
        """The game's curve, with a bound that also covers the choice of the base."""
        curve, game = self.posting.curve(self.rates, self.base), self.posting.game
        assert curve.error is not None
        ends = curve.error.ends
        first = blend(game, self.posting.rough, self.rates, self.base).integral(ends)
        again = np.array([replayed.integral(ends) for replayed in self._replays()])
        doubt = _MARGIN * np.abs(again - first).max(axis=0) + np.abs(again[-1] - again[-2])
        doubt[doubt < _ROUNDING] = 0.0
        return replace(curve, error=ErrorBound(ends, curve.error.values + doubt / ends))

    def side(self, curve: CurveEstimate, free: CurveEstimate, coupons: Adjustments | None) -> Side:
        """The book on that curve. `free` is the CSA's curve with substitution."""
        side = Side.of(self.book, self.growth, curve, coupons)
        netting = Netting(self.book, self.growth, self.base)
        full = netting.shares(
            side.full, curve.intrinsic + curve.time_value, free.intrinsic + free.time_value
        )
        intrinsic = netting.shares(side.intrinsic, curve.intrinsic, free.intrinsic)
        return replace(side, shares=(full, intrinsic))

    def _replays(self) -> Iterator[Curve]:
        """The game's curve with each collateral's as the reference, and then with its own."""
        curve = blend(self.posting.game, self.posting.rough, self.rates, self.base)
        yield from (self._replay(own) for own in self.rates.curves if own is not self.base)
        for _ in range(_ROUNDS):
            curve = self._replay(curve)
            yield curve

    def _replay(self, reference: Curve) -> Curve:
        first = self.posting.game
        exposure = exposure_on(self.book, self.growth, reference, first.times)
        game = Game.of(self.rates, reference, first.times, exposure, np.array(first.held))
        plan = lattice.play_coarsely(game) if game.volatility else exact.play(game)
        return blend(game, plan, self.rates, self.base)
