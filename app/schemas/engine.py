"""The choice of method, and its options."""

from typing import Annotated, Literal

from pydantic import Field

from app.schemas.fields import Number, Schema, Whole
from app.schemas.variants import PickedBy
from engines.ctd import (
    analytic,
    auto,
    ci,
    common_factor,
    fd,
    intrinsic,
    mc,
    moment_matching,
    projection,
    spot,
)
from engines.numerics import BASIS_POINT

StepsPerYear = Annotated[Number, Field(ge=1, le=1000)]


class _Engine(Schema):
    def label(self) -> str:
        """The method, and the option that names its variant, for a table or a legend."""
        shown = self.model_dump(include={"method", "fit", "order", "variance"})
        return " ".join(str(value).replace("_", " ") for value in shown.values())


class AutoEngine(_Engine):
    """The quickest method whose error bound meets the tolerance. If none does in about two
    core-seconds, the best one, with the warning `tolerance_not_met`. Below the default tolerance, a
    curve or an amendment may first search on, for up to 30 core-seconds a curve and half the work
    budget in all."""

    method: Literal["auto"] = "auto"
    """The default."""
    tolerance_bp: Annotated[Number, Field(gt=0, le=1e4)] = 0.1
    """The largest error allowed in any zero rate, and in any swap's floating rate, in basis
    points."""

    def options(self) -> auto.Options:
        return auto.Options(max(self.tolerance_bp, 1e-9) * BASIS_POINT)


class IntrinsicEngine(_Engine):
    """The highest of today's forwards at every time. It ignores volatility."""

    method: Literal["intrinsic"]
    """Any CSA; no error bound."""

    def options(self) -> intrinsic.Options:
        return intrinsic.Options()


class SpotEngine(_Engine):
    """Today's cheapest collateral, kept for ever. It ignores volatility."""

    method: Literal["spot"]
    """Any CSA; no error bound."""

    def options(self) -> spot.Options:
        return spot.Options()


class ProjectionEngine(_Engine):
    """Tracks the discounted density of the factors as a Gaussian, in milliseconds."""

    method: Literal["projection"]
    """Any CSA, with an error bound."""

    def options(self) -> projection.Options:
        return projection.Options()


class FdEngine(_Engine):
    """Finite differences on the forward Kolmogorov equation."""

    method: Literal["fd"]
    """One or two factors between the rates, with an error bound."""
    space_steps: Annotated[Whole, Field(ge=8, le=20_000)] | None = None
    """Grid cells along each factor, rounded to a multiple of 4. Default: 64, or more at high
    volatility."""
    steps_per_year: StepsPerYear | None = None
    """Time steps in a year far from today; nearer ones have more. Default: 4, or the highest
    mean reversion."""

    def options(self) -> fd.Options:
        return fd.Options(self.space_steps, self.steps_per_year)


class McEngine(_Engine):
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


class CiEngine(_Engine):
    """Piterbarg's conditional independence."""

    method: Literal["ci"]
    """Two collaterals, counting any floor, with one factor each; no error bound."""
    fit: ci.Fit = "optimal"
    """`variance` matches the variance of the spread's integral; `optimal` weighs that by the
    chance of exercise."""

    def options(self) -> ci.Options:
        return ci.Options(self.fit)


class AnalyticEngine(_Engine):
    """Papa's expansion of the discount factor in the integral of the option."""

    method: Literal["analytic"]
    """Two collaterals, counting any floor, with one factor each; no error bound."""
    order: Annotated[Whole, Field(ge=1, le=2)] = 2
    """1 uses the integral's mean, and 2 its variance too."""

    def options(self) -> analytic.Options:
        return analytic.Options(self.order)


class CommonFactorEngine(_Engine):
    """Wolf, Deelstra and Grzelak's common factor approximation."""

    method: Literal["common_factor"]
    """One factor for each collateral; no error bound."""
    variance: common_factor.Variance = "mean_reverting"
    """How the variance of the option's integral is estimated."""

    def options(self) -> common_factor.Options:
        return common_factor.Options(self.variance)


class MomentMatchingEngine(_Engine):
    """Sankovich and Zhu's fit to three moments."""

    method: Literal["moment_matching"]
    """One factor for each collateral; no error bound."""

    def options(self) -> moment_matching.Options:
        return moment_matching.Options()


Engine = Annotated[
    AutoEngine
    | IntrinsicEngine
    | SpotEngine
    | ProjectionEngine
    | FdEngine
    | McEngine
    | CiEngine
    | AnalyticEngine
    | CommonFactorEngine
    | MomentMatchingEngine,
    PickedBy("method", default="auto"),
]

EVERY_VARIANT: tuple[Engine, ...] = (
    AutoEngine(),
    IntrinsicEngine(method="intrinsic"),
    SpotEngine(method="spot"),
    ProjectionEngine(method="projection"),
    FdEngine(method="fd"),
    McEngine(method="mc"),
    CiEngine(method="ci", fit="variance"),
    CiEngine(method="ci", fit="optimal"),
    AnalyticEngine(method="analytic", order=1),
    AnalyticEngine(method="analytic", order=2),
    CommonFactorEngine(method="common_factor", variance="diffusion"),
    CommonFactorEngine(method="common_factor", variance="mean_reverting"),
    MomentMatchingEngine(method="moment_matching"),
)
