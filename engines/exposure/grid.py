"""The times that a book is simulated at: grids that nest, each twice as fine as the last."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from engines.numerics import Array, Indices

# At level 0. Every level halves the step and doubles the count of dates.
STEP = 0.5
_LEAST_STEPS = 12
_DATES = 64
# Steps grow over about this many years, since an exposure starts as the root of time.
_RAMP = 1.5
_SAME_TIME = 1e-9


@dataclass(frozen=True, eq=False)
class Grids:
    """Grids from today to `horizon`.

    Attributes:
        dates: Times that are worth a node, the worthiest first.
        longest: No step at level 0 is much longer.
        fixed: Times that every level has.
    """

    horizon: float
    dates: Array
    longest: float = STEP
    fixed: Array = field(default_factory=lambda: np.zeros(0))

    def at(self, level: int) -> Array:
        """Increasing times, from 0. They hold those of every lower level."""
        while len(self._levels) <= level:
            self._levels.append(self._halved(self._levels[-1], len(self._levels)))
        return self._levels[level]

    @cached_property
    def _levels(self) -> list[Array]:
        ends = np.array([0.0, self.horizon])
        nodes = merged(ends, np.append(self.dates[:_DATES], self.fixed))
        warped = self._warped(nodes)
        counts = np.ceil(np.diff(warped) / self.step - 0.25).astype(np.intp).clip(1)
        steps = np.repeat(np.arange(len(counts)), counts)
        shares = (np.arange(len(steps)) - (np.cumsum(counts) - counts)[steps]) / counts[steps]
        return [merged(nodes, self._unwarped(warped[steps] + shares * np.diff(warped)[steps]))]

    def _halved(self, coarse: Array, level: int) -> Array:
        """A step is left whole if it is short already, or if a new date falls near its middle."""
        nodes = merged(coarse, self.dates[: _DATES << level])
        warped, dated = self._warped(coarse), self._warped(nodes)
        widths, middles = np.diff(warped), 0.5 * (warped[1:] + warped[:-1])
        near = dated.searchsorted(middles + widths / 6) > dated.searchsorted(middles - widths / 6)
        return merged(nodes, self._unwarped(middles[~near & (widths > self.step / (2 << level))]))

    @property
    def step(self) -> float:
        """That of level 0, far from today."""
        return min(self.longest, float(self._warped(np.array(self.horizon))) / _LEAST_STEPS)

    @property
    def _ramp(self) -> float:
        return min(_RAMP, 0.5 * self.horizon)

    def _warped(self, times: Array) -> Array:
        return np.sqrt(times * (times + 2 * self._ramp))

    def _unwarped(self, warped: Array) -> Array:
        return np.asarray(warped**2 / (np.hypot(warped, self._ramp) + self._ramp))


def merged(nodes: Array, more: Array) -> Array:
    """`nodes`, and those of `more` that lie between its ends and apart from all others."""
    more = np.unique(more[(more > nodes[0]) & (more < nodes[-1])])
    more = more[np.diff(more, prepend=-1.0) > _SAME_TIME]
    after = nodes.searchsorted(more)
    apart = np.minimum(nodes[after] - more, more - nodes[after - 1]) > _SAME_TIME
    return np.union1d(nodes, more[apart])


def placed(times: Array, nodes: Array) -> tuple[Indices, Array]:
    """The last node at or before each time, and how far the time is from it to the next, 0 to 1."""
    before = (nodes.searchsorted(times + _SAME_TIME, side="right") - 1).clip(0, len(nodes) - 1)
    gaps = times - nodes[before]
    widths = np.append(np.diff(nodes), 1.0)[before]
    return before, np.where(gaps > _SAME_TIME, gaps / widths, 0.0)


def node_of_half(halves: int) -> Indices:
    """Step k has halves 2k and 2k + 1. Each is valued at the node that it touches."""
    return (np.arange(halves) + 1) // 2
