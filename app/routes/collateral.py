"""Collateral that cannot be swapped at will, and what collateral does to forwards."""

from fastapi import APIRouter, Request, Response

from app.jobs.convexity import adjust_forward
from app.jobs.no_substitution import plan_posting
from app.jobs.sticky import value_sticky
from app.routes import posting
from app.schemas import examples
from app.schemas.convexity import ConvexityRequest, ConvexityResponse
from app.schemas.no_substitution import NoSubstitutionRequest, NoSubstitutionResponse
from app.schemas.sticky import StickyRequest, StickyResponse

router = APIRouter(tags=["posting and convexity"])


@router.post(
    "/v1/no-substitution",
    **posting.described(NoSubstitutionRequest, NoSubstitutionResponse, examples.NO_SUBSTITUTION),
)
async def plan_without_substitution(http: Request) -> Response:
    """The posting plan, curve and value when posted collateral cannot be swapped."""
    return await posting.run(http, NoSubstitutionRequest, plan_posting)


@router.post("/v1/sticky", **posting.described(StickyRequest, StickyResponse, examples.STICKY))
async def value_sticky_collateral(http: Request) -> Response:
    """The value of a choice of collateral that can be switched only at a limited rate."""
    return await posting.run(http, StickyRequest, value_sticky)


@router.post(
    "/v1/convexity", **posting.described(ConvexityRequest, ConvexityResponse, examples.CONVEXITY)
)
async def adjust_for_convexity(http: Request) -> Response:
    """A forward, and options on it, under another funding, payment date or currency."""
    return await posting.run(http, ConvexityRequest, adjust_forward)
