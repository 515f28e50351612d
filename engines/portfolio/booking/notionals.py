"""Each period's notional, where it is not the same throughout a leg."""

import numpy as np

from engines.market.calendars import from_serial
from engines.numerics import Array, Indices
from engines.portfolio.booking.accruals import Accruals, Singles
from engines.portfolio.booking.catalogue import Catalogue
from engines.portfolio.booking.faults import Faults
from engines.portfolio.leg_table import LegTable
from engines.portfolio.legs import SAME_DATE_DAYS


class Notionals:
    """The notionals that legs agree. A resetting leg's is in the currency that it resets from."""

    def __init__(self, table: LegTable, catalogue: Catalogue, faults: Faults) -> None:
        self._table = table
        self._firsts, size = np.full(len(table.owners), -1), 1
        lists: list[Array] = [np.ones(1)]
        for row in table.steps:
            if (amounts := _by_period(table, catalogue, row, faults)) is not None:
                self._firsts[row] = size
                lists.append(amounts)
                size += len(amounts)
        self._amounts = np.concatenate(lists)

    def agreed(self, rows: Indices, ordinals: Indices) -> Array:
        """Signed, for the period at each of `ordinals` in the leg in each of `rows`."""
        firsts = self._firsts[rows]
        return (
            self._table.notionals[rows] * self._amounts[np.where(firsts < 0, 0, firsts + ordinals)]
        )


def _by_period(table: LegTable, catalogue: Catalogue, row: int, faults: Faults) -> Array | None:
    """One leg's steps, for each of its own periods."""
    steps, first_leg = table.steps[row], row - int(table.numbers[row])
    amounts, dates = np.array(steps.amounts), catalogue.dates(row)
    counts = {first_leg + leg: len(catalogue.dates(first_leg + leg)) - 1 for leg in steps.legs}
    source = next((leg for leg, count in counts.items() if count == len(amounts)), None)
    if source is None:
        periods = " or ".join(map(str, dict.fromkeys(counts.values())))
        message = f"There are {len(amounts)} notionals for {periods} periods."
        faults.add(next(iter(counts)), "notional", f"{message} Give one for each, past ones too.")
        return None
    if catalogue.of_leg[source] == catalogue.of_leg[row]:
        return amounts
    theirs = catalogue.dates(source)
    changes = theirs[1:-1][np.diff(amounts) != 0]
    changes = changes[(changes > dates[0]) & (changes < dates[-1])]
    after = dates.searchsorted(changes)
    astray = np.minimum(dates[after] - changes, changes - dates[after - 1]) > SAME_DATE_DAYS
    if astray.any():
        message = (
            f"It changes on {from_serial(int(changes[astray][0]))}, within a period of another "
            "leg that follows it. Change it on dates that both share, or give each leg its own "
            'notional in a trade of type "legs".'
        )
        faults.add(source, "notional", message)
        return None
    middles = 0.5 * (dates[1:] + dates[:-1])
    return amounts[theirs[1:-1].searchsorted(middles)]


def notionals_set(
    table: LegTable,
    accruals: Accruals,
    singles: Singles,
    settled: Indices,
    today: int,
    faults: Faults,
) -> tuple[Array, Indices]:
    """The notionals that past FX rates have set, for the singles at `settled`.

    Also the rows of the table in which the running period's stands in for an ended one's.
    """
    rows, periods = singles.rows[settled], singles.periods[settled]
    current, unpaid = table.stated("current_notional")[rows], table.stated("unpaid_notional")[rows]
    ended = accruals.ends[periods] <= today
    amounts = np.where(ended & ~np.isnan(unpaid), unpaid, current)
    (lacking,) = np.nonzero(np.isnan(amounts))

    def describe(place: int) -> tuple[str, str]:
        period, unpaid = periods[lacking[place]], ended[lacking[place]]
        dates = (from_serial(int(days[period])) for days in (accruals.starts, accruals.ends))
        return "unpaid_notional" if unpaid else "current_notional", (
            "The period from {} to {} ".format(*dates)
            + ("has ended and is not yet paid. " if unpaid else "has begun. ")
            + "Give the notional that it was reset to, in this leg's currency."
        )

    faults.add_all(rows[lacking], describe)
    assumed = np.intersect1d(rows[ended & np.isnan(unpaid)], rows[~ended])
    return np.copysign(amounts, table.notionals[rows]), assumed
