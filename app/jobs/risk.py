"""The sensitivities of an amendment's compensation."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import combinations
from operator import methodcaller
from typing import NamedTuple

from app.checks.codes import Code
from app.jobs.amending import SIMULATION, Amended
from app.jobs.exposure import simulation_of
from app.jobs.outcome import Outcome
from app.jobs.pricer import Pricer, horizon_for
from app.problems import InputError
from app.runtime import cancellation
from app.schemas.answers import caveats
from app.schemas.model import FX
from app.schemas.risk import CorrelationRisk, RiskRequest, RiskResponse
from app.schemas.scene import Scene
from engines.ctd import methods
from engines.exposure.risk import SimulatedRisk
from engines.market.currencies import Index
from engines.market.curve import Curve
from engines.notices import TooMuchWorkError, UnsupportedError
from engines.numerics import Array
from engines.portfolio.bumps import Sensitivities
from engines.portfolio.risk import Exposure, awakened, pinned
from engines.portfolio.valuation import coupons_move

_FX_BUMP = 0.01
_NOT_AVAILABLE = Code.SENSITIVITY_NOT_AVAILABLE.notice(
    "A null sensitivity could not be found: the bump would make the correlations impossible, or "
    "give the method more factors than it handles in the time allowed.",
)


def measure_risk(request: RiskRequest, pricer: Pricer) -> Outcome[RiskResponse]:
    for field, csa in (("before", request.before), ("after", request.after)):
        if not all(csa.rights):
            message = "Without substitution the plan jumps as curves move, so no risk is given."
            raise InputError(
                f"{field}.substitution", f"{message} Revalue on bumped markets instead."
            )
    amended = Amended.of(request.scene(), request, pricer)
    scene, book, factors = amended.scene, amended.portfolio.book, amended.scene.model.factors
    if amended.estimate:
        simulated = _simulated(amended, request, pricer)
        change, fx = _Change([simulated]), _fx_risk(simulated, scene)
        fx_exposures, names = simulated.fx_exposures(), [SIMULATION] * 2
    else:
        sides = _exposures(amended, request.engine.options(), pricer)
        change, fx = _Change(sides), _FxRisk({}, {})
        fx_exposures = amended.amendment.fx_exposures()
        names = [methods.method_of(side.options).name for side in sides]

    used = [name for name in factors if any(name in part.factors for part in change.parts)]
    speeds = {name: change.if_found(methodcaller("mean_reversion", name)) for name in factors}
    pairs = {
        pair: change.if_found(methodcaller("correlation", *pair))
        for pair in combinations(used, 2)
        if not any(
            scene.must_be_independent(frozenset(pair), currency, csa)
            for currency in book.foreign
            for csa in amended.csas
        )
    } | fx.correlations
    incomplete = None in [*speeds.values(), *pairs.values()]
    deltas = {name: change.of(methodcaller("delta", name)) for name in scene.given.curves}
    exposures = dict(zip(book.currencies, fx_exposures.tolist(), strict=True))
    response = RiskResponse(
        **amended.headline().model_dump(),
        buckets=amended.bucket_ends.tolist(),
        delta={name: values.tolist() for name, values in deltas.items()},
        base_delta=_base_delta(scene, deltas, change).tolist(),
        overnight_delta={
            name: change.of(methodcaller("overnight_delta", name, over)).tolist()
            for name, over in _given_over_overnight(scene).items()
        },
        projection_delta={
            name: {
                curve: change.of(methodcaller("projection_delta", Index(curve, name))).tolist()
                for curve in currency.projections
            }
            for name, currency in scene.market.currencies.items()
            if currency.projections
        },
        fx_delta={name: _FX_BUMP * exposures.get(name, 0.0) for name in scene.market.currencies},
        vega={name: float(change.of(methodcaller("vega", name))) for name in factors} | fx.vegas,
        mean_reversion=speeds,
        correlation=[CorrelationRisk(between=list(pair), value=v) for pair, v in pairs.items()],
        method_before=names[0],
        method_after=names[1],
        warnings=caveats(amended.notices() + ([_NOT_AVAILABLE] if incomplete else [])),
    )
    return Outcome(response)


class _Change(NamedTuple):
    """The compensation: that of one simulation, or the value before less the value after."""

    parts: Sequence[Sensitivities]

    def of(self, measure: Callable[[Sensitivities], Array]) -> Array:
        cancellation.checkpoint()
        first, *others = map(measure, self.parts)
        return first - sum(others)

    def if_found(self, measure: Callable[[Sensitivities], float | None]) -> float | None:
        cancellation.checkpoint()
        found = [value for value in map(measure, self.parts) if value is not None]
        return found[0] - sum(found[1:]) if len(found) == len(self.parts) else None


class _FxRisk(NamedTuple):
    vegas: dict[str, float]
    correlations: dict[tuple[str, str], float | None]


def _fx_risk(simulated: SimulatedRisk, scene: Scene) -> _FxRisk:
    pairs = combinations(simulated.currencies, 2)
    return _FxRisk(
        {FX + name: simulated.fx_vega(name) for name in scene.model.fx},
        {(FX + a, FX + b): simulated.fx_correlation(a, b) for a, b in pairs},
    )


def _simulated(amended: Amended, request: RiskRequest, pricer: Pricer) -> SimulatedRisk:
    assert amended.estimate is not None
    scene = replace(amended.scene, model=awakened(amended.scene.model))
    simulation = simulation_of(scene, request, amended.portfolio.book, amended.csas)
    risk = SimulatedRisk(simulation, amended.bucket_ends, amended.estimate.options)
    field = "simulation" if amended.estimate.options.paths else "buckets"
    pricer.afford(risk.cost(), field, "Use fewer buckets, factors, paths or steps.")
    return risk


def _base_delta(scene: Scene, deltas: dict[str, Array], change: _Change) -> Array:
    """What bumping the base in the request gives: every curve that is built on it moves too."""
    market, found = scene.market, deltas[scene.market.base].copy()
    for name, form in scene.given.curves.items():
        if form.fx_adjusted and form.fx_adjusted.foreign_discount is None:
            # FX forwards pin the curve at their pillars, so it follows the base only between them.
            def response(bump: Curve, name: str = name) -> Curve:
                moved = scene.given.curve(name, market.base_curve + bump, scene.clock)
                return moved + market.curves[name].scaled(-1)

            found += change.of(methodcaller("delta_through", name, response))
        elif not form.is_outright:
            found += deltas[name]
    return found


def _given_over_overnight(scene: Scene) -> dict[str, list[str]]:
    """For each other currency, the projections that are given as spreads."""
    return {
        scene.names.find(name, ""): [n for n, form in given.projections.items() if form.is_spread]
        for name, given in scene.given.currencies.items()
    }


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
