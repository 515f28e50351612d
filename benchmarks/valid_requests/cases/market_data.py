"""Markets from quotes, and models from history and from quotes."""

import copy
import math
from datetime import date, timedelta
from itertools import accumulate

from benchmarks.layouts.dice import Dice
from benchmarks.valid_requests.identities import equal
from benchmarks.valid_requests.inputs import markets, terms, trades
from benchmarks.valid_requests.inputs.models import Method
from benchmarks.valid_requests.inputs.setting import (
    DOLLARS,
    ODD_NAMES,
    Json,
    setting,
    some_of,
    valuation_date,
)
from benchmarks.valid_requests.service import Service

_YEARS = {"1W": 1 / 52, "1M": 1 / 12, "6M": 0.5, "1Y": 1, "18M": 1.5, "2Y": 2, "10Y": 10, "30Y": 30}


def market(dice: Dice, service: Service) -> None:
    names = dice.sample(list(DOLLARS), dice.weighted({1: 4, 2: 5, 3: 1}))
    levels = {name: markets.rate(dice) for name in names}
    today = valuation_date(dice)
    request: Json = {"valuation_date": str(today), "currency": dice.choice(names)}
    request["overnight"] = {name: _overnight(dice, today, level) for name, level in levels.items()}
    request["fx"] = [_pair(dice, names[0], name, levels) for name in names[1:]]
    request |= some_of(dice, 0.3, {"interpolation": "discount_factor", "collateral": names[0]})
    if dice.chance(0.25):
        name = dice.choice(names)
        term: Json = {"currency": name, "float_frequency": dice.pick("3M", "6M")}
        term |= {"swaps": _par_rates(dice, levels[name] + 0.002, ["1Y", "2Y", "10Y"])}
        term |= _conventions(dice)
        term["fixing_days"] = term.get("spot_lag_days", dice.pick(0, 2))
        term |= some_of(dice, 0.4, {"deposit": levels[name] + 0.002})
        request["term_rates"] = {"TERM RATE": term}
    if dice.chance(0.05):
        service.render("markets", request, dice.pick("csv", "csv", "csv", "png", "svg"))
        return
    answer = service.post("markets", request)
    if dice.chance(0.4):
        _check_at_par(dice, service, request, answer)


def _par_rates(dice: Dice, level: float, tenors: list[str]) -> Json:
    return {tenor: round(level + dice.gauss(0, 0.0002), 6) for tenor in dice.some(tenors, 1, 5)}


def _conventions(dice: Dice) -> Json:
    optional = {
        "spot_lag_days": dice.pick(0, 1, 2),
        "payment_lag_days": dice.pick(0, 2),
        "fixed_frequency": dice.pick("6M", "1Y"),
        "fixed_day_count": dice.choice(trades.DAY_COUNTS),
        "float_day_count": dice.choice(trades.DAY_COUNTS[:2]),
        "calendar": dice.choice(trades.CALENDARS),
        "business_day_convention": dice.choice(trades.ADJUSTMENTS),
        "end_of_month": False,
    }
    return some_of(dice, 0.15, optional)


def _overnight(dice: Dice, today: date, level: float) -> Json:
    quotes = {"swaps": _par_rates(dice, level, list(_YEARS))} | _conventions(dice)
    futures = {f"{today.year + 4}-03": 100 - 100 * level}
    optional = {"deposit": level, "float_frequency": "3M"}
    return quotes | some_of(dice, 0.2, optional) | some_of(dice, 0.05, {"futures": futures})


def _pair(dice: Dice, common: str, other: str, levels: dict[str, float]) -> Json:
    """Forwards at interest parity and a small basis, quoted either way round but for the yen."""
    unit, price = sorted(dice.sample([common, other], 2), key=lambda name: name == "JPY")
    spot, drift = DOLLARS[unit] / DOLLARS[price], levels[price] - levels[unit] + 0.0005
    forwards = {t: spot * math.exp(drift * _YEARS[t]) for t in dice.some(["1M", "6M", "1Y"], 1, 3)}
    pip = 0.01 if price == "JPY" else 0.0001
    points = {tenor: (forward - spot) / pip for tenor, forward in forwards.items()}
    pair: Json = {"pair": unit + price, "spot": spot}
    pair |= dice.pick(
        {"outrights": forwards}, {"points": points}, {"points": points, "pip": pip}, {}
    )
    if len(pair) == 2 or dice.chance(0.6):
        pair["basis"] = _par_rates(dice, -0.0005, ["2Y", "10Y", "30Y"])
    optional = {
        "resetting": False,
        "payment_lag_days": 2,
        "spot_lag_days": dice.pick(0, 1),
        "calendar": dice.choice(trades.CALENDARS),
        "frequency": "6M",
        "business_day_convention": dice.choice(trades.ADJUSTMENTS),
        "end_of_month": False,
        "spread_on": dice.pick(unit, price),
    }
    return pair | some_of(dice, 0.15, optional)


def _check_at_par(dice: Dice, service: Service, request: Json, answer: Json) -> None:
    """A quoted swap, traded on the market that was built, has the quote as its par rate."""
    name = dice.choice(list(request["overnight"]))
    quotes = request["overnight"][name]
    tenor = dice.choice(list(quotes["swaps"]))
    used = next(q for q in answer["quotes"] if q["quote"] == f"overnight.{name}.swaps.{tenor}")
    not_of_trades = ("swaps", "deposit", "futures", "spot_lag_days")
    swap = {"id": "quote", "type": "swap", "side": "payer", "currency": name, "notional": 1e8}
    swap |= {"fixed_rate": 0.01, "start": used["start"], "end": tenor, "end_of_month": True}
    swap |= {field: value for field, value in quotes.items() if field not in not_of_trades}
    csas = {side: {"eligible": [name]} for side in ("before", "after")}
    valued = service.post("amendments", {"market": answer["market"], "trades": [swap]} | csas)
    par = valued["trades"][0]["par_rate_after"]
    equal("a quote trades at par", par, quotes["swaps"][tenor], 1e-8)


