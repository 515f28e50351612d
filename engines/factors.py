"""The model's named factors, and how each curve of a market moves with them."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np

from engines.market.currencies import Index, Market
from engines.model import Periods
from engines.numerics import Array
from engines.process import Process


@dataclass(frozen=True)
class Factor:
    """dx = -mean_reversion x dt + sigma(t) dW.

    Attributes:
        volatility: sigma after the last of `earlier`, and so at all times if there is none.
        earlier: Increasing times, each with the sigma that holds up to it.
    """

    volatility: float = 0.0
    mean_reversion: float = 0.0
    earlier: tuple[tuple[float, float], ...] = ()

    @classmethod
    def by_period(
        cls, pillars: Sequence[float], values: Sequence[float], mean_reversion: float
    ) -> Self:
        """Value k holds up to pillar k, and the last continues. Equal neighbours are merged."""
        changes = zip(pillars, values, values[1:], strict=False)
        earlier = tuple((end, value) for end, value, following in changes if value != following)
        return cls(values[-1], mean_reversion, earlier)

    @property
    def volatilities(self) -> list[float]:
        """sigma in each period."""
        return [*(value for _, value in self.earlier), self.volatility]

    @property
    def highest(self) -> float:
        return max(self.volatilities) if self.earlier else self.volatility

    def with_volatility(self, change: Callable[[float], float]) -> "Factor":
        """The same, with `change` applied to sigma in every period."""
        earlier = tuple((end, change(value)) for end, value in self.earlier)
        return Factor(change(self.volatility), self.mean_reversion, earlier)


_STILL = Factor()


@dataclass(frozen=True)
class FactorModel:
    """How curves move. An unlisted pair of factors is uncorrelated.

    A curve moves with its currency's rate factor, and with the factor of its own name. If the base
    has one of its own there are no rate factors, and so each curve's is that of its outright rate.

    Attributes:
        rates: By currency, the name in `factors` of its overnight rate's factor.
        fx: By other currency, the lognormal volatility of its FX rate.
        fx_correlations: By pair of those currencies. FX is independent of `factors`.
        simple_spreads: Whether a fitted curve's drift leaves out the convexity of its spread to the
            base, for a value in which that spread earns simple interest.
    """

    factors: Mapping[str, Factor] = field(default_factory=dict)
    correlations: Mapping[frozenset[str], float] = field(default_factory=dict)
    fit_curves: bool = True
    rates: Mapping[str, str] = field(default_factory=dict)
    fx: Mapping[str, float] = field(default_factory=dict)
    fx_correlations: Mapping[frozenset[str], float] = field(default_factory=dict)
    simple_spreads: bool = False

    def is_stochastic(self, name: str | None) -> bool:
        return name is not None and name in self.factors and self.factors[name].highest > 0

    def is_outright(self, market: Market) -> bool:
        return self.is_stochastic(market.base)

    def of_overnight(self, currency: str) -> tuple[str, ...]:
        """The factor that moves a currency's overnight rate, if one does."""
        return (self.rates[currency],) if self.is_stochastic(self.rates.get(currency)) else ()

    def of_curve(self, market: Market, name: str) -> tuple[str, ...]:
        """The factors whose sum moves one of the market's curves."""
        return self.of_overnight(market.currency) + (name,) * self.is_stochastic(name)

    def of_projection(self, market: Market, name: str) -> tuple[str, ...]:
        """The same for floating coupons, which follow an outright base unless they have one."""
        return self.of_curve(market, name if name in self.factors else market.base)

    def of_index(self, market: Market, index: Index) -> tuple[str, ...]:
        """The same for any floating rate. Another currency's move with its overnight rate."""
        if index.currency:
            return self.of_overnight(index.currency)
        return self.of_projection(market, index.name)

    def correlation(self, first: str, second: str) -> float:
        return self.correlations.get(frozenset((first, second)), float(first == second))

    def with_volatility(self, change: Callable[[float], float]) -> "FactorModel":
        factors = {name: factor.with_volatility(change) for name, factor in self.factors.items()}
        return replace(self, factors=factors, fx={n: change(v) for n, v in self.fx.items()})

    @property
    def of_fx(self) -> "FactorModel":
        """The logs of the FX rates, less their drifts, as factors named for their currencies."""
        return FactorModel({n: Factor(v) for n, v in self.fx.items()}, self.fx_correlations)

    def parameters(self, names: Sequence[str | None]) -> tuple[Array, Array, Array]:
        """Highest volatilities, mean reversions and correlations. None is a factor at rest."""
        factors = self._named(names)
        rows = [[0.0] * len(names) for _ in names]
        for i, first in enumerate(names):
            rows[i][i] = 1.0
            for j, second in enumerate(names[:i]):
                if first is not None and second is not None:
                    rows[i][j] = rows[j][i] = self.correlation(first, second)
        correlation = np.array(rows, float).reshape(len(names), len(names))
        volatility = np.array([factor.highest for factor in factors], float)
        return volatility, np.array([f.mean_reversion for f in factors], float), correlation

    def periods(self, names: Sequence[str | None]) -> Periods | None:
        """When the volatilities of `parameters` change; None if they never do."""
        factors = self._named(names)
        if not (changes := {end for factor in factors for end, _ in factor.earlier}):
            return None
        starts = np.array([0.0, *sorted(changes)])
        shares = np.empty((len(starts), len(factors)))
        for column, factor in enumerate(factors):
            places = np.searchsorted([end for end, _ in factor.earlier], starts, side="right")
            shares[:, column] = np.array(factor.volatilities)[places] / (factor.highest or 1.0)
        return Periods(starts, shares)

    def process(self, names: Sequence[str]) -> Process:
        volatility, mean_reversion, correlation = self.parameters(names)
        starts, shares = self.periods(names) or (np.zeros(1), np.ones((1, len(names))))
        sigmas = volatility * shares
        return Process(mean_reversion, starts, correlation * sigmas[:, None] * sigmas[:, :, None])

    def smallest_eigenvalue(self, names: list[str]) -> float:
        return float(np.linalg.eigvalsh(self.parameters(names)[2])[0])

    def _named(self, names: Sequence[str | None]) -> list[Factor]:
        return [_STILL if name is None else self.factors[name] for name in names]
