"""From trades to a book: their legs' schedules, periods, notionals and known rates."""

from collections.abc import Sequence
from dataclasses import fields
from typing import TypeVar

import numpy as np

from engines.market.calendars import from_serial
from engines.portfolio.book import Book, Legs, Periods
from engines.portfolio.booking.catalogue import FIXING_DAYS_AHEAD, Catalogue
from engines.portfolio.booking.faults import Faults
from engines.portfolio.booking.known_rates import Fixings
from engines.portfolio.booking.notionals import Notionals
from engines.portfolio.booking.payments import cash_flows, exchanges
from engines.portfolio.booking.strips import Strips
from engines.portfolio.leg_table import LegTable
from engines.portfolio.trades import Trade

__all__ = ["FIXING_DAYS_AHEAD", "MAX_PERIODS", "Fixings", "book_of"]

_Columns = TypeVar("_Columns", Legs, Periods)

# Counted over distinct schedules. It holds the memory to build them to about a gigabyte.
MAX_PERIODS = 10_000_000
# A period with a notional of its own takes the memory of this many that legs can share.
_UNSHARED = 4
_NO_FIXINGS = Fixings()


def book_of(
    trades: Sequence[Trade], today: int, most_errors: int = 1, fixings: Fixings = _NO_FIXINGS
) -> Book:
    """`today` is the valuation date's serial number, which only trades with legs need.

    Raises:
        BookingError: With the first `most_errors` trades that cannot be booked.
    """
    table = LegTable.of(trades)
    strips, currencies, indices = Strips.none(), [""], []
    payments = None
    if len(table.owners):
        catalogue, faults = Catalogue.of(table), Faults(table, most_errors)
        _check_size(table, catalogue, faults)
        _check_schedules(catalogue, faults)
        notionals = Notionals(table, catalogue, faults)
        strips = Strips.of(table, catalogue, notionals, today, fixings, faults)
        faults.check()
        currencies, indices = list(catalogue.currencies), catalogue.indices
        payments = exchanges(table, catalogue, notionals, today)
    flows = cash_flows(trades, currencies)
    first_single = len(strips.offsets) - 1 + len(strips.periods.payments)
    periods, legs = (flows.joined(payments) if payments else flows).booked(first_single)

    periods = _joined(strips.periods, periods)
    alone = np.arange(len(periods.payments))
    return Book(
        size=len(trades),
        periods=periods,
        members=np.append(strips.members, alone),
        offsets=np.append(strips.offsets, len(strips.members) + 1 + alone),
        legs=_joined(*strips.legs, legs),
        curve_names=tuple(index.name for index in indices),
        notices=strips.notices,
        curve_currencies=tuple(index.currency for index in indices),
        currencies=tuple(currencies),
        table=table,
    )


def _check_size(table: LegTable, catalogue: Catalogue, faults: Faults) -> None:
    weights = _UNSHARED * (table.uneven.astype(np.intp) + table.resets)
    weights[catalogue.first_legs] += 1
    totals = np.cumsum(weights * catalogue.rolls.most_periods()[catalogue.of_leg])
    if totals[-1] > MAX_PERIODS:
        message = f"With it the book has over {MAX_PERIODS:,} periods. Split the book."
        faults.add(int(totals.searchsorted(MAX_PERIODS, side="right")), "end", message)
        faults.check()


def _check_schedules(catalogue: Catalogue, faults: Faults) -> None:
    (rows,) = np.nonzero((np.diff(catalogue.schedules.offsets) < 2)[catalogue.of_leg])

    def describe(place: int) -> tuple[str, str]:
        reason = f"both ends move to {from_serial(int(catalogue.dates(rows[place])[0]))}"
        return "end", f"Its dates give no schedule ({reason}). Check them against the calendar."

    faults.add_all(rows, describe)


def _joined(*parts: _Columns) -> _Columns:
    if len(parts) == 1:
        return parts[0]
    names = [field.name for field in fields(parts[0])]
    return type(parts[0])(*(np.concatenate([getattr(p, name) for p in parts]) for name in names))
