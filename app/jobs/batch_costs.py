"""The work in a batch, estimated before any of it is done."""

import math
from collections.abc import Iterable, Iterator
from contextlib import suppress

from app.jobs.pricer import Pricer, horizon_for
from app.problems import InputError
from app.schemas.amendments import AmendmentItem
from app.schemas.csa import CsaInput
from app.schemas.curves import NODES, CurveItem
from app.schemas.scene import Scene
from app.schemas.trades import seconds_to_book
from engines.ctd import methods

_SECONDS_AN_ITEM, _SECONDS_A_TENOR = 1e-3, 3e-6
_SECONDS_A_DAY = 4e-7  # of those that nodes are chosen from


def estimate_seconds(
    scene: Scene, items: Iterable[CurveItem | AmendmentItem], pricer: Pricer
) -> float:
    """Core-seconds. CSAs that differ only in their numbers are taken to cost the same, and an item
    that will be refused costs nothing."""
    from app.jobs.explanation.plans import COMFORT

    costs: dict[object, float] = {}
    seconds, budget = 0.0, pricer.settings.work_budget_seconds
    for item in items:
        with suppress(InputError, ValueError):
            options = item.engine.options()
            csas, longest, own = _outline(scene, item)
            currency = item.currency if isinstance(item, CurveItem) else None
            curves = 0.0
            for csa in csas:
                kind = options, horizon_for(longest), currency, _structure(csa)
                if kind not in costs:
                    terms = scene.csa(csa, "csa")
                    flows = scene.flow_currency(currency, terms, "currency")
                    rates = terms.rates(scene.market, scene.model, flows)
                    costs[kind] = methods.admit([rates], kind[1], options, math.inf)
                curves += costs[kind]
            if own + curves <= budget:
                explaining = _mixtures(scene, item) * (curves / len(csas) + _SECONDS_AN_ITEM)
                seconds += own + curves + min(explaining, COMFORT * budget)
        if seconds > budget:
            break
    return seconds


def _mixtures(scene: Scene, item: CurveItem | AmendmentItem) -> int:
    """The most CSAs that an item values for its explanation alone."""
    if isinstance(item, CurveItem) or not item.include_explanation:
        return 0
    from app.jobs.explanation.plans import most_mixtures

    csas = [scene.csa(given, "csa") for given in (item.before, item.after)]
    return most_mixtures(csas, scene.market.base)


def _structure(csa: CsaInput) -> object:
    """What decides how many rates and factors a CSA has."""
    named = csa.eligible, csa.floors, csa.fixed_rates, csa.haircuts, csa.repo_haircuts
    return *map(frozenset, named), csa.floor is None, csa.funding_curve, csa.collateral_ratio == 1


def _outline(scene: Scene, item: CurveItem | AmendmentItem) -> tuple[list[CsaInput], float, float]:
    """An item's CSAs, its longest maturity, and its cost apart from their curves."""
    if isinstance(item, CurveItem):
        if isinstance(item.tenors, list):  # which needs no CSA to be resolved
            times = scene.clock.future(item.tenors, "tenors")
        else:
            times = item.times(scene, scene.csa(item.csa, "csa"))
        each = _SECONDS_A_DAY if item.tenors == NODES else _SECONDS_A_TENOR
        return [item.csa], float(times.max()), _SECONDS_AN_ITEM + each * len(times)
    own = _SECONDS_AN_ITEM + seconds_to_book(item.trades)
    return [item.before, item.after], max(_last_times(scene, item), default=0.0), own


def _last_times(scene: Scene, item: AmendmentItem) -> Iterator[float]:
    """A swap's tenor is counted from today, which is near enough for an estimate."""
    for trade in item.trades:
        if trade.type == "cashflows":
            times = [flow.time for flow in trade.flows]
        elif trade.type == "legs":
            times = [leg.end for leg in trade.legs]
        else:
            times = [trade.end if trade.type == "swap" else trade.settlement]
        yield from map(scene.clock.years, times)
