"""Warnings on the `fx_rate` of a currency that trades are in."""

import math
from collections.abc import Iterator

from app.checks.codes import Code
from app.checks.use import Use
from app.problems import quote
from app.schemas.fx_pairs import Quotation, currency_named
from engines.notices import Notice

# A little beyond the lowest and the highest price of each currency in dollars since 1999.
_DOLLARS = {
    "USD": (1.0, 1.0), "EUR": (0.8, 1.65), "GBP": (1.0, 2.2), "JPY": (0.005, 0.014),
    "CHF": (0.54, 1.5), "CAD": (0.6, 1.12), "AUD": (0.47, 1.12), "NZD": (0.38, 0.9),
    "SEK": (0.08, 0.18), "NOK": (0.08, 0.21), "DKK": (0.11, 0.22), "SGD": (0.53, 0.9),
    "HKD": (0.12, 0.14), "CNY": (0.11, 0.18), "PLN": (0.19, 0.5), "CZK": (0.023, 0.07),
    "HUF": (0.002, 0.007), "MXN": (0.038, 0.115), "ZAR": (0.045, 0.18), "INR": (0.009, 0.026),
    "KRW": (0.0006, 0.0012),
}  # fmt: skip
_FAR = 3.0
# Spot and today's rate differ by a few days' interest, and two snapshots by a day's move.
_SAME_RATE = 0.02


def out_of_range(rate: float, unit: str, price: str) -> Code | None:
    """The warning, if any, for one `unit` of currency at `rate` of `price`."""
    units, prices = (_DOLLARS.get(currency_named(name) or "") for name in (unit, price))
    if units is None or prices is None:
        return None
    low, high = units[0] / prices[1], units[1] / prices[0]
    if not low <= rate <= high and low <= 1 / rate <= high:
        return Code.FX_LOOKS_INVERTED
    return None if low / _FAR <= rate <= high * _FAR else Code.CHECK_FX_RATE


def check_fx_rates(use: Use) -> Iterator[Notice]:
    """Each rate beside the spot of its curve's FX quotes, or else beside its usual range."""
    own = use.scene.given.currency
    for name in use.traded:
        rate, spot = use.scene.market.fx_rate(name), _quoted_spot(use, name)
        code, context = out_of_range(rate, name, own), "which is far from its usual price"
        if spot and abs(math.log(rate / spot)) > _SAME_RATE:
            inverted = abs(math.log(rate * spot)) < _SAME_RATE
            code = Code.FX_LOOKS_INVERTED if inverted else Code.CHECK_FX_RATE
            context = f"where the spot in market.curves.{name}.fx_adjusted makes it {spot:.6g}"
        if code:
            mend = f"Write {1 / rate:.6g} if it is quoted the other way round."
            yield code.notice(
                f"market.currencies.{name}.fx_rate makes one {quote(name)} worth {rate:.6g} "
                f"{quote(own)}, {context}. Every value in {quote(name)} is in proportion to it. "
                f"{mend if code == Code.FX_LOOKS_INVERTED else 'Check it.'}"
            )


def _quoted_spot(use: Use, name: str) -> float | None:
    """In the market's currency per unit, if the currency's curve was given by FX quotes."""
    form = use.scene.given.curves[name].fx_adjusted
    if form is None or form.spot is None:
        return None
    quotation = Quotation.of(form.pair, use.scene.given.currency, name, "")
    return 1 / form.spot if quotation.inverted else form.spot
