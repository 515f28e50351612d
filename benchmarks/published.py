"""The published methods: error against time, and the speeds that their papers claim."""

import itertools
from typing import Any

import numpy as np

from app.schemas.engine import EVERY_VARIANT
from benchmarks.cases import Resolved, references
from benchmarks.measure import against, figure, median_seconds, milliseconds, solving, table
from engines.ctd import ci, common_factor, mc, methods

_CASES = ("thesis", "at_the_money", "crossing_curves", "floored", "three_currencies", "market_2025")


def run() -> dict[str, str]:
    return {
        "error-against-time": _error_against_time(),
        "ci-against-mc": _ci_against_mc(),
        "common-factor": _common_factor_growth(),
    }


def _error_against_time() -> str:
    cases = [references()[name] for name in _CASES if name in references()]
    rows = []
    for engine in EVERY_VARIANT:
        options, row = engine.options(), [engine.label()]
        for case in cases:
            resolved = Resolved(case.request)
            if methods.method_of(options).obstacle(resolved.rates()):
                row.append("")
                continue
            curve = methods.solve(resolved.rates(), resolved.horizon, options)
            error = 1e4 * (curve.zero_rate(case.times) - case.zero_rates)[case.times == 30][0]
            seconds = median_seconds({"": solving(case.request, options)}, rounds=5)[""]
            row.append(f"{round(error, 2) + 0.0:.2f}, {milliseconds(seconds)}")
        rows.append(row)
    return table(["Method", *(f"`{case.name}`" for case in cases)], rows)


def _ci_against_mc() -> str:
    case = references()["thesis"]
    rates = Resolved(case.request).rates()
    error = np.abs(
        ci.solve(rates, 40.0, ci.Options()).zero_rate(case.times) - case.zero_rates
    ).max()
    for units, steps_per_year in itertools.product((1, 2, 4, 8), (1, 2, 4)):
        options = mc.Options(units * mc.PATH_UNIT, steps_per_year)
        if mc.solve(rates, 40.0, options).worst_error <= error:
            break
    tasks = {"ci": solving(case.request, ci.Options()), "mc": solving(case.request, options)}
    seconds = median_seconds(tasks, rounds=30)
    row = [f"{figure(1e4 * error)} bp", *map(milliseconds, seconds.values())]
    row.append(against(seconds["mc"] / seconds["ci"], 7.5, most=False))
    return table(["Error", "`ci`", "`mc`", "Ratio"], [row])


def _currencies(count: int) -> dict[str, Any]:
    names = [f"C{index}" for index in range(1, count)]
    curves = {name: {"flat_spread": 0.001 * np.cos(index)} for index, name in enumerate(names)}
    factors = {
        name: {"volatility": 0.005 + 0.002 * (index % 2), "mean_reversion": 0.1 + 0.02 * index}
        for index, name in enumerate(names)
    }
    correlations = [{"between": list(p), "value": 0.4} for p in itertools.combinations(names, 2)]
    return {
        "market": {"currency": "USD", "curves": {"USD": {"flat_rate": 0.03}, **curves}},
        "model": {"factors": factors, "correlations": correlations},
        "csa": {"eligible": ["USD", *names]},
    }


def _common_factor_growth() -> str:
    tasks = {n: solving(_currencies(n), common_factor.Options()) for n in (3, 6, 9, 12)}
    seconds = median_seconds(tasks, rounds=30)
    return table(
        ["Collaterals", *map(str, seconds)],
        [
            ["Time", *map(milliseconds, seconds.values())],
            ["For each", *(milliseconds(taken / count) for count, taken in seconds.items())],
        ],
    )
