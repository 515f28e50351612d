"""Whether a curve's bare numbers look like discount factors."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from app.imports.series.readings import CELL_UNITS, Readings
from engines.numerics import Array

# The forwards that numbers must imply to pass for discount factors.
_LIKELY_FORWARDS = (-0.03, 0.25)


class Points(NamedTuple):
    """One curve's bare numbers on one day."""

    times: Array
    values: Array

    def look_like_factors(self) -> bool:
        """Whether they start from 1 today and fall at rates that a market could have."""
        times, values = self._ordered()
        if len(times) < 2 or values.min() <= 0:
            return False
        if times[0] == 0:
            return bool(values[0] == 1 and values[1] < 2 and abs(np.log(values[1])) < times[1])
        forwards, zeros = self._forwards(), -np.log(values) / np.maximum(times, 1e-9)
        likely = (forwards > _LIKELY_FORWARDS[0]) & (forwards < _LIKELY_FORWARDS[1])
        # Rates near 1% that rise with time pass the first test, but not this one.
        return bool(likely[0] and likely.mean() > 0.9 and not zeros.min() < 0 < 0.03 < zeros.max())

    def are_plainly_factors(self) -> bool:
        """Whether they fall so steadily that they can hardly be rates."""
        if len(self.times) < 3 or not self.look_like_factors():
            return False
        forwards = self._forwards()
        return bool(forwards.min() > 0 and forwards.max() < 2.5 * forwards.min())

    def _ordered(self) -> tuple[Array, Array]:
        times, first = np.unique(self.times, return_index=True)
        return times, self.values[first]

    def _forwards(self) -> Array:
        times, values = self._ordered()
        times, values = times[times > 0], np.abs(values[times > 0]) + 1e-300
        periods = np.maximum(np.diff(times, prepend=0), 1 / 12)
        return np.asarray(-np.diff(np.log(values), prepend=0) / periods)


def points_of(group: Sequence[Readings], times: Sequence[Array]) -> list[Points]:
    """For each of the readings, those of its curve on its first day: from its own column if that
    has several pillars, and otherwise from all."""

    def on_first_day(members: list[int]) -> Points:
        day = group[members[0]].days[0]
        stated = CELL_UNITS.index("percent")
        kept = [(group[k].days == day) & (group[k].units < stated) for k in members]
        return Points(
            np.concatenate([times[k][mask] for k, mask in zip(members, kept, strict=True)]),
            np.concatenate([group[k].values[mask] for k, mask in zip(members, kept, strict=True)]),
        )

    curves: dict[object, list[int]] = {}
    keys = [
        k if r.layout.pillars else (r.name, r.layout.columns.table) for k, r in enumerate(group)
    ]
    for place, key in enumerate(keys):
        curves.setdefault(key, []).append(place)
    points = {key: on_first_day(members) for key, members in curves.items()}
    return [points[key] for key in keys]
