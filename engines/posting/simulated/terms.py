"""A CSA without substitution, as one side of a simulated amendment.

The plan on each path is the game's. The book is then valued as under thresholds, with what the
planned collateral earns in place of the highest rate.
"""

import numpy as np

from engines.csa import Csa
from engines.exposure.equation import Earnings, Guide
from engines.exposure.grid import placed
from engines.exposure.simulation import Simulation
from engines.exposure.stage import Block, Stage
from engines.exposure.terms import Terms
from engines.numerics import Array, Indices, kernel
from engines.posting.simulated.game import SEARCH_SECONDS, TOLERANCE, SimulatedGame


class Games:
    """Puts one CSA on any stage that has the calls. Its policies are fitted once for each model."""

    def __init__(self, times: Array) -> None:
        """`times` are the calls, and then the end."""
        self._times, self._games = times, dict[Simulation, SimulatedGame]()

    def __call__(self, stage: Stage, csa: Csa) -> "PlayedTerms":
        if stage.simulation not in self._games:
            self._games[stage.simulation] = SimulatedGame(stage.simulation, csa, self._times)
        return PlayedTerms(stage, self._games[stage.simulation])


class PlayedTerms(Terms):
    # Each check of a bias plays the game again.
    first_points, checked_points = 128, 64
    search_seconds = SEARCH_SECONDS

    def __init__(self, stage: Stage, game: SimulatedGame) -> None:
        super().__init__(stage, game.csa)
        self.game, self._parties = game, [party for party in game.parties if party.chooses]
        self._alone = {
            name: stage.excess(stage.simulation.candidates(game.csa.posting((name,))))
            for party in self._parties
            for name in party.names
        }
        self._calls = placed(stage.middles, game.times)[0].clip(max=len(game.times) - 2)

    @property
    def cost(self) -> float:
        blending = 1e-9 * len(self.stage.times) * sum(len(party.names) for party in self._parties)
        return super().cost + self.game.cost + blending + sum(e.cost for e in self._alone.values())

    @property
    def arrays(self) -> int:
        return 2 * len(self._alone) + 4 * max(len(party.names) for party in self._parties)

    @property
    def tolerance(self) -> float:
        return TOLERANCE * self.game.stake

    @property
    def is_linear(self) -> bool:
        return False

    def on(self, stage: Stage) -> "PlayedTerms":
        return PlayedTerms(stage, self.game)

    def earnings(self, block: Block) -> Earnings:
        return self._planned(block, self.game.values(block.exposures, self.stage))

    def replanned(self, block: Block, guide: Guide) -> Earnings:
        nodes = self.game.nodes(self.stage)[:-1]
        values = self.game.values(block.exposures, self.stage)
        return self._planned(block, values + guide.estimates[nodes] * (values != 0))

    def _planned(self, block: Block, values: Array) -> Earnings:
        planned = {}
        for party in self._parties:
            shares = self.game.shares(
                party, self.game.round(party, block.exposures, self.stage, values)
            )
            planned[party.sign] = earned = np.zeros(block.exposures.values.shape)
            for place, name in enumerate(party.names):
                _add_share(earned, block.earned(self._alone[name]), shares, place, self._calls)
        regions = zip((1.0, -1.0, 0.0), self.excesses, strict=True)
        return Earnings._make(planned[s] if s in planned else block.earned(e) for s, e in regions)


@kernel
def _add_share(total: Array, earned: Array, shares: Array, place: int, calls: Indices) -> None:
    for half, call in enumerate(calls):
        for lane in range(total.shape[1]):
            total[half, lane] += shares[call, place, lane] * earned[half, lane]
