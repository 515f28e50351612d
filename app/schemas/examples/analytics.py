"""Examples that need no market: sticky collateral, convexity and calibration."""

import math
import random
from itertools import accumulate
from statistics import NormalDist
from typing import Any

from app.schemas.examples.parts import Examples, example
from app.schemas.simulated import weekly_spreads

STICKY: Examples = {
    "half_a_year": example(
        "Switching takes six months",
        "A spread of 10 bp that reverts to -10 bp, with a choice expected to last ten years.",
        {
            "spread": {
                "initial": 0.001,
                "mean": -0.001,
                "volatility": 0.005,
                "mean_reversion": 0.3,
            },
            "switch_rate": 2,
            "hazard_rate": 0.1,
            "fraction": 0.5,
        },
    )
}

_RATE = {"type": "rate", "forward": 0.03, "volatility": 0.01, "mean_reversion": 0.03}
_FUNDING = {"type": "funding", "volatility": 0.005, "mean_reversion": 0.1, "correlation": 0.3}

CONVEXITY: Examples = {
    "uncollateralised_fra": example(
        "A collateralised against an uncollateralised FRA",
        "The forward is the collateralised one. The funding spread rises with rates, so the "
        "uncollateralised forward is 1.6 bp lower.",
        {
            "underlying": _RATE | {"start": 5, "end": 5.25},
            "adjustments": [_FUNDING],
            "strikes": [0.02, 0.03, 0.04],
        },
    ),
    "futures": example(
        "A future against an FRA",
        "Margin earns no interest, so the futures rate is 11.9 bp above the forward.",
        {"underlying": _RATE | {"start": 5, "end": 5.25}, "adjustments": [{"type": "futures"}]},
    ),
    "zero_coupon_swap": example(
        "One period of a zero-coupon swap",
        "The coupon is reinvested at the index rate until year 10, and funded at the overnight "
        "rate. So its payment is delayed at the overnight rate less the index: a spread that falls "
        "as the basis rises with rates.",
        {
            "underlying": _RATE | {"start": 5, "end": 5.5},
            "adjustments": [
                {
                    "type": "timing",
                    "payment": 10,
                    "volatility": 0.002,
                    "mean_reversion": 0.1,
                    "correlation": -0.4,
                }
            ],
        },
    ),
    "resetting_cross_currency": example(
        "One period of a resetting cross-currency swap",
        "The notional resets with the FX rate at the period's start, so the spread paid on it has "
        "a quanto and a timing adjustment.",
        {
            "underlying": {
                "type": "spread",
                "forward": 0.002,
                "start": 5,
                "end": 5.25,
                "volatility": 0.002,
                "mean_reversion": 0.1,
            },
            "adjustments": [
                {"type": "quanto", "volatility": 0.1, "correlation": -0.2},
                {
                    "type": "timing",
                    "payment": 5,
                    "volatility": 0.008,
                    "mean_reversion": 0.03,
                    "correlation": 0.2,
                },
            ],
        },
    ),
}


def _with_rates_and_fx(spread: dict[str, Any]) -> dict[str, Any]:
    """A spread's history, with independent ones of a rate and an FX rate on its weekly dates."""
    uniform, dates, tenors = random.Random(1).random, spread["dates"], (1, 5, 10, 30)

    def path(volatility: float, kappa: float) -> list[float]:
        shock = NormalDist(0, volatility * math.sqrt(7 / 365))
        shocks = (shock.inv_cdf(uniform()) for _ in dates)
        return list(accumulate(shocks, lambda x, move: x * math.exp(-kappa * 7 / 365) + move))

    rows = [
        [round(0.04 - x * math.expm1(-0.03 * u) / (0.03 * u), 6) for u in tenors]
        for x in path(0.01, 0.03)
    ]
    spots = [round(1.08 * math.exp(x), 4) for x in path(0.08, 0.0)]
    return {
        "currency": "USD",
        "histories": {"EUR": spread},
        "rates": {"USD": {"dates": dates, "tenors": [f"{u}Y" for u in tenors], "zero_rates": rows}},
        "fx": {"EUR": {"pair": "EURUSD", "dates": dates, "fx_rates": spots}},
        "step": 1,
    }


CALIBRATIONS: Examples = {
    "two_spreads": example(
        "Two spreads over USD",
        "Sixty simulated weeks. The true volatilities are 0.002 and 0.0015, the mean reversions "
        "0.05 and 0.08, and the correlation 0.5.",
        {"histories": weekly_spreads(60), "step": 1},
    ),
    "rates_and_fx": example(
        "A spread, a rate and an FX rate",
        "Sixty simulated weeks. The true volatilities are 0.002, 0.01 and 0.08, the mean "
        "reversions 0.05 and 0.03, and the three are independent.",
        _with_rates_and_fx(weekly_spreads(60)["EUR"]),
    ),
}
