"""An amendment in which a CSA has no curve: both sides on the same paths, to a tolerance."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from engines.csa import FactorModel
from engines.ctd.estimate import DEFAULT_TOLERANCE
from engines.exposure.controls import Agreement, Controls
from engines.exposure.draws import points_for
from engines.exposure.grid import STEP
from engines.exposure.sample import Errors, Sample
from engines.exposure.simulation import Simulation
from engines.exposure.stage import Stage
from engines.exposure.terms import Terms
from engines.notices import Notice, TooMuchWorkError
from engines.numerics import BASIS_POINT, Array
from engines.portfolio.amendment import NOTHING_ACCRUED, Accrued, Amendment, Side
from engines.portfolio.forwards import Forwards
from engines.portfolio.valuation import Valuation

_FEWEST_POINTS = 32
_MOST_LEVEL = 5
# Once within the tolerance, and for so long in all, the search goes on toward this share of the
# compensation at the default tolerance. It stops at a quarter of the tolerance.
_RELATIVE_AIM, _SPARE_SECONDS = 0.002, 0.5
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
    control_variate: bool = True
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
        return points_for(self.paths)


@dataclass(frozen=True, eq=False)
class Estimate:
    """An amendment, and how it was simulated.

    Attributes:
        plan_error: That of `Sample`. No work reduces it, so the tolerance does not count it.
        tolerance: In money.
        terms: Those of each side whose value is from the paths, and else None.
    """

    amendment: Amendment
    options: Options
    errors: Errors
    plan_error: float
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
            f"{len(self.stage.times) - 1:,} steps. At a tolerance of "
            f"{self.options.tolerance / BASIS_POINT:g} bp a year, it should be within "
            f"{self.tolerance:,.0f}. For a tighter bound, raise simulation.paths and "
            "simulation.steps_per_year."
        )
        return [Notice("tolerance_not_met", message)]


@dataclass(frozen=True, eq=False)
class Comparison:
    """The two sides of an amendment, of which one at least has no curve.

    Attributes:
        calls: Times that every grid must have.
    """

    simulation: Simulation
    sides: Sequence[Agreement]
    options: Options
    calls: Array | None = None

    def estimate(self) -> Estimate:
        certain, controls, level = self._certain(), self._controls, 2
        if self.simulation.layout.rows:
            sample, level = self._search()
            shares = controls.best_shares(sample)
            errors = sample.errors(controls.mix(shares))
        else:
            sample, shares = certain, tuple(float(side.has_curve) for side in self.sides)
            errors = self._errors_of_one_path(certain, controls.mix(shares))
        pairs = list(zip(self.sides, shares, strict=True))
        before, after = (self._side(side, share, sample, certain) for side, share in pairs)
        bounded = all(s.on_curve.errors is not None for s in self.sides if s.has_curve)
        plan_error = sample.plan_error(controls.mix(shares))
        error = sum(errors) + plan_error + controls.curves_error(shares) if bounded else None
        places = (None if s.has_curve and share == 1 else controls.place(s) for s, share in pairs)
        return Estimate(
            Amendment(before, after, error),
            self.options,
            errors,
            plan_error,
            self._tolerance(sample),
            sample.paths,
            sample.stage,
            2**level / self.simulation.grids(self.options.step).longest,
            tuple(None if place is None else sample.terms[place] for place in places),
        )

    @cached_property
    def _controls(self) -> Controls:
        return Controls(self.simulation, self.sides, self.options.control_variate)

    def _sample(self, simulation: Simulation, level: int, checked: bool = True) -> Sample:
        grids = simulation.grids(self.options.step, self.calls)
        steps = len(grids.fixed) + (grids.horizon / grids.longest) * 2**level
        self._afford(steps * (2e-5 + 2e-7 * simulation.layout.rows**2))
        coarse = Stage.on(simulation, grids, level - 1) if checked else None
        return Sample(self._controls.terms(Stage.on(simulation, grids, level)), coarse)

    def _certain(self) -> Sample:
        """The one path on which today's forwards come true."""
        alone = not self.simulation.layout.rows
        still = self.simulation if alone else self.simulation.under(FactorModel())
        sample = self._sample(still, 1 + alone, checked=alone)
        sample.extend(1)
        return sample

    def _errors_of_one_path(self, certain: Sample, mix: Array) -> Errors:
        """A kink within a step can leave two grids alike by chance, so a third is compared too."""
        rougher = self._sample(self.simulation, 1)
        rougher.extend(1)
        return Errors(0.0, certain.errors(mix).steps + 0.5 * rougher.errors(mix).steps, 0.0)

    def _search(self) -> tuple[Sample, int]:
        """More paths or shorter steps, whichever has more error, while the work allows."""
        options, level, controls = self.options, self.options.level, self._controls
        sample, spent = self._sample(self.simulation, level), 0.0
        allowed = min(max(terms.search_seconds for terms in sample.terms), options.budget)
        points = options.points or min(terms.first_points for terms in sample.terms)
        while not options.points and points > _FEWEST_POINTS and sample.cost(points) > allowed / 4:
            points //= 2
        self._afford(sample.cost(points))
        while True:
            spent += sample.cost(points)
            sample.extend(points)
            shares = controls.best_shares(sample)
            errors, aim = sample.errors(controls.mix(shares)), self._aim(sample, shares)
            if sum(errors) <= aim or errors.sampling + errors.steps <= 0.3 * errors.regions:
                return sample, level
            left = (_SPARE_SECONDS if sum(errors) <= self._tolerance(sample) else allowed) - spent
            may_refine = not options.steps_per_year and level < _MOST_LEVEL
            rough = errors.steps > max(errors.sampling, 0.6 * aim)
            if may_refine and rough and 2.5 * sample.cost(points, afresh=True) <= left:
                level += 1
                sample = self._sample(self.simulation, level)
            elif options.points or sample.cost(2 * points) > left or errors.sampling < 0.1 * aim:
                return sample, level
            else:
                points *= 2

    def _afford(self, seconds: float) -> None:
        if seconds > self.options.budget:
            raise TooMuchWorkError(seconds, self.options.budget)

    def _tolerance(self, sample: Sample) -> float:
        own = max(terms.tolerance for terms in sample.terms)
        return max(self._on_exposure(sample), own * self.options.tolerance / DEFAULT_TOLERANCE)

    def _on_exposure(self, sample: Sample) -> float:
        amount = max(abs(side.csa.independent_amount) for side in self.sides)
        gross = np.abs(self.simulation.claims.amounts) @ self.simulation.prices
        return self.options.tolerance * sample.annuity(amount) + _ROUNDING * float(gross)

    def _aim(self, sample: Sample, shares: Sequence[float]) -> float:
        simulation, controls, tolerance = self.simulation, self._controls, self._on_exposure(sample)
        on_base = float(simulation.claims.amounts @ simulation.prices)
        of_curves = sum(w * (side.value - on_base) for side, w in controls.curves(shares))
        size = abs(sample.value(controls.mix(shares)) + of_curves)
        relative = _RELATIVE_AIM * size * self.options.tolerance / DEFAULT_TOLERANCE
        curves = controls.curves_error(shares)
        return min(max(relative - curves, 0.25 * tolerance, 0.25 * curves), tolerance)

    def _side(self, side: Agreement, share: float, sample: Sample, certain: Sample) -> Side:
        if side.has_curve and share == 1:
            return side.on_curve
        intrinsic = side.on_curve.intrinsic, NOTHING_ACCRUED
        if not side.has_curve:
            alone = self._controls.own_mix(side, 0.0)[: len(certain.terms)]
            intrinsic = _valuation(certain, alone, 0.0, side.on_curve.full)
        full = intrinsic
        if sample is not certain:
            mix = self._controls.own_mix(side, share)
            full = _valuation(sample, mix, share, side.on_curve.full)
        return Side(full[0], intrinsic[0], None, None, full[1], intrinsic[1])


def _valuation(
    sample: Sample, mix: Array, share: float, curve: Valuation
) -> tuple[Valuation, Accrued]:
    """The book as simulated, with a share of its value on a curve in place of the simulated one."""
    values = sample.stage.simulation.prices * (1 - share + sample.by_claim(mix))
    values += share * np.concatenate((curve.discounts, curve.discounts * (1 + curve.gains)))
    discounts, grown = values.reshape(2, -1)
    gains = np.divide(grown - discounts, discounts, np.zeros(len(grown)), where=discounts != 0)
    fx = Forwards.of(curve.book, sample.stage.simulation.market).fx
    return Valuation(curve.book, discounts, gains, np.zeros(len(gains)), fx), sample.apart(mix)
