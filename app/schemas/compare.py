"""The request to compare every method on one CSA, and its answer."""

from app.schemas.answers import Answer, Caveat
from app.schemas.curves import CurveResponse, CurveTerms
from app.schemas.engine import Engine
from app.schemas.scene import SceneInput


class CompareRequest(CurveTerms, SceneInput):
    """A curve request without `engine`."""


class Comparison(Answer):
    """One method's curve. Arrays follow the order of `tenors`."""

    engine: Engine
    """The method and its options, ready to paste into a curve request."""
    zero_rates: list[float]
    """Continuous ACT/365F zero rates, as decimals."""
    difference_bp: list[float]
    """Each zero rate less the reference's, in basis points."""
    error_bp: list[float] | None
    """The method's own bound on its error, in basis points; null if it has none."""
    elapsed_ms: float
    """The time that the method took, in milliseconds, without the cache."""
    warnings: list[Caveat]
    """What this method has to say of its curve."""


class Skipped(Answer):
    engine: Engine
    """The method and its options."""
    reason: str
    """Why it has no result."""


class CompareResponse(Answer):
    reference: CurveResponse
    """The curve by `auto` at a tolerance of 0.01 bp."""
    results: list[Comparison]
    """Each method that applies."""
    skipped: list[Skipped]
    """Each method that does not."""
    warnings: list[Caveat]
    """What to know of the inputs and the reference."""
