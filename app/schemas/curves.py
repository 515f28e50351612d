"""The request for an option-adjusted curve, and its answer."""

import math
from datetime import date

import numpy as np
from pydantic import Field

from app.schemas.answers import Answer, Caveat
from app.schemas.csa import CsaInput
from app.schemas.engine import AutoEngine, Engine
from app.schemas.fields import Name, Schema, Times
from app.schemas.scene import Scene, SceneInput
from engines.csa import Csa
from engines.numerics import Array

_STANDARD_TENORS: list[float | str] = [
    *("1M", "3M", "6M", "9M"),
    *(f"{years}Y" for years in (*range(1, 11), 12, 15, 20, 25, 30, 40, 50, 60, 70, 80, 90, 100)),
]


class CurveTerms(Schema):
    csa: CsaInput
    """The CSA whose curve is wanted."""
    tenors: Times | None = None
    """Maturities, in any order: years (ACT/365F), ISO dates or tenors. Default: a standard grid
    out to where the first of the curves used ends, or to 30 years if all are flat."""
    currency: Name | None = None
    """The currency of the flows to discount. Default: the market's. Another needs its overnight
    curve in `market.currencies`."""

    def times(self, scene: Scene, csa: Csa) -> Array:
        if self.tenors is not None:
            return scene.clock.future(self.tenors, "tenors")
        standard = scene.clock.future(_STANDARD_TENORS, "tenors")
        last = scene.last_pillar(scene.curves_used(csa))
        if math.isinf(last):
            last = scene.clock.years("30Y")
        return np.append(standard[standard < last - min(0.1, 0.01 * last)], last)


class CurveItem(CurveTerms):
    """A curve request, less its market and model."""

    engine: Engine = Field(default_factory=AutoEngine)
    """The method and its options. Default: `auto`, to 0.1 bp."""


class CurveRequest(CurveItem, SceneInput):
    """The curve that discounts every trade under one CSA."""


class Cheapest(Answer):
    """A period in which one collateral earns the most, on today's forwards."""

    start: float
    """In years from today."""
    end: float
    """In years from today."""
    collateral: str
    """The curve's name; or `floor`; or such as `EUR floor`, for that currency at its own floor."""


class CurveResponse(Answer):
    """The option-adjusted curve. Arrays follow the order of `tenors`."""

    id: str
    """A hash of the resolved parameters and the release: equal ids mean equal numbers."""
    method: str
    """The method that produced the numbers."""
    times: list[float]
    """The maturities, in ACT/365F years."""
    dates: list[date] | None
    """The maturities, to the nearest day; null without a valuation date."""
    discount_factors: list[float]
    """The value today of 1 at each maturity, under the CSA."""
    zero_rates: list[float]
    """Continuous ACT/365F zero rates, as decimals. At time 0, the rate today."""
    forward_rates: list[float]
    """Instantaneous forward rates, as decimals. At a pillar, the rate that holds up to it."""
    base_discount_factors: list[float]
    """The value today of 1 at each maturity, under the base collateral."""
    intrinsic_discount_factors: list[float]
    """The value today of 1 at each maturity, if today's forwards came true."""
    adjustment_bp: list[float]
    """The zero rate over the base curve's, in basis points: `intrinsic_bp` + `time_value_bp`."""
    intrinsic_bp: list[float]
    """The part of the adjustment that today's forwards lock in, in basis points."""
    time_value_bp: list[float]
    """The part of the adjustment that is due to volatility, in basis points."""
    error_bp: list[float] | None
    """A bound on each zero rate's numerical error, in basis points; null if the method has none."""
    cheapest: list[Cheapest]
    """Which collateral is cheapest to deliver when, out to the longest maturity."""
    warnings: list[Caveat]
    """What to know before relying on the numbers."""
