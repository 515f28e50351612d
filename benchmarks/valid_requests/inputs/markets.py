"""Markets with curves in every form."""

import math
from datetime import timedelta

from benchmarks.layouts.dice import Dice
from benchmarks.valid_requests.inputs.setting import (
    FUNDING,
    Json,
    Setting,
    days_within,
    or_extreme,
    some_of,
    time,
)

COMPOUNDING = ("continuous", "annual", "semiannual", "quarterly", "simple")
_OUTRIGHT = ("flat_rate", "discount_factors", "zero_rates", "forward_rates")
_SPREADS = ("flat_spread", "zero_spreads", "forward_spreads")


def market(dice: Dice, setting: Setting) -> Json:
    """Each collateral's curve, a funding curve, and what a trade in each currency needs."""
    level = rate(dice)
    curves = {setting.base: _curve(dice, setting, dice.choice(_OUTRIGHT), level)}
    currencies = {}
    for name in setting.collaterals[1:]:
        spread = dice.pick(0.0, dice.gauss(0, 0.001), dice.gauss(0, 0.001), dice.gauss(0, 0.005))
        form = dice.choice(_OUTRIGHT if dice.chance(0.25) else _SPREADS)
        curves[name] = _curve(dice, setting, form, spread + level * (form in _OUTRIGHT))
    for name in setting.foreign:
        own = rate(dice)
        currencies[name] = {
            "fx_rate": setting.fx_rate(name),
            "overnight": _curve(dice, setting, dice.choice(_OUTRIGHT), own),
            "projections": {f"{name}6M": _curve(dice, setting, dice.choice(_SPREADS), 0.002)},
        }
        if dice.chance(0.15):
            curves[name] = {"fx_adjusted": _fx_adjusted(dice, setting, name, level, own)}
    curves[FUNDING] = _curve(dice, setting, dice.choice(_SPREADS), dice.pick(0, 0.004, 0.01))
    drawn = {"currency": setting.currency, "curves": curves, "currencies": currencies}
    if setting.base != setting.currency:
        drawn["base"] = setting.base
    return drawn | ({"valuation_date": str(setting.today)} if setting.today else {})


def fixings(dice: Dice, setting: Setting, days: int) -> Json:
    """Every currency's overnight and term rates, for each of the last `days`."""
    assert setting.today
    dates = [str(setting.today - timedelta(back)) for back in range(1, days)]
    names = [*setting.cash, *(f"{name}6M" for name in setting.foreign)]
    return {name: {"dates": dates, "rates": [rate(dice)] * len(dates)} for name in names}


def rate(dice: Dice) -> float:
    usual = dice.pick(0.0, -0.0075, 0.12) if dice.chance(0.2) else round(dice.uniform(0, 0.05), 5)
    return or_extreme(dice, usual, -0.1, 0.4, 1e-300)


def _curve(dice: Dice, setting: Setting, form: str, level: float) -> Json:
    """Forward rates scattered about `level`, written in that form. Some end early."""
    if form.startswith("flat"):
        return {form: level}
    count = dice.weighted({1: 2, 2: 4, 4: 6, 8: 2, 40: 0.2})
    days = days_within(dice, min(99, setting.years * dice.pick(0.5, 1, 1.5)), count)
    noise = dice.pick(0, 0.0003, 0.002)
    forwards = [level + dice.gauss(0, noise) for _ in days]
    years, logs, curve = [day / 365 for day in days], [0.0], Json()
    for start, end, forward in zip([0, *years], years, forwards, strict=False):
        logs.append(logs[-1] + forward * (end - start))
    if form == "discount_factors":
        values = [math.exp(-log) for log in logs[1:]]
    elif form.startswith("forward"):
        values = forwards
    else:
        values = [log / end for log, end in zip(logs[1:], years, strict=True)]
    if form == "zero_rates":
        usable = COMPOUNDING if level >= 0 else COMPOUNDING[:-1]
        curve = some_of(dice, 0.5, {"compounding": dice.choice(usable), "day_count": "ACT/360"})
    points = dice.ordered(list(zip(days, values, strict=True)))
    curve["pillars"] = [time(dice, setting.today, day) for day, _ in points]
    curve[form] = [value for _, value in points]
    interpolation = dice.pick("linear_zero", "linear_zero", "flat_forward")
    optional = {"interpolation": interpolation, "extrapolated_after": years[-1] / 2}
    return curve | some_of(dice, 0.15, optional)


def _fx_adjusted(dice: Dice, setting: Setting, name: str, home: float, own: float) -> Json:
    """Foreign cash that earns `own`, where the market's earns `home`, with a small basis."""
    basis, drawn = dice.gauss(0, 0.001), Json(collateral_rate={"flat_rate": own})
    if dice.chance(0.4):
        return drawn | {"foreign_discount": {"flat_rate": own + basis}}
    pair, spot, drift = name + setting.currency, setting.fx_rate(name), home - own - basis
    if name == "JPY" or (setting.currency != "JPY" and dice.chance(0.5)):
        pair, spot, drift = setting.currency + name, 1 / spot, -drift
    years = sorted(dice.sample([0.25, 0.5, 1, 2, 5], 3))
    forwards = [spot * math.exp(drift * end) for end in years]
    drawn |= {"pair": pair, "spot": spot, "pillars": years}
    drawn |= some_of(dice, 0.3, {"spot_date": "2D"})
    if dice.chance(0.5):
        return drawn | {"fx_forwards": forwards}
    pips = 100 if pair.endswith("JPY") else 10_000
    return drawn | {"fx_points": [pips * (forward - spot) for forward in forwards]}
