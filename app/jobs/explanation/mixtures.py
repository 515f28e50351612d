"""An amendment's book under CSAs that mix its two: what that would cost, and the values."""

import math
import time
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import product

import numpy as np

from app.jobs.amending import Amended
from app.jobs.explanation.clauses import rates_identity
from app.jobs.exposure import simulation_of
from app.jobs.pricer import Pricer, horizon_for
from app.jobs.sides import Pricing
from app.runtime import cancellation
from engines.csa import Csa
from engines.ctd import auto, intrinsic, methods
from engines.exposure.controls import Agreement
from engines.exposure.draws import REPLICATES
from engines.exposure.several import Combinations, SharedPaths
from engines.exposure.terms import Terms
from engines.numerics import Array
from engines.portfolio.amendment import Side
from engines.portfolio.valuation import WITHOUT_VOLATILITY
from engines.posting.no_substitution import simulated_calls
from engines.posting.simulated.game import SimulatedGame
from engines.posting.simulated.terms import Games

_SECONDS_A_CSA, _SECONDS_A_PERIOD = 2e-3, 1e-7
# `auto` often goes past its first attempt, which is all that its estimate counts.
_SEARCH = 3.0
# What a search will need is not known beforehand, so the work is also stopped by its CPU time.
_OVERRUN = 2.0
_POINTS = 256
FLAG = "include_explanation"
REMEDY = "Amend fewer terms at a time, use a cheaper engine, or leave the explanation out."


@dataclass(frozen=True)
class _Lenient(Pricing):
    """Pricing in which `auto` takes any CSA that the engine asked for cannot.

    Attributes:
        all_simulated: Whether both of the amendment's CSAs were. Its figure then owes nothing to
            the engine, and nor should the shares.
    """

    all_simulated: bool

    def options(self, csa: Csa) -> methods.Options:
        return auto.Options() if self.obstacle(csa) else self._asked(csa)

    def obstacle(self, csa: Csa) -> str | None:
        method = methods.method_of(self._asked(csa))
        reasons = map(method.obstacle, self.problems(csa).values())
        return next((f"{method.name} {reason}" for reason in reasons if reason), None)

    def _asked(self, csa: Csa) -> methods.Options:
        method = self.terms.engine.method
        if self.all_simulated and method != "auto":
            return intrinsic.Options() if method in WITHOUT_VOLATILITY else auto.Options()
        return super().options(csa)


