"""The value of a simulated game, and the balances that it is expected to hold."""

import math
from dataclasses import dataclass

import numpy as np

from engines.exposure.draws import REPLICATES, Points
from engines.exposure.sample import sampling_error
from engines.notices import Notice, TooMuchWorkError
from engines.numerics import Array
from engines.posting.simulated.game import SEARCH_SECONDS, TOLERANCE, SimulatedGame

# Paths are added until the error is within the tolerance, and then for a short while toward this
# share of the stake.
_AIM, _SPARE_SECONDS = 0.0025, 0.45
_FIRST_POINTS, _FEWEST_POINTS = 128, 16


@dataclass(frozen=True, eq=False)
class Outcome:
    """Values are to us, over the base's interest. Arrays have an entry for each period, and paths
    are weighted by their discount factors.

    Attributes:
        errors: Of `value` and of `with_substitution`, from sampling.
        funding: The value of funding what is not collateralised.
        balances: For each of the game's parties, the size of each collateral's.
        spreads: What the collateral that is held or posted earns over the base.
    """

    value: float
    with_substitution: float
    errors: tuple[float, float]
    tolerance: float
    funding: float
    balances: list[Array]
    spreads: Array
    paths: int

    def notices(self) -> list[Notice]:
        if self.errors[0] <= self.tolerance:
            return []
        message = (
            f"The sampling error is {self.errors[0]:,.6g} on {self.paths:,} paths, which is over "
            f"{TOLERANCE:.0%} of what the collateral earns with substitution. For a smaller one, "
            "raise simulation.paths."
        )
        return [Notice("tolerance_not_met", message)]


def outcome(game: SimulatedGame, points: int | None = None, budget: float = math.inf) -> Outcome:
    """`points` are for each replicate. `budget` is in estimated core-seconds."""
    if game.fixed_cost > budget:
        raise TooMuchWorkError(game.fixed_cost, budget)
    sums = _Sums(game)
    each = sums.replicates * (game.stage.cost + 2 * game.cost) * game.stage.slowdown(game.arrays)
    wanted = points or _FIRST_POINTS
    allowed = min(SEARCH_SECONDS, budget - game.fixed_cost)
    while not points and wanted > _FEWEST_POINTS and wanted * each > allowed / 4:
        wanted //= 2
    if game.fixed_cost + wanted * each > budget:
        raise TooMuchWorkError(game.fixed_cost + wanted * each, budget)
    while True:
        found = sums.extended(wanted)
        share = max(found.errors) / max(game.stake, 1e-300)
        if (
            points
            or share <= _AIM
            or 2 * wanted * each > (_SPARE_SECONDS if share <= TOLERANCE else allowed)
        ):
            return found
        wanted *= 2


class _Sums:
    def __init__(self, game: SimulatedGame) -> None:
        self._game, self._points, calls = game, 0, len(game.times) - 1
        self.replicates = REPLICATES if game.simulation.layout.rows else 1
        self._values, self._funding = np.zeros((2, self.replicates)), 0.0
        self._weights, self._earned = np.zeros((2, calls))
        self._balances = [np.zeros((calls, len(party.names))) for party in game.parties]

    def extended(self, points: int) -> Outcome:
        for drawn in self._game.blocks(self._points, points):
            self._add(drawn)
        self._points = points if self.replicates > 1 else 1
        paths, values = self._points * self.replicates, self._values / self._points
        sizes = sum((each.sum(axis=1) for each in self._balances), 0 * self._weights)
        return Outcome(
            float(values[0].mean()) + 0.0,
            float(values[1].mean()) + 0.0,
            (sampling_error(values[0]), sampling_error(values[1])),
            TOLERANCE * self._game.stake,
            self._funding / paths + 0.0,
            [each.T / np.maximum(self._weights, 1e-300) for each in self._balances],
            np.divide(self._earned, sizes, np.zeros(len(sizes)), where=sizes > 0),
            paths,
        )

    def _add(self, points: Points) -> None:
        game, stage = self._game, self._game.stage
        exposures = stage.draw(points).exposures
        weights, values = game.weights(exposures, stage), game.values(exposures, stage)
        self._weights += weights.sum(axis=1)
        for party, balances in zip(game.parties, self._balances, strict=True):
            paths = game.round(party, exposures, stage, values)
            if paths.sizes.any():
                shares, worth = game.shares(party, paths), paths.sizes * weights
                earned = np.einsum("kp,kp->k", np.einsum("kcp,kcp->kp", shares, paths.rates), worth)
                freely = np.vdot(paths.rates.max(axis=1), worth)
                balances += (shares @ worth[:, :, None])[:, :, 0]
                self._earned += earned
                self._values[:, points.replicate] -= party.sign * np.array([earned.sum(), freely])
        if game.csa.has_thresholds or game.csa.collateral_ratio < 1:
            funding = game.rates((), exposures, stage)[:, 0]
            self._funding -= float(np.sum(weights * funding * (values - game.due(values))))
