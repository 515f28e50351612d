"""An amendment in which a CSA has no curve: both sides on the same paths, to a tolerance.

A side's control variate is the nearest CSA that has a curve. A share of the curve's value less the
simulated one is added to the side. The shares are those that leave the least error, the curves' own
bounds included: a curve that is also the other side cancels, and its error with it.
"""

import itertools
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from engines.csa import Csa, FactorModel
from engines.ctd.estimate import DEFAULT_TOLERANCE
from engines.exposure.draws import MOST_POINTS, REPLICATES
from engines.exposure.grid import STEP, Grids
from engines.exposure.sample import Errors, Sample
from engines.exposure.simulation import Simulation, Stage, Terms
from engines.notices import Notice, TooMuchWorkError
from engines.numerics import BASIS_POINT, Array
from engines.portfolio.amendment import Accrued, Amendment, Side
from engines.portfolio.forwards import Forwards
from engines.portfolio.valuation import Valuation

# What the search for a tolerance may spend, in estimated core-seconds.
SEARCH_SECONDS = 8.0
_FIRST_POINTS, _FEWEST_POINTS = 256, 32
_MOST_LEVEL = 5
_SHARES = np.linspace(0, 1, 9).tolist()
# Within the tolerance, the search goes on toward this share of the compensation at the default
# tolerance, but not below a quarter of the tolerance.
_RELATIVE_AIM = 0.002
_ROUNDING = 1e-12


