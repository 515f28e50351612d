"""The faults that booking finds in legs."""

from collections.abc import Callable

import numpy as np

from engines.numerics import Indices
from engines.portfolio.leg_table import LegTable
from engines.portfolio.trades import BookingError, TradeError


class Faults:
    """Keeps the first fault of each trade, for up to `most` trades."""

    def __init__(self, table: LegTable, most: int) -> None:
        self._table, self._most = table, most
        self._found: dict[int, TradeError] = {}

    def add(self, row: int, field: str, message: str) -> None:
        """A fault in a field of the leg in one row of the table."""
        index = int(self._table.owners[row])
        if not self._table.terms_of(row).of_swap:
            field = f"legs.{self._table.numbers[row]}.{field}"
        self._found.setdefault(index, TradeError(index, field, message))

    def add_all(self, rows: Indices, describe: Callable[[int], tuple[str, str]]) -> None:
        """One in each of `rows`. `describe` gives the field and message for a place among them."""
        if len(rows):
            _, firsts = np.unique(self._table.owners[rows], return_index=True)
            for place in firsts[: self._most].tolist():
                self.add(int(rows[place]), *describe(place))

    def check(self) -> None:
        if self._found:
            raise BookingError([self._found[index] for index in sorted(self._found)[: self._most]])
