"""A book of trades, as amounts to be paid."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from engines.numerics import Array, Indices


@dataclass(frozen=True, eq=False)
class Book:
    """Flow k of the book is `amounts[k]`, paid at `times[slots[k]]` by trade `owners[k]`.

    Attributes:
        times: The distinct future payment times, so that each is discounted once.
    """

    size: int
    times: Array
    owners: Indices
    slots: Indices
    amounts: Array

    @classmethod
    def of(cls, size: int, owners: Indices, times: Array, amounts: Array) -> Self:
        distinct, slots = np.unique(times, return_inverse=True)
        return cls(size, distinct, owners, slots, amounts)

    @property
    def horizon(self) -> float:
        return float(self.times.max(initial=0.0))

    def by_trade(self, factors: Array) -> Array:
        """Each trade's value, given a discount factor for each of `times`."""
        return np.bincount(self.owners, self.amounts * factors[self.slots], self.size) + 0.0

    def by_time(self) -> Array:
        """The net amount at each of `times`."""
        return np.bincount(self.slots, self.amounts, len(self.times)) + 0.0
