"""The first pass of `projection` for one set of rates, under many models at once."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, Self

import numpy as np

from engines.ctd.normals import whitened_sets
from engines.ctd.projection.march import Run
from engines.ctd.timeline import discretise, with_drift
from engines.factors import FactorModel
from engines.loadings import Rate, factors_of
from engines.market.envelope import CurveTable
from engines.numerics import Array, Indices, Singles
from engines.process import Process, rate_moments

# Edges are even in this root of time, since an option near the money grows like sqrt(t).
_GRADING = 1.5


class Models(NamedTuple):
    """Parameters of the factors of a `FactorModel`, in its order, with a row for each model.

    Attributes:
        volatility: At its highest, shape (models, factors).
    """

    volatility: Array
    mean_reversion: Array
    correlation: Array


class Resolution(NamedTuple):
    """The steps' edges in years, and the antithetic pairs of points in each step."""

    edges: Array
    points: int

    @classmethod
    def of(cls, horizon: float, steps: int, points: int) -> Self:
        return cls(horizon * np.linspace(0, 1, steps + 1) ** _GRADING, points)


@dataclass(frozen=True, eq=False)
class Pass:
    """Rates on fixed steps. A model is solved once, however the other factors' parameters differ.

    Attributes:
        places: Those of the rates' factors among the model's.
        forwards: Each rate's mean on each step, less the highest of them.
        drifts: W, or None if each rate alone reprices its curve.
        starts: When each period of the volatilities starts.
        shares: The share of its highest that each entry of the diffusion has in each period.
    """

    edges: Array
    sets: Singles
    places: Indices
    forwards: Array
    loadings: Array
    drifts: Array | None
    starts: Array
    shares: Array
    _solved: dict[bytes, Array] = field(default_factory=dict)

    @classmethod
    def of(cls, rates: Sequence[Rate], model: FactorModel, resolution: Resolution) -> Self:
        names, edges = factors_of(rates), resolution.edges
        forwards = CurveTable.of(tuple(rate.curve for rate in rates)).averages(edges)
        loadings = np.array([[rate.loadings.get(a, 0.0) for a in names] for rate in rates])
        drifts = np.array(
            [[r.drifts.get((a, b), 0.0) for a in names for b in names] for r in rates]
        )
        drifts = drifts.reshape(len(rates), len(names), len(names))
        linked = model.parameters(names)[2] != 0
        fitted = not ((drifts - loadings[:, None] * loadings[:, :, None]) * linked).any()
        starts, shares = model.periods(names) or (np.zeros(1), np.ones((1, len(names))))
        return cls(
            edges,
            whitened_sets(resolution.points, len(names)),
            np.array([list(model.factors).index(name) for name in names], np.intp),
            forwards - forwards.max(axis=1, keepdims=True),
            loadings,
            None if fitted else drifts,
            starts,
            shares[:, None, :] * shares[:, :, None],
        )

    @property
    def cost(self) -> float:
        """Estimated core-seconds for one model."""
        count, size, points = len(self.loadings), len(self.places), int(self.sets.shape[2])
        sampling = 1.5e-10 * points * (size + 2) * (max(size, count) + 2)
        return 2e-5 + (len(self.edges) + len(self.starts)) * (1e-6 + 6e-9 * size**3 + sampling)

    def log_discounts(self, models: Models) -> Array:
        """ln D at each edge, less a part that is the same in every model: (models, edges)."""
        if not len(self.places) or (len(self.loadings) == 1 and self.drifts is None):
            return np.zeros((len(models.volatility), len(self.edges)))
        steps = -self._each(models, self._forwards) * np.diff(self.edges)
        return np.concatenate((np.zeros((len(steps), 1)), steps.cumsum(axis=1)), axis=1)

    def coupon_terms(self, models: Models) -> Array:
        """For coupons on the last rate: drift + b'm, b'S b and -b'S g, as (models, 3, steps)."""
        return self._each(models, self._coupon_terms)

    def _each(self, models: Models, solve: Callable[[Process], Array]) -> Array:
        at, found = self.places, []
        sigmas, kappas = models.volatility[:, at], models.mean_reversion[:, at]
        noises = models.correlation[:, at[:, None], at] * sigmas[:, None] * sigmas[:, :, None]
        by_period = np.ascontiguousarray(noises[:, None] * self.shares)
        for kappa, diffusions in zip(np.ascontiguousarray(kappas), by_period, strict=True):
            if (key := kappa.tobytes() + diffusions.tobytes()) not in self._solved:
                self._solved[key] = solve(Process(kappa, self.starts, diffusions))
            found.append(self._solved[key])
        return np.array(found)

    def _forwards(self, process: Process) -> Array:
        return Run.on(self._grid(process), process, self.loadings, self.sets, 1, False).forwards

    def _coupon_terms(self, process: Process) -> Array:
        grid, b = self._grid(process), self.loadings[-1]
        run = Run.on(grid, process, self.loadings, self.sets, 1, True)
        with_rate = run.covariances @ b
        pull = -(with_rate * run.odds).sum(axis=1)
        # The centres are from before a step's discounting, of which its middle has had half.
        mean = grid[3][:, -1] - self.forwards[:, -1] + run.centres @ b + 0.5 * grid[0] * pull
        return np.array([mean, with_rate @ b, pull])

    def _grid(self, process: Process) -> tuple[Array, Array, Array, Array]:
        levels = self.forwards
        if self.drifts is not None:
            moments = rate_moments(process, self.loadings, self.drifts, 0.0, self.edges)
            levels = with_drift(levels, moments, self.edges)
        return discretise(self.edges, levels, process, self.loadings)
