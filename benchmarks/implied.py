"""Fits to quotes: parameters recovered from their own quotes, and swaptions against QuantLib."""

import statistics
import time
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import QuantLib as ql

from benchmarks import implied_quantlib as quantlib
from benchmarks.implied_cases import CASES, Json, answer, numbers, quoted, three_times_off
from benchmarks.measure import against, figure, table

_SEEDS, _MARKETS = 6, 30
_CURRENCIES = ["USD", "EUR", "GBP"]
_STRIP = [(1, 19), (2, 18), (5, 15), (10, 10), (15, 5)]


class Recovery(NamedTuple):
    """`error` is the largest among the free numbers, as a share of its true value."""

    error: float
    met: bool
    seconds: float


def recover(name: str, seed: int) -> Recovery:
    rng = np.random.default_rng(seed)
    case = CASES[name](rng)
    request = {"model": three_times_off(case, rng), "free": case.free, "quotes": quoted(case)}
    start = time.process_time()
    found = answer("implied", case.scene | request)
    seconds = time.process_time() - start
    fitted, true = (numbers(model, case.free) for model in (found["model"], case.scene["model"]))
    errors = [abs(a[i] / b[j] - 1) for (a, i), (b, j) in zip(fitted, true, strict=True)]
    return Recovery(max(errors), found["met"], seconds)


def swaption_misses(seed: int, by_period: bool, dated: bool = True) -> dict[str, float]:
    """By the swap that QuantLib is given: its largest distance from the quotes, in bp.

    Odd seeds quote in another currency than the market's.
    """
    rng, currency = np.random.default_rng(seed), _CURRENCIES[seed % 3]
    zero_rates = (rng.uniform(-0.005, 0.04) + rng.uniform(0, 0.002, 7).cumsum()).tolist()
    strip = _STRIP if by_period else [_STRIP[rng.integers(len(_STRIP))]]
    volatilities = rng.uniform(0.005, 0.011) * rng.uniform(0.93, 1.0, len(strip)).cumprod()
    quotes = [
        {"type": "swaption", "currency": currency, "expiry": f"{expiry}Y", "tenor": f"{tenor}Y"}
        | {"normal_volatility": volatility}
        for (expiry, tenor), volatility in zip(strip, volatilities.tolist(), strict=True)
    ]
    start = {"volatility": 0.003, "mean_reversion": rng.uniform(0.01, 0.1)}
    request = {
        "market": _market(currency, zero_rates, foreign=bool(seed % 2), dated=dated),
        "model": {"rates": {currency: start}},
        "free": [f"rates.{currency}.volatility"],
        "by_period": by_period,
        "quotes": quotes,
    }
    factor = answer("implied", request)["model"]["rates"][currency]

    def worst(terms: quantlib.Terms) -> float:
        priced = [quantlib.normal_volatility(zero_rates, factor, *each, terms) for each in strip]
        return float(1e4 * np.abs(priced - volatilities).max())

    own = quantlib.terms_of(currency)
    swaps = {"overnight": own, "plain": quantlib.plain(own.day_count)}
    if currency != "GBP":
        swaps["other day count"] = quantlib.plain(ql.Actual365Fixed())
    return {name: worst(terms) for name, terms in swaps.items()}


def _market(currency: str, zero_rates: list[float], foreign: bool, dated: bool) -> Json:
    curve = {"pillars": quantlib.PILLARS, "zero_rates": zero_rates}
    market: Json = {"currency": currency, "curves": {currency: curve}}
    if foreign:
        curves = {"CHF": {"flat_rate": 0.01}, currency: {"flat_spread": 0.001}}
        market = {"currency": "CHF", "curves": curves}
        market["currencies"] = {currency: {"overnight": curve}}
    return market | ({"valuation_date": quantlib.TODAY.isoformat()} if dated else {})


def _recoveries() -> Iterator[list[str]]:
    for name in CASES:
        found = [recover(name, seed) for seed in range(_SEEDS)]
        worst = 100 * max(each.error for each in found)
        met = f"{sum(each.met for each in found)} of {_SEEDS}"
        seconds = f"{figure(statistics.median(each.seconds for each in found))} s"
        yield [name, met, against(worst, 1, "%", shown=f"{worst:.3f}%"), seconds]


def _repricings() -> Iterator[list[str]]:
    rows = (
        ("The currency's overnight swap", "overnight", True),
        ("A plain annual swap in its day count, with no holidays or lags", "plain", True),
        ("The same, fitted with no valuation date", "plain", False),
        ("A plain ACT/365F swap, where the fit assumed ACT/360", "other day count", True),
    )
    misses = {
        (by_period, dated): [swaption_misses(seed, by_period, dated) for seed in range(_MARKETS)]
        for by_period in (False, True)
        for dated in (False, True)
    }
    for label, swap, dated in rows:
        worst = [max(m.get(swap, 0.0) for m in misses[each, dated]) for each in (False, True)]
        cells = [against(each, 0.1, " bp", shown=f"{each:.3f} bp") for each in worst]
        # Only the swap that the fit assumes has a target.
        yield [label, *(cells if swap == "overnight" else map(str, cells))]


def run() -> dict[str, str]:
    recovery = ["Quotes: what is free", "Quotes met", "Worst error", "Median time"]
    repricing = ["QuantLib's swap", "Constant", "By period"]
    return {
        "implied_recovery": table(recovery, _recoveries()),
        "implied_swaptions": table(repricing, _repricings()),
    }
