"""Year fractions of many periods at once. Days are serial numbers."""

from collections.abc import Callable

import numpy as np

from engines.market.business_days import months
from engines.numerics import Array, Indices


def _thirty_360(starts: Indices, ends: Indices, european: bool) -> Array:
    """A 31st counts as the 30th; on the bond basis, at the end only after a 30th or a 31st."""
    of_day, month_starts = months()
    first, last = of_day[starts].astype(np.intp), of_day[ends].astype(np.intp)
    start_days = np.minimum(starts - month_starts[first] + 1, 30)
    end_days = ends - month_starts[last] + 1
    end_days = np.where(european | (start_days == 30), np.minimum(end_days, 30), end_days)
    return np.asarray((30 * (last - first) + end_days - start_days) / 360)


def _in_years(days: Indices) -> tuple[Indices, Array]:
    """Each day's year, and the share of that year which lies before it."""
    of_day, month_starts = months()
    years = (of_day[days].astype(np.intp) - 1) // 12
    new_year = month_starts[12 * years + 1]
    return years, (days - new_year) / (month_starts[12 * years + 13] - new_year)


def _actual_actual(starts: Indices, ends: Indices) -> Array:
    (first, before_start), (last, before_end) = _in_years(starts), _in_years(ends)
    return np.asarray(last - first + (before_end - before_start))


_FRACTIONS: dict[str, Callable[[Indices, Indices], Array]] = {
    "ACT/360": lambda starts, ends: (ends - starts) / 360,
    "ACT/365F": lambda starts, ends: (ends - starts) / 365,
    "30/360": lambda starts, ends: _thirty_360(starts, ends, european=False),
    "30E/360": lambda starts, ends: _thirty_360(starts, ends, european=True),
    "ACT/ACT": _actual_actual,
}
DAY_COUNT_CODES = {name: code for code, name in enumerate(_FRACTIONS)}


def year_fractions(day_counts: Indices, starts: Indices, ends: Indices) -> Array:
    """The length of each period, under its own one of `DAY_COUNT_CODES`."""
    fractions, counts = np.empty(len(starts)), np.bincount(day_counts).tolist()
    for code, (count, rule) in enumerate(zip(counts, _FRACTIONS.values(), strict=False)):
        if count:
            chosen = day_counts == code
            fractions[chosen] = rule(starts[chosen], ends[chosen])
    return fractions
