"""The game without substitution, against the QuantLib baseline."""

import json
from collections.abc import Callable
from functools import partial

import numpy as np

from app.jobs.catalogue import JOBS
from app.jobs.pricer import Pricer
from app.runtime.settings import Settings
from benchmarks.measure import against, baseline, median_seconds, milliseconds, table
from engines.posting import exact
from engines.posting.game import Game


def _profile(per_year: int) -> tuple[np.typing.NDArray[np.float64], ...]:
    """Thirty years of a humped exposure with noise at every call, and a spread that often turns."""
    rng, times = np.random.default_rng(0), np.arange(30 * per_year + 1) / per_year
    wander = np.cumsum(rng.normal(0, 0.03 / np.sqrt(per_year), len(times) - 1))
    exposure = 1e7 * (0.5 + np.sin(times[:-1] / 10) + wander)
    return times, exposure, 0.002 * np.sin(times[1:]) + rng.normal(0, 0.0005, len(exposure))


def _task(per_year: int, volatility: float) -> Callable[[], object]:
    times, exposure, spreads = (values.tolist() for values in _profile(per_year))
    curves = {"USD": {"flat_rate": 0.03}, "EUR": {"pillars": times[1:], "forward_spreads": spreads}}
    request = {
        "market": {"currency": "USD", "curves": curves},
        "model": {"factors": {"EUR": {"volatility": volatility, "mean_reversion": 0.1}}},
        "csa": {"eligible": ["USD", "EUR"]},
        "exposure": {"times": times, "values": exposure},
    }
    return partial(JOBS["no-substitution"].run, json.dumps(request).encode(), Pricer(Settings()))


def _most_breakpoints(per_year: int) -> str:
    times, exposure, spreads = _profile(per_year)
    weights = np.exp(-0.03 * times[1:]) / per_year
    game = Game(times, exposure, weights, 0 * spreads, spreads, (0.0, 0.0), 0.0, 0.0)
    return f"{max(len(earnings.balances) for earnings in exact.earnings(game)):,}"


def run() -> dict[str, str]:
    monthly = median_seconds(
        {"base": baseline, "exact": _task(12, 0), "grid": _task(12, 0.003)}, 15
    )
    daily = median_seconds({"exact": _task(365, 0), "grid": _task(365, 0.003)}, 1)
    budget = Settings().work_budget_seconds
    rows = [
        ["Monthly, deterministic", _most_breakpoints(12), milliseconds(monthly["exact"]),
         against(monthly["exact"] / monthly["base"], 10)],
        ["Monthly, stochastic", "", milliseconds(monthly["grid"]),
         against(monthly["grid"] / monthly["base"], 200)],
        ["Daily, deterministic", _most_breakpoints(365), against(daily["exact"], budget, " s")],
        ["Daily, stochastic", "", against(daily["grid"], budget, " s")],
    ]  # fmt: skip
    return {"posting": table(["Calls", "Most breakpoints", "Time", "Over the baseline"], rows)}
