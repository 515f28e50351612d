"""Warnings for a simulated exposure, and for the amounts that a CSA compares with it."""

from collections.abc import Iterator
from itertools import combinations
from typing import NamedTuple

import numpy as np

from app.checks.codes import Code
from app.checks.use import Use
from app.problems import quote
from app.schemas.model import FX
from engines.notices import Notice

# An amount in this range, beside trades over a million, is more often in millions than meant.
_IN_MILLIONS = (0.01, 1000.0)
_USUAL_FX_VOLATILITIES = (0.002, 0.5)


class Missing(NamedTuple):
    """Factors in words, and the parts of the model that they belong in."""

    names: str
    homes: str


def missing_factors(use: Use) -> Missing | None:
    """Those that the trades' value would move with. A volatility of 0 is taken as meant."""
    market, model, book = use.scene.market, use.scene.model, use.book
    if not (book and book.horizon):
        return None
    places = np.union1d(book.periods.currencies, book.periods.paid_in).tolist()
    currencies = [book.currencies[place] or market.currency for place in places]
    listed = {*model.rates, *[market.currency] * (market.base in model.factors)}
    rates = [f"the overnight rate of {quote(name)}" for name in currencies if name not in listed]
    fx = [f"the FX rate of {quote(name)}" for name in book.foreign if name not in model.fx]
    homes = ["model.rates"] * bool(rates) + ["model.fx"] * bool(fx)
    return Missing(", ".join(rates + fx), " or ".join(homes)) if homes else None


def no_exposure_volatility(use: Use) -> Iterator[Notice]:
    if use.on_paths and (missing := missing_factors(use)):
        yield Code.NO_VOLATILITY.notice(
            f"There is no factor for {missing.names}, so the exposure moves less than it would. "
            "Who posts, and how much, depends on those moves: for trades near par they are nearly "
            f"all of the exposure. Add each to {missing.homes}, with a volatility of 0 if that is "
            "meant."
        )


def fx_correlation_assumed(use: Use) -> Iterator[Notice]:
    model = use.scene.model
    moving = [name for name in sorted(use.traded) if use.on_paths and model.fx.get(name)]
    unlisted = [
        f"{quote(FX + first)} with {quote(FX + second)}"
        for first, second in combinations(moving, 2)
        if frozenset((first, second)) not in model.fx_correlations
    ]
    if unlisted:
        message = f"A correlation of 0 is assumed for {', '.join(unlisted)}."
        yield Code.CORRELATION_ASSUMED.notice(message)


def check_fx_volatility(use: Use) -> Iterator[Notice]:
    low, high = _USUAL_FX_VOLATILITIES
    for name in use.traded if use.on_paths else ():
        if (value := use.scene.model.fx.get(name, 0.0)) > high or 1e-5 < value < low:
            yield Code.CHECK_UNITS.notice(
                f"model.fx.{name} has a volatility of {100 * value:g}%. It is lognormal, and a "
                "decimal: 0.08 is 8%."
            )


def check_sizes(use: Use) -> Iterator[Notice]:
    if use.book is None:
        return
    low, high = _IN_MILLIONS
    for field, csa in use.csas.items():
        amounts = {f"thresholds.{party}": size for party, size in csa.thresholds._asdict().items()}
        for term, size in (amounts | {"independent_amount": csa.independent_amount}).items():
            if low <= abs(size) < high and _largest_amount(use) >= 1e6:
                yield Code.CHECK_UNITS.notice(
                    f"{field}.{term} is {use.amount(size)}, which is nothing beside these trades. "
                    f"Amounts are in whole units: write {1e6 * size:.0f} for {size:g} million."
                )


def _largest_amount(use: Use) -> float:
    assert use.book is not None
    legs = use.book.legs
    return float(max(np.abs(legs.notionals).max(initial=0), np.abs(legs.constants).max(initial=0)))
