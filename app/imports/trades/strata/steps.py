"""The rows of type Variable, which change the notional or the fixed rate of the swap above them."""

from collections.abc import Sequence

from app.imports.trades.booking.periods import Periods
from app.imports.trades.booking.rows import Row
from engines.market.calendars import from_serial, serial

_DATE = "Start Date"


class Steps:
    def __init__(self, rows: Sequence[Row]) -> None:
        self._rows = rows
        self.any = bool(rows)

    def notionals(self, first: float, periods: Periods) -> list[float]:
        changes = [(row, row.number("Notional")) for row in self._rows if row.has("Notional")]
        return _stepped(first, changes, periods)

    def rates(self, first: float, periods: Periods) -> list[float]:
        changes = [(row, row.percent("Fixed Rate")) for row in self._rows if row.has("Fixed Rate")]
        return _stepped(first, changes, periods)


def _stepped(value: float, changes: list[tuple[Row, float]], periods: Periods) -> list[float]:
    """Each period's value. A change is dated by its period's start, adjusted or not."""
    if not changes:
        return [value] * periods.length
    period_from = {
        day: k for days in (periods.accruals, periods.rolls) for k, day in enumerate(days[:-1])
    }
    changed: dict[int, float] = {}
    for row, new in changes:
        if (day := serial(row.day(_DATE))) not in period_from:
            raise row.fault(_DATE, f"{from_serial(day)} is not the start of a period of each leg.")
        if changed.setdefault(period_from[day], new) != new:
            raise row.fault(_DATE, "An earlier row gives another value from the same date.")
    return [value := changed.get(period, value) for period in range(periods.length)]
