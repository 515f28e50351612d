"""Every method on one CSA, beside a reference."""

import time
from collections.abc import Callable
from functools import partial

import numpy as np

from app.jobs.curves import error_bp, price_curve_in
from app.jobs.outcome import Outcome
from app.jobs.pricer import Pricer, horizon_for
from app.runtime import cancellation, kernels
from app.schemas.answers import caveats
from app.schemas.compare import CompareRequest, CompareResponse, Comparison, Skipped
from app.schemas.curves import CurveItem
from app.schemas.engine import EVERY_VARIANT, AutoEngine
from engines.ctd import methods
from engines.ctd.estimate import CurveEstimate
from engines.model import GaussianRates
from engines.notices import TooMuchWorkError
from engines.numerics import BASIS_POINT, Array

_REFERENCE = AutoEngine(tolerance_bp=0.01)
# The variants that this process has run, and so whose tables it has built.
_REHEARSED: set[methods.Options] = set()


def compare_methods(request: CompareRequest, pricer: Pricer) -> Outcome[CompareResponse]:
    """The methods share one work budget, and any that the rest of it cannot pay for is skipped."""
    scene = request.scene()
    item = CurveItem.model_construct(
        csa=request.csa,
        tenors=request.tenors,
        horizon=request.horizon,
        currency=request.currency,
        engine=_REFERENCE,
    )
    reference = price_curve_in(scene, item, pricer).answer
    csa, times = scene.csa(request.csa, "csa"), np.array(reference.times)
    horizon, budget = horizon_for(float(times.max())), pricer.settings.work_budget_seconds

    currency = scene.flow_currency(request.currency, csa, "currency")
    rates = scene.rates(csa, currency)
    fresh_rates = partial(csa.rates, scene.market, scene.model, currency)
    results, skipped = [], []
    for engine in EVERY_VARIANT:
        cancellation.checkpoint()
        options = engine.options()
        if obstacle := methods.method_of(options).obstacle(rates):
            skipped.append(Skipped(engine=engine, reason=f"{engine.method} {obstacle}."))
            continue
        try:
            budget -= methods.admit([rates], horizon, options, budget)
        except TooMuchWorkError as error:
            skipped.append(Skipped(engine=engine, reason=str(error)))
            continue
        curve, zero_rates, elapsed = _timed_warm(fresh_rates, horizon, options, times)
        comparison = Comparison(
            engine=engine,
            zero_rates=zero_rates.tolist(),
            difference_bp=((zero_rates - reference.zero_rates) / BASIS_POINT).tolist(),
            error_bp=error_bp(curve, times),
            elapsed_ms=round(1e3 * elapsed, 3),
            warnings=caveats(curve.notices(times)),
        )
        results.append(comparison)
    response = CompareResponse(
        reference=reference, results=results, skipped=skipped, warnings=reference.warnings
    )
    return Outcome(response)


def _timed_warm(
    fresh_rates: Callable[[], GaussianRates], horizon: float, options: methods.Options, times: Array
) -> tuple[CurveEstimate, Array, float]:
    """A method's curve, its zero rates, and the seconds that they take once the method is warm.

    A first run also builds tables and loads or compiles kernels, which can take a thousand times as
    long as the method. So such a run is repeated, on rates that have nothing cached.
    """

    def timed() -> tuple[CurveEstimate, Array, float]:
        start = time.perf_counter()
        curve = methods.solve(fresh_rates(), horizon, options)
        return curve, curve.zero_rate(times), time.perf_counter() - start

    loaded = kernels.count_loaded()
    result = timed()
    if options in _REHEARSED and kernels.count_loaded() == loaded:
        return result
    _REHEARSED.add(options)
    cancellation.checkpoint()
    return timed()
