"""The markets, models and trades that the examples share."""

from typing import Any

Examples = dict[str, dict[str, Any]]

_PILLARS = ["1Y", "2Y", "5Y", "10Y", "20Y", "30Y"]

THREE_CURRENCIES = {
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
