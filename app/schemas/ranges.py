"""The request for the range of an amendment's compensation, and its answer."""

from app.schemas.amendments import AmendmentRequest, Compensation
from app.schemas.answers import Answer, Caveat


class RangeRequest(AmendmentRequest):
    """An amendment request, whose model says what is plausible for each parameter."""


class Driver(Answer):
    """One parameter, moved alone."""

    parameter: str
    """Its path in the model, such as `factors.EUR.volatility`."""
    low: float
    """The low end of its range."""
    high: float
    """The high end of its range."""
    at_low: float
    """The compensation there, in `currency`."""
    at_high: float
    """The compensation there, in `currency`."""
    is_default: bool
    """Whether the range is a default, since the model gives none."""


class RangeResponse(Compensation):
    """Values are seen from our side: positive means that we receive."""

    lowest: float
    """The lowest compensation within the ranges, in `currency`."""
    highest: float
    """The highest compensation within the ranges, in `currency`."""
    drivers: list[Driver]
    """Each parameter's own effect, largest first."""
    warnings: list[Caveat]
    """What to know before relying on the numbers."""
