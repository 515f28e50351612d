"""Several CSAs on the same paths, so that the differences between them have little noise."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from engines.exposure.controls import Agreement, Controls
from engines.exposure.draws import REPLICATES
from engines.exposure.grid import Grids
from engines.exposure.sample import Sample
from engines.exposure.simulation import Simulation
from engines.exposure.stage import Stage
from engines.exposure.terms import Terms
from engines.numerics import Array

FEWEST_POINTS = 32
# What a block holds for each CSA and node: its weights and its earnings, on both sides.
_ARRAYS_A_CSA = 4


class Combinations(NamedTuple):
    """Each CSA's value, and a bound on the error of each weighted sum that was asked for."""

    values: Array
    errors: Array | None
    paths: int | None = None


class _WideSample(Sample):
    """A sample whose blocks narrow as its CSAs grow in number, so that its memory does not."""

    def __init__(self, terms: Sequence[Terms], coarse: Stage) -> None:
        super().__init__(terms, coarse)
        self._arrays = max(each.arrays for each in terms) + _ARRAYS_A_CSA * len(terms)


class _OwnControls(Controls):
    def best_share(self, side: Agreement, sample: Sample) -> float:
        """The share of its control that leaves one side the least error. A curve is kept."""
        if not sample.stage.simulation.layout.rows:
            return float(side.has_curve)
        choices = self._choices(side)
        if side.has_curve:
            return max(choices)

        def error(share: float) -> float:
            return sample.sampling_error(self.own_mix(side, share)) + share * _curve_error(side)

        return min(choices, key=error)


@dataclass(frozen=True, eq=False)
class SharedPaths:
    """The paths that all of a simulation's CSAs are valued on.

    Attributes:
        level: That of the grid among `grids`, at least 1.
        points: Of each replicate, if the work allows: a power of two.
    """

    simulation: Simulation
    grids: Grids
    level: int
    points: int
    control_variate: bool = True

    @cached_property
    def stage(self) -> Stage:
        return Stage.on(self.simulation, self.grids, self.level)

    @property
    def fewest_paths(self) -> int:
        return REPLICATES * min(self.points, FEWEST_POINTS) if self.simulation.layout.rows else 1

    def least_cost(self) -> float:
        """Estimated core-seconds on the fewest paths, for each CSA and a control, less any game."""
        stage = self.stage
        own = sum(Terms(stage, csa).cost + stage.book_value.cost for csa in self.simulation.csas)
        fitting = 2e-5 * len(stage.times) * len(self.simulation.csas)
        return 3 * self.fewest_paths * (stage.cost + own) + fitting

    def value(
        self,
        sides: Sequence[Agreement],
        weights: Array,
        seconds: float,
        checkpoint: Callable[[], None],
    ) -> Combinations:
        """On as many of the points as `seconds` pay for. A curve with no bound adds no error.

        Args:
            weights: A row for each sum whose error is wanted, and a column for each side.
        """
        controls = _OwnControls(self.simulation, sides, self.control_variate)
        sample = self._sample(controls, self.level)
        points = self.points
        while points > FEWEST_POINTS and sample.cost(points) > seconds:
            points //= 2
        done = min(points, 8 * FEWEST_POINTS)
        while sample.points < points and (self.simulation.layout.rows or not sample.points):
            checkpoint()
            sample.extend(done)
            done *= 2
        shares = np.array([controls.best_share(side, sample) for side in sides])
        mixes = np.array([controls.own_mix(*pair) for pair in zip(sides, shares, strict=True)])
        on_base = float(self.simulation.claims.amounts @ self.simulation.prices)
        values = shares * [side.on_curve.value for side in sides] + (1 - shares) * on_base
        values += [sample.value(mix) for mix in mixes]
        errors = self._path_errors(controls, sample, weights @ mixes)
        errors += _curves_errors(sides, weights * shares)
        return Combinations(values, errors, sample.paths)

    def _sample(self, controls: Controls, level: int) -> Sample:
        stage = self.stage if level == self.level else Stage.on(self.simulation, self.grids, level)
        return _WideSample(controls.terms(stage), Stage.on(self.simulation, self.grids, level - 1))

    def _path_errors(self, controls: Controls, sample: Sample, mixes: Array) -> Array:
        """On one path, a kink can leave two grids alike by chance, so a third is compared too."""
        errors = np.array([sum(sample.errors(mix)) + sample.plan_error(mix) for mix in mixes])
        if not self.simulation.layout.rows and self.level > 1:
            rougher = self._sample(controls, self.level - 1)
            rougher.extend(1)
            errors += [0.5 * rougher.errors(mix).steps for mix in mixes]
        return errors


def _curve_error(side: Agreement) -> float:
    return 0.0 if side.on_curve.errors is None else float(side.on_curve.errors.sum())


def _curves_errors(sides: Sequence[Agreement], weights: Array) -> Array:
    """Sides that share a curve share its error, which cancels between them."""
    errors = np.zeros(len(weights))
    for curve, side in {id(side.on_curve): side for side in sides}.items():
        sharing = [id(other.on_curve) == curve for other in sides]
        errors += np.abs(weights[:, sharing].sum(axis=1)) * _curve_error(side)
    return errors
