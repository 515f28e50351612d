"""What a chart or a report shows besides an answer. Jobs work it out; renderers read it."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from typing import TYPE_CHECKING, Any

from engines.ctd.estimate import CurveEstimate
from engines.market.curve import Curve
from engines.model import GaussianRates

if TYPE_CHECKING:
    from app.schemas.amendments import OmittedTrade
    from app.schemas.answers import Problem
    from app.schemas.explanation import Explanation
    from app.schemas.ranges import RangeResponse
    from app.schemas.risk import RiskResponse


@dataclass(frozen=True)
class CurveExhibit:
    """A CSA's candidate rates and its curve at every time up to `longest` years."""

    rates: GaussianRates
    base: Curve
    estimate: CurveEstimate
    longest: float


@dataclass(frozen=True)
class OreExhibit:
    """The date of ORE's discount quotes, and the parts of their key."""

    today: date
    currency: str
    curve_id: str


@dataclass(frozen=True)
class PlanExhibit:
    """The currency of a posting plan's amounts."""

    currency: str


@dataclass(frozen=True)
class InternalExhibit:
    """What only the internal copy of a report tells.

    Attributes:
        withheld: The market's curves that the copy to send leaves out.
        omitted: The trades that are not valued, with the reasons that the copy to send lacks.
    """

    risk: RiskResponse | Problem
    withheld: list[str]
    omitted: Sequence[OmittedTrade] = ()


@dataclass(frozen=True)
class ReportExhibit:
    """What an amendment's report tells. A part that was refused is the problem that says why.

    Attributes:
        request: As JSON, with only what the figures use.
        estimates: The curves of the CSAs before and after; none if the exposure is simulated.
        horizon: The last payment, in years.
        outright: Whether the curves' factors are of outright rates, and not of spreads.
    """

    request: Mapping[str, Any]
    base: Curve
    estimates: list[CurveEstimate]
    horizon: float
    outright: bool
    range: RangeResponse | Problem
    explanation: Explanation | Problem
    internal: InternalExhibit | None = None


@dataclass(frozen=True)
class MarketExhibit:
    """A market that was built from quotes.

    Attributes:
        spreads: What each other cash earns over that of `currency`, once swapped into it.
        rates: The overnight curves and the term rates', by name.
    """

    currency: str
    spreads: Mapping[str, Curve]
    rates: Mapping[str, Curve]


Exhibit = CurveExhibit | MarketExhibit | OreExhibit | PlanExhibit | ReportExhibit
