"""Warnings on the FX rates that trades were agreed at, beside the market's."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from app.checks.codes import Code
from app.checks.trades.view import LegView, first_few
from app.problems import quote
from app.schemas.market import ResolvedMarket
from app.schemas.trades import Portfolio
from engines.notices import Notice
from engines.portfolio.legs import Leg
from engines.portfolio.trades import Cashflows, MultiLeg

# In logs. A trade this far from the market, and a quarter as far from its inverse, looks inverted.
_WIDE = 0.1
_FAR = math.log(4)
# A notional was reset within one period, so its FX rate was this near to today's.
_RECENT = math.log(1.3)


class _Agreed(NamedTuple):
    """A trade that exchanges one `unit` for `rate` of `price`."""

    place: int
    unit: str
    price: str
    rate: float


def check_agreed_rates(portfolio: Portfolio, market: ResolvedMarket) -> Iterator[Notice]:
    if not portfolio.book.foreign:
        return
    found: dict[Code, list[tuple[_Agreed, float]]] = {}
    for agreed in _agreed_rates(portfolio):
        today = market.market.fx_rate(agreed.unit) / market.market.fx_rate(agreed.price)
        logs = math.log(agreed.rate), math.log(today)
        if (gap := abs(logs[0] - logs[1])) > _WIDE and abs(sum(logs)) < gap / 4:
            found.setdefault(Code.FX_LOOKS_INVERTED, []).append((agreed, today))
        elif gap > _FAR:
            found.setdefault(Code.CHECK_FX_RATE, []).append((agreed, today))
    for code, odd in found.items():
        trades = first_few((f"trades.{each.place}", portfolio.ids[each.place]) for each, _ in odd)
        (first, today), own = odd[0], market.given.currency
        doubt = (
            "that the amounts are not swapped" if code == Code.FX_LOOKS_INVERTED else "the amounts"
        )
        yield code.notice(
            f"{trades}: the amounts come to {first.rate:.6g} {quote(first.price or own)} per "
            f"{quote(first.unit or own)}, where the market has {today:.6g}. Check {doubt}, and "
            f"that each fx_rate in market.currencies is the price of one unit in {quote(own)}."
        )


def check_set_notionals(view: LegView) -> Iterator[Notice]:
    """A notional that was reset, beside what today's FX rate would set."""
    table, market = view.table, view.market.market
    for field in ("current_notional", "unpaid_notional"):
        stated, odd = table.stated(field), dict[int, float]()
        for row in np.flatnonzero(~np.isnan(stated) & view.live).tolist():
            terms = table.terms_of(row)
            price = market.fx_rate(terms.resets_from or "") / market.fx_rate(terms.currency)
            steps = table.steps[row].amounts if row in table.steps else (1.0,)
            sizes = [abs(table.notionals[row]) * step for step in steps if step]
            gaps = {
                size: abs(math.log(stated[row]) - math.log(size) - math.log(price))
                for size in sizes
            }
            nearest = min(gaps, key=gaps.__getitem__, default=0.0)
            unchanged = stated[row] in gaps and abs(math.log(price)) > _WIDE
            if nearest and (gaps[nearest] > _RECENT or unchanged):
                odd[row] = nearest * price
        if odd:
            row, expected = next(iter(odd.items()))
            currency = quote(table.terms_of(row).currency or view.market.given.currency)
            yield Code.CHECK_FX_RATE.notice(
                f"{view.named(np.array(list(odd)), field)}: {stated[row]:,.10g} is read as an "
                f"amount of {currency}, where today's FX rate would set {expected:,.0f}. Check "
                "that it is the notional, and in this leg's currency."
            )


def _agreed_rates(portfolio: Portfolio) -> Iterator[_Agreed]:
    """Of FX forwards that are still to settle, and of swaps of two legs in two currencies."""
    for place, (given, trade) in enumerate(zip(portfolio.given, portfolio.terms, strict=True)):
        if given.type == "fx_forward" and isinstance(trade, Cashflows) and trade.times[0] > 0:
            sides = list(zip(trade.currencies or (), map(abs, trade.amounts), strict=True))
        elif isinstance(trade, MultiLeg) and len(trade.legs) == 2:
            sides = [(leg.terms.currency, _first_notional(leg)) for leg in trade.legs]
        else:
            continue
        (price, paid), (unit, bought) = sorted(sides)
        if unit != price and paid and bought and 0 < paid / bought < math.inf:
            yield _Agreed(place, unit, price, paid / bought)


def _first_notional(leg: Leg) -> float:
    """0 if it resets."""
    if leg.terms.resets_from is not None:
        return 0.0
    return abs(leg.notional) * (leg.steps.amounts[0] if leg.steps else 1.0)
