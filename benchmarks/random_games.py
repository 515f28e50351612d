"""Seeded random games without substitution, and a brute-force search of small ones."""

import itertools
from collections.abc import Iterator
from functools import cache
from typing import Any

import numpy as np

from engines.numerics import Array

Request = dict[str, Any]


def two_collaterals(seed: int) -> Request:
    """Up to 30 years of a certain exposure, and a spread that has a term structure and may move."""
    rng = np.random.default_rng(seed)
    years, per_year = int(rng.choice([2, 5, 10, 20, 30])), int(rng.choice([1, 4, 4, 12]))
    times = np.arange(years * per_year + 1) / per_year
    values = 1e8 * _exposure(rng, times)
    pillars = np.append(np.sort(rng.uniform(0, years, rng.integers(5))), years)
    spreads = {
        "pillars": pillars.tolist(),
        "forward_spreads": rng.normal(0, 0.003, len(pillars)).tolist(),
    }
    volatility = rng.uniform(0.001, 0.006) * (rng.random() < 0.7)
    share = rng.choice([0, 1, rng.random()])
    held = {"A": values[0] * (1 - share), "B": values[0] * share} if rng.random() < 0.75 else {}
    return {
        "market": {"currency": "A", "curves": {"A": {"flat_rate": 0.03}, "B": spreads}},
        "model": {
            "factors": {"B": {"volatility": volatility, "mean_reversion": rng.uniform(0, 0.4)}}
        },
        "csa": {"eligible": ["A", "B"], "initial_collateral": held},
        "exposure": {"times": times.tolist(), "values": values.tolist()},
    }


def _exposure(rng: np.random.Generator, times: Array) -> Array:
    """A random walk, a few flows, a swap's hump, or a wave."""
    calls, years, kind = times[:-1], times[-1], rng.integers(4)
    if kind == 0:
        return 1 + np.cumsum(rng.normal(0, rng.uniform(0.1, 0.6) * times[1] ** 0.5, len(calls)))
    if kind == 1:
        left = np.append(rng.uniform(0, years, rng.integers(5)), years) - calls[:, None]
        return np.asarray((np.exp(-0.03 * left) * (left > 0)) @ rng.normal(0.3, 1, left.shape[1]))
    if kind == 2:
        hump = np.sin(np.pi * (calls + 0.5 * times[1]) / years)
        return np.asarray(hump + rng.uniform(0, 0.3) * (calls % 1))
    return np.asarray(np.interp(calls, np.linspace(0, years, 8), rng.uniform(-0.3, 1, 8)))


def three_collaterals(seed: int) -> Request:
    """Three to six yearly calls of up to six units, with no interest on the base."""
    rng = np.random.default_rng(seed)
    count = int(rng.integers(3, 7))
    pillars = list(range(1, count + 1))
    curves = {
        name: {"pillars": pillars, "forward_spreads": rng.normal(0, 0.003, count).tolist()}
        for name in "BC"
    }
    held = dict(zip("ABC", rng.multinomial(rng.integers(5), [1 / 3] * 3).tolist(), strict=True))
    return {
        "market": {"currency": "A", "curves": {"A": {"flat_rate": 0.0}} | curves},
        "csa": {"eligible": list("ABC"), "initial_collateral": held},
        "exposure": {"times": [0, *pillars], "values": rng.integers(1, 7, count).tolist()},
    }


def brute_force(request: Request, parts: int = 2) -> float:
    """The value of one of `three_collaterals`, over every move in so many parts of a unit."""
    sizes = [parts * size for size in request["exposure"]["values"]]
    spreads = [request["market"]["curves"][name]["forward_spreads"] for name in "BC"]

    def splits(total: int) -> Iterator[tuple[int, int, int]]:
        pairs = itertools.product(range(total + 1), repeat=2)
        return ((a, b, total - a - b) for a, b in pairs if a + b <= total)

    @cache
    def earned(call: int, held: tuple[int, ...]) -> float:
        if call == len(sizes):
            return 0.0
        sign = 1 if sizes[call] >= sum(held) else -1
        moves = (
            after
            for after in splits(sizes[call])
            if all(sign * (new - old) >= 0 for new, old in zip(after, held, strict=True))
        )
        best: float = max(
            sign * (m[1] * spreads[0][call] + m[2] * spreads[1][call] + earned(call + 1, m))
            for m in moves
        )
        return sign * best

    held = tuple(parts * units for units in request["csa"]["initial_collateral"].values())
    return -earned(0, held) / parts
