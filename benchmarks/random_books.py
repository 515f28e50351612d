"""Seeded random amendments in which a CSA has no curve."""

import random
from datetime import date, timedelta
from typing import Any

TODAY = date(2026, 3, 16)
_FX_RATES = {"EUR": 1.1, "GBP": 1.3}
_PILLARS = [1, 2, 5, 10, 20, 30]


def amendment(seed: int) -> dict[str, Any]:
    """One to twelve trades of up to 30 years in one to three currencies, under any terms."""
    rng = random.Random(seed)
    currencies = ["USD", *rng.sample(list(_FX_RATES), rng.choice([0, 0, 1, 2]))]
    longest = rng.choice([2, 5, 10, 10, 20, 30])
    count = rng.choice([1, 1, 2, 4, 12])
    trades = [_trade(rng, f"trade {k}", currencies, longest) for k in range(count)]
    size = 2e6 * longest**0.7 * count**0.5
    after = _csa(rng, size) if rng.random() < 0.3 else _plain_csa(rng)
    csas = {"before": _csa(rng, size), "after": after}
    return {"market": _market(rng), "model": _model(rng), "trades": trades} | csas


def _market(rng: random.Random) -> dict[str, Any]:
    def forwards(level: float, noise: float) -> list[float]:
        return [round(level + rng.gauss(0, noise), 5) for _ in _PILLARS]

    def rates() -> dict[str, Any]:
        return {"pillars": _PILLARS, "forward_rates": forwards(rng.uniform(0.005, 0.045), 0.003)}

    def spreads(level: float) -> dict[str, Any]:
        return {"pillars": _PILLARS, "forward_spreads": forwards(level, 0.001)}

    curves = {"USD": rates(), "EUR": spreads(0), "GBP": spreads(0), "BOND": spreads(0.002)}
    return {
        "valuation_date": str(TODAY),
        "currency": "USD",
        "missing_fixings": "estimate",
        "curves": curves | {"FUNDING": spreads(rng.uniform(0.003, 0.012))},
        "currencies": {n: {"fx_rate": x, "overnight": rates()} for n, x in _FX_RATES.items()},
    }


def _model(rng: random.Random) -> dict[str, Any]:
    def factor(low: float, high: float, fastest: float) -> dict[str, Any]:
        values = [round(rng.uniform(low, high), 5) for _ in range(2)]
        volatility = {"pillars": [3, 10], "values": values} if rng.random() < 0.2 else values[0]
        return {"volatility": volatility, "mean_reversion": round(rng.uniform(0, fastest), 3)}

    rates = {name: factor(0.004, 0.012, 0.1) for name in ("USD", *_FX_RATES) if rng.random() < 0.9}
    spreads = ("EUR", "GBP", "BOND", "FUNDING")
    factors = {name: factor(0.001, 0.005, 0.4) for name in spreads if rng.random() < 0.7}
    pairs = [("fx.EUR", "fx.GBP")]
    pairs += [("rates.USD", "rates.EUR")] * (rates.keys() >= {"USD", "EUR"})
    pairs += [("EUR", "GBP")] * (factors.keys() >= {"EUR", "GBP"})
    return {
        "rates": rates,
        "factors": factors,
        "fx": {name: {"volatility": round(rng.uniform(0.05, 0.13), 3)} for name in _FX_RATES},
        "correlations": [{"between": p, "value": round(rng.uniform(0, 0.8), 2)} for p in pairs],
    }


def _plain_csa(rng: random.Random) -> dict[str, Any]:
    eligible = ["USD", *rng.sample(["EUR", "GBP", "BOND"], rng.choice([0, 0, 1, 2, 3]))]
    csa: dict[str, Any] = {"eligible": eligible}
    if rng.random() < 0.3:
        csa["floors"] = {name: 0.0 for name in eligible if name != "BOND"}
    if "BOND" in eligible:
        csa |= {"haircuts": {"BOND": round(rng.uniform(0, 0.15), 3)}, "funding_curve": "FUNDING"}
    return csa


def _csa(rng: random.Random, size: float) -> dict[str, Any]:
    def threshold() -> float:
        return round(size * rng.uniform(0.05, 1.5), -4)

    csa = _plain_csa(rng) | {"funding_curve": "FUNDING"}
    csa["thresholds"] = rng.choice(
        [
            {"theirs": threshold(), "ours": threshold()},
            {"theirs": threshold()},
            {"theirs": "unlimited"},
            {"ours": "unlimited", "theirs": threshold()},
        ]
    )
    if rng.random() < 0.25:
        csa["independent_amount"] = threshold() * rng.choice([-0.5, 0.5])
    if rng.random() < 0.25:
        csa["we_post"] = ["USD"]
    return csa


def _trade(rng: random.Random, name: str, currencies: list[str], longest: int) -> dict[str, Any]:
    currency, notional = rng.choice(currencies), rng.randrange(20, 200) * 1e6
    start = TODAY + timedelta(rng.choice([2, rng.randrange(-300, 400)]))
    years, kind = rng.randint(max(2, longest // 2), longest), rng.random()
    dates = {"start": str(start), "end": f"{years}Y"}
    if kind < 0.15:
        times = [round(rng.uniform(0.1, years), 3) for _ in range(rng.randint(1, 4))]
        flows = [{"time": t, "amount": notional * rng.choice([-0.2, 0.2])} for t in times]
        return {"id": name, "type": "cashflows", "currency": currency, "flows": flows}
    if kind < 0.35 and currency != "USD":
        return {
            "id": name,
            "type": "fx_forward",
            "settlement": f"{min(years, 10)}Y",
            "buy": {"currency": currency, "amount": notional},
            "sell": {"currency": "USD", "amount": notional * _FX_RATES[currency]},
        }
    if kind < 0.6 and currency != "USD":
        terms = dates | {"frequency": "3M", "exchange_notional": True}
        dollars = {"notional": notional * _FX_RATES[currency]}
        if start > TODAY and rng.random() < 0.6:
            dollars = {"resets_from_leg": 0}
        legs = [
            {"side": "receive", "currency": currency, "notional": notional} | terms,
            {"side": "pay", "currency": "USD"} | dollars | terms,
        ]
        return {"id": name, "type": "legs", "legs": legs}
    term_rate = {"fixing": "advance", "float_frequency": rng.choice(["3M", "6M"])}
    return {
        "id": name,
        "type": "swap",
        "currency": currency,
        "side": rng.choice(["payer", "receiver"]),
        "notional": notional,
        "fixed_rate": round(rng.uniform(0.01, 0.045), 4),
        **dates,
        **(term_rate if rng.random() < 0.3 else {}),
    }
