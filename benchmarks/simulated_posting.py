"""The simulated game without substitution: against exact play, by its calls, and its speed."""

import json
from functools import partial
from typing import Any

import numpy as np

from app.runtime.settings import Settings
from app.schemas.examples import NO_SUBSTITUTION
from benchmarks import books, random_games
from benchmarks.cases import random_exposure_games
from benchmarks.exposure import Post, post
from benchmarks.measure import against, baseline, figure, median_seconds, table
from benchmarks.server import Connection, serving

_GAMES = 500
_FREQUENCIES = {1: "Yearly", 4: "Quarterly", 12: "Monthly", 52: "Weekly", 365: "Daily"}


def _play(request: dict[str, Any]) -> dict[str, Any]:
    return post(request, "no-substitution")


def miss_on_two(seed: int, send: Post = _play) -> float:
    """The simulation's distance from the exact solvers, over the value with substitution. Where the
    exposure changes sign, that adds the sizes of both parties' parts, which could else cancel."""
    request = random_games.two_collaterals(seed)
    exact, simulated = (send(request | {"method": method}) for method in ("exact", "simulation"))
    sizes = request["exposure"] | {"values": np.abs(request["exposure"]["values"]).tolist()}
    scale = send(request | {"exposure": sizes, "csa": {"eligible": ["A", "B"]}})
    return float(abs(simulated["value"] - exact["value"]) / (1 - scale["value_with_substitution"]))


def miss_on_three(seed: int, send: Post = _play, method: str = "auto") -> float:
    """The same from a brute-force search."""
    request = random_games.three_collaterals(seed)
    found = send(request | {"method": method})
    distance = abs(found["value"] - random_games.brute_force(request))
    return float(distance / (1e-12 - found["value_with_substitution"]))


def five_collaterals(calls_per_year: int) -> dict[str, Any]:
    """1,000 swaps that end within 30 years, and a CSA of five currencies, of which four move."""
    names = ["USD", "EUR", "GBP", "JPY", "CHF"]
    spreads = {
        name: {
            "pillars": [2, 10, 30],
            "forward_spreads": (1e-3 * np.sin([k, 2 * k, 3 * k])).tolist(),
        }
        for k, name in enumerate(names[1:], 1)
    }
    pairs = [[a, b] for k, a in enumerate(names[1:]) for b in names[1 : k + 1]]
    trades = [swap | {"end": f"{min(int(swap['end'][:-1]), 25)}Y"} for swap in books.swaps(1000)]
    return {
        "market": {
            "valuation_date": "2025-02-10",
            "currency": "USD",
            "curves": {"USD": {"flat_rate": 0.036}} | spreads,
        },
        "model": {
            "rates": {"USD": {"volatility": 0.009, "mean_reversion": 0.03}},
            "factors": {name: {"volatility": 0.002, "mean_reversion": 0.1} for name in spreads},
            "correlations": [{"between": pair, "value": 0.5} for pair in pairs],
        },
        "csa": {"eligible": names, "substitution": False},
        "trades": trades,
        "calls_per_year": calls_per_year,
    }


def as_amendment(request: dict[str, Any]) -> dict[str, Any]:
    """The loss of the right to substitute."""
    rest = {name: value for name, value in request.items() if name != "csa"}
    return rest | {"before": {"eligible": request["csa"]["eligible"]}, "after": request["csa"]}


def _accuracy() -> str:
    rows, warned = [], list[bool]()

    def send(request: dict[str, Any]) -> dict[str, Any]:
        answer = _play(request)
        warned[-1] |= any(each["code"] == "policies_miss" for each in answer["warnings"])
        return answer

    forced = partial(miss_on_three, method="simulation")
    for label, miss, most in (
        ("Two by `simulation`, against the exact solvers", miss_on_two, 2),
        ("Three by default, against brute force", miss_on_three, 3),
        ("Three by `simulation`, against brute force", forced, 3),
    ):
        misses, warned = np.zeros(_GAMES), []
        for seed in range(_GAMES):
            warned.append(False)
            misses[seed] = 100 * miss(seed, send)
        figures = (f"{value:.2f}%" for value in (misses.mean(), misses[:50].max(), misses.max()))
        over = misses > most
        rows.append([label, *figures, f"{over.sum()} over {most}%", str((over & warned).sum())])
    heads = ["Games", "Mean", "Worst of the first 50", "Worst of 500", "Of 500", "Warned"]
    return table(heads, rows)


def _against_grids() -> str:
    rows = []
    for case in random_exposure_games():
        found, scale = _play(case["request"]), abs(case["value_with_substitution"])
        miss = abs(found["value"] - case["value"]) / scale
        amounts = case["value"], found["value"], found["error"], found["policy_gap"]
        rows.append([f"`{case['name']}`", *(f"{a:,.0f}" for a in amounts), f"{miss:.2%}"])
    return table(["Game", "On the grid", "`value`", "`error`", "`policy_gap`", "Miss"], rows)


def _by_frequency() -> str:
    rows = []
    for calls, label in _FREQUENCIES.items():
        options = {"calls_per_year": calls, "simulation": {"paths": 65536}}
        found = _play(NO_SUBSTITUTION["cross_currency"]["value"] | options)
        amounts = (found[f] for f in ("value", "value_with_substitution", "error", "policy_gap"))
        rows.append([label, str(calls), *(f"{round(amount, -2):,.0f}" for amount in amounts)])
    return table(
        ["Calls", "`calls_per_year`", "`value`", "With substitution", "`error`", "`policy_gap`"],
        rows,
    )


def _speed() -> str:
    monthly, daily = five_collaterals(12), five_collaterals(365)
    requests = {
        "monthly": ("no-substitution", monthly),
        "amendment": ("amendment", as_amendment(monthly)),
        "daily": ("no-substitution", daily),
        "daily amendment": ("amendment", as_amendment(daily)),
    }
    tasks = {name: books.from_bytes(*request) for name, request in requests.items()}
    quick = median_seconds({"base": baseline} | {n: tasks[n] for n in ("monthly", "amendment")}, 5)
    slow = median_seconds({name: tasks[name] for name in ("daily", "daily amendment")}, 1)
    rows = []
    for name, label in zip(
        requests, ("Monthly", "In an amendment", "Daily", "In an amendment"), strict=True
    ):
        answer = json.loads(tasks[name]())
        times = (
            [f"{figure(quick[name])} s", against(quick[name] / quick["base"], 400)]
            if name in quick
            else [against(slow[name], Settings().work_budget_seconds, " s")]
        )
        rows.append([label, f"{answer['simulation']['paths']:,}", *times])
    for paths in (4096, 65536):
        with serving() as server:
            body = json.dumps(monthly | {"simulation": {"paths": paths}}).encode()
            Connection(server.port).send("/v1/no-substitution", body)
            rows.append(
                [
                    "Peak memory of the service",
                    f"{paths:,}",
                    "",
                    f"{server.megabytes('VmHWM'):.0f} MB",
                ]
            )
    return table(["Calls", "Paths", "Time", "Over the baseline"], rows)


def run() -> dict[str, str]:
    return {
        "simulated-posting": _speed(),
        "posting-accuracy": _accuracy(),
        "random-exposure-games": _against_grids(),
        "call-frequency": _by_frequency(),
    }
