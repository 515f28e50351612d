"""Warnings on trades. Each covers all the trades that it applies to."""

from collections.abc import Iterator
from datetime import date
from typing import NamedTuple

import numpy as np

from app.checks.codes import Code
from app.checks.swap_table import SwapTable
from app.problems import quote
from app.schemas.fx_pairs import currency_named
from app.schemas.market import ResolvedMarket, fold
from app.schemas.swaps import SwapTrade
from app.schemas.trades import Portfolio
from engines.market import calendars
from engines.market.dates import DAYS_A_YEAR, Tenor, third_wednesday
from engines.notices import Notice
from engines.numerics import Array
from engines.portfolio.booking import FIXING_DAYS_AHEAD
from engines.portfolio.trades import Conventions, Swap


class _Plausible(NamedTuple):
    """A rate is plausible up to `margin` plus `multiple` times the level of the market's rates."""

    margin: float
    multiple: float


# A running swap may have been struck when rates were far higher. A fixing or a new swap was not.
_SEASONED, _RECENT, _SPREAD = _Plausible(0.08, 1.5), _Plausible(0.045, 2.0), _Plausible(0.05, 0.1)
_LOWEST_RATE = -0.03
_LEVEL_TIMES = np.array([0.25, 1.0, 5.0, 10.0])

_UNUSED_RATES = {
    "accrued_rate": "no floating period began before today and is still running",
    "current_fixing": "no floating period is running or starts within "
    f"{FIXING_DAYS_AHEAD} business days, so no fixing can be known, and the forward is used",
    "unpaid_rate": "no floating period has ended and is still to be paid",
}


def trade_notices(portfolio: Portfolio, market: ResolvedMarket) -> list[Notice]:
    table = SwapTable(portfolio, market)
    if not table.swaps:
        return []
    checks = check_units, projection_assumed, holidays_unknown, field_ignored
    return [notice for check in checks for notice in check(table)]


def check_units(table: SwapTable) -> Iterator[Notice]:
    """Rates that are plausible only as percent, beside the curve that their swap floats on."""
    lowest, level = _levels(table)
    for field in ("fixed_rate", "float_spread", *_UNUSED_RATES):
        rates = table.column(field)
        if field == "float_spread":
            odd = np.abs(rates) > _limit(_SPREAD, level)
        else:
            odd = (rates > _limit(_RECENT, level)) | (rates < lowest + _LOWEST_RATE)
        if not odd.any():
            continue
        if field == "fixed_rate":
            seasoned = table.column("start") < _today(table)
            odd &= ~(seasoned & (rates > 0) & (rates <= _limit(_SEASONED, level)))
        rows = np.flatnonzero(odd & (table.uses(field) if field in _UNUSED_RATES else table.live))
        if len(rows):
            rate, move = rates[rows[0]], 0.99 * np.abs(rates * table.worth(field))[rows].sum()
            yield Code.CHECK_UNITS.notice(
                f"{table.named(rows, field)}: {rate:g} is read as {100 * rate:g}%, where the "
                f"market's rates reach {100 * level[rows[0]]:.3g}%. Rates are decimals: write "
                f"{rate / 100:g} for {rate:g}%. That would move the value on the base curve by "
                f"about {table.amount(move)}, before any netting."
            )


def projection_assumed(table: SwapTable) -> Iterator[Notice]:
    """Swaps that float by default on a base which is not their currency's own curve."""
    market, currency = table.market.market, table.market.given.currency
    own = next((name for name in market.curves if fold(name) == fold(currency)), None)
    # A base called SOFR, in a market with no curve called USD, is the currency's own.
    if own == market.base or (own is None and currency_named(market.base) is None):
        return
    floating = np.flatnonzero(table.floats).tolist()
    rows = np.array([row for row in floating if table.given(row).projection is None])
    if not len(rows):
        return
    if own is None:
        mend = f"Add the curve that the rate of {quote(currency)} follows, and name it"
    else:
        book = table.portfolio.book
        starts, ends = np.maximum(book.periods.starts, 0), np.maximum(book.periods.ends, 0)
        on_own, on_base = (
            np.exp(curve.integral(ends) - curve.integral(starts))
            for curve in (market.curves[own], market.base_curve)
        )
        move = np.abs(table.on_base(book.legs.per_growth, on_own - on_base)[rows]).sum()
        mend = (
            f"Floating on {quote(own)} would move the value on the base curve by "
            f"{table.amount(move)}, before any netting. Name the curve that is meant"
        )
    yield Code.PROJECTION_ASSUMED.notice(
        f"{table.named(rows, 'projection')}: none is given, so the floating rate is read from the "
        f"base, {quote(market.base)}. {mend} in projection."
    )


