"""Models drawn at random, the quotes that they make, and starts three times off."""

import copy
import json
from collections.abc import Callable
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np

from app.jobs.catalogue import JOBS
from app.jobs.pricer import Pricer
from app.runtime.settings import Settings

Json = dict[str, Any]
Random = np.random.Generator

OTHERS = ["EUR", "GBP", "JPY", "CHF"]
_TENORS = [2, 5, 10, 20, 30]
_PRICER = Pricer(Settings())


def answer(job: str, request: Json) -> Json:
    outcome = JOBS[job].work(JOBS[job].request.model_validate(request), _PRICER)
    found: Json = json.loads(outcome.answer.as_json())
    return found


class Case(NamedTuple):
    """`scene` has the true model. Quotes lack their figures."""

    scene: Json
    free: list[str]
    quotes: list[Json]


def _factor(rng: Random, low: float, high: float, pillars: list[int] | None = None) -> Json:
    values = rng.uniform(low, high, len(pillars or [0])).tolist()
    volatility = {"pillars": pillars, "values": values} if pillars else values[0]
    return {"volatility": volatility, "mean_reversion": rng.uniform(0.03, 0.25)}


def _spreads(rng: Random, count: int, pillars: list[int] | None = None) -> Json:
    names, loads = OTHERS[:count], dict(zip(OTHERS, rng.uniform(0.3, 0.8, 4), strict=True))
    curves = {name: {"flat_spread": rng.uniform(-0.002, 0.001)} for name in names}
    return {
        "market": {
            "valuation_date": "2026-03-16",
            "currency": "USD",
            "curves": {"USD": {"flat_rate": rng.uniform(0.005, 0.04)}, **curves},
        },
        "model": {
            "factors": {name: _factor(rng, 0.0015, 0.005, pillars) for name in names},
            "correlations": [
                {"between": [a, b], "value": loads[a] * loads[b]} for a, b in combinations(names, 2)
            ],
        },
    }


def _with_rate(scene: Json, rng: Random, pillars: list[int] | None = None) -> Json:
    scene["model"]["rates"] = {"USD": _factor(rng, 0.006, 0.011, pillars)}
    return scene


def _adjustments(csas: list[list[str]], tenors: list[int], **terms: Any) -> list[Json]:
    return [
        {"type": "adjustment", "csa": {"eligible": ["USD", *names], **terms}, "tenor": tenor}
        for names in csas
        for tenor in tenors
    ]


def _compensation(before: Json, after: Json, trade: Json) -> Json:
    return {"type": "compensation", "before": before, "after": after, "trades": [trade]}


def _flow(time: int) -> Json:
    return {"id": "flow", "type": "cashflows", "flows": [{"time": time, "amount": 1e8}]}


def _swap(rate: float) -> Json:
    terms = {"side": "receiver", "notional": 1e8, "fixed_rate": rate, "start": "2D", "end": "15Y"}
    return {"id": "swap", "type": "swap", **terms}


def _paths(names: list[str], *kinds: str) -> list[str]:
    return [f"factors.{name}.{kind}" for name in names for kind in kinds]


def _one_spread(rng: Random) -> Case:
    free = _paths(["EUR"], "volatility", "mean_reversion")
    return Case(_spreads(rng, 1), free, _adjustments([["EUR"]], _TENORS))


def _by_period(rng: Random) -> Case:
    quotes = _adjustments([["EUR"]], _TENORS)
    return Case(_spreads(rng, 1, _TENORS), _paths(["EUR"], "volatility"), quotes)


def _floor(rng: Random) -> Case:
    free = ["rates.USD.volatility", "rates.USD.mean_reversion"]
    quotes = _adjustments([[]], _TENORS, floors={"USD": 0.005})
    return Case(_with_rate(_spreads(rng, 0), rng), free, quotes)


def _correlation(rng: Random) -> Case:
    free = [*_paths(OTHERS[:2], "volatility"), "correlations.EUR.GBP"]
    return Case(_spreads(rng, 2), free, _adjustments([["EUR"], ["GBP"], OTHERS[:2]], [10, 30]))


def _scale(rng: Random) -> Case:
    return Case(_spreads(rng, 4), ["volatility_scale"], _adjustments([OTHERS], [10, 30]))


def _five_currencies(rng: Random) -> Case:
    free = [*_paths(OTHERS, "volatility", "mean_reversion"), "correlations.EUR.GBP"]
    csas = [*([name] for name in OTHERS), OTHERS[:2], OTHERS]
    return Case(_spreads(rng, 4), free, _adjustments(csas, [5, 10, 30]))


