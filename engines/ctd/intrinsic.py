"""The intrinsic curve: the highest of today's forwards at every time, with no volatility."""

from dataclasses import dataclass

from engines.ctd.estimate import CurveEstimate
from engines.market.curve import Curve
from engines.model import GaussianRates


@dataclass(frozen=True)
class Options:
    """This method has none."""


def solve(rates: GaussianRates, horizon: float, options: Options) -> CurveEstimate:
    """D(T) = exp(-integral of max_i f_i), crossings included."""
    return CurveEstimate("intrinsic", rates.envelope.curve, Curve.flat(0.0))
