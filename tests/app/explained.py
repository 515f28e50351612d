"""Amendments to explain: a market, books, and random CSAs with every kind of term."""

MARKET = {
    "currency": "USD",
    "curves": {
        "USD": {"flat_rate": 0.03},
        "EUR": {"flat_spread": -0.001},
        "GBP": {"flat_spread": 0.0005},
        "CORP": {"flat_spread": 0.002},
        "FUNDING": {"flat_spread": 0.008},
        "DEAR": {"flat_spread": 0.012},
    },
    "currencies": {
        "EUR": {"fx_rate": 1.1, "overnight": {"flat_rate": 0.02}},
        "GBP": {"fx_rate": 1.3, "overnight": {"flat_rate": 0.04}},
    },
}
SPREADS = {
    "factors": {
        "EUR": {"volatility": 0.004, "mean_reversion": 0.1},
        "GBP": {"volatility": 0.003, "mean_reversion": 0.1},
    }
}
RATES = SPREADS | {"rates": {"USD": {"volatility": 0.01, "mean_reversion": 0.03}}}
CASH = ("USD", "EUR", "GBP")


def flows(*pairs):
    payments = [{"time": time, "amount": amount} for time, amount in pairs]
    return [{"id": "flows", "type": "cashflows", "flows": payments}]


def amendment(before, after, **more):
    request = {"market": MARKET, "trades": flows((5, 1e8)), "include_explanation": True}
    return request | {"before": before, "after": after} | more


def shares(answer, field="compensation"):
    return {(t["term"], t["collateral"]): t[field] for t in answer["explanation"]["terms"]}


def random_csa(rng, chance=0.25):
    """A valid CSA, which has each term with about this chance."""

    def some(names):
        return rng.sample(names, rng.randint(1, len(names)))

    def by_name(names, values):
        return {name: rng.choice(values) for name in names if rng.random() < chance}

    eligible = rng.sample([*CASH, "CORP"], rng.randint(1, 3))
    cash = [name for name in eligible if name in CASH]
    sizes = [0, 5e6, 3e7, "unlimited"]
    optional = {
        "floor": rng.choice([0, 0.03]),
        "margin_day_count": "ACT/360",
        "they_post": some(eligible),
        "we_post": some(eligible),
        "substitution": rng.choice([False, False, {"theirs": True, "ours": False}]),
        "minimum_transfer": rng.choice([1e5, {"ours": 2e5}]),
        "rounding": 1e4,
        "funding_curve": rng.choice(["FUNDING", "USD"]),
    }
    uncovered = {
        "thresholds": {"theirs": rng.choice(sizes), "ours": rng.choice(sizes)},
        "independent_amount": rng.choice([-4e6, 6e6]),
    }
    if rng.random() < 0.3:
        uncovered = {"collateral_ratio": rng.choice([0, 0.6])}
    csa = {
        "eligible": eligible,
        "margins": by_name(eligible, [0, -0.001, 0.002]),
        "floors": by_name(cash, [0, 0.025]),
        "fixed_rates": by_name(cash[:1], [0, 0.031]),
        "haircuts": by_name(eligible, [0, 0.02, 0.1]),
        "repo_haircuts": by_name(eligible[:1], [0.02]),
    }
    csa |= {field: v for field, v in (optional | uncovered).items() if rng.random() < chance}
    if csa.keys() & uncovered.keys():
        csa["funding_curve"] = rng.choice(["FUNDING", "DEAR"])
    party, field, sign = rng.choice([("theirs", "they_post", 1), ("ours", "we_post", -1)])
    if rng.random() < 2 * chance and csa.get("thresholds", {}).get(party) != "unlimited":
        csa["initial_collateral"] = dict.fromkeys(some(csa.get(field, eligible)), sign * 2e7)
    return csa


def shuffled(value, rng):
    """The same CSA, with its fields and lists in another order."""
    if isinstance(value, dict):
        return {key: shuffled(value[key], rng) for key in rng.sample(list(value), len(value))}
    return rng.sample(value, len(value)) if isinstance(value, list) else value
