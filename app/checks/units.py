"""Warnings for numbers that are allowed, but are more often a slip of units than meant."""

from collections.abc import Iterator

import numpy as np

from app.checks.codes import Code
from app.checks.use import Use
from app.problems import quote
from app.schemas.curve_forms import PlainCurve
from app.schemas.fields import MAX_RATE
from app.schemas.fx_pairs import currency_named
from engines.market.curve import Curve
from engines.notices import Notice

_USUAL_SPREAD = 0.05
_USUAL_VOLATILITY = 0.03
_USUAL_HAIRCUT = 0.5
_LOWEST_RATE = -0.03
# The highest plausible interest rate, by currency.
_HIGHEST_RATE = 0.3
_HIGHEST_RATES = {
    **dict.fromkeys(["JPY", "CHF"], 0.095),
    **dict.fromkeys(
        ["USD", "EUR", "GBP", "CAD", "AUD", "NZD", "SEK", "NOK", "DKK", "SGD", "HKD"], 0.145
    ),
    **dict.fromkeys(["ARS", "EGP", "GHS", "NGN", "RUB", "TRY", "UAH", "VES"], MAX_RATE),
}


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
    """Outright curves other than the base are judged by their spread to it."""
    market, given = use.scene.market, use.scene.given
    yield from _levels(given.curves[market.base], f"market.curves.{market.base}", market.currency)
    for name in use.curves:
        if name != market.base:
            subject = f"The spread of {quote(name)} to the base"
            yield from spread_notices(subject, _largest_spread(use, name))
        if fx := given.curves[name].fx_adjusted:
            for part in ("collateral_rate", "foreign_discount"):
                if form := getattr(fx, part):
                    yield from _levels(form, f"market.curves.{name}.fx_adjusted.{part}", name)
    for field, (name, form) in use.currency_forms.items():
        yield from _levels(form, field, name)
        yield from spread_notices(f"The spread in {field}", form.largest_spread())


def in_model(use: Use) -> Iterator[Notice]:
    for name, factor in sorted(use.scene.model.factors.items()):
        is_large = factor.highest > _USUAL_VOLATILITY
        if is_large and any(name in use.factors(csa) for csa in use.csas.values()):
            yield from volatility_notices(quote(name), factor.highest)


def in_terms(use: Use) -> Iterator[Notice]:
    market = use.scene.market
    for field, csa in use.csas.items():
        for name, margin in sorted(csa.margins.items()):
            if abs(margin) > _USUAL_SPREAD:
                yield from spread_notices(f"The margin on {quote(name)}", margin)
        if csa.floor is not None:
            yield from _beside(csa.floor, f"{field}.floor", market.base_curve)
        for term in ("floors", "fixed_rates"):
            for name, rate in getattr(csa, term).items():
                own = market.curves[name] if name == market.cash else market.overnight(name)
                yield from _beside(rate, f"{field}.{term}.{name}", own)
        for term in ("haircuts", "repo_haircuts"):
            for name, haircut in getattr(csa, term).items():
                if haircut > _USUAL_HAIRCUT:
                    yield Code.CHECK_UNITS.notice(
                        f"{field}.{term}.{name} takes {100 * haircut:g}% off the collateral's "
                        f"value. Write {1 - haircut:.6g} for a valuation percentage of "
                        f"{100 * haircut:g}, or {haircut / 100:g} for a haircut of {haircut:g}%."
                    )


def _levels(form: PlainCurve, field: str, currency: str) -> Iterator[Notice]:
    """A curve's rates as they were typed. Discount factors have no unit to get wrong."""
    rates = form.zero_rates or form.forward_rates or [form.flat_rate or 0.0]
    return level_notices(rates, field, currency)


def level_notices(rates: list[float], field: str, currency: str) -> Iterator[Notice]:
    """Interest rates that are too high or too low for their currency."""
    highest = _HIGHEST_RATES.get(currency_named(currency) or "", _HIGHEST_RATE)
    if max(rates) > highest or min(rates) < _LOWEST_RATE:
        yield _as_percent(field, max(rates) if max(rates) > highest else min(rates), "")


def _beside(rate: float, field: str, curve: Curve) -> Iterator[Notice]:
    """A floor or a fixed rate, against the curve that it stands in for."""
    levels = curve.zero_rate(np.array([0.25, 1.0, 5.0, 10.0]))
    low, high = float(levels.min()), float(levels.max())
    if not min(low, 0) + _LOWEST_RATE <= rate <= 0.045 + 1.5 * max(high, 0):
        yield _as_percent(field, rate, f", where rates are near {50 * (low + high):.3g}%")


def _as_percent(field: str, rate: float, context: str) -> Notice:
    return Code.CHECK_UNITS.notice(
        f"In {field}, {rate:g} is read as {100 * rate:g}%{context}. Rates are decimals: write "
        f"{rate / 100:g} for {rate:g}%."
    )


def _largest_spread(use: Use, name: str) -> float:
    """As given, or else between the zero rates at the curve's knots and its end."""
    if given := use.scene.given.curves[name].largest_spread():
        return given
    curve, base = use.scene.market.curves[name], use.scene.market.base_curve
    times = np.append(curve.knots[1:], min(curve.last_pillar, 30.0))
    spreads = (curve.integral(times) - base.integral(times)) / times
    return float(spreads[np.abs(spreads).argmax()])
