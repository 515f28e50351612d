"""Every kind of import, for the routes and the command."""

from collections.abc import Callable
from typing import Any, NamedTuple

from pydantic import BaseModel

from app.imports.csa import import_csa
from app.imports.curves import import_curves
from app.imports.fixings import import_fixings
from app.imports.history import import_history
from app.imports.model import import_model
from app.imports.quotes import import_quotes
from app.imports.trades import import_trades
from app.runtime.settings import Settings
from app.schemas.imports import (
    CurvesImported,
    CurvesOptions,
    HistoriesImported,
    HistoryOptions,
    Imported,
)
from app.schemas.imports.csa import CsaImported, CsaOptions
from app.schemas.imports.fixings import FixingsImported, FixingsOptions
from app.schemas.imports.model import ModelImported, ModelOptions
from app.schemas.imports.quotes import QuotesImported, QuotesOptions
from app.schemas.imports.trades import TradesImported, TradesOptions
from app.schemas.reading import validate


class Importer(NamedTuple):
    """`takes` says which files, for the OpenAPI document."""

    options: type[BaseModel]
    answer: type[Imported]
    read: Callable[[bytes, Any, Settings], Imported]
    takes: str

    def run(self, body: bytes, options: dict[str, str], settings: Settings) -> Imported:
        return self.read(body, validate(options, self.options), settings)


_TABLE = "A CSV, XLSX or XLS file"

IMPORTERS = {
    "curves": Importer(CurvesOptions, CurvesImported, import_curves, f"{_TABLE}."),
    "history": Importer(HistoryOptions, HistoriesImported, import_history, f"{_TABLE}."),
    "trades": Importer(
        TradesOptions, TradesImported, import_trades, f"{_TABLE}, or ORE's portfolio XML."
    ),
    "quotes": Importer(
        QuotesOptions, QuotesImported, import_quotes, f"{_TABLE}, or ORE's market data file."
    ),
    "csa": Importer(
        CsaOptions,
        CsaImported,
        import_csa,
        f"{_TABLE}, a CDM agreement in JSON, or ORE's netting XML.",
    ),
    "model": Importer(ModelOptions, ModelImported, import_model, f"{_TABLE}."),
    "fixings": Importer(
        FixingsOptions, FixingsImported, import_fixings, f"{_TABLE}, or ORE's fixings file."
    ),
}
