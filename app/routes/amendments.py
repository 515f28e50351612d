"""Compensation for amending a CSA."""

from fastapi import APIRouter, Request, Response

from app.jobs.amendments import price_amendment
from app.jobs.risk import measure_risk
from app.routes import posting
from app.schemas import examples
from app.schemas.amendments import AmendmentRequest, AmendmentResponse
from app.schemas.risk import RiskRequest, RiskResponse

router = APIRouter(tags=["amendments"])


@router.post(
    "/v1/amendments", **posting.described(AmendmentRequest, AmendmentResponse, examples.AMENDMENTS)
)
async def value_amendment(http: Request) -> Response:
    """Who pays whom, and how much, when the CSA over a book of trades is changed."""
    return await posting.run(http, AmendmentRequest, price_amendment)


@router.post(
    "/v1/amendments/risk", **posting.described(RiskRequest, RiskResponse, examples.AMENDMENTS)
)
async def measure_amendment_risk(http: Request) -> Response:
    """How the compensation moves with each curve, volatility, mean reversion and correlation."""
    return await posting.run(http, RiskRequest, measure_risk)
