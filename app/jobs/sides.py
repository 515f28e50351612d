"""A book under each of an amendment's CSAs: on its curve, by its game, or on paths."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from app.jobs.exposure import model_in_use, simulation_of, within_budget
from app.jobs.long_search import search_longer
from app.jobs.playing import as_played, exact_obstacle, play
from app.jobs.pricer import Pricer, Solved, horizon_for
from app.runtime.digest import digest
from app.schemas.amendments import AmendmentTerms
from app.schemas.scene import Scene
from engines.csa import ByParty, Csa
from engines.ctd import auto, methods
from engines.ctd.estimate import DEFAULT_TOLERANCE
from engines.exposure.amendment import Comparison, Estimate
from engines.exposure.controls import Agreement
from engines.model import GaussianRates
from engines.numerics import Array
from engines.portfolio.adjustments import Adjustments, FloatingCoupons
from engines.portfolio.amendment import Side
from engines.portfolio.book import Book
from engines.portfolio.forwards import Forwards
from engines.portfolio.valuation import (
    WITHOUT_VOLATILITY,
    coupons_move,
    growth_weights,
)
from engines.posting import discounting, no_substitution
from engines.posting.game import Game
from engines.posting.no_substitution import Posting, forward_exposure, simulated_calls
from engines.posting.simulated.game import SimulatedGame
from engines.posting.simulated.terms import Games


class Priced(NamedTuple):
    """The book under one CSA; with its coupons' adjustments if they move, and its game if any."""

    solved: Solved
    side: Side
    adjustments: Adjustments | None = None
    posting: Posting | None = None


