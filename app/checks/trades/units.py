"""Warnings on rates in trades and fixings that are plausible only as percent."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from app.checks.codes import Code
from app.checks.trades.view import LegView
from engines.market.calendars import from_serial
from engines.market.currencies import Index, Market
from engines.market.dates import DAYS_A_YEAR
from engines.notices import Notice
from engines.numerics import Array, Mask
from engines.portfolio.book import Source

STATED_RATES = (Source.ACCRUED_RATE, Source.CURRENT_FIXING, Source.UNPAID_RATE)


class _Plausible(NamedTuple):
    """A rate is plausible up to `margin` plus `multiple` times the level of the market's rates."""

    margin: float
    multiple: float

    def limit(self, level: Array) -> Array:
        return self.margin + self.multiple * level


# A running swap may have been struck when rates were far higher. A fixing or a new swap was not.
_SEASONED, _RECENT, _SPREAD = _Plausible(0.08, 1.5), _Plausible(0.045, 2.0), _Plausible(0.05, 0.1)
_LOWEST_RATE = -0.03
_LEVEL_TIMES = np.array([0.25, 1.0, 5.0, 10.0])


def check_units(view: LegView) -> Iterator[Notice]:
    """Each leg's rates, beside the curve that it floats on or would."""
    table, market = view.table, view.market.market
    indices = [Index(terms.projection, terms.currency) for terms in table.terms]
    levels = {index: _levels(market, index) for index in set(indices)}
    lowest, level = np.array([levels[index] for index in indices]).T[:, table.term_places]

    def warn(field: str, rates: Array, odd: Mask, source: Source) -> Iterator[Notice]:
        if odd.any() and len(
            rows := np.flatnonzero(odd & (view.takes(source) if source else view.live))
        ):
            rate, move = rates[rows[0]], 0.99 * np.abs(rates * view.worth(source))[rows].sum()
            yield Code.CHECK_UNITS.notice(
                f"{view.named(rows, field)}: {_as_percent(rate, level[rows[0]])} That would move "
                f"the value on the base curve by about {view.amount(move)}, before any netting."
            )

    rates = table.rates
    seasoned = (table.starts < view.today) & (rates > 0) & (rates <= _SEASONED.limit(level))
    odd = _is_odd(rates, lowest, level) & ~seasoned & ~table.floats
    yield from warn("fixed_rate", rates, odd, Source.NONE)
    yield from warn(
        "spread", rates, table.floats & (np.abs(rates) > _SPREAD.limit(level)), Source.NONE
    )
    for source in STATED_RATES:
        stated = table.stated(field := source.name.lower())
        yield from warn(field, stated, _is_odd(stated, lowest, level), source)


def check_fixings(view: LegView) -> Iterator[Notice]:
    """The market's fixings of the last year, for the indices that any leg takes them from."""
    market, legs = view.market.market, view.book.legs
    if not market.fixings:
        return
    rows = legs.rows[legs.sources >= Source.HISTORY]
    used = {view.table.terms[place] for place in set(view.table.term_places[rows].tolist())}
    for index in sorted({Index(t.projection, t.currency) for t in used} & market.fixings.keys()):
        (days, rates), (lowest, level) = market.fixings[index], _levels(market, index)
        odd = _is_odd(rates, lowest, level) & (days > view.today - DAYS_A_YEAR)
        if len(found := np.flatnonzero(odd)):
            day, count = from_serial(int(days[found[-1]])), len(found) - 1
            others = f" So are {count:,} more of the last year." if count else ""
            yield Code.CHECK_UNITS.notice(
                f"In market.fixings.{index.name}, the rate of {day} is out of line.{others} "
                f"{_as_percent(rates[found[-1]], float(level))}"
            )


def _is_odd(rates: Array, lowest: Array, level: Array) -> Mask:
    return (rates > _RECENT.limit(level)) | (rates < lowest + _LOWEST_RATE)


def _as_percent(rate: float, level: float) -> str:
    return (
        f"{rate:g} is read as {100 * rate:g}%, where the market's rates reach {100 * level:.3g}%. "
        f"Rates are decimals: write {rate / 100:g} for {rate:g}%."
    )


def _levels(market: Market, index: Index) -> Array:
    """A curve's lowest and highest zero rates, each taken with 0."""
    rates = market.projection(index).zero_rate(_LEVEL_TIMES)
    return np.array([rates.min(initial=0), rates.max(initial=0)])
