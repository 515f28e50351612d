"""Models with every kind of factor, and the methods that can take them."""

import math
from itertools import combinations
from typing import NamedTuple

from benchmarks.layouts.dice import Dice
from benchmarks.valid_requests.inputs.setting import (
    FUNDING,
    Json,
    Setting,
    or_extreme,
    some_of,
    times,
)


class Method(NamedTuple):
    """A request's `engine`, and what it can take.

    Attributes:
        most: The most collaterals.
        plain: Whether it needs each collateral to be one rate with one factor.
    """

    engine: Json
    most: int = 12
    plain: bool = False

    @property
    def models(self) -> tuple[str, ...]:
        simple = ("none", "spreads", "outright")
        return simple if self.plain else (*simple, "rates", "linked")


def method(dice: Dice) -> Method:
    """`auto` for the most part, and every other method with its options."""
    steps = {"steps_per_year": dice.pick(1, 4, 12)}
    paths = {"paths": dice.pick(1, 256, 1000), "seed": dice.randrange(2**62)}
    grid = some_of(dice, 0.5, steps | {"space_steps": dice.pick(8, 33, 64)})
    variance = dice.pick("mean_reverting", "diffusion")
    weighted = [
        (40, Method({"method": "auto", "tolerance_bp": dice.pick(0.1, 0.5, 1, 10, 10_000)})),
        (4, Method({"method": "intrinsic"})),
        (4, Method({"method": "spot"})),
        (20, Method({"method": "projection"})),
        (5, Method({"method": "mc"} | paths | some_of(dice, 0.5, steps))),
        (7, Method({"method": "fd"} | grid, dice.pick(2, 2, 3), plain=True)),
        (4, Method({"method": "ci", "fit": dice.pick("optimal", "variance")}, 2, plain=True)),
        (4, Method({"method": "analytic", "order": dice.pick(1, 2)}, 2, plain=True)),
        (4, Method({"method": "common_factor", "variance": variance}, plain=True)),
        (4, Method({"method": "moment_matching"}, plain=True)),
    ]
    return dice.choices([each for _, each in weighted], [weight for weight, _ in weighted])[0]


def model(dice: Dice, setting: Setting) -> Json:
    """The factors that `setting.model` names, with valid correlations."""
    if setting.model == "none":
        return {}
    moving = [name for name in setting.collaterals[1:] if dice.chance(0.85)]
    moving += [FUNDING] * dice.chance(0.2)
    outright = setting.model == "outright"
    factors = {
        name: factor(dice, setting, 0.01 if outright else 0.004)
        for name in [setting.base] * outright + moving
    }
    drawn: Json = {"factors": factors}
    groups = [list(factors)]
    if setting.model in ("rates", "linked"):
        currencies = [setting.currency, *(name for name in setting.foreign if dice.chance(0.7))]
        drawn["rates"] = {name: factor(dice, setting, 0.01) for name in currencies}
        drawn["fx"] = {name: {"volatility": dice.pick(0, 0.08, 0.15)} for name in setting.foreign}
        rates = [f"rates.{name}" for name in currencies]
        groups = [groups[0] + rates] if setting.model == "linked" else [groups[0], rates]
        groups.append([f"fx.{name}" for name in setting.foreign])
    drawn["correlations"] = [pair for group in groups for pair in _correlations(dice, group)]
    return drawn | some_of(dice, 0.05, {"fit_curves": False})


def factor(dice: Dice, setting: Setting, usual: float) -> Json:
    """One in five has a volatility by period."""
    if not dice.chance(0.2):
        return constant_factor(dice, usual)
    pillars = times(dice, setting.today, setting.years, 3)
    by_period = {"pillars": pillars, "values": [_volatility(dice, usual) for _ in pillars]}
    return constant_factor(dice, usual) | {"volatility": by_period}


def constant_factor(dice: Dice, usual: float) -> Json:
    speed = dice.pick(0, 0, 1e-9, 3, 20) if dice.chance(0.25) else round(dice.uniform(0, 0.5), 3)
    return {"volatility": _volatility(dice, usual), "mean_reversion": speed}


def correlation(dice: Dice) -> float:
    return dice.pick(-1, 0, 1, dice.uniform(-1, 1), dice.uniform(-1, 1))


def _volatility(dice: Dice, usual: float) -> float:
    if dice.chance(0.15):
        return dice.pick(0, 0, 1e-9, 2 * usual)
    return or_extreme(dice, round(usual * dice.uniform(0.1, 1), 6), 1e-200, 0.05, 0.2)


def _correlations(dice: Dice, names: list[str]) -> list[Json]:
    """The cosines between random directions. In one dimension, they are all 1 or -1."""
    if dice.chance(0.25):
        return []
    dimensions = dice.weighted({1: 1, 2: 1, len(names) + 2: 4})
    loadings = {name: [dice.gauss(0.4, 1) for _ in range(dimensions)] for name in names}

    def cosine(a: list[float], b: list[float]) -> float:
        product = sum(x * y for x, y in zip(a, b, strict=True))
        return max(-1, min(1, product / (math.hypot(*a) * math.hypot(*b))))

    return [
        {"between": [a, b], "value": cosine(loadings[a], loadings[b])}
        for a, b in combinations(names, 2)
    ]
