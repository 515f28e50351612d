"""The warning for an option that has been given no volatility."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from app.checks.codes import Code
from app.checks.use import Use
from app.problems import quote
from app.schemas.model import RATES
from engines.csa import Csa, Factor, FactorModel
from engines.ctd.first_order import rough_gain
from engines.notices import Notice

# Ordinary factors, to show how much is at stake.
_SPREAD, _RATE = Factor(0.002, 0.1), Factor(0.008, 0.03)


def no_volatility(use: Use) -> Iterator[Notice]:
    """A factor that is listed with a volatility of 0 is taken as meant."""
    lacking = {field: _lacking(use, csa) for field, csa in use.csas.items()}
    spreads = sorted({name for names, _ in lacking.values() for name in names})
    rates = sorted({name for _, names in lacking.values() for name in names})
    if not (spreads or rates) or not use.horizon:
        return
    missing = [f"the spread of {quote(name)}" for name in spreads]
    missing += [f"the overnight rate of {quote(name)}" for name in rates]
    homes = ["model.factors"] * bool(spreads) + ["model.rates"] * bool(rates)
    message = (
        f"There is no factor for {', '.join(missing)}, so the time value that comes from "
        f"{'them' if len(missing) > 1 else 'it'} is left out."
    )
    if use.scene.model.is_outright(use.scene.market):
        message += " Move the base's factor to model.rates first."
    else:
        field = max(lacking, key=lambda field: sum(map(len, lacking[field])))
        message += f" {_at_stake(use, use.csas[field], *lacking[field])}"
    yield Code.NO_VOLATILITY.notice(
        f"{message} Add each to {' or '.join(homes)}, with a volatility of 0 if that is meant."
    )


def _lacking(use: Use, csa: Csa) -> tuple[list[str], list[str]]:
    """The curves and the currencies with no factor, among those that decide what a CSA earns."""
    market, model = use.scene.market, use.scene.model
    choice, floored = (
        max(map(len, csa.postable)) > 1,
        csa.floor is not None and bool(csa.collateral),
    )
    curves = set(csa.collateral) if choice or floored else set()
    if len({csa.cover(name) for name in csa.collateral}) > 1:
        curves.update(csa.funding)
    own = {*csa.floors} - {*csa.fixed_rates} | {*(csa.fixed_rates if choice or floored else ())}
    currencies = {market.currency if n == market.cash else n for n in own if n in csa.collateral}
    if floored:
        currencies.add(market.currency)
    if market.base in model.factors:
        currencies.discard(market.currency)
    if model.is_outright(market):  # a curve with no factor then gets `curve_frozen`
        curves.clear()
    return (
        sorted(curves - {market.base, *model.factors}),
        sorted(currencies - model.rates.keys()),
    )


def _at_stake(use: Use, csa: Csa, spreads: list[str], rates: list[str]) -> str:
    market, model = use.scene.market, use.scene.model
    added = {name: RATES + name for name in rates}
    factors = {
        **model.factors,
        **dict.fromkeys(spreads, _SPREAD),
        **dict.fromkeys(added.values(), _RATE),
    }
    trial: FactorModel = replace(model, factors=factors, rates={**model.rates, **added})
    edges = use.horizon * np.linspace(0, 1, 25) ** 2
    gain = rough_gain(use.rates(csa), csa.rates(market, trial, use.currency), edges)
    usual = [f"{1e4 * _SPREAD.volatility:g} bp for a spread"] * bool(spreads)
    usual += [f"{1e4 * _RATE.volatility:g} bp for a rate"] * bool(rates)
    effect = use.effect(lambda times: np.interp(times, edges, gain))
    coupons = ", apart from what their floating coupons gain" * bool(rates and use.projections)
    return f"At a volatility of {' and '.join(usual)}, that is roughly {effect}{coupons}."
