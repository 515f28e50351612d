"""Sums over paths of some CSAs' values, and of what shows their errors."""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from engines.exposure.draws import REPLICATES, Points
from engines.exposure.equation import Guide, settle
from engines.exposure.grid import placed
from engines.exposure.stage import Block, Stage
from engines.exposure.terms import Terms
from engines.numerics import Array
from engines.portfolio.amendment import Accrued

# Student's t at 99.5%, on the replicates less their mean and two fitted weights.
_STUDENT = 3.37
# Planning again moves the value once more, by a small part of the first move.
_PLAN_MARGIN = 1.25


class Errors(NamedTuple):
    """Of a sum of values: from sampling, from the steps, and from choosing regions by estimates."""

    sampling: float
    steps: float
    regions: float


class Sample:
    """CSAs on the same paths, which can be added to.

    Values are U, over the book's value under the base. A `mix` has a weight for each CSA.
    """

    def __init__(self, terms: Sequence[Terms], coarse: Stage | None = None) -> None:
        """`coarse` has some of the nodes of the terms' stage, to show the error of its steps."""
        self.terms, self.stage, self.points = terms, terms[0].stage, 0
        self._arrays = sum(each.arrays for each in terms)
        self._most_checked = min(each.checked_points for each in terms)
        if nonlinear := [each for each in terms if not each.is_linear]:
            pilot = self.stage.draw(self.stage.pilot_points(self._arrays))
            for each in nonlinear:
                each.fit(pilot)
        self._coarse = [each.on(coarse) for each in terms] if coarse else []
        self._replicates = REPLICATES if self.stage.simulation.layout.rows else 1
        halves, self._checked = len(self.stage.halves), 0
        self._values = np.zeros((len(terms), self._replicates))
        self._biases = np.zeros((3, len(terms), self._replicates))
        self._apart, self._sizes = np.zeros((len(terms), halves)), np.zeros((2, halves))
        self._moments = self.stage.book_value.no_moments(len(terms))

    @property
    def paths(self) -> int:
        return self.points * self._replicates

    def cost(self, points: int, afresh: bool = False) -> float:
        """Estimated core-seconds to extend to this many, or to draw as many `afresh`."""
        each = self.stage.cost + sum(t.cost + 0.5 * self.stage.book_value.cost for t in self.terms)
        done = 0 if afresh else self.points
        checked = min(points, self._most_checked) - min(done, self._most_checked)
        each *= self.stage.slowdown(self._arrays)
        return self._replicates * each * (points - done + 0.6 * checked)

    def extend(self, points: int) -> None:
        """To this many points of each replicate, which is a power of two."""
        for block in self.stage.points(self.points, points, self._arrays):
            self._add(block)
        self.points = points if self._replicates > 1 else 1

    def value(self, mix: Array) -> float:
        return float(mix @ self._values.sum(axis=1)) / self.paths

    def by_claim(self, mix: Array) -> Array:
        """What each claim adds to `value`, for each unit of its price."""
        return self.stage.book_value.by_claim(self._moments, mix / self.paths)

    def apart(self, mix: Array) -> Accrued:
        """The rest of `value`."""
        return Accrued(self.stage.middles, mix @ self._apart / self.paths)

    def annuity(self, amount: float = 0.0) -> float:
        """The value today of a rate of 1 on the size of the exposure, and on an amount besides."""
        return float(self._held(amount) @ self.stage.halves)

    def errors(self, mix: Array) -> Errors:
        steps, regions, _ = self._bias_bounds(mix)
        steps *= self._share_of_distance
        for weight, terms in zip(mix.tolist(), self.terms, strict=True):
            left_out = np.max([excess.left_out for excess in terms.excesses], axis=0)
            steps += abs(weight) * float(left_out @ self._held(terms.csa.independent_amount))
        return Errors(self.sampling_error(mix), steps, regions)

    def sampling_error(self, mix: Array) -> float:
        return sampling_error(mix @ self._values / self.points)

    def plan_error(self, mix: Array) -> float:
        """From planning collateral on the value under the base, and not under the CSA itself."""
        return _PLAN_MARGIN * self._bias_bounds(mix)[2]

    def _bias_bounds(self, mix: Array) -> list[float]:
        """Each mean's size, plus its standard error."""
        means = mix @ self._biases * (self._replicates / self._checked)
        return [abs(float(row.mean())) + sampling_error(row) / _STUDENT for row in means]

    @cached_property
    def _share_of_distance(self) -> float:
        """The steps' error, in distances to the coarse grid, with a margin. Halving them leaves a
        quarter of it, which is a third of that distance. If dates are moved, it may leave half."""
        if not self._coarse:
            return 0.0
        moved = placed(self.stage.simulation.ranked_dates(), self._coarse[0].stage.times)[1].any()
        return 1.25 if moved or self._replicates == 1 else 0.6

    def _held(self, amount: float) -> Array:
        return np.asarray((self._sizes[0] + abs(amount) * self._sizes[1]) / self._checked)

    def _add(self, points: Points) -> None:
        stage, block = self.stage, self.stage.draw(points)
        exposures, checked = block.exposures, points.start < self._most_checked
        weights = np.empty((len(self.terms), len(stage.times), 2, points.size))
        weights[:, 0, 0] = weights[:, -1, 1] = 0.0
        spare = np.empty_like(exposures.values)
        coarse = self._coarse_block(block) if checked and self._coarse else None
        for place, terms in enumerate(self.terms):
            earnings, by_half = terms.earnings(block), weights[place].reshape(-1, points.size)
            guide = terms.guide(block, earnings)
            of_flows, apart = settle(exposures, earnings, terms.bounds, guide, by_half[1:-1])
            value = of_flows + apart.sum()
            self._values[place, points.replicate] += value
            self._apart[place] += apart
            if coarse:
                other = self._coarse_value(self._coarse[place], coarse, guide, spare)
                self._biases[0, place, points.replicate] += other - value
            if checked and terms.regression and points.size > 1:
                blur = terms.regression.doubts[:, None] * np.resize([1, -1], points.size)
                blurred = guide._replace(estimates=guide.estimates + blur)
                of_flows, apart = settle(exposures, earnings, terms.bounds, blurred, spare)
                self._biases[1, place, points.replicate] += of_flows + apart.sum() - value
            if checked and (replanned := terms.replanned(block, guide)):
                of_flows, apart = settle(exposures, replanned, terms.bounds, guide, spare)
                self._biases[2, place, points.replicate] += of_flows + apart.sum() - value
        stage.book_value.add_moments(exposures.states, weights, self._moments)
        if checked:
            discounts = exposures.discounts[stage.nodes]
            sizes = np.einsum("hp,hp->h", np.abs(exposures.values, out=spare), discounts)
            self._sizes += sizes, discounts.sum(axis=1)
            self._checked += points.size

    def _coarse_block(self, block: Block) -> Block:
        coarse = self._coarse[0].stage
        return coarse.block(block.exposures.states[self.stage.times.searchsorted(coarse.times)])

    def _coarse_value(self, terms: Terms, block: Block, fine: Guide, spare: Array) -> float:
        exposures, nodes = block.exposures, self.stage.times.searchsorted(terms.stage.times)
        guide, weights = Guide(exposures.values, fine.estimates[nodes]), spare[: 2 * len(nodes) - 2]
        of_flows, apart = settle(exposures, terms.earnings(block), terms.bounds, guide, weights)
        return of_flows + float(apart.sum())


def sampling_error(means: Array) -> float:
    """Of the mean of the replicates' means."""
    return _STUDENT * float(means.std() / np.sqrt(max(len(means) - 1, 1)))
