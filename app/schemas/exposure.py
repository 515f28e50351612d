"""The options of a simulated exposure, and what an answer tells of it."""

import datetime
from typing import Annotated

from pydantic import Field

from app.schemas.answers import Answer
from app.schemas.engine import AutoEngine, Engine, McEngine, StepsPerYear
from app.schemas.fields import Flag, Schema, Whole
from engines.ctd.estimate import DEFAULT_TOLERANCE
from engines.exposure.amendment import Options


class PathOptions(Schema):
    """Scrambled Sobol paths. The same request gives the same answer."""

    paths: Annotated[Whole, Field(ge=1, le=10**9)] | None = None
    """The number of paths, rounded up to a power of two, and to 256. Default: as many as the
    tolerance needs, within about 8 core-seconds, or 24 for a game without substitution."""
    seed: Annotated[Whole, Field(ge=0, le=2**62)] = 0
    """A whole number. Another seed gives an independent estimate."""


class SimulationOptions(PathOptions):
    """For a CSA that has no curve. An `mc` engine's own options stand in for those left out."""

    steps_per_year: StepsPerYear | None = None
    """Time steps in a year far from today, besides those to payment dates. Default: 4, or more if
    the tolerance needs it."""
    control_variate: Flag = True
    """Whether to correct the simulation by the nearest CSA that has a curve."""

    def under(self, engine: Engine) -> "SimulationOptions":
        if not isinstance(engine, McEngine):
            return self
        given = self.model_dump(exclude_defaults=True)
        return SimulationOptions(**engine.model_dump(exclude={"method"}) | given)

    def options(self, engine: Engine, budget: float) -> Options:
        asked = engine.options().tolerance if isinstance(engine, AutoEngine) else DEFAULT_TOLERANCE
        return Options(asked, self.paths, self.steps_per_year, self.control_variate, budget)


class SimulationUsed(Answer):
    """How the exposure was simulated. `error` is these errors plus any curves' bounds."""

    paths: int
    """1 if nothing has any volatility."""
    steps: int
    """The time steps of each path."""
    steps_per_year: float
    """In a year far from today, besides those to payment dates."""
    tolerance: float
    """`tolerance_bp` a year on the expected size of the exposure, in `currency`. A game without
    substitution has a tolerance of its own, if that is more."""
    sampling_error: float
    """At 99.5%, from 16 independent scramblings, in `currency`."""
    step_error: float
    """The distance to steps twice as long on the same paths, in `currency`."""
    regression_error: float
    """From estimating on each path who posts, in `currency`."""
    plan_error: float
    """Without substitution: from planning collateral on the trades' value under the base, and not
    under the CSA itself, in `currency`. `tolerance` does not count it."""


class ExposureProfile(Answer):
    """Each array has an entry for each of `times`, just after that time's payments.

    Amounts are in `currency`, in the money of that time. Paths are weighted by their discount
    factors, so an expectation times its entry in `discount_factors` is its value today.
    """

    times: list[float]
    """In ACT/365F years. They hold every payment date, if there are no more than 400."""
    dates: list[datetime.date] | None
    """The same to the nearest day; null without a valuation date."""
    discount_factors: list[float]
    """Under the base collateral."""
    expected_positive: list[float]
    """The expectation of max(V, 0), with V the trades' value to us under the base collateral."""
    expected_negative: list[float]
    """That of min(V, 0), which is 0 or less."""
    discounted_positive: list[float]
    """The value today of `expected_positive`."""
    discounted_negative: list[float]
    """The value today of `expected_negative`."""
    quantile_5: list[float]
    """V is below this with a probability of 5%."""
    quantile_95: list[float]
    """V is below this with a probability of 95%."""
    collateral_before: list[float]
    """The expected collateral under the CSA in force. Positive means that we hold it."""
    collateral_after: list[float]
    """The same under the CSA proposed."""
    paths: int
    """The paths that the profile is from, which are apart from those of the compensation."""
