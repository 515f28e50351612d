"""Exact joint steps of the factors, of their integrals and of the FX rates."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from engines.exposure.draws import Bridge, Points, shocks
from engines.factors import FactorModel
from engines.numerics import RANK_TOLERANCE, Array, Indices, decay_integral, kernel
from engines.process import Process, joint_innovations, joint_moments


@dataclass(frozen=True)
class Layout:
    """The rows of a path's state: each factor x, each FX rate's shock, and each integral of an x.

    Attributes:
        currencies: Those whose FX rate moves. Its shock is the sum of its volatility times dW.
        integrated: The factors that a book's value depends on.
    """

    factors: tuple[str, ...] = ()
    currencies: tuple[str, ...] = ()
    integrated: tuple[str, ...] = ()

    @property
    def drivers(self) -> int:
        """The count of Brownian motions, which is that of the rows before the integrals."""
        return len(self.factors) + len(self.currencies)

    @property
    def rows(self) -> int:
        return self.drivers + len(self.integrated)

    def level(self, factor: str) -> int:
        return self.factors.index(factor)

    def fx(self, currency: str) -> int:
        return len(self.factors) + self.currencies.index(currency)

    def integral(self, factor: str) -> int:
        return self.drivers + self.integrated.index(factor)


class Steps(NamedTuple):
    """After step k, a row is kept[k] of itself, gains[k] of its source, and roots[k] of the shocks.

    Attributes:
        sources: The row of the factor, for an integral. Any other row gains nothing.
        roots: Lower triangular.
    """

    kept: Array
    gains: Array
    sources: Indices
    roots: Array


@dataclass(frozen=True, eq=False)
class Paths:
    """A model's states at increasing `times`, the first of them 0."""

    model: FactorModel
    layout: Layout
    times: Array

    def shocks(self, points: Points) -> Array:
        if not self.layout.rows:
            return np.empty((len(self.times), 0, points.size))
        return shocks(self._bridge, points, self.layout.drivers, self.layout.rows)

    def states(self, shocks: Array) -> Array:
        """Turn `shocks` into states, in place. The shape is (nodes, rows, paths)."""
        if self.layout.rows:
            _evolve(shocks, self._steps)
        return shocks

    def covariance(self, first: int, early: Indices, second: int, late: Indices) -> Array:
        """Of one row at some nodes with another at the same or later ones.

        Each row is an FX rate's, or the level or the integral of an integrated factor.
        """
        rows, covariances = self._valued
        source, gaps = self._sources[second], self.times[late] - self.times[early]
        level = covariances[early, rows.index(first), rows.index(source)]
        if source == second:
            return np.asarray(np.exp(-self.speeds[second] * gaps) * level)
        so_far = covariances[early, rows.index(first), rows.index(second)]
        return np.asarray(so_far + decay_integral(self.speeds[source], gaps) * level)

    @cached_property
    def process(self) -> Process:
        return self.model.process(self.layout.factors)

    @cached_property
    def speeds(self) -> Array:
        """Each row's mean reversion."""
        rest = self.layout.rows - len(self.layout.factors)
        return np.append(self.process.mean_reversion, np.zeros(rest))

    @cached_property
    def _sources(self) -> Indices:
        layout = self.layout
        return np.array([*range(layout.drivers), *map(layout.level, layout.integrated)], np.intp)

    @cached_property
    def _bridge(self) -> Bridge:
        return Bridge.on(self.times)

    @cached_property
    def _valued(self) -> tuple[list[int], Array]:
        """The rows that a book's value depends on, and their covariances at each node."""
        layout = self.layout
        moments = joint_moments(self.model.process(layout.integrated), self.times)
        rows = [*map(layout.level, layout.integrated), *range(len(layout.factors), layout.rows)]
        return rows, self._joined(moments, self.times, range(len(layout.integrated)))

    @cached_property
    def _steps(self) -> Steps:
        widths, sources = np.diff(self.times), self._sources
        moments = joint_innovations(self.process, self.times)
        covariances = self._joined(moments, widths, sources[self.layout.drivers :].tolist())
        gains = decay_integral(self.speeds[sources], widths[:, None])
        gains[:, : self.layout.drivers] = 0.0
        return Steps(np.exp(-self.speeds * widths[:, None]), gains, sources, _roots(covariances))

    def _joined(self, moments: Array, spans: Array, integrated: Sequence[int]) -> Array:
        """From `joint_moments`, the covariances of the factors, FX rates and chosen integrals."""
        size, chosen = moments.shape[-1], np.array(integrated, np.intp)
        drivers = size + len(self.layout.currencies)
        found = np.zeros((len(spans), drivers + len(chosen), drivers + len(chosen)))
        found[:, :size, :size] = moments[:, 0]
        found[:, :size, drivers:] = moments[:, 1][:, :, chosen]
        found[:, drivers:, :size] = found[:, :size, drivers:].transpose(0, 2, 1)
        found[:, drivers:, drivers:] = moments[:, 2][:, chosen[:, None], chosen]
        fx = self.model.of_fx.process(self.layout.currencies).diffusions[0]
        found[:, size:drivers, size:drivers] = spans[:, None, None] * fx
        return found


def _roots(covariances: Array) -> Array:
    """Cholesky factors of matrices that may be singular. A null column stays in its place, so that
    each shock keeps its meaning when a parameter is bumped."""
    roots = np.zeros_like(covariances)
    for c in range(covariances.shape[1]):
        column = covariances[:, c:, c] - np.einsum("krj,kj->kr", roots[:, c:, :c], roots[:, c, :c])
        real = column[:, 0] > np.maximum(RANK_TOLERANCE * covariances[:, c, c], 1e-200)
        roots[real, c:, c] = column[real] / np.sqrt(column[real, :1])
    return roots


@kernel
def _evolve(states: Array, steps: Steps) -> None:
    nodes, rows, lanes = states.shape
    value = np.empty(lanes)
    for k in range(nodes - 1):
        for row in range(rows - 1, -1, -1):  # from the last, so that no shock is lost before use
            kept, gain, source = steps.kept[k, row], steps.gains[k, row], steps.sources[row]
            for lane in range(lanes):
                value[lane] = kept * states[k, row, lane] + gain * states[k, source, lane]
            for column in range(row + 1):
                weight = steps.roots[k, row, column]
                if weight != 0:
                    for lane in range(lanes):
                        value[lane] += weight * states[k + 1, column, lane]
            for lane in range(lanes):
                states[k + 1, row, lane] = value[lane]
