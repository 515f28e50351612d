"""Convexity adjustments to a forward."""

import numpy as np

from app.checks.units import volatility_notices
from app.jobs.outcome import Outcome
from app.jobs.pricer import Pricer
from app.problems import InputError
from app.schemas.answers import caveats
from app.schemas.convexity import ConvexityRequest, ConvexityResponse
from app.schemas.fields import MAX_RATE
from app.schemas.model import ConstantFactor
from app.schemas.times import Clock
from engines import convexity


def adjust_forward(request: ConvexityRequest, pricer: Pricer) -> Outcome[ConvexityResponse]:
    clock = Clock(request.valuation_date)
    underlying = request.underlying.resolve(clock)
    parts = {f"adjustments.{place}": given for place, given in enumerate(request.adjustments)}
    adjustments = [given.resolve(underlying, clock, field) for field, given in parts.items()]
    for place, strike in enumerate(request.strikes):
        if underlying.kind != "asset" and abs(strike) > MAX_RATE:
            message = f"{strike:g} means {100 * strike:g}%. Write {strike / 100:g} for {strike:g}%."
            raise InputError(f"strikes.{place}", message)

    contributions = convexity.contributions(underlying, adjustments)
    forward = underlying.forward + float(contributions.sum())
    calls, puts = convexity.options(underlying, forward, np.array(request.strikes))
    notices = [
        notice
        for field, given in {"underlying": request.underlying, **parts}.items()
        if isinstance(given, ConstantFactor)
        for notice in volatility_notices(field, given.volatility)
    ]
    response = ConvexityResponse(
        adjusted_forward=forward,
        contributions=contributions.tolist(),
        calls=calls.tolist(),
        puts=puts.tolist(),
        warnings=caveats(notices),
    )
    return Outcome(response)
