"""Requests that run as they are, for Swagger UI and examples/. Their curves are illustrative."""

from app.schemas.examples.analytics import CALIBRATIONS, CONVEXITY, STICKY
from app.schemas.examples.markets import MARKETS
from app.schemas.examples.parts import Examples
from app.schemas.examples.valuations import (
    AMENDMENT_BATCHES,
    AMENDMENTS,
    CURVE_BATCHES,
    CURVES,
    NO_SUBSTITUTION,
)

__all__ = [
    "AMENDMENTS",
    "AMENDMENT_BATCHES",
    "CALIBRATIONS",
    "CONVEXITY",
    "CURVES",
    "CURVE_BATCHES",
    "MARKETS",
    "NO_SUBSTITUTION",
    "STICKY",
    "Examples",
]
