"""The normal shocks of each step: Sobol points for the shape of a path, and a hash for its detail.

Each Brownian driver is built by a bridge. Its first nodes come from their principal components,
which take the best Sobol coordinates, since values here are integrals over time.
"""

from functools import lru_cache
from typing import NamedTuple, Self

import numpy as np

from engines.ctd.mc.draws import Bits, mix, quantiles
from engines.ctd.normals import scrambled_sobol
from engines.numerics import Array, Indices, Singles, kernel

# Independent scramblings, whose spread gives the sampling error. One more is for fitting policies.
REPLICATES = 16
PILOT = REPLICATES
_DIMENSIONS, _BITS = 192, 26
_COMPONENTS = 16


class Bridge(NamedTuple):
    """The order in which a Brownian motion's nodes are drawn.

    Attributes:
        nodes: After today's, in that order. The first are `components` times as many normals.
        neighbours: For each later one, the drawn nodes on its left and on its right.
        weights: Those of its two neighbours, and of its own normal.
        scales: One over the root of each step's length.
    """

    nodes: Indices
    components: Array
    neighbours: Indices
    weights: Array
    scales: Array

    @classmethod
    def on(cls, times: Array) -> Self:
        last = np.array([len(times) - 1])
        found, lefts, rights = [np.array([last, last, last])], np.zeros(1, np.intp), last
        while (wide := rights - lefts > 1).any():
            lefts, rights = lefts[wide], rights[wide]
            middles = times.searchsorted(0.5 * (times[lefts] + times[rights]))
            middles = middles.clip(lefts + 1, rights - 1)
            found.append(np.array([middles, lefts, rights]))
            lefts, rights = np.ravel([lefts, middles], "F"), np.ravel([middles, rights], "F")
        order = np.concatenate(found, axis=1)
        at, left, right = times[order]
        share = (at - left) / np.maximum(right - left, 1e-300)
        weights = np.array([1 - share, share, np.sqrt((at - left) * (1 - share))])
        first = at[:_COMPONENTS]
        sizes, vectors = np.linalg.eigh(np.minimum.outer(first, first))
        components = vectors * np.sqrt(sizes.clip(0)) * np.where(vectors[0] < 0, -1, 1)
        return cls(
            order[0].copy(),
            components[:, ::-1].copy(),
            order[1:].T.copy(),
            weights.T.copy(),
            np.diff(times) ** -0.5,
        )


class Points(NamedTuple):
    """`size` points of one replicate. It is a power of two, and `start` a multiple of it."""

    seed: int
    replicate: int
    start: int
    size: int


def points_for(paths: int | None) -> int | None:
    """Each replicate's, for at least so many paths."""
    return paths and min(max(1 << ((paths - 1) // REPLICATES).bit_length(), 16), 2**_BITS)


def shocks(bridge: Bridge, points: Points, drivers: int, rows: int) -> Array:
    """Independent unit normals, shape (nodes, rows, points), for the step that ends at each node.

    The first `drivers` rows are bridged. Node 0 has zeros.
    """
    found = np.empty((len(bridge.nodes) + 1, rows, points.size))
    stream = mix(points.seed, points.replicate)
    _fill(
        found, bridge, drivers, _sobol(stream), points.start, mix(stream, points.start), quantiles()
    )
    return found


@lru_cache(maxsize=4 * (REPLICATES + 1))
def _sobol(stream: int) -> Bits:
    """By dimension, the leading 16 bits of a scrambling's first point and of its directions."""
    first, directions = scrambled_sobol(_DIMENSIONS, _BITS, stream)
    return np.ascontiguousarray(np.concatenate((first, directions)).T >> 16, dtype=np.uint16)


@kernel
def _fill(
    found: Array, bridge: Bridge, drivers: int, sobol: Bits, start: int, key: int, table: Singles
) -> None:
    nodes, rows, lanes = found.shape
    path, normals, bits = np.empty((nodes, lanes)), np.empty(lanes + 2), np.empty(lanes, np.uint16)
    first = len(bridge.components)
    for row in range(rows):
        for lane in range(lanes):
            found[0, row, lane] = path[0, lane] = 0.0
        for rank in range(nodes - 1):
            node, dimension = bridge.nodes[rank], rank * drivers + row
            if row < drivers and dimension < len(sobol):
                _sobol_normals(normals, bits, sobol[dimension], start, table)
            else:
                _hashed_normals(normals, mix(key, rank * rows + row), table)
            if row >= drivers:
                for lane in range(lanes):
                    found[node, row, lane] = normals[lane]
            elif rank < first:
                for other in range(first):
                    at, weight = bridge.nodes[other], bridge.components[other, rank]
                    for lane in range(lanes):
                        path[at, lane] = weight * normals[lane] + (path[at, lane] if rank else 0.0)
            else:
                left, right = bridge.neighbours[rank]
                on_left, on_right, own = bridge.weights[rank]
                for lane in range(lanes):
                    between = on_left * path[left, lane] + on_right * path[right, lane]
                    normals[lane] = between + own * normals[lane]
                for lane in range(lanes):
                    path[node, lane] = normals[lane]
        for step in range(nodes - 1 if row < drivers else 0):
            scale = bridge.scales[step]
            for lane in range(lanes):
                found[step + 1, row, lane] = scale * (path[step + 1, lane] - path[step, lane])


@kernel
def _sobol_normals(normals: Array, bits: Bits, numbers: Bits, start: int, table: Singles) -> None:
    bits[0], filled = numbers[0], 1
    for bit in range(1, len(numbers)):
        if filled < len(bits):
            for lane in range(filled):
                bits[np.uint32(filled + lane)] = bits[lane] ^ numbers[bit]
            filled *= 2
    shift = np.uint16(0)
    for bit in range(1, len(numbers)):
        if start >> (bit - 1) & 1:
            shift ^= numbers[bit]
    for lane in range(len(bits)):
        normals[lane] = table[np.uint16(bits[lane] ^ shift)]


@kernel
def _hashed_normals(normals: Array, key: int, table: Singles) -> None:
    """Three from each word of bits. The last two places may be left as they were."""
    third = np.uint32(len(normals) // 3)
    for word in range(third):
        bits = mix(key, word)
        normals[word] = table[np.uint16(bits & 0xFFFF)]
        normals[np.uint32(word + third)] = table[np.uint16((bits >> 16) & 0xFFFF)]
        normals[np.uint32(word + 2 * third)] = table[np.uint16((bits >> 32) & 0xFFFF)]
