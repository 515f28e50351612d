"""What became of a table's rows."""

from dataclasses import dataclass, field

from app.imports.trades.entries import Entry, NotImportedError
from app.imports.trades.tables.cells.rows import MissingColumnError, Row
from app.imports.trades.tables.products.directions import turned_round
from app.imports.trades.tables.products.terms import Terms
from app.problems import InputError


@dataclass
class Outcomes:
    """Makes the entries of trades that were read, and remembers why others were not.

    Attributes:
        theirs: Whether the table is written from the other party's side.
        rows: The first row of each id.
    """

    theirs: bool
    rows: dict[str, int] = field(default_factory=dict)
    _any_read: bool = False
    _missing: tuple[str, str] | None = None

    def read(self, name: str, terms: Terms, netting_set: str | None) -> Entry:
        self._any_read, trade = True, {"id": name, **terms}
        if self.theirs:
            turned_round(trade)
        return Entry(name, trade, netting_set=netting_set)

    def failed(self, error: NotImportedError) -> str:
        """The reason to list."""
        if isinstance(error, MissingColumnError) and self._missing is None:
            self._missing = error.option, str(error)
        return str(error)

    def check(self) -> None:
        """Refuse a table that lacks a column, unless some of its trades did without."""
        if self._missing and not self._any_read:
            raise InputError(*self._missing)


def netting_set_of(row: Row) -> str | None:
    """Its netting set, or its counterparty in a table that has no netting sets."""
    named = row.cells.pop("netting_set", None), row.cells.pop("counterparty", None)
    captioned = row.table.netting_sets.get(row.place)
    headed = row.table.fields.used.get("netting_set")
    return named[0] if headed and not headed.column.is_blank else named[1] or captioned
