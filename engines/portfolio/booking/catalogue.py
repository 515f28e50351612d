"""The distinct schedules of a book's legs."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from engines.market.business_days import ADJUSTMENT_CODES, Days, advanced, calendar_code, days_of
from engines.market.currencies import Index
from engines.market.day_counts import DAY_COUNT_CODES
from engines.numerics import Indices, Mask
from engines.portfolio.booking.distinct import distinct
from engines.portfolio.booking.schedules import GENERATION_CODES, Rolls, Schedules, generate
from engines.portfolio.leg_table import LegTable
from engines.portfolio.legs import LegTerms

# Serial numbers end at 109,574, so two of them and a number fit in one integer.
DATE_BITS = 17
COMPOUNDED = -1
# Term rates fix up to three business days before their period. The rest allows for other holidays.
FIXING_DAYS_AHEAD = 5


class Styles(NamedTuple):
    """What a period needs besides its two dates, as a column each.

    Attributes:
        rate_day_counts: That of the floating rate as it is quoted.
        days_ahead: See `Fixing`; COMPOUNDED for a daily rate.
        curves: A place in the catalogue's `indices`.
        paid_in: A place in its `currencies`.
        currencies: That of the notional, which is another if it resets.
    """

    day_counts: Indices
    rate_day_counts: Indices
    calendars: Indices
    payment_lags: Indices
    fixing_calendars: Indices
    days_a_year: Indices
    days_ahead: Indices
    curves: Indices
    paid_in: Indices
    currencies: Indices


class Progress(NamedTuple):
    """How far each of some periods has come.

    Attributes:
        begun: Or it is its schedule's first, and starts so soon that it can have been fixed.
        current: It is begun, and has not ended.
        is_set: If its notional resets, that has happened.
    """

    begun: Mask
    current: Mask
    is_set: Mask


@dataclass(frozen=True, eq=False)
class Catalogue:
    """The schedules are numbered before any is generated, so that too many can be refused.

    Attributes:
        of_leg: Each leg's schedule.
        first_legs: Each schedule's first leg.
        style_places: Each schedule's style, and the same with its notional no longer to reset.
        notional_given: For each schedule, whether its legs state `current_notional`.
    """

    rolls: Rolls
    of_leg: Indices
    first_legs: Indices
    styles: Styles
    style_places: tuple[Indices, Indices]
    notional_given: Mask
    indices: list[Index]
    currencies: list[str]

    @classmethod
    def of(cls, table: LegTable) -> Self:
        numbering = _Numbering()
        shapes = np.array([numbering.shape(terms) for terms in table.terms], np.intp)
        given = table.resets & ~np.isnan(table.stated("current_notional"))
        variants = 2 * (shapes[table.term_places] * len(table.stubs) + table.stub_places) + given
        keys = (distinct(variants)[1] << DATE_BITS | table.ends) << DATE_BITS | table.starts
        _, firsts, of_leg = np.unique(keys, return_index=True, return_inverse=True)

        *rules, styles, settled = _columns(numbering.shapes, 8)[
            :, shapes[table.term_places[firsts]]
        ]
        stubs = np.array(table.stubs, np.intp).T[:, table.stub_places[firsts]]
        columns = (table.starts[firsts], table.ends[firsts], *stubs, *rules)
        return cls(
            Rolls(*map(np.ascontiguousarray, columns)),
            of_leg,
            firsts,
            Styles(*_columns(numbering.styles, len(Styles._fields))),
            (styles, settled),
            given[firsts],
            list(numbering.indices),
            list(numbering.currencies),
        )

    @cached_property
    def days(self) -> Days:
        return days_of({*self.styles.calendars.tolist(), *self.styles.fixing_calendars.tolist()})

    @cached_property
    def schedules(self) -> Schedules:
        return generate(self.rolls, self.days)

    def dates(self, row: int) -> Indices:
        """The adjusted dates of the leg in one row of the table."""
        return self.schedules.of(int(self.of_leg[row]))

    def progress(
        self, schedules: Indices, ordinals: Indices, starts: Indices, ends: Indices, today: int
    ) -> Progress:
        """For periods given by their schedule, their place in it and their dates."""
        calendars = self.rolls.calendars
        soon = advanced(self.days, np.full(len(calendars), today), calendars, FIXING_DAYS_AHEAD)
        begun = (starts <= today) | (ordinals == 0) & (starts <= soon[schedules])
        current = begun & (ends > today)
        return Progress(begun, current, (starts < today) | current & self.notional_given[schedules])


class _Numbering:
    """Gives equal things one number. A shape is a schedule's rules and its two styles."""

    def __init__(self) -> None:
        self.indices: dict[Index, int] = {}
        self.currencies = {"": 0}
        self.styles: dict[tuple[int, ...], int] = {}
        self.shapes: dict[tuple[int, ...], int] = {}

    def shape(self, terms: LegTerms) -> int:
        counted_in = terms.currency if terms.resets_from is None else terms.resets_from
        shape = (
            *(terms.frequency or (0, 0)),
            calendar_code(terms.calendar),
            ADJUSTMENT_CODES[terms.business_day_convention],
            GENERATION_CODES[terms.date_generation],
            terms.end_of_month,
            self._style(terms, counted_in),
            self._style(terms, terms.currency),
        )
        return self.shapes.setdefault(shape, len(self.shapes))

    def _style(self, terms: LegTerms, counted_in: str) -> int:
        fixing, currencies = terms.fixing, self.currencies
        style = (
            DAY_COUNT_CODES[terms.day_count],
            DAY_COUNT_CODES[fixing.day_count or terms.day_count],
            calendar_code(terms.calendar),
            terms.payment_lag_days,
            calendar_code(fixing.calendar),
            fixing.days_a_year,
            COMPOUNDED if fixing.days_ahead is None else fixing.days_ahead,
            self.indices.setdefault(Index(terms.projection, terms.currency), len(self.indices)),
            currencies.setdefault(terms.currency, len(currencies)),
            currencies.setdefault(counted_in, len(currencies)),
        )
        return self.styles.setdefault(style, len(self.styles))


def _columns(rows: dict[tuple[int, ...], int], width: int) -> Indices:
    return np.array(list(rows), np.intp).reshape(-1, width).T
