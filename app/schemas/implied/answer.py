"""A model that was fitted to quotes, and how well."""

from typing import Literal

from app.schemas.answers import Answer, Caveat
from app.schemas.implied.swaptions import SwapUsed
from app.schemas.model import ModelInput

QuoteType = Literal["adjustment", "compensation", "swaption"]


class Residual(Answer):
    """One quote, against the fitted model."""

    quote: int
    """Its place in `quotes`, counting from 0."""
    type: QuoteType
    """The kind of quote."""
    description: str
    """What it is a quote for, in words."""
    quoted: float
    """In `unit`."""
    fitted: float
    """What the answer's model gives, in `unit`."""
    difference: float
    """`fitted` less `quoted`, in `unit`."""
    unit: str
    """That of the quote: `bp`, the market's currency, or `decimal` for a swaption's volatility."""
    difference_bp: float | None
    """The difference in basis points; null for a compensation."""
    tolerance: float
    """The difference that still counts as met, in `unit`."""
    met: bool
    """Whether the difference is within the tolerance."""
    nearest: float | None
    """If it is not met: the nearest figure found for this quote on its own, in `unit`. That is the
    quote itself if only the other quotes stand in its way. Null if it was not sought."""
    intrinsic: float | None
    """The figure with no volatility, in `unit`; null for a swaption."""
    error: float | None
    """A bound on the numerical error in `fitted`, in `unit`; null if the method has none."""
    swap: SwapUsed | None
    """For a swaption, the swap that it is on."""


class FittedParameter(Answer):
    parameter: str
    """Its path in the answer's model, or `volatility_scale`."""
    start: float
    """Its value in the starting model, in its own unit."""
    value: float
    """Its fitted value."""
    determined: bool
    """Whether the quotes fix it."""
    uncertainty: float | None
    """About how far it would move if the quotes were off by their tolerances, in its own unit;
    null if it is not determined, or is at a bound."""
    at_bound: bool
    """Whether it has moved to its lowest or highest value, or to the edge of valid correlations."""


class Alternative(Answer):
    """A distant fit that meets every quote too."""

    values: dict[str, float]
    """By each path in `parameters`."""
    model: ModelInput
    """Ready to paste into a request."""


class ImpliedResponse(Answer):
    met: bool
    """Whether every quote is met. If not, `model` is only the nearest fit."""
    model: ModelInput
    """Ready to paste into a request."""
    parameters: list[FittedParameter]
    """Each number that was free."""
    residuals: list[Residual]
    """One for each quote, in the order given."""
    undetermined: list[str]
    """The parameters that the quotes do not fix. They stay as near their start as they can."""
    combinations: list[list[str]]
    """Groups of those of which only a combination is fixed. The rest move no quote."""
    alternatives: list[Alternative]
    """Other solutions that were found. `model` is the one nearest the start."""
    warnings: list[Caveat]
    """What to know before relying on the numbers."""
