"""How often the range from a simulated history holds the true compensation, and how wide it is."""

import json
import math
from datetime import date
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np
from scipy.signal import lfilter
from scipy.special import exprel

from app.jobs.catalogue import JOBS
from app.jobs.pricer import Pricer
from app.runtime.settings import Settings
from benchmarks.measure import table
from engines.numerics import BASIS_POINT, Array

Json = dict[str, Any]
TENORS = np.array([1, 2, 3, 5, 7, 10, 15, 20, 30])
_SPEEDS = 0.0, 0.03, 0.1, 0.3, 0.5
_LEVELS = {"EUR": -0.001, "GBP": 0.0005, "rates.USD": 0.035, "rates.EUR": 0.02}
_SPOTS = {"fx.EUR": 1.1, "fx.GBP": 1.3}
_MARKET = {
    "currency": "USD",
    "curves": {"USD": {"flat_rate": 0.035}, "EUR": {"flat_spread": -0.001},
               "GBP": {"flat_spread": 0.0005}},
    "currencies": {"EUR": {"fx_rate": 1.1, "overnight": {"flat_rate": 0.02}},
                   "GBP": {"fx_rate": 1.3, "overnight": {"flat_rate": 0.04}}},
}  # fmt: skip


class Setting(NamedTuple):
    """A kind of daily history.

    Attributes:
        noise_bp: The deviation of each zero rate's error.
        memory: The share of that error which is left the next day.
        currencies: Whether there are rates and FX besides the spreads.
    """

    years: float
    noise_bp: float
    memory: float = 0.0
    currencies: bool = False
    remove_noise: bool = False


class Trial(NamedTuple):
    """Compensations: under the true model and the estimated one, and the ends of the range."""

    truth: float
    estimate: float
    lowest: float
    highest: float


def true_model(rng: np.random.Generator, currencies: bool) -> Json:
    def factor(low: float, high: float, speeds: tuple[float, ...]) -> Json:
        return {"volatility": rng.uniform(low, high), "mean_reversion": float(rng.choice(speeds))}

    model: Json = {"factors": {name: factor(0.001, 0.005, _SPEEDS) for name in ("EUR", "GBP")}}
    pairs = [(["EUR", "GBP"], rng.uniform(-0.3, 0.8))]
    if currencies:
        model["rates"] = {name: factor(0.006, 0.012, _SPEEDS[:3]) for name in ("USD", "EUR")}
        model["fx"] = {name: {"volatility": rng.uniform(0.06, 0.12)} for name in ("EUR", "GBP")}
        pairs += [(["rates.USD", "rates.EUR"], 0.6), (["fx.EUR", "fx.GBP"], 0.6)]
    return model | {"correlations": [{"between": pair, "value": value} for pair, value in pairs]}


def simulate(rng: np.random.Generator, model: Json, setting: Setting) -> Json:
    """A calibration request. Each history is on weekdays, with holidays of its own."""
    factors = model["factors"] | {
        f"{part}.{name}": factor
        for part in ("rates", "fx")
        for name, factor in model.get(part, {}).items()
    }
    days = date(1995, 1, 1).toordinal() + np.arange(int(365 * setting.years))
    shocks = np.linalg.cholesky(_matrix(list(factors), model)) @ rng.standard_normal(
        (len(factors), len(days))
    )
    request: Json = {"histories": {}, "rates": {}, "fx": {}, "remove_noise": setting.remove_noise}
    for (name, factor), shock in zip(factors.items(), shocks, strict=True):
        kappa, is_open = factor.get("mean_reversion", 0.0), days % 7 % 6 != 0
        is_open &= rng.random(len(days)) > 0.04
        x = (
            factor["volatility"]
            / math.sqrt(365)
            * _decaying(shock, math.exp(-kappa / 365))[is_open]
        )
        history: Json = {"dates": [str(date.fromordinal(day)) for day in days[is_open].tolist()]}
        if name in _SPOTS:
            history["fx_rates"] = (_SPOTS[name] * np.exp(x - x[-1])).tolist()
        else:
            errors = _decaying(rng.standard_normal((len(TENORS), len(x))), setting.memory).T
            errors *= setting.noise_bp * BASIS_POINT * math.sqrt(1 - setting.memory**2)
            rates = _LEVELS[name] + np.outer(x - x.mean(), exprel(-kappa * TENORS)) + errors
            history |= {"tenors": TENORS.tolist(), "zero_rates": rates.round(8).tolist()}
        part, _, key = name.rpartition(".")
        request[part or "histories"][key] = history
    return request


