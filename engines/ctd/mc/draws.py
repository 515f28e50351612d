"""Normal draws inside kernels: scrambled Sobol points, and pseudo-random ones for the detail."""

from functools import lru_cache

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtri

from engines.ctd.normals import sobol
from engines.numerics import Singles, kernel

Bits = NDArray[np.uint16]

# Points are handled this many at a time, whatever their number, so memory stays flat.
LANES = 256
# The points of one scrambling. More are had from further, independent scramblings.
BATCH = 4096


@lru_cache(maxsize=1)
def quantiles() -> Singles:
    """The mean of a normal in each of 2^16 cells of equal probability, at unit variance."""
    density = np.exp(-0.5 * ndtri(np.linspace(0, 1, 2**16 + 1)) ** 2)
    means = -np.diff(density)
    return np.asarray(means / means.std(), dtype=np.float32)


def sobol_bits(dimensions: int, count: int, seed: int) -> Bits:
    """The leading 16 bits of scrambled Sobol points, shape (dimensions, count)."""
    return np.ascontiguousarray(sobol(dimensions, count, seed).T >> 16, dtype=np.uint16)


@kernel
def mix(key: int, counter: int) -> int:
    """62 random bits that depend only on the arguments (the SplitMix64 finaliser)."""
    bits = np.uint64(key) + np.uint64(counter + 1) * np.uint64(0x9E3779B97F4A7C15)
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return int(np.int64((bits ^ (bits >> np.uint64(31))) >> np.uint64(2)))


@kernel
def fill_sobol(
    normals: Singles, rows: int, bits: Bits, start: int, key: int, table: Singles
) -> None:
    """Fill rows of lanes with the points from `start` on, digitally shifted as `key` says."""
    for row in range(rows):
        shift = np.uint16(mix(key, row) & 0xFFFF)
        for lane in range(LANES):
            normals[row, lane] = table[np.uint16(bits[row, np.uint32(start + lane)] ^ shift)]


@kernel
def fill_random(normals: Singles, key: int, table: Singles) -> None:
    """Fill one row of lanes with independent normals, three from each word of bits."""
    for third in range(LANES // 3 + 1):
        bits = mix(key, third)
        normals[third] = table[np.uint16(bits & 0xFFFF)]
        normals[third + LANES // 3] = table[np.uint16((bits >> 16) & 0xFFFF)]
        normals[LANES - 1 - third] = table[np.uint16((bits >> 32) & 0xFFFF)]
