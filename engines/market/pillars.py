"""Intrinsic value that is due to curves having different pillars."""

from collections.abc import Sequence

import numpy as np

from engines.market.curve import Curve, same_knots
from engines.market.envelope import CurveTable, Envelope
from engines.numerics import Array

# Pillars this close are one, on another calendar or with another spot lag.
_SAME_PILLAR = 6 / 365


def share_knots(curves: Sequence[Curve]) -> bool:
    return all(same_knots(curve.knots, curves[0].knots) for curve in curves[1:])


def gain_between_pillars(curves: tuple[Curve, ...], horizon: float) -> Curve | None:
    """The highest forward, less the highest of the mean forwards between shared pillars.

    Curves that share few pillars are compared on those of the coarsest. None if there is nothing
    between the shared pillars up to the horizon.
    """
    if share_knots(curves):
        return None
    last = min(curve.last_pillar for curve in curves)
    pillars = [_pillars(curve, last) for curve in curves]
    coarsest = min(pillars, key=len)
    shared = coarsest[np.all([_among(coarsest, others) for others in pillars], axis=0)]
    if 2 * len(shared) < len(coarsest):
        shared = coarsest
    edges = np.append(0.0, shared[: shared.searchsorted(horizon) + 1])
    if len(edges) < 2 or all(_among(p[p < edges[-1]], edges[1:]).all() for p in pillars):
        return None
    table = CurveTable.of(curves)
    highest = Envelope.of(table, 0).table.averages(edges)[:, 0]
    gains = highest - table.averages(edges).max(axis=1)
    return Curve(edges, np.append(gains, 0.0), np.zeros(len(edges)))


def _pillars(curve: Curve, last: float) -> Array:
    pillars = np.union1d(curve.knots[1:], [curve.last_pillar])
    return np.asarray(pillars[pillars <= last + _SAME_PILLAR])


def _among(times: Array, pillars: Array) -> Array:
    """Whether each time is at one of the pillars."""
    later = np.append(pillars, np.inf)[pillars.searchsorted(times - _SAME_PILLAR)]
    return np.asarray(later <= times + _SAME_PILLAR)
