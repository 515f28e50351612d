"""The options and the answer of the import of trades."""

from typing import Annotated, Any, Literal

from pydantic import GetCoreSchemaHandler, GetPydanticSchema
from pydantic_core import core_schema

from app.schemas.answers import Answer
from app.schemas.fields import Name
from app.schemas.imports.files import (
    AnyCase,
    DateOrder,
    FileRead,
    Imported,
    Multiple,
    TableOptions,
    Unit,
)
from app.schemas.trades import Trade

TradesLayout = Literal["trades", "payments", "strata", "ore_portfolio", "ore_flows"]
_Direction = Annotated[Literal["pay", "receive"], AnyCase]


class TradesOptions(TableOptions):
    netting_set: Name | None = None
    """Import only the trades of this netting set, or of this counterparty if the file names no
    netting sets."""
    currency: Name | None = None
    """The currency of amounts for which the table states none."""
    spread_unit: Annotated[Unit, AnyCase] | None = None
    """The unit of spreads, where no cell or heading states it and it is not `unit`."""
    amounts_in: Annotated[Multiple, AnyCase] | None = None
    """What notionals and amounts count, where no cell states it."""
    buy_means: _Direction | None = None
    """Whether a swap that is marked Buy or Long pays or receives the fixed rate."""
    positive_means: _Direction | None = None
    """Where only signs give directions: whether a positive amount, or the fixed rate on a positive
    notional, is paid or received."""
    view: Annotated[Literal["ours", "theirs"], AnyCase] | None = None
    """Whose side the table is written from. `theirs` turns every trade round."""


class NotImported(Answer):
    id: str
    """The trade's id in the file."""
    reason: str
    """Why it cannot be read, or cannot be valued here."""


class FieldRead(Answer):
    column: str
    """Its letters in a spreadsheet."""
    heading: str
    """As the file has it."""
    field: str
    """What it gave, spelled as in the option `mapping`."""
    unit: Unit | Multiple | None
    """The unit of those of its numbers that state none themselves."""


class TradesRead(FileRead):
    """How the file was read. Check it."""

    layout: TradesLayout
    """A table with a row for each of its `trades` or its `payments`, or another system's file."""
    header_row: int | None
    """The row of a table's headings, from 1."""
    columns: list[FieldRead]
    """The columns that were used, in a table of trades or payments."""
    date_order: DateOrder | None
    """The order of day, month and year, if any date could be read two ways."""


def _as_written(_: Any, handler: GetCoreSchemaHandler) -> core_schema.CoreSchema:
    """Documented as trades, but held as plain objects, which take a fifth of the memory."""
    return core_schema.json_or_python_schema(
        handler.generate_schema(list[Trade]),
        core_schema.any_schema(),
        serialization=core_schema.simple_ser_schema("any"),
    )


class TradesImported(Imported):
    trades: Annotated[list[dict[str, Any]], GetPydanticSchema(_as_written)]
    """Ready to be a request's `trades`, in the file's order."""
    not_imported: list[NotImported]
    """Every other trade of the file, or of its chosen netting set."""
    read_as: TradesRead
    """What was taken from where. Check it."""
