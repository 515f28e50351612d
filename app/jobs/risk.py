"""The sensitivities of an amendment's compensation."""

from itertools import combinations

from app.checks.codes import Code
from app.jobs.amending import Amended
from app.jobs.outcome import Outcome
from app.jobs.pricer import Pricer, horizon_for
from app.problems import InputError
from app.schemas.answers import caveats
from app.schemas.risk import CorrelationRisk, RiskRequest, RiskResponse
from app.schemas.scene import Scene
from engines.ctd import methods
from engines.market.currencies import Index
from engines.market.curve import Curve
from engines.notices import TooMuchWorkError, UnsupportedError
from engines.numerics import Array
from engines.portfolio.risk import Exposure, awakened, pinned
from engines.portfolio.valuation import coupons_move

_FX_BUMP = 0.01
_NOT_AVAILABLE = Code.SENSITIVITY_NOT_AVAILABLE.notice(
    "A null sensitivity could not be found: the bump would make the correlations impossible, or "
    "give the method more factors than it handles in the time allowed.",
)


def measure_risk(request: RiskRequest, pricer: Pricer) -> Outcome[RiskResponse]:
    for field, csa in (("before", request.before), ("after", request.after)):
        if not csa.substitution:
            message = "Without substitution the plan jumps as curves move, so no risk is given."
            raise InputError(
                f"{field}.substitution", f"{message} Revalue on bumped markets instead."
            )
    amended = Amended.of(request.scene(), request, pricer)
    before, after = _exposures(amended, request.engine.options(), pricer)

    scene, book, factors = amended.scene, amended.portfolio.book, amended.scene.model.factors
    used = [name for name in factors if name in before.factors or name in after.factors]
    speeds = {
        name: _less(before.mean_reversion(name), after.mean_reversion(name)) for name in factors
    }
    pairs = {
        pair: _less(before.correlation(*pair), after.correlation(*pair))
        for pair in combinations(used, 2)
        if not any(
            scene.must_be_independent(frozenset(pair), currency, csa)
            for currency in book.foreign
            for csa in amended.csas
        )
    }
    incomplete = None in [*speeds.values(), *pairs.values()]
    deltas: dict[str, Array] = {
        name: before.delta(name) - after.delta(name) for name in scene.given.curves
    }
    exposures = dict(zip(book.currencies, amended.amendment.fx_exposures().tolist(), strict=True))
    response = RiskResponse(
        **amended.headline().model_dump(),
        buckets=amended.bucket_ends.tolist(),
        delta={name: values.tolist() for name, values in deltas.items()},
        base_delta=_base_delta(scene, deltas, before, after).tolist(),
        overnight_delta={
            name: (before.overnight_delta(name, over) - after.overnight_delta(name, over)).tolist()
            for name, over in _given_over_overnight(scene).items()
        },
        projection_delta={
            name: {
                index.name: (
                    before.projection_delta(index) - after.projection_delta(index)
                ).tolist()
                for index in (Index(curve, name) for curve in currency.projections)
            }
            for name, currency in scene.market.currencies.items()
            if currency.projections
        },
        fx_delta={name: _FX_BUMP * exposures.get(name, 0.0) for name in scene.market.currencies},
        vega={name: before.vega(name) - after.vega(name) for name in factors},
        mean_reversion=speeds,
        correlation=[CorrelationRisk(between=list(pair), value=v) for pair, v in pairs.items()],
        method_before=methods.method_of(before.options).name,
        method_after=methods.method_of(after.options).name,
        warnings=caveats(amended.notices() + ([_NOT_AVAILABLE] if incomplete else [])),
    )
    return Outcome(response)


def _base_delta(scene: Scene, deltas: dict[str, Array], before: Exposure, after: Exposure) -> Array:
    """What bumping the base in the request gives: every curve that is built on it moves too."""
    market, found = scene.market, deltas[scene.market.base].copy()
    for name, form in scene.given.curves.items():
        if form.fx_adjusted and form.fx_adjusted.foreign_discount is None:
            # FX forwards pin the curve at their pillars, so it follows the base only between them.
            def response(bump: Curve, name: str = name) -> Curve:
                moved = scene.given.curve(name, market.base_curve + bump, scene.clock)
                return moved + market.curves[name].scaled(-1)

            found += before.delta_through(name, response) - after.delta_through(name, response)
        elif not form.is_outright:
            found += deltas[name]
    return found


def _given_over_overnight(scene: Scene) -> dict[str, list[str]]:
    """For each other currency, the projections that are given as spreads."""
    return {
        scene.names.find(name, ""): [n for n, form in given.projections.items() if form.is_spread]
        for name, given in scene.given.currencies.items()
    }


def _less(first: float | None, second: float | None) -> float | None:
    return None if first is None or second is None else first - second


def _exposures(amended: Amended, options: methods.Options, pricer: Pricer) -> list[Exposure]:
    book, market = amended.portfolio.book, amended.scene.market
    model, horizon = awakened(amended.scene.model), horizon_for(book.horizon)
    budget = pricer.settings.work_budget_seconds
    moving = coupons_move(book, market, model, methods.method_of(options).name)
    exposures, ends = [], amended.bucket_ends
    for csa in amended.csas:
        fixed = {}
        for name in ("", *(n for n in book.foreign if csa.has_own_curve(market, model, n))):
            rates = csa.rates_at_forward_fx(market, model, name)
            try:
                methods.admit([rates], horizon, options, budget)
            except (UnsupportedError, TooMuchWorkError) as error:
                raise InputError("engine.method", f"With every factor moving: {error}") from None
            fixed[name] = pinned(rates, horizon, options)
        main = fixed.pop("")
        exposures.append(Exposure(book, market, model, csa, main, horizon, ends, moving, fixed))
    remedy = "Use fewer buckets, or method projection, or fewer paths or steps."
    pricer.afford(sum(exposure.cost() for exposure in exposures), "engine", remedy)
    return exposures
