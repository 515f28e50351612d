"""The request for the range of an amendment's compensation, and its answer."""

from app.schemas.amendments import AmendmentRequest, Compensation
from app.schemas.answers import Answer, Caveat


class RangeRequest(AmendmentRequest):
    """An amendment request, whose model says what is plausible for each parameter."""


class Driver(Answer):
    """One parameter, moved alone."""

    parameter: str
    """Its path in the model, such as `factors.EUR.volatility`."""
    value: float
    """Its value in the model, as a decimal. For a volatility by period, the highest."""
    low: float
    """The low end of its range, in the same unit; or the lowest that it can go alone."""
    high: float
    """The high end of its range, in the same unit; or the highest that it can go alone."""
    at_low: float
    """The compensation at `low`, in `currency`."""
    at_high: float
    """The compensation at `high`, in `currency`."""
    is_default: bool
    """Whether the range is a default, since the model gives none."""
    range: list[float]
    """The ends between which it is searched with the others, in the unit of `value`. They are
    `low` and `high`, unless the model is not valid there while the others stay still."""


class RangeResponse(Compensation):
    """Values are seen from our side: positive means that we receive."""

    lowest: float
    """The lowest compensation within the ranges, in `currency`."""
    highest: float
    """The highest compensation within the ranges, in `currency`."""
    lowest_error: float | None
    """A bound on the numerical error of `lowest`, in `currency`; null if the method has none."""
    highest_error: float | None
    """The same for `highest`, in `currency`."""
    lowest_parameters: dict[str, float]
    """The parameters that give `lowest`, by path, as decimals."""
    highest_parameters: dict[str, float]
    """The parameters that give `highest`, by path, as decimals."""
    payer_can_change: bool
    """Whether we pay at `lowest` and the counterparty pays at `highest`."""
    drivers: list[Driver]
    """Each parameter's own effect, largest first."""
    warnings: list[Caveat]
    """What to know before relying on the numbers."""
