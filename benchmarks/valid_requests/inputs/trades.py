"""Books with every type of trade and every convention."""

from calendar import monthrange
from datetime import date, timedelta

from benchmarks.layouts.dice import Dice
from benchmarks.valid_requests.inputs.markets import COMPOUNDING, rate
from benchmarks.valid_requests.inputs.setting import (
    ODD_NAMES,
    Json,
    Setting,
    amount,
    some_of,
    time,
    times,
)

DAY_COUNTS = ("ACT/360", "ACT/365F", "30/360", "30E/360", "ACT/ACT")
ADJUSTMENTS = ("MODIFIED_FOLLOWING", "FOLLOWING", "MODIFIED_PRECEDING", "PRECEDING", "UNADJUSTED")
CALENDARS = (
    *("US_SOFR", "TARGET", "UNITED_KINGDOM", "JAPAN", "SWITZERLAND", "CANADA", "AUSTRALIA"),
    *("WEEKENDS", "NONE", "UNITED_STATES", "US_FEDERAL_RESERVE", "US_GOVERNMENT_BOND"),
    *("NEW_ZEALAND", "SWEDEN", "NORWAY", "DENMARK", "SINGAPORE", "HONG_KONG", "TARGET+US_SOFR"),
)
OLDEST_DAYS = 200
_FREQUENCIES = {"1Y": 8.0, "6M": 4, "3M": 3, "1M": 0.5, "4W": 0.3, "TERM": 1}


def book(dice: Dice, setting: Setting, most: int = 6) -> list[Json]:
    """Without a valuation date there are no schedules, and so only flows and forwards."""
    kinds = {_cashflows: 3.0, _fx_forward: 1.5 * (len(setting.payable) > 1)}
    if setting.today:
        kinds |= {_swap: 5, _legs: 2.5}
    count = min(most, dice.weighted({1: 5, 2: 3, 3: 2, 6: 0.5}))
    names = dice.sample(ODD_NAMES if dice.chance(0.2) else "abcdef", count)
    return [{"id": name} | dice.weighted(kinds)(dice, setting) for name in names]


def _cashflows(dice: Dice, setting: Setting) -> Json:
    paid = times(dice, setting.today, setting.years, dice.randint(1, 4))
    flows = [
        {"time": when, "amount": dice.pick(-1, -1, 0, 1, 1) * amount(dice)}
        | some_of(dice, 0.15, {"currency": dice.choice(setting.payable)})
        for when in paid + [dice.pick(0, -0.5)] * dice.chance(0.1)
    ]
    currency = some_of(dice, 0.4, {"currency": dice.choice(setting.payable)})
    return {"type": "cashflows", "flows": flows} | currency


def _fx_forward(dice: Dice, setting: Setting) -> Json:
    size = amount(dice)
    buy, sell = (
        {"currency": name, "amount": size * dice.uniform(0.95, 1.05) / setting.fx_rate(name)}
        for name in dice.sample(setting.payable, 2)
    )
    settlement = time(dice, setting.today, dice.randint(0, round(365 * setting.years)))
    return {"type": "fx_forward", "settlement": settlement, "buy": buy, "sell": sell}


def _swap(dice: Dice, setting: Setting) -> Json:
    currency = dice.choice(setting.payable)
    swap: Json = {"type": "swap", "side": dice.pick("payer", "receiver"), "fixed_rate": rate(dice)}
    swap |= {"notional": amount(dice)} | _floating(dice, setting, currency)
    if currency != setting.currency or dice.chance(0.3):
        swap["currency"] = currency
    optional = {"fixed_day_count": dice.choice(DAY_COUNTS), "float_spread": 0.001}
    swap |= some_of(dice, 0.3, optional | {"float_day_count": dice.choice(DAY_COUNTS)})
    if dice.chance(0.1):
        return swap | _amortising(dice, setting, swap["notional"])
    frequencies = {f"{leg}_frequency": dice.weighted(_FREQUENCIES) for leg in ("fixed", "float")}
    frequencies = some_of(dice, 0.5, frequencies)
    return swap | frequencies | _schedule(dice, setting, "4W" in frequencies.values())


