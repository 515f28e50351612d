"""The bumps that define each sensitivity, whatever values them."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import Self

import numpy as np

from engines.csa import Factor, FactorModel, Market
from engines.market.currencies import Currency, Index
from engines.market.curve import Curve
from engines.numerics import BASIS_POINT, Array
from engines.portfolio.book import Book

PARAMETER_BUMP = 0.01
# In basis points. At a whole one, third-order terms keep the deltas from summing to a shift.
_DELTA_BUMP = 0.1
# A factor with no volatility is given this much, so that it is on the grid when it is bumped.
DORMANT = 1e-9


class Sensitivities(ABC):
    """Changes in one value of a book.

    Attributes:
        ends: Where each bucket of forwards ends. The first starts today.
    """

    book: Book
    market: Market
    model: FactorModel
    ends: Array

    @property
    @abstractmethod
    def factors(self) -> list[str]:
        """The factors that the value depends on."""

    @property
    @abstractmethod
    def _curves(self) -> set[str]:
        """The market's curves that the discounting depends on."""

    @property
    @abstractmethod
    def _overnights(self) -> Sequence[str]:
        """The other currencies whose overnight curves it depends on."""

    @abstractmethod
    def _values(self, markets: list[Market], discounts: bool, projects: bool) -> Array:
        """The value in each market, give or take a constant. The flags say what may have moved."""

    @abstractmethod
    def _change(self, model: FactorModel) -> float | None:
        """None if the method cannot take the model."""

    def _serves(self, model: FactorModel) -> bool:
        """Whether a bumped model can be valued at about the cost foreseen."""
        return True

    def _from_no_correlation(self, barely: FactorModel) -> Self:
        """What to bump a correlation of 0 from, given the model in which it is barely not 0."""
        return self

    def delta(self, name: str) -> Array:
        """For 1 bp on one curve's forwards in each bucket, by central differences."""
        return self.delta_through(name, lambda bump: bump)

    def delta_through(self, name: str, response: Callable[[Curve], Curve]) -> Array:
        """The same for a curve that moves by `response` to each bucket's bump."""
        curves = self.market.curves

        def bumped(bump: Curve) -> Market:
            return replace(self.market, curves={**curves, name: curves[name] + response(bump)})

        projects = name in self.book.projections or name in self.book.foreign
        return self._deltas(bumped, name in self._curves, projects)

    def overnight_delta(self, name: str, followers: Sequence[str] = ()) -> Array:
        """The same for another currency's overnight curve, with the market's curves held.

        Args:
            followers: Those of its projection curves that move with it.
        """
        bumped = partial(self._in_currency, name, [name, *followers])
        return self._deltas(bumped, name in self._overnights, name in self.book.foreign)

    def projection_delta(self, index: Index) -> Array:
        """The same for one of another currency's projection curves."""
        bumped = partial(self._in_currency, index.currency, [index.name])
        return self._deltas(bumped, False, index in self.book.floating_on)

    def vega(self, name: str) -> float:
        """For 1 bp of volatility in every period: a central difference, or from 0 up if any is
        below 1 bp."""
        if name not in self.factors:
            return 0.0
        return vega_of(self.model.factors[name], partial(self._with_factor, name))

    def mean_reversion(self, name: str) -> float | None:
        """For a rise of PARAMETER_BUMP. None if that leaves a model that the method cannot take."""
        if name not in self.factors:
            return 0.0
        factor = self.model.factors[name]
        bumped = replace(factor, mean_reversion=factor.mean_reversion + PARAMETER_BUMP)
        return self._with_factor(name, bumped)

    def correlation(self, first: str, second: str) -> float | None:
        """For a rise of PARAMETER_BUMP, or minus the effect of a fall if a rise is impossible."""
        if first not in self.factors or second not in self.factors:
            return 0.0
        start = self
        if not self.model.correlation(first, second):
            start = self._from_no_correlation(_correlated(self.model, first, second, DORMANT))

        def change(model: FactorModel) -> float | None:
            return start._change(model) if self._serves(model) else None

        return correlation_of(self.model, self.factors, (first, second), change)

    def _in_currency(self, name: str, curves: list[str], bump: Curve) -> Market:
        """The market with some of a currency's curves bumped. Its own name is its overnight's."""
        currency = self.market.currencies[name]
        moved = {each: self.market.projection(Index(each, name)) + bump for each in curves}
        overnight = moved.pop(name, currency.overnight)
        currency = Currency(overnight, currency.fx_rate, {**currency.projections, **moved})
        return replace(self.market, currencies={**self.market.currencies, name: currency})

    def _deltas(self, bumped: Callable[[Curve], Market], discounts: bool, projects: bool) -> Array:
        if not (discounts or projects):
            return np.zeros(len(self.ends))
        values = self._values([*map(bumped, self._bucket_bumps())], discounts, projects)
        return (values[::2] - values[1::2]) * (0.5 / _DELTA_BUMP)

    def _bucket_bumps(self) -> Iterator[Curve]:
        """Up and then down, for each bucket."""
        knots, flat = np.append(0.0, self.ends), np.zeros(len(self.ends) + 1)
        for bump in _DELTA_BUMP * BASIS_POINT * np.eye(len(self.ends), len(knots)):
            yield from (Curve(knots, bump, flat), Curve(knots, -bump, flat))

    def _with_factor(self, name: str, factor: Factor) -> float | None:
        return self._change(replace(self.model, factors={**self.model.factors, name: factor}))


def vega_of(factor: Factor, change: Callable[[Factor], float | None]) -> float:
    """`Sensitivities.vega`, given the change in value that another factor in its place makes."""
    rise = change(factor.with_volatility(lambda value: value + BASIS_POINT))
    if min(factor.volatilities) - BASIS_POINT < DORMANT or rise is None:
        return rise or 0.0
    fall = change(factor.with_volatility(lambda value: value - BASIS_POINT))
    return 0.5 * (rise - (fall or 0.0))


def correlation_of(
    model: FactorModel,
    factors: list[str],
    pair: tuple[str, str],
    change: Callable[[FactorModel], float | None],
) -> float | None:
    """`Sensitivities.correlation`, given the change in value that another model makes."""
    for sign in (1, -1):
        bumped = _correlated(model, *pair, model.correlation(*pair) + sign * PARAMETER_BUMP)
        if bumped.smallest_eigenvalue(factors) >= -1e-12:
            found = change(bumped)
            return found and sign * found
    return None


def _correlated(model: FactorModel, first: str, second: str, value: float) -> FactorModel:
    return replace(model, correlations={**model.correlations, frozenset((first, second)): value})
