"""What a minimum transfer and rounding could move, which no value includes."""

from dataclasses import replace

import numpy as np

from engines.csa import Csa, FactorModel, Market
from engines.exposure.claims import Claims
from engines.exposure.grid import Grids
from engines.exposure.simulation import Simulation
from engines.exposure.stage import Stage
from engines.portfolio.book import Book


def transfer_effect(book: Book, market: Market, model: FactorModel, csa: Csa) -> float:
    """The value today of the collateral being out by both, to our cost, for the book's whole life.

    That is their size times E[integral of D |M - f|], for the party to whom it comes to more.
    """
    if not (csa.has_transfer_terms and book.horizon):
        return 0.0
    whole = replace(csa, collateral_ratio=1.0)
    csas = [whole.posting(names) for names in (*csa.postable, ())]
    simulation = Simulation(Claims(book, []), market, model, csas)
    stage = Stage.on(simulation, Grids(book.horizon, np.zeros(0)), 1)
    states = stage.paths.states(stage.paths.shocks(stage.pilot_points()))
    *posted, funding = (stage.excess(simulation.candidates(each)).on(states) for each in csas)
    weights = stage.discounts(states)[stage.nodes] + 1e-300
    weights *= (market.base_curve.discount(stage.middles) / weights.sum(axis=1))[:, None]
    return max(
        (minimum + csa.rounding) * float((np.abs(earned - funding) * weights).sum())
        for minimum, earned in zip(csa.minimum_transfer, posted, strict=True)
    )
