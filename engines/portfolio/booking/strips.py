"""The coupons of a book's legs.

Strip s is the periods of schedule s that lie ahead, which its legs share. After those comes a strip
for each period alone, for a leg that has its own rate or notional in that period.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from typing import Self

import numpy as np

from engines.market.curve import accrued_log
from engines.market.dates import DAYS_A_YEAR
from engines.notices import Notice
from engines.numerics import Array, Indices
from engines.portfolio.book import LegKind, Legs, Periods
from engines.portfolio.booking.accruals import Accruals, Singles
from engines.portfolio.booking.catalogue import COMPOUNDED, Catalogue
from engines.portfolio.booking.faults import Faults
from engines.portfolio.booking.known_rates import Fixings, KnownRates
from engines.portfolio.booking.notionals import Notionals, notionals_set
from engines.portfolio.leg_table import LegTable

_MOST_NAMED = 10


@dataclass(frozen=True, eq=False)
class Strips:
    """`members` and `offsets` are a `Book`'s, for the schedules' strips alone."""

    periods: Periods
    members: Indices
    offsets: Indices
    legs: tuple[Legs, ...]
    notices: tuple[Notice, ...] = ()

    @classmethod
    @cache
    def none(cls) -> Self:
        times, places = np.zeros(0), np.zeros(0, np.intp)
        periods = Periods(times, times, times, times, places, places, places, times)
        return cls(periods, places, np.zeros(1, np.intp), ())

    @classmethod
    def of(
        cls,
        table: LegTable,
        catalogue: Catalogue,
        notionals: Notionals,
        today: int,
        fixings: Fixings,
        faults: Faults,
    ) -> Self:
        accruals = Accruals.of(catalogue, today)
        periods, members = _in_years(accruals, catalogue, today), accruals.members
        counts = np.bincount(members.schedules[~members.apart], minlength=len(catalogue.first_legs))
        shared = members.periods[~members.apart], np.append(0, np.cumsum(counts))
        (rows,) = np.nonzero(~table.uneven)
        whole = _legs(table, rows, catalogue.of_leg[rows], table.notionals[rows])
        singles = accruals.singles(catalogue, table.uneven)
        if not len(singles.rows):
            return cls(periods, *shared, (whole,))

        sizes = notionals.agreed(singles.rows, singles.ordinals)
        resets = periods.currencies[singles.periods] != periods.paid_in[singles.periods]
        (settled,) = np.nonzero(table.resets[singles.rows] & ~resets)
        sizes[settled], assumed = notionals_set(table, accruals, singles, settled, today, faults)
        known = KnownRates(table, catalogue, accruals, singles, today)
        known.find(fixings, faults)
        alone = _legs(table, singles.rows, len(counts) + singles.periods, sizes, known)
        _compound(alone, table, singles, accruals.fractions[singles.periods])
        notices = (*_assumed(table, known.assumed, "rate"), *_assumed(table, assumed, "notional"))
        return cls(periods, *shared, (whole, alone), notices)


def _in_years(accruals: Accruals, catalogue: Catalogue, today: int) -> Periods:
    styles, kinds = catalogue.styles, accruals.styles
    starts, ends, payments, fixings = (
        (days - today) / DAYS_A_YEAR
        for days in (accruals.starts, accruals.ends, accruals.payments, accruals.fixings)
    )
    return Periods(
        starts=starts,
        ends=ends,
        payments=payments,
        accruals=accruals.fractions,
        curves=styles.curves[kinds],
        currencies=styles.currencies[kinds],
        paid_in=styles.paid_in[kinds],
        fixings=np.where(styles.days_ahead[kinds] == COMPOUNDED, np.nan, fixings),
    )


def _legs(
    table: LegTable, rows: Indices, strips: Indices, sizes: Array, known: KnownRates | None = None
) -> Legs:
    floats, nothing = table.floats[rows], np.zeros(len(rows))
    return Legs(
        owners=table.owners[rows],
        strips=strips,
        kinds=np.where(floats, LegKind.FLOATING, LegKind.FIXED),
        constants=sizes * known.interest if known else nothing,
        per_accrual=sizes * (table.rates[rows] + (known.rates if known else 0.0)),
        per_growth=sizes * (known.growing if known else floats),
        annuities=sizes * table.where(lambda terms: terms.quoted)[rows],
        rows=rows,
        notionals=sizes,
        sources=known.sources if known else np.zeros(len(rows), np.intp),
        estimated=sizes * known.estimated if known else nothing,
    )


def _compound(legs: Legs, table: LegTable, singles: Singles, fractions: Array) -> None:
    """Turn the simple interest of fixed legs that compound into what they pay."""
    for rule in {terms.compounding for terms in table.terms} - {"simple"}:
        chosen = np.array([terms.compounding == rule for terms in table.terms])
        (at,) = np.nonzero(chosen[table.term_places[singles.rows]])
        growth = accrued_log(table.rates[singles.rows[at]], fractions[at], rule)
        legs.constants[at], legs.per_accrual[at] = legs.notionals[at] * np.expm1(growth), 0.0


def _assumed(table: LegTable, rows: Indices, what: str) -> Iterator[Notice]:
    """For the legs in which the running period's rate or notional stands in for an ended one's."""
    if len(rows):
        trades = np.unique(table.owners[rows]).tolist()
        places = ", ".join(f"trades.{index}" for index in trades[:_MOST_NAMED])
        more = f" and {len(trades) - _MOST_NAMED} more" if len(trades) > _MOST_NAMED else ""
        yield Notice(
            f"unpaid_{what}_assumed",
            f"In {places}{more}, a period has ended and is not yet paid, and the running period's "
            f"{what} is taken for it. That moves the values, but hardly the compensation. Give "
            f"unpaid_{what} to settle it.",
        )
