"""Normal draws inside kernels: scrambled Sobol points, and pseudo-random ones for the detail."""

from functools import lru_cache
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtri

from engines.ctd.normals import scrambled_sobol
from engines.lanes import SINGLES, aligned_zeros, load
from engines.numerics import Array, Singles, inlined, kernel

Bits = NDArray[np.uint16]

# Points are handled this many at a time, whatever their number, so memory stays flat.
LANES = 256
_LANE_BITS = 8
# One Sobol sequence has 2^this blocks of LANES points. Further blocks take a fresh shift.
_BLOCK_BITS = 16
_CELLS = 2**16


@lru_cache(maxsize=1)
def quantiles() -> Singles:
    """The mean of a normal in each of 2^16 cells of equal probability, at unit variance."""
    density = np.exp(-0.5 * ndtri(np.linspace(0, 1, _CELLS + 1)) ** 2)
    means = -np.diff(density)
    return np.asarray(means / means.std(), dtype=np.float32)


@lru_cache(maxsize=1)
def _shuffled() -> Singles:
    """The quantiles in a random order, with the first vector of them again at the end."""
    pool = np.random.default_rng(0).permutation(quantiles())
    return np.append(pool, pool[:SINGLES])


class Draws(NamedTuple):
    """A scrambled Sobol sequence, as the leading 16 bits of each point, and tables of normals.

    Attributes:
        first: The first block of points, shape (dimensions, LANES).
        flips: What each bit of a block's number flips in them, shape (dimensions, bits).
        quantiles: The normal for each value of 16 bits.
        pool: The same normals, shuffled. A vector of them from a random place is a draw for each
            lane: every lane's draws are then exactly independent, at no cost for each one.
    """

    first: Bits
    flips: Bits
    quantiles: Singles
    pool: Singles

    @classmethod
    def of(cls, dimensions: int, seed: int) -> Self:
        points, directions = scrambled_sobol(dimensions, _LANE_BITS + _BLOCK_BITS, seed)
        for direction in directions[:_LANE_BITS]:
            points = np.concatenate((points, points ^ direction))
        first, flips = (
            np.ascontiguousarray(bits.T >> 16, dtype=np.uint16)
            for bits in (points, directions[_LANE_BITS:])
        )
        return cls(first, flips, quantiles(), _shuffled())


@kernel
def mix(key: int, counter: int) -> int:
    """62 random bits that depend only on the arguments (the SplitMix64 finaliser)."""
    bits = np.uint64(key) + np.uint64(counter + 1) * np.uint64(0x9E3779B97F4A7C15)
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return int(np.int64((bits ^ (bits >> np.uint64(31))) >> np.uint64(2)))


@kernel
def fill_sobol(normals: Array, draws: Draws, block: int, key: int) -> None:
    """Fill rows of lanes with a block of the sequence, digitally shifted as `key` says."""
    first, flips, table = draws.first, draws.flips, draws.quantiles
    shifts = mix(key, block >> _BLOCK_BITS)
    for row in range(len(normals)):
        shift = np.uint16(mix(shifts, row) & 0xFFFF)
        for bit in range(_BLOCK_BITS):
            shift = np.uint16(shift ^ (flips[row, bit] * ((block >> bit) & 1)))
        for lane in range(LANES):
            normals[row, lane] = table[np.uint16(first[row, lane] ^ shift)]


@inlined
def random_normals(pool: Singles, key: int, counter: int) -> Array:
    """A vector of pseudo-random normals from `Draws.pool`."""
    return load(pool, (mix(key, counter) & (_CELLS - 1),))


@inlined
def rows_of_lanes(count: int, lanes: int) -> Array:
    """Single-precision zeros, laid out for loading as vectors."""
    zeros: Array = aligned_zeros(count * lanes, np.float32)
    return zeros.reshape(count, lanes)
