"""Warnings for numbers that are allowed, but are more often a slip of units than meant."""

from collections.abc import Iterator

import numpy as np

from app.checks.codes import Code
from app.checks.use import Use
from app.problems import quote
from engines.notices import Notice

_USUAL_SPREAD = 0.05
_USUAL_VOLATILITY = 0.03


def spread_notices(subject: str, spread: float) -> list[Notice]:
    if abs(spread) <= _USUAL_SPREAD + 1e-12:
        return []
    message = f"{subject} reaches {100 * spread:.4g}%. Spreads are decimals: 0.001 is 10 bp."
    return [Code.CHECK_UNITS.notice(message)]


def volatility_notices(subject: str, volatility: float) -> list[Notice]:
    if volatility <= _USUAL_VOLATILITY:
        return []
    message = (
        f"{subject} has a volatility of {1e4 * volatility:g} bp. Volatilities are normal, not "
        "lognormal, and are decimals: 0.002 is 20 bp."
    )
    return [Code.CHECK_UNITS.notice(message)]


def in_market(use: Use) -> Iterator[Notice]:
    for name in use.curves:
        if name != use.scene.market.base:
            subject = f"The spread of {quote(name)} to the base"
            yield from spread_notices(subject, _largest_spread(use, name))


def in_model(use: Use) -> Iterator[Notice]:
    for name in sorted({name for csa in use.csas.values() for name in use.factors(csa)}):
        yield from volatility_notices(quote(name), use.scene.model.factors[name].highest)


def in_terms(use: Use) -> Iterator[Notice]:
    for csa in use.csas.values():
        for name, margin in sorted(csa.margins.items()):
            yield from spread_notices(f"The margin on {quote(name)}", margin)


def _largest_spread(use: Use, name: str) -> float:
    """As given, or else between the zero rates at the curve's knots and its end."""
    if given := use.scene.given.curves[name].largest_spread():
        return given
    curve, base = use.scene.market.curves[name], use.scene.market.base_curve
    times = np.append(curve.knots[1:], min(curve.last_pillar, 30.0))
    spreads = (curve.integral(times) - base.integral(times)) / times
    return float(spreads[np.abs(spreads).argmax()])
