"""Our day counts, and one that other systems have and that is mostly the same as one of ours."""

from functools import lru_cache
from itertools import pairwise

import QuantLib as ql

from app.imports.trades.booking.periods import Serials
from engines.market.calendars import DAY_COUNTS, quantlib_date

# It is the bond basis but for a period that starts on the last day of February.
THIRTY_US = "30U/360"
ALL_DAY_COUNTS = DAY_COUNTS | {THIRTY_US: ql.Thirty360(ql.Thirty360.USA)}


@lru_cache(maxsize=1024)
def differs_from_bond_basis(accruals: Serials) -> int | None:
    """The start of the first period in which 30/360 US does."""
    for start, end in pairwise(accruals):
        if start in _ends_of_february():
            days = quantlib_date(start), quantlib_date(end)
            if ALL_DAY_COUNTS[THIRTY_US].dayCount(*days) != DAY_COUNTS["30/360"].dayCount(*days):
                return start
    return None


@lru_cache(maxsize=1)
def _ends_of_february() -> frozenset[int]:
    return frozenset(ql.Date(1, 3, year).serialNumber() - 1 for year in range(1901, 2200))
