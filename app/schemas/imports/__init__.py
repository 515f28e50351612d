"""The options of imports, and their answers."""

from app.schemas.imports.files import (
    DateOrder,
    FileFormat,
    FileRead,
    Imported,
    SheetOptions,
    TableOptions,
    Unit,
)
from app.schemas.imports.series import (
    ColumnRead,
    CurvesImported,
    CurvesOptions,
    FileOptions,
    HistoriesImported,
    HistoryOptions,
    Kind,
    ReadAs,
)

__all__ = [
    "ColumnRead",
    "CurvesImported",
    "CurvesOptions",
    "DateOrder",
    "FileFormat",
    "FileOptions",
    "FileRead",
    "HistoriesImported",
    "HistoryOptions",
    "Imported",
    "Kind",
    "ReadAs",
    "SheetOptions",
    "TableOptions",
    "Unit",
]
