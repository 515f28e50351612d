"""Compensation for amending a CSA."""

from fastapi import APIRouter, Request, Response

from app.routes import operations, posting
from app.schemas import examples
from app.schemas.amendments import AmendmentResponse
from app.schemas.batches import AmendmentBatchResponse
from app.schemas.examples.ranges import RANGES
from app.schemas.examples.trade_checks import TRADE_CHECKS
from app.schemas.ranges import RangeResponse
from app.schemas.risk import RiskResponse
from app.schemas.trade_checks import TradeCheckResponse

router = APIRouter(tags=["amendments"])


@router.post(
    "/v1/amendments",
    **operations.for_json("amendment", AmendmentResponse, examples.AMENDMENTS),
)
async def value_amendment(http: Request) -> Response:
    """Who pays whom, and how much, when the CSA over a book of trades is changed."""
    return await posting.run(http, "amendment")


@router.post(
    "/v1/amendments/risk", **operations.for_json("risk", RiskResponse, examples.AMENDMENTS)
)
async def measure_amendment_risk(http: Request) -> Response:
    """How the compensation moves with each curve, volatility, mean reversion and correlation."""
    return await posting.run(http, "risk")


@router.post("/v1/amendments/range", **operations.for_json("range", RangeResponse, RANGES))
async def measure_amendment_range(http: Request) -> Response:
    """The lowest and highest compensation over plausible parameters, and which matter most."""
    return await posting.run(http, "range")


@router.post(
    "/v1/amendments/batch",
    **operations.for_json("amendment-batch", AmendmentBatchResponse, examples.AMENDMENT_BATCHES),
)
async def price_amendment_batch(http: Request) -> Response:
    """Many amendments on one market and model, over every core. A bad item spoils no other."""
    return await posting.run(http, "amendment-batch")


@router.post(
    "/v1/trades/check", **operations.for_json("check-trades", TradeCheckResponse, TRADE_CHECKS)
)
async def check_trades(http: Request) -> Response:
    """Every trade that an amendment on this market would refuse, and why. Nothing is priced."""
    return await posting.run(http, "check-trades")
