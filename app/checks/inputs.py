"""All the warnings about a valuation's market, model and CSAs."""

from collections.abc import Callable, Iterable

from app.checks import (
    curve_forms,
    curves,
    fx,
    fx_rates,
    model,
    terms,
    thresholds,
    units,
    volatility,
)
from app.checks.use import Use
from engines.notices import Notice

__all__ = ["Use", "input_notices"]

_Check = Callable[[Use], Iterable[Notice]]
_MOST_REMEMBERED = 100


def _once_for_a_market(check: _Check) -> _Check:
    """For a check that reads only the market and `Use.reach`, which batches and callers repeat."""

    def remembered(use: Use) -> list[Notice]:
        known, key = use.scene.known_notices, (check, use.reach)
        if (notices := known.get(key)) is None:
            if len(known) >= _MOST_REMEMBERED:
                known.clear()
            notices = known[key] = list(check(use))
        return notices

    return remembered


_OF_MARKET_AND_TERMS: tuple[_Check, ...] = (
    _once_for_a_market(units.in_market),
    units.in_terms,
    _once_for_a_market(fx.fx_looks_inverted),
    _once_for_a_market(fx.check_fx_adjustment),
    fx_rates.check_fx_rates,
    _once_for_a_market(curve_forms.ignored_curve_fields),
    _once_for_a_market(curves.extrapolated),
    curves.noisy_forwards,
    curves.pillars_differ,
    terms.floor_in_market_currency,
    terms.ignored_terms,
    terms.transfers_left_out,
    thresholds.check_sizes,
)
_OF_MODEL: tuple[_Check, ...] = (
    units.in_model,
    volatility.no_volatility,
    thresholds.no_exposure_volatility,
    thresholds.fx_correlation_assumed,
    thresholds.check_fx_volatility,
    model.floor_without_volatility,
    model.funding_without_volatility,
    model.curve_frozen,
    model.check_spread_volatility,
    model.correlation_assumed,
    model.ignored_rates,
)


def input_notices(use: Use) -> list[Notice]:
    checks = _OF_MARKET_AND_TERMS + _OF_MODEL * use.with_volatility
    return [notice for check in checks for notice in check(use)]
