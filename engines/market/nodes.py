"""The few points of a daily curve between which straight lines stay close to it."""

import numpy as np

from engines.numerics import Array, Indices

# A zigzag loses one point a round when it is split at its farthest. Later rounds also halve it.
_PATIENT_ROUNDS = 20


def choose_nodes(values: Array, allowances: Array) -> tuple[Indices, Array]:
    """Places in `values` whose linear interpolation is within its allowance of every other value.

    This is Douglas and Peucker's method: a piece that misses is split where the curve is farthest
    from it. That is at a kink if the curve is straight elsewhere, so pillars become nodes.

    Args:
        values: At equal steps, shape (n,).
        allowances: How far the interpolation may be from each value, none negative, shape (n,).

    Returns:
        The places in increasing order, with the first and the last; and each value's distance
        from the interpolation, shape (n,).
    """
    places = np.arange(len(values))
    nodes, rounds = np.unique(places[[0, -1]]), 0
    while True:
        misses = np.abs(np.interp(places, nodes, values[nodes]) - values)
        misses[nodes] = 0.0
        failing = np.logical_or.reduceat(misses > allowances, nodes)
        if not failing.any():
            return nodes, misses
        pieces = np.repeat(np.arange(len(nodes)), np.diff(nodes, append=len(values)))
        farthest = misses == np.maximum.reduceat(misses, nodes)[pieces]
        splits = np.minimum.reduceat(np.where(farthest, places, len(values)), nodes)[failing]
        if (rounds := rounds + 1) > _PATIENT_ROUNDS:
            splits = np.append(splits, ((nodes[:-1] + nodes[1:]) // 2)[failing[:-1]])
        nodes = np.union1d(nodes, splits)
