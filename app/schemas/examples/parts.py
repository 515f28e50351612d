"""The markets, models and trades that the examples share."""

from typing import Any

Examples = dict[str, dict[str, Any]]

_PILLARS = ["1Y", "2Y", "5Y", "10Y", "20Y", "30Y"]

THREE_CURRENCIES: dict[str, Any] = {
    "market": {
        "valuation_date": "2025-02-10",
        "currency": "USD",
        "curves": {
            "USD": {"pillars": _PILLARS, "zero_rates": [0.042, 0.041, 0.04, 0.0405, 0.041, 0.039]},
            "EUR": {"pillars": ["2Y", "10Y", "30Y"], "forward_spreads": [0.001, -0.002, 0.0005]},
            "GBP": {"flat_spread": -0.0005},
        },
    },
    "model": {
        "factors": {
            "EUR": {"volatility": 0.002, "mean_reversion": 0.05},
            "GBP": {"volatility": 0.0015, "mean_reversion": 0.08},
        },
        "correlations": [{"between": ["EUR", "GBP"], "value": 0.5}],
    },
}

GBP_OR_EUR = {
    "market": {
        "valuation_date": "2015-02-02",
        "currency": "EUR",
        "curves": {
            "EUR": {"pillars": _PILLARS, "zero_rates": [-0.001, -0.001, 0.001, 0.005, 0.01, 0.011]},
            "GBP": {"pillars": ["5Y", "15Y", "30Y"], "forward_spreads": [-0.002, -0.001, 0.0005]},
        },
    },
    "model": {"factors": {"GBP": {"volatility": 0.01, "mean_reversion": 0.1}}},
}

FLOORED: dict[str, Any] = {
    "market": {"currency": "EUR", "curves": {"EUR": {"flat_rate": 0.005}}},
    "model": {"rates": {"EUR": {"volatility": 0.007, "mean_reversion": 0.05}}},
}

REAL_TERMS = {
    "market": {
        "valuation_date": "2026-03-16",
        "currency": "USD",
        "curves": {
            "USD": {"flat_rate": 0.035},
            "EUR": {"flat_spread": -0.001},
            "CORP": {"flat_spread": 0.002},
            "FUNDING": {"flat_spread": 0.008},
        },
        "currencies": {"EUR": {"fx_rate": 1.08, "overnight": {"flat_rate": 0.02}}},
    },
    "model": {
        "rates": {
            "USD": {"volatility": 0.009, "mean_reversion": 0.05},
            "EUR": {"volatility": 0.007, "mean_reversion": 0.05},
        },
        "factors": {
            "EUR": {
                "volatility": {"pillars": [2, 10], "values": [0.003, 0.002]},
                "mean_reversion": 0.1,
            },
            "CORP": {"volatility": 0.003, "mean_reversion": 0.3},
            "FUNDING": {"volatility": 0.003, "mean_reversion": 0.2},
        },
        "correlations": [
            {"between": ["rates.USD", "rates.EUR"], "value": 0.6},
            {"between": ["CORP", "FUNDING"], "value": 0.7},
            {"between": ["CORP", "EUR"], "value": 0.2},
            {"between": ["EUR", "FUNDING"], "value": 0.1},
        ],
    },
}
REAL_CSA = {
    "eligible": ["USD", "EUR", "CORP"],
    "margins": {"EUR": -0.001},
    "floors": {"EUR": 0.0},
    "haircuts": {"CORP": 0.15},
    "repo_haircuts": {"CORP": 0.05},
    "funding_curve": "FUNDING",
    "margin_day_count": "ACT/360",
}


def example(summary: str, description: str, value: dict[str, Any]) -> dict[str, Any]:
    return {"summary": summary, "description": description, "value": value}


def flows(name: str, *payments: tuple[str, float]) -> dict[str, Any]:
    listed = [{"time": time, "amount": amount} for time, amount in payments]
    return {"id": name, "type": "cashflows", "flows": listed}


def swap(
    name: str, side: str, notional: float, rate: float, start: str, end: str, **more: Any
) -> dict[str, Any]:
    terms = {"side": side, "notional": notional, "fixed_rate": rate, "start": start, "end": end}
    return {"id": name, "type": "swap", **terms, **more}


SEVERAL_CURRENCIES: dict[str, Any] = {
    "market": {
        "valuation_date": "2026-03-16",
        "currency": "USD",
        "curves": {
            "USD": {"flat_rate": 0.036},
            "EUR": {"flat_spread": 0.0005},
            "GBP": {"flat_spread": 0.0002},
        },
        "currencies": {
            "EUR": {
                "fx_rate": 1.16,
                "overnight": {"flat_rate": 0.024},
                "projections": {"EURIBOR6M": {"flat_spread": 0.002}},
            },
            "GBP": {"fx_rate": 1.34, "overnight": {"flat_rate": 0.039}},
        },
        "fixings": {"EURIBOR6M": {"dates": ["2026-01-13"], "rates": [0.0215]}},
    },
    "model": THREE_CURRENCIES["model"],
}
ONE_CURRENCY_FUNDED = {
    "market": {
        "valuation_date": "2026-03-16",
        "currency": "USD",
        "curves": {"USD": {"flat_rate": 0.035}, "FUNDING": {"flat_spread": 0.006}},
    },
    "model": {"rates": {"USD": {"volatility": 0.009, "mean_reversion": 0.03}}},
}
_MARKET, _MODEL = SEVERAL_CURRENCIES["market"], SEVERAL_CURRENCIES["model"]
SEVERAL_CURRENCIES_MOVING = {
    "market": _MARKET | {"curves": _MARKET["curves"] | {"FUNDING": {"flat_spread": 0.006}}},
    "model": {
        "rates": {
            "USD": {"volatility": 0.009, "mean_reversion": 0.03},
            "EUR": {"volatility": 0.007, "mean_reversion": 0.03},
            "GBP": {"volatility": 0.009, "mean_reversion": 0.04},
        },
        "factors": _MODEL["factors"],
        "fx": {"EUR": {"volatility": 0.08}, "GBP": {"volatility": 0.085}},
        "correlations": [
            *_MODEL["correlations"],
            {"between": ["rates.USD", "rates.EUR"], "value": 0.6},
            {"between": ["rates.USD", "rates.GBP"], "value": 0.65},
            {"between": ["rates.EUR", "rates.GBP"], "value": 0.7},
            {"between": ["fx.EUR", "fx.GBP"], "value": 0.7},
        ],
    },
}
_QUARTERLY = {
    "start": "2026-06-17",
    "end": "10Y",
    "frequency": "3M",
    "calendar": "GBP+USD",
    "exchange_notional": True,
}
SEVERAL_CURRENCIES_BOOK = [
    swap(
        "euribor", "receiver", 1e8, 0.032, "2024-01-15", "20Y", currency="EUR",
        projection="EURIBOR6M", fixing="advance", float_frequency="6M", fixed_day_count="30/360",
    ),
    {
        "id": "forward",
        "type": "fx_forward",
        "settlement": "2028-03-15",
        "buy": {"currency": "EUR", "amount": 5e7},
        "sell": {"currency": "USD", "amount": 5.6e7},
    },
    {
        "id": "cross-currency",
        "type": "legs",
        "legs": [
            {"side": "receive", "currency": "GBP", "notional": 8e7, "fixed_rate": 0.045}
            | _QUARTERLY,
            {"side": "pay", "currency": "USD", "resets_from_leg": 0} | _QUARTERLY,
        ],
    },
]  # fmt: skip
