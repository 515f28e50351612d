"""How often does `auto` meet its tolerance? On the reference curves, and on random models."""

from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import numpy as np

from benchmarks.cases import Resolved, references
from benchmarks.measure import against, figure, table
from benchmarks.random_models import STUDIES, Case
from engines.ctd import auto
from engines.ctd.estimate import DEFAULT_TOLERANCE, CurveEstimate
from engines.model import GaussianRates
from engines.numerics import BASIS_POINT, Array

# Each tolerance in bp, with the percentage of random models' points that should meet it.
_TARGETS = {0.1: 99, 0.01: 95}


def searched(rates: GaussianRates, horizon: float, tolerance_bp: float) -> CurveEstimate:
    """The curve that a request for it alone gets, under the default work budget."""
    options = auto.Options(tolerance_bp * BASIS_POINT)
    first = auto.solve(rates, horizon, options)
    return auto.improve(first, rates, horizon) if options.tolerance < DEFAULT_TOLERANCE else first


def bounds(seed: int, drawn_by: Callable[[int], Case], tolerance_bp: float) -> Array:
    """`auto`'s bound in bp, at each of a random model's maturities."""
    case = drawn_by(seed)
    curve = searched(case.rates, case.horizon, tolerance_bp)
    assert curve.error is not None
    return curve.error.at(case.times) / BASIS_POINT


def reference_bounds(name: str, tolerance_bp: float) -> Array:
    """The same at each tenor of a reference curve."""
    reference = references()[name]
    curve = searched(Resolved(reference.request).rates(), reference.times[-1], tolerance_bp)
    assert curve.error is not None
    return curve.error.at(reference.times) / BASIS_POINT


def row(name: str, tolerance_bp: float, found: list[Array], target: float) -> list[str]:
    points = np.concatenate(found)
    met = 100 * float(np.mean(points <= tolerance_bp))
    return [
        name,
        f"{tolerance_bp:g} bp",
        f"{sum(each.max() <= tolerance_bp for each in found)} of {len(found)}",
        against(met, target, "%", most=False, shown=f"{met:.1f}%"),
        f"{figure(float(np.quantile(points, 0.95)))} bp",
        f"{figure(float(points.max()))} bp",
    ]


def run() -> dict[str, str]:
    rows = []
    for tolerance_bp, target in _TARGETS.items():
        found = [reference_bounds(name, tolerance_bp) for name in references()]
        rows.append(row("Reference curves", tolerance_bp, found, 100))
        for study, (drawn_by, seeds) in STUDIES.items():
            task = partial(bounds, drawn_by=drawn_by, tolerance_bp=tolerance_bp)
            with ProcessPoolExecutor() as pool:
                rows.append(row(study, tolerance_bp, list(pool.map(task, seeds)), target))
    header = ["Models", "Tolerance", "Met throughout", "Points met", "95th percentile", "Widest"]
    return {"tolerances": table(header, rows)}
