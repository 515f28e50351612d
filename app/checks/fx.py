"""Warnings on curves that are built from FX forwards, or that should have been."""

from collections.abc import Iterator

import numpy as np

from app.checks.codes import Code
from app.checks.use import Use
from app.problems import quote
from app.schemas.fx_pairs import Quotation, currency_named
from engines.notices import Notice
from engines.numerics import BASIS_POINT

_WIDEST_BASIS = 100 * BASIS_POINT + 1e-12


def fx_looks_inverted(use: Use) -> Iterator[Notice]:
    """For each curve whose quotes imply a wide basis, and under half of it the other way round."""
    market = use.scene
    for name in use.curves:
        form = market.given.curves[name].fx_adjusted
        if form is None or form.foreign_discount is not None:
            continue
        field = f"market.curves.{name}.fx_adjusted"
        quotation = Quotation.of(form.pair, market.given.currency, name, f"{field}.pair")
        quotes = form.quotes(market.market.base_curve, quotation, market.clock, field)
        if not quotes.looks_inverted():
            continue
        basis, inverted = quotes.mean_basis(), quotes.mean_basis(inverted=True)
        unit, price = quotation.unit, quotation.price
        reading = f"{quote(price)} per {quote(unit) if unit else 'unit of the collateral'}"
        pair = quote(price + unit) if unit else "the market's currency and then the collateral's"
        message = (
            f"The FX quotes of {quote(name)} are read as {reading}, and imply a basis of "
            f"{basis / BASIS_POINT:,.0f} bp. The other way round it is "
            f"{inverted / BASIS_POINT:,.0f} bp. If that is how they are quoted, set "
            f"{field}.pair to {pair}."
        )
        if quotes.as_points:
            message += " If not, check the signs of the points."
        yield Code.FX_LOOKS_INVERTED.notice(message)


def check_fx_adjustment(use: Use) -> Iterator[Notice]:
    """A currency's own curve, given where its FX-adjusted one belongs, is far from the base."""
    market = use.scene.market
    for name in use.curves:
        if (
            name == market.base
            or not currency_named(name)
            or not use.scene.given.curves[name].is_outright
        ):
            continue
        times = np.minimum([30.0, max(use.horizon, 1.0)], market.curves[name].last_pillar)
        gaps = (market.curves[name].integral(times) - market.base_curve.integral(times)) / times
        if abs(gap := gaps[widest := np.abs(gaps).argmax()]) > _WIDEST_BASIS:
            yield Code.CHECK_FX_ADJUSTMENT.notice(
                f"{quote(name)} is {abs(gap) / BASIS_POINT:,.0f} bp from the base at "
                f"{times[widest]:.3g} years, and is read as the curve of {quote(market.currency)} "
                "flows under that cash, so all of that gap is valued. A cross-currency basis is "
                "seldom so wide. If this is the currency's own overnight curve, give it as "
                f"collateral_rate in market.curves.{name}.fx_adjusted."
            )
