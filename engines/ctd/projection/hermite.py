"""Polynomials of a standard normal vector z, held as coefficients of products of Hermite's He.

The product for the powers (2, 0, 1) is He_2(z_1) He_1(z_3). Such products are orthogonal, and under
a linear change of a Gaussian their coefficients change as those of plain powers do.
"""

import math
from functools import lru_cache
from itertools import combinations_with_replacement
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from engines.numerics import Array, Indices, Singles, kernel

DEGREE = 5
# Points are handled this many at a time.
LANES = 256

# Columns of `Basis.recipes`.
_PARENT, _FACTOR, _AXIS, _ORDER, _PARITY = range(5)


class Basis(NamedTuple):
    """Every product up to DEGREE, by increasing degree: 1, then z_1 to z_p, and so on.

    Attributes:
        powers: Shape (products, p).
        norms: Each product's mean square.
        raised: The product that has one more power of each z, or -1; shape (products, p).
        recipes: How each product comes from two earlier ones. He_order(z_axis) alone comes from the
            two orders below it. Any other has order 0, and is its parent times its factor.
        moves: Rows of source, target, power and binomial coefficient. Those from
            `offsets[i, j]` to `offsets[i, j + 1]` add a multiple of z_j to z_i, or of 1 if j is i.
    """

    powers: Indices
    norms: Array
    raised: Indices
    recipes: NDArray[np.uint16]
    moves: NDArray[np.uint16]
    offsets: Indices


@lru_cache(maxsize=16)
def basis_of(size: int) -> Basis:
    products = [
        tuple(map(picks.count, range(size)))
        for degree in range(DEGREE + 1)
        for picks in combinations_with_replacement(range(size), degree)
    ]
    places = {powers: place for place, powers in enumerate(products)}

    def changed(powers: tuple[int, ...], *changes: tuple[int, int]) -> int:
        moved = list(powers)
        for axis, change in changes:
            moved[axis] += change
        return places.get(tuple(moved), -1)

    def recipe(powers: tuple[int, ...]) -> tuple[int, int, int, int, int]:
        axis = max((i for i in range(size) if powers[i]), default=0)
        order, parity = powers[axis], sum(powers) % 2
        if order == sum(powers):
            below = (max(changed(powers, (axis, -step)), 0) for step in (1, 2))
            return next(below), next(below), axis, order, parity
        return changed(powers, (axis, -order)), changed(products[0], (axis, order)), axis, 0, parity

    moves: list[tuple[int, int, int, int]] = []
    offsets = np.zeros((size, size + 1), np.intp)
    for i in range(size):
        # Low powers of z_i come first, so that no source has been written to when it is read.
        sources = sorted(products, key=lambda powers: powers[i])
        for j in range(i + 1):
            offsets[i, j] = len(moves)
            moves += [
                (places[a], changed(a, (i, -k), (j, k * (j != i))), k, math.comb(a[i], k))
                for a in sources
                for k in range(1, a[i] + 1)
            ]
        offsets[i, i + 1] = len(moves)
    return Basis(
        np.array(products, np.intp),
        np.array([math.prod(map(math.factorial, powers)) for powers in products], float),
        np.array([[changed(a, (i, 1)) for i in range(size)] for a in products], np.intp),
        np.array([*map(recipe, products)], np.uint16),
        np.array(moves, np.uint16),
        offsets,
    )


@kernel
def evaluate(
    basis: Basis, coefficients: Array, points: Singles, rows: Singles, parts: Singles
) -> None:
    """Fill `rows` with each product at the points, and `parts` with the polynomial's even and odd
    parts there."""
    recipes = basis.recipes
    for lane in range(LANES):
        rows[0, lane], parts[0, lane], parts[1, lane] = 1.0, coefficients[0], 0.0
    for place in range(1, len(coefficients)):
        parent, factor = recipes[place, _PARENT], recipes[place, _FACTOR]
        axis, order = recipes[place, _AXIS], recipes[place, _ORDER]
        if order:
            fall = np.float32(order - 1)
            for lane in range(LANES):
                rows[place, lane] = (
                    points[axis, lane] * rows[parent, lane] - fall * rows[factor, lane]
                )
        else:
            for lane in range(LANES):
                rows[place, lane] = rows[parent, lane] * rows[factor, lane]
        side, weight = recipes[place, _PARITY], np.float32(coefficients[place])
        for lane in range(LANES):
            parts[side, lane] += weight * rows[place, lane]


@kernel
def add_projection(basis: Basis, rows: Singles, parts: Singles, coefficients: Array) -> None:
    """Add the coefficients of a function, from its even and odd parts times the points' weights."""
    for place in range(len(coefficients)):
        side, total = basis.recipes[place, _PARITY], np.float32(0.0)
        for lane in range(LANES):
            total += rows[place, lane] * parts[side, lane]
        coefficients[place] += total / basis.norms[place]


@kernel
def recentre(basis: Basis, coefficients: Array, mean: Array, covariance: Array) -> None:
    """Write the polynomial for another Gaussian of z, in place, so that its constant is its mean.

    The covariance is near the identity, and the difference is taken to first order.
    """
    powers, raised = basis.powers, basis.raised
    size = powers.shape[1]
    place = 0
    while raised[raised[place, 0], 0] >= 0:
        for i in range(size):
            once = raised[place, i]
            for j in range(size):
                weight = 0.5 * (covariance[i, j] - (i == j)) * powers[once, i]
                coefficients[place] += (
                    weight * (powers[once, j] + 1) * coefficients[raised[once, j]]
                )
        place += 1
    scales = np.ones(DEGREE + 1)
    for i in range(size):
        _substitute(basis, coefficients, i, i, mean[i], scales)


@kernel
def condition(basis: Basis, coefficients: Array, slopes: Array) -> None:
    """Replace the polynomial by its expectation given a standard normal u, in place.

    Args:
        slopes: Cov(z, u), of which only the lower triangle is read.
    """
    scales = np.ones(DEGREE + 1)
    for i in range(len(slopes)):
        for j in range(i):
            _substitute(basis, coefficients, i, j, slopes[i, j], scales)
        for k in range(1, DEGREE + 1):
            scales[k] = scales[k - 1] * slopes[i, i]
        for place in range(len(coefficients)):
            coefficients[place] *= scales[basis.powers[place, i]]


@kernel
def _substitute(
    basis: Basis, coefficients: Array, i: int, j: int, amount: float, scales: Array
) -> None:
    """Put z_i + amount z_j for z_i; or z_i + amount, if j is i."""
    moves = basis.moves
    for k in range(1, DEGREE + 1):
        scales[k] = scales[k - 1] * amount
    for move in range(basis.offsets[i, j], basis.offsets[i, j + 1]):
        gain = moves[move, 3] * scales[moves[move, 2]]
        coefficients[moves[move, 1]] += gain * coefficients[moves[move, 0]]
