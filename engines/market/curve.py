"""A discount curve, held as its instantaneous forward rate."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, Self

import numpy as np

from engines.numerics import Array, Indices, kernel, running_total

Interpolation = Literal["flat_forward", "linear_zero"]
Compounding = Literal["continuous", "annual", "semiannual", "quarterly", "simple"]

_PERIODS_A_YEAR = {"annual": 1, "semiannual": 2, "quarterly": 4}


@dataclass(frozen=True, eq=False)
class Curve:
    """A forward rate that is linear between knots and may jump at them.

    After `knots[k]` and up to the next knot, f(t) = forwards[k] + slopes[k] (t - knots[k]).
    Both interpolations have this form, and so have sums and maxima of such curves, so none
    of those needs an approximation. Times are ACT/365F years; rates are continuous.

    Attributes:
        knots: Increasing times, the first of them 0. The last piece runs for ever.
        last_pillar: The time past which the curve is extrapolated.
    """

    knots: Array
    forwards: Array
    slopes: Array
    last_pillar: float = math.inf

    @classmethod
    def flat(cls, rate: float) -> Self:
        return cls(np.zeros(1), np.array([rate], dtype=float), np.zeros(1))

    @classmethod
    def from_forwards(cls, pillars: Array, forwards: Array) -> Self:
        """Forward k holds up to pillar k, and the last one continues."""
        knots = np.concatenate(([0.0], pillars[:-1]))
        return cls(knots, forwards, np.zeros(len(knots)), float(pillars[-1]))

    @classmethod
    def from_integrals(
        cls,
        pillars: Array,
        integrals: Array,
        interpolation: Interpolation,
        short_rate: float | None = None,
    ) -> Self:
        """The curve whose discount factors at increasing pillars are exp(-integrals).

        Under `linear_zero` the zero rate starts from `short_rate`, or is flat to the first pillar.
        """
        knots = np.concatenate(([0.0], pillars))
        widths = pillars - knots[:-1]
        if interpolation == "flat_forward":
            earlier = np.concatenate(([0.0], integrals[:-1]))
            return cls.from_forwards(pillars, (integrals - earlier) / widths)
        zeros = integrals / pillars
        zeros = np.append(zeros[0] if short_rate is None else short_rate, zeros)
        gradients = np.diff(zeros) / widths
        forwards = zeros + knots * np.append(gradients, gradients[-1])
        return cls(knots, forwards, np.append(2 * gradients, 0.0), float(pillars[-1]))

    def forward(self, times: Array) -> Array:
        """Instantaneous forward rates; at a knot, the rate that holds up to it."""
        piece = self._piece(times)
        return self.forwards[piece] + self.slopes[piece] * (times - self.knots[piece])

    def integral(self, times: Array) -> Array:
        """The forward's integral from 0, which is minus the log of the discount factor."""
        piece = self._piece(times)
        elapsed = times - self.knots[piece]
        average = self.forwards[piece] + 0.5 * self.slopes[piece] * elapsed
        return self._knot_integrals[piece] + elapsed * average

    def zero_rate(self, times: Array) -> Array:
        """Continuous zero rates; at time 0, their limit."""
        # Copies, so that the kernel meets one type of array however these are held.
        pieces = np.array((self.knots, self.forwards, self.slopes), float)
        times = np.array(times, float)
        return _zero_rates(pieces, times.ravel()).reshape(times.shape)

    def discount(self, times: Array) -> Array:
        return np.exp(-self.integral(times))

    def pieces_from(self, knots: Array) -> tuple[Array, Array]:
        """The forward and its slope just after each of `knots`."""
        if same_knots(knots, self.knots):
            return self.forwards, self.slopes
        piece = self.knots.searchsorted(knots, side="right") - 1
        slopes = self.slopes[piece]
        return self.forwards[piece] + slopes * (knots - self.knots[piece]), slopes

    def shifted(self, rate: float) -> "Curve":
        return Curve(self.knots, self.forwards + rate, self.slopes, self.last_pillar)

    def scaled(self, share: float) -> "Curve":
        return Curve(self.knots, self.forwards * share, self.slopes * share, self.last_pillar)

    def __add__(self, other: "Curve") -> "Curve":
        knots = common_knots((self, other))
        mine, theirs = self.pieces_from(knots), other.pieces_from(knots)
        last_pillar = min(self.last_pillar, other.last_pillar)
        return Curve(knots, mine[0] + theirs[0], mine[1] + theirs[1], last_pillar)

    def _piece(self, times: Array) -> Indices:
        return self.knots[1:].searchsorted(times)

    @cached_property
    def _knot_integrals(self) -> Array:
        widths = self.knots[1:] - self.knots[:-1]
        return running_total(widths * (self.forwards[:-1] + 0.5 * self.slopes[:-1] * widths))


@kernel
def _zero_rates(pieces: Array, times: Array) -> Array:
    """`Curve.zero_rate`, from rows of knots, forwards and slopes."""
    knots, forwards, slopes = pieces[0], pieces[1], pieces[2]
    integrals, rates = np.zeros(len(knots)), np.empty(len(times))
    total = 0.0
    for k in range(len(knots) - 1):
        width = knots[k + 1] - knots[k]
        integrals[k + 1] = total = total + width * (forwards[k] + 0.5 * slopes[k] * width)
    for place, time in enumerate(times):
        k, last = 0, len(knots) - 1
        while k < last:
            middle = (k + last + 1) >> 1
            k, last = (middle, last) if knots[middle] < time else (k, middle - 1)
        elapsed = time - knots[k]
        average = forwards[k] + 0.5 * slopes[k] * elapsed
        rates[place] = (integrals[k] + elapsed * average) / time if k else average
    return rates


def same_knots(first: Array, second: Array) -> bool:
    return first is second or (len(first) == len(second) and first.tobytes() == second.tobytes())


def common_knots(curves: tuple[Curve, ...]) -> Array:
    """The knots of all the curves, in order."""
    longest = max((curve.knots for curve in curves), key=len)
    others = [c.knots for c in curves if len(c.knots) > 1 and not same_knots(c.knots, longest)]
    return np.unique(np.concatenate([longest, *others])) if others else longest


def accrued_log(rates: Array, accruals: Array, compounding: Compounding) -> Array:
    """The log of what 1 grows to at `rates` over `accruals` years; not finite if all is lost."""
    if compounding == "continuous":
        return rates * accruals
    with np.errstate(divide="ignore", invalid="ignore"):
        if compounding == "simple":
            return np.log1p(rates * accruals)
        periods = _PERIODS_A_YEAR[compounding]
        return periods * accruals * np.log1p(rates / periods)
