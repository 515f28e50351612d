"""The request to value sticky collateral, and its answer."""

from typing import Annotated

from pydantic import Field

from app.schemas.answers import Answer, Caveat
from app.schemas.fields import Number, Rate, Schema
from app.schemas.model import ConstantFactor
from engines.posting.sticky import Action, Sticky


class SpreadInput(ConstantFactor):
    """One collateral's rate over the other's: dq = mean_reversion (mean - q) dt + volatility dW."""

    initial: Rate
    """The spread today, as a decimal."""
    mean: Rate
    """The spread that it reverts to, as a decimal."""


class StickyRequest(Schema):
    """A unit of collateral, whose mix the poster can change only slowly."""

    spread: SpreadInput
    """The spread earned on the fraction."""
    switch_rate: Annotated[Number, Field(ge=0, le=1e6)]
    """The most that the fraction can move, per year."""
    hazard_rate: Annotated[Number, Field(ge=1e-4, le=100)]
    """The rate at which the choice ends, per year."""
    fraction: Annotated[Number, Field(ge=0, le=1)]
    """The share held today in the collateral that earns the spread, from 0 to 1."""

    def resolve(self) -> Sticky:
        return Sticky(**self.spread.model_dump(), **self.model_dump(exclude={"spread"}))


class Boundary(Answer):
    """At each fraction, raise it while the spread is above the one beside it, and else lower it."""

    spreads: list[float]
    """As decimals."""
    fractions: list[float]
    """Increasing, from 0 to 1."""


class StickyResponse(Answer):
    value: float
    """The spread that the poster expects to earn until the choice ends, per unit of collateral."""
    error: float
    """An estimate of the numerical error in `value`, per unit of collateral."""
    action: Action
    """What to do with the fraction today."""
    boundary: Boundary
    """Where the action changes."""
    warnings: list[Caveat]
    """What to know before relying on the numbers."""
