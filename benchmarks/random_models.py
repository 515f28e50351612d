"""Random models across the range that the error bounds are claimed for, and their true curves."""

import math
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from engines.csa import Csa, Factor, FactorModel, Market
from engines.ctd import fd, mc
from engines.ctd.estimate import CurveEstimate
from engines.ctd.fd.factors import Factors
from engines.ctd.timeline import default_steps_per_year
from engines.market.currencies import Currency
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

    correlation = _correlation(rng, n)
    base = Curve.flat(rng.uniform(-0.01, 0.05))
    scale = rng.choice([0.0005, 0.002, 0.006])
    curves = tuple(base + _spread(rng, scale) for _ in range(n))
    names = tuple(f"C{i}" for i in range(n))
    fitted = float(rng.random() < 0.8)
    return _case(rng, GaussianRates(names, curves, volatility, speeds, correlation, fitted))


def draw_terms(seed: int) -> Case:
    """1 to 12 collaterals under real terms: floors, fixed rates, haircuts and partial collateral.

    Every fifth CSA has 12 currencies that each have a floor. Rates have volatilities to 1.2% and
    spreads to 0.6%, a third of the models' by period. Some curves are for another currency's flows.
    """
    rng, full = np.random.default_rng([seed, 1]), seed % 5 == 0
    n = 12 if full else int(rng.choice([1, 2, 3, int(rng.integers(4, 13))], p=[0.1, 0.3, 0.3, 0.3]))
    names = [f"C{i}" for i in range(max(n, 2))]
    eligible = names[-n:] if rng.random() < 0.5 else names[:n]
    base, scale = Curve.flat(rng.uniform(-0.005, 0.04)), rng.choice([0.0005, 0.002])
    curves = {name: base + _spread(rng, scale) for name in [*names[1:], "F"]} | {"C0": base}
    curves["F"] = curves["F"].shifted(0.006)
    overnights = {name: Currency(_spread(rng, 0.006).shifted(0.015)) for name in names[1:]}

    def some(chance: float, low: float, high: float) -> dict[str, float]:
        return {name: rng.uniform(low, high) for name in eligible if rng.random() < chance}

    floors = some(1 if full else rng.choice([0, 0.5, 1]), -0.002, 0.002)
    csa = Csa(
        tuple(eligible),
        margins=some(0.3, -0.002, 0.001),
        collateral_ratio=rng.choice([1, 0.7], p=[0.9, 0.1]),
        funding_curve="F",
        floors=floors,
        fixed_rates={k: rate for k, rate in some(0.2, 0, 0.02).items() if k not in floors},
        haircuts=some(rng.choice([0, 0.6]), 0, 0.2),
        repo_haircuts=some(0.1, 0, 0.05),
    )
    currency = names[1] if rng.random() < 0.15 else None
    model = _model(rng, names, apart=currency is not None or rng.random() < 0.6)
    rates = csa.rates(Market(curves, "C0", "C0", overnights), model, currency)
    return _case(rng, rates) if rates.has_time_value else draw_terms(seed + 1_000_001)


# The methods' bounds were fitted and tuned on seeds from 1,000 up, so these models are new to them.
STUDIES = {"Plain": (draw, range(200)), "Real terms": (draw_terms, range(100))}


def _model(rng: np.random.Generator, names: list[str], apart: bool) -> FactorModel:
    """With `apart`, rates are independent of spreads."""
    by_period = rng.random() < 1 / 3

    def factor(volatility: float, fastest: float) -> Factor:
        speed = 0.0 if rng.random() < 0.1 else fastest * math.exp(rng.uniform(-3.5, 0))
        count = int(rng.integers(1, 5)) if by_period else 1
        values = volatility * rng.uniform(0.4, 1, count) * (rng.random(count) > 0.05 * (count - 1))
        return Factor.by_period(sorted(rng.uniform(0.1, 25, count)), values.tolist(), speed)

    rates = {name: f"rates.{name}" for name in names}
    sizes = rng.uniform(0.004, 0.012), rng.uniform(0.001, 0.006)
    factors = {name: factor(sizes[0], 0.3) for name in rates.values()}
    factors |= {name: factor(sizes[1], 2.0) for name in [*names[1:], "F"]}
    matrix, split = _correlation(rng, len(factors)), len(rates)
    if apart:
        matrix[:split, split:] = matrix[split:, :split] = 0.0
    correlations = {
        frozenset((first, second)): float(matrix[i, j])
        for (i, first), (j, second) in combinations(enumerate(factors), 2)
    }
    return FactorModel(factors, correlations, bool(rng.random() < 0.9), rates)


def _correlation(rng: np.random.Generator, n: int) -> Array:
    loadings = rng.normal(size=(n, rng.integers(1, n) if rng.random() < 0.5 else n + 2))
    loadings[:, 0] += rng.choice([0.0, 0.0, 2.0, 6.0])
    loadings /= np.linalg.norm(loadings, axis=1, keepdims=True)
    correlation: Array = np.clip(loadings @ loadings.T, -1, 1)
    np.fill_diagonal(correlation, 1.0)
    return correlation


def _case(rng: np.random.Generator, rates: GaussianRates) -> Case:
    horizon = float(rng.choice([1, 5, 10, 20, 30, 30, 40, 50, 60, 60]))
    between = np.append(np.exp(rng.uniform(np.log(ONE_DAY), 0, 2)), rng.uniform(0.5, horizon, 6))
    return Case(rates, horizon, np.sort(np.concatenate(([ONE_DAY, horizon], between))))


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
    many paths as `seconds` buy and a seed of its own. Half a second buys at least 131,072."""
    if Factors.count(case.rates) <= 2 and not Factors.of(case.rates).relative:
        return fd.solve(case.rates, case.horizon, fd.Options(refinement=2))
    steps_per_year = 3 * default_steps_per_year(case.rates, least=4)
    unit = mc.Options(16 * mc.PATH_UNIT, steps_per_year)
    units = round(16 * seconds / mc.cost(case.rates, case.horizon, unit))
    options = mc.Options(
        max(units, round(32 * min(seconds, 0.5))) * mc.PATH_UNIT, steps_per_year, seed=2718
    )
    return mc.solve(case.rates, case.horizon, options)


def refined(options: mc.Options) -> mc.Options:
    """Twice the steps and four times the samples in each run, with a seed of its own."""
    assert options.paths
    assert options.points
    assert options.steps_per_year
    nearer = options.nearer and refined(options.nearer)
    return mc.Options(
        4 * options.paths, 2 * options.steps_per_year, 2718, 2 * options.points, nearer
    )
