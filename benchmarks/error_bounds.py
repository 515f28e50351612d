"""Is `error_bp` honest? Each method's bound, against a much finer run, on random models."""

from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import numpy as np

from benchmarks.measure import against, table
from benchmarks.random_models import STUDIES, Case, draw, much_finer, refined
from engines.ctd import auto, fd, mc, methods, projection
from engines.numerics import BASIS_POINT, Array

_OPTIONS: dict[str, methods.Options] = {
    "auto": auto.Options(),
    "projection": projection.Options(),
    "fd": fd.Options(),
    "mc": mc.Options(paths=mc.FIRST_PATHS),
}


def compare(
    seed: int, seconds: float = 0.5, drawn_by: Callable[[int], Case] = draw
) -> dict[str, Array]:
    """For each method, two rows in bp: the distance to the finer run, and the bound.

    Where `auto` had to refine Monte Carlo, its finer run is its own with eight times the work.
    """
    case = drawn_by(seed)
    curves = {
        name: methods.solve(case.rates, case.horizon, options)
        for name, options in _OPTIONS.items()
        if not methods.METHODS_BY_NAME[name].obstacle(case.rates)
    }
    truths = dict.fromkeys(curves, much_finer(case, seconds).zero_rate(case.times))
    if isinstance(recipe := curves["auto"].recipe, mc.Options) and recipe.points:
        truths["auto"] = mc.solve(case.rates, case.horizon, refined(recipe)).zero_rate(case.times)
    return {
        name: np.array(
            [abs(curve.zero_rate(case.times) - truths[name]), curve.error.at(case.times)]
        )
        / BASIS_POINT
        for name, curve in curves.items()
        if curve.error is not None
    }


def run() -> dict[str, str]:
    rows, all_auto = [], []
    for study, (drawn_by, seeds) in STUDIES.items():
        with ProcessPoolExecutor() as pool:
            results = list(pool.map(partial(compare, drawn_by=drawn_by), seeds))
        all_auto += [result["auto"] for result in results]
        rows += [[study, *_row(name, results)] for name in _OPTIONS]
    distance, bound = np.concatenate(all_auto, axis=1)
    header = ["Models", "Method", "Count, points", "Covered", "Median bound"]
    return {
        "error-bounds": table([*header, "Bounds within 0.1 bp"], rows),
        "coverage": f"{np.mean(distance <= bound):.2%} of points on {len(all_auto)} random models",
    }


def _row(name: str, results: list[dict[str, Array]]) -> list[str]:
    found = [result[name] for result in results if name in result]
    distance, bound = np.concatenate(found, axis=1)
    covered = 100 * float(np.mean(distance <= bound))
    return [
        f"`{name}`" + (f", {mc.FIRST_PATHS:,} paths" if name == "mc" else ""),
        f"{len(found)}, {len(bound):,}",
        against(covered, 99, "%", most=False, shown=f"{covered:.2f}%"),
        against(float(np.median(bound)), 0.1, " bp"),
        f"{100 * np.mean(bound <= 0.1):.0f}%",
    ]
