"""Convexity adjustments to a forward when its funding, payment date or currency changes.

Each change of measure multiplies a lognormal U by exp(-Cov(ln U, Y)), and shifts a normal one by
-Cov(U, Y) (Sankovich and Zhu, 2018; Papa, 2018). Every underlying here is a multiple of one
Gaussian factor at its fixing, so every covariance has a closed form.
"""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy.special import exprel, ndtr

from engines.notices import OutOfRangeError
from engines.numerics import Array, bachelier, decay_integral, lagged_integral


@dataclass(frozen=True)
class Underlying:
    """An asset, a simple rate or a spread, which fixes at `start` and is naturally paid at `end`.

    An asset is lognormal, with no mean reversion and `start` equal to `end`. For a rate L,
    1 + tau L is lognormal, as under Hull-White. A spread is normal.
    """

    kind: Literal["asset", "rate", "spread"]
    forward: float
    start: float
    end: float
    volatility: float
    mean_reversion: float = 0.0

    @property
    def loading(self) -> float:
        """Of the log, or of the spread itself, on a factor of unit volatility."""
        if self.kind == "asset":
            return self.volatility
        length = self.end - self.start
        loading = self.volatility * float(decay_integral(self.mean_reversion, length))
        return loading if self.kind == "rate" else loading / length

    @property
    def displacement(self) -> float:
        """What makes the underlying lognormal, when added to it."""
        return 1 / (self.end - self.start) if self.kind == "rate" else 0.0

    def with_integral(self, speed: float, until: float) -> float:
        """Its covariance with the integral, to `until`, of a unit factor on the same shocks."""
        own, start = self.mean_reversion, self.start
        after = decay_integral(own + speed, start) * decay_integral(speed, until - start)
        return self.loading * float(lagged_integral(own, speed, start) + after)


@dataclass(frozen=True)
class Funding:
    """Y is the integral of the new funding rate less the old."""

    volatility: float
    mean_reversion: float
    correlation: float

    def covariance(self, u: Underlying) -> float:
        return self.correlation * self.volatility * u.with_integral(self.mean_reversion, u.end)


@dataclass(frozen=True)
class Futures:
    """A future is funded at no rate at all, so Y is minus the integral of the rate itself."""

    def covariance(self, u: Underlying) -> float:
        return Funding(u.volatility, u.mean_reversion, -1.0).covariance(u)


@dataclass(frozen=True)
class Timing:
    """Y is the integral of the discount rate from the natural payment to the actual one."""

    payment: float
    volatility: float
    mean_reversion: float
    correlation: float

    def covariance(self, u: Underlying) -> float:
        actual, natural = (u.with_integral(self.mean_reversion, t) for t in (self.payment, u.end))
        return self.correlation * self.volatility * (actual - natural)


@dataclass(frozen=True)
class Quanto:
    """Y is the log of the FX rate, in the payment currency per unit of the underlying's."""

    volatility: float
    correlation: float

    def covariance(self, u: Underlying) -> float:
        shocks = float(decay_integral(u.mean_reversion, u.start))
        return self.correlation * self.volatility * u.loading * shocks


Adjustment = Funding | Futures | Timing | Quanto


def contributions(u: Underlying, adjustments: list[Adjustment]) -> Array:
    """What each adjustment adds to the forward. Their product is shared by their logs."""
    shifts = -np.array([adjustment.covariance(u) for adjustment in adjustments]) + 0.0
    if u.kind == "spread":
        return np.asarray(shifts)
    if abs(shifts.sum()) > 500:
        raise OutOfRangeError(
            "The adjusted forward is too large or small to write. Check the volatilities.",
            "adjustments",
        )
    return np.asarray((u.forward + u.displacement) * exprel(shifts.sum()) * shifts)


def options(u: Underlying, forward: float, strikes: Array) -> tuple[Array, Array]:
    """Undiscounted calls and puts on the underlying, at an adjusted forward."""
    deviation = u.loading * math.sqrt(decay_integral(2 * u.mean_reversion, u.start))
    if u.kind == "spread":
        calls, puts = (
            [bachelier(s * (forward - k), deviation) for k in strikes.tolist()] for s in (1, -1)
        )
        return np.array(calls), np.array(puts)
    level, levels = forward + u.displacement, strikes + u.displacement
    if deviation < 1e-100 or level <= 0:
        return np.maximum(forward - strikes, 0.0), np.maximum(strikes - forward, 0.0)
    with np.errstate(divide="ignore"):
        high = (math.log(level) - np.log(np.maximum(levels, 0.0))) / deviation + deviation / 2
    low = high - deviation
    return (
        np.maximum(level * ndtr(high) - levels * ndtr(low), 0.0),
        np.maximum(levels * ndtr(-low) - level * ndtr(-high), 0.0),
    )
