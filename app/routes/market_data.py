"""From quotes and history to a market and a model."""

from fastapi import APIRouter, Request, Response

from app.routes import operations, posting
from app.schemas import examples
from app.schemas.calibration import CalibrationResponse
from app.schemas.examples.implied import IMPLIED
from app.schemas.implied import ImpliedResponse
from app.schemas.quotes.answer import MarketResponse

router = APIRouter(tags=["market data"])


@router.post("/v1/markets", **operations.for_json("market", MarketResponse, examples.MARKETS))
async def build_market(http: Request) -> Response:
    """A market from par rates, futures, FX points and basis spreads, ready to paste."""
    return await posting.run(http, "market")


@router.post(
    "/v1/calibrations",
    **operations.for_json("calibrate", CalibrationResponse, examples.CALIBRATIONS),
)
async def calibrate_model(http: Request) -> Response:
    """Volatilities, mean reversions and correlations from histories of curves."""
    return await posting.run(http, "calibrate")


@router.post("/v1/calibrations/implied", **operations.for_json("implied", ImpliedResponse, IMPLIED))
async def fit_model_to_quotes(http: Request) -> Response:
    """The parameters that meet quoted adjustments, a counterparty's figure, or swaptions."""
    return await posting.run(http, "implied")
