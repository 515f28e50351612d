"""A CSA's terms, and the rates that they give in a market."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from engines.market.curve import Curve
from engines.model import GaussianRates
from engines.numerics import Array

FLOOR = "floor"
# Further below every rate than any convexity or deviation in the contract could make up.
_NEVER = -1e4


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

    def parameters(self, names: Sequence[str | None]) -> tuple[Array, Array, Array]:
        """Volatilities, mean reversions and correlations. None stands for a rate with no factor."""
        factors = [Factor() if name is None else self.factors[name] for name in names]
        correlation = np.eye(len(names))
        for i, first in enumerate(names):
            for j, second in enumerate(names[:i]):
                if first is not None and second is not None:
                    value = self.correlations.get(
                        frozenset((first, second)), float(first == second)
                    )
                    correlation[i, j] = correlation[j, i] = value
        volatility = np.array([factor.volatility for factor in factors], dtype=float)
        return (
            volatility,
            np.array([factor.mean_reversion for factor in factors], float),
            correlation,
        )

    def smallest_eigenvalue(self, names: list[str]) -> float:
        return float(np.linalg.eigvalsh(self.parameters(names)[2])[0])


@dataclass(frozen=True)
class Csa:
    """What may be posted, and what it earns.

    Attributes:
        margins: Added to the rate that a collateral earns.
        floor: The lowest rate earned, after margins.
        collateral_ratio: The share p of the exposure that is collateralised. The rest is funded
            at the forwards of `funding_curve`, so flows are discounted at p M + (1 - p) f.
        substitution: Whether posted collateral may be swapped at will, as `rates` assumes.
        initial_collateral: Signed balances held today, which matter only if it may not.
    """

    eligible: tuple[str, ...]
    margins: Mapping[str, float] = field(default_factory=dict)
    floor: float | None = None
    collateral_ratio: float = 1.0
    funding_curve: str | None = None
    substitution: bool = True
    initial_collateral: Mapping[str, float] = field(default_factory=dict)

    @property
    def collateral(self) -> tuple[str, ...]:
        """What is posted: nothing, if the ratio is 0."""
        return self.eligible if self.collateral_ratio else ()

    @property
    def funding(self) -> tuple[str, ...]:
        """The funding curve, if anything is funded."""
        return (self.funding_curve,) if self.funding_curve and self.collateral_ratio < 1 else ()

    @property
    def curves(self) -> set[str]:
        """The curves that the discounting depends on."""
        return {*self.collateral, *self.funding}

    def rates(self, market: Market, model: FactorModel) -> GaussianRates:
        """The rates to take the highest of. A floor is one more: flat and deterministic.

        They are sorted by name, so that the order of `eligible` cannot move a sampled result.
        """
        if not self.collateral:
            return Csa(self.funding).rates(market, FactorModel())
        names = sorted(self.eligible, key=str.casefold)
        pivot = names.index(market.base if market.base in names else self.eligible[0])
        curves = [market.curves[name].shifted(self.margins.get(name, 0.0)) for name in names]
        factors = self._factors(model)
        if self.floor is not None:
            names.append(FLOOR)
            curves.append(Curve.flat(self.floor))

        volatility, mean_reversion, correlation = model.parameters(factors)
        weight = float(model.fit_curves or not any(factors))
        for name in self.funding:
            # Scaling x by p scales phi by p^2 where p is wanted, and the weight makes that good.
            share = self.collateral_ratio
            funded = market.curves[name].scaled(1 - share)
            curves = [curve.scaled(share) + funded for curve in curves]
            volatility, weight = share * volatility, weight / max(share, 1e-100)
        return GaussianRates(
            tuple(names), tuple(curves), volatility, mean_reversion, correlation, weight, pivot
        )

    def rates_and_base(self, market: Market, model: FactorModel) -> GaussianRates:
        """`rates`, and last the base's own factor, on a curve so low that it never leads."""
        rates = self.rates(market, model)
        volatility, mean_reversion, correlation = model.parameters(
            [*self._factors(model), market.base]
        )
        volatility[:-1] = rates.volatility
        return replace(
            rates,
            names=(*rates.names, market.base),
            curves=(*rates.curves, Curve.flat(_NEVER * max(rates.convexity_weight, 1))),
            volatility=volatility,
            mean_reversion=mean_reversion,
            correlation=correlation,
        )

    def _factors(self, model: FactorModel) -> list[str | None]:
        """For each of `rates`, the name of its factor; None if it is deterministic."""
        names = sorted(self.collateral, key=str.casefold)
        factors = [name if model.is_stochastic(name) else None for name in names]
        return factors + [None] * (self.floor is not None or not names)
