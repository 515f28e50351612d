"""A projection rate beside a CSA's rates, and the two ways to value its coupons.

`coupons` defines C, and filters it for every period at once. For one period it can also be solved
as exactly as a curve can. Weighing paths by exp(Y) moves each factor's mean by its covariance with
Y (Girsanov), so with D' the discount factor of rates moved by that much,

    C = E[Y] + Var(Y) / 2 + ln D' - ln D.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from engines.csa import NEVER, Csa, FactorModel, Market, rate_gap
from engines.ctd import methods
from engines.loadings import Rate, gaussian_rates
from engines.market.currencies import Index
from engines.market.curve import Curve
from engines.model import GaussianRates, Template
from engines.numerics import Array, decay_integral
from engines.portfolio.coupons import TILT_SHARE, Coupons
from engines.process import lagged_covariances

_KNOTS_BEFORE, _KNOTS_WITHIN = 128, 64


class Period(NamedTuple):
    """In years from today, which a running period starts from."""

    start: float
    end: float
    payment: float


class Growth(NamedTuple):
    """What an amount grows at over its period. Blank currencies are the market's.

    An amount in one currency that is changed into another at the period's start, and paid later,
    grows in between at the first currency's overnight rate less the second's.

    Attributes:
        floats_on: The floating rate that it earns, if any.
    """

    floats_on: Index | None
    currency: str = ""
    paid_in: str = ""

    def rate(self, market: Market, model: FactorModel) -> Rate:
        """Over its forwards."""
        factors = model.of_index(market, self.floats_on) if self.floats_on else ()
        rate = Rate.of(Curve.flat(0.0), factors, model)
        if self.currency == self.paid_in:
            return rate
        return rate.moved_by(rate_gap(market, model, self.currency, self.paid_in))


@dataclass(frozen=True, eq=False)
class FloatingRate:
    """`rates` are the CSA's, followed by `alone` as one that never leads."""

    rates: GaussianRates
    alone: GaussianRates

    @classmethod
    def under(
        cls,
        csa: Csa,
        market: Market,
        model: FactorModel,
        projection: str | None = None,
        template: Template | None = None,
    ) -> Self:
        """For coupons on one of the market's curves, which by default is the base."""
        return cls.of(csa, market, model, Growth(Index(projection or market.base)), template)

    @classmethod
    def of(
        cls, csa: Csa, market: Market, model: FactorModel, growth: Growth, template: Template | None
    ) -> Self:
        name, rate = growth.floats_on.name if growth.floats_on else "", growth.rate(market, model)
        first, *others = csa.candidates_at_forward_fx(market, model, growth.currency)[1]
        apart = {a for other in others for a in first.apart_from(other)}
        low = replace(rate, curve=NEVER)
        if any(model.correlation(a, b) for a in apart for b in rate.loadings):
            rates = csa.rates_beside(market, model, low, name, growth.currency)
        else:  # Y has no bearing on which rate leads, so under any of them it has the same C
            rates = gaussian_rates(["", name], [first, low], model)
        return cls(rates.on(template), gaussian_rates([name], [rate], model))

    def filtered(self, horizon: float) -> Coupons:
        return Coupons.of(self.rates, self.alone, horizon)

    @cached_property
    def discounting(self) -> GaussianRates:
        """The CSA's rates, on the factors of `rates`."""
        rates = self.rates
        return replace(
            rates,
            names=rates.names[:-1],
            curves=rates.curves[:-1],
            loadings=rates.rows[:-1],
            drifts=None if rates.drifts is None else rates.drifts[:-1],
            template=None,
        )

    def solved(
        self, period: Period, options: methods.Options, grid: Template
    ) -> tuple[float, float]:
        """C for one period and a bound on its error, from two curves on one grid."""
        shifts, variance = self._shifts(period)
        plain = self.discounting.on(Template(grid.rates, np.append(grid.breaks, period[:2])))
        moved = tuple(curve + shift for curve, shift in zip(plain.curves, shifts, strict=True))
        logs, errors, at = [], [], np.array([period.payment])
        for rates in (replace(plain, curves=moved), plain):
            curve = methods.solve(rates, period.payment, options)
            logs.append(float(curve.log_discount(at)[0]))
            errors.append(float(curve.error.at(at)[0]) * period.payment if curve.error else 0.0)
        mean = float(np.diff(self.alone.moments(np.array(period[:2])).drift[:, 0])[0])
        error = min(sum(errors), max(errors) * _share_of_error(variance))
        return mean + 0.5 * variance + logs[0] - logs[1], error

    def share_of_error(self, period: Period) -> float:
        """How much of an error in ln D is left in C, at most."""
        return min(2.0, _share_of_error(self._shifts(period)[1]))

    def _shifts(self, period: Period) -> tuple[list[Curve], float]:
        """Each of the CSA's rates' covariance with Y up to the payment, and the variance of Y."""
        start, end, payment = period
        changes = self.rates.process.starts
        parts = np.linspace(0, start, _KNOTS_BEFORE), np.linspace(start, end, _KNOTS_WITHIN)
        knots = np.unique(np.concatenate((*parts, [payment], changes[changes < payment])))
        knots = knots[np.diff(knots, prepend=-1.0) > 1e-9]
        times = np.empty(2 * len(knots) - 1)
        times[::2], times[1::2] = knots, 0.5 * (knots[1:] + knots[:-1])
        with_y = self._with_integral(times, end) - self._with_integral(times, start)
        values = with_y @ self.rates.rows.T

        # Lines with the slope of the chord, and the mean of Simpson's rule.
        rises, widths = values[2::2] - values[:-2:2], np.diff(knots)
        means = (values[:-2:2] + 4 * values[1::2] + values[2::2]) / 6
        levels, slopes = (means - 0.5 * rises).T, rises.T / widths
        within = (times[1::2] > start) & (times[1::2] < end)
        shifts = [Curve(knots[:-1], *line) for line in zip(levels[:-1], slopes[:-1], strict=True)]
        return shifts, max(float(means[within, -1] @ widths[within]), 0.0)

    def _with_integral(self, times: Array, end: float) -> Array:
        """Cov(x(t), the integral of the projection rate to `end`), shape (times, factors)."""
        rates, early = self.rates, np.minimum(times, end)
        kappa, loadings = rates.mean_reversion, rates.rows[-1]
        ahead = decay_integral(kappa, end - early[:, None]) * loadings
        so_far = lagged_covariances(rates.process, early) @ loadings
        later = np.einsum("kab,kb->ka", rates.covariance(early), ahead)
        return np.asarray(np.exp(-kappa * (times - early)[:, None]) * (so_far + later))


def _share_of_error(variance: float) -> float:
    """The weight exp(Y) changes an error in ln D in proportion to the deviation of Y."""
    return TILT_SHARE * float(np.sqrt(variance))
