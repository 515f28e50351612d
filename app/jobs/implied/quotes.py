"""From a request's quotes to its targets."""

from typing import TypeVar

from app.jobs.implied.adjustments import Adjustments
from app.jobs.implied.compensations import Compensation
from app.jobs.implied.pricer import TrialPricer
from app.jobs.implied.swaptions import QuotedSwaptions
from app.jobs.implied.targets import Target, within_quote
from app.problems import InputError
from app.schemas.implied.request import AdjustmentQuote, CompensationQuote, ImpliedRequest
from app.schemas.implied.swaptions import ResolvedSwaption, SwaptionQuote
from app.schemas.scene import Scene
from engines.portfolio.valuation import WITHOUT_VOLATILITY

_Valued = TypeVar("_Valued", AdjustmentQuote, CompensationQuote)
FEWER = "Give fewer quotes, free fewer parameters, or use smaller books."


def targets_of(request: ImpliedRequest, scene: Scene, pricer: TrialPricer) -> list[Target]:
    """Each is valued once in `scene`, so that what its own route would refuse is refused here."""
    targets: list[Target] = []
    curves: dict[str, dict[int, AdjustmentQuote]] = {}
    currencies: dict[str, dict[int, tuple[SwaptionQuote, ResolvedSwaption]]] = {}
    for place, given in enumerate(request.quotes):
        if isinstance(given, SwaptionQuote):
            with within_quote(place):
                resolved = given.resolve(scene)
            currencies.setdefault(resolved.currency, {})[place] = given, resolved
        elif isinstance(given, AdjustmentQuote):
            given = _with_engine(given, place, request)
            key = given.model_dump_json(include={"csa", "currency", "engine"})
            curves.setdefault(key, {})[place] = given
        else:
            targets.append(Compensation(place, _with_engine(given, place, request), scene, pricer))
            pricer.check_spent("quotes", FEWER)
    for group in curves.values():
        targets.append(Adjustments(group, scene, pricer))
        pricer.check_spent("quotes", FEWER)
    return [*targets, *(QuotedSwaptions(group, scene) for group in currencies.values())]


def _with_engine(given: _Valued, place: int, request: ImpliedRequest) -> _Valued:
    own = "engine" in given.model_fields_set
    engine = given.engine if own else request.engine
    if engine.method in WITHOUT_VOLATILITY:
        raise InputError(
            f"quotes.{place}.engine.method" if own else "engine.method",
            f"Method {engine.method} ignores volatility, so nothing can be fitted. Use auto.",
        )
    return given.model_copy(update={"engine": engine})