@dataclass(frozen=True)
class Options:
    """`tolerance` is a rate a year on the size of the exposure. None leaves a number to the search.

    Attributes:
        budget: The estimated core-seconds past which the work is refused.
    """

    tolerance: float = DEFAULT_TOLERANCE
    paths: int | None = None
    steps_per_year: float | None = None
    budget: float = math.inf

    @property
    def level(self) -> int:
        return max(1, math.ceil(math.log2((self.steps_per_year or 1) * STEP) - 1e-9))

    @property
    def step(self) -> float:
        """That of level 0."""
        return 2**self.level / self.steps_per_year if self.steps_per_year else STEP

    @property
    def points(self) -> int | None:
        """Of each replicate."""
        if self.paths is None:
            return None
        return min(max(1 << ((self.paths - 1) // REPLICATES).bit_length(), 16), MOST_POINTS)


class Control(NamedTuple):
    """A CSA with a curve, and the book's value on it."""

    csa: Csa
    side: Side


class Simulated(NamedTuple):
    """A side that has no curve. `terms` puts its CSA on a stage."""

    csa: Csa
    control: Control | None = None
    terms: Callable[[Stage, Csa], Terms] = Terms


@dataclass(frozen=True, eq=False)
class Estimate:
    """An amendment, and how it was simulated.

    Attributes:
        tolerance: In money.
        terms: Those of each simulated side, and None for the other.
    """

    amendment: Amendment
    options: Options
    errors: Errors
    tolerance: float
    paths: int
    stage: Stage
    steps_per_year: float
    terms: tuple[Terms | None, ...]

    def notices(self) -> list[Notice]:
        if sum(self.errors) <= self.tolerance:
            return []
        message = (
            f"The simulation's error bound is {sum(self.errors):,.0f} on {self.paths:,} paths and "
            f"{len(self.stage.times) - 1:,} steps. The tolerance of {self.options.tolerance / BASIS_POINT:g} bp a "
            f"year on the expected exposure is {self.tolerance:,.0f}. For a tighter bound, raise "
            "simulation.paths and simulation.steps_per_year."
        )
        return [Notice("tolerance_not_met", message)]


class Comparison:
    """The two sides of an amendment, of which one at least is simulated."""

    def __init__(
        self,
        simulation: Simulation,
        sides: Sequence[Side | Simulated],
        options: Options,
        calls: Array | None = None,
    ) -> None:
        """`calls` are times that every grid must have."""
        self._simulation, self._sides, self._options, self._calls = (
            simulation,
            sides,
            options,
            calls,
        )
        simulated = [side for side in sides if isinstance(side, Simulated)]
        self._own = list({id(side): side for side in simulated}.values())
        controls = (side.control for side in self._own if simulation.layout.rows)
        self._controls = list({id(each.side): each for each in controls if each}.values())

    def estimate(self) -> Estimate:
        certain, level = self._certain(), 2
        if self._simulation.layout.rows:
            sample, level = self._search()
            shares = self._best_shares(sample)
            errors = sample.errors(self._mix(shares))
        else:
            sample, shares, errors = self._without_paths(certain)
        sides = {
            id(side): self._side(place, shares[place], sample, certain)
            for place, side in enumerate(self._own)
        }
        before, after = (s if isinstance(s, Side) else sides[id(s)] for s in self._sides)
        unbounded = any(isinstance(s, Side) and s.errors is None for s in self._sides)
        error = None if unbounded else sum(errors) + self._curves_error(shares)
        terms = dict(zip(map(id, self._own), sample.terms, strict=False))
        return Estimate(
            Amendment(before, after, error),
            self._options,
            errors,
            self._tolerance(sample),
            sample.paths,
            sample.stage,
            2**level / self._simulation.grids(self._options.step).longest,
            tuple(terms.get(id(side)) for side in self._sides),
        )

    def _sample(self, simulation: Simulation, level: int, checked: bool = True) -> Sample:
        grids = simulation.grids(self._options.step, self._calls)

        def stage(level: int) -> Stage:
            dated = Grids(grids.horizon, grids.dates, grids.longest)
            anchors = None if self._calls is None else dated.at(level)
            return Stage(simulation, grids.at(level), anchors)

        steps = len(grids.at(0)) + (grids.horizon / grids.longest) * 2**level
        self._afford(steps * (2e-5 + 2e-7 * simulation.layout.rows**2))
        fine = stage(level)
        terms = [side.terms(fine, side.csa) for side in self._own]
        terms += [Terms(fine, each.csa) for each in self._controls if simulation.layout.rows]
        return Sample(terms, stage(level - 1) if checked else None)

    def _certain(self) -> Sample:
        """The one path on which today's forwards come true."""
        simulation = self._simulation
        still = simulation.under(FactorModel()) if simulation.layout.rows else simulation
        sample = self._sample(still, 2, checked=not simulation.layout.rows)
        sample.extend(1)
        return sample

    def _without_paths(self, certain: Sample) -> tuple[Sample, list[float], Errors]:
        """A kink within a step can leave two grids alike by chance, so a third is compared too."""
        shares, rougher = [0.0] * len(self._own), self._sample(self._simulation, 1)
        rougher.extend(1)
        mix = self._mix(shares)
        steps = certain.errors(mix).steps + 0.5 * rougher.errors(mix).steps
        return certain, shares, Errors(0.0, steps, 0.0)

    def _search(self) -> tuple[Sample, int]:
        """More paths or shorter steps, whichever has more error, while the work allows."""
        options, level = self._options, self._options.level
        left = min(SEARCH_SECONDS, options.budget)
        sample, points = self._sample(self._simulation, level), options.points or _FIRST_POINTS
        while not options.points and points > _FEWEST_POINTS and sample.cost(points) > 0.25 * left:
            points //= 2
        self._afford(sample.cost(points))
        while True:
            left -= sample.cost(points)
            sample.extend(points)
            shares = self._best_shares(sample)
            errors, aim = sample.errors(self._mix(shares)), self._aim(sample, shares)
            if sum(errors) <= aim or errors.sampling + errors.steps <= 0.3 * errors.regions:
                return sample, level
            may_refine = not options.steps_per_year and level < _MOST_LEVEL
            rough = errors.steps > 0.5 * max(errors.sampling, aim)
            if may_refine and rough and 2.5 * sample.cost(points, afresh=True) <= left:
                level += 1
                sample = self._sample(self._simulation, level)
                continue
            if options.points or sample.cost(2 * points) > left or errors.sampling < 0.1 * aim:
                return sample, level
            points *= 2

    def _afford(self, seconds: float) -> None:
        if seconds > self._options.budget:
            raise TooMuchWorkError(seconds, self._options.budget)

    def _tolerance(self, sample: Sample) -> float:
        amount = max(abs(side.csa.independent_amount) for side in self._own)
        gross = np.abs(self._simulation.claims.amounts) @ self._simulation.prices
        return self._options.tolerance * sample.annuity(amount) + _ROUNDING * float(gross)

    def _aim(self, sample: Sample, shares: Sequence[float]) -> float:
        simulation, tolerance = self._simulation, self._tolerance(sample)
        on_base = float(simulation.claims.amounts @ simulation.prices)
        of_curves = sum(weight * (side.value - on_base) for side, weight in self._curves(shares))
        size = abs(sample.value(self._mix(shares)) + of_curves)
        relative = _RELATIVE_AIM * size * self._options.tolerance / DEFAULT_TOLERANCE
        return min(max(relative - self._curves_error(shares), 0.25 * tolerance), tolerance)

    def _best_shares(self, sample: Sample) -> list[float]:
        """Each side's own error breaks a tie."""

        def error(shares: Sequence[float]) -> float:
            own = (sample.sampling_error(self._own_mix(*each)) for each in enumerate(shares))
            return (
                sample.sampling_error(self._mix(shares))
                + self._curves_error(shares)
                + 1e-3 * sum(own)
            )

        choices = (_SHARES if side.control else [0.0] for side in self._own)
        return list(min(itertools.product(*choices), key=error))

    def _own_mix(self, place: int, share: float) -> Array:
        mix, control = np.zeros(len(self._own) + len(self._controls)), self._own[place].control
        mix[place] = 1.0
        mix[len(self._own) :] = [
            -share * (c.side is (control and control.side)) for c in self._controls
        ]
        return mix

    def _signs(self) -> list[int]:
        """Of each simulated side in the compensation."""
        return [(side is self._sides[0]) - (side is self._sides[1]) for side in self._own]

    def _mix(self, shares: Sequence[float]) -> Array:
        mixes = (self._own_mix(*each) for each in enumerate(shares))
        return np.asarray(np.dot(self._signs(), list(mixes)))

    def _curves(self, shares: Sequence[float]) -> list[tuple[Side, float]]:
        """Each value on curves, with its weight in the compensation."""
        parts = [
            (s, float(sign))
            for s, sign in zip(self._sides, (1, -1), strict=True)
            if isinstance(s, Side)
        ]
        for side, sign, share in zip(self._own, self._signs(), shares, strict=True):
            parts += [(side.control.side, sign * share)] if side.control else []
        distinct = {id(side): side for side, _ in parts}.values()
        return [(side, sum(w for other, w in parts if other is side)) for side in distinct]

    def _curves_error(self, shares: Sequence[float]) -> float:
        weighted = self._curves(shares)
        return sum(abs(w) * float(s.errors.sum()) for s, w in weighted if s.errors is not None)

    def _side(self, place: int, share: float, sample: Sample, certain: Sample) -> Side:
        alone = np.eye(len(certain.terms))[place]
        intrinsic, intrinsic_apart = _valuation(certain, alone)
        if sample is certain:
            return Side(intrinsic, intrinsic, None, None, intrinsic_apart, intrinsic_apart)
        control = self._own[place].control
        curve = control.side.full if control else None
        full, apart = _valuation(sample, self._own_mix(place, share), share, curve)
        return Side(full, intrinsic, None, None, apart, intrinsic_apart)


def _valuation(
    sample: Sample, mix: Array, share: float = 0.0, curve: Valuation | None = None
) -> tuple[Valuation, Accrued]:
    """The book as simulated, with a share of its value on a curve in place of the simulated one."""
    simulation = sample.stage.simulation
    book = simulation.claims.book
    values = simulation.prices * (1 - share + sample.by_claim(mix))
    if curve:
        values += share * np.concatenate((curve.discounts, curve.discounts * (1 + curve.gains)))
    discounts, grown = values.reshape(2, -1)
    gains = np.divide(grown - discounts, discounts, np.zeros(len(grown)), where=discounts != 0)
    fx = Forwards.of(book, simulation.market).fx
    return Valuation(book, discounts, gains, np.zeros(len(gains)), fx), sample.apart(mix)
