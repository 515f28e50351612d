"""Option-adjusted curves."""

from fastapi import APIRouter, Request, Response

from app.jobs.compare import compare_methods
from app.jobs.curves import price_curve
from app.routes import posting
from app.schemas import examples
from app.schemas.compare import CompareRequest, CompareResponse
from app.schemas.curves import CurveRequest, CurveResponse

router = APIRouter(tags=["curves"])


@router.post("/v1/curves", **posting.described(CurveRequest, CurveResponse, examples.CURVES))
async def build_curve(http: Request) -> Response:
    """The curve that discounts every trade under a CSA, with the collateral choice in it."""
    return await posting.run(http, CurveRequest, price_curve)


@router.post(
    "/v1/curves/compare", **posting.described(CompareRequest, CompareResponse, examples.CURVES)
)
async def compare_curves(http: Request) -> Response:
    """Every method on one CSA, with its distance from a tight reference and the time it took."""
    return await posting.run(http, CompareRequest, compare_methods)
