"""A CSA on five currencies, whose curves are built from illustrative quotes."""

import json
from itertools import combinations
from typing import Any

from benchmarks.books import from_bytes
from benchmarks.markets import currency_cases

# The four-currency market of benchmarks/markets.py gains the franc, quoted at the same tenors.
_CHF_SWAPS_PERCENT = (
    -0.045, -0.046, -0.048, -0.051, -0.053, -0.055, -0.049, -0.038, -0.004, 0.037, 0.118, 0.196,
    0.269, 0.337, 0.399, 0.455, 0.505, 0.551, 0.627, 0.708, 0.765, 0.759, 0.728, 0.662,
)  # fmt: skip
_CHF_POINTS = (-28.4, -51.2, -75.9, -147.8, -218.1, -285.6)
_CHF_BASIS_BP = (-19.6, -20.9, -21.8, -22.4, -22.9, -22.3, -21.4, -19.7, -16.8, -14.1, -11.9)
# Each spread's volatility and mean reversion. These are the parameters of `market_2025`.
_SPREADS = {
    "EUR": (0.002, 0.05),
    "GBP": (0.0018, 0.08),
    "CHF": (0.0025, 0.03),
    "JPY": (0.003, 0.02),
}


def five_currencies() -> dict[str, Any]:
    """A curve request with default tenors, on the market that /v1/markets gives for the quotes."""
    answer = json.loads(from_bytes("market", _quotes())())
    return {
        "market": answer["market"],
        "model": {
            "factors": {
                name: {"volatility": volatility, "mean_reversion": speed}
                for name, (volatility, speed) in _SPREADS.items()
            },
            "correlations": [
                {"between": [*pair], "value": 0.5} for pair in combinations(_SPREADS, 2)
            ],
        },
        "csa": {"eligible": ["USD", *_SPREADS]},
    }


def _quotes() -> dict[str, Any]:
    four: dict[str, Any] = currency_cases()["quotes_resetting_usd"]["request"]
    dollar, yen = four["overnight"]["USD"], four["fx"][-1]

    def like(quotes: dict[str, float], values: tuple[float, ...], unit: float) -> dict[str, float]:
        return {tenor: unit * value for tenor, value in zip(quotes, values, strict=True)}

    swaps = {"swaps": like(dollar["swaps"], _CHF_SWAPS_PERCENT, 0.01)}
    pair = yen | {
        "pair": "USDCHF",
        "spot": 0.79,
        "points": like(yen["points"], _CHF_POINTS, 1),
        "basis": like(yen["basis"], _CHF_BASIS_BP, 1e-4),
    }
    return four | {"overnight": four["overnight"] | {"CHF": swaps}, "fx": [*four["fx"], pair]}
