"""How a book's value under one CSA moves with the market and the model.

Every bump is solved by the same method, on the same grid and the same sample points, so that
a difference holds the bump's effect and not the noise of a new discretisation.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Self

import numpy as np

from engines.csa import Csa, FactorModel, Market
from engines.ctd import auto, intrinsic, mc, methods, projection
from engines.ctd.estimate import DEFAULT_TOLERANCE
from engines.model import GaussianRates, Template
from engines.numerics import Array
from engines.portfolio.adjustments import Adjustments, FloatingCoupons, Plan, moving_periods
from engines.portfolio.book import Book
from engines.portfolio.bumps import DORMANT, PARAMETER_BUMP, Sensitivities
from engines.portfolio.forwards import Forwards
from engines.portfolio.valuation import Valuation, discounts_on, growth_weights

__all__ = ["PARAMETER_BUMP", "Exposure", "awakened", "pinned"]

_AUTO_SLACK = 3
# The filter's error cancels in a bump still more, unless it is far out of its depth.
_COUPON_SLACK = 30


def awakened(model: FactorModel) -> FactorModel:
    return model.with_volatility(lambda volatility: max(volatility, DORMANT))


def pinned(rates: GaussianRates, horizon: float, options: methods.Options) -> methods.Options:
    """Options that search no further: the method and resolution that `options` settle on.

    Most of a curve's error cancels between the two sides of a bump, so `auto` is asked for less.
    """
    if isinstance(options, auto.Options):
        looser = auto.Options(_AUTO_SLACK * options.tolerance)
        return methods.solve(rates, horizon, looser).recipe or intrinsic.Options()
    if isinstance(options, mc.Options) and options.paths is None:
        return replace(options, paths=mc.FIRST_PATHS)
    return options


@dataclass(frozen=True, eq=False)
class Exposure(Sensitivities):
    """A book under one CSA.

    Attributes:
        options: Those of one method at one resolution, which no bump can change.
        moving_coupons: See `valuation.coupons_move`.
        own_options: The same as `options`, for each currency that has a curve of its own.
    """

    book: Book
    market: Market
    model: FactorModel
    csa: Csa
    options: methods.Options
    horizon: float
    ends: Array
    moving_coupons: bool
    own_options: Mapping[str, methods.Options] = field(default_factory=dict)

    @cached_property
    def factors(self) -> list[str]:
        """The factors that the value depends on."""
        market, model = self.market, self.model
        used = set(self.csa.factors(market, model))
        for currency in self.own_options:
            used.update(self.csa.factors(market, model, currency))
        for growth in moving_periods(self.book, market, model) if self.moving_coupons else ():
            used.update(growth.rate(market, model).loadings)
            used.update(model.of_index(market, growth.floats_on) if growth.floats_on else ())
        return [name for name in model.factors if name in used]

    def cost(self) -> float:
        """Estimated core-seconds for every sensitivity."""
        count, bumps, book = len(self.factors), 2 * len(self.ends), self.book
        curves = len(self._curves) + len(self.csa.overnights(self.market))
        pairs = count * (count - 1) // 2
        solves = 1 + bumps * curves + 3 * count + pairs * (1 + self._may_drop_factors)
        each = 0.0
        for template, options in self._methods.values():
            rates, each = template.rates.on(template), each + 5e-4
            if rates.has_time_value:
                each += methods.method_of(options).cost(rates, self.horizon, options)
        for plan in self._plans:
            filtering = projection.cost(plan.grids[1].rates, self.horizon, projection.Options())
            each += 0.005 + 5 * filtering + plan.cost(self.horizon)
        valuations = solves + bumps * (len(book.floating_on) + 2 * len(book.foreign))
        return solves * each + valuations * 2e-7 * len(book.periods.payments)

    def _values(self, markets: list[Market], discounts: bool, projects: bool) -> Array:
        values = np.empty(len(markets))
        for place, market in enumerate(markets):
            solved = self._solve(market, self.model) if discounts else self._unbumped
            growth = Forwards.of(self.book, market) if projects else self._growth
            values[place] = self._value(*solved, growth)
        return values

    def _from_no_correlation(self, barely: FactorModel) -> Self:
        """A factor that drops out at 0 must be on the grid on both sides of the bump."""
        return replace(self, model=barely) if self._may_drop_factors else self

    def _serves(self, model: FactorModel) -> bool:
        coupons = FloatingCoupons(self.book, self.csa, self.market, model, self.horizon)
        return coupons.can_follow(self._plans) and all(
            methods.can_repeat(
                template.rates,
                self.csa.rates_at_forward_fx(self.market, model, currency),
                self.horizon,
                options,
            )
            for currency, (template, options) in self._methods.items()
        )

    def _change(self, model: FactorModel) -> float | None:
        if not self._serves(model):
            return None
        bumped = self._value(*self._solve(self.market, model), self._growth)
        return bumped - self._unbumped_value

    def _solve(self, market: Market, model: FactorModel) -> tuple[Array, Adjustments | None]:
        """The discount factors, and any coupons' adjustments."""
        curves = {
            currency: methods.solve(
                self.csa.rates_at_forward_fx(market, model, currency).on(template),
                self.horizon,
                options,
            )
            for currency, (template, options) in self._methods.items()
        }
        discounts = discounts_on(self.book, curves.pop(""), curves)
        if not self.moving_coupons:
            return discounts, None
        coupons = FloatingCoupons(self.book, self.csa, market, model, self.horizon)
        return discounts, coupons.following(self._plans)

    def _value(self, discounts: Array, coupons: Adjustments | None, growth: Forwards) -> float:
        return float(Valuation.of(self.book, discounts, growth, coupons).by_period.sum())

    @cached_property
    def _unbumped(self) -> tuple[Array, Adjustments | None]:
        return self._solve(self.market, self.model)

    @cached_property
    def _unbumped_value(self) -> float:
        return self._value(*self._unbumped, self._growth)

    @cached_property
    def _growth(self) -> Forwards:
        return Forwards.of(self.book, self.market)

    @cached_property
    def _methods(self) -> dict[str, tuple[Template, methods.Options]]:
        """The grid and the options of each curve, by its currency. The market's is blank."""
        return {
            currency: (
                Template(
                    self.csa.rates_at_forward_fx(self.market, self.model, currency), self.ends
                ),
                options,
            )
            for currency, options in {"": self.options, **self.own_options}.items()
        }

    @property
    def _template(self) -> Template:
        return self._methods[""][0]

    @property
    def _may_drop_factors(self) -> bool:
        return bool(self.model.rates or self.csa.floors or self.csa.is_funded)

    @cached_property
    def _curves(self) -> set[str]:
        return self.csa.curves_in(self.market)

    @property
    def _overnights(self) -> Sequence[str]:
        return self.csa.overnights(self.market)

    @cached_property
    def _plans(self) -> tuple[Plan, ...]:
        if not self.moving_coupons:
            return ()
        certain = intrinsic.solve(self._template.rates, self.horizon, intrinsic.Options())
        weights = growth_weights(self.book, certain, self._growth)
        coupons = FloatingCoupons(self.book, self.csa, self.market, self.model, self.horizon)
        return coupons.within(_COUPON_SLACK * DEFAULT_TOLERANCE, weights, self.ends).plans
