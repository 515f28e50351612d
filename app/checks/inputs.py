"""All the warnings about a valuation's market, model and CSAs."""

from collections.abc import Callable, Iterable

from app.checks import curves, model, units
from app.checks.curve_forms import ignored_curve_fields
from app.checks.fx import fx_looks_inverted
from app.checks.use import Use
from engines.notices import Notice

__all__ = ["Use", "input_notices"]

_CHECKS: tuple[Callable[[Use], Iterable[Notice]], ...] = (
    units.in_market,
    units.in_model,
    units.in_terms,
    lambda use: fx_looks_inverted(use.scene, use.curves),
    lambda use: ignored_curve_fields(use.scene, use.curves),
    curves.extrapolated,
    curves.noisy_forwards,
    model.correlation_assumed,
    model.floor_without_volatility,
    model.funding_without_volatility,
)


def input_notices(use: Use) -> list[Notice]:
    return [notice for check in _CHECKS for notice in check(use)]
