"""A book and its CSAs on one set of paths, a block of them at a time."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Self

import numpy as np

from engines.csa import Csa, FactorModel, Market, curve_rate
from engines.exposure.book_value import Anchors, BookValue
from engines.exposure.claims import Claims
from engines.exposure.draws import PILOT, REPLICATES, Points
from engines.exposure.equation import Bounds, Earnings, Exposures, Guide, Regression
from engines.exposure.excess import MOST_CUTS, Excess, cuts_of, mean_drifts
from engines.exposure.grid import STEP, Grids, node_of_half
from engines.exposure.paths import Layout, Paths
from engines.loadings import Rate, factors_of
from engines.numerics import ONE_DAY, Array, Indices, kernel, running_total, vector_exp
from engines.portfolio.book import Book, total

# A block's arrays, and the pilot's, take about this many bytes.
_BLOCK_BYTES, _PILOT_BYTES = 24e6, 100e6
_ARRAYS_A_NODE = 24
# A block of fewer paths takes as long as one of this many.
_FULL_LANES = 48
_MOST_FIXED_ANCHORS = 400
# The step with one path and no volatility.
_CERTAIN_STEP = 1 / 12
# A typical move of a rate and of an FX rate, to rank their fixing dates among the payments.
_RATE_MOVE, _FX_MOVE = 0.01, 0.1


@dataclass(frozen=True, eq=False)
class Simulation:
    """What every grid shares.

    Attributes:
        csas: All that are to be valued, which decide the factors.
    """

    claims: Claims
    market: Market
    model: FactorModel
    csas: Sequence[Csa]
    seed: int = 0

    @classmethod
    def of(
        cls, book: Book, market: Market, model: FactorModel, csas: Sequence[Csa], seed: int = 0
    ) -> Self:
        return cls(Claims.of(book, market, model), market, model, csas, seed)

    def under(self, model: FactorModel) -> "Simulation":
        return replace(self, claims=Claims.of(self.claims.book, self.market, model), model=model)

    @cached_property
    def prices(self) -> Array:
        return self.claims.prices(self.market)

    @cached_property
    def base(self) -> Rate:
        return curve_rate(self.market, self.model, self.market.base)

    @cached_property
    def layout(self) -> Layout:
        """The factors of the book's value come first, since the first get the best points."""
        integrated = sorted(self.claims.factors.union(self.base.loadings))
        rates = [rate for csa in self.csas for rates in self.over_base(csa) for rate in rates]
        others = sorted({name for rate in rates for name in rate.loadings}.difference(integrated))
        currencies = tuple(sorted(self.claims.currencies))
        return Layout((*integrated, *others), currencies, tuple(integrated))

    @property
    def factors(self) -> list[str]:
        """All that a value depends on, if only through a drift."""
        rates = [rate for csa in self.csas for rates in self.over_base(csa) for rate in rates]
        return list(dict.fromkeys([*self.layout.factors, *factors_of(rates)]))

    def over_base(self, csa: Csa) -> tuple[list[Rate], ...]:
        """Over the base's: the rates that they choose among, those that we do, and the funding.

        Where the same rates apply, they are the same list.
        """
        if id(csa) not in self._over_base:
            theirs, ours = (tuple(sorted(names)) for names in csa.postable)
            regions = theirs, ours, theirs if csa.has_curve else ()
            found = {names: self.candidates(csa.posting(names)) for names in set(regions)}
            self._over_base[id(csa)] = csa, tuple(found[names] for names in regions)
        return self._over_base[id(csa)][1]

    def is_certain(self, csa: Csa) -> bool:
        """Whether a CSA with a curve has the same U on every path, as the base's own has."""
        rate, *others = self.over_base(csa)[0]
        is_base = not (others or rate.loadings or rate.drifts or rate.curve.forwards.any())
        return is_base or not self.layout.rows

    def candidates(self, csa: Csa) -> list[Rate]:
        return [rate - self.base for rate in csa.candidates(self.market, self.model)[1]]

    def grids(self, step: float = STEP, fixed: Array | None = None) -> Grids:
        """With no volatility there is one path, so it can afford every date and short steps."""
        book, fixed = self.claims.book, np.zeros(0) if fixed is None else fixed
        if not self.layout.rows:
            return Grids(book.horizon, np.zeros(0), _CERTAIN_STEP, np.append(fixed, book.times))
        speeds = self.model.parameters(self.layout.integrated)[1]
        return Grids(
            book.horizon, self.ranked_dates(), min(step, 1 / speeds.max(initial=1e-9)), fixed
        )

    def ranked_dates(self) -> Array:
        """Payments, the largest first; and among them the fixings that are not beside one."""
        book, values = self.claims.book, self.claims.amounts * self.prices
        times, slots = book.calendar
        paid = total(np.tile(slots, 2), values, len(times))
        # A coupon at the forward can net to nothing, and still not on any path.
        spans = (book.periods.ends - book.periods.starts.clip(0)).clip(0)
        moving = total(slots, values[len(slots) :] * spans, len(times))
        dates, sizes = [times], [np.abs(paid) + _RATE_MOVE * np.abs(moving)]
        for family in self.claims.families:
            if (anchor := family.anchor) and (anchor.fx or anchor.levels.any()):
                moves = _FX_MOVE if anchor.fx else _RATE_MOVE * anchor.levels.max(axis=1)
                distinct, places = np.unique(anchor.times, return_inverse=True)
                near = times.searchsorted(distinct + 7 * ONE_DAY * np.array([[-1], [1]]))
                apart = near[0] == near[1]
                dates.append(distinct[apart])
                sizes.append(
                    np.abs(total(places, values[family.places] * moves, len(apart)))[apart]
                )
        return np.concatenate(dates)[np.argsort(-np.concatenate(sizes), kind="stable")]

    @cached_property
    def _over_base(self) -> dict[int, tuple[Csa, tuple[list[Rate], ...]]]:
        return {}


