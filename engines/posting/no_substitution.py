"""A CSA without substitution: its exposure, its game, and the curve that the play comes to."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np

from engines.csa import Market
from engines.ctd.estimate import CurveEstimate, ErrorBound
from engines.exposure.simulation import Simulation
from engines.market.curve import Curve, common_knots
from engines.model import GaussianRates
from engines.numerics import Array, running_total
from engines.portfolio.book import Book, total
from engines.portfolio.forwards import Forwards
from engines.portfolio.valuation import Valuation
from engines.posting import exact, lattice
from engines.posting.game import Game, Plan

MOST_PAYMENT_CALLS = 250
_SAME_CALL = 1e-6


def forward_exposure(book: Book, market: Market, calls_per_year: float) -> tuple[Array, Array]:
    """The calls and the end, and the value at each call of what is left to pay, on the base curve.

    Calls fall at even intervals, and on every payment date.
    """
    calls = calls_on(book.times, calls_per_year)
    return calls, exposure_on(book, Forwards.of(book, market), market.base_curve, calls)


def calls_on(dates: Array, calls_per_year: float) -> Array:
    """Even times from today, and increasing `dates`, of which the last is the end."""
    regular = np.arange(math.ceil(dates[-1] * calls_per_year)) / calls_per_year
    following = dates[np.minimum(dates.searchsorted(regular - _SAME_CALL), len(dates) - 1)]
    return np.union1d(np.append(0.0, regular[following - regular > _SAME_CALL]), dates)


def simulated_calls(simulation: Simulation, calls_per_year: float) -> Array:
    """The calls of `forward_exposure`, but on no more than MOST_PAYMENT_CALLS payment dates: the
    largest. A large book pays every day, which would leave `calls_per_year` nothing to say."""
    times = simulation.claims.book.times
    ranked = simulation.ranked_dates()
    largest = ranked[np.isin(ranked, times)][:MOST_PAYMENT_CALLS]
    return calls_on(np.union1d(largest, times[-1]), calls_per_year)


def exposure_on(book: Book, growth: Array | Forwards, curve: Curve, calls: Array) -> Array:
    """The value on a curve of what is left to pay, at each of `calls` but the last."""
    times, slots = book.calendar
    values = Valuation.of(book, curve.discount(times), growth).by_period
    by_time = total(slots, values, len(times))
    left = np.cumsum(by_time[::-1])[::-1]
    left[np.abs(left) < 1e-13 * np.abs(by_time).sum()] = 0.0  # flows that cancel leave no exposure
    return np.asarray(
        left[times.searchsorted(calls[:-1], side="right")] / curve.discount(calls[:-1])
    )


def cost(game: Game) -> float:
    """Estimated core-seconds, with `Posting.worth_of_first_choice`."""
    return 1.5 * exact.cost(game) + (lattice.cost(game) if game.volatility else 0.0)


@dataclass(frozen=True, eq=False)
class Posting:
    """A game, played. `certain` is the plan if forwards came true, and `rough` a coarser one."""

    game: Game
    plan: Plan
    certain: Plan
    rough: Plan

    @classmethod
    def of(cls, game: Game) -> Self:
        certain = exact.play(game)
        plan, rough = lattice.play(game) if game.volatility else (certain, certain)
        return cls(game, plan, certain, rough)

    @property
    def value(self) -> float:
        return self.game.value(self.plan.earnings)

    def worth_of_first_choice(self) -> float:
        """The most that the value would move, if forwards came true and the first call's exposure
        were already held in one of the collaterals."""
        ahead = next(exact.earnings(self.game))
        chosen = np.interp(self.certain.balances[0], ahead.balances, ahead.values)
        return float(np.abs(ahead.values[[0, -1]] - chosen).max())

    def allocations(self) -> tuple[Array, Array]:
        """Each collateral's expected signed balance in each period."""
        second = np.sign(self.game.exposure) * self.plan.balances + 0.0
        return self.game.exposure - second, second

    def curve(self, rates: GaussianRates, base: Curve) -> CurveEstimate:
        """The rate that the collateral held is expected to earn; the base's while none is held.

        With a stochastic spread this is right to first order in the volatility. Each collateral
        alone keeps its curve, so what is left out is the convexity of the part that is undecided,
        and the bound allows for that.
        """
        game = self.game
        intrinsic = blend(game, self.certain, rates, base)
        time_value = blend(game, self.plan, rates, base) + intrinsic.scaled(-1.0)
        sizes, lengths = np.maximum(game.sizes, 1e-300), np.diff(game.times)
        grid = np.abs(np.cumsum(lengths * (self.plan.earnings - self.rough.earnings) / sizes))
        share = self.plan.balances / sizes
        convexity = np.diff(rates.convexity(game.times).sum(axis=1))
        undecided = 2 * share * (1 - share) * bool(game.volatility) + abs(
            1 - rates.convexity_weight
        )
        error = np.maximum.accumulate(grid) + running_total(undecided * convexity)[1:]
        ends = game.times[1:]
        return CurveEstimate(
            "no_substitution", intrinsic, time_value, ErrorBound(ends, error / ends)
        )


def blend(game: Game, plan: Plan, rates: GaussianRates, base: Curve) -> Curve:
    """The rate that a plan's collateral is expected to earn; the base's while none is held."""
    curves = (rates.curves[0], rates.curves[-1], base)
    knots = np.union1d(common_knots(curves), game.times)
    held = np.pad(game.sizes > 0, 1)
    sizes = np.maximum(game.sizes, 1e-300)
    share = np.pad(plan.balances / sizes, 1)
    timing = np.pad((plan.earnings - plan.balances * game.spreads) / sizes, 1)
    period = game.times.searchsorted(knots, side="right")
    weights = np.array([held * (1 - share), held * share, ~held])[:, period]
    forwards, slopes = np.einsum("ck,cpk->pk", weights, [c.pieces_from(knots) for c in curves])
    return Curve(knots, forwards + timing[period], slopes)
