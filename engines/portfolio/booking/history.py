"""Past fixings, looked up and compounded for many periods at once. Days are serial numbers."""

from typing import NamedTuple

import numpy as np

from engines.market.business_days import Days, business_days
from engines.market.currencies import History
from engines.numerics import Array, Indices, running_total

# Longer than any run of holidays.
_MARGIN = 30


class Accrued(NamedTuple):
    """For each period.

    Attributes:
        interest: On a notional of 1.
        lacking: The year fraction for which the history has no rate.
        first_lacking: If there is one, the first fixing day that it lacks.
    """

    interest: Array
    lacking: Array
    first_lacking: Indices


def fixings_on(history: History | None, days: Indices) -> Array:
    """The rate of each day, or NaN."""
    if history is None:
        return np.full(len(days), np.nan)
    places = np.minimum(history.days.searchsorted(days), len(history.days) - 1)
    return np.where(history.days[places] == days, history.rates[places], np.nan)


class DailyRate(NamedTuple):
    """A rate that is published on a calendar's business days, and holds until the next.

    Attributes:
        stand_in: The rate of the days that the history lacks.
    """

    history: History | None
    calendar: int
    days_a_year: int
    stand_in: float

    def accrued(self, table: Days, starts: Indices, ends: Indices) -> Accrued:
        """Compounded on each business day. Either end may fall between two of them."""
        days = business_days(
            table, self.calendar, int(starts.min()) - _MARGIN, int(ends.max()) + _MARGIN
        )
        given = fixings_on(self.history, days[:-1])
        absent = np.isnan(given)
        rates, lengths = np.where(absent, self.stand_in, given) / self.days_a_year, np.diff(days)
        logs, lacking = running_total(np.log1p(rates * lengths)), running_total(absent * lengths)

        # The first and the last fixing may each count for only some of their days.
        first, last = days.searchsorted(starts, side="right") - 1, days.searchsorted(ends) - 1
        head = np.minimum(days[first + 1], ends) - starts
        tail = np.where(last > first, ends - days[last], 0)
        between = np.maximum(last, first + 1)
        growth = np.log1p(rates[first] * head) + np.log1p(rates[last] * tail)
        growth += logs[between] - logs[first + 1]
        missed = absent[first] * head + absent[last] * tail + lacking[between] - lacking[first + 1]
        gaps = np.append(np.flatnonzero(absent), len(absent))
        return Accrued(
            np.expm1(growth), missed / self.days_a_year, days[gaps[gaps.searchsorted(first)]]
        )
