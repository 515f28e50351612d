"""One curve from the quotes on it, by Newton's method.

The curve has a constant forward up to each quote's pillar, so its integral I(t) is linear in the
unknowns. A quote's value is a sum of terms `amount * exp(sum of sign * I(time))`.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from engines.numerics import Array, Indices
from engines.portfolio.book import total

# The largest forward that a curve may have, either way.
MAX_FORWARD = 1.0
_LONGEST_STEP = 0.25
_MOST_STEPS = 60
# On the integrals. A step this small is still taken, and leaves about its square.
_LAST_STEP = 1e-8


class Terms(NamedTuple):
    """`times` and `signs` have a row for each place at which a term reads the curve."""

    quotes: Indices
    amounts: Array
    times: Array
    signs: Array

    def of_first(self, count: int) -> "Terms":
        kept = self.quotes < count
        return Terms(
            self.quotes[kept], self.amounts[kept], self.times[:, kept], self.signs[:, kept]
        )


class NoCurveError(ValueError):
    """No forward within MAX_FORWARD meets the quote at `place`, given those before it."""

    def __init__(self, place: int) -> None:
        super().__init__(place)
        self.place = place


def forwards_for(pillars: Array, terms: Terms, guess: Array) -> Array:
    """The forward up to each of the increasing pillars, at which every quote is worth 0.

    Quote k has pillar k.
    """
    found = _Equations(pillars, terms).solve(guess)
    if found is not None:
        return found
    # A quote hardly depends on later pillars, so the first that cannot be met is the one to blame.
    met, failed = 0, len(pillars)
    while failed - met > 1:
        count = (met + failed) // 2
        if _Equations(pillars[:count], terms.of_first(count)).solve(guess[:count]) is None:
            failed = count
        else:
            met = count
    raise NoCurveError(met)


@dataclass(frozen=True, eq=False)
class _Equations:
    pillars: Array
    terms: Terms

    def solve(self, guess: Array) -> Array | None:
        widths = np.diff(self.pillars, prepend=0.0)
        summing = np.tri(len(widths) + 1, len(widths), -1) * widths
        forwards = guess.clip(-MAX_FORWARD, MAX_FORWARD)
        for _ in range(_MOST_STEPS):
            values, slopes = self._at(summing @ forwards)
            try:
                moves = np.linalg.solve(slopes @ summing, -values)
            except np.linalg.LinAlgError:
                return None
            if not (largest := np.abs(moves * widths).max()) < 1e100:
                return None
            forwards = forwards + moves.clip(-_LONGEST_STEP, _LONGEST_STEP)
            forwards = forwards.clip(-MAX_FORWARD, MAX_FORWARD)
            if largest < _LAST_STEP:
                return np.asarray(forwards)
        return None

    def _at(self, integrals: Array) -> tuple[Array, Array]:
        """Each quote's value, and its slopes in the integrals to today and to the pillars."""
        nodes, weights, cells = self._readings
        count = len(self.pillars)
        values = self.terms.amounts * np.exp((weights * integrals[nodes]).sum(axis=0))
        slopes = total(cells, (weights * values).ravel(), count * (count + 1))
        return total(self.terms.quotes, values, count), slopes.reshape(count, -1)

    @cached_property
    def _readings(self) -> tuple[Indices, Array, Indices]:
        """The nodes that each term reads, with node 0 today; their weights; and their cells."""
        times, knots = self.terms.times, np.append(0.0, self.pillars)
        before = np.minimum(self.pillars.searchsorted(times), len(self.pillars) - 1)
        later = self.terms.signs * (times - knots[before]) / np.diff(knots)[before]
        nodes = np.concatenate((before, before + 1))
        cells = (self.terms.quotes * len(knots) + nodes).ravel()
        return nodes, np.concatenate((self.terms.signs - later, later)), cells