def holidays_unknown(table: SwapTable) -> Iterator[Notice]:
    """Swaps with a date past the last year for which their calendar lists its holidays."""
    for name, year in calendars.HOLIDAYS_LISTED_TO.items():
        late = np.zeros(len(table.swaps), bool)
        for conventions, shared in table.by_conventions():
            if name in conventions.calendar.split("+"):
                new_year, lag = calendars.serial(date(year + 1, 1, 1)), conventions.payment_lag_days
                last_known = calendars.business_days_after(conventions.calendar, new_year, -lag - 1)
                late[shared] = table.column("end")[shared] > last_known
        if late.any() and len(rows := np.flatnonzero(late & table.live)):
            interest = np.abs(table.column("notional") * table.column("fixed_rate"))[rows].sum()
            yield Code.HOLIDAYS_UNKNOWN.notice(
                f"{table.named(rows, 'calendar')}: the holidays of {name} that follow the moon are "
                f"known to the end of {year}, and later ones count as business days. A date that "
                "falls on one is out by a day or more, and a day's fixed interest is "
                f"{table.amount(interest / DAYS_A_YEAR)}. Check the dates with include_flows, and "
                "give an end that falls on a holiday as its adjusted date."
            )


def field_ignored(table: SwapTable) -> Iterator[Notice]:
    """Fields that a swap has no use for. A default that is spelled out gets no warning."""
    found: dict[tuple[str, str], list[int]] = {}
    for field, reason in _UNUSED_RATES.items():
        if (stated := ~np.isnan(table.column(field))).any():
            why = f"{reason}. Remove it, or check the swap's dates and market.valuation_date"
            found[field, why] = np.flatnonzero(stated & ~table.uses(field)).tolist()
    for conventions, shared in table.by_conventions():
        if conventions.end_of_month or not (
            conventions.fixed_frequency or conventions.float_frequency
        ):
            for row in shared:
                for fault in _unused_date_rules(table.given(row), table.swaps[row], _today(table)):
                    found.setdefault(fault, []).append(row)
    for (field, why), rows in found.items():
        if rows:
            paths = table.named(np.sort(rows), field)
            yield Code.FIELD_IGNORED.notice(f"{paths}: this is ignored, since {why}.")


def _unused_date_rules(given: SwapTrade, swap: Swap, today: int) -> Iterator[tuple[str, str]]:
    """Each field, with why it is ignored and how to mend that."""
    rules = swap.conventions
    if not (rules.fixed_frequency or rules.float_frequency):
        why = "both legs are TERM, which is one period. Remove it, or give a frequency"
        for field in ("first_regular_date", "last_regular_date"):
            if getattr(given, field) is not None:
                yield field, why
        start = calendars.from_serial(swap.start)
        imm_end = _in_months(given.end) and start == third_wednesday(start)
        if rules.date_generation == "FORWARD" or (
            rules.date_generation != "BACKWARD" and not imm_end
        ):
            yield "date_generation", why
    if not given.end_of_month:
        return
    from_month_end = calendars.ends_month(rules.calendar, swap.start)
    if not _rolls_monthly(rules):
        moves_end = from_month_end and _in_months(given.end)
        moves_start = _in_months(given.start) and calendars.ends_month(rules.calendar, today)
        if not (moves_end or moves_start):
            yield "end_of_month", "neither leg rolls in months. Remove it, or change the frequency"
    elif from_month_end:
        backward = rules.date_generation == "BACKWARD"
        seed = (swap.last_regular_date or swap.end) if backward else swap.first_regular_date
        if seed and not calendars.ends_month(rules.calendar, seed):
            yield (
                "end_of_month",
                "the rolls count from an end or a stub that is not at a month's end. Remove it, "
                "or count from the other side with date_generation",
            )


def _rolls_monthly(rules: Conventions) -> bool:
    return any(each and each.months for each in (rules.fixed_frequency, rules.float_frequency))


def _in_months(time: float | str) -> bool:
    tenor = Tenor.parse(time.strip()) if isinstance(time, str) else None
    return bool(tenor and tenor.in_months)


def _today(table: SwapTable) -> int:
    assert table.market.clock.today is not None
    return calendars.serial(table.market.clock.today)


def _levels(table: SwapTable) -> tuple[Array, Array]:
    """For each swap, its projection curve's lowest and highest zero rates, each taken with 0."""
    projections = table.values("projection")
    names = list(dict.fromkeys(projections))
    rates = np.array([table.market.market.curves[name].zero_rate(_LEVEL_TIMES) for name in names])
    chosen = (
        list(map(names.index, projections)) if len(names) > 1 else np.zeros(len(projections), int)
    )
    return rates.min(axis=1, initial=0)[chosen], rates.max(axis=1, initial=0)[chosen]


def _limit(plausible: _Plausible, level: Array) -> Array:
    return plausible.margin + plausible.multiple * level