def calibration(dice: Dice, service: Service) -> None:
    """Random walks of spreads, rates and FX rates, some with noise or with gaps."""
    first, gap = valuation_date(dice), dice.pick(1, 7)
    dates = [str(first + timedelta(gap * k)) for k in range(dice.pick(40, 60, 120))]

    def walk(volatility: float) -> list[float]:
        return list(accumulate(dice.gauss(0, volatility * math.sqrt(gap / 365)) for _ in dates))

    def history(level: float, volatility: float) -> Json:
        tenors = dice.some([0.5, 1, 2, 5, 10, 30], 4, 6)
        speed, noise = dice.pick(1e-9, 0.1, 0.5), dice.pick(0, 0, 1e-5, 1e-4)
        loadings = [-math.expm1(-speed * tenor) / (speed * tenor) for tenor in tenors]
        rows = [
            [round(level + x * loading + dice.gauss(0, noise), 8) for loading in loadings]
            for x in walk(volatility)
        ]
        kept = [k for k in range(len(dates)) if dice.chance(0.97)]
        return {
            "dates": [dates[k] for k in kept],
            "tenors": tenors,
            "zero_rates": [rows[k] for k in kept],
        }

    names = dice.some(("EUR", "GBP", dice.choice(ODD_NAMES)), 1, 2)
    request: Json = {"histories": {name: history(-0.001, 0.002) for name in names}}
    if dice.chance(0.3):
        request |= {"currency": "USD", "rates": {"USD": history(markets.rate(dice), 0.009)}}
        prices = [1.16 * math.exp(x) for x in walk(0.08)]
        euro = {"dates": dates, "fx_rates": prices} | some_of(dice, 0.5, {"pair": "EURUSD"})
        request |= some_of(dice, 0.6, {"fx": {"EUR": euro}, "correlate_rates_with_spreads": True})
    request |= {"step": dice.pick(1, 2, 4)} | some_of(dice, 0.2, {"remove_noise": True})
    if dice.chance(0.2):
        del request["step"]
        request["step_weeks"] = 1
    service.post("calibrations", request)


def implied(dice: Dice, service: Service) -> None:
    """One model gives a quote, and the fit starts from another."""
    drawn = setting(dice, 20, ("spreads",))._replace(bonds=["BOND"])
    drawn = drawn._replace(years=max(drawn.years, 0.25))
    truth = {"volatility": dice.uniform(0.001, 0.005), "mean_reversion": dice.pick(0, 0.1, 1)}
    rate = {"volatility": 0.008, "mean_reversion": dice.pick(0, 0.03)}
    model: Json = {"factors": {"BOND": truth}, "rates": {drawn.currency: rate}}
    common = {"market": markets.market(dice, drawn) | {"missing_fixings": "estimate"}}
    choice = {"eligible": [drawn.base, "BOND"]}
    free = dice.pick(["factors.BOND.volatility"], ["volatility_scale"])
    free += ["factors.BOND.mean_reversion"] * dice.chance(0.15)
    kind = dice.pick("adjustment", "compensation", "swaption")
    after = terms.csa(dice, drawn._replace(foreign=[], bonds=[]), Method({}, plain=True))
    amendment = {"before": choice, "after": after, "trades": trades.book(dice, drawn, 1)}

    def figure(model: Json) -> float:
        if kind == "compensation":
            return float(
                service.post("amendments", common | amendment | {"model": model})["compensation"]
            )
        asked = {"model": model, "csa": choice, "tenors": [drawn.years]}
        return float(service.post("curves", common | asked)["adjustment_bp"][0])

    quote: Json
    if kind == "swaption":
        free = [f"rates.{drawn.currency}.volatility"]
        quote = {"expiry": dice.pick("1M", "1Y", 5), "tenor": dice.pick("1Y", "10Y")}
        optional = {"currency": drawn.currency, "tolerance_bp": 0.5, "fixed_frequency": "6M"}
        optional |= {"fixed_day_count": "ACT/365F"}
        if drawn.today:
            optional |= {"calendar": "NONE", "spot_lag_days": 0, "payment_lag_days": 0}
        quote |= {"normal_volatility": dice.uniform(0.002, 0.015)} | some_of(dice, 0.2, optional)
    elif kind == "adjustment":
        quote = {"csa": choice, "tenor": drawn.years, "adjustment_bp": figure(model)}
    else:
        quote = amendment | {"compensation": figure(model)} | some_of(dice, 0.3, {"tolerance": 100})
    start = copy.deepcopy(model)
    start["factors"]["BOND"]["volatility"] *= dice.pick(0.5, 1, 2)
    request = common | {"model": start, "free": free, "quotes": [{"type": kind} | quote]}
    scaled = free[0] == "volatility_scale"
    optional = {"by_period": not scaled, "bounds": {free[0]: [0, 4 if scaled else 0.03]}}
    answer = service.post("calibrations/implied", request | some_of(dice, 0.2, optional))
    if kind != "swaption":
        fitted = answer["residuals"][0]["fitted"]
        equal(
            "fitted is the fitted model's figure",
            fitted,
            figure(answer["model"]),
            1e-9 * (1 + abs(fitted)),
        )
