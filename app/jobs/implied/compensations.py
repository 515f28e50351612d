"""A quoted compensation: each takes a valuation of its amendment."""

import math

from app.jobs.amending import Amended
from app.jobs.implied.pricer import CURVE_NOISE, TrialPricer
from app.jobs.implied.targets import Figure, Quoted, Target, within_quote
from app.schemas.engine import AutoEngine
from app.schemas.implied.request import CompensationQuote
from app.schemas.scene import Scene
from app.schemas.trades import Portfolio, seconds_to_book
from engines.notices import Notice

_TOLERANCE, _RESOLUTION = 1e-3, 1e-5
# Of the trades' gross value: what is lost to rounding.
_ROUNDING = 1e-10
_NOISE_ON_PATHS = 5e-3
# The same paths and steps for every trial. A control variate is left out, since its share jumps.
_ROUGH_PATHS = {"paths": 2048, "steps_per_year": 4.0, "control_variate": False}
# So loose that nothing is refined.
_ROUGH_ENGINE = AutoEngine(tolerance_bp=1e4)
_SECONDS_A_VALUATION, _SECONDS_A_PERIOD, _SECONDS_FOR_COUPONS = 1e-3, 3e-7, 5e-3
_SECONDS_A_SIMULATION = 0.015


class Compensation(Target):
    def __init__(self, place: int, given: CompensationQuote, scene: Scene, pricer: TrialPricer):
        self._place, self._terms, self._rough_terms = place, given, _rough(given)
        with within_quote(place):
            pricer.afford(seconds_to_book(given.trades), "trades", "Split the book.")
            self._portfolio = Portfolio.of(given.trades, scene, given.missing_fixings)
        pricer.work.spent += seconds_to_book(given.trades)
        self._first = self._amended(scene, pricer)
        self.quotes = [self._quoted(scene.given.currency)]

    def figures(self, scene: Scene, pricer: TrialPricer) -> list[Figure]:
        found = self._amended(scene, pricer).amendment
        return [Figure(found.compensation, found.intrinsic, None if pricer.rough else found.error)]

    def factors(self, scene: Scene) -> set[str]:
        first = self._first
        return {name for csa in first.csas for name in first.use.factors(csa)}

    def notices(self, scene: Scene, pricer: TrialPricer) -> list[Notice]:
        found = self._amended(scene, pricer).notices()
        return [Notice(each.code, f"In quotes.{self._place}: {each.message}") for each in found]

    def _amended(self, scene: Scene, pricer: TrialPricer) -> Amended:
        terms = self._rough_terms if pricer.rough else self._terms
        with within_quote(self._place):
            amended = Amended.of(scene, terms, pricer, self._portfolio)
        pricer.work.spent += _seconds(amended)
        return amended

    def _quoted(self, currency: str) -> Quoted:
        given, found = self._terms, self._first.amendment
        gross = float(abs(found.before.full.by_period).sum())
        size = max(abs(given.compensation), abs(found.compensation - found.intrinsic))
        least = max(_ROUNDING * gross, 1e-12)
        tolerance = given.tolerance or max(_TOLERANCE * size, 10 * least)
        before, after = (", ".join(csa.eligible) for csa in (given.before, given.after))
        return Quoted(
            place=self._place,
            type="compensation",
            description=f"from {before} to {after}",
            value=given.compensation,
            unit=currency,
            tolerance=tolerance,
            resolution=max(least, min(_RESOLUTION * size, tolerance)),
            noise=_NOISE_ON_PATHS if self._first.estimate else CURVE_NOISE,
            maturity=self._portfolio.book.horizon,
            basis_point=None,
        )


def _rough(given: CompensationQuote) -> CompensationQuote:
    searches = given.engine.method in ("auto", "projection", "fd", "mc")
    simulation = given.simulation.under(given.engine).model_copy(update=_ROUGH_PATHS)
    engine = _ROUGH_ENGINE if searches else given.engine
    return given.model_copy(update={"engine": engine, "simulation": simulation})


def _seconds(amended: Amended) -> float:
    """Estimated core-seconds, besides those of the curves and the exact games."""
    book = amended.portfolio.book
    seconds = _SECONDS_A_VALUATION + _SECONDS_A_PERIOD * (len(book.members) + book.size)
    seconds += _SECONDS_FOR_COUPONS * sum(len(found.plans) for found in amended.adjustments)
    if found := amended.estimate:
        a_path = found.stage.cost + math.fsum(terms.cost for terms in found.terms if terms)
        seconds += _SECONDS_A_SIMULATION + 3 * found.paths * a_path
        seconds += sum(game.fixed_cost for game in amended.games.values())
    return seconds
