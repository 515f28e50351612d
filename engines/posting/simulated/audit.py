"""A check of the policies against best play, where a game is near one that can be searched."""

from dataclasses import replace

import numpy as np

from engines.csa import FactorModel
from engines.posting.simulated.game import SimulatedGame

_MOST_CALLS = 125
# An exposure that deviates by less than this share of its peak is as good as certain.
_CERTAIN = 0.05


def miss_on_forwards(game: SimulatedGame) -> float:
    """How far the policies are from a search of the same game with no volatility, beyond the
    search's own error. It is 0 if the exposure moves much, or if that game is too large."""
    if game.resolution or len(game.times) > _MOST_CALLS:
        return 0.0
    due = game.due(game.values(game.pilot, game.stage))
    if due.std(axis=1).max() > _CERTAIN * np.abs(due.mean(axis=1)).max():
        return 0.0
    searched = replace(game, simulation=game.simulation.under(FactorModel()), may_search=True)
    if not searched.resolution:
        return 0.0
    ranked, miss = replace(searched, may_search=False), -searched.policy_gap
    for party in game.parties:
        paths = searched.round(party, searched.pilot, searched.stage)
        miss += abs(paths.worth(searched.shares(party, paths) - ranked.shares(party, paths)))
    return max(miss, 0.0)
