"""How a simulated compensation moves with the market and the model.

Both CSAs are simulated. Every bump has the same shocks, the same grid and, on each path, the same
regions, so that a difference is smooth in the inputs. Since the drift is continuous, a change of
region would add only a second-order term.

Given the regions, the compensation is linear in the claims' prices. So a bump to a curve needs no
new value of the book on the paths: it is run with the rates alone moved, and the prices' part added.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from engines.csa import FactorModel, Market
from engines.exposure.draws import REPLICATES
from engines.exposure.equation import Bounds, Earnings, Exposures, Guide, settle
from engines.exposure.excess import Excess
from engines.exposure.grid import Grids
from engines.exposure.sample import Sample
from engines.exposure.simulation import Block, Simulation, Stage, Terms
from engines.numerics import Array

_SIGNS = np.array([1.0, -1.0])
_FEWEST_POINTS, _MOST_POINTS, _SECONDS = 64, 1024, 4.0


@dataclass(frozen=True, eq=False)
class _Bumped:
    """One CSA's rates after a bump. `place` is 0 for the CSA before, and 1 for that after."""

    place: int
    excesses: list[Excess]


class SimulatedRisk:
    """Changes in the compensation for changing the first of a simulation's two CSAs to the second."""

    def __init__(self, simulation: Simulation, ends: Array, level: int = 1) -> None:
        """`ends` are the times at which bumps to curves start and end."""
        grids = simulation.grids()
        times = Grids(grids.horizon, grids.dates, grids.longest, np.append(grids.fixed, ends))
        self._simulation, self._stage = simulation, Stage(simulation, times.at(level))
        self._terms = [Terms(self._stage, csa) for csa in simulation.csas]

    def cost(self, markets: int, models: int, points: int = _FEWEST_POINTS) -> float:
        """Estimated core-seconds for so many bumps of each kind."""
        stage, simulation = self._stage, self._simulation
        settling = sum(each.cost for each in self._terms)
        each = markets * 0.5 * settling + (models + 3) * (stage.cost + settling)
        setting_up = 2e-3 + 1e-6 * len(stage.times) + 1e-7 * len(simulation.prices)
        paths = REPLICATES * points if simulation.layout.rows else 1
        return paths * each + (markets + 12 * models) * setting_up

    def changes(
        self, markets: Sequence[Market], models: Sequence[FactorModel], points: int | None = None
    ) -> tuple[Array, Array]:
        """For each bumped market, and for each bumped model, which must move the same factors."""
        if points is None:
            points = _MOST_POINTS
            allowed = _SECONDS + self.cost(len(markets), len(models), 0)
            while (
                points > _FEWEST_POINTS and self.cost(len(markets), len(models), points) > allowed
            ):
                points //= 2
        sample = Sample(self._terms)
        sample.extend(points)
        return self._of_markets(markets, sample, points), self._of_models(models, sample, points)

    def _of_markets(self, markets: Sequence[Market], sample: Sample, points: int) -> Array:
        simulation, stage = self._simulation, self._stage
        claims, base = simulation.claims, simulation.market.base_curve
        worth = claims.amounts * sample.by_claim(_SIGNS)
        found = np.array([worth @ (claims.prices(each) - simulation.prices) for each in markets])
        apart = sample.apart(_SIGNS).values
        for place, market in enumerate(markets):
            moved = base.integral(stage.times) - market.base_curve.integral(stage.times)
            found[place] += apart @ np.expm1(moved[stage.nodes])

        bumps = [self._rates_in(market) for market in markets]
        for drawn in stage.points(0, points) if any(bumps) else ():
            block = stage.draw(drawn)
            guides = self._guides(block)
            plain = [
                _value(block.exposures, terms.earnings(block), terms.bounds, guide)
                for terms, guide in zip(self._terms, guides, strict=True)
            ]
            for place, bumped in enumerate(bumps):
                afresh = block.for_other_rates()
                for each in bumped:
                    earnings = Earnings._make(map(afresh.earned, each.excesses))
                    bounds, guide = self._terms[each.place].bounds, guides[each.place]
                    change = _value(block.exposures, earnings, bounds, guide) - plain[each.place]
                    found[place] += _SIGNS[each.place] * change / sample.paths
        return found

    def _rates_in(self, market: Market) -> list[_Bumped]:
        """Those of the CSAs that the bump reaches, cut at the same times as before it."""
        simulation, paths = replace(self._simulation, market=market), self._stage.paths
        found = []
        for place, terms in enumerate(self._terms):
            regions, excesses = simulation.over_base(terms.csa), dict[int, Excess]()
            for rates, plain in zip(regions, terms.excesses, strict=True):
                if id(rates) not in excesses:
                    moved = Excess.of(rates, paths, plain.cuts)
                    excesses[id(rates)] = plain if moved.is_like(plain) else moved
            each = [excesses[id(rates)] for rates in regions]
            found += [_Bumped(place, each)] * (each != terms.excesses)
        return found

    def _of_models(self, models: Sequence[FactorModel], sample: Sample, points: int) -> Array:
        """A few at a time, since each holds its own polynomials."""
        found, stage = np.zeros(len(models)), self._stage
        for first in range(0, len(models), 8):
            stages = [
                Stage(self._simulation.under(m), stage.times) for m in models[first : first + 8]
            ]
            terms = [[each.on(other) for each in self._terms] for other in stages]
            for drawn in stage.points(0, points):
                shocks = stage.paths.shocks(drawn)
                guides = self._guides(stage.block(stage.paths.states(shocks.copy())))
                for place, (other, both) in enumerate(zip(stages, terms, strict=True), first):
                    block = other.block(other.paths.states(shocks.copy()))
                    for sign, each, guide in zip(_SIGNS, both, guides, strict=True):
                        value = _value(block.exposures, each.earnings(block), each.bounds, guide)
                        found[place] += sign * value / sample.paths
        return found - sample.value(_SIGNS)

    def _guides(self, block: Block) -> list[Guide]:
        return [terms.guide(block, terms.earnings(block)) for terms in self._terms]


def _value(exposures: Exposures, earnings: Earnings, bounds: Bounds, guide: Guide) -> float:
    of_flows, apart = settle(exposures, earnings, bounds, guide, np.empty_like(exposures.values))
    return of_flows + float(apart.sum())
