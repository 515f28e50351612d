"""A market from quotes."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from app.checks.quotes import quote_notices
from app.jobs.outcome import Outcome
from app.jobs.pricer import Pricer
from app.problems import InputError
from app.schemas.answers import caveats
from app.schemas.exhibits import MarketExhibit
from app.schemas.fields import MAX_RATE
from app.schemas.quotes.answer import MarketResponse
from app.schemas.quotes.request import MarketRequest
from app.schemas.times import Clock
from engines.bootstrap.curves import Bootstrap
from engines.bootstrap.quotes import QuoteError, Quotes
from engines.market.calendars import from_serial
from engines.market.curve import Curve
from engines.numerics import BASIS_POINT, ONE_DAY, Array

# It holds the solver's memory to a few hundred megabytes.
MAX_PERIODS = 500_000
_SECONDS_A_PERIOD = 4e-6


def build_market(request: MarketRequest, pricer: Pricer) -> Outcome[MarketResponse]:
    pricer.afford(request.seconds, "overnight", "Give fewer quotes.")
    resolved = request.resolve()
    _admit(resolved.quotes, request.seconds, pricer)
    built = Bootstrap(resolved.quotes)
    try:
        for pair in resolved.pairs:
            if forwards := pair.forwards(built.overnight):
                forwards.check()
        residuals = built.residuals() / BASIS_POINT
    except QuoteError as error:
        raise InputError(error.label, str(error)) from None

    spreads = _over_base(built, resolved.currency)
    labels = [quote.label for quote in built.booked.quotes]
    response = MarketResponse.model_validate(
        {
            "market": _market(request, built, resolved.currency, spreads),
            "collateral": resolved.quotes.common,
            "residuals_bp": dict(zip(labels, residuals.tolist(), strict=True)),
            "quotes": list(_quotes_used(built)),
            "warnings": caveats(quote_notices(request, resolved, built)),
        }
    )
    term_rates = {index.name: curve for index, curve in built.term_rates.items()}
    exhibit = MarketExhibit(resolved.currency, spreads, built.overnight | term_rates)
    return Outcome(response, exhibit=exhibit)


def _admit(quotes: Quotes, seconds: float, pricer: Pricer) -> None:
    periods = 0.0
    for quote in (quote for each in quotes.lists for quote in each):
        for leg in quote.trade.legs:
            frequency = leg.terms.frequency
            periods += 1 + ((leg.end - leg.start) / (365 * frequency.years) if frequency else 0)
        if periods > MAX_PERIODS:
            message = f"With it the quotes have over {MAX_PERIODS:,} periods. Give fewer."
            raise InputError(quote.label, message)
    pricer.afford(seconds + _SECONDS_A_PERIOD * periods, "overnight", "Give fewer quotes.")


def _over_base(built: Bootstrap, currency: str) -> dict[str, Curve]:
    """What each other cash earns over the market's own, once swapped into it."""
    own, found = built.spreads[currency], {}
    for name in (name for name in built.spreads if name != currency):
        found[name] = own + built.spreads[name].scaled(-1)
        if np.abs(found[name].forwards).max() > MAX_RATE:
            message = f"The quotes put {name} cash over {100 * MAX_RATE:g}% from {currency} cash."
            raise InputError("fx", f"{message} Check those of both currencies, and their units.")
    return found


def _market(
    request: MarketRequest, built: Bootstrap, currency: str, spreads: dict[str, Curve]
) -> dict[str, Any]:
    clock, common = Clock(request.valuation_date), built.quotes.common
    projections: dict[str, dict[str, Any]] = {name: {} for name in built.overnight}
    for index, curve in built.term_rates.items():
        projections[index.currency or common][index.name] = _as_factors(curve, clock)

    def price(name: str) -> float:
        return built.market.fx_rate("" if name == common else name)

    return {
        "valuation_date": request.valuation_date,
        "currency": currency,
        "curves": {
            currency: _as_factors(built.overnight[currency], clock),
            **{name: _as_spreads(curve, clock) for name, curve in spreads.items()},
            **projections[currency],
        },
        "currencies": {
            name: {
                "fx_rate": price(name) / price(currency),
                "overnight": _as_factors(built.overnight[name], clock),
                "projections": projections[name],
            }
            for name in spreads
        },
        "fixings": request.fixings,
    }


def _as_factors(curve: Curve, clock: Clock) -> dict[str, Any]:
    pillars = np.append(curve.knots[1:], curve.last_pillar)
    return {"pillars": _dated(pillars, clock), "discount_factors": curve.discount(pillars).tolist()}


def _as_spreads(curve: Curve, clock: Clock) -> dict[str, Any]:
    """Exactly, so with any pillars past the last quote that the spread has from other curves."""
    last, knot = curve.last_pillar, float(curve.knots[-1])
    pillars = np.append(curve.knots[1:], last if last > knot else knot + ONE_DAY)
    form = {"pillars": _dated(pillars, clock), "forward_spreads": (curve.forwards + 0.0).tolist()}
    return (
        form if last > knot else form | {"extrapolated_after": _dated(np.array([last]), clock)[0]}
    )


def _dated(times: Array, clock: Clock) -> list[str]:
    return [day.isoformat() for day in clock.dates(times) or ()]


def _quotes_used(built: Bootstrap) -> Iterator[dict[str, Any]]:
    booked = built.booked
    dates = np.array(booked.dates).T.tolist()
    for number, curve in enumerate(built.solved):
        for place, forward in zip(booked.in_order[number], curve.forwards.tolist(), strict=True):
            start, end, pillar = map(from_serial, dates[place])
            yield {
                "quote": booked.quotes[place].label,
                "start": start,
                "end": end,
                "pillar": pillar,
                "forward_rate": forward,
            }
