"""Collateral that cannot be swapped at will, and what collateral does to forwards."""

from fastapi import APIRouter, Request, Response

from app.routes import operations, posting
from app.schemas import examples
from app.schemas.convexity import ConvexityResponse
from app.schemas.no_substitution import NoSubstitutionResponse
from app.schemas.sticky import StickyResponse

router = APIRouter(tags=["posting and convexity"])


@router.post(
    "/v1/no-substitution",
    **operations.for_json("no-substitution", NoSubstitutionResponse, examples.NO_SUBSTITUTION),
)
async def plan_without_substitution(http: Request) -> Response:
    """The posting plan, curve and value when posted collateral cannot be swapped."""
    return await posting.run(http, "no-substitution")


@router.post("/v1/sticky", **operations.for_json("sticky", StickyResponse, examples.STICKY))
async def value_sticky_collateral(http: Request) -> Response:
    """The value of a choice of collateral that can be switched only at a limited rate."""
    return await posting.run(http, "sticky")


@router.post(
    "/v1/convexity", **operations.for_json("convexity", ConvexityResponse, examples.CONVEXITY)
)
async def adjust_for_convexity(http: Request) -> Response:
    """A forward, and options on it, under another funding, payment date or currency."""
    return await posting.run(http, "convexity")
