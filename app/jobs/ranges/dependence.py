"""Which factors, and which pairs of them, an amendment's compensation can depend on."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import combinations, product

from app.jobs.amending import Amended
from app.jobs.exposure import simulation_of
from app.jobs.pricer import Pricer
from app.jobs.sides import Pricing
from app.schemas.amendments import AmendmentTerms
from app.schemas.model import FX
from app.schemas.scene import Scene
from engines.csa import ByParty, Csa
from engines.loadings import factors_of, gaussian_rates, without_bystanders
from engines.portfolio.adjustments import moving_periods
from engines.portfolio.valuation import WITHOUT_VOLATILITY


def is_forbidden(amended: Amended, pair: frozenset[str]) -> bool:
    """Whether the model refuses any correlation but 0 between two factors."""
    scene = amended.scene
    if 0 < sum(name in scene.model.factors for name in pair) < 2:
        return True
    uses = product(amended.portfolio.book.foreign, amended.csas)
    return any(scene.must_be_independent(pair, currency, csa) for currency, csa in uses)


def factor_groups(
    amended: Amended, terms: AmendmentTerms, scene: Scene, pricer: Pricer
) -> list[set[str]]:
    """The sets of factors that are valued together.

    Args:
        scene: Its model has every volatility and correlation that the ranges let be other than 0.
    """
    book, (before, after) = amended.portfolio.book, map(_valued_terms, amended.csas)
    if terms.engine.method in WITHOUT_VOLATILITY or not book.horizon or before == after:
        return []
    if not Pricing(scene, terms, book, pricer, amended.csas).on_paths:
        return [group for csa in amended.csas for group in _on_curves(amended, scene, csa)]
    simulations = [simulation_of(scene, terms, book, [csa]) for csa in amended.csas]
    fx = {FX + name for name in simulations[0].layout.currencies}
    return [fx, *(set(simulation.factors) for simulation in simulations)]


def pairs_in(groups: list[set[str]]) -> set[frozenset[str]]:
    return {frozenset(pair) for group in groups for pair in combinations(group, 2)}


def _on_curves(amended: Amended, scene: Scene, csa: Csa) -> Iterator[set[str]]:
    """Those of each currency's curve, and with them those of each rate that coupons grow at."""
    book, market, model = amended.portfolio.book, scene.market, scene.model
    discounting = {}
    for currency in ("", *book.foreign) if model.rates else ("",):
        names, rates = csa.candidates_at_forward_fx(market, model, currency)
        discounting[currency] = rates
        kept = without_bystanders(rates, model)
        if len(kept) > 1 or gaussian_rates(names, kept, model).has_time_value:
            yield set(factors_of(kept))
    for growth in moving_periods(book, market, model):
        rates = discounting.get(growth.currency, discounting[""])
        yield set(factors_of([*rates, growth.rate(market, model)]))


def _valued_terms(csa: Csa) -> Csa:
    """The CSA less what no value depends on."""
    return replace(
        csa,
        eligible=tuple(sorted(csa.eligible)),
        funding_curve=csa.funding_curve if csa.is_funded or not csa.has_curve else None,
        minimum_transfer=ByParty(),
        rounding=0.0,
    )
