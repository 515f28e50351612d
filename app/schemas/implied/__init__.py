"""The request to fit a model to quotes, and its answer."""

from app.schemas.implied.answer import ImpliedResponse
from app.schemas.implied.request import ImpliedRequest

__all__ = ["ImpliedRequest", "ImpliedResponse"]