@dataclass(frozen=True)
class Mixtures:
    """Different CSAs, among them the amendment's own at the places `ends`."""

    amended: Amended
    pricer: Pricer
    csas: Sequence[Csa]
    ends: tuple[int, int]

    @cached_property
    def pricing(self) -> _Lenient:
        scene, terms, book = self.amended.scene, self.amended.terms, self.amended.portfolio.book
        assert terms is not None
        all_simulated = len(self.amended.without_curve) == len(self.ends)
        return _Lenient(scene, terms, book, self.pricer, self.csas, all_simulated)

    @property
    def are_known(self) -> bool:
        """Whether the amendment has valued them all."""
        return len(self.csas) == len(set(self.ends))

    def obstacles(self) -> list[str]:
        """For each that `auto` values in place of the engine asked for, why."""
        csas = [] if self.are_known else self.pricing.csas
        return [reason for csa in csas if (reason := self.pricing.obstacle(csa))]

    @cached_property
    def seconds(self) -> float:
        """Estimated core-seconds, on the fewest paths. What is cached does not count, so that the
        same request is always explained in the same way."""
        if self.are_known:
            return 0.0
        pricing = self.pricing
        curves = {self._curve_identity(k): csa for k, csa in enumerate(pricing.csas)}
        seconds = math.fsum(map(self._curve_seconds, curves.values()))
        if not pricing.on_paths:
            return seconds
        paths = self._paths
        for csa in pricing.csas:
            if self._calls is not None and any(csa.locked):
                game = SimulatedGame(paths.simulation, csa, self._calls)
                seconds += game.fixed_cost + 3 * paths.fewest_paths * game.cost
        return seconds + paths.least_cost()

    def value(self, weights: Array, seconds: float) -> Combinations:
        """Their values, and the error of each row of weights on them, in about `seconds`."""
        amendment = self.amended.amendment
        own = dict(zip(self.ends, (amendment.before, amendment.after), strict=True))
        if self.are_known:
            moves = np.abs(weights).max(axis=1)
            errors = None if amendment.error is None else amendment.error * moves
            paths = self.amended.estimate.paths if self.amended.estimate else None
            return Combinations(np.array([own[k].value for k in sorted(own)]), errors, paths)
        pricing = self.pricing
        for csa, currency in product(self.csas, pricing.book.foreign):
            pricing.scene.check_model_for(currency, csa)
        if pricing.on_paths:
            sampled = self._on_paths(weights, seconds - self.seconds)
            return sampled._replace(errors=None) if amendment.error is None else sampled
        if self.amended.estimate:  # for terms that move no value, so its sides have no bounds
            own = {}
        found = np.empty((2, len(self.csas)))
        for place, csa in enumerate(pricing.csas):
            side = own.get(place) or self._on_curve(csa)
            found[:, place] = side.value, np.nan if side.errors is None else side.errors.sum()
        errors = np.abs(weights) @ found[1]
        return Combinations(found[0], None if np.isnan(errors).any() else errors)

    def _on_paths(self, weights: Array, seconds: float) -> Combinations:
        curves: dict[Hashable, Side] = {}
        sides = []
        for place, csa in enumerate(self.pricing.csas):
            if (key := self._curve_identity(place)) not in curves:
                curves[key] = self._on_curve(csa)
            calls = self._calls if any(csa.locked) else None
            sides.append(Agreement(csa, curves[key], Terms if calls is None else Games(calls)))
        return self._paths.value(sides, weights, seconds, self._checkpoint)

    def _on_curve(self, csa: Csa) -> Side:
        self._checkpoint()
        return self.pricing.under(csa).side

    def _checkpoint(self) -> None:
        cancellation.checkpoint()
        spent = time.thread_time() - self._began
        if spent > _OVERRUN * self.pricer.settings.work_budget_seconds:
            self.pricer.afford(spent, FLAG, REMEDY)

    @cached_property
    def _began(self) -> float:
        return time.thread_time()

    def _curve_identity(self, place: int) -> Hashable:
        """On paths, CSAs with the same rates have one curve, as their value or as their control."""
        pricing, csa = self.pricing, self.pricing.csas[place]
        return (rates_identity(csa), pricing.options(csa)) if pricing.on_paths else place

    def _curve_seconds(self, csa: Csa) -> float:
        pricing, amended = self.pricing, self.amended
        options, horizon = pricing.options(csa), horizon_for(pricing.book.horizon)
        problems = list(pricing.problems(csa).values())
        curves = methods.admit(problems, horizon, options, math.inf)
        curves *= _SEARCH if isinstance(options, auto.Options) else 1.0
        coupons = max(
            (sum(curves + plan.cost(horizon) for plan in a.plans) for a in amended.adjustments),
            default=curves * amended.moving_coupons,
        )
        book = _SECONDS_A_CSA + _SECONDS_A_PERIOD * len(pricing.book.floats)
        return curves + coupons + book + pricing.game_seconds(csa)

    @cached_property
    def _calls(self) -> Array | None:
        if not any(any(csa.locked) for csa in self.pricing.csas):
            return None
        pricing = self.pricing
        simulation = simulation_of(pricing.scene, pricing.terms, pricing.book, pricing.csas)
        return simulated_calls(simulation, pricing.terms.calls_per_year)

    @cached_property
    def _paths(self) -> SharedPaths:
        """The steps and the paths of the amendment, if it was simulated."""
        pricing, terms, estimate = self.pricing, self.pricing.terms, self.amended.estimate
        simulation = simulation_of(pricing.scene, terms, pricing.book, pricing.csas)
        options = terms.simulation.under(terms.engine).options(terms.engine, math.inf)
        grids = simulation.grids(options.step, self._calls)
        level, points = options.level, options.points or _POINTS
        if not simulation.layout.rows:
            level = 2
        elif estimate and estimate.paths > 1:
            level = max(1, round(math.log2(estimate.steps_per_year * grids.longest)))
            points = estimate.paths // REPLICATES
        return SharedPaths(simulation, grids, level, points, options.control_variate)
