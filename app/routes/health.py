"""Probes and metrics for operators."""

from typing import Literal

from fastapi import APIRouter, HTTPException, Request, Response
from fastapi.responses import PlainTextResponse

from app import RELEASE
from app.routes import problems
from app.runtime import metrics
from app.schemas.answers import Answer

router = APIRouter(tags=["operations"])


class Health(Answer):
    status: Literal["ok", "ready"]
    """`ok` from /healthz, `ready` from /readyz."""
    release: str
    """The version of the service."""


@router.get("/healthz")
async def check_health() -> Health:
    """Whether the process is alive."""
    return Health(status="ok", release=RELEASE)


@router.get("/readyz", responses=problems.documented({503: "The kernels are not compiled yet."}))
async def check_readiness(http: Request) -> Health:
    """Whether the kernels are compiled, so that requests run at full speed."""
    warming = http.app.state.warming
    if not warming.done():
        raise HTTPException(503, "The kernels are being compiled.", {"Retry-After": "2"})
    if warming.exception():
        raise HTTPException(503, "The kernels failed to compile. The log has the cause.")
    return Health(status="ready", release=RELEASE)


@router.get("/metrics", response_class=PlainTextResponse)
def read_metrics() -> Response:
    """Prometheus metrics, added up over the workers."""
    return Response(metrics.exposition(), media_type="text/plain; version=0.0.4")
