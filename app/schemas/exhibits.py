"""What a chart or a report shows besides an answer. Jobs work it out; renderers read it."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date

from engines.csa import Csa, FactorModel, Market
from engines.ctd.estimate import CurveEstimate
from engines.market.curve import Curve
from engines.model import GaussianRates


@dataclass(frozen=True)
class CurveExhibit:
    """A CSA's candidate rates and its curve at every time up to `longest` years."""

    rates: GaussianRates
    base: Curve
    estimate: CurveEstimate
    longest: float


@dataclass(frozen=True)
class PlanExhibit:
    """The currency of a posting plan's amounts."""

    currency: str


@dataclass(frozen=True)
class ReportExhibit:
    """What an amendment's report tells. Pairs are in the order before, after.

    Attributes:
        model: Only the factors in use.
        horizon: The last payment, in years.
        scenarios: The compensation by what every volatility is multiplied by; None if refused.
    """

    today: date | None
    market: Market
    model: FactorModel
    csas: list[Csa]
    estimates: list[CurveEstimate]
    horizon: float
    scenarios: Mapping[float, float | None]
    inputs_hash: str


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


Exhibit = CurveExhibit | MarketExhibit | PlanExhibit | ReportExhibit
