"""A book's exposure through time, and the collateral that each CSA calls for."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from engines.csa import Csa
from engines.exposure.draws import REPLICATES
from engines.exposure.grid import Grids
from engines.exposure.simulation import Simulation
from engines.exposure.stage import Block, Stage
from engines.exposure.terms import Terms
from engines.numerics import Array

QUANTILES = (0.05, 0.95)
# Up to this many, every payment date is one of the times.
_MOST_DATES = 400
_FEWEST_POINTS, _MOST_POINTS, _SECONDS = 256, 4096, 1.0
_BINS = 1024


class Profile(NamedTuple):
    """Just after each time's payments, in the money of that time.

    Paths are weighted by their discount factors, so an expectation times `discounts` is its value
    today.

    Attributes:
        positive: With `negative`, of the book's value under the base collateral.
        quantiles: Of that value, a row for each of QUANTILES.
        collateral: What we hold, a row for each CSA.
    """

    times: Array
    discounts: Array
    positive: Array
    negative: Array
    quantiles: Array
    collateral: Array
    paths: int


def profile(simulation: Simulation, csas: Sequence[Csa]) -> Profile:
    book, grids = simulation.claims.book, simulation.grids()
    dates = book.times if len(book.times) <= _MOST_DATES else np.zeros(0)
    if not simulation.layout.rows:
        grids = Grids(book.horizon, simulation.ranked_dates())
    stage = Stage.on(simulation, Grids(book.horizon, grids.dates, grids.longest, dates), 1)
    terms, pilot = [Terms(stage, csa) for csa in csas], stage.draw(stage.pilot_points())
    for each in terms:
        each.fit(pilot)
    histogram = _Histogram(pilot.exposures.values[::2])

    points = _MOST_POINTS
    cost = REPLICATES * (stage.cost + sum(each.cost for each in terms) + 1e-8 * len(stage.times))
    while points > _FEWEST_POINTS and points * cost > _SECONDS:
        points //= 2
    sums, paths = np.zeros((2 + len(terms), len(stage.times))), 0
    for drawn in stage.points(0, points):
        block, paths = stage.draw(drawn), paths + drawn.size
        values, weights = block.exposures.values[::2], block.exposures.discounts[:-1]
        rows = values.clip(min=0), values.clip(max=0), *(_held(each, block) for each in terms)
        sums[:, :-1] += [np.einsum("np,np->n", row, weights) for row in rows]
        histogram.add(values, weights)
    discounts = stage.mean_discounts
    positive, negative, *collateral = sums / (paths * discounts) + 0.0
    quantiles = np.pad([histogram.quantile(level) for level in QUANTILES], ((0, 0), (0, 1)))
    return Profile(
        stage.times, discounts, positive, negative, quantiles, np.array(collateral), paths
    )


def _held(terms: Terms, block: Block) -> Array:
    guide = terms.guide(block, terms.earnings(block))
    due = terms.bounds.collateral(guide.values[::2] + guide.estimates[:-1])
    return terms.csa.collateral_ratio * due


class _Histogram:
    """One for each node, over twice the range of the middle 98% of a pilot's values."""

    def __init__(self, pilot: Array) -> None:
        low, high = np.quantile(pilot, [0.01, 0.99], axis=1)
        self._low, self._width = low - 0.5 * (high - low), 2 * (high - low) / _BINS
        self._counts = np.zeros((len(pilot), _BINS))

    def add(self, values: Array, weights: Array) -> None:
        scaled = (values - self._low[:, None]) / np.maximum(self._width, 1e-200)[:, None]
        bins = scaled.clip(0, _BINS - 1).astype(np.intp) + _BINS * np.arange(len(values))[:, None]
        self._counts += np.bincount(bins.ravel(), weights.ravel(), self._counts.size).reshape(
            -1, _BINS
        )

    def quantile(self, level: float) -> Array:
        below, nodes = self._counts.cumsum(axis=1), np.arange(len(self._counts))
        wanted = level * below[:, -1]
        bins = (below < wanted[:, None]).sum(axis=1)
        short = (below[nodes, bins] - wanted) / np.maximum(self._counts[nodes, bins], 1e-300)
        return np.asarray(self._low + self._width * (bins + 1 - short))
