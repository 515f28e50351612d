"""Is `error_bp` honest? Each method's bound, against a much finer run, on random models."""

from concurrent.futures import ProcessPoolExecutor

import numpy as np

from benchmarks.measure import against, table
from benchmarks.random_models import draw, much_finer
from engines.ctd import auto, fd, mc, methods, projection
from engines.numerics import BASIS_POINT, Array

# The projection's bound was fitted on seeds from 1,000 up, so these models are new to it.
_SEEDS = range(200)
_OPTIONS: dict[str, methods.Options] = {
    "auto": auto.Options(),
    "projection": projection.Options(),
    "fd": fd.Options(),
    "mc": mc.Options(paths=mc.FIRST_PATHS),
}


def compare(seed: int, seconds: float = 2.0) -> dict[str, Array]:
    """For each method, two rows in bp: the distance to the finer run, and the bound.

    Where `auto` itself needs Monte Carlo, the finer run gets eight times the work.
    """
    case = draw(seed)
    curves = {
        name: methods.solve(case.rates, case.horizon, options)
        for name, options in _OPTIONS.items()
        if not methods.METHODS_BY_NAME[name].obstacle(case.rates)
    }
    finer = much_finer(case, seconds * (8 if curves["auto"].method == "mc" else 1))
    truth = finer.zero_rate(case.times)
    return {
        name: np.array([np.abs(curve.zero_rate(case.times) - truth), curve.error.at(case.times)])
        / BASIS_POINT
        for name, curve in curves.items()
        if curve.error is not None
    }


def run() -> dict[str, str]:
    with ProcessPoolExecutor() as pool:
        results = list(pool.map(compare, _SEEDS))
    rows, headline = [], ""
    for name in _OPTIONS:
        found = [result[name] for result in results if name in result]
        distance, bound = np.concatenate(found, axis=1)
        covered = 100 * float(np.mean(distance <= bound))
        rows.append(
            [
                f"`{name}`" + (f", {mc.FIRST_PATHS:,} paths" if name == "mc" else ""),
                f"{len(found)}, {len(bound):,}",
                f"{covered:.2f}%",
                against(covered, 99, "%", most=False)[1],
                *against(float(np.median(bound)), 0.1, " bp"),
                f"{100 * np.mean(bound <= 0.1):.0f}%",
            ]
        )
        headline = headline or f"{covered:.1f}% of points on {len(found)} random models"
    header = ["Method", "Models, points", "Covered", "Target", "Median bound", "Target"]
    return {"error-bounds": table([*header, "Bounds within 0.1 bp"], rows), "coverage": headline}
