"""How a book's value under one CSA moves with the market and the model.

Every bump is solved by the same method, on the same grid and the same sample points, so that
a difference holds the bump's effect and not the noise of a new discretisation.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from engines.csa import Csa, Factor, FactorModel, Market
from engines.ctd import auto, intrinsic, mc, methods, projection
from engines.ctd.estimate import DEFAULT_TOLERANCE, CurveEstimate
from engines.market.curve import Curve
from engines.model import GaussianRates, Template
from engines.numerics import BASIS_POINT, Array
from engines.portfolio.adjustments import Adjustments, FloatingCoupons, Plan
from engines.portfolio.book import Book
from engines.portfolio.valuation import Valuation, forward_growth, growth_weights

PARAMETER_BUMP = 0.01
# In basis points. At a whole one, third-order terms keep the deltas from summing to a shift.
_DELTA_BUMP = 0.1
# A factor with no volatility is given this much, so that it is on the grid when it is bumped.
_DORMANT = 1e-9
_AUTO_SLACK = 3
# The filter's error cancels in a bump still more, unless it is far out of its depth.
_COUPON_SLACK = 30


def awakened(model: FactorModel) -> FactorModel:
    return model.with_volatility(lambda volatility: max(volatility, _DORMANT))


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
class Exposure:
    """A book under one CSA.

    Attributes:
        options: Those of one method at one resolution, which no bump can change.
        ends: Where each bucket of forwards ends. The first starts today.
        moving_coupons: See `valuation.coupons_move`.
    """

    book: Book
    market: Market
    model: FactorModel
    csa: Csa
    options: methods.Options
    horizon: float
    ends: Array
    moving_coupons: bool

    @cached_property
    def factors(self) -> list[str]:
        """The factors that the value depends on."""
        floating = self.book.projections if self.moving_coupons else []
        used = {
            *self.csa.factors(self.market, self.model),
            *(a for name in floating for a in self.model.of_projection(self.market, name)),
        }
        return [name for name in self.model.factors if name in used]

    def cost(self) -> float:
        """Estimated core-seconds for every sensitivity."""
        count, rates = len(self.factors), self._template.rates.on(self._template)
        bumps = 2 * len(self.ends)
        curves = len(self._curves) + len(self.csa.overnights(self.market))
        pairs = count * (count - 1) // 2
        solves = 1 + bumps * curves + 3 * count + pairs * (1 + self._may_drop_factors)
        each = 5e-4
        if rates.has_time_value:
            each += methods.method_of(self.options).cost(rates, self.horizon, self.options)
        for plan in self._plans:
            filtering = projection.cost(plan.grids[1].rates, self.horizon, projection.Options())
            each += 0.005 + 5 * filtering + plan.cost(self.horizon)
        valuations = solves + bumps * len(self.book.projections)
        return solves * each + valuations * 2e-7 * len(self.book.periods.payments)

    def delta(self, name: str) -> Array:
        """For 1 bp on one curve's forwards in each bucket, by central differences."""
        return self.delta_through(name, lambda bump: bump)

    def delta_through(self, name: str, response: Callable[[Curve], Curve]) -> Array:
        """The same for a curve that moves by `response` to each bucket's bump."""
        curves = self.market.curves

        def bumped(bump: Curve) -> Market:
            return replace(self.market, curves={**curves, name: curves[name] + response(bump)})

        return self._deltas(bumped, name in self._curves, name in self.book.projections)

    def overnight_delta(self, name: str) -> Array:
        """The same for another currency's overnight curve, with the market's curves held."""
        currencies = self.market.currencies

        def bumped(bump: Curve) -> Market:
            moved = replace(currencies[name], overnight=self.market.overnight(name) + bump)
            return replace(self.market, currencies={**currencies, name: moved})

        return self._deltas(bumped, name in self.csa.overnights(self.market), False)

    def vega(self, name: str) -> float:
        """For 1 bp of volatility in every period: a central difference, or from 0 up if any is
        below 1 bp."""
        if name not in self.factors:
            return 0.0
        factor = self.model.factors[name]
        rise = self._with_factor(name, factor.with_volatility(lambda value: value + BASIS_POINT))
        if min(factor.volatilities) - BASIS_POINT < _DORMANT or rise is None:
            return rise or 0.0
        fall = self._with_factor(name, factor.with_volatility(lambda value: value - BASIS_POINT))
        return 0.5 * (rise - (fall or 0.0))

    def mean_reversion(self, name: str) -> float | None:
        """For a rise of PARAMETER_BUMP. None if that leaves a model that the method cannot take."""
        factor = self.model.factors[name]
        bumped = replace(factor, mean_reversion=factor.mean_reversion + PARAMETER_BUMP)
        return self._with_factor(name, bumped) if name in self.factors else 0.0

    def correlation(self, first: str, second: str) -> float | None:
        """For a rise of PARAMETER_BUMP, or minus the effect of a fall if a rise is impossible."""
        if first not in self.factors or second not in self.factors:
            return 0.0
        pair, given = frozenset((first, second)), self.model.correlation(first, second)

        def at(value: float) -> FactorModel:
            return replace(self.model, correlations={**self.model.correlations, pair: value})

        # A factor that drops out at 0 must be on the grid on both sides of the bump.
        start = replace(self, model=at(_DORMANT)) if not given and self._may_drop_factors else self
        for sign in (1, -1):
            model = at(given + sign * PARAMETER_BUMP)
            if model.smallest_eigenvalue(self.factors) >= -1e-12:
                change = start._change(model) if self._serves(model) else None
                return change and sign * change
        return None

    def _deltas(self, bumped: Callable[[Curve], Market], discounts: bool, projects: bool) -> Array:
        deltas = np.zeros(len(self.ends))
        for bucket, bumps in enumerate(self._bucket_bumps() if discounts or projects else ()):
            for sign, bump in zip((0.5 / _DELTA_BUMP, -0.5 / _DELTA_BUMP), bumps, strict=True):
                market = bumped(bump)
                solved = self._solve(market, self.model) if discounts else self._unbumped
                growth = forward_growth(self.book, market) if projects else self._growth
                deltas[bucket] += sign * self._value(*solved, growth)
        return deltas

    def _bucket_bumps(self) -> Iterator[tuple[Curve, Curve]]:
        knots, flat = np.append(0.0, self.ends), np.zeros(len(self.ends) + 1)
        for bump in _DELTA_BUMP * BASIS_POINT * np.eye(len(self.ends), len(knots)):
            yield Curve(knots, bump, flat), Curve(knots, -bump, flat)

    def _with_factor(self, name: str, factor: Factor) -> float | None:
        return self._change(replace(self.model, factors={**self.model.factors, name: factor}))

    def _serves(self, model: FactorModel) -> bool:
        """Whether the pinned methods can value a bumped model at about the cost foreseen."""
        rates = self.csa.rates(self.market, model)
        coupons = FloatingCoupons(self.book, self.csa, self.market, model, self.horizon)
        curve = methods.can_repeat(self._template.rates, rates, self.horizon, self.options)
        return curve and coupons.can_follow(self._plans)

    def _change(self, model: FactorModel) -> float | None:
        if not self._serves(model):
            return None
        bumped = self._value(*self._solve(self.market, model), self._growth)
        return bumped - self._unbumped_value

    def _solve(
        self, market: Market, model: FactorModel
    ) -> tuple[CurveEstimate, Adjustments | None]:
        rates = self.csa.rates(market, model).on(self._template)
        curve = methods.solve(rates, self.horizon, self.options)
        if not self.moving_coupons:
            return curve, None
        coupons = FloatingCoupons(self.book, self.csa, market, model, self.horizon)
        return curve, coupons.following(self._plans)

    def _value(self, curve: CurveEstimate, coupons: Adjustments | None, growth: Array) -> float:
        valuation = Valuation.of(self.book, curve.discount(self.book.times), growth, coupons)
        return float(valuation.by_period.sum())

    @cached_property
    def _unbumped(self) -> tuple[CurveEstimate, Adjustments | None]:
        return self._solve(self.market, self.model)

    @cached_property
    def _unbumped_value(self) -> float:
        return self._value(*self._unbumped, self._growth)

    @cached_property
    def _growth(self) -> Array:
        return forward_growth(self.book, self.market)

    @cached_property
    def _template(self) -> Template:
        return Template(self.csa.rates(self.market, self.model), self.ends)

    @property
    def _may_drop_factors(self) -> bool:
        return bool(self.model.rates or self.csa.floors or self.csa.is_funded)

    @cached_property
    def _curves(self) -> set[str]:
        return self.csa.curves_in(self.market)

    @cached_property
    def _plans(self) -> tuple[Plan, ...]:
        if not self.moving_coupons:
            return ()
        certain = intrinsic.solve(self._template.rates, self.horizon, intrinsic.Options())
        weights = growth_weights(self.book, certain, self._growth)
        coupons = FloatingCoupons(self.book, self.csa, self.market, self.model, self.horizon)
        return coupons.within(_COUPON_SLACK * DEFAULT_TOLERANCE, weights, self.ends).plans
