"""The quotes' sensitivities at a point, and the directions that they leave open."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from engines.fitting.problem import NoValueError, Quotes, Space
from engines.numerics import Array, Mask

_FORWARD_STEP, _CENTRAL_STEP = 1e-3, 1e-2
# A coordinate is open if it moves by this much along a unit step that no quote sees.
_OPEN = 0.03


@dataclass(frozen=True, eq=False)
class Slopes:
    """The Jacobian of the rough misses, shape (quotes, coordinates).

    Attributes:
        doubt: For each quote, the slope that cannot be told from none.
    """

    jacobian: Array
    doubt: Array

    @classmethod
    def at(cls, quotes: Quotes, space: Space, point: Array, central: bool = False) -> Self:
        here = quotes.rough(point)
        steps = np.eye(len(point)) * (_CENTRAL_STEP if central else _FORWARD_STEP)
        jacobian = np.array([_slope(quotes, space, point, here, s, central) for s in steps]).T
        noise = quotes.noise * np.linalg.norm(jacobian, axis=1)
        return cls(jacobian, np.maximum(quotes.resolution, noise))

    def without(self, held: Mask) -> "Slopes":
        """The same if some coordinates had no effect."""
        return Slopes(self.jacobian * ~held, self.doubt)

    @cached_property
    def null_space(self) -> Array:
        """The projection on the directions that no quote sees."""
        _, sizes, directions = np.linalg.svd(self.jacobian / self.doubt[:, None])
        unseen = directions[np.count_nonzero(sizes >= 1) :]
        return np.asarray(unseen.T @ unseen)

    @cached_property
    def seen(self) -> Array:
        """The Jacobian less its null space, which holds only numerical noise."""
        return np.asarray(self.jacobian - self.jacobian @ self.null_space)

    @property
    def idle(self) -> Mask:
        """The coordinates that move no quote."""
        return np.asarray(np.linalg.norm(self.jacobian / self.doubt[:, None], axis=0) < 1)

    @property
    def unmoved(self) -> Mask:
        """The quotes that no coordinate moves."""
        return np.asarray(np.linalg.norm(self.jacobian, axis=1) < self.doubt)

    @property
    def open(self) -> Mask:
        """The coordinates that are idle, or are fixed only in combination."""
        return np.asarray(self.null_space.diagonal() > _OPEN**2)

    def combinations(self) -> list[list[int]]:
        """Groups of coordinates that can stand in for each other."""
        from scipy.sparse.csgraph import connected_components

        (places,) = np.nonzero(self.open & ~self.idle)
        if not len(places):
            return []
        linked = np.abs(self.null_space[np.ix_(places, places)]) > _OPEN**2
        count, labels = connected_components(linked, directed=False)
        return [places[labels == label].tolist() for label in range(count)]

    def uncertainty(self) -> Array:
        """How far each coordinate would move if the quotes were off by their tolerances."""
        return np.asarray(np.linalg.norm(np.linalg.pinv(self.seen, rcond=1e-10), axis=1))


def _slope(
    quotes: Quotes, space: Space, point: Array, here: Array, step: Array, central: bool
) -> Array:
    """Along `step`, from the sides that are allowed and can be valued."""
    slopes, failure = [], None
    for sign in (1, -1):
        if space.holds(moved := point + sign * step):
            try:
                slopes.append((quotes.rough(moved) - here) / (sign * step.max()))
            except NoValueError as error:
                failure = error
        if slopes and not central:
            break
    if failure and not slopes:
        raise failure
    return np.asarray(np.mean(slopes, axis=0)) if slopes else np.zeros(len(here))
