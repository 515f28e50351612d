"""A quick estimate of how a book's value under a CSA with a curve changes with the parameters.

It is the first pass of `projection` on few steps and points. Those are the same for all parameters,
so the estimate is smooth in them, and most of its error cancels in a change. The book enters as
weights on the steps, so its size costs nothing.

A moving coupon's C, as `coupons` defines it, is taken to first order in its period's length. With
m and S the discounted density's moments, b the loadings of the coupon's rate, g the mean slope of
the CSA's rate, and e and p the period's end and payment,

    C = integral over the period of (drift + b'm + (e - t) b'S b - (p - t) b'S g) dt.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from engines.csa import NEVER, Csa, FactorModel, Market
from engines.loadings import without_bystanders
from engines.numerics import Array, Indices
from engines.portfolio.adjustments import moving_periods
from engines.portfolio.book import total
from engines.portfolio.floating_rate import Growth
from engines.portfolio.valuation import Valuation
from engines.ranges.passes import Models, Pass, Resolution


class _Coupons(NamedTuple):
    """Periods that grow at one rate.

    Attributes:
        weights: For each step, their value today that is growing in it; and that times e - t, and
            times p - t.
    """

    rates: Pass
    weights: Array


class _Flows(NamedTuple):
    """What is discounted on one curve. `weights` is its value today, shared among the edges."""

    curve: Pass
    weights: Array
    coupons: list[_Coupons]


@dataclass(frozen=True, eq=False)
class Sketch:
    """A book under one CSA, which is worth `valuation` in the model `start`."""

    flows: list[_Flows]
    start: Models

    @classmethod
    def of(
        cls,
        valuation: Valuation,
        csa: Csa,
        market: Market,
        model: FactorModel,
        start: Models,
        resolution: Resolution,
    ) -> Self:
        """`model` has every volatility and correlation that may be other than 0."""
        return cls(list(_Reduction(valuation, csa, market, model, resolution).flows()), start)

    def changes(self, models: Models) -> Array:
        """The value in each model, less that in `start`."""
        found = np.zeros(len(models.volatility))
        for (curve, weights, coupons), at_start in zip(self.flows, self._logs, strict=True):
            logs = curve.log_discounts(models) - at_start
            found += np.expm1(logs) @ weights
            for rates, by_step in coupons:
                gains = rates.coupon_terms(models) - rates.coupon_terms(self.start)
                ratios = np.exp(0.5 * (logs[:, 1:] + logs[:, :-1]))
                found += np.einsum("mks,ks,ms->m", gains, by_step, ratios)
        return found

    @property
    def cost(self) -> float:
        """Estimated core-seconds for one model."""
        return sum(f.curve.cost + sum(c.rates.cost for c in f.coupons) for f in self.flows)

    @cached_property
    def _logs(self) -> list[Array]:
        return [flows.curve.log_discounts(self.start) for flows in self.flows]


@dataclass(frozen=True, eq=False)
class _Reduction:
    valuation: Valuation
    csa: Csa
    market: Market
    model: FactorModel
    resolution: Resolution

    def flows(self) -> Iterator[_Flows]:
        book, market, model = self.valuation.book, self.market, self.model
        own = [name for name in book.foreign if self.csa.has_own_curve(market, model, name)]
        curves = [name if name in own else "" for name in book.currencies]
        moving = moving_periods(book, market, model)
        for currency in dict.fromkeys(curves):
            on_it = np.array([name == currency for name in curves])[book.periods.currencies]
            if on_it.any():
                rates = self.csa.candidates_at_forward_fx(market, model, currency)[1]
                yield _Flows(
                    Pass.of(without_bystanders(rates, model), model, self.resolution),
                    self._on_edges(book.periods.payments[on_it], self.valuation.by_period[on_it]),
                    [self._coupons(g, places) for g, places in moving.items() if on_it[places[0]]],
                )

    def _coupons(self, growth: Growth, places: Indices) -> _Coupons:
        market, model, valuation = self.market, self.model, self.valuation
        book, rate = valuation.book, growth.rate(market, model)
        rates = self.csa.candidates_at_forward_fx(market, model, growth.currency)[1]
        apart = {a for other in rates[1:] for a in rates[0].apart_from(other)}
        if not any(model.correlation(a, b) for a in apart for b in rate.loadings):
            # The coupon has no bearing on which rate leads, nor on what it is uncorrelated with.
            linked = {a for a in model.factors for b in rate.loadings if model.correlation(a, b)}
            rates = [rates[0].without(model.factors.keys() - linked)]
            rates = [replace(rates[0], drifts={})]

        grown = book.floating * (1 + valuation.gains)
        amounts = grown if growth.floats_on else book.known - book.floating
        stakes, periods = (amounts * valuation.discounts)[places], book.periods
        starts, ends = periods.starts[places].clip(0), periods.ends[places]
        half = 0.5 * (ends - starts)
        spans = (1.0, half, half + periods.payments[places] - ends)
        nets = [
            self._on_edges(ends, stakes * s) - self._on_edges(starts, stakes * s) for s in spans
        ]
        weights = -np.cumsum(nets, axis=1)[:, :-1] * np.diff(self.resolution.edges)
        beside = [*rates, replace(rate, curve=NEVER)]
        return _Coupons(Pass.of(beside, model, self.resolution), weights)

    def _on_edges(self, times: Array, values: Array) -> Array:
        """Each value, shared between the edges on either side of its time."""
        edges = self.resolution.edges
        steps = (edges.searchsorted(times) - 1).clip(0, len(edges) - 2)
        later = values * (times - edges[steps]) / np.diff(edges)[steps]
        return total(steps, values - later, len(edges)) + total(steps + 1, later, len(edges))
