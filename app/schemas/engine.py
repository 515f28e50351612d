"""The choice of method, and its options."""

from typing import Annotated, Literal

from pydantic import Field

from app.schemas.fields import Number, Schema, Whole
from app.schemas.variants import PickedBy
from engines.ctd import auto, fd, intrinsic, mc, projection, spot
from engines.numerics import BASIS_POINT

StepsPerYear = Annotated[Number, Field(ge=1, le=1000)]


class AutoEngine(Schema):
    """The quickest method whose error bound meets the tolerance. If none does in about two
    core-seconds, the best one, with the warning `tolerance_not_met`."""

    method: Literal["auto"] = "auto"
    """The default."""
    tolerance_bp: Annotated[Number, Field(gt=0, le=1e4)] = 0.1
    """The largest error allowed in any zero rate, in basis points."""

    def options(self) -> auto.Options:
        return auto.Options(max(self.tolerance_bp, 1e-9) * BASIS_POINT)


class IntrinsicEngine(Schema):
    """The highest of today's forwards at every time. It ignores volatility."""

    method: Literal["intrinsic"]
    """Any CSA; no error bound."""

    def options(self) -> intrinsic.Options:
        return intrinsic.Options()


class SpotEngine(Schema):
    """Today's cheapest collateral, kept for ever. It ignores volatility."""

    method: Literal["spot"]
    """Any CSA; no error bound."""

    def options(self) -> spot.Options:
        return spot.Options()


class ProjectionEngine(Schema):
    """Tracks the discounted density of the factors as a Gaussian, in milliseconds."""

    method: Literal["projection"]
    """Any CSA, with an error bound."""

    def options(self) -> projection.Options:
        return projection.Options()


class FdEngine(Schema):
    """Finite differences on the forward Kolmogorov equation."""

    method: Literal["fd"]
    """One or two factors, with an error bound."""
    space_steps: Annotated[Whole, Field(ge=8, le=20_000)] | None = None
    """Grid cells along each factor, rounded to a multiple of 4. Default: 64, or more at high
    volatility."""
    steps_per_year: StepsPerYear | None = None
    """Time steps in a year far from today; nearer ones have more. Default: 4, or the highest
    mean reversion."""

    def options(self) -> fd.Options:
        return fd.Options(self.space_steps, self.steps_per_year)


class McEngine(Schema):
    """Quasi-Monte Carlo. The same request gives the same answer."""

    method: Literal["mc"]
    """Any CSA, with an error bound."""
    paths: Annotated[Whole, Field(ge=1, le=10**9)] | None = None
    """The number of paths, rounded up to a multiple of 8,192. Default: as many as bring the
    bound to 0.1 bp, within about two core-seconds."""
    steps_per_year: StepsPerYear | None = None
    """Time steps in a year far from today; nearer ones have more. Default: at least 4, and at
    least the highest mean reversion."""
    seed: Annotated[Whole, Field(ge=0, le=2**62)] = 0
    """A whole number. Another seed gives an independent estimate."""

    def options(self) -> mc.Options:
        return mc.Options(self.paths, self.steps_per_year, self.seed)


Engine = Annotated[
    AutoEngine | IntrinsicEngine | SpotEngine | ProjectionEngine | FdEngine | McEngine,
    PickedBy("method", default="auto"),
]
