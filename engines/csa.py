"""A CSA's terms, and the rates that they give in a market."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from engines.market.curve import Curve
from engines.model import GaussianRates
from engines.numerics import Array

FLOOR = "floor"


@dataclass(frozen=True)
class Market:
    """Curves for flows in one currency, each under one collateral; `base` is the reference."""

    curves: Mapping[str, Curve]
    base: str

    @property
    def base_curve(self) -> Curve:
        return self.curves[self.base]


@dataclass(frozen=True)
class Factor:
    volatility: float = 0.0
    mean_reversion: float = 0.0


@dataclass(frozen=True)
class FactorModel:
    """How curves move. A curve with no factor is deterministic; an unlisted pair uncorrelated."""

    factors: Mapping[str, Factor] = field(default_factory=dict)
    correlations: Mapping[frozenset[str], float] = field(default_factory=dict)
    fit_curves: bool = True

    def is_stochastic(self, name: str) -> bool:
        return name in self.factors and self.factors[name].volatility > 0

    def correlation_matrix(self, names: list[str]) -> Array:
        matrix = np.eye(len(names))
        for i, first in enumerate(names):
            for j, second in enumerate(names[:i]):
                matrix[i, j] = matrix[j, i] = self.correlations.get(frozenset((first, second)), 0.0)
        return matrix


@dataclass(frozen=True)
class Csa:
    """What may be posted, and what it earns.

    Attributes:
        margins: Added to the rate that a collateral earns.
        floor: The lowest rate earned, after margins.
    """

    eligible: tuple[str, ...]
    margins: Mapping[str, float] = field(default_factory=dict)
    floor: float | None = None

    def rates(self, market: Market, model: FactorModel) -> GaussianRates:
        """The rates to take the highest of. A floor is one more: flat and deterministic.

        They are sorted by name, so that the order of `eligible` cannot move a sampled result.
        """
        names = sorted(self.eligible, key=str.casefold)
        pivot = names.index(market.base if market.base in names else self.eligible[0])
        curves = [market.curves[name].shifted(self.margins.get(name, 0.0)) for name in names]
        moving = [i for i, name in enumerate(names) if model.is_stochastic(name)]
        if self.floor is not None:
            names.append(FLOOR)
            curves.append(Curve.flat(self.floor))

        volatility, mean_reversion = np.zeros((2, len(names)))
        correlation = np.eye(len(names))
        for i in moving:
            factor = model.factors[names[i]]
            volatility[i], mean_reversion[i] = factor.volatility, factor.mean_reversion
        if len(moving) > 1:
            block = model.correlation_matrix([names[i] for i in moving])
            correlation[np.ix_(moving, moving)] = block
        weight = float(model.fit_curves or not moving)
        return GaussianRates(
            tuple(names), tuple(curves), volatility, mean_reversion, correlation, weight, pivot
        )
