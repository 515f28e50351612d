"""What is to be fitted, and where a search may go."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from engines.numerics import Array, Mask


class NoValueError(Exception):
    """The quotes cannot be valued at a point. The cause says why."""


@dataclass(frozen=True, eq=False)
class Space:
    """A box of coordinates. A step of 1 in any is a large move, such as a factor of e.

    Attributes:
        start: Where the search begins, and what it stays near if the quotes leave a choice.
        sizes: Those that are volatilities, which have no effect left near their lower bound.
        valid: A point itself if it is allowed, or else the last on the way there from `centre`.
    """

    start: Array
    lower: Array
    upper: Array
    sizes: Mask
    centre: Array
    valid: Callable[[Array], Array]

    def within(self, point: Array) -> Array:
        return self.valid(np.clip(point, self.lower, self.upper))

    def holds(self, point: Array) -> bool:
        return bool((self.within(point) == point).all())

    def distance(self, point: Array) -> float:
        return float(np.linalg.norm(point - self.start))


class Quotes(Protocol):
    """A miss is the model's figure less the quote, in units of the quote's tolerance."""

    @property
    def resolution(self) -> Array:
        """The least change in each miss that means anything."""

    @property
    def noise(self) -> Array:
        """The relative error in each quote's rough sensitivities."""

    @property
    def spent(self) -> float:
        """The estimated core-seconds of all valuations so far."""

    def exact(self, point: Array) -> Array:
        """The misses that count. They may be dear, and may jump as a method changes its grid."""

    def rough(self, point: Array) -> Array:
        """Misses that are quick and smooth, and differ from `exact` by a slowly changing amount."""


def size_of(misses: Array) -> float:
    return float(np.linalg.norm(misses))


def all_met(misses: Array) -> bool:
    return bool(np.abs(misses).max() <= 1)
