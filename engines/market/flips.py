"""Noise in forwards: the cheapest collateral flipping back and forth from pillar to pillar."""

from typing import NamedTuple

import numpy as np

from engines.market.envelope import CurveTable, Envelope

# A lead of one pillar is a flip if it is this short, or up to a year in a long enough run.
_BRIEF, _YEAR, _LONG_RUN = 0.3, 1.05, 4


class Flips(NamedTuple):
    """`gain` is what they add to the integral of the intrinsic forward."""

    number: int
    start: float
    end: float
    gain: float


def find_flips(table: CurveTable, envelope: Envelope, horizon: float) -> Flips | None:
    """The gain is over holding, through the flips and a pillar each side, the best single
    collateral of each year."""
    starts = envelope.handovers()[0]
    starts = starts[starts < horizon]
    if len(starts) < 4:
        return None
    pieces, lengths = np.diff(table.knots.searchsorted(starts, side="right")), np.diff(starts)
    single = (pieces <= 1) & (lengths < _YEAR)
    runs = np.cumsum(~single)
    flipped = single & ((lengths < _BRIEF) | (np.bincount(runs, single)[runs] >= _LONG_RUN))
    flipped[0] &= flipped[1]  # today's leader has flipped only if it comes back
    if flipped.sum() < 2:
        return None

    first, last = starts[:-1][flipped], starts[1:][flipped]
    low, high = np.maximum(2 * first - last, 0), np.minimum(2 * last - first, horizon)
    edges = np.unique(np.concatenate((low, first, last, high)))
    middles, widths = 0.5 * (edges[1:] + edges[:-1]), np.diff(edges)
    noisy = np.sort(low).searchsorted(middles) > np.sort(high).searchsorted(middles)
    span = max(1.0, 4 * float(np.median(last - first)))
    windows = np.diff(np.cumsum(~noisy) + np.floor(middles / span), prepend=-1) > 0
    behind = (envelope.table.averages(edges) - table.averages(edges)) * (widths * noisy)[:, None]
    gain = np.add.reduceat(behind, np.nonzero(windows)[0]).min(axis=1).sum()
    return Flips(int(flipped.sum()), float(first[0]), float(last[-1]), float(gain))
