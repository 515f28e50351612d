"""The accrual periods that a book's schedules have left, with none worked out twice."""

from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from engines.market.business_days import PRECEDING, adjusted, advanced
from engines.market.day_counts import year_fractions
from engines.numerics import Array, Indices, Mask
from engines.portfolio.booking.catalogue import COMPOUNDED, DATE_BITS, Catalogue
from engines.portfolio.booking.distinct import distinct


class Members(NamedTuple):
    """Every schedule's unpaid periods, one schedule after another.

    Attributes:
        periods: Places among the distinct periods.
        ordinals: Places in the schedule, past periods counted.
        current: Whether it is the schedule's first not to have ended, and has begun or is about to.
        apart: Whether it has begun, is about to, or has a term rate that is fixed.
    """

    periods: Indices
    schedules: Indices
    ordinals: Indices
    current: Mask
    apart: Mask


class Singles(NamedTuple):
    """Periods that are a leg of the book each, with the row of the table that they are from."""

    rows: Indices
    periods: Indices
    ordinals: Indices
    current: Mask


@dataclass(frozen=True, eq=False)
class Accruals:
    """The distinct periods. Dates are serial numbers.

    Attributes:
        fixings: The day that a term rate is fixed; for a daily rate, the start.
        styles: Places in the catalogue's.
    """

    starts: Indices
    ends: Indices
    payments: Indices
    fixings: Indices
    fractions: Array
    styles: Indices
    members: Members

    @classmethod
    def of(cls, catalogue: Catalogue, today: int) -> Self:
        """Periods paid by `today` are left out."""
        (dates, offsets), styles, days = catalogue.schedules, catalogue.styles, catalogue.days
        schedules = np.repeat(np.arange(len(offsets) - 1), np.diff(offsets))
        longest_lag = 14 + 3 * styles.payment_lags.max(initial=0)
        (at,) = np.nonzero((schedules[1:] == schedules[:-1]) & (dates[1:] > today - longest_lag))
        schedules, starts, ends = schedules[at], dates[at], dates[at + 1]
        ordinals = at - offsets[schedules]

        begun, current, is_set = catalogue.progress(schedules, ordinals, starts, ends, today)
        resetting, settled = catalogue.style_places
        kinds = np.where(is_set, settled[schedules], resetting[schedules])

        keys, periods = distinct((kinds << DATE_BITS | ends) << DATE_BITS | starts)
        mask = (1 << DATE_BITS) - 1
        starts, ends, kinds = keys & mask, keys >> DATE_BITS & mask, keys >> 2 * DATE_BITS
        payments = advanced(days, ends, styles.calendars[kinds], styles.payment_lags[kinds])
        fixings = _fixing_days(catalogue, starts, kinds)
        apart = begun | (fixings <= today)[periods]

        live = payments > today
        members = Members(periods, schedules, ordinals, current, apart)
        if not live.all():
            kept, renumbered = (
                live[periods],
                members._replace(periods=(np.cumsum(live) - 1)[periods]),
            )
            members = Members._make(column[kept] for column in renumbered)
        starts, ends, kinds = starts[live], ends[live], kinds[live]
        return cls(
            starts,
            ends,
            payments[live],
            fixings[live],
            year_fractions(styles.day_counts[kinds], starts, ends),
            kinds,
            members,
        )

    def singles(self, catalogue: Catalogue, every_period: Mask) -> Singles:
        """For each leg, its periods that are apart; or all of them, where `every_period` holds.

        Those that are apart come first in their schedule.
        """
        members, count = self.members, len(catalogue.first_legs)
        totals = np.bincount(members.schedules, minlength=count)
        apart = np.bincount(members.schedules[members.apart], minlength=count)
        counts = np.where(every_period, totals[catalogue.of_leg], apart[catalogue.of_leg])
        rows = np.repeat(np.arange(len(counts)), counts)
        firsts = (np.cumsum(totals) - totals)[catalogue.of_leg] - (np.cumsum(counts) - counts)
        at = firsts[rows] + np.arange(len(rows))
        return Singles(rows, members.periods[at], members.ordinals[at], members.current[at])


def _fixing_days(catalogue: Catalogue, starts: Indices, kinds: Indices) -> Indices:
    styles = catalogue.styles
    if (styles.days_ahead == COMPOUNDED).all():
        return starts
    ahead, calendars = styles.days_ahead[kinds], styles.fixing_calendars[kinds]
    earlier = advanced(catalogue.days, starts, calendars, -np.maximum(ahead, 0))
    on_the_day = adjusted(catalogue.days, starts, calendars, PRECEDING)
    return np.select([ahead == COMPOUNDED, ahead == 0], [starts, on_the_day], earlier)
