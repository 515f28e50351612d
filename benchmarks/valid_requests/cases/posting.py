"""Posting without substitution, sticky collateral, and convexity."""

from benchmarks.layouts.dice import Dice
from benchmarks.valid_requests.cases.amendments import with_past_rates
from benchmarks.valid_requests.identities import adds_up, equal, require
from benchmarks.valid_requests.inputs import markets, models, terms, trades
from benchmarks.valid_requests.inputs.models import Method
from benchmarks.valid_requests.inputs.setting import (
    Json,
    amount,
    setting,
    some_of,
    times,
    valuation_date,
)
from benchmarks.valid_requests.service import Service


def posting_plan(dice: Dice, service: Service) -> None:
    """Half of the games have two collaterals and no terms, as the exact solvers need."""
    plain = dice.chance(0.5)
    drawn = setting(dice, 15, ("none", "spreads")) if plain else setting(dice, 15)
    csa = terms.csa(dice, drawn, Method({}, 2 if plain else 3, plain))
    if not plain and dice.chance(0.3):
        csa = terms.with_thresholds(dice, csa)
    request = with_past_rates(dice, drawn) | {"csa": terms.without_substitution(dice, csa)}
    request["simulation"] = {"paths": dice.pick(1, 256), "seed": dice.randrange(100)}
    request |= some_of(dice, 0.2, {"method": "simulation"})
    if dice.chance(0.5):
        calls = [0, *times(dice, drawn.today, drawn.years, dice.randint(1, 6))]
        values = [dice.pick(-1, 0, 1, 1, 1) * amount(dice) for _ in calls[1:]]
        request["exposure"] = {"times": calls, "values": values}
    else:
        request |= {"trades": trades.book(dice, drawn, 2), "calls_per_year": dice.pick(1, 4, 12)}
        request |= some_of(dice, 0.2, {"missing_fixings": "estimate"})
    if plain and not request["model"] and "exposure" in request and dice.chance(0.5):
        request["method"] = "exact"
        request["csa"]["substitution"] = False
    if dice.chance(0.08):
        service.render("no-substitution", request, dice.pick("csv", "csv", "png", "svg"))
    else:
        service.post("no-substitution", request)


def sticky(dice: Dice, service: Service) -> None:
    """The poster can always keep what it holds, so its choice is worth no less than that."""
    initial, mean = (dice.pick(0, dice.gauss(0, 0.002), dice.gauss(0, 0.01)) for _ in range(2))
    spread = models.constant_factor(dice, 0.005) | {"initial": initial, "mean": mean}
    hazard, fraction = dice.pick(1e-4, 0.03, 0.1, 1, 100), dice.pick(0, 1, dice.random())
    request = {"spread": spread, "hazard_rate": hazard, "fraction": fraction}
    answer = service.post("sticky", request | {"switch_rate": dice.pick(0, 0.1, 2, 50, 1e6)})
    kept = fraction * (mean / hazard + (initial - mean) / (hazard + spread["mean_reversion"]))
    slack = answer["error"] + 1e-9 * abs(kept) + 1e-12
    require(
        answer["value"] >= kept - slack,
        "a choice is worth no less than none",
        answer["value"],
        kept,
        slack,
    )


def convexity(dice: Dice, service: Service) -> None:
    kind, start = dice.pick("asset", "rate", "spread"), dice.pick(0, 1 / 365, 1, 5, 30)
    underlying: Json = {"forward": amount(dice), "volatility": dice.pick(0, 0.2, 1)}
    underlying["maturity"] = start
    if kind != "asset":
        underlying = models.constant_factor(dice, 0.01) | {"forward": markets.rate(dice)}
        underlying |= {"start": start, "end": start + dice.pick(1 / 365, 0.25, 1)}
    funding, timing = (
        models.constant_factor(dice, 0.005) | {"correlation": models.correlation(dice)}
        for _ in range(2)
    )
    quanto = {"volatility": dice.pick(0, 0.1), "correlation": models.correlation(dice)}
    choices: list[Json] = [
        {"type": "funding"} | funding,
        {"type": "timing", "payment": start + dice.pick(0, 0.25, 5)} | timing,
        {"type": "quanto"} | quanto,
    ]
    adjustments = dice.some(choices, 1, 3)
    if kind == "rate" and dice.chance(0.3):
        adjustments = [{"type": "futures"}]
    forward = underlying["forward"]
    strikes = [forward * multiple for multiple in dice.some((0, 0.5, 1, 2), 1, 4)]
    request = {"underlying": {"type": kind} | underlying, "adjustments": adjustments}
    request |= some_of(dice, 0.3, {"valuation_date": str(valuation_date(dice))})
    answer = service.post("convexity", request | {"strikes": strikes})
    adjusted = answer["adjusted_forward"]
    adds_up("the contributions add up", adjusted, [forward, *answer["contributions"]], 1e-3)
    for strike, call, put in zip(strikes, answer["calls"], answer["puts"], strict=True):
        size = 1 + abs(adjusted) + abs(strike)
        equal("call - put = forward - strike", call - put, adjusted - strike, 1e-11 * size)
        require(min(call, put) >= -1e-12 * size, "an option is not negative", call, put)
