"""Seeded random amendments of every kind, with ranges, and draws from inside those."""

import copy
import random
from collections.abc import Iterator
from itertools import combinations
from typing import Any

import numpy as np

from benchmarks import random_books

Request = dict[str, Any]

# In each 25 amendments, in this order.
_COUNTS = {
    "spreads": 13,
    "rates and floors": 7,
    "other methods": 2,
    "no substitution": 1,
    "thresholds": 2,
}
KINDS = [kind for kind, count in _COUNTS.items() for _ in range(count)]
_NAMES = ("EUR", "GBP", "CHF", "JPY")
_PILLARS = [1, 2, 5, 10, 20, 30]


def amendment(seed: int) -> tuple[str, Request]:
    """Its kind, and a request for its range."""
    rng, kind = random.Random(seed), KINDS[seed % len(KINDS)]
    if kind in ("rates and floors", "thresholds"):
        request = _on_real_terms(seed, rng, kind == "thresholds")
    else:
        request = _on_spreads(rng, rng.randint(1, 4) if kind == "spreads" else 1)
    if kind == "other methods":
        request["engine"] = {"method": rng.choice(["fd", "ci", "analytic", "moment_matching"])}
    if kind == "no substitution":
        request["before"]["substitution"], request["calls_per_year"] = False, 1
    _state_ranges(request["model"], rng)
    return kind, request


def on_five_curves() -> Request:
    """From five currencies to one, on curves that are quick to read and with no stated range."""
    request = _on_spreads(random.Random(0), len(_NAMES))
    pairs = [{"between": pair, "value": 0.5} for pair in combinations(_NAMES, 2)]
    csas = {"before": {"eligible": ["USD", *_NAMES]}, "after": {"eligible": ["USD"]}}
    return request | csas | {"model": request["model"] | {"correlations": pairs}}


def draws(request: Request, drivers: list[dict[str, Any]], seed: int) -> Iterator[Request]:
    """Amendment requests with every parameter uniform in its range. Correlations may be invalid."""
    rng = random.Random(seed)
    while True:
        yield with_parameters(request, {d["parameter"]: rng.uniform(*d["range"]) for d in drivers})


def with_parameters(request: Request, values: dict[str, float]) -> Request:
    """The request as a user would edit it, for names that hold no dot."""
    model = copy.deepcopy(request["model"])
    for path, value in values.items():
        section, _, rest = path.partition(".")
        if section == "correlations":
            first, _, second = rest.replace("rates.", "rates/").replace("fx.", "fx/").partition(".")
            pair = [name.replace("/", ".") for name in (first, second)]
            others = [c for c in model.get(section, []) if set(c["between"]) != set(pair)]
            model[section] = [*others, {"between": pair, "value": value}]
            continue
        name, _, kind = rest.partition(".")
        factor = model[section][name]
        if isinstance(given := factor[kind], dict):
            given["values"] = [value * each / max(given["values"]) for each in given["values"]]
        else:
            factor[kind] = value
    return request | {"model": model}


def _on_spreads(rng: random.Random, count: int) -> Request:
    """Flows of both signs, under two CSAs that often both have an option."""
    names, longest = _NAMES[:count], rng.choice([3, 10, 20, 30, 30])
    curves: Request = {"USD": {"flat_rate": rng.uniform(0.0, 0.05)}}
    for name in names:
        level = rng.gauss(0, 0.002)
        spreads = [level + rng.gauss(0, 0.001) for _ in _PILLARS]
        curves[name] = {"pillars": _PILLARS, "forward_spreads": spreads}
    shocks = np.array([[rng.gauss(0.5, 1) for _ in range(count + 1)] for _ in names])
    shocks /= np.linalg.norm(shocks, axis=1, keepdims=True)
    model = {
        "factors": {
            name: {
                "volatility": rng.uniform(0.0005, 0.004),
                "mean_reversion": rng.choice([0.0, rng.uniform(0, 0.1), rng.uniform(0, 0.6)]),
            }
            for name in names
        },
        "correlations": [
            {"between": [names[i], names[j]], "value": float(shocks[i] @ shocks[j])}
            for i, j in combinations(range(count), 2)
        ],
    }
    flows = [
        {"time": rng.uniform(0.1, 1) * longest, "amount": rng.uniform(-1e8, 1e8)}
        for _ in range(rng.choice([1, 2, 3, 10]))
    ]
    before = ["USD", *rng.sample(names, rng.randint(max(1, count - 1), count))]
    after = rng.sample(["USD", *names], rng.randint(1, count))
    return {
        "market": {"currency": "USD", "curves": curves},
        "model": model,
        "before": {"eligible": before},
        "after": {"eligible": after, "margins": {after[0]: rng.choice([0, 0.001])}},
        "trades": [{"id": "flows", "type": "cashflows", "flows": flows}],
    }


def _on_real_terms(seed: int, rng: random.Random, simulated: bool) -> Request:
    """Swaps in up to three currencies, with moving rates. Few trades, so that draws are quick."""
    request = random_books.amendment(seed)
    request["trades"] = request["trades"][:3]
    if simulated:
        return request | {"simulation": {"paths": 256, "steps_per_year": 2}}
    for csa in (request["before"], request["after"]):
        for term in ("thresholds", "independent_amount", "we_post"):
            csa.pop(term, None)
    if len(request["before"]["eligible"]) == 1:
        request["before"] |= {"eligible": ["USD", "EUR"], "floors": {rng.choice(["USD", "EUR"]): 0}}
    return request


def _state_ranges(model: Request, rng: random.Random) -> None:
    """For about half of the spreads' parameters and of the correlations."""
    model["ranges"] = {}
    for name, factor in model["factors"].items():
        volatility, speed = factor["volatility"], factor["mean_reversion"]
        volatility = max(volatility["values"]) if isinstance(volatility, dict) else volatility
        ends = {
            "volatility": [volatility * rng.uniform(0.3, 1), volatility * rng.uniform(1, 2)],
            "mean_reversion": [speed * rng.random(), speed + rng.uniform(0, 0.7)],
        }
        model["ranges"][name] = {kind: pair for kind, pair in ends.items() if rng.random() < 0.5}
    for entry in model["correlations"]:
        if rng.random() < 0.5:
            low, high = (entry["value"] + side * rng.uniform(0, 0.6) for side in (-1, 1))
            entry["range"] = [max(low, -1.0), min(high, 1.0)]
