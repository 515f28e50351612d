"""Warnings on curves that are built from FX forwards."""

from collections.abc import Iterable

from app.checks.codes import Code
from app.problems import quote
from app.schemas.fx_pairs import Quotation
from app.schemas.fx_quotes import WIDE_BASIS
from app.schemas.market import ResolvedMarket
from engines.notices import Notice
from engines.numerics import BASIS_POINT


def fx_looks_inverted(market: ResolvedMarket, used: Iterable[str]) -> list[Notice]:
    """For each curve whose quotes imply a wide basis, and under half of it the other way round."""
    notices = []
    for name in dict.fromkeys(used):
        form = market.given.curves[name].fx_adjusted
        if form is None or form.foreign_discount is not None:
            continue
        field = f"market.curves.{name}.fx_adjusted"
        quotation = Quotation.of(form.pair, market.given.currency, name, f"{field}.pair")
        quotes = form.quotes(market.market.base_curve, quotation, market.clock, field)
        basis, inverted = quotes.mean_basis(), quotes.mean_basis(inverted=True)
        if basis <= WIDE_BASIS or inverted >= basis / 2:
            continue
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
        notices.append(Code.FX_LOOKS_INVERTED.notice(message))
    return notices