def _legs(dice: Dice, setting: Setting) -> Json:
    """A basis, zero-coupon or cross-currency swap, or one leg, or three."""
    frequency, size = dice.weighted(_FREQUENCIES), amount(dice)
    shared = {"frequency": frequency} | _schedule(dice, setting, frequency == "4W")
    legs: list[Json] = []
    for side in ("receive", "pay", "pay")[: dice.weighted({1: 1, 2: 8, 3: 1})]:
        currency = dice.choice(setting.payable)
        leg = {"side": side, "currency": currency, "exchange_notional": dice.chance(0.5)} | shared
        leg |= some_of(dice, 0.3, {"day_count": dice.choice(DAY_COUNTS)})
        if dice.chance(0.35):
            leg["fixed_rate"] = rate(dice)
            leg |= some_of(dice, 0.5, {"compounding": dice.choice(COMPOUNDING)})
        else:
            leg |= _floating(dice, setting, currency) | some_of(dice, 0.4, {"spread": -0.0006})
        notional = size / setting.fx_rate(currency)
        if legs and currency != legs[0]["currency"] and dice.chance(0.6):
            leg |= {"resets_from_leg": 0, "current_notional": notional}
            leg |= some_of(dice, 0.5, {"unpaid_notional": notional})
            for each in (leg, legs[0]):
                each.setdefault("calendar", "TARGET")
        else:
            leg["notional"] = notional
        legs.append(leg)
    return {"type": "legs", "legs": legs}


def _floating(dice: Dice, setting: Setting, currency: str) -> Json:
    """An overnight or a term rate, with any rates that a running period may need."""
    optional = {"fixing_calendar": dice.choice(CALENDARS), "unpaid_rate": rate(dice)}
    drawn = some_of(dice, 0.1, optional | {"fixing_day_count": dice.choice(DAY_COUNTS[:2])})
    if dice.chance(0.7):
        return drawn | some_of(dice, 0.2, {"fixing": "arrears", "accrued_rate": rate(dice)})
    drawn |= {"fixing": "advance"}
    drawn |= some_of(dice, 0.3, {"fixing_days": dice.pick(0, 2, 5), "current_fixing": rate(dice)})
    return drawn | ({"projection": f"{currency}6M"} if currency != setting.currency else {})


def _schedule(dice: Dice, setting: Setting, weekly: bool) -> Json:
    """Dates and their conventions, for a trade that may have begun or even ended."""
    assert setting.today
    start = setting.today + timedelta(dice.pick(0, 2, 2, dice.randint(-OLDEST_DAYS + 31, 200)))
    if dice.chance(0.2):
        start = _month_end(start)
    months = max(1, round(12 * min(setting.years, 60) * dice.uniform(0.5, 1)))
    end = dice.pick(f"{months}M", str(start + timedelta(round(30.4 * months) + dice.randrange(30))))
    optional = {
        "calendar": dice.choice(CALENDARS),
        "business_day_convention": dice.choice(ADJUSTMENTS),
        "payment_lag_days": dice.pick(0, 1, 5, 30),
        "date_generation": dice.pick("BACKWARD", "FORWARD"),
        "end_of_month": dice.chance(0.6) and not weekly,
    }
    drawn = {"start": str(start), "end": end} | some_of(dice, 0.25, optional)
    if months >= 12 and not weekly and dice.chance(0.08):
        return drawn | {"date_generation": "THIRD_WEDNESDAY", "end_of_month": False}
    if months >= 12:
        stubs = {"first_regular_date": "2M", "last_regular_date": f"{months - 3}M"}
        drawn |= some_of(dice, 0.1, stubs)
    return drawn


def _amortising(dice: Dice, setting: Setting, notional: float) -> Json:
    assert setting.today
    years = max(1, round(min(setting.years, 60)))
    start = setting.today + timedelta(dice.randint(-OLDEST_DAYS + 31, 30))
    notionals = [notional * (1 - year / years) for year in range(years)]
    return {"start": str(start), "end": f"{years}Y", "notional": notionals}


def _month_end(day: date) -> date:
    return day.replace(day=monthrange(day.year, day.month)[1])
