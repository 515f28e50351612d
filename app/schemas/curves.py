"""The request for an option-adjusted curve, and its answer."""

import math
import re
from datetime import date
from typing import Annotated, Final, Literal

import numpy as np
from pydantic import AfterValidator, BeforeValidator, Discriminator, Field, Tag

from app.problems import InputError, quote
from app.schemas.answers import Answer, Caveat
from app.schemas.csa import CsaInput
from app.schemas.engine import AutoEngine, Engine
from app.schemas.fields import Name, Schema, Time, Times, lowered
from app.schemas.scene import Scene, SceneInput
from engines.csa import Csa
from engines.market.dates import DAYS_A_YEAR
from engines.numerics import Array

_STANDARD_TENORS: list[float | str] = [
    *("1M", "3M", "6M", "9M"),
    *(f"{years}Y" for years in (*range(1, 11), 12, 15, 20, 25, 30, 40, 50, 60, 70, 80, 90, 100)),
]
# A time that is this near a whole day, in days, is on it.
_ROUNDING = 1e-6

NODES: Final = "nodes"


def _nodes(value: object) -> object:
    if lowered(value) != NODES:
        raise ValueError(f'{quote(value)} is not a list. Write one such as ["5Y"], or "nodes".')
    return NODES


def _ore_curve_id(text: str) -> str:
    if not re.fullmatch(r"[A-Za-z0-9_.-]+", text):
        raise ValueError(
            f"{quote(text)} cannot be part of ORE's key. Use letters, digits, -, _ and points."
        )
    return text


Tenors = Annotated[
    Annotated[Times, Tag("<list>")]
    | Annotated[Literal["nodes"], BeforeValidator(_nodes), Tag("<text>")],
    Discriminator(lambda value: "<text>" if isinstance(value, str) else "<list>"),
]


class CurveTerms(Schema):
    csa: CsaInput
    """The CSA whose curve is wanted."""
    tenors: Tenors | None = None
    """Maturities, in any order: years (ACT/365F), ISO dates or tenors. Or `nodes`: today, and the
    days on which log-linear interpolation of the discount factor keeps the tolerance on every
    other day. Default: a standard grid."""
    horizon: Time | None = None
    """Where the nodes or the standard grid end. Default: where the first of the curves used ends,
    or 30 years if all are flat; and for nodes, at least 40 years."""
    currency: Name | None = None
    """The currency of the flows to discount. Default: the market's. Another needs its overnight
    curve in `market.currencies`."""

    def times(self, scene: Scene, csa: Csa) -> Array:
        """The maturities in years. For nodes, every day that they are chosen from."""
        if isinstance(self.tenors, list):
            if self.horizon is not None:
                message = 'A list of tenors ends at its longest. Remove this, or ask for "nodes".'
                raise InputError("horizon", message)
            return scene.clock.future(self.tenors, "tenors")
        last = self._last(scene, csa)
        if self.tenors == NODES:
            days = max(1, math.ceil(last * DAYS_A_YEAR - _ROUNDING))
            return np.arange(days + 1) / float(DAYS_A_YEAR)
        standard = scene.clock.future(_STANDARD_TENORS, "tenors")
        return np.append(standard[standard < last - min(0.1, 0.01 * last)], last)

    def _last(self, scene: Scene, csa: Csa) -> float:
        if self.horizon is not None:
            if not (last := scene.clock.one(self.horizon, "horizon")):
                message = f'{quote(self.horizon)} is today. Give a later time, such as "40Y".'
                raise InputError("horizon", message)
            return last
        last = scene.last_pillar(scene.curves_used(csa))
        if math.isinf(last):
            last = scene.clock.years("30Y")
        if self.tenors != NODES:
            return last
        last_whole_day = math.floor(last * DAYS_A_YEAR + _ROUNDING) / DAYS_A_YEAR
        return max(last_whole_day, scene.clock.years("40Y"))


class CurveItem(CurveTerms):
    """A curve request, less its market and model."""

    engine: Engine = Field(default_factory=AutoEngine)
    """The method and its options. Default: `auto`, to 0.1 bp."""


class CurveRequest(CurveItem, SceneInput):
    """The curve that discounts every trade under one CSA."""

    ore_curve_id: Annotated[Name, AfterValidator(_ore_curve_id)] | None = None
    """The curve's name in the keys that `format=ore` writes. Default: the currency and the
    eligible collateral, as in `USD-IN-USD-EUR`."""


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
    interpolation_error_bp: float | None = None
    """On nodes: the most that log-linear interpolation moves any day's zero rate from the method's
    own, in basis points. Null on other tenors, between which nothing is promised."""
    cheapest: list[Cheapest]
    """Which collateral is cheapest to deliver when, out to the longest maturity."""
    warnings: list[Caveat]
    """What to know before relying on the numbers."""
