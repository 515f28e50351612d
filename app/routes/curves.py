"""Option-adjusted curves."""

from fastapi import APIRouter, Request, Response

from app.jobs.curves import price_curve
from app.routes import posting
from app.schemas import examples
from app.schemas.curves import CurveRequest, CurveResponse

router = APIRouter(tags=["curves"])


@router.post("/v1/curves", **posting.described(CurveRequest, CurveResponse, examples.CURVES))
async def build_curve(http: Request) -> Response:
    """The curve that discounts every trade under a CSA, with the collateral choice in it."""
    return await posting.run(http, CurveRequest, price_curve)
