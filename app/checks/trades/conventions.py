"""Warnings on conventions that a trade left out, where the default may not be what is meant."""

from collections.abc import Iterator
from datetime import date

import numpy as np

from app.checks.codes import Code
from app.checks.trades.view import LegView
from app.problems import quote
from app.schemas.fx_pairs import currency_named
from app.schemas.market import fold
from app.schemas.swaps import SwapTrade
from engines.market import calendars
from engines.market.currencies import Index
from engines.market.dates import DAYS_A_YEAR
from engines.notices import Notice
from engines.numerics import Indices, Mask
from engines.portfolio.legs import LegTerms
from engines.portfolio.trades import OVERNIGHT_CONVENTIONS

# A single fixed period that is longer than this is usually quoted with compounding.
_LONGEST_SIMPLE_DAYS = 550


def projection_assumed(view: LegView) -> Iterator[Notice]:
    """Legs that float by default on a base which is not their currency's own curve."""
    market, currency = view.market.market, view.market.given.currency
    own = next((name for name in market.curves if fold(name) == fold(currency)), None)
    # A base called SOFR, in a market with no curve called USD, is the currency's own.
    if own == market.base or (own is None and currency_named(market.base) is None):
        return
    on_base = view.table.where(lambda terms: not terms.currency and terms.projection == market.base)
    if not len(rows := _left_out(view, view.reads_curve & on_base, "projection")):
        return
    if own is None:
        mend = f"Add the curve that the rate of {quote(currency)} follows, and name it"
    else:
        book = view.book
        starts, ends = np.maximum(book.periods.starts, 0), np.maximum(book.periods.ends, 0)
        own_growth, base_growth = (
            np.exp(curve.integral(ends) - curve.integral(starts))
            for curve in (market.curves[own], market.base_curve)
        )
        move = np.abs(view.on_base(book.legs.per_growth, own_growth - base_growth)[rows]).sum()
        mend = (
            f"Floating on {quote(own)} would move the value on the base curve by "
            f"{view.amount(move)}, before any netting. Name the curve that is meant"
        )
    yield Code.PROJECTION_ASSUMED.notice(
        f"{view.named(rows, 'projection')}: none is given, so the floating rate is read from the "
        f"base, {quote(market.base)}. {mend} in projection."
    )


def projection_is_cash(view: LegView) -> Iterator[Notice]:
    """Legs in the market's currency that float on the curve of another currency's cash."""
    market = view.market.market
    odd = view.table.where(
        lambda t: t.floats and not t.currency and t.projection in market.currencies
    )
    rows = [row for row in np.flatnonzero(odd & view.live).tolist() if view.given(row).projection]
    if rows:
        name, own = quote(view.table.terms_of(rows[0]).projection), quote(market.currency)
        yield Code.CHECK_CURRENCY.notice(
            f"{view.named(np.array(rows), 'projection')}: the amounts are in {own}, and {name} is "
            f"the curve of {own} flows under that cash, not its overnight rate. For a trade in "
            f"{name}, give that as its currency."
        )


def convention_assumed(view: LegView) -> Iterator[Notice]:
    for field, chosen, message in _doubtful_defaults(view):
        if len(rows := _left_out(view, chosen & view.live, field)):
            yield Code.CONVENTION_ASSUMED.notice(f"{view.named(rows, field)}: {message}")


def check_sides(view: LegView) -> Iterator[Notice]:
    """Trades of two legs that we both pay, or both receive."""
    table = view.table
    pairs = np.bincount(table.owners)[table.owners] == 2
    alike = np.signbit(table.notionals) == np.roll(np.signbit(table.notionals), 1)
    if len(rows := np.flatnonzero(pairs & alike & (table.numbers == 1) & view.live)):
        yield Code.CHECK_SIDE.notice(
            f"{view.named(rows, 'side')}: both legs are on one side, so nothing is swapped. In a "
            "swap we pay one and receive the other."
        )


