"""A CSA's two games on a simulation, with the policies that are fitted for them."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from engines.csa import Csa
from engines.exposure.book_value import Anchors
from engines.exposure.draws import PILOT, REPLICATES, Points
from engines.exposure.equation import Bounds, Exposures
from engines.exposure.grid import placed
from engines.exposure.simulation import Simulation
from engines.exposure.stage import Stage
from engines.loadings import Rate
from engines.numerics import Array, Indices
from engines.posting.simulated.outlook import Menu, Outlook
from engines.posting.simulated.play import Round
from engines.posting.simulated.policies import MEMBERS, TAUS, Strategies
from engines.posting.simulated.search import resolution, searched_shares

# The sampling error that will do, as a share of `SimulatedGame.stake`; and the estimated
# core-seconds that may be spent to reach it.
TOLERANCE, SEARCH_SECONDS = 0.02, 24.0
_PILOT_PATHS = 512
# Policies are fitted on as many of the calls as this pays for, in about so many plays.
_FIT_SECONDS, _FIT_PLAYS, _FEWEST_ROWS = 0.15, 90, 120
_GAP_SECONDS, _FEWEST_GAP_PATHS, _MOST_GAP_PATHS = 0.1, 256, 4096
# Flows that cancel leave this share of their size at most, which is no exposure.
_ROUNDING = 1e-11


class Party(NamedTuple):
    """One party as the poster. `sign` is that of what we then hold.

    Attributes:
        held: The size of each balance before the first call.
        chooses: Whether it has a choice and may not substitute, so that there is a game.
    """

    sign: float
    names: tuple[str, ...]
    held: Array
    chooses: bool


@dataclass(frozen=True, eq=False)
class SimulatedGame:
    """The released game, on the book's value under the base collateral.

    Attributes:
        times: The calls, and then the end.
        given: The value at each call, in place of the book's.
        may_search: Whether a game on one certain path is searched, if it is small enough.
    """

    simulation: Simulation
    csa: Csa
    times: Array
    given: Array | None = None
    may_search: bool = True

    @cached_property
    def parties(self) -> list[Party]:
        """Those that ever post. The names are sorted, so that their order moves no figure."""
        csa, found = self.csa, []
        for sign, postable, chooses in zip((1.0, -1.0), csa.postable, csa.locked, strict=True):
            names = tuple(sorted(postable, key=str.casefold))
            held = np.array([max(sign * csa.initial_collateral.get(n, 0.0), 0.0) for n in names])
            found += [Party(sign, names, held, chooses)] * bool(names)
        return found

    @cached_property
    def stage(self) -> Stage:
        simulation = self.simulation
        if self.given is None:
            return Stage.on(simulation, simulation.grids(fixed=self.times), 0)
        times = np.union1d(0.0, self.times)
        return Stage(simulation, times, Anchors(times, 1.0))

    @cached_property
    def resolution(self) -> int:
        """That of the search that plays it; 0 if policies do."""
        if self.simulation.layout.rows or not self.may_search:
            return 0
        path = self.pilot
        return min((resolution(self.round(p, path, self.stage)) for p in self._choosers), default=0)

    @cached_property
    def strategies(self) -> dict[float, Strategies]:
        """By sign, for each party that chooses."""
        parties, sparse = self._choosers, self._sparse
        pilot, stage = sparse.pilot, sparse.stage
        return {
            party.sign: Strategies.fitted(
                sparse.menu(party.names), sparse.round(party, pilot, stage)
            )
            for party in parties
        }

    @property
    def cost(self) -> float:
        """Estimated core-seconds to play one path once, given its states."""
        return len(self.times) * sum(self._play_cost(p) + 3e-9 * len(p.names) for p in self.parties)

    @property
    def arrays(self) -> int:
        """Those of `Stage.points`."""
        return (len(TAUS) + 3) * max((len(party.names) for party in self.parties), default=0)

    @property
    def fixed_cost(self) -> float:
        """Estimated core-seconds of the fit and of `policy_gap`."""
        plays = sum(map(self._play_cost, self._choosers))
        fit = _FIT_PLAYS * _PILOT_PATHS * len(self._sparse.times)
        gap = 2 * MEMBERS * _FEWEST_GAP_PATHS * len(self.times) * self.stage.slowdown(self.arrays)
        share = 1 if self.simulation.layout.rows else 0.1
        return plays * (fit + gap) * share + 3e-5 * len(self.times)

    @cached_property
    def pilot(self) -> Exposures:
        """Paths apart from all those that are averaged."""
        size = _PILOT_PATHS if self.simulation.layout.rows else 1
        return self.stage.draw(Points(self.simulation.seed, PILOT, 0, size)).exposures

    def blocks(self, start: int, end: int, replicates: int = REPLICATES) -> Iterator[Points]:
        return self.stage.points(start, end, self.arrays, replicates)

    def values(self, exposures: Exposures, stage: Stage) -> Array:
        """At each call, on each path of a stage that has the calls."""
        if self.given is not None:
            return np.repeat(self.given[:, None], exposures.values.shape[1], axis=1)
        values = exposures.values[2 * self.nodes(stage)[:-1]]
        return np.where(np.abs(values) > self._noise, values, 0.0)

    def due(self, values: Array) -> Array:
        """The collateral that we hold."""
        return self.csa.collateral_ratio * Bounds.of(self.csa).collateral(values)

    def weights(self, exposures: Exposures, stage: Stage) -> Array:
        return np.asarray(exposures.discounts[self.nodes(stage)[1:]] * np.diff(self.times)[:, None])

    def rates(self, names: tuple[str, ...], exposures: Exposures, stage: Stage) -> Array:
        """What each earns over the base in each period. No names give the funding rate."""
        if names not in self._periods:
            self._periods[names] = self.menu(names).outlook(np.zeros(len(self.times) - 1))
        nodes = self.nodes(stage)[:-1]
        return self._periods[names].on(exposures.states, nodes, np.arange(len(nodes)))

    def round(
        self, party: Party, exposures: Exposures, stage: Stage, values: Array | None = None
    ) -> Round:
        """`values` stand in for the book's under the base collateral."""
        due = self.due(self.values(exposures, stage) if values is None else values)
        return Round(
            (party.sign * due).clip(0),
            self.weights(exposures, stage),
            self.rates(party.names, exposures, stage),
            party.held,
            exposures.states,
            self.nodes(stage)[:-1],
            self._rows,
        )

    def shares(self, party: Party, paths: Round) -> Array:
        """Each collateral's, after each call."""
        if not party.chooses:
            return paths.free_shares()
        if self.resolution:
            key = party.sign, paths.sizes.astype(np.float32).tobytes(), paths.held.tobytes()
            if key not in self._searched:
                self._searched[key] = searched_shares(paths, self.resolution)
            return self._searched[key]
        settled = self.strategies[party.sign]
        return paths.played(settled.poster, settled.holder).shares

    @cached_property
    def policy_gap(self) -> float:
        """The most that either party gains by other policies of the family, with the other's held.

        It is found on paths that the policies were not fitted on. If the game is searched, it is
        the distance to a lattice half as fine.
        """
        if self.resolution:
            return self._search_error()
        parties, points = self._choosers, _MOST_GAP_PATHS
        each = 2 * MEMBERS * len(self.times) * sum(map(self._play_cost, parties))
        while points > _FEWEST_GAP_PATHS and points * each > _GAP_SECONDS:
            points //= 2
        gains, paths = {party.sign: np.zeros((2, 1)) for party in parties}, 0
        for drawn in self.blocks(0, points, replicates=1) if parties else ():
            exposures, paths = self.stage.draw(drawn).exposures, paths + drawn.size
            for party in parties:
                switches = self.strategies[party.sign].switches(
                    self.round(party, exposures, self.stage)
                )
                gains[party.sign] = gains[party.sign] + switches
        theirs, ours = (gains.get(sign, np.zeros((2, 1))).max(axis=1) for sign in (1.0, -1.0))
        return float((theirs + ours[::-1]).max() / max(paths, 1))

    @cached_property
    def stake(self) -> float:
        """What collateral earns over the base with substitution, in sizes that cannot cancel."""
        sparse, pilot = self._sparse, self._sparse.pilot
        rounds = (sparse.round(party, pilot, sparse.stage) for party in self.parties)
        earned = ((each.rates.max(axis=1) * each.sizes * each.weights) for each in rounds)
        return sum(float(np.abs(each.mean(axis=1)).sum()) for each in earned)

    @cached_property
    def first_call(self) -> tuple[float, float]:
        """The collateral that is expected to be due at it, and the highest size expected at any."""
        sparse = self._sparse
        due = sparse.due(sparse.values(sparse.pilot, sparse.stage))
        return float(due[0].mean()), float(np.abs(due).mean(axis=1).max())

    def worth_of_first_choice(self) -> float:
        """The most that the value would move, if what is due at the first call were already held in
        one collateral."""
        game, due = self if self.resolution else self._sparse, self.first_call[0]
        for party in self._choosers:
            if party.sign * due > 0:
                paths = game.round(party, game.pilot, game.stage)
                starts = [party.held, *abs(due) * np.eye(len(party.names))]
                plain, *others = (
                    paths.worth(self.shares(party, replace(paths, held=held))) for held in starts
                )
                return float(np.abs(np.subtract(others, plain)).max() / paths.sizes.shape[1])
        return 0.0

    def menu(self, names: tuple[str, ...]) -> Menu:
        base = self.simulation.market.base_curve
        rates = [self._rates((name,)) for name in names] or [self._rates(())]
        return Menu(rates, self.stage.paths, base, self.times)

    def _search_error(self) -> float:
        error = 0.0
        for party in self._choosers:
            paths = self.round(party, self.pilot, self.stage)
            rough = searched_shares(paths, self.resolution // 2)
            error += abs(paths.worth(rough) - paths.worth(self.shares(party, paths)))
        return error

    def _rates(self, names: tuple[str, ...]) -> list[Rate]:
        """The game does not compound a spread, so it needs no drift to make up for that."""
        simulation, whole = self.simulation, replace(self.csa, collateral_ratio=1.0)
        simple = replace(simulation, model=replace(simulation.model, simple_spreads=True))
        return simple.candidates(whole.posting(names))

    @cached_property
    def _sparse(self) -> "SimulatedGame":
        """This game, or one on fewer of its calls if those are too many to fit policies on."""
        plays = sum(map(self._play_cost, self._choosers)) + 1e-12
        lanes = _PILOT_PATHS if self.simulation.layout.rows else 16
        most = max(_FEWEST_ROWS, min(int(_FIT_SECONDS / (_FIT_PLAYS * lanes * plays)), 4000))
        if len(self.times) <= most + 2:
            return self
        even = np.linspace(self.times[0], self.times[-1], most, endpoint=False)
        calls = np.unique(placed(even, self.times)[0])
        given = None if self.given is None else self.given[calls]
        return replace(self, times=np.append(self.times[calls], self.times[-1]), given=given)

    @cached_property
    def _rows(self) -> Indices:
        return placed(self.times[:-1], self._sparse.times)[0].clip(max=len(self._sparse.times) - 2)

    @cached_property
    def _noise(self) -> float:
        return _ROUNDING * float(np.abs(self.simulation.claims.amounts) @ self.simulation.prices)

    @property
    def _choosers(self) -> list[Party]:
        return [party for party in self.parties if party.chooses]

    @cached_property
    def _searched(self) -> dict[object, Array]:
        return {}

    @cached_property
    def _placed(self) -> dict[Stage, Indices]:
        return {}

    @cached_property
    def _periods(self) -> dict[tuple[str, ...], Outlook]:
        return {}

    def nodes(self, stage: Stage) -> Indices:
        if stage not in self._placed:
            self._placed[stage] = placed(self.times, stage.times)[0]
        return self._placed[stage]

    @staticmethod
    def _play_cost(party: Party) -> float:
        """For one call on one path."""
        kinds = len(party.names)
        return 1e-10 * (6 + 7 * kinds + 1.5 * kinds * kinds)
