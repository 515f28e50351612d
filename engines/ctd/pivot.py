"""Spreads to a pivot, on which `ci`, `analytic` and `common_factor` work.

    D(T) = P_pivot(T) E^T[exp(-integral of max(0, q_1, ..., q_n))],    q_i = r_i - r_pivot

E^T is the pivot's T-forward measure. If the pivot is stochastic, that lowers the mean of q(t) by
Cov(q(t), integral of x_pivot to T), so each maturity is a problem of its own.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from engines.ctd import extrapolation
from engines.ctd.panels import count_panels
from engines.ctd.timeline import Steps, Timeline, default_steps_per_year
from engines.market.curve import Curve
from engines.model import GaussianRates
from engines.numerics import Array, Indices, decay_integral, interpolate_cubic
from engines.process import lagged_covariances

# With no bound to report, only the extrapolated value has to be close.
_STEPS_A_YEAR = 3
# A stochastic pivot's measure is taken exactly at these maturities, and interpolated between.
_MATURITIES = np.array([0.25, 0.5, 0.75, 1, 1.5, 2, 2.5, *range(3, 30), *range(30, 102, 2)], float)


@dataclass(frozen=True, eq=False)
class Spreads:
    """The spreads in the middle of each step. Arrays have a row a step, and a column a spread.

    Attributes:
        maturity: That of the measure. None takes each time in the measure of its own maturity.
    """

    rates: GaussianRates
    steps: Steps
    maturity: float | None = None

    @cached_property
    def others(self) -> Indices:
        """The collateral behind each spread."""
        return np.array([i for i in range(len(self.rates.names)) if i != self.rates.pivot], np.intp)

    @cached_property
    def levels(self) -> Array:
        """Each collateral's expected rate over the intrinsic forward, before the measure moves."""
        return expected_rates(self.rates, self.steps)

    @cached_property
    def means(self) -> Array:
        rates, times, pivot = self.rates, self.steps.times[:, None], self.rates.pivot
        levels = self.levels
        if rates.volatility[pivot] > 0:
            lagged = lagged_covariances(rates.process, self.steps.times)[:, :, pivot]
            if self.maturity is not None:
                ahead = decay_integral(rates.mean_reversion[pivot], self.maturity - times)
                lagged = lagged + ahead * self.of_factors[:, :, pivot]
            levels = levels - lagged
        return np.ascontiguousarray(levels[:, self.others] - levels[:, [pivot]])

    @cached_property
    def of_factors(self) -> Array:
        """Cov(x_i, x_j), shape (steps, collaterals, collaterals)."""
        return self.rates.covariance(self.steps.times)

    @cached_property
    def with_factors(self) -> Array:
        """Cov(q_i, x_j), shape (steps, spreads, collaterals)."""
        return self.of_factors[:, self.others] - self.of_factors[:, [self.rates.pivot]]

    @cached_property
    def covariance(self) -> Array:
        return self.with_factors[:, :, self.others] - self.with_factors[:, :, [self.rates.pivot]]

    @cached_property
    def deviations(self) -> Array:
        variances = self.covariance.diagonal(axis1=1, axis2=2)
        return np.ascontiguousarray(np.sqrt(np.maximum(variances, 0.0)))

    def memory(self) -> tuple[Array, Array]:
        """For a single spread: two columns whose sum is Var q, and the share of each that is
        kept from the step before. Fading them from s to t gives Cov(q(s), q(t))."""
        sides = [self.others[0], self.rates.pivot]
        parts = self.with_factors[:, 0, sides] * np.array([1.0, -1.0])
        kept = np.exp(-self.rates.mean_reversion[sides] * self.steps.gaps[:, None])
        return np.ascontiguousarray(parts), kept


# From the spreads to the mean forward, on each step, of -ln E[exp(-integral of max(0, q))].
Approximation = Callable[[Spreads], Array]


def expected_rates(rates: GaussianRates, steps: Steps) -> Array:
    """E[r_i] on each step, over the intrinsic forward."""
    if rates.convexity_weight == 0:
        return steps.forwards
    return steps.forwards + _mean_rate(rates.moments(steps.edges).drift, steps)


def timeline_for(rates: GaussianRates, horizon: float) -> Timeline:
    return Timeline.build(rates, horizon, default_steps_per_year(rates, _STEPS_A_YEAR))


def one_factor_each(rates: GaussianRates) -> str | None:
    """Why the published methods cannot value `rates`: their papers give each rate one factor."""
    if rates.loadings is None or not rates.has_time_value:
        return None
    counts = np.count_nonzero(rates.loadings, axis=1)
    return (
        f"gives each rate one factor, and in this CSA {rates.names[counts.argmax()]!r} moves with "
        f"{counts.max()}, through its floor, fixed rate, haircut, funding or a correlated rate"
    )


def only_two(rates: GaussianRates) -> str | None:
    if (count := len(rates.names)) > 2:
        return f"handles two collaterals, and this CSA has {count}, counting any floor"
    return one_factor_each(rates)


def cost(rates: GaussianRates, horizon: float, per_step: float, per_pair: float = 0.0) -> float:
    """Estimated core-seconds, given those of one step and of one pair of steps."""
    steps = 2 * count_panels(rates, horizon, default_steps_per_year(rates, _STEPS_A_YEAR))
    passes = 1 + (0.5 * len(_maturities(horizon)) if rates.volatility[rates.pivot] > 0 else 0)
    return passes * (3e-4 + 1.5 * steps * per_step + 0.625 * steps**2 * per_pair)


def time_value(rates: GaussianRates, horizon: float, approximation: Approximation) -> Curve:
    """The time value by an approximation, in the limit of short steps."""
    if not rates.has_time_value:
        return Curve.flat(0.0)
    timeline = timeline_for(rates, horizon)
    runs = _runs(rates, timeline, approximation, None)
    if rates.volatility[rates.pivot] > 0 and len(rates.names) > 1:
        local = extrapolation.time_value(timeline, *runs)
        maturities = _maturities(horizon)
        exact = np.array([_at_maturity(rates, time, approximation) for time in maturities.tolist()])
        # The change of measure adds about T^3 at first, so its ratio to that is smooth.
        ratios = (exact - local.integral(maturities)) / maturities**3
        for forwards, steps in zip(runs, (timeline.fine, timeline.coarse), strict=True):
            change = interpolate_cubic(steps.edges, maturities, ratios) * steps.edges**3
            forwards += np.diff(change) / steps.widths
    return extrapolation.time_value(timeline, *runs)


def _maturities(horizon: float) -> Array:
    return np.append(_MATURITIES[horizon > _MATURITIES], horizon)


def _at_maturity(rates: GaussianRates, maturity: float, approximation: Approximation) -> float:
    timeline = timeline_for(rates, maturity)
    curve = extrapolation.time_value(timeline, *_runs(rates, timeline, approximation, maturity))
    return float(curve.integral(timeline.edges[-1:])[0])


def _runs(
    rates: GaussianRates, timeline: Timeline, approximation: Approximation, maturity: float | None
) -> list[Array]:
    runs = []
    for steps in (timeline.fine, timeline.coarse):
        spreads = Spreads(rates, steps, maturity)
        forwards = spreads.levels[:, rates.pivot].copy()
        if rates.volatility[rates.pivot] > 0:
            forwards -= _mean_rate(rates.convexity(steps.edges), steps)[:, rates.pivot]
        runs.append(forwards + approximation(spreads) if len(spreads.others) else forwards)
    return runs


def _mean_rate(integrals: Array, steps: Steps) -> Array:
    return np.asarray((integrals[1:] - integrals[:-1]) / steps.widths[:, None])