def _doubtful_defaults(view: LegView) -> Iterator[tuple[str, Mask, str]]:
    """Each field, the legs that should state it, and what is assumed if they do not."""
    table = view.table
    term = table.where(lambda terms: terms.floats and terms.fixing.days_ahead is not None)
    if term.any():
        yield "frequency", term, "none is given, so the term rate is taken as one of 12 months."
        yield (
            "projection",
            term,
            "none is given, so the term rate is read from the overnight curve.",
        )
        yield (
            "day_count",
            view.in_any_leg(term) & ~table.floats,
            (
                "none is given, so the overnight swap's is taken. A swap on a term rate often has "
                "another, such as 30/360, and that moves the fixed coupons by 1.4%."
            ),
        )
    yield (
        "fixing",
        _maybe_term(view),
        ('none is given, so the rate is compounded daily. For a term rate, write "advance".'),
    )
    yield (
        "fixing_day_count",
        _off_index(view) & view.reads_curve,
        (
            "none is given, and the leg's day count is not its currency's usual one. The rate is "
            "taken as quoted in the leg's, which so changes only what the spread pays. If it is "
            "quoted in another, that moves the coupons by about 1.4%."
        ),
    )
    if view.in_swaps.all():
        return
    currencies = table.column(lambda terms: view.book.currencies.index(terms.currency))
    crossed = view.in_any_leg(currencies != currencies[np.arange(len(currencies)) - table.numbers])
    yield (
        "exchange_notional",
        crossed,
        (
            "none is given, so no notional is exchanged at either end. Most cross-currency "
            "swaps do, and that is most of their value. Write true or false."
        ),
    )
    single = table.where(lambda terms: not terms.floats and terms.frequency is None)
    long = (table.ends - table.starts > _LONGEST_SIMPLE_DAYS) & (table.rates != 0)
    yield (
        "compounding",
        single & long & ~view.in_swaps,
        (
            "none is given, so one long period earns simple interest. A zero-coupon swap's rate "
            'usually compounds: write "annual", or "simple" if that is meant.'
        ),
    )


def _maybe_term(view: LegView) -> Mask:
    """Floating legs on another currency's projection, or on a curve with fixings of its own."""
    market = view.market.market

    def named(terms: LegTerms) -> bool:
        if terms.currency:
            return terms.projection != terms.currency
        usual = terms.projection in (market.cash, market.base)
        return not usual and Index(terms.projection) in market.fixings

    return view.table.where(named) & view.table.floats


def _off_index(view: LegView) -> Mask:
    """Floating legs that are not in their currency's day count. An overnight swap's floating day
    count is its rate's by definition."""
    own_currency = view.market.market.currency

    def differs(terms: LegTerms) -> bool:
        own = OVERNIGHT_CONVENTIONS.get((terms.currency or own_currency).upper())
        overnight_swap = terms.of_swap and terms.fixing.days_ahead is None
        return bool(own and not overnight_swap and terms.day_count != own.float_day_count)

    return view.table.where(differs) & view.table.floats


def holidays_unknown(view: LegView) -> Iterator[Notice]:
    """Legs with a date past the last year for which their calendar lists its holidays."""
    table, market = view.table, view.market.market
    for name, year in calendars.HOLIDAYS_LISTED_TO.items():
        if not any(name in terms.calendar for terms in table.terms):
            continue
        new_year = calendars.serial(date(year + 1, 1, 1))
        last_known = np.array([_last_known(terms, name, new_year) for terms in table.terms])
        if len(rows := np.flatnonzero((table.ends > last_known[table.term_places]) & view.live)):
            prices = np.array([market.fx_rate(terms.currency) for terms in table.terms])
            interest = np.abs(table.rates * table.largest_notionals) * prices[table.term_places]
            daily = (interest * ~table.floats)[rows].sum() / DAYS_A_YEAR
            cost = f", and a day's fixed interest is {view.amount(daily)}" if daily else ""
            yield Code.HOLIDAYS_UNKNOWN.notice(
                f"{view.named(rows, 'calendar')}: the holidays of {name} that follow the moon are "
                f"known to the end of {year}, and later ones count as business days. A date that "
                f"falls on one is out by a day or more{cost}. Check the dates with include_flows, "
                "and give an end that falls on a holiday as its adjusted date."
            )


def _last_known(terms: LegTerms, name: str, new_year: int) -> float:
    """The last end whose payment needs none of a calendar's holidays from `new_year` on."""
    if name not in terms.calendar.split("+"):
        return np.inf
    return calendars.business_days_after(terms.calendar, new_year, -terms.payment_lag_days - 1)


def _left_out(view: LegView, chosen: Mask, field: str) -> Indices:
    """The chosen rows whose request does not state a leg's field."""

    def absent(row: int) -> bool:
        given, name = view.given(row), field
        if isinstance(given, SwapTrade) and field in ("frequency", "day_count"):
            name = ("float_" if view.table.floats[row] else "fixed_") + field
        return getattr(given, name) is None

    return np.array(list(filter(absent, np.flatnonzero(chosen).tolist())), np.intp)
