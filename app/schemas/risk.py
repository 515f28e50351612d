"""The request for the sensitivities of an amendment's compensation, and its answer."""

from pydantic import Field

from app.schemas.amendments import AmendmentTerms, Compensation
from app.schemas.answers import Answer, Caveat
from app.schemas.scene import SceneInput


class RiskRequest(AmendmentTerms, SceneInput):
    """An amendment request. `buckets` divides each curve's forwards."""


class CorrelationRisk(Answer):
    between: list[str]
    """The names of the two factors."""
    value: float | None
    """The change for +0.01, in `currency`; null if the correlation cannot move."""


class RiskResponse(Compensation):
    """Each sensitivity is a change in the compensation."""

    buckets: list[float]
    """Where each bucket ends, in years from today. The first starts today."""
    delta: dict[str, list[float]]
    """By curve and bucket: for +1 bp on that curve's forwards alone, in `currency`."""
    base_delta: list[float] = Field(default_factory=list)
    """By bucket: for +1 bp on the base's forwards, with the curves that are given over the base
    following it, in `currency`. It is what bumping the base in the request gives."""
    overnight_delta: dict[str, list[float]] = Field(default_factory=dict)
    """By other currency and bucket: for +1 bp on its own overnight curve, with the market's curves
    held, in `currency`. Its FX forwards move, and so do the projections that are given over it."""
    projection_delta: dict[str, dict[str, list[float]]] = Field(default_factory=dict)
    """By other currency, by each of its `projections` and by bucket: for +1 bp on that curve's
    forwards alone, in `currency`."""
    fx_delta: dict[str, float] = Field(default_factory=dict)
    """By other currency: for +1% on its `fx_rate`, with every curve held, in `currency`."""
    vega: dict[str, float]
    """By factor: for +1 bp of volatility in every period, in `currency`. If the exposure is
    simulated, FX rates are listed too, as `fx.EUR`."""
    mean_reversion: dict[str, float | None]
    """By factor: for +0.01, in `currency`; null if the method cannot take the bumped model."""
    correlation: list[CorrelationRisk]
    """For each pair of factors in use, but those that flows in another currency need to be
    independent."""
    method_before: str
    """The method that solved every bump to the CSA in force."""
    method_after: str
    """The method that solved every bump to the CSA proposed."""
    warnings: list[Caveat]
    """What to know before relying on the numbers."""
