"""What each collateral is expected to earn over the base, as seen from a call on a path."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from engines.exposure.excess import loadings_of, mean_drifts
from engines.exposure.paths import Paths
from engines.loadings import Rate
from engines.market.curve import Curve
from engines.market.envelope import CurveTable
from engines.numerics import Array, Indices, decay_integral, inlined, kernel, vector_exp

# The mean of the root of time over a span is the root of this share of its mean time.
_ROOT_SHARE = 8 / 9


class Outlook(NamedTuple):
    """Mean rates ahead, with a row for each call. Collateral c has the rates from `offsets[c]` on:
    its own, and then its floors.

    Attributes:
        decays: How much of each factor's present level is in the mean.
        deviations: Those of each floor against its collateral's own rate.
        spread: The deviation of one collateral's mean against another's, as it will be seen later.
    """

    offsets: Indices
    loadings: Array
    means: Array
    decays: Array
    deviations: Array
    spread: Array

    def on(self, states: Array, nodes: Indices, rows: Indices) -> Array:
        """Shape (calls, collaterals, paths), from each call's node and its row here."""
        return _expected(self, states, nodes, rows)


@dataclass(frozen=True, eq=False)
class Menu:
    """The collaterals that one party may post, over the periods between `times`.

    Attributes:
        rates: For each collateral, over the base's: its own, and then its floors.
    """

    rates: Sequence[Sequence[Rate]]
    paths: Paths
    base: Curve
    times: Array

    def outlook(self, kept: Array) -> Outlook:
        """Each period is weighted by its value today, and by `kept` for each call before it."""
        starts, lengths = self.times[:-1, None], np.diff(self.times)[:, None]
        weights, kept = self.base.discount(self.times[1:, None]) * lengths + 1e-200, kept[:, None]
        kappa = self.paths.process.mean_reversion
        annuities = _faded(weights, kept)

        def mean(values: Array, fading: Array | float = 1.0) -> Array:
            return _faded(weights * values, kept * fading + 0 * values) / annuities

        decays = mean(decay_integral(kappa, lengths) / lengths, np.exp(-kappa * lengths))
        ahead = (mean(starts + 0.5 * lengths) - starts).clip(0)
        offsets = np.cumsum([0, *map(len, self.rates)])
        loadings = loadings_of(self._flat, self.paths)
        own = loadings[offsets[:-1]]
        gaps = loadings - np.repeat(own, np.diff(offsets), axis=0)
        floors = self._variances(gaps, np.ones_like(decays), _ROOT_SHARE * ahead)
        apart = self._variances(own - own.mean(axis=0), decays, 2 * ahead - lengths)
        spread = np.sqrt(2 * apart.sum(axis=1) / max(len(own) - 1, 1))
        return Outlook(offsets, loadings, mean(self._means), decays, np.sqrt(floors), spread)

    @cached_property
    def _flat(self) -> list[Rate]:
        return [rate for rates in self.rates for rate in rates]

    @cached_property
    def _means(self) -> Array:
        forwards = CurveTable.of(tuple(rate.curve for rate in self._flat)).averages(self.times)
        return forwards + mean_drifts(self._flat, self.paths, self.times)

    def _variances(self, loadings: Array, scales: Array, spans: Array) -> Array:
        """Of what is new in each row of `loadings` a span after each call, on scaled factors."""
        kappa, starts, diffusions = self.paths.process
        periods = starts.searchsorted(self.times[:-1], side="right") - 1
        found = np.zeros((len(spans), len(loadings)))
        for a, b in zip(
            *np.nonzero((np.abs(loadings.T) @ np.abs(loadings)) * diffusions.any(axis=0)),
            strict=True,
        ):
            new = diffusions[periods, a, b] * decay_integral(
                kappa[a] + kappa[b], spans[:, 0].clip(0)
            )
            found += np.outer(new * scales[:, a] * scales[:, b], loadings[:, a] * loadings[:, b])
        return found.clip(0)


@kernel
def _faded(values: Array, kept: Array) -> Array:
    """The solution of S[k] = values[k] + kept[k] S[k + 1]."""
    found = values.copy()
    for k in range(len(found) - 2, -1, -1):
        for column in range(found.shape[1]):
            found[k, column] += kept[k, column] * found[k + 1, column]
    return found


@inlined
def _time_value(distance: float, deviation: float) -> float:
    """Of an option on a normal, with its tail by Abramowitz and Stegun's 26.2.17."""
    z = distance / deviation
    t = 1 / (1 + 0.2316419 * z)
    series = 1.781477937 + t * (-1.821255978 + t * 1.330274429)
    tail = t * (0.319381530 + t * (-0.356563782 + t * series))
    return deviation * 0.3989422804 * vector_exp(-0.5 * z * z) * max(1 - z * tail, 0.0)


@kernel
def _expected(outlook: Outlook, states: Array, nodes: Indices, rows: Indices) -> Array:
    offsets, loadings, lanes = outlook.offsets, outlook.loadings, states.shape[2]
    found, rate = np.empty((len(nodes), len(offsets) - 1, lanes)), np.empty(lanes)
    for k in range(len(nodes)):
        node, row = nodes[k], rows[k]
        for c in range(len(offsets) - 1):
            for j in range(offsets[c], offsets[c + 1]):
                mean, deviation = outlook.means[row, j], outlook.deviations[row, j] + 1e-30
                for lane in range(lanes):
                    rate[lane] = mean
                for factor in range(loadings.shape[1]):
                    loading = loadings[j, factor] * outlook.decays[row, factor]
                    for lane in range(lanes if loading else 0):
                        rate[lane] += loading * states[node, factor, lane]
                if j == offsets[c]:
                    for lane in range(lanes):
                        found[k, c, lane] = rate[lane]
                else:
                    for lane in range(lanes):
                        own, floor = found[k, c, lane], rate[lane]
                        found[k, c, lane] = max(own, floor) + _time_value(
                            abs(own - floor), deviation
                        )
    return found
