"""The Gaussian collateral rates and their moments."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from engines.market.curve import Curve
from engines.market.envelope import CurveTable, Envelope
from engines.numerics import Array, decay, decay_integral, kernel


@dataclass(frozen=True, eq=False)
class GaussianRates:
    """What each collateral earns, in the payment currency.

        r_i(t) = f_i(t) + w phi_i(t) + x_i(t)
        dx_i = -kappa_i x_i dt + sigma_i dW_i,  x_i(0) = 0,  dW_i dW_j = rho_ij dt
        phi_i = (sigma_i G(kappa_i, t))^2 / 2

    Every method estimates D(T) = E[exp(-integral over [0, T] of max_i r_i)].

    Attributes:
        curves: f_i, today's forwards with the CSA's margins.
        volatility: sigma, shape (n,); 0 for a deterministic collateral.
        mean_reversion: kappa, shape (n,).
        correlation: rho, shape (n, n); it may be singular.
        convexity_weight: w. At 1 each collateral alone reprices its curve; at 0 the curve is
            the expected path.
        pivot: The collateral that spreads are measured from, and that wins a tie today.
        template: If given, methods take their grids and sample points from it.
    """

    names: tuple[str, ...]
    curves: tuple[Curve, ...]
    volatility: Array
    mean_reversion: Array
    correlation: Array
    convexity_weight: float = 1.0
    pivot: int = 0
    template: "Template | None" = None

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
    def diffusion(self) -> Array:
        """Q_ij = rho_ij sigma_i sigma_j."""
        return self.correlation * self.volatility * self.volatility[:, None]

    @property
    def has_time_value(self) -> bool:
        """Whether volatility can move the curve off the intrinsic one."""
        alone_and_fitted = len(self.names) == 1 and self.convexity_weight == 1
        return bool(self.volatility.any()) and not alone_and_fitted

    def covariance(self, times: Array) -> Array:
        """Cov(x_i(t), x_j(t)), shape (times, n, n)."""
        speeds = self.mean_reversion + self.mean_reversion[:, None]
        return self.diffusion * decay_integral(speeds, times[:, None, None])

    def deviation(self, times: Array) -> Array:
        """The standard deviation of each x_i(t), shape (times, n)."""
        return self.volatility * np.sqrt(decay_integral(2 * self.mean_reversion, times[:, None]))

    def convexity(self, times: Array) -> Array:
        """The integral of phi_i from 0, which is Var(integral of x_i) / 2; shape (times, n)."""
        return 0.5 * self.volatility**2 * _squared_decay_integrals(self.mean_reversion, times)


@dataclass(frozen=True, eq=False)
class Template:
    """Unbumped rates, and the times at which bumps to their forwards start and end."""

    rates: GaussianRates
    breaks: Array


@kernel
def _squared_decay_integrals(kappa: Array, times: Array) -> Array:
    """The integral of G(kappa, s)^2 over [0, t].

    With e = kappa G(kappa, t), it is (kappa t - e - e^2 / 2) / kappa^3. That cancels for small
    e, where kappa t = -ln(1 - e) gives the series G^3 (1/3 + e/4 + e^2/5 + ...).
    """
    integrals = np.empty((len(times), len(kappa)))
    for k in range(len(times)):
        for i in range(len(kappa)):
            g = decay(kappa[i], times[k])
            e = kappa[i] * g
            if e > 0.05:
                integrals[k, i] = (kappa[i] * times[k] - e - 0.5 * e * e) / kappa[i] ** 3
            else:
                series = 0.0
                for power in range(14, 2, -1):
                    series = series * e + 1.0 / power
                integrals[k, i] = g * g * g * series
    return integrals
