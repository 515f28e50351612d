"""The request to value a change of CSA, and its answer."""

from typing import Literal

from app.schemas.answers import Answer, Caveat
from app.schemas.csa import CsaInput
from app.schemas.engine import AutoEngine, Engine
from app.schemas.fields import Schema
from app.schemas.scene import SceneInput
from app.schemas.trades import Trades


class AmendmentItem(Schema):
    """An amendment request, less its market and model."""

    before: CsaInput
    """The CSA in force."""
    after: CsaInput
    """The CSA proposed."""
    trades: Trades
    """The trades under the CSA, seen from our side."""
    engine: Engine = AutoEngine()
    """The method for both curves, and its options. Default: `auto`, to 0.1 bp."""


class AmendmentRequest(AmendmentItem, SceneInput):
    """What a change of CSA moves between the parties."""


class TradeValue(Answer):
    id: str
    """The trade's id."""
    pv_before: float
    """Its value to us under the CSA in force, in the market's currency."""
    pv_after: float
    """Its value to us under the CSA proposed, in the market's currency."""
    compensation: float
    """`pv_before` - `pv_after`, in the market's currency."""


class AmendmentResponse(Answer):
    """Values are seen from our side: positive means that we receive."""

    compensation: float
    """What we should be paid to agree, in `currency`: `pv_before` - `pv_after`."""
    payer: Literal["counterparty", "us", "none"]
    """Who pays: the counterparty when the compensation is positive."""
    currency: str
    """The currency of every amount."""
    error: float | None
    """A bound on the compensation's numerical error, in `currency`; null if the method has none."""
    intrinsic: float
    """The part of the compensation that today's forwards lock in, in `currency`."""
    time_value: float
    """The part of the compensation that is due to volatility, in `currency`."""
    pv_before: float
    """The trades' value under the CSA in force, in `currency`."""
    pv_after: float
    """The trades' value under the CSA proposed, in `currency`."""
    method_before: str
    """The method that produced the curve of the CSA in force."""
    method_after: str
    """The method that produced the curve of the CSA proposed."""
    trades: list[TradeValue]
    """Each trade's share, in the order given."""
    warnings: list[Caveat]
    """What to know before relying on the numbers."""
