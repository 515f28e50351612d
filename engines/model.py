"""The candidate rates of a CSA, as means plus loadings on Gaussian factors."""

from dataclasses import dataclass, replace
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from engines.lazy import cached_property
from engines.market.curve import Curve
from engines.market.envelope import CurveTable, Envelope
from engines.numerics import Array, decay, kernel
from engines.process import Process, covariances, rate_moments

_TODAY = np.zeros(1)
_NO_DRIFTS = np.zeros((0, 0, 0))


class Periods(NamedTuple):
    """Volatility by period: from `starts[k]`, each factor has `shares[k]` of its highest."""

    starts: Array
    shares: Array


class RateMoments(NamedTuple):
    """Each of shape (times, rates).

    Attributes:
        deviation: The rate's standard deviation.
        convexity: Half the variance of its integral: what it needs to reprice its curve.
        drift: The integral of what it has instead, over its curve.
    """

    deviation: Array
    convexity: Array
    drift: Array


@dataclass(frozen=True, eq=False)
class GaussianRates:
    """The n rates that a CSA earns the highest of, on p factors.

        r(t) = f(t) + drift(t) + B x(t)
        dx_a = -kappa_a x_a dt + sigma_a(t) dW_a,  x_a(0) = 0,  dW_a dW_b = rho_ab dt
        drift_i = sum over a and b of W_iab Cov(x_a(t), integral of x_b to t)

    With W_i = B_i' B_i the drift is phi, which makes rate i alone reprice f_i. Every method
    estimates D(T) = E[exp(-integral over [0, T] of max_i r_i)].

    Attributes:
        curves: f, today's forwards under the CSA's terms.
        volatility: sigma at its highest, shape (p,); 0 for a factor that does not move.
        mean_reversion: kappa, shape (p,).
        correlation: rho, shape (p, p); it may be singular.
        convexity_weight: Unless `drifts` is given, W_i is this times B_i' B_i. At 0 each curve is
            the expected path of its rate.
        pivot: The rate that spreads are measured from, and that wins a tie today.
        template: If given, methods take their grids and sample points from it.
        loadings: B, shape (n, p). None gives each rate a factor of its own.
        drifts: W, shape (n, p, p).
        periods: None if every volatility is constant.
    """

    names: tuple[str, ...]
    curves: tuple[Curve, ...]
    volatility: Array
    mean_reversion: Array
    correlation: Array
    convexity_weight: float = 1.0
    pivot: int = 0
    template: "Template | None" = None
    loadings: Array | None = None
    drifts: Array | None = None
    periods: Periods | None = None

    def on(self, template: "Template | None") -> "GaussianRates":
        return replace(self, template=template)

    @property
    def for_grid(self) -> "GaussianRates":
        """The rates that a method should lay out its grid for."""
        return self if self.template is None else self.template.rates

    @cached_property
    def table(self) -> CurveTable:
        return CurveTable.of(self.curves)

    @cached_property
    def envelope(self) -> Envelope:
        """The intrinsic curve, and the cheapest collateral on today's forwards."""
        return Envelope.of(self.table, self.pivot)

    @cached_property
    def rows(self) -> Array:
        """B, whether or not it was given."""
        return _identity(len(self.names)) if self.loadings is None else self.loadings

    @cached_property
    def diffusion(self) -> Array:
        """Q_ab = rho_ab sigma_a sigma_b, with each volatility at its highest."""
        return self.correlation * self.volatility * self.volatility[:, None]

    @cached_property
    def process(self) -> Process:
        if self.periods is None:
            return Process(self.mean_reversion, _TODAY, self.diffusion[None])
        starts, shares = self.periods
        diffusions = self.diffusion * shares[:, None, :] * shares[:, :, None]
        return Process(self.mean_reversion, starts, diffusions)

    @cached_property
    def worked_out(self) -> dict[object, Any]:
        """What methods have derived from these rates, for when they are costed and then run."""
        return {}

    @property
    def fitted(self) -> bool:
        """Whether each rate alone reprices its curve."""
        return self.drifts is None and self.convexity_weight == 1

    @cached_property
    def has_time_value(self) -> bool:
        """Whether volatility can move the curve off the intrinsic one."""
        return any(self.volatility.tolist()) and not (len(self.names) == 1 and self.fitted)

    def covariance(self, times: Array) -> Array:
        """Cov(x_a(t), x_b(t)), shape (times, p, p)."""
        return covariances(self.process, np.ascontiguousarray(times, dtype=float))

    def moments(self, times: Array) -> RateMoments:
        return RateMoments(*self.moment_table(times))

    def moment_table(self, times: Array) -> Array:
        """`moments` as one array, shape (3, times, n)."""
        drifts, weight = _NO_DRIFTS if self.drifts is None else self.drifts, self.convexity_weight
        times = np.ascontiguousarray(times, float)
        return rate_moments(self.process, self.rows, drifts, float(weight), times)

    def deviation(self, times: Array) -> Array:
        """The standard deviation of each rate, shape (times, n)."""
        return self.moments(times).deviation

    def convexity(self, times: Array) -> Array:
        """The integral of each rate's phi from 0, which is half the variance of its integral."""
        return self.moments(times).convexity

    def drag(self, time: float, ahead: float) -> float:
        """By how many of their deviations, at most, discounting at one of the rates for `ahead`
        more years moves the factors at `time`."""
        return _drag(self.rows, self.volatility, self.mean_reversion, float(time), float(ahead))


@dataclass(frozen=True, eq=False)
class Template:
    """Unbumped rates, and the times at which bumps to their forwards start and end."""

    rates: GaussianRates
    breaks: Array


@cache
def _identity(size: int) -> Array:
    return np.eye(size)


@kernel
def _drag(loadings: Array, sigma: Array, kappa: Array, time: float, ahead: float) -> float:
    most = 0.0
    for row in range(len(loadings)):
        total = 0.0
        for a in range(len(kappa)):
            if loadings[row, a] != 0:
                deviation = sigma[a] * decay(2 * kappa[a], time) ** 0.5
                total += abs(loadings[row, a]) * deviation * decay(kappa[a], ahead)
        most = max(most, total)
    return most
