"""Small matrices inside kernels, where a call to BLAS would cost more than the arithmetic."""

import math

import numpy as np

from engines.numerics import Array, kernel


@kernel
def product(first: Array, second: Array) -> Array:
    result = np.empty((first.shape[0], second.shape[1]))
    for i in range(first.shape[0]):
        for j in range(second.shape[1]):
            entry = 0.0
            for c in range(first.shape[1]):
                entry += first[i, c] * second[c, j]
            result[i, j] = entry
    return result


@kernel
def cholesky(matrix: Array) -> Array:
    """The lower root of a matrix of full rank. A pivot that is lost to rounding is kept above 0."""
    root = np.zeros(matrix.shape)
    for i in range(len(matrix)):
        for j in range(i + 1):
            entry = matrix[i, j]
            for c in range(j):
                entry -= root[i, c] * root[j, c]
            least = 1e-14 * abs(matrix[i, i]) + 1e-200
            root[i, j] = entry / root[j, j] if j < i else math.sqrt(max(entry, least))
    return root


@kernel
def inverse_of_lower(matrix: Array) -> Array:
    inverse = np.zeros(matrix.shape)
    for i in range(len(matrix)):
        for j in range(i + 1):
            entry = 1.0 if i == j else 0.0
            for c in range(j, i):
                entry -= matrix[i, c] * inverse[c, j]
            inverse[i, j] = entry / matrix[i, i]
    return inverse


@kernel
def turn(root: Array, with_z: Array) -> Array:
    """Turn the axes of u, where x = root u, until Cov(u, z) is upper triangular; return that.

    Args:
        root: Lower triangular. It is turned in place.
        with_z: Cov(x, z).
    """
    slopes, size = product(inverse_of_lower(root), with_z), len(root)
    for j in range(size):
        for i in range(j + 1, size):
            length = math.sqrt(slopes[j, j] ** 2 + slopes[i, j] ** 2)
            if length > 1e-100:
                cos, sin = slopes[j, j] / length, slopes[i, j] / length
                for c in range(size):
                    upper, lower = slopes[j, c], slopes[i, c]
                    slopes[j, c], slopes[i, c] = (
                        cos * upper + sin * lower,
                        cos * lower - sin * upper,
                    )
                    left, right = root[c, j], root[c, i]
                    root[c, j], root[c, i] = cos * left + sin * right, cos * right - sin * left
    return slopes
