"""From quotes, files and history to a market and a model."""

from fastapi import APIRouter, Request, Response

from app.imports.curves import import_curves
from app.imports.history import import_history
from app.routes import operations, posting
from app.schemas import examples
from app.schemas.calibration import CalibrationResponse
from app.schemas.imports import CurvesImported, CurvesOptions, HistoriesImported, HistoryOptions
from app.schemas.quotes.answer import MarketResponse

router = APIRouter(tags=["market data"])


@router.post("/v1/markets", **operations.for_json("market", MarketResponse, examples.MARKETS))
async def build_market(http: Request) -> Response:
    """A market from par rates, futures, FX points and basis spreads, ready to paste."""
    return await posting.run(http, "market")


@router.post("/v1/imports/curves", **operations.for_file(CurvesOptions, CurvesImported))
async def import_curves_file(http: Request) -> Response:
    """A market from a CSV or XLSX file, wide or long. Try examples/files/curves.csv with currency
    USD."""
    return await posting.run_import(http, CurvesOptions, import_curves)


@router.post("/v1/imports/history", **operations.for_file(HistoryOptions, HistoriesImported))
async def import_history_file(http: Request) -> Response:
    """Histories from a CSV or XLSX file, wide or long. Try examples/files/history.csv."""
    return await posting.run_import(http, HistoryOptions, import_history)


@router.post(
    "/v1/calibrations",
    **operations.for_json("calibrate", CalibrationResponse, examples.CALIBRATIONS),
)
async def calibrate_model(http: Request) -> Response:
    """Volatilities, mean reversions and correlations from histories of curves."""
    return await posting.run(http, "calibrate")
