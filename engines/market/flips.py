"""Noise in forwards: the cheapest collateral flipping back and forth from pillar to pillar."""

from statistics import median
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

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
    starts = starts[: starts.searchsorted(horizon)]
    if len(starts) < 4:
        return None
    pieces, lengths = _steps(table.knots.searchsorted(starts, side="right")), _steps(starts)
    single = (pieces <= 1) & (lengths < _YEAR)
    runs = (~single).cumsum()
    flipped = single & ((lengths < _BRIEF) | (np.bincount(runs, single)[runs] >= _LONG_RUN))
    flipped[0] &= flipped[1]  # today's leader has flipped only if it comes back
    first, last = starts[:-1][flipped], starts[1:][flipped]
    if len(first) < 2:
        return None

    low, high = np.maximum(2 * first - last, 0), np.minimum(2 * last - first, horizon)
    edges = np.array(sorted({*np.concatenate((low, first, last, high)).tolist()}))
    middles, widths = 0.5 * (edges[1:] + edges[:-1]), _steps(edges)
    low.sort()
    high.sort()
    noisy = low.searchsorted(middles) > high.searchsorted(middles)
    span = max(1.0, 4 * median((last - first).tolist()))
    windows = _steps(np.concatenate(([-1], (~noisy).cumsum() + np.floor(middles / span)))) > 0
    behind = (envelope.table.averages(edges) - table.averages(edges)) * (widths * noisy)[:, None]
    gain = np.add.reduceat(behind, windows.nonzero()[0]).min(axis=1).sum()
    return Flips(len(first), float(first[0]), float(last[-1]), float(gain))


def _steps(values: NDArray[Any]) -> NDArray[Any]:
    """`np.diff`, which on arrays this short spends most of its time on its arguments."""
    return np.asarray(values[1:] - values[:-1])
