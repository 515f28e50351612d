"""Quasi-random normal points."""

import threading
from functools import lru_cache

import numpy as np
from scipy.special import ndtri
from scipy.stats import qmc

from engines.numerics import Array, Singles

MAX_FACTORS = 12

_TABLE_POINTS = 2**17
_building = threading.Lock()


def sobol(dimensions: int, rng: np.random.Generator) -> qmc.Sobol:
    return qmc.Sobol(dimensions, scramble=True, rng=rng)


def to_normals(uniforms: Array) -> Array:
    """Half a cell is added to Sobol's 30-bit values, so that none is 0."""
    return np.asarray(ndtri(uniforms + 2.0**-31))


def whitened_sets(size: int) -> Singles:
    """Sets of `size` points, shape (sets, MAX_FACTORS, size), each with unit second moments.

    With their antithetic partners they integrate every cubic exactly, and so do their first
    coordinates alone. The sets are consecutive blocks of one scrambled Sobol sequence, so their
    errors cancel when they are used in turn.
    """
    with _building:
        return _whitened_sets(size)


@lru_cache(maxsize=4)
def _whitened_sets(size: int) -> Singles:
    sequence = sobol(MAX_FACTORS, np.random.default_rng(size))
    sets = np.empty((_TABLE_POINTS // size, MAX_FACTORS, size), dtype=np.float32)
    for points in sets:
        normals = to_normals(sequence.random(size)).T
        points[:] = np.linalg.inv(np.linalg.cholesky(normals @ normals.T / size)) @ normals
    return sets
