"""Array types, the kernel decorator and the small numerical tools that engines share."""

import math
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import config
from numpy.typing import NDArray
from scipy.special import exprel

from engines import kernel_cache

Array = NDArray[np.floating[Any]]  # double precision
Singles = NDArray[np.float32]
Indices = NDArray[np.intp]
Mask = NDArray[np.bool_]

BASIS_POINT = 1e-4
ONE_DAY = 1 / 365

# A Cholesky pivot below this share of its variance is rounding noise: the matrix is singular.
RANK_TOLERANCE = 1e-10

_Function = TypeVar("_Function", bound=Callable[..., Any])
_compile: Any = numba.njit

# The dispatcher of every kernel imported so far, for start-up to check.
KERNELS: list[Any] = []


def kernel(function: _Function) -> _Function:
    """Compile a hot loop: cached on disk, free of the GIL, and allowed to vectorise.

    Kernels assume finite numbers, so none may be given or test for NaN or infinity.
    """
    if config.DISABLE_JIT:
        return function
    options = {"nopython": True, "nogil": True, "fastmath": True, "error_model": "numpy"}
    KERNELS.append(kernel_cache.Kernel(function, {}, options | {"no_cfunc_wrapper": True}))
    return cast(_Function, KERNELS[-1])


def inlined(function: _Function) -> _Function:
    """Part of a kernel's inner loop, written into each kernel that calls it.

    A call would count references to each of its arrays, which can cost more than its work.
    """
    return cast(_Function, _compile(inline="always")(function))


def decay_integral(rate: Array | float, time: Array | float) -> Array:
    """G(rate, time): the integral of exp(-rate * s) over [0, time]; exact at rate 0."""
    return np.asarray(time * exprel(-rate * time))


def lagged_integral(first: Array | float, second: Array | float, time: Array | float) -> Array:
    """The integral of exp(-first * s) G(second, s) over [0, time]; exact at rates 0.

    With unit shocks it is Cov(x(time), integral of y), where x reverts at `first`, y at `second`.
    """
    a, b = first * time, second * time
    series = np.array(1 / 2 - (2 * a + b) / 6 + (3 * a * (a + b) + b * b) / 24, dtype=float)
    closed = exprel(-a) - np.exp(-a) * exprel(-b)
    np.divide(closed, a + b, out=series, where=a + b > 1e-3)
    return np.asarray(time * time * series)


def running_total(increments: Array) -> Array:
    """Cumulative sums along the first axis, starting from 0."""
    totals = np.zeros((len(increments) + 1, *increments.shape[1:]))
    np.cumsum(increments, axis=0, out=totals[1:])
    return totals


def interpolate_cubic(times: Array, knots: Array, values: Array) -> Array:
    """The polynomial through the four knots nearest each time, or through all if they are fewer."""
    count = min(4, len(knots))
    first = np.clip(knots.searchsorted(times) - 2, 0, len(knots) - count)
    result = np.zeros(len(times))
    for i in range(count):
        term = values[first + i]
        for j in set(range(count)) - {i}:
            term = term * (times - knots[first + j]) / (knots[first + i] - knots[first + j])
        result += term
    return result


@inlined
def vector_exp(x: float) -> float:
    """exp(x) to 12 digits, for x within 700 of 0. Unlike math.exp, a loop over it vectorises."""
    x = min(max(x, -700.0), 700.0)
    twos = math.floor(x * 1.4426950408889634 + 0.5)
    r = x - twos * 0.6931471805599453
    tail = 1 / 720 + r * (1 / 5040 + r * (1 / 40320 + r * (1 / 362880 + r * (1 / 3628800))))
    series = 1 + r * (1 + r * (1 / 2 + r * (1 / 6 + r * (1 / 24 + r * (1 / 120 + r * tail)))))
    return series * np.int64((twos + 1023) << 52).view(np.float64)


@kernel
def decay(rate: float, time: float) -> float:
    """`decay_integral` of two numbers, for use inside kernels."""
    exponent = rate * time
    return time if exponent < 1e-15 else -math.expm1(-exponent) / rate


@kernel
def normal_cdf(x: float) -> float:
    return 0.5 * math.erfc(-x * math.sqrt(0.5))


@kernel
def normal_density(x: float) -> float:
    return math.exp(-0.5 * x * x) / math.sqrt(2 * math.pi)


@kernel
def bachelier(mean: float, deviation: float) -> float:
    """E[max(q, 0)] for a normal q, whose deviation may be 0."""
    if abs(mean) >= 8 * deviation:
        return max(mean, 0.0)
    return mean * normal_cdf(mean / deviation) + deviation * normal_density(mean / deviation)


@kernel
def semidefinite_root(matrix: Array, root: Array, leaders: Indices) -> int:
    """Fill `root` so that root @ root.T is `matrix`, which may be singular; return the rank.

    This is Cholesky's method with the null columns left out. Column c starts at row
    `leaders[c]`, and columns from the rank on are 0.
    """
    size = len(matrix)
    rank = 0
    for i in range(size):
        left = matrix[i, i]
        for c in range(rank):
            entry = matrix[i, leaders[c]]
            for earlier in range(c):
                entry -= root[i, earlier] * root[leaders[c], earlier]
            entry /= root[leaders[c], c]
            root[i, c] = entry
            left -= entry * entry
        for c in range(rank, size):
            root[i, c] = 0.0
        if left > RANK_TOLERANCE * matrix[i, i] and left > 1e-60:
            root[i, rank] = math.sqrt(left)
            leaders[rank] = i
            rank += 1
    return rank
