"""A curve's nodes, and how its tolerance is shared between its method and their interpolation."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from app.schemas.engine import AutoEngine, Engine
from engines.ctd import methods
from engines.ctd.estimate import DEFAULT_TOLERANCE, CurveEstimate
from engines.market.nodes import choose_nodes
from engines.notices import Notice
from engines.numerics import BASIS_POINT, Array

# The nodes only double when this is quartered, while a tighter method can cost far more.
_INTERPOLATION_SHARE = 0.25


class Nodes(NamedTuple):
    """`error_bp` is the interpolation's largest miss, and `notices` cover every day."""

    times: Array
    error_bp: float
    notices: list[Notice]


def options_for_nodes(engine: Engine) -> methods.Options:
    """The engine's options, with the interpolation's share taken out of any tolerance."""
    if not isinstance(engine, AutoEngine):
        return engine.options()
    options = engine.options()
    return replace(options, tolerance=(1 - _INTERPOLATION_SHARE) * options.tolerance)


def find_nodes(curve: CurveEstimate, days: Array, engine: Engine) -> Nodes:
    """Those of `days` on which log-linear interpolation keeps the tolerance on all the others.

    Where the method's bound is over its own share but within the tolerance, the interpolation
    makes do with what is left. So the tolerance is missed only where the method alone misses it.

    Args:
        curve: Solved with `options_for_nodes`.
        days: Every day from today, in years.
    """
    tolerance = DEFAULT_TOLERANCE
    if isinstance(engine, AutoEngine):
        tolerance = engine.options().tolerance
        curve = replace(curve, tolerance=tolerance)
    allowed = np.full(len(days), _INTERPOLATION_SHARE * tolerance)
    if curve.error is not None:
        left = tolerance - curve.error.at(days)
        allowed = np.where(left >= 0, np.minimum(allowed, left), allowed)
    places, misses = choose_nodes(curve.log_discount(days), allowed * days)
    worst = float((misses[1:] / days[1:]).max())
    return Nodes(days[places], worst / BASIS_POINT, curve.notices(days))
