"""The sensitivities of an amendment's compensation."""

from itertools import combinations

from app.checks.codes import Code
from app.jobs.amending import Amended
from app.jobs.outcome import Outcome
from app.jobs.pricer import Pricer, horizon_for
from app.problems import InputError
from app.schemas.answers import caveats
from app.schemas.risk import CorrelationRisk, RiskRequest, RiskResponse
from engines.ctd import methods
from engines.notices import TooMuchWorkError, UnsupportedError
from engines.portfolio.risk import Exposure, awakened, pinned
from engines.portfolio.valuation import coupons_move

_NOT_AVAILABLE = Code.SENSITIVITY_NOT_AVAILABLE.notice(
    "A null sensitivity could not be found: the bump would make the correlations impossible, or "
    "give the method more factors than it handles.",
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

    factors = amended.scene.model.factors
    used = [name for name in factors if name in before.factors or name in after.factors]
    speeds = {
        name: _less(before.mean_reversion(name), after.mean_reversion(name)) for name in factors
    }
    pairs = {
        pair: _less(before.correlation(*pair), after.correlation(*pair))
        for pair in combinations(used, 2)
    }
    incomplete = None in [*speeds.values(), *pairs.values()]
    response = RiskResponse(
        **amended.headline().model_dump(),
        buckets=amended.bucket_ends.tolist(),
        delta={
            name: (before.delta(name) - after.delta(name)).tolist()
            for name in amended.scene.given.curves
        },
        overnight_delta={
            name: (before.overnight_delta(name) - after.overnight_delta(name)).tolist()
            for name in amended.scene.market.currencies
        },
        vega={name: before.vega(name) - after.vega(name) for name in factors},
        mean_reversion=speeds,
        correlation=[CorrelationRisk(between=list(pair), value=v) for pair, v in pairs.items()],
        method_before=methods.method_of(before.options).name,
        method_after=methods.method_of(after.options).name,
        warnings=caveats(amended.notices() + ([_NOT_AVAILABLE] if incomplete else [])),
    )
    return Outcome(response)


def _less(first: float | None, second: float | None) -> float | None:
    return None if first is None or second is None else first - second


def _exposures(amended: Amended, options: methods.Options, pricer: Pricer) -> list[Exposure]:
    book, market = amended.portfolio.book, amended.scene.market
    model, horizon = awakened(amended.scene.model), horizon_for(book.horizon)
    budget = pricer.settings.work_budget_seconds
    moving = coupons_move(book, market, model, methods.method_of(options).name)
    exposures, ends = [], amended.bucket_ends
    for csa in amended.csas:
        rates = csa.rates(market, model)
        try:
            methods.admit([rates], horizon, options, budget)
        except (UnsupportedError, TooMuchWorkError) as error:
            raise InputError("engine.method", f"With every factor moving: {error}") from None
        fixed = pinned(rates, horizon, options)
        exposures.append(Exposure(book, market, model, csa, fixed, horizon, ends, moving))
    remedy = "Use fewer buckets, or method projection, or fewer paths or steps."
    pricer.afford(sum(exposure.cost() for exposure in exposures), "engine", remedy)
    return exposures
