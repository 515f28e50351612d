"""Simulated histories of zero spreads, for the examples."""

import math
import random
from datetime import date, timedelta
from typing import Any

_TENORS = (1, 2, 5, 10, 20, 30)
# Level, volatility and mean reversion. The two shocks have a correlation of 0.5.
_SPREADS = {"EUR": (0.0005, 0.002, 0.05), "GBP": (-0.0005, 0.0015, 0.08)}


def weekly_spreads(weeks: int) -> dict[str, dict[str, Any]]:
    """Histories that end on 7 February 2025, to a hundredth of a basis point."""
    uniform = random.Random(2).random  # the one stream that Python promises not to change

    def normal() -> float:
        return math.sqrt(-2 * math.log(1 - uniform())) * math.cos(2 * math.pi * uniform())

    dates = [str(date(2025, 2, 7) - timedelta(weeks=back)) for back in reversed(range(weeks))]
    common = [normal() for _ in dates]
    histories = {}
    for name, (level, sigma, kappa) in _SPREADS.items():
        x, rows = 0.0, []
        for shared in common:
            x += -kappa * x * 7 / 365 + sigma * math.sqrt(3.5 / 365) * (shared + normal())
            rows.append(
                [round(level - x * math.expm1(-kappa * u) / (kappa * u), 6) for u in _TENORS]
            )
        histories[name] = {"dates": dates, "tenors": [f"{u}Y" for u in _TENORS], "zero_rates": rows}
    return histories