@dataclass(frozen=True)
class Pricing:
    """What the sides of an amendment share. `given` are their CSAs, or mixtures of them."""

    scene: Scene
    terms: AmendmentTerms
    book: Book
    pricer: Pricer
    given: Sequence[Csa]

    def sides(
        self, allowance: float = 0.0
    ) -> tuple[list[Priced], list[dict[str, Solved]], Estimate | None]:
        """Each on its curve or by its game; the curves of other currencies; and any simulation.

        A side that is simulated is priced on the curve of its control variate. `allowance` is that
        of `search_longer`, unless a game or a simulation needs the work.
        """
        csas = self.csas
        only_curves = not self.on_paths and not any(map(self._is_played, csas))
        free, own = self._curves(csas, allowance if only_curves else 0.0)
        before = self._under(csas[0], free[0], own[0])
        priced = [before, before if self._alike(free) else self._under(csas[1], free[1], own[1])]
        return (
            priced,
            own,
            self._simulated([found.side for found in priced]) if self.on_paths else None,
        )

    @cached_property
    def csas(self) -> list[Csa]:
        scene, book = self._scene_in_use, self.book
        return [as_played(scene, c, book, book.horizon) if any(c.locked) else c for c in self.given]

    @cached_property
    def on_paths(self) -> bool:
        """Whether either CSA needs a simulation. Any game is then played on the paths."""
        return bool(self.book.horizon) and any(
            not csa.has_curve
            or (any(csa.locked) and exact_obstacle(self._scene_in_use, csa, "", self.book))
            for csa in self.csas
        )

    def simulates(self, csa: Csa) -> bool:
        return self.on_paths and (any(csa.locked) or not csa.has_curve)

    @cached_property
    def _scene_in_use(self) -> Scene:
        model = model_in_use(self.scene, self.terms)
        return self.scene if model is self.scene.model else replace(self.scene, model=model)

    @cached_property
    def moving_coupons(self) -> bool:
        return coupons_move(
            self.book, self.scene.market, self.scene.model, self.terms.engine.method
        )

    @cached_property
    def growth(self) -> Forwards:
        return Forwards.of(self.book, self.scene.market)

    def under(self, csa: Csa) -> Priced:
        """One of `csas`: by its game or on its curve, which on paths may be only its control's."""
        (free,), (own,) = self._curves([csa])
        return self._under(csa, free, own)

    def problems(self, csa: Csa) -> dict[str, GaussianRates]:
        """A CSA's rates, under a blank name; and those of the currencies that need their own."""
        market, model = self.scene.market, self.scene.model
        moves = self.terms.engine.method not in WITHOUT_VOLATILITY
        return {"": self.scene.rates(csa)} | {
            name: csa.rates_at_forward_fx(market, model, name)
            for name in self.book.foreign
            if moves and csa.has_own_curve(market, model, name)
        }

    def game_seconds(self, csa: Csa) -> float:
        """The estimated core-seconds of a CSA's game, if it is solved exactly."""
        if not self._is_played(csa):
            return 0.0
        rates, base = self._scene_in_use.rates(csa), self.scene.market.base_curve
        held = np.array([csa.initial_collateral.get(name, 0.0) for name in rates.names])
        game = Game.of(rates, base, *self._calls, held)
        return no_substitution.cost(game) + discounting.cost(game)

    @cached_property
    def _calls(self) -> tuple[Array, Array]:
        """Their times, and the exposure at each on today's forwards."""
        return forward_exposure(self.book, self.scene.market, self.terms.calls_per_year)

    def _curves(
        self, csas: list[Csa], allowance: float = 0.0
    ) -> tuple[list[Solved], list[dict[str, Solved]]]:
        """Each CSA's curve with substitution, and those of the currencies that need their own."""
        problems, options = list(map(self.problems, csas)), list(map(self.options, csas))
        solved: dict[tuple[int, str], Solved] = {}
        for each in dict.fromkeys(options):
            alike = {
                (place, name): rates
                for place, own in enumerate(problems)
                for name, rates in own.items()
                if options[place] == each
            }
            curves = self.pricer.curves(list(alike.values()), self.book.horizon, each)
            found = list(zip(alike.values(), curves, strict=True))
            curves = search_longer(
                self.pricer, self.terms.engine, found, self.book.horizon, allowance
            )
            solved |= dict(zip(alike, curves, strict=True))
        return (
            [solved[place, ""] for place in range(len(csas))],
            [{n: solved[place, n] for n in own if n} for place, own in enumerate(problems)],
        )

    def _simulated(self, on_curves: list[Side]) -> Estimate:
        terms, csas, budget = self.terms, self.csas, self.pricer.settings.work_budget_seconds
        simulation, calls = simulation_of(self.scene, terms, self.book, csas), None
        sides = [Agreement(*pair) for pair in zip(csas, on_curves, strict=True)]
        for place, csa in enumerate(csas):
            if any(csa.locked):
                calls = simulated_calls(simulation, terms.calls_per_year)
                seconds = SimulatedGame(simulation, csa, calls).fixed_cost
                self.pricer.afford(2 * seconds, "calls_per_year", "Use fewer calls.")
                sides[place] = sides[place]._replace(terms=Games(calls))
        if _same_terms(*csas):
            sides[1] = sides[0]
        options = terms.simulation.under(terms.engine).options(terms.engine, budget)
        with within_budget(terms):
            return Comparison(simulation, sides, options, calls).estimate()

    def options(self, csa: Csa) -> methods.Options:
        """A control variate needs an error bound, whatever method was asked for."""
        engine = self.terms.engine
        if self.simulates(csa) and engine.method not in ("auto", *WITHOUT_VOLATILITY):
            return auto.Options()
        return engine.options()

    def _under(self, csa: Csa, free: Solved, own: Mapping[str, Solved]) -> Priced:
        """From the CSA's part of `_curves`."""
        coupons = self._coupons(csa, free)
        if not self._is_played(csa):
            estimates = {name: curve.estimate for name, curve in own.items()}
            side = Side.of(self.book, self.growth, free.estimate, coupons, estimates)
            return Priced(free, side, coupons)

        scene, market = self._scene_in_use, self.scene.market
        posting = play(scene, csa, *self._calls, self.pricer, "calls_per_year", replayed=True)
        if coupons is not None:  # the plan lies between the free choice and each collateral alone
            alone = (replace(csa, eligible=(name,)) for name in csa.eligible)
            coupons = coupons.covering([self._coupons(single, free) or coupons for single in alone])
        played = discounting.PlayedBook(
            posting, scene.rates(csa), market.base_curve, self.book, self.growth
        )
        curve = played.curve()
        solved = Solved(curve, digest(free.key, posting.game.held), False)
        return Priced(solved, played.side(curve, free.estimate, coupons), coupons, posting)

    def _coupons(self, csa: Csa, curve: Solved) -> Adjustments | None:
        if not self.moving_coupons:
            return None
        book, options = self.book, self.terms.engine.options()
        tolerance = options.tolerance if isinstance(options, auto.Options) else DEFAULT_TOLERANCE
        horizon = horizon_for(book.horizon)
        coupons = FloatingCoupons(book, csa, self.scene.market, self.scene.model, horizon)
        return coupons.within(tolerance, growth_weights(book, curve.estimate, self.growth))

    def _is_played(self, csa: Csa) -> bool:
        """Whether its curve is that of its game on the book."""
        return any(csa.locked) and bool(self.book.horizon) and not self.on_paths

    def _alike(self, free: list[Solved]) -> bool:
        """Whether any book is priced exactly the same under both CSAs.

        Equal curves are not enough: two factors alike may differ in how they move with the coupons.
        """
        if free[0].key != free[1].key:
            return False

        def rest(csa: Csa) -> object:
            names, rates = csa.candidates(self.scene.market, self.scene.model)
            held = self._is_played(csa) and [csa.initial_collateral.get(n, 0.0) for n in names]
            return held, [rate.loadings for rate in rates]

        return rest(self.csas[0]) == rest(self.csas[1])


def _same_terms(first: Csa, second: Csa) -> bool:
    """Whether they differ only in the order of names, and in terms that no value includes."""

    def valued(csa: Csa) -> object:
        rest = replace(csa.posting(()), eligible=(), minimum_transfer=ByParty(), rounding=0.0)
        amounts = csa.thresholds, csa.independent_amount, csa.collateral_ratio
        return [*map(set, csa.postable)], amounts, csa.locked, rest

    return valued(first) == valued(second)
