"""Warnings on the quotes that a market is built from."""

from collections.abc import Iterator

import numpy as np

from app.checks.codes import Code
from app.checks.fx_rates import out_of_range
from app.checks.units import level_notices
from app.problems import quote
from app.schemas.quotes.fx import Pair, PairQuotes
from app.schemas.quotes.request import MarketRequest, ResolvedQuotes
from engines.bootstrap.curves import Bootstrap
from engines.market import calendars
from engines.notices import Notice
from engines.numerics import BASIS_POINT
from engines.portfolio.trades import OVERNIGHT_CONVENTIONS

# Among the currencies that have default conventions, and among the rest.
_WIDEST_BASIS, _WIDEST_OTHER_BASIS = 0.015, 0.05
# A jump in a forward is odd if it is this large, and moves ln D by this much.
_JUMP, _JUMP_IN_LOG = 0.02, 0.002
_FOR_BASIS_SWAPS = ("resetting", "payment_lag_days", "frequency", "spread_on")


def quote_notices(
    request: MarketRequest, resolved: ResolvedQuotes, built: Bootstrap
) -> list[Notice]:
    notices = [*_units(request, resolved), *_conventions(request, resolved)]
    for pair in resolved.pairs:
        notices += [*_basis_units(pair), *_spot_and_forwards(pair, built), *_ignored(pair)]
    return [*notices, *_jumps(built), *_holidays_unknown(built)]


def _units(request: MarketRequest, resolved: ResolvedQuotes) -> Iterator[Notice]:
    for name, given in request.overnight.items():
        rates = [*given.swaps.values(), given.deposit or 0.0]
        yield from level_notices(rates, f"overnight.{name}", name)
    for name, term in request.term_rates.items():
        rates = [*term.swaps.values(), term.deposit or 0.0]
        yield from level_notices(rates, f"term_rates.{name}", term.currency or resolved.currency)


def _widest_basis(pair: Pair) -> float:
    usual = {pair.common, pair.currency} <= OVERNIGHT_CONVENTIONS.keys()
    return _WIDEST_BASIS if usual else _WIDEST_OTHER_BASIS


def _basis_units(pair: Pair) -> Iterator[Notice]:
    maturity, spread = max(pair.given.basis.items(), key=lambda q: abs(q[1]), default=("", 0.0))
    if abs(spread) > _widest_basis(pair):
        yield Code.CHECK_UNITS.notice(
            f"In {pair.field}.basis.{maturity}, {spread:g} is read as {spread / BASIS_POINT:,.0f} "
            f"bp. Spreads are decimals: write {spread / 100:g} for {spread:g}%."
        )


def _spot_and_forwards(pair: Pair, built: Bootstrap) -> Iterator[Notice]:
    (unit, price, *_), spot = pair.quotation, pair.given.spot
    reading = f"{quote(pair.given.pair)} is read as {price} per {unit}"
    if code := out_of_range(spot, unit, price):
        mend = f"If it is {unit} per {price}, write the pair as {quote(price + unit)}."
        yield code.notice(
            f"In {pair.field}, {reading}, and a spot of {spot:g} is far from its usual price. "
            f"{mend if code == Code.FX_LOOKS_INVERTED else 'Check it.'}"
        )
    if (forwards := pair.forwards(built.overnight)) is None:
        return
    basis, inverted = forwards.mean_basis(), forwards.mean_basis(inverted=True)
    implied = f"In {pair.field}, {reading}, and its forwards imply a basis of"
    implied += f" {basis / BASIS_POINT:,.0f} bp."
    if forwards.looks_inverted():
        yield Code.FX_LOOKS_INVERTED.notice(
            f"{implied} The other way round it is {inverted / BASIS_POINT:,.0f} bp. Check the "
            "order of the pair, and the signs of any points."
        )
    elif basis > _widest_basis(pair):
        yield Code.CHECK_UNITS.notice(
            f"{implied} Check them against the two overnight curves. A pip is taken as "
            f"{pair.quotation.pip:g}, and `pip` sets another."
        )


def _conventions(request: MarketRequest, resolved: ResolvedQuotes) -> Iterator[Notice]:
    common = resolved.quotes.common
    if len(request.fx) == 1 and request.collateral is None and common != "USD":
        yield Code.CONVENTION_ASSUMED.notice(
            f"The one pair is taken as collateralised in {quote(common)}, with any basis on the "
            "other leg. Give collateral to settle it."
        )
    for pair in resolved.pairs:
        if pair.currency == "USD" and pair.given.basis and pair.given.spread_on is None:
            yield Code.CONVENTION_ASSUMED.notice(
                f"{pair.field}.spread_on is not given, and the common currency is {quote(common)}, "
                "so the basis is put on the USD leg. The market quotes it on the other leg, where "
                "it has the opposite effect. Give spread_on to settle it."
            )
    for name, given in request.term_rates.items():
        if given.swaps and given.fixed_day_count is None:
            yield Code.CONVENTION_ASSUMED.notice(
                f"term_rates.{name}.fixed_day_count is not given, so the overnight swap's is "
                "taken. A swap on a term rate often has another, such as 30/360, and that moves "
                "its rate by 1.4% of itself."
            )


def _ignored(pair: Pair) -> Iterator[Notice]:
    given = pair.given
    unused = [(name, "basis") for name in _FOR_BASIS_SWAPS if not given.basis]
    for name, needed in unused + [("pip", "points")] * (not given.points):
        if getattr(given, name) != PairQuotes.model_fields[name].default:
            yield Code.FIELD_IGNORED.notice(
                f"{pair.field}.{name} is ignored, since it applies to {needed}. Remove it, or give "
                f"{needed}."
            )


def _jumps(built: Bootstrap) -> Iterator[Notice]:
    """The first on each curve, since a slip in one quote throws the next forward out too."""
    booked = built.booked
    for number, curve in enumerate(built.solved):
        jumps = np.diff(curve.forwards)
        lengths = np.diff(np.append(curve.knots[1:], curve.last_pillar))
        if (odd := (np.abs(jumps) > _JUMP) & (np.abs(jumps) * lengths > _JUMP_IN_LOG)).any():
            k = int(odd.argmax())
            earlier, later = (
                booked.quotes[place].label for place in booked.in_order[number][k : k + 2]
            )
            yield Code.CHECK_QUOTE.notice(
                f"To meet {later}, the forward rate jumps from {100 * curve.forwards[k]:.3g}% to "
                f"{100 * curve.forwards[k + 1]:.3g}% after {earlier}. Check both quotes."
            )


def _holidays_unknown(built: Bootstrap) -> Iterator[Notice]:
    booked, table = built.booked, built.booked.book.table
    assert table is not None
    for name, year in calendars.HOLIDAYS_LISTED_TO.items():
        on_it = np.array([name in terms.calendar.split("+") for terms in table.terms])
        places = table.owners[on_it[table.term_places]].tolist()
        late = [
            k for k in places if calendars.from_serial(int(booked.dates.pillars[k])).year > year
        ]
        if late:
            yield Code.HOLIDAYS_UNKNOWN.notice(
                f"{booked.quotes[late[0]].label} runs past {year}, the last year for which the "
                f"holidays of {name} that follow the moon are known. Later ones count as business "
                "days, so a date may be out by a day or more."
            )