@dataclass(frozen=True, eq=False)
class Block:
    """Some paths of a stage."""

    exposures: Exposures
    _earned: dict[int, Array] = field(default_factory=dict)

    def earned(self, excess: Excess) -> Array:
        if id(excess) not in self._earned:
            self._earned[id(excess)] = excess.on(self.exposures.states)
        return self._earned[id(excess)]

    def for_other_rates(self) -> "Block":
        """The same, but what is earned on it from now on is not kept in this one."""
        return Block(self.exposures, dict(self._earned))


@dataclass(frozen=True, eq=False)
class Stage:
    """A simulation on one grid."""

    simulation: Simulation
    times: Array
    anchors: Anchors

    @classmethod
    def on(cls, simulation: Simulation, grids: Grids, level: int) -> Self:
        """If many times are fixed, a path may remember its state only at those of a finer grid."""
        times = anchors = grids.at(level)
        if len(grids.fixed) > _MOST_FIXED_ANCHORS:
            anchors = Grids(grids.horizon, grids.dates, grids.longest).at(level + 2)
        return cls(simulation, times, Anchors(anchors, grids.step / 2**level))

    @cached_property
    def paths(self) -> Paths:
        return Paths(self.simulation.model, self.simulation.layout, self.times)

    @cached_property
    def book_value(self) -> BookValue:
        simulation = self.simulation
        return BookValue.of(simulation.claims, simulation.prices, self.paths, self.anchors)

    @cached_property
    def nodes(self) -> Indices:
        """That of each half."""
        return node_of_half(2 * len(self.times) - 2)

    @cached_property
    def halves(self) -> Array:
        """The length of each half."""
        return np.repeat(0.5 * np.diff(self.times), 2)

    @property
    def middles(self) -> Array:
        return np.cumsum(self.halves) - 0.5 * self.halves

    @property
    def cost(self) -> float:
        """Estimated core-seconds to draw one path and value the book on it."""
        rows = self.simulation.layout.rows
        return len(self.times) * (5e-9 + rows * (2.5e-9 + 6e-11 * rows)) + self.book_value.cost

    def points(
        self, start: int, end: int, arrays: int = 0, replicates: int = REPLICATES
    ) -> Iterator[Points]:
        """Blocks of every replicate's points. `start` is 0 or a power of two, and so is `end`.

        Args:
            arrays: How many more than usual a block will hold for each node.
        """
        if not self.simulation.layout.rows:
            return iter([Points(0, 0, 0, 1)])
        lanes = min(self._lanes(_BLOCK_BYTES, arrays, 16, 512), start or end)
        return (
            Points(self.simulation.seed, replicate, first, lanes)
            for replicate in range(replicates)
            for first in range(start, end, lanes)
        )

    def slowdown(self, arrays: int) -> float:
        """What multiplies a path's estimated cost, where a long grid leaves narrow blocks."""
        return max(1.0, _FULL_LANES / self._lanes(_BLOCK_BYTES, arrays, 16, 512))

    def pilot_points(self, arrays: int = 0) -> Points:
        """Paths apart from all those that are averaged."""
        count = self._lanes(_PILOT_BYTES, arrays, 32, 512) if self.simulation.layout.rows else 1
        return Points(self.simulation.seed, PILOT, 0, count)

    def draw(self, points: Points) -> Block:
        return self.block(self.paths.states(self.paths.shocks(points)))

    def block(self, states: Array) -> Block:
        discounts, values = self.discounts(states), self.book_value.on(states)
        _undiscount(values, discounts)
        by_half = values.reshape(-1, states.shape[2])[1:-1]
        return Block(Exposures(states, self.simulation.layout.drivers, discounts, by_half))

    def discounts(self, states: Array) -> Array:
        """exp(-integral of the base rate) at each node."""
        rows = [*map(self.simulation.layout.integral, self.simulation.base.loadings)]
        return _discounts(self._log_discounts, states, rows[0] if rows else -1)

    @property
    def mean_discounts(self) -> Array:
        """The expectation of `discounts`."""
        nodes, logs = np.arange(len(self.times)), self._log_discounts
        for row in map(self.simulation.layout.integral, self.simulation.base.loadings):
            logs = logs + 0.5 * self.paths.covariance(row, nodes, row, nodes)
        return np.exp(logs)

    def excess(self, rates: list[Rate]) -> Excess:
        """Lists of equal rates share one."""
        key = tuple(map(_identity, rates))
        if key not in self._excesses:
            most = MOST_CUTS if self.simulation.layout.rows else 1000 * MOST_CUTS
            cuts = cuts_of(rates, self.times[-1], most)
            self._excesses[key] = Excess.of(rates, self.paths, cuts)
        return self._excesses[key]

    @cached_property
    def _excesses(self) -> dict[object, Excess]:
        return {}

    @cached_property
    def _log_discounts(self) -> Array:
        base, times = self.simulation.base, self.times
        drift = running_total(mean_drifts([base], self.paths, times)[:, 0] * np.diff(times))
        return np.asarray(-base.curve.integral(times) - drift).clip(-300, 300)

    def _lanes(self, size: float, arrays: int, fewest: int, most: int) -> int:
        each = 8 * len(self.times) * (self.simulation.layout.rows + _ARRAYS_A_NODE + arrays)
        return min(max(1 << max(int(size / each).bit_length() - 1, 0), fewest), most)


