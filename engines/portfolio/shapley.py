"""Shares of a change among its causes: what each adds, averaged over orders of them (Shapley).

A coalition is the set of causes that have acted, as the bits of an integer.
"""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from engines.numerics import Array


@dataclass(frozen=True, eq=False)
class Orders:
    """Orders of `size` causes. Each comes with its reverse, so undoing the change negates each
    share, and causes that interact only in pairs get their exact Shapley values.

    Attributes:
        pairs: How many shuffles are taken, which are always the same. None is every order.
    """

    size: int
    pairs: int | None = None

    @property
    def everyone(self) -> int:
        return (1 << self.size) - 1

    def steps(self) -> Iterator[tuple[int, int, float]]:
        """Each cause, a coalition that it joins, and the share of the orders in which it does."""
        size = self.size
        if self.pairs is None:
            for cause in range(size):
                for others in range(1 << size):
                    if not others >> cause & 1:
                        yield cause, others, 1 / (size * math.comb(size - 1, others.bit_count()))
            return
        shuffler = np.random.RandomState(0)  # whose stream no release of NumPy may change
        for _ in range(self.pairs):
            order = shuffler.permutation(size).tolist()
            for causes in (order, order[::-1]):
                others = 0
                for cause in causes:
                    yield cause, others, 0.5 / self.pairs
                    others |= 1 << cause

    def coalitions(self) -> set[int]:
        """All that the orders pass through, each cause alone, and all but each."""
        passed = {0, *(1 << cause for cause in range(self.size))}
        passed.update(others for _, others, _ in self.steps())
        return passed | {self.everyone ^ coalition for coalition in passed}

    def weights(self, places: Mapping[int, int]) -> Array:
        """The weight of each value in each share, shape (causes, values).

        Args:
            places: That of each coalition's value. Coalitions that are worth the same share one.
        """
        weights = np.zeros((self.size, max(places.values()) + 1))
        for cause, others, weight in self.steps():
            without, with_it = places[others], places[others | 1 << cause]
            if without != with_it:
                weights[cause, [without, with_it]] += -weight, weight
        return weights


def reconciled(shares: Array, total: float, doubts: Array) -> Array:
    """Shares that add up to `total`. Each takes a part of the gap in proportion to its doubt."""
    if not doubts.any():
        return shares
    moved = shares + (total - math.fsum(shares)) * doubts / doubts.sum()
    moved[np.argmax(np.where(doubts > 0, np.abs(moved), -1))] += total - math.fsum(moved)
    return np.asarray(moved)
