"""Warnings about how the model is read."""

import math
from collections.abc import Iterator
from itertools import combinations

import numpy as np

from app.checks.codes import Code
from app.checks.use import Use
from app.problems import listing, quote
from engines.csa import FactorModel
from engines.notices import Notice

_USUAL_SPREAD_VOLATILITY = 0.005 + 1e-12


def correlation_assumed(use: Use) -> Iterator[Notice]:
    """A rate and a spread are usually taken as independent, so such a pair passes."""
    model = use.scene.model
    if len(model.correlations) == math.comb(len(model.factors), 2):
        return
    rates = set(model.rates.values())
    for csa in use.csas.values():
        pairs = {pair for group in use.factor_groups(csa) for pair in combinations(group, 2)}
        unlisted = [
            f"{quote(first)} with {quote(second)}"
            for first, second in sorted(pairs)
            if (first in rates) == (second in rates)
            and frozenset((first, second)) not in model.correlations
        ]
        if unlisted:
            message = f"A correlation of 0 is assumed for {', '.join(unlisted)}."
            yield Code.CORRELATION_ASSUMED.notice(message)


def floor_without_volatility(use: Use) -> Iterator[Notice]:
    market, model = use.scene.market, use.scene.model
    floored = any(csa.floor is not None and csa.collateral for csa in use.csas.values())
    if floored and not model.of_curve(market, market.base):
        yield Code.FLOOR_WITHOUT_VOLATILITY.notice(
            f"The base curve {quote(market.base)} has no volatility, so most of the floor's time "
            f"value is missing. Give {quote(market.currency)} a factor in model.rates."
        )


def funding_without_volatility(use: Use) -> Iterator[Notice]:
    market, model = use.scene.market, use.scene.model
    for csa in use.csas.values():
        for name in csa.funding:
            if model.is_outright(market) and not model.is_stochastic(name):
                yield Code.FUNDING_WITHOUT_VOLATILITY.notice(
                    f"The funding curve {quote(name)} has no factor, so it is taken at today's "
                    "forwards while the base moves. Give it one, or move the base's factor to "
                    "model.rates, which every curve follows."
                )


def curve_frozen(use: Use) -> Iterator[Notice]:
    """Coupons are not frozen: a projection curve with no factor follows the base."""
    market, model = use.scene.market, use.scene.model
    if not model.is_outright(market):
        return
    if frozen := [n for n in use.scene.curves_used(*use.csas.values()) if n not in model.factors]:
        yield Code.CURVE_FROZEN.notice(
            f"The base {quote(market.base)} has an outright factor, and there is none for "
            f"{listing(frozen)}. Such a curve stays still while the base moves, so its spread has "
            f"the base's volatility of {1e4 * model.factors[market.base].highest:.3g} bp. To have "
            "every curve follow the base, move the base's factor to model.rates."
        )


def check_spread_volatility(use: Use) -> Iterator[Notice]:
    market, model = use.scene.market, use.scene.model
    if not model.is_outright(market):
        return
    pairs = {
        pair
        for csa in use.csas.values()
        for pair in combinations(
            sorted({market.base, *use.factors(csa), *csa.curves & model.factors.keys()}), 2
        )
    }
    implied = sorted(((_spread_volatility(model, pair), pair) for pair in pairs), reverse=True)
    wide = [
        f"{1e4 * volatility:.3g} bp between {quote(first)} and {quote(second)}"
        for volatility, (first, second) in implied
        if volatility > _USUAL_SPREAD_VOLATILITY
    ]
    if wide:
        more = f", and {len(wide) - 3} more" if len(wide) > 3 else ""
        yield Code.CHECK_SPREAD_VOLATILITY.notice(
            f"The base has a factor, so every factor is read as that of an outright rate. They "
            f"imply a spread volatility of {', '.join(wide[:3])}{more}; the time value grows in "
            "step with it. If the others are meant as spreads, move the base's factor to "
            "model.rates."
        )


def ignored_rates(use: Use) -> Iterator[Notice]:
    market = use.scene.market
    for name in use.scene.model.rates:
        if name != market.currency and name not in market.currencies:
            yield Code.FIELD_IGNORED.notice(
                f"model.rates.{name} is ignored, since {quote(name)} is not in market.currencies. "
                "For the spread of its curve, use model.factors."
            )


def _spread_volatility(model: FactorModel, pair: tuple[str, str]) -> float:
    """In the period where it is highest."""
    volatility, _, correlation = model.parameters(pair)
    periods = model.periods(pair)
    first, second = (volatility * (np.ones((1, 2)) if periods is None else periods.shares)).T
    variance = first**2 + second**2 - 2 * correlation[0, 1] * first * second
    return math.sqrt(max(float(variance.max()), 0.0))
