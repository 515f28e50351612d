"""Many requests on one market and model."""

from typing import Annotated

from pydantic import Field, SkipValidation

from app.schemas.amendments import AmendmentItem, AmendmentResponse
from app.schemas.answers import Answer, Caveat, Problem
from app.schemas.curves import CurveItem, CurveResponse
from app.schemas.scene import SceneInput

MAX_ITEMS = 10_000
_ITEMS = Field(min_length=1, max_length=MAX_ITEMS)


# An item is checked when its turn comes, so that a bad one spoils no other.
class CurveBatchRequest(SceneInput):
    items: Annotated[list[SkipValidation[CurveItem]], _ITEMS]
    """The rest of each curve request."""


class AmendmentBatchRequest(SceneInput):
    items: Annotated[list[SkipValidation[AmendmentItem]], _ITEMS]
    """The rest of each amendment request."""


class _BatchResponse(Answer):
    warnings: list[Caveat]
    """Of the batch as a whole. Each result has its own."""


class CurveBatchResponse(_BatchResponse):
    results: list[CurveResponse | Problem]
    """In the order of `items`. A problem has a `status`, which no curve has."""


class AmendmentBatchResponse(_BatchResponse):
    results: list[AmendmentResponse | Problem]
    """In the order of `items`. A problem has a `status`, which no amendment has."""
