"""Where parameters may lie: each within its range, and the correlations valid together."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from engines.numerics import Array, Indices, Mask

# An eigenvalue this far below 0 is rounding. A request's matrix is allowed ten times as much.
_ROUNDING = 1e-11
_SPLITTING_STEPS = 40
_SETTLED = 1e-3


@dataclass(frozen=True, eq=False)
class Region:
    """A convex set of points, each of which has a coordinate for every parameter.

    Attributes:
        start: The point of the model as it was given.
        matrix: The correlations of all factors at `start`.
        places: The coordinates that are correlations.
        cells: The rows and the columns of those in `matrix`, shape (2, places).
    """

    start: Array
    low: Array
    high: Array
    matrix: Array
    places: Indices
    cells: Indices

    def matrices(self, points: Array) -> Array:
        """The correlation matrix at each of `points`."""
        found, (rows, columns) = np.repeat(self.matrix[None], len(points), axis=0), self.cells
        found[:, rows, columns] = found[:, columns, rows] = points[:, self.places]
        return found

    def slack(self, points: Array) -> Array:
        """The smallest eigenvalue at each point."""
        if not len(self.places):
            return np.ones(len(points))
        return np.linalg.eigvalsh(self.matrices(points))[:, 0]

    def holds(self, points: Array) -> Mask:
        return np.asarray(self.slack(points) >= self._least)

    def moved(self, point: Array, values: Array) -> Array:
        """For each row of `values`, and each k: `point` with coordinate k alone moved there."""
        alone = np.where(np.eye(len(point), dtype=bool), values[:, None], point)
        return alone.reshape(-1, len(point))

    def reach(self, point: Array) -> Array:
        """Rows of how low and how high each coordinate can go alone, from a point inside."""
        low, high = self.low.copy(), self.high.copy()
        if len(self.places):
            # With P the inverse, a change d in one cell scales the determinant by
            # (1 + d P_ij)^2 - d^2 P_ii P_jj, whose roots bound d.
            roots, vectors = np.linalg.eigh(self.matrices(point[None])[0])
            inverse = (vectors / np.maximum(roots, 0.1 * _ROUNDING)) @ vectors.T
            rows, columns = self.cells
            cross = inverse[rows, columns]
            size = np.sqrt(inverse[rows, rows] * inverse[columns, columns])
            down, up = (1 / np.maximum(size + sign * cross, 0.1) for sign in (1, -1))
            at = point[self.places]
            low[self.places] = np.maximum(low[self.places], at - _trimmed(down))
            high[self.places] = np.minimum(high[self.places], at + _trimmed(up))
        return np.array([low, high])

    def repaired(self, points: Array) -> Array:
        """Points within the ranges, with any invalid correlations drawn toward valid ones."""
        slack = self.slack(points)
        if (slack >= self._least).all():
            return points
        # The smallest eigenvalue is concave, so it is 0 or more where its chord is.
        centre, room = self._centre
        short = np.where(slack >= self._least, 0.0, -slack)
        return self._toward(points, centre, short / np.maximum(short + room, 1e-300))

    def inside(self, point: Array, share: float) -> Array:
        """The point, with correlations that are nearly singular drawn in so that each can move."""
        if self.slack(point[None])[0] > 0.1 * share:
            return point
        return self._toward(point[None], self._centre[0], np.array([share])).ravel()

    def furthest(self, point: Array, slopes: Array) -> Array:
        """`point`, with the valid correlations that take a plane with these slopes highest."""
        pull = slopes[self.places] / max(float(np.abs(slopes[self.places]).max()), 1e-300)
        return self.repaired(self._split(point, pull, 0.0)[None]).ravel()

    def _toward(self, points: Array, centre: Array, shares: Array) -> Array:
        found, at = points.copy(), self.places
        found[:, at] += shares[:, None] * (centre[at] - points[:, at])
        return found.clip(self.low, self.high)

    def _split(self, point: Array, pull: Array, floor: float) -> Array:
        """Within the ranges, and nearly with eigenvalues above `floor`: the correlations that go
        furthest along `pull`, by the alternating direction method of multipliers."""
        point, (rows, columns), at = point.copy(), self.cells, self.places
        low, high, boxed = self.low[at], self.high[at], self.matrices(point[None])[0]
        debt = np.zeros_like(boxed)
        for _ in range(_SPLITTING_STEPS):
            roots, vectors = np.linalg.eigh(boxed - debt)
            valid = (vectors * np.maximum(roots, floor)) @ vectors.T
            last, point[at] = point[at], ((valid + debt)[rows, columns] + pull).clip(low, high)
            boxed[rows, columns] = boxed[columns, rows] = point[at]
            debt += valid - boxed
            if max(np.abs(valid - boxed).max(), np.abs(point[at] - last).max()) < _SETTLED:
                break
        return point

    @cached_property
    def _centre(self) -> tuple[Array, float]:
        """A point well inside, if there is one, and its slack."""
        weakest = np.zeros(len(self.start)).clip(self.low, self.high)
        points = np.array([self.start, weakest, 0.5 * (self.start + weakest)])
        if self.slack(points).max() < 0.01:
            points = np.vstack((points, self._split(self.start, np.zeros(len(self.places)), 0.1)))
        slack = self.slack(points)
        return points[slack.argmax()], max(float(slack.max()), 0.0)

    @cached_property
    def _least(self) -> float:
        return min(-_ROUNDING, float(self.slack(self.start[None])[0]))


def _trimmed(steps: Array) -> Array:
    """A little short of singular, where rounding could pass it."""
    return np.where(steps > 1e-6, steps - 1e-9, 0.0)
