"""Warnings about what the model leaves out."""

from collections.abc import Iterator
from itertools import combinations

from app.checks.codes import Code
from app.checks.use import Use
from app.problems import quote
from engines.notices import Notice


def correlation_assumed(use: Use) -> Iterator[Notice]:
    """A rate and a spread are usually taken as independent, so such a pair passes."""
    model = use.scene.model
    rates = set(model.rates.values())
    for csa in use.csas.values():
        unlisted = [
            f"{quote(first)} with {quote(second)}"
            for first, second in combinations(use.factors(csa), 2)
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
