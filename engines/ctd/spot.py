"""Today's cheapest collateral, kept for ever."""

from dataclasses import dataclass

from engines.ctd.estimate import CurveEstimate
from engines.market.curve import Curve
from engines.model import GaussianRates


@dataclass(frozen=True)
class Options:
    """This method has none."""


def solve(rates: GaussianRates, horizon: float, options: Options) -> CurveEstimate:
    """The curve with the highest rate today. What it misses shows as negative time value."""
    intrinsic = rates.envelope.curve
    forwards, slopes = rates.curves[rates.envelope.leaders[0]].pieces_from(intrinsic.knots)
    missed = Curve(intrinsic.knots, forwards - intrinsic.forwards, slopes - intrinsic.slopes)
    return CurveEstimate.approximate("spot", rates, missed)
