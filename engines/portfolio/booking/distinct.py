"""The distinct values among many whole numbers that mostly repeat."""

import numpy as np

from engines.numerics import Indices, kernel

# Knuth's multiplier, 2^64 over the golden ratio, which spreads keys that differ in few bits.
_SPREAD = np.uint64(0x9E3779B97F4A7C15)


def distinct(keys: Indices) -> tuple[Indices, Indices]:
    """`np.unique(keys, return_inverse=True)`, but sorting each value only once."""
    found, places = _first_seen(keys, max(1, 2 * len(keys)).bit_length())
    order = found.argsort()
    ranks = np.empty(len(order), np.intp)
    ranks[order] = np.arange(len(order))
    return found[order], ranks[places]


@kernel
def _first_seen(keys: Indices, bits: int) -> tuple[Indices, Indices]:
    """A hash table of 2^bits slots, each with 1 more than a value's place, or 0 if it is free."""
    slots, found = np.zeros(1 << bits, np.int32), np.empty(len(keys), np.intp)
    places, count = np.empty(len(keys), np.intp), 0
    for k in range(len(keys)):
        slot = np.intp((np.uint64(keys[k]) * _SPREAD) >> np.uint64(64 - bits))
        while slots[slot] and found[slots[slot] - 1] != keys[k]:
            slot = (slot + 1) & (len(slots) - 1)
        if not slots[slot]:
            found[count], count = keys[k], count + 1
            slots[slot] = count
        places[k] = slots[slot] - 1
    return found[:count], places
