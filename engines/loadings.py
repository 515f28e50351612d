"""Rates as a mean plus loadings on named factors, and the arrays that the methods take."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Self, TypeVar

import numpy as np

from engines.factors import FactorModel
from engines.market.curve import Curve
from engines.model import GaussianRates
from engines.numerics import Array

_Key = TypeVar("_Key", bound=Hashable)

# Weights this close are equal: w + (1 - w) need not round to 1.
_ROUNDING = 1e-12


@dataclass(frozen=True, slots=True)
class Rate:
    """r = curve + sum of drifts[a, b] Cov(x_a, integral of x_b) + sum of loadings[a] x_a."""

    curve: Curve
    loadings: Mapping[str, float] = field(default_factory=dict)
    drifts: Mapping[tuple[str, str], float] = field(default_factory=dict)

    @classmethod
    def of(cls, curve: Curve, factors: Sequence[str], model: FactorModel) -> Self:
        """A curve that moves with the sum of `factors`, and that reprices if the model fits."""
        fitted = factors if model.fit_curves else ()
        drifts = {(a, b): 1.0 for a in fitted for b in fitted if a == b or model.correlation(a, b)}
        return cls(curve, dict.fromkeys(factors, 1.0), drifts)

    def shifted(self, margin: float) -> "Rate":
        return Rate(self.curve.shifted(margin), self.loadings, self.drifts) if margin else self

    def __add__(self, other: "Rate") -> "Rate":
        return self._combined(1.0, other, 1.0)

    def __sub__(self, other: "Rate") -> "Rate":
        return self._combined(1.0, other, -1.0)

    def moved_by(self, other: "Rate") -> "Rate":
        """The same curve, with another rate's loadings and drifts added."""
        loadings = _weighted(1.0, self.loadings, 1.0, other.loadings)
        return Rate(self.curve, loadings, _weighted(1.0, self.drifts, 1.0, other.drifts))

    def blended(self, share: float, rest: "Rate") -> "Rate":
        """`share` of this rate, and the remainder of `rest`."""
        return self if share == 1 else self._combined(share, rest, 1 - share)

    def _combined(self, mine: float, other: "Rate", theirs: float) -> "Rate":
        return Rate(
            self.curve.scaled(mine) + other.curve.scaled(theirs),
            _weighted(mine, self.loadings, theirs, other.loadings),
            _weighted(mine, self.drifts, theirs, other.drifts),
        )

    def apart_from(self, other: "Rate") -> list[str]:
        """The factors that move the difference between the two."""
        return list(_weighted(1.0, self.loadings, -1.0, other.loadings))

    def without(self, factors: set[str]) -> "Rate":
        return Rate(
            self.curve,
            {name: value for name, value in self.loadings.items() if name not in factors},
            {pair: value for pair, value in self.drifts.items() if pair[0] not in factors},
        )


def _weighted(
    first_weight: float,
    first: Mapping[_Key, float],
    second_weight: float,
    second: Mapping[_Key, float],
) -> dict[_Key, float]:
    sums = {}
    for key in {**first, **second}:
        value = first_weight * first.get(key, 0.0) + second_weight * second.get(key, 0.0)
        if abs(value) > _ROUNDING:
            sums[key] = float(round(value)) if abs(value - round(value)) < _ROUNDING else value
    return sums


def factors_of(rates: Sequence[Rate]) -> list[str]:
    """The factors that any of the rates depends on, as they first appear."""
    loaded = [name for rate in rates for name in rate.loadings]
    return list(dict.fromkeys(loaded + [a for rate in rates for a, _ in rate.drifts]))


def without_bystanders(rates: Sequence[Rate], model: FactorModel) -> Sequence[Rate]:
    """The rates less the factors that cannot move the discount factor of their maximum.

    Such a factor loads on every rate alike, has the drift that offsets its own convexity, and is
    correlated with no factor that stays.
    """
    common = rates[0].loadings
    idle = {a for a in common if all(rate.loadings.get(a) == common[a] for rate in rates)}
    if len(rates) == 1 or not idle:
        return rates
    names = factors_of(rates)

    def is_idle(a: str) -> bool:
        linked = [b for b in names if model.correlation(a, b)]
        return idle.issuperset(linked) and all(
            abs(rate.drifts.get((a, b), 0.0) - common[a] * common[b]) < _ROUNDING
            for rate in rates
            for b in linked
        )

    while (fewer := set(filter(is_idle, idle))) != idle:
        idle = fewer
    return [rate.without(idle) for rate in rates]


def gaussian_rates(
    names: Sequence[str], rates: Sequence[Rate], model: FactorModel, pivot: int = 0
) -> GaussianRates:
    """The rates as arrays. If none moves with two factors, each gets a factor of its own, which
    is the form that the published methods take."""
    named = factors_of(rates)
    own = [next(iter(rate.loadings), None) for rate in rates]
    separate = all(len(rate.loadings) < 2 for rate in rates) and set(named) <= set(own)
    factors: Sequence[str | None] = own if separate else named
    volatility, mean_reversion, correlation = model.parameters(factors)

    loadings, scales = None, [1.0] * len(factors)
    if separate:
        scales = [sum(rate.loadings.values()) or 1.0 for rate in rates]
        if set(scales) != {1.0}:
            signs = np.sign(scales)
            volatility, correlation = (
                volatility * np.abs(scales),
                correlation * np.outer(signs, signs),
            )
    else:
        loadings = np.array([[rate.loadings.get(name, 0.0) for name in named] for rate in rates])

    weight, drifts = _common_weight(rates, model), None
    if weight is None:
        weight, drifts = float(model.fit_curves), _drift_matrices(rates, factors, scales)
    return GaussianRates(
        tuple(names),
        tuple(rate.curve for rate in rates),
        volatility,
        mean_reversion,
        correlation,
        weight,
        pivot,
        loadings=loadings,
        drifts=drifts,
        periods=model.periods(factors),
    )


def _common_weight(rates: Sequence[Rate], model: FactorModel) -> float | None:
    """The w for which every rate's drift is w times its own phi, if there is one."""
    weights = []
    for rate in rates:
        loadings, drifts = rate.loadings, rate.drifts
        for a, b in drifts:
            if a not in loadings or b not in loadings:
                return None
        for a, first in loadings.items():
            for b, second in loadings.items():
                if a == b or model.correlation(a, b):
                    weights.append(drifts.get((a, b), 0.0) / (first * second))
    if not weights:
        return 1.0
    return weights[0] if max(weights) - min(weights) <= _ROUNDING * abs(weights[0]) else None


def _drift_matrices(
    rates: Sequence[Rate], factors: Sequence[str | None], scales: Sequence[float]
) -> Array:
    """W, for columns that hold `scales` times each of `factors`."""
    matrices = np.zeros((len(rates), len(factors), len(factors)))
    for matrix, rate in zip(matrices, rates, strict=True):
        for (a, b), value in rate.drifts.items():
            i, j = factors.index(a), factors.index(b)
            matrix[i, j] = value / (scales[i] * scales[j])
    return matrices
