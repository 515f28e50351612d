"""Histories, their overlapping changes, and a jackknife over blocks of those."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np
from scipy.special import stdtrit

from engines.market.dates import DAYS_A_YEAR
from engines.numerics import Array, Indices

# Shorter tenors are moved by meetings and year ends, not by the factor.
FIRST_TENOR = 1 - 1e-9
STILL = 1e-12
_MOST_BLOCKS, _FEWEST_BLOCKS, _STEPS_A_BLOCK = 30, 4, 4


class Estimate(NamedTuple):
    """A value and its 95% confidence interval."""

    value: float
    low: float
    high: float

    @classmethod
    def lognormal(cls, value: float, reach: float) -> Self:
        """From the half-width of its log."""
        ratio = math.exp(min(reach, 20))
        return cls(value, value / ratio, value * ratio)


@dataclass(frozen=True, eq=False)
class History:
    """Zero rates with a row for each of the increasing `days`, and NaN for a gap."""

    days: Indices
    tenors: Array
    zero_rates: Array

    @cached_property
    def _used(self) -> Indices:
        """Tenors from one year out that are quoted on a third of the days or more."""
        quoted = np.isfinite(self.zero_rates).mean(axis=0) >= 1 / 3
        return np.nonzero(quoted & (self.tenors >= FIRST_TENOR))[0]

    @property
    def edges(self) -> Array:
        return self.tenors[self._used]

    @cached_property
    def levels(self) -> Array:
        """The zero rates at `edges`."""
        return self.zero_rates[:, self._used]

    @cached_property
    def forwards(self) -> Array:
        return np.diff(self.levels * self.edges) / np.diff(self.edges)


@dataclass(frozen=True, eq=False)
class SpotHistory:
    """An FX rate on each of the increasing `days`."""

    days: Indices
    spots: Array

    @cached_property
    def levels(self) -> Array:
        """Its log, as one column."""
        return np.log(self.spots)[:, None]


@dataclass(frozen=True, eq=False)
class Changes:
    """Overlapping changes less their drift, with the years that each took. A gap is 0 in both."""

    moves: Array
    years: Array
    step: int

    @classmethod
    def of(cls, days: Indices, levels: Array, step: int) -> Self:
        moves, lengths = levels[step:] - levels[:-step], days[step:] - days[:-step]
        # A change across a long gap in the history says little about short ones.
        usual = lengths <= 2 * np.median(lengths) + 5
        known = np.isfinite(moves) & usual[:, None]
        years = known * lengths[:, None] / DAYS_A_YEAR
        moves = np.where(known, moves, 0.0)
        return cls(
            moves - years * moves.sum(axis=0) / np.maximum(years.sum(axis=0), STILL), years, step
        )

    def leaving_out_blocks(self, values: Array) -> Array:
        """Column sums of `values`: over all the changes, and then without each block of them."""
        return _leaving_out(np.add.reduceat(values, self._block_starts))

    def products(self, first: Array, second: Array) -> Array:
        """The matrices `first.T @ second`, with a row as in `leaving_out_blocks`."""
        blocks = (np.split(values, self._block_starts[1:]) for values in (first, second))
        return _leaving_out(np.array([one.T @ two for one, two in zip(*blocks, strict=True)]))

    @property
    def _block_starts(self) -> Indices:
        count = len(self.moves)
        blocks = min(
            max(count // (_STEPS_A_BLOCK * self.step), _FEWEST_BLOCKS), _MOST_BLOCKS, count
        )
        return np.arange(blocks) * count // blocks

    def volatilities(self) -> Array:
        """Annualised, with a row as in `leaving_out_blocks`; 0 where nothing is known."""
        squares, years = self.leaving_out_blocks(self.moves**2), self.leaving_out_blocks(self.years)
        # Taking out the drift costs one independent change.
        independent = np.maximum((self.years > 0).sum(axis=0) / self.step + 1, 2)
        variances = squares / np.maximum(years, STILL) * independent / (independent - 1)
        return np.asarray(np.sqrt(np.maximum(variances, 0.0)) * (years > STILL))

    def half_width(self, replicates: Array) -> float:
        """Of the 95% interval. Neighbouring blocks share changes, which hides a little variance."""
        blocks = len(replicates) - 1
        hidden = min(0.25 * self.step * blocks / len(self.moves), 0.5)
        variance = (blocks - 1) * replicates[1:].var() / (1 - hidden)
        return float(stdtrit(blocks - 1, 0.975) * math.sqrt(variance))


def _leaving_out(sums: Array) -> Array:
    total = sums.sum(axis=0, keepdims=True)
    return np.concatenate((total, total - sums))


def fewest_dates(step: int) -> int:
    return 3 * step + 2


def steps_spanning(days: Indices, weeks: Iterable[int]) -> list[int]:
    """The numbers of observations that span about so many weeks: 5 a week on business days."""
    gaps = np.diff(days)
    a_week = 7 / gaps[gaps <= 2 * np.median(gaps) + 5].mean()
    a_week = round(a_week) if a_week >= 1 else a_week
    return sorted({max(round(count * a_week), 1) for count in weeks})