def _figures(rng: Random) -> Case:
    before, after = {"eligible": ["USD"]}, {"eligible": ["USD", "EUR"]}
    quotes = [_compensation(before, after, _flow(time)) for time in (5, 30)]
    return Case(_spreads(rng, 1), _paths(["EUR"], "volatility", "mean_reversion"), quotes)


def _figure_on_five(rng: Random) -> Case:
    quote = _compensation({"eligible": ["USD", *OTHERS]}, {"eligible": ["USD"]}, _swap(0.06))
    return Case(_with_rate(_spreads(rng, 4), rng), ["volatility_scale"], [quote])


def _simulated(rng: Random) -> Case:
    scene = _with_rate(_spreads(rng, 1), rng)
    scene["market"]["curves"]["FUNDING"] = {"flat_spread": 0.008}
    before = {"eligible": ["USD", "EUR"]}
    after = before | {"thresholds": {"theirs": "unlimited", "ours": 0}, "funding_curve": "FUNDING"}
    swap = _swap(scene["market"]["curves"]["USD"]["flat_rate"])
    return Case(scene, ["rates.USD.volatility"], [_compensation(before, after, swap)])


def _swaptions(rng: Random) -> Case:
    quotes = [
        {"type": "swaption", "currency": "USD", "expiry": f"{expiry}Y", "tenor": f"{tenor}Y"}
        for expiry in _TENORS
        for tenor in (2, 10)
    ]
    free = ["rates.USD.volatility", "rates.USD.mean_reversion"]
    return Case(_with_rate(_spreads(rng, 0), rng, _TENORS), free, quotes)


CASES: dict[str, Callable[[Random], Case]] = {
    "Adjustments, one currency with a floor: volatility and mean reversion": _floor,
    "Adjustments, two currencies: volatility and mean reversion": _one_spread,
    "Adjustments, two currencies: five periods": _by_period,
    "Adjustments, three currencies: volatilities and the correlation": _correlation,
    "Adjustments, five currencies: the scale": _scale,
    "Adjustments, five currencies: volatilities, mean reversions, a correlation": _five_currencies,
    "Compensations, two currencies: volatility and mean reversion": _figures,
    "A swap's compensation, five currencies: the scale": _figure_on_five,
    "A simulated one-way CSA: the rate's volatility": _simulated,
    "Swaptions: five periods and mean reversion": _swaptions,
}


def quoted(case: Case) -> list[Json]:
    """The quotes with the true model's figures, each from a request of its own."""
    return [each | _figure(case.scene, each) for each in case.quotes]


def _figure(scene: Json, given: Json) -> Json:
    terms = {name: value for name, value in given.items() if name != "type"}
    if given["type"] == "adjustment":
        curve = answer("curve", scene | {"csa": terms["csa"], "tenors": [terms["tenor"]]})
        return {"adjustment_bp": curve["adjustment_bp"][0]}
    if given["type"] == "compensation":
        return {"compensation": answer("amendment", scene | terms)["compensation"]}
    # No other route prices a swaption, so the parameter that is free here has no effect on it.
    idle = copy.deepcopy(scene)
    idle["market"]["curves"]["IDLE"] = {"flat_spread": 0.0}
    idle["model"]["factors"]["IDLE"] = {"volatility": 0.0, "mean_reversion": 0.1}
    quotes = [given | {"normal_volatility": 0.01}]
    found = answer("implied", idle | {"free": ["factors.IDLE.mean_reversion"], "quotes": quotes})
    return {"normal_volatility": found["residuals"][0]["fitted"]}


def numbers(model: Json, free: list[str]) -> list[tuple[Any, Any]]:
    """Each free number, as its container and its key there."""
    found: list[tuple[Any, Any]] = []
    for path in free:
        if path == "volatility_scale":
            found += numbers(model, _paths(list(model["factors"]), "volatility"))
            continue
        section, name, kind = path.split(".")
        if section == "correlations":
            found += [(c, "value") for c in model[section] if c["between"] == [name, kind]]
        elif isinstance(given := model[section][name][kind], dict):
            found += [(given["values"], place) for place in range(len(given["values"]))]
        else:
            found.append((model[section][name], kind))
    return found


def three_times_off(case: Case, rng: Random) -> Json:
    """Each number up or down by chance. A correlation goes down if it could not go up."""
    model = copy.deepcopy(case.scene["model"])
    for path in case.free:
        places = numbers(model, [path])
        ways = rng.choice([3, 1 / 3], 1 if path == "volatility_scale" else len(places))
        for (holder, key), way in zip(places, np.resize(ways, len(places)), strict=True):
            holder[key] *= 1 / 3 if key == "value" and holder[key] > 0.25 else float(way)
    result: Json = model
    return result
