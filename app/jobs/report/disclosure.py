"""The request that a report discloses: all that its figures use, and nothing else.

A desk's market and model hold more than one amendment needs, such as its funding curve. The other
party gets none of that.
"""

from collections.abc import Iterable, Iterator
from typing import Any

from app.jobs.amending import Amended
from app.schemas.amendments import AmendmentRequest
from app.schemas.csa import CsaInput
from app.schemas.curve_forms import PlainCurve
from app.schemas.fields import Schema
from app.schemas.market import fold, resolve_fixings
from app.schemas.model import FX, RATES, ModelInput
from app.schemas.scene import Scene
from app.schemas.trades import Trade
from engines.csa import Csa
from engines.market.currencies import Index

Json = dict[str, Any]

_OPTIONS = {
    "engine", "simulation", "buckets", "calls_per_year", "missing_fixings", "include_exposure",
    "parties",
}  # fmt: skip
_BY_COLLATERAL = (
    "margins", "floors", "fixed_rates", "haircuts", "repo_haircuts", "initial_collateral",
)  # fmt: skip


def disclosed(request: AmendmentRequest, amended: Amended) -> Json:
    """A request that gives the same figures, with the defaults that matter spelled out."""
    needs = _Needs(request, amended)
    csas = zip(("before", "after"), (request.before, request.after), amended.csas, strict=True)
    model = request.model if amended.use.with_volatility else None
    omitted = [{"id": each.id} for each in request.not_imported]
    return {
        "market": _market(amended.scene, needs),
        **({"model": _model(model, needs.factors)} if model else {}),
        **{field: _csa(given, csa, needs.curves) for field, given, csa in csas},
        **request.model_dump(mode="json", include=_OPTIONS, exclude_none=True),
        "trades": [_given(trade) for trade in request.trades],
        **({"not_imported": omitted} if omitted else {}),
    }


class _Needs:
    """What of the market and the model is needed, by the market's names.

    What a CSA or a trade names is needed even if it moves nothing, as for a trade that has matured:
    without it the request would be refused.

    Attributes:
        traded: The other currencies that trades are in.
        overnights: Those, and the ones whose cash has a floor or a fixed rate.
        factors: Folded, and named as in the model's correlations.
    """

    def __init__(self, request: AmendmentRequest, amended: Amended) -> None:
        scene, use, csas = amended.scene, amended.use, amended.csas
        market = scene.market
        self.traded = {scene.currency(name, "") for name in _currencies(request.trades)} - {""}
        floating = (scene.floating_rate(*named) for named in _floating_rates(request.trades))
        self.indices = {Index(name, currency) for currency, name in floating}
        own_rates = {name for csa in csas for name in (*csa.floors, *csa.fixed_rates)}
        self.overnights = self.traded | (own_rates - {market.cash})

        moving = {market.base, *(name for csa in csas for name in csa.eligible)}
        funded = (csa for csa in csas if csa.is_funded or csa.has_transfer_terms)
        moving.update(csa.funding_curve for csa in funded if csa.funding_curve)
        projections = {index.name for index in self.indices if not index.currency}
        self.curves = moving | projections | self.traded
        factors = [
            *moving,
            *use.projections,
            *(RATES + name for name in (market.currency, *own_rates, *use.traded)),
            *(FX + name for name in use.traded if use.on_paths),
            *(name for csa in csas for name in use.factors(csa)),
        ]
        self.factors = set(map(fold, factors))


def _parts(trades: Iterable[Trade]) -> Iterator[Any]:
    """Each trade, leg, flow or amount that may name a currency."""
    for trade in trades:
        if trade.type == "legs":
            yield from trade.legs
        elif trade.type == "fx_forward":
            yield from (trade.buy, trade.sell)
        else:
            yield from (trade, *getattr(trade, "flows", ()))


def _currencies(trades: Iterable[Trade]) -> set[str | None]:
    return {part.currency for part in _parts(trades)}


def _floating_rates(trades: Iterable[Trade]) -> set[tuple[str | None, str | None]]:
    """The `currency` and the `projection` of each swap and each floating leg."""
    return {
        (part.currency, part.projection)
        for part in _parts(trade for trade in trades if trade.type in ("swap", "legs"))
        if getattr(part, "type", None) == "swap" or part.fixed_rate is None or part.projection
    }


def _given(part: Schema) -> Json:
    return part.model_dump(mode="json", exclude_defaults=True)


def _curve(form: PlainCurve) -> Json:
    conventions = {"interpolation"} if form.pillars else set()
    conventions |= {"compounding", "day_count"} if form.zero_rates else set()
    shown = _given(form) | form.model_dump(mode="json", include=conventions)
    adjusted = getattr(form, "fx_adjusted", None)
    for part in ("collateral_rate", "foreign_discount"):
        if inner := getattr(adjusted, part, None):
            shown["fx_adjusted"][part] = _curve(inner)
    return shown


def _market(scene: Scene, needs: _Needs) -> Json:
    given, market = scene.given, scene.market
    fixings = {
        name: _given(history)
        for name, history in given.fixings.items()
        if resolve_fixings({name: history}, market, scene.clock, "").keys() & needs.indices
    }
    currencies = dict(_other_currencies(scene, needs))
    return {
        **given.model_dump(mode="json", include={"valuation_date", "currency"}, exclude_none=True),
        "base": market.base,
        "missing_fixings": given.missing_fixings,
        "curves": {name: _curve(f) for name, f in given.curves.items() if name in needs.curves},
        **({"currencies": currencies} if currencies else {}),
        **({"fixings": fixings} if fixings else {}),
    }


def _other_currencies(scene: Scene, needs: _Needs) -> Iterator[tuple[str, Json]]:
    for key, currency in scene.given.currencies.items():
        name = scene.names.find(key, "")
        shown: Json = {"fx_rate": currency.fx_rate} if name in needs.traded else {}
        if currency.overnight and name in needs.overnights:
            shown["overnight"] = _curve(currency.overnight)
        for curve, form in currency.projections.items():
            if Index(curve, name) in needs.indices:
                shown.setdefault("projections", {})[curve] = _curve(form)
        if shown:
            yield name, shown


def _model(model: ModelInput, factors: set[str]) -> Json:
    shown: Json = {"fit_curves": model.fit_curves}
    kept = [factor for factor in model.factor_keys() if fold(factor.name) in factors]
    for section, key in kept:
        shown.setdefault(section, {})[key] = _given(getattr(model, section)[key])
    names = {fold(factor.name) for factor in kept}
    correlations = [_given(c) for c in model.correlations if set(map(fold, c.between)) <= names]
    ranges = {name: _given(ends) for name, ends in model.ranges.items() if fold(name) in names}
    lists = {
        "correlations": correlations,
        "ranges": {k: ends for k, ends in ranges.items() if ends},
    }
    return shown | {field: entries for field, entries in lists.items() if entries}


def _csa(given: CsaInput, csa: Csa, curves: set[str]) -> Json:
    """Every term, for each party where it can differ, with names as the market spells them."""
    shown = given.model_dump(mode="json") | {
        "eligible": list(csa.eligible),
        "they_post": csa.they_post and list(csa.they_post),
        "we_post": csa.we_post and list(csa.we_post),
        "funding_curve": csa.funding_curve if csa.funding_curve in curves else None,
        "minimum_transfer": csa.minimum_transfer._asdict(),
        "substitution": dict(zip(("theirs", "ours"), given.rights, strict=True)),
        **{term: dict(getattr(csa, term)) or None for term in _BY_COLLATERAL},
    }
    return {term: value for term, value in shown.items() if value is not None}
