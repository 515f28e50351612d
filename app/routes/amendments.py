"""Compensation for amending a CSA."""

from fastapi import APIRouter, Request, Response

from app.jobs.amendments import price_amendment
from app.routes import posting
from app.schemas import examples
from app.schemas.amendments import AmendmentRequest, AmendmentResponse

router = APIRouter(tags=["amendments"])


@router.post(
    "/v1/amendments", **posting.described(AmendmentRequest, AmendmentResponse, examples.AMENDMENTS)
)
async def value_amendment(http: Request) -> Response:
    """Who pays whom, and how much, when the CSA over a book of trades is changed."""
    return await posting.run(http, AmendmentRequest, price_amendment)
