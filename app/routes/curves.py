"""Option-adjusted curves."""

from fastapi import APIRouter, Request, Response

from app.routes import operations, posting
from app.schemas import examples
from app.schemas.batches import CurveBatchResponse
from app.schemas.compare import CompareResponse
from app.schemas.curves import CurveResponse

router = APIRouter(tags=["curves"])


@router.post("/v1/curves", **operations.for_json("curve", CurveResponse, examples.CURVES))
async def build_curve(http: Request) -> Response:
    """The curve that discounts every trade under a CSA, with the collateral choice in it."""
    return await posting.run(http, "curve")


@router.post(
    "/v1/curves/compare", **operations.for_json("compare", CompareResponse, examples.CURVES)
)
async def compare_curves(http: Request) -> Response:
    """Every method on one CSA, with its distance from a tight reference and the time it took."""
    return await posting.run(http, "compare")


@router.post(
    "/v1/curves/batch",
    **operations.for_json("curve-batch", CurveBatchResponse, examples.CURVE_BATCHES),
)
async def price_curve_batch(http: Request) -> Response:
    """Many curves on one market and model, over every core. A bad item spoils no other."""
    return await posting.run(http, "curve-batch")
