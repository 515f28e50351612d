"""Quasi-random normal points."""

import threading
from functools import lru_cache

import numpy as np
import QuantLib as ql
from numpy.typing import NDArray
from scipy.special import ndtri

from engines.lanes import aligned_zeros
from engines.numerics import Singles

# Twelve collaterals with a spread and a rate each, and the funding, base and flows' own factors.
MAX_FACTORS = 28
# Most CSAs need no more than these, whose points take half the memory.
_USUAL_FACTORS = 13

_TABLE_POINTS = 2**17
_building = threading.Lock()


def sobol(dimensions: int, count: int, seed: int) -> NDArray[np.uint32]:
    """Scrambled Sobol points as 32-bit fractions, shape (count, dimensions)."""
    points, directions = scrambled_sobol(dimensions, (count - 1).bit_length(), seed)
    for direction in directions:
        points = np.concatenate((points, points ^ direction))
    return points[:count]


def scrambled_sobol(
    dimensions: int, bits: int, seed: int
) -> tuple[NDArray[np.uint32], NDArray[np.uint32]]:
    """The first point, shape (1, dimensions), and what each bit of a point's number flips in it.

    SciPy has this, but importing scipy.stats for it costs every process 40 MB and a second. So
    QuantLib's direction numbers are given Matousek's scrambling here: each bit is flipped by a
    random choice of the bits above it, and then by a random shift.
    """
    rng = np.random.default_rng(seed)
    directions = _directions(dimensions, bits)
    scrambled = np.zeros_like(directions)
    for bit in range(32):
        column = rng.integers(2**bit, 2 ** (bit + 1), dimensions, dtype=np.uint32)
        scrambled ^= ((directions >> np.uint32(bit)) & np.uint32(1)) * column
    return rng.integers(2**32, size=(1, dimensions), dtype=np.uint32), scrambled


@lru_cache(maxsize=32)
def _directions(dimensions: int, count: int) -> NDArray[np.uint32]:
    """Joe and Kuo's. In Gray-code order, direction k is the point after number 2^(k + 1) - 2."""
    directions = np.empty((count, dimensions), dtype=np.uint32)
    for k in range(count):
        sequence = ql.SobolRsg(dimensions, 1, ql.SobolRsg.JoeKuoD6)
        sequence.skipTo(2 ** (k + 1) - 2)
        directions[k] = sequence.nextInt32Sequence()
    return directions


def whitened_sets(size: int, factors: int = _USUAL_FACTORS) -> Singles:
    """Sets of `size` points, shape (sets, `factors` or more, size), with unit second moments.

    With their antithetic partners they integrate every cubic exactly, and so do their first
    coordinates alone. The sets are consecutive blocks of one scrambled Sobol sequence, so their
    errors cancel when they are used in turn.
    """
    with _building:
        return _whitened_sets(size, _USUAL_FACTORS if factors <= _USUAL_FACTORS else MAX_FACTORS)


@lru_cache(maxsize=8)
def _whitened_sets(size: int, factors: int) -> Singles:
    sequence = sobol(factors, _TABLE_POINTS, seed=size).reshape(-1, size, factors)
    sets = aligned_zeros(_TABLE_POINTS * factors, np.float32).reshape(-1, factors, size)
    for points, block in zip(sets, sequence, strict=True):
        normals = ndtri((block.T + 0.5) / 2**32)
        points[:] = np.linalg.inv(np.linalg.cholesky(normals @ normals.T / size)) @ normals
    return sets
