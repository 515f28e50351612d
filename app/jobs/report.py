"""An amendment, with all that its report tells besides."""

import hashlib
import json
from dataclasses import replace

from app.jobs.amending import Amended
from app.jobs.amendments import answer
from app.jobs.outcome import Outcome
from app.jobs.pricer import Pricer
from app.problems import ClientGoneError
from app.runtime.errors import REFUSALS
from app.schemas.amendments import AmendmentRequest, AmendmentResponse
from app.schemas.exhibits import ReportExhibit
from engines.csa import FactorModel


def prepare_report(request: AmendmentRequest, pricer: Pricer) -> Outcome[AmendmentResponse]:
    amended = Amended.of(request.scene(), request, pricer)
    given = request.model_dump(mode="json", exclude={"include_flows", "include_exposure"})
    inputs = json.dumps(given, sort_keys=True)
    exhibit = ReportExhibit(
        today=amended.scene.clock.today,
        market=amended.scene.market,
        model=_in_use(amended),
        csas=amended.csas,
        estimates=[curve.estimate for curve in amended.solved],
        horizon=amended.portfolio.book.horizon,
        scenarios={
            0.5: _at_volatility(0.5, request, amended, pricer),
            1.0: amended.amendment.compensation,
            2.0: _at_volatility(2.0, request, amended, pricer),
        },
        inputs_hash=hashlib.sha256(inputs.encode()).hexdigest(),
    )
    if amended.estimate:
        amended = replace(amended, terms=request.model_copy(update={"include_exposure": True}))
    return Outcome(answer(amended, include_flows=False), amended.cached, exhibit)


def _in_use(amended: Amended) -> FactorModel:
    model, use = amended.scene.model, amended.use
    used = {name for csa in amended.csas for name in use.factors(csa)}.union(use.curves)
    factors = {name: factor for name, factor in model.factors.items() if name in used}
    pairs = {pair: value for pair, value in model.correlations.items() if pair <= factors.keys()}
    fx = {name: value for name, value in model.fx.items() if use.on_paths and name in use.traded}
    of_fx = {pair: value for pair, value in model.fx_correlations.items() if pair <= fx.keys()}
    return replace(model, factors=factors, correlations=pairs, fx=fx, fx_correlations=of_fx)


def _at_volatility(
    scale: float, request: AmendmentRequest, amended: Amended, pricer: Pricer
) -> float | None:
    model = amended.scene.model.with_volatility(lambda volatility: scale * volatility)
    try:
        scaled = Amended.of(replace(amended.scene, model=model), request, pricer, amended.portfolio)
    except ClientGoneError:
        raise
    except REFUSALS:
        return None
    return scaled.amendment.compensation
