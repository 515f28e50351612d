"""The range of a compensation: whether it holds draws from inside the ranges, and what it costs."""

import json
from collections.abc import Iterator
from functools import partial
from itertools import combinations, islice
from typing import Any, NamedTuple

from app.jobs.pricer import Pricer
from app.problems import InputError
from app.replies import reply
from app.runtime.settings import Settings
from benchmarks import books, random_ranges
from benchmarks.measure import against, figure, median_seconds, milliseconds, table
from benchmarks.random_ranges import Request, with_parameters

AMENDMENTS, DRAWS = 50, 200
_CHECKED_DRIVERS = 3


class Trial(NamedTuple):
    """One amendment's range, against full valuations.

    Attributes:
        held: The share of the draws that lie between `lowest` and `highest`.
        miss: The worst of the largest drivers' figures, as a share of what is allowed it.
    """

    kind: str
    held: float
    miss: float


def answer(job: str, request: Request, pricer: Pricer) -> Any:
    return json.loads(reply(job, json.dumps(request).encode(), pricer, "json", 0).content)


def trial(seed: int, draws: int, pricer: Pricer) -> Trial:
    kind, request = random_ranges.amendment(seed)
    found = answer("range", request, pricer)
    values = list(islice(_drawn(request, found["drivers"], seed, pricer), draws))
    held = sum(found["lowest"] <= value <= found["highest"] for value in values) / draws
    return Trial(kind, held, max(_misses(request, found, pricer), default=0.0))


def _drawn(request: Request, drivers: list[Request], seed: int, pricer: Pricer) -> Iterator[float]:
    """A draw whose correlations are not valid is drawn again."""
    for drawn in random_ranges.draws(request, drivers, seed):
        try:
            yield answer("amendment", drawn, pricer)["compensation"]
        except InputError as error:
            if error.errors[0][0] != "model.correlations":
                raise


def _misses(request: Request, found: Request, pricer: Pricer) -> Iterator[float]:
    """Each is allowed 1% of the range, or twice the error of the full valuation if that is more."""
    for driver in found["drivers"][:_CHECKED_DRIVERS]:
        for end in ("low", "high"):
            moved = with_parameters(request, {driver["parameter"]: driver[end]})
            full = answer("amendment", moved, pricer)
            allowed = max(0.01 * (found["highest"] - found["lowest"]), 2 * (full["error"] or 0))
            yield abs(driver[f"at_{end}"] - full["compensation"]) / (allowed or 1.0)


def coverage() -> str:
    pricer = Pricer(Settings())
    trials = [trial(seed, DRAWS, pricer) for seed in range(AMENDMENTS)]
    rows = []
    for kind in (*dict.fromkeys(random_ranges.KINDS), "all"):
        own = [each for each in trials if kind in (each.kind, "all")]
        mean, least = sum(t.held for t in own) / len(own), min(t.held for t in own)
        counts = [kind.capitalize(), str(len(own)), f"{100 * mean:.2f}%"]
        worst = figure(max(each.miss for each in own))
        rows.append([*counts, against(100 * least, 99, "%", most=False), worst])
    header = ["Kind", "Amendments", "Draws held", "At worst", "Drivers' miss over allowed"]
    return table(header, rows)


def in_five_currencies(count: int) -> Request:
    """Swaps in each of the eligible currencies, whose overnight rates all move."""
    request = books.amendment(count)
    home, *others = names = request["before"]["eligible"]
    currencies = {name: {"fx_rate": 1.0, "overnight": {"flat_rate": 0.02}} for name in others}
    rates = {name: {"volatility": 0.008, "mean_reversion": 0.03} for name in (home, *others)}
    pairs = combinations((f"rates.{name}" for name in names), 2)
    linked = [*request["model"]["correlations"], *({"between": p, "value": 0.5} for p in pairs)]
    return request | {
        "market": request["market"] | {"currencies": currencies},
        "model": request["model"] | {"rates": rates, "correlations": linked},
        "trades": [
            t | {"currency": names[k % len(names)]} for k, t in enumerate(request["trades"])
        ],
    }


def timed_books() -> dict[str, Request]:
    flow = [{"id": "flow", "type": "cashflows", "flows": [{"time": 30, "amount": 1e8}]}]
    return {
        **{f"{count:,} swaps": books.amendment(count) for count in (1000, 100, 10)},
        "One flow": books.amendment(1) | {"trades": flow},
        "1,000 swaps in every currency, with moving rates": in_five_currencies(1000),
        "10 swaps in every currency, with moving rates": in_five_currencies(10),
        "One flow, on curves of six pillars": random_ranges.on_five_curves() | {"trades": flow},
    }


def cost() -> str:
    """From bytes to bytes, with no cache."""
    pricer, rows = Pricer(Settings(cache_bytes=0)), []
    for name, request in timed_books().items():
        body = json.dumps(request).encode()
        tasks = {
            job: partial(reply, job, body, pricer, "json", 0) for job in ("amendment", "range")
        }
        one, whole = median_seconds(tasks, 5).values()
        moved = str(len(answer("range", request, pricer)["drivers"]))
        rows.append([name, moved, milliseconds(one), milliseconds(whole), against(whole / one, 10)])
    return table(["Book", "Parameters", "Valuation", "Range", "Ratio"], rows)


def run() -> dict[str, str]:
    return {"range-coverage": coverage(), "range-cost": cost()}
