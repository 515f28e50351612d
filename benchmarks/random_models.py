"""Random models across the range that the error bounds are claimed for, and their true curves."""

from dataclasses import dataclass

import numpy as np

from engines.ctd import fd, mc
from engines.ctd.estimate import CurveEstimate
from engines.ctd.fd.factors import Factors
from engines.ctd.timeline import default_steps_per_year
from engines.market.curve import Curve
from engines.model import GaussianRates
from engines.numerics import ONE_DAY, Array


@dataclass(frozen=True)
class Case:
    rates: GaussianRates
    horizon: float
    times: Array


def draw(seed: int) -> Case:
    """2 to 12 collaterals, volatility to 2%, mean reversion 0 to 5, one day to 60 years.

    Half the correlation matrices are singular, and most have negative entries.
    """
    rng = np.random.default_rng(seed)
    n = int(rng.choice([2, 3, int(rng.integers(4, 13))], p=[0.2, 0.2, 0.6]))
    volatility = rng.uniform(0.001, 0.02) * rng.uniform(0.3, 1, n) ** np.sign(np.arange(n))
    speeds = np.where(rng.random(n) < 0.15, 0.0, np.exp(rng.uniform(np.log(0.01), np.log(5), n)))
    if rng.random() < 0.2:
        speeds[:] = speeds[0]
    if rng.random() < 0.6:
        volatility[-1] = speeds[-1] = 0.0

    loadings = rng.normal(size=(n, rng.integers(1, n) if rng.random() < 0.5 else n + 2))
    loadings[:, 0] += rng.choice([0.0, 0.0, 2.0, 6.0])
    loadings /= np.linalg.norm(loadings, axis=1, keepdims=True)
    correlation = np.clip(loadings @ loadings.T, -1, 1)
    np.fill_diagonal(correlation, 1.0)

    base = Curve.flat(rng.uniform(-0.01, 0.05))
    scale = rng.choice([0.0005, 0.002, 0.006])
    curves = tuple(base + _spread(rng, scale) for _ in range(n))
    names = tuple(f"C{i}" for i in range(n))
    fitted = float(rng.random() < 0.8)
    horizon = float(rng.choice([1, 5, 10, 20, 30, 30, 40, 50, 60, 60]))
    between = np.append(np.exp(rng.uniform(np.log(ONE_DAY), 0, 2)), rng.uniform(0.5, horizon, 6))
    times = np.sort(np.concatenate(([ONE_DAY, horizon], between)))
    return Case(
        GaussianRates(names, curves, volatility, speeds, correlation, fitted), horizon, times
    )


def _spread(rng: np.random.Generator, scale: float) -> Curve:
    """Flat, in a few steps, linear in the zero rate, or noisy from month to month."""
    kind, level = rng.choice(4, p=[0.35, 0.3, 0.25, 0.1]), rng.normal(0, scale)
    if kind == 0:
        return Curve.flat(level)
    pillars = np.arange(1, 61) / 12 if kind == 3 else np.sort(rng.uniform(0.1, 50, 5))
    values = level + rng.normal(0, scale / 2, len(pillars))
    if kind == 2:
        return Curve.from_integrals(
            pillars, np.cumsum(values * np.diff(pillars, prepend=0)), "linear_zero"
        )
    return Curve.from_forwards(pillars, values)


def much_finer(case: Case, seconds: float) -> CurveEstimate:
    """Four times the default grid in each direction; or three times the steps of `mc`, with as
    many paths as `seconds` buy and a seed of its own."""
    if Factors.count(case.rates) <= 2:
        return fd.solve(case.rates, case.horizon, fd.Options(refinement=2))
    steps_per_year = 3 * default_steps_per_year(case.rates, least=4)
    unit = mc.Options(16 * mc.PATH_UNIT, steps_per_year)
    units = round(16 * seconds / mc.cost(case.rates, case.horizon, unit))
    options = mc.Options(max(units, 2) * mc.PATH_UNIT, steps_per_year, seed=2718)
    return mc.solve(case.rates, case.horizon, options)
