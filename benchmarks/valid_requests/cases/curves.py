"""Curves: alone, compared and in batches."""

import math

from benchmarks.layouts.dice import Dice
from benchmarks.valid_requests import formats
from benchmarks.valid_requests.identities import equal, require
from benchmarks.valid_requests.inputs import markets, models, terms
from benchmarks.valid_requests.inputs.models import Method
from benchmarks.valid_requests.inputs.setting import Json, Setting, setting, some_of, times
from benchmarks.valid_requests.service import RefusedError, Service

_ROUNDING_BP = 1e-6


def curve(dice: Dice, service: Service) -> None:
    method = models.method(dice)
    drawn = setting(dice, 100, method.models)
    request = shared(dice, drawn) | _item(dice, drawn, method)
    answer = service.post("curves", request)
    _check_known_values(request, answer)
    fitted = request["model"].get("fit_curves", True)
    eligible = request["csa"]["eligible"]
    if len(eligible) > 1 and fitted and answer["error_bp"] and dice.chance(0.25):
        fewer = terms.without(request["csa"], dice.choice(eligible))
        _check_more_collateral(service, request | {"csa": fewer}, answer)


def rendered_curve(dice: Dice, service: Service) -> None:
    method = models.method(dice)
    drawn = setting(dice, 50, method.models)
    request = shared(dice, drawn) | _item(dice, drawn, method)
    kinds = {"csv": 10.0, "ore": 6 * bool(drawn.today), "xlsx": 3, "png": 1, "svg": 1}
    kind = dice.weighted(kinds)
    request |= some_of(dice, 0.5 * (kind == "ore"), {"ore_curve_id": "USD-FUND_1.a"})
    content = service.render("curves", request, kind, dice.pick(None, 320, 2000))
    if kind == "csv":
        header, *rows = formats.rows(content)
        written = [float(row[header.index("discount_factor")]) for row in rows]
        factors = service.post("curves", request)["discount_factors"]
        require(written == factors, "the table has the answer's figures", written, factors)


def comparison(dice: Dice, service: Service) -> None:
    drawn = setting(dice, 10)
    request = shared(dice, drawn) | _item(dice, drawn, Method({}, 2, plain=dice.chance(0.7)))
    del request["engine"]
    if dice.chance(0.15):
        service.render("curves/compare", request, dice.pick("csv", "csv", "png", "svg"))
    else:
        service.post("curves/compare", request)


def batch(dice: Dice, service: Service) -> None:
    method = models.method(dice)
    drawn = setting(dice, 50, method.models)
    items = [_item(dice, drawn, method) for _ in range(dice.randint(1, 3))]
    check_batch(dice, service, "curves", shared(dice, drawn), items)


def check_batch(dice: Dice, service: Service, route: str, common: Json, items: list[Json]) -> None:
    """An item's result is the answer to the single request, but for where warnings are listed."""
    results = service.post(f"{route}/batch", common | {"items": items})["results"]
    require(len(results) == len(items), "one result an item")
    place = dice.randrange(len(items))
    try:
        single = service.post(route, common | items[place])
    except RefusedError:
        require("status" in results[place], "a batch refuses what is refused alone")
        raise
    differing = [
        k for k, value in single.items() if k != "warnings" and results[place].get(k) != value
    ]
    require(not differing, "a batch's item equals the single request", differing)


def shared(dice: Dice, drawn: Setting) -> Json:
    return {"market": markets.market(dice, drawn), "model": models.model(dice, drawn)}


def _item(dice: Dice, drawn: Setting, method: Method) -> Json:
    item: Json = {"csa": terms.csa(dice, drawn, method), "engine": method.engine}
    if dice.chance(0.15) and not method.plain:
        item["currency"] = dice.choice(drawn.payable)
    if dice.chance(0.15):
        return item | {"horizon": drawn.years} | some_of(dice, 0.4, {"tenors": "nodes"})
    tenors = times(dice, drawn.today, drawn.years, dice.randint(1, 6))
    return item | {"tenors": dice.ordered(tenors + [dice.pick(1e-6, "1D")] * dice.chance(0.1))}


def _check_known_values(request: Json, answer: Json) -> None:
    market, csa = request["market"], request["csa"]
    base = market.get("base", market["currency"])
    flat = market["curves"][base].get("flat_rate")
    if flat is not None and "currency" not in request:
        for time, factor in zip(answer["times"], answer["base_discount_factors"], strict=True):
            equal("a flat curve is exp(-r t)", factor, math.exp(-flat * time), 1e-12 * factor)
    if csa == {"eligible": [base]} and request["model"].get("fit_curves", True):
        for adjustment in answer["adjustment_bp"]:
            equal("the base alone gives its own curve", adjustment, 0, _ROUNDING_BP)
    if not request["model"] and answer["method"] != "spot":
        for value in answer["time_value_bp"]:
            equal("no volatility gives no time value", value, 0, _ROUNDING_BP)


def _check_more_collateral(service: Service, request: Json, more: Json) -> None:
    """`request` has one collateral fewer than `more` was solved for."""
    if more["method"] == "spot":
        return
    today = more["times"][0] == 0
    tenors = {"tenors": more["times"][today:], "horizon": None}
    fewer = service.post("curves", request | tenors)
    for k, rate in enumerate(fewer["zero_rates"]):
        bound = more["error_bp"][k + today] + fewer["error_bp"][k] + _ROUNDING_BP
        fall = 1e4 * (rate - more["zero_rates"][k + today])
        require(
            fall <= bound, "more collateral never raises a factor", fewer["times"][k], fall, bound
        )
