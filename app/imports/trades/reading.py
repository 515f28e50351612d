"""What a reader makes of a whole file."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field

from app.imports.files.sheet import Source
from app.imports.trades.entries import Entry
from app.schemas.imports.files import DateOrder
from app.schemas.imports.trades import FieldRead, TradesLayout


@dataclass(frozen=True)
class Reading:
    """A file's trades, and how they were read.

    Attributes:
        options_used: Those that had a bearing, besides `sheet`, `encoding` and `netting_set`.
        rows: The first row of each id, in a table.
    """

    layout: TradesLayout
    source: Source
    entries: Iterable[Entry]
    options_used: frozenset[str] = frozenset()
    header_row: int | None = None
    columns: Sequence[FieldRead] = ()
    date_order: DateOrder | None = None
    rows: Mapping[str, int] = field(default_factory=dict)
