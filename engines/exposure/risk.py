"""How a simulated compensation moves with the market and the model.

Both CSAs are simulated. Every bump has the same shocks, the same grid and, on each path, the same
regions, so that a difference is smooth in the inputs. Since the drift is continuous, a change of
region would add only a second-order term.

Given the regions, the compensation is linear in the claims' prices. So a bump to a curve needs no
new value of the book on the paths: the rates alone are moved, and the prices' part is added.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from engines.csa import Factor, FactorModel, Market
from engines.exposure.amendment import Options
from engines.exposure.draws import REPLICATES
from engines.exposure.equation import Earnings, Guide, settle
from engines.exposure.excess import Excess
from engines.exposure.sample import Sample
from engines.exposure.simulation import Simulation
from engines.exposure.stage import Block, Stage
from engines.exposure.terms import Terms
from engines.notices import OutOfRangeError
from engines.numerics import Array
from engines.portfolio.book import total
from engines.portfolio.bumps import Sensitivities, correlation_of, vega_of

_SIGNS = np.array([1.0, -1.0])
_FEWEST_POINTS, _MOST_POINTS, _SECONDS = 64, 1024, 6.0


class SimulatedRisk(Sensitivities):
    """Of the compensation for changing the first of a simulation's two CSAs to the second."""

    def __init__(self, simulation: Simulation, ends: Array, options: Options) -> None:
        self.book, self.market, self.model = (
            simulation.claims.book,
            simulation.market,
            simulation.model,
        )
        self.ends, self._simulation = ends, simulation
        self._stage = Stage.on(simulation, simulation.grids(options.step, ends), options.level)
        self._terms = [Terms(self._stage, csa) for csa in simulation.csas]
        self.points = options.points or _MOST_POINTS
        while not options.points and self.points > _FEWEST_POINTS and self._run_cost > _SECONDS:
            self.points //= 2

    @cached_property
    def factors(self) -> list[str]:
        return [name for name in self.model.factors if name in self._simulation.factors]

    @property
    def currencies(self) -> list[str]:
        """Those whose FX rate moves the book."""
        return list(self._simulation.layout.currencies)

    def cost(self) -> float:
        """Estimated core-seconds for every sensitivity."""
        curves, models = self._counts
        setting_up = 2e-3 + 1e-6 * len(self._stage.times) + 1e-7 * len(self._simulation.prices)
        return self._run_cost + (2 * len(self.ends) * curves + 6 * models) * setting_up

    def fx_exposures(self) -> Array:
        """`Amendment.fx_exposures`."""
        worth = self._worth * self._simulation.prices
        places = np.tile(self.book.periods.currencies, 2)
        return total(places, worth, len(self.book.currencies))

    def fx_vega(self, currency: str) -> float:
        """For 1 bp on an FX rate's lognormal volatility."""

        def change(factor: Factor) -> float | None:
            fx = {**self.model.fx, currency: factor.volatility}
            return self._change(replace(self.model, fx=fx))

        return (
            vega_of(Factor(self.model.fx[currency]), change) if currency in self.currencies else 0.0
        )

    def fx_correlation(self, first: str, second: str) -> float | None:
        def change(of_fx: FactorModel) -> float | None:
            return self._change(replace(self.model, fx_correlations=of_fx.correlations))

        return correlation_of(self.model.of_fx, self.currencies, (first, second), change)

    @cached_property
    def _curves(self) -> set[str]:
        return {self.market.base}.union(*(csa.curves for csa in self._simulation.csas))

    @cached_property
    def _overnights(self) -> Sequence[str]:
        return sorted({n for csa in self._simulation.csas for n in csa.overnights(self.market)})

    def _values(self, markets: list[Market], discounts: bool, projects: bool) -> Array:
        simulation, stage, sample = self._simulation, self._stage, self._sample
        apart, base = sample.apart(_SIGNS).values, self.market.base_curve.integral(stage.times)
        found = np.zeros(len(markets))
        for place, market in enumerate(markets):
            found[place] = self._worth @ (simulation.claims.prices(market) - simulation.prices)
            found[place] += (
                apart @ np.expm1(base - market.base_curve.integral(stage.times))[stage.nodes]
            )
        return found + self._of_rates(markets) if discounts else found

    def _change(self, model: FactorModel) -> float | None:
        stage, unbumped, found = self._stage, self._sample.value(_SIGNS), 0.0
        other = replace(stage, simulation=self._simulation.under(model))
        bumped = [terms.on(other) for terms in self._terms]
        try:
            for points in stage.points(0, self.points):
                shocks = stage.paths.shocks(points)
                block = other.block(other.paths.states(shocks.copy()))
                guides = self._guides(stage.block(stage.paths.states(shocks)))
                for sign, terms, guide in zip(_SIGNS, bumped, guides, strict=True):
                    found += sign * _value(block, terms.earnings(block), terms, guide)
        except OutOfRangeError:
            return None
        return found / self._sample.paths - unbumped

    def _of_rates(self, markets: list[Market]) -> Array:
        """What each market's rates change, on the book's unbumped values."""
        bumps, found = [self._rates_in(market) for market in markets], np.zeros(len(markets))
        for points in self._stage.points(0, self.points):
            block = self._stage.draw(points)
            for side, (terms, guide) in enumerate(
                zip(self._terms, self._guides(block), strict=True)
            ):
                plain = _value(block, terms.earnings(block), terms, guide)
                for place, bumped in enumerate(bumps):
                    if bumped[side] != terms.excesses:
                        earnings = Earnings._make(map(block.for_other_rates().earned, bumped[side]))
                        found[place] += _SIGNS[side] * (
                            _value(block, earnings, terms, guide) - plain
                        )
        return found / self._sample.paths

    def _rates_in(self, market: Market) -> list[list[Excess]]:
        """Each CSA's, cut at the same times as before. Those that do not move are not copied."""
        simulation, found = replace(self._simulation, market=market), []
        for terms in self._terms:
            regions, excesses = simulation.over_base(terms.csa), dict[int, Excess]()
            for rates, plain in zip(regions, terms.excesses, strict=True):
                if id(rates) not in excesses:
                    moved = Excess.of(rates, self._stage.paths, plain.cuts)
                    excesses[id(rates)] = plain if moved.is_like(plain) else moved
            found.append([excesses[id(rates)] for rates in regions])
        return found

    def _guides(self, block: Block) -> list[Guide]:
        return [terms.guide(block, terms.earnings(block)) for terms in self._terms]

    @cached_property
    def _sample(self) -> Sample:
        sample = Sample(self._terms)
        sample.extend(self.points)
        return sample

    @cached_property
    def _worth(self) -> Array:
        """What the compensation gains for a unit rise in each claim's price."""
        return self._simulation.claims.amounts * self._sample.by_claim(_SIGNS)

    @property
    def _counts(self) -> tuple[int, int]:
        """About how many curves are bumped, and how many models."""
        factors, currencies = len(self.factors), len(self.currencies)
        curves = len(self._curves) + len(self.book.floating_on) + 2 * len(self.book.foreign)
        return curves, factors * (factors + 5) // 2 + currencies * (currencies + 3) // 2

    @property
    def _run_cost(self) -> float:
        stage, settling = self._stage, sum(terms.cost for terms in self._terms)
        curves, models = len(self._curves) + len(self._overnights), self._counts[1]
        each = (curves + 2 * models + 2) * (stage.cost + settling)
        paths = REPLICATES * self.points if self._simulation.layout.rows else 1
        return paths * (each + 0.5 * len(self.ends) * curves * settling)


def _value(block: Block, earnings: Earnings, terms: Terms, guide: Guide) -> float:
    weights = np.empty_like(block.exposures.values)
    of_flows, apart = settle(block.exposures, earnings, terms.bounds, guide, weights)
    return of_flows + float(apart.sum())