@kernel
def _discounts(logs: Array, states: Array, row: int) -> Array:
    """`row` is that of the base's integral, or -1 if it does not move."""
    found = np.empty((len(logs), states.shape[2]))
    for node, log in enumerate(logs):
        for lane in range(found.shape[1]):
            found[node, lane] = vector_exp(log - (states[node, row, lane] if row >= 0 else 0.0))
    return found


@kernel
def _undiscount(values: Array, discounts: Array) -> None:
    for node in range(len(values)):
        for lane in range(values.shape[2]):
            growth = 1 / discounts[node, lane]
            values[node, 0, lane] *= growth
            values[node, 1, lane] *= growth


def _identity(rate: Rate) -> object:
    curve = rate.curve.knots, rate.curve.forwards, rate.curve.slopes
    terms = frozenset(rate.loadings.items()), frozenset(rate.drifts.items())
    return *(part.tobytes() for part in curve), *terms


class Terms:
    """A CSA on one stage. Collateral may be swapped at will, unless a subclass says otherwise.

    Attributes:
        first_points: Of each replicate, before a search looks at the error.
        checked_points: The most of each replicate that the biases are measured on.
        search_seconds: What the search for a tolerance may spend, in estimated core-seconds.
    """

    first_points = checked_points = 256
    search_seconds = 8.0

    def __init__(self, stage: Stage, csa: Csa) -> None:
        self.stage, self.csa, self.bounds = stage, csa, Bounds.of(csa)
        self.excesses = [stage.excess(rates) for rates in stage.simulation.over_base(csa)]
        self.regression: Regression | None = None

    @property
    def cost(self) -> float:
        """Estimated core-seconds for one path."""
        own = sum(excess.cost for excess in set(self.excesses))
        return own + len(self.stage.times) * (5e-9 if self.is_linear else 14e-9)

    @property
    def arrays(self) -> int:
        """Those of `Stage.points`."""
        return 0

    @property
    def tolerance(self) -> float:
        """An error in money that will do by default, since the method is no more exact."""
        return 0.0

    @property
    def is_linear(self) -> bool:
        return self.csa.has_curve

    def on(self, stage: Stage) -> "Terms":
        """The same on another stage, with no regression."""
        return Terms(stage, self.csa)

    def earnings(self, block: Block) -> Earnings:
        return Earnings._make(map(block.earned, self.excesses))

    def replanned(self, block: Block, guide: Guide) -> Earnings | None:
        """If collateral is planned on the value under the base: as planned on the CSA's own."""
        return None

    def fit(self, pilot: Block) -> None:
        self.regression = Regression.fitted(pilot.exposures, self.earnings(pilot), self.bounds)

    def guide(self, block: Block, earnings: Earnings) -> Guide:
        """With no regression, U is taken as 0. That serves if every region has the same rate."""
        exposures = block.exposures
        if self.regression is None:
            return Guide(exposures.values, np.zeros(exposures.discounts.shape))
        return Guide(exposures.values, self.regression.on(exposures, earnings))
