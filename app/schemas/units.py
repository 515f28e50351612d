"""Warnings for numbers that are allowed, but are more often a slip of units than meant."""

from engines.notices import Notice

_USUAL_SPREAD = 0.05
_USUAL_VOLATILITY = 0.03


def spread_notices(subject: str, spread: float) -> list[Notice]:
    if abs(spread) <= _USUAL_SPREAD + 1e-12:
        return []
    message = f"{subject} reaches {100 * spread:.4g}%. Spreads are decimals: 0.001 is 10 bp."
    return [Notice("check_units", message)]


def volatility_notices(subject: str, volatility: float) -> list[Notice]:
    if volatility <= _USUAL_VOLATILITY:
        return []
    message = (
        f"{subject} has a volatility of {1e4 * volatility:g} bp. Volatilities are normal, not "
        "lognormal, and are decimals: 0.002 is 20 bp."
    )
    return [Notice("check_units", message)]
