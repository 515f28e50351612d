"""Importing and calibrating long histories, and the coverage of the confidence intervals."""

import json
import math
from collections.abc import Callable
from datetime import date

import numpy as np
from scipy.special import exprel

from app.imports.history import import_history
from app.jobs.catalogue import JOBS
from app.jobs.pricer import Pricer
from app.runtime.settings import Settings
from app.schemas.imports import HistoryOptions
from benchmarks.measure import against, figure, median_seconds, table
from benchmarks.server import Connection, serving
from engines.calibration import History, fit_correlation, fit_factor

TENORS = np.array([0.25, 0.5, 1, 2, 3, 5, 7, 10, 15, 20, 25, 30])
SIGMA, KAPPA, RHO = (0.002, 0.005), (0.03, 0.15), 0.5


def simulate(seed: int, years: float, noise: float = 0.0) -> list[History]:
    """Two spreads on weekdays, each with its own holidays, under SIGMA, KAPPA and RHO.

    `noise` is the deviation of a quote's own error, which does not last.
    """
    rng = np.random.default_rng(seed)
    days = date(1990, 1, 1).toordinal() + np.arange(int(365 * years))
    common, histories = rng.standard_normal(len(days)), []
    for sigma, kappa in zip(SIGMA, KAPPA, strict=True):
        shocks = math.sqrt(RHO) * common + math.sqrt(1 - RHO) * rng.standard_normal(len(days))
        growth = np.exp(kappa * np.arange(len(days)) / 365)
        x = sigma / math.sqrt(365) * np.cumsum(shocks * growth) / growth
        rates = 0.001 + np.outer(x, exprel(-kappa * TENORS))
        rates += rng.normal(0, noise, rates.shape)
        open_ = (days % 7 % 6 != 0) & (rng.random(len(days)) > 0.04)
        histories.append(History(days[open_], TENORS, rates[open_]))
    return histories


def coverage(seeds: range, years: float, noise: float) -> dict[str, float]:
    """The share of 95% intervals that hold the truth."""
    held: dict[str, list[bool]] = {"volatility": [], "mean reversion": [], "correlation": []}
    for seed in seeds:
        histories = simulate(seed, years, noise)
        for history, sigma, kappa in zip(histories, SIGMA, KAPPA, strict=True):
            fit = fit_factor(history, 20, 20.0)
            assert fit is not None
            held["volatility"].append(fit.volatility.low <= sigma <= fit.volatility.high)
            held["mean reversion"].append(
                fit.mean_reversion.low <= kappa <= fit.mean_reversion.high
            )
        estimate = fit_correlation(histories[0], histories[1], 20)[0]
        held["correlation"].append(estimate is not None and estimate.low <= RHO <= estimate.high)
    return {name: float(np.mean(flags)) for name, flags in held.items()}


def _long_file(years: int) -> bytes:
    """Five currencies, with a row for each date and tenor."""
    lines = ["date,currency,tenor,zero spread (bp)"]
    for seed, name in enumerate(("EUR", "GBP", "CHF", "JPY", "CAD")):
        history = simulate(seed, years, 1e-6)[0]
        for day, row in zip(history.days.tolist(), history.zero_rates.tolist(), strict=True):
            start = f"{date.fromordinal(day)},{name}"
            lines += [
                f"{start},{12 * u:.0f}M,{1e4 * z:.4f}" for u, z in zip(TENORS, row, strict=True)
            ]
    return "\n".join(lines).encode()


def _file_to_model(body: bytes) -> Callable[[], object]:
    def work() -> object:
        histories = import_history(body, HistoryOptions(), Settings()).model_dump_json(
            include={"histories"}
        )
        return JOBS["calibrate"].run(histories.encode(), Pricer(Settings()))

    return work


def run() -> dict[str, str]:
    files = {years: _long_file(years) for years in (3, 30)}
    seconds = median_seconds({years: _file_to_model(body) for years, body in files.items()}, 2)
    with serving() as server:
        imported = json.loads(Connection(server.port).send("/v1/imports/history", files[30]))
        request = json.dumps({"histories": imported["histories"]}).encode()
        Connection(server.port).send("/v1/calibrations", request)
        peak = server.megabytes("VmHWM")
    size = [
        f"{figure(seconds[3])} s",
        f"{figure(seconds[30])} s",
        f"{figure(seconds[30] / seconds[3])}x",
    ]
    rows = [
        [
            f"{years} years",
            *(f"{100 * share:.1f}%" for share in coverage(range(1000), years, 1e-7).values()),
        ]
        for years in (1, 3, 10)
    ]
    return {
        "history": table(
            ["3 years", "30 years", "Ratio", "Peak memory"],
            [[*size, against(peak, 500, " MB")]],
        ),
        "intervals": table(["History", "Volatility", "Mean reversion", "Correlation"], rows),
    }