def _decaying(shocks: Array, kept: float) -> Array:
    return np.asarray(lfilter([1.0], [1.0, -kept], shocks))


def _matrix(names: list[str], model: Json) -> Array:
    given = {frozenset(entry["between"]): entry["value"] for entry in model["correlations"]}
    matrix = np.eye(len(names))
    for i, j in combinations(range(len(names)), 2):
        matrix[i, j] = matrix[j, i] = given.get(frozenset((names[i], names[j])), 0.0)
    return matrix


def amendment(model: Json, maturity: float) -> Json:
    """A flow of 100m, under a CSA that gives up its choice. With rates, EUR cash has a floor."""
    flow = {"id": "flow", "type": "cashflows", "flows": [{"time": maturity, "amount": 1e8}]}
    before: Json = {"eligible": ["USD", "EUR", "GBP"]}
    if model.get("rates"):
        before, flow = before | {"floors": {"EUR": 0.0}}, flow | {"currency": "EUR"}
    terms = {"before": before, "after": {"eligible": ["USD"]}, "trades": [flow]}
    return {"market": _MARKET, "model": model} | terms


def trial(seed: int, setting: Setting) -> Trial:
    pricer, rng = Pricer(Settings()), np.random.default_rng(seed)

    def answer(job: str, request: Json) -> Any:
        return json.loads(JOBS[job].run(json.dumps(request).encode(), pricer).answer.as_json())

    truth, maturity = true_model(rng, setting.currencies), float(rng.choice([5, 10, 30]))
    model = answer("calibrate", simulate(rng, truth, setting))["model"]
    found = answer("range", amendment(model, maturity))
    return Trial(
        answer("amendment", amendment(truth, maturity))["compensation"],
        *(found[name] for name in ("compensation", "lowest", "highest")),
    )


def summary(seeds: range, setting: Setting) -> tuple[float, float, float]:
    """The share of ranges that hold the truth, and their median width and error over the truth."""
    truth, estimate, lowest, highest = np.array([trial(seed, setting) for seed in seeds]).T
    return (
        float(np.mean((lowest <= truth) & (truth <= highest))),
        float(np.median((highest - lowest) / np.abs(truth))),
        float(np.median(np.abs(estimate / truth - 1))),
    )


_SETTINGS = [
    *(Setting(years, noise) for noise in (0.0, 0.2, 1.0) for years in (1, 3, 10)),
    Setting(3, 1.0, memory=0.8),
    Setting(3, 0.2, currencies=True),
    *(Setting(years, 1.0, remove_noise=True) for years in (1, 3, 10)),
    Setting(3, 1.0, memory=0.8, remove_noise=True),
]
_TRIALS = 50


def _row(place: int, setting: Setting) -> list[str]:
    noise = f"{setting.noise_bp:g} bp" + (", lasting days" if setting.memory else "")
    figures = summary(range(place * _TRIALS, (place + 1) * _TRIALS), setting)
    return [
        "Spreads, rates, FX" if setting.currencies else "Spreads",
        f"{setting.years:g}",
        noise,
        "true" if setting.remove_noise else "false",
        *(f"{share:.0%}" for share in figures),
    ]


def run() -> dict[str, str]:
    header = ["Histories", "Years", "Noise", "`remove_noise`", "Held", "Width", "Estimate's error"]
    rows = (_row(place, setting) for place, setting in enumerate(_SETTINGS))
    return {"historical_ranges": table(header, rows)}
