"""Examples that build a market from quotes."""

from app.schemas.examples.parts import Examples, example

_TENORS = ("3M", "1Y", "2Y", "5Y", "10Y", "20Y", "30Y")


def _swaps(*rates: float) -> dict[str, dict[str, float]]:
    return {"swaps": dict(zip(_TENORS, rates, strict=True))}


_EUR = _swaps(0.0198, 0.021, 0.0225, 0.0255, 0.029, 0.031, 0.031)
_EURUSD = {
    "pair": "EURUSD",
    "spot": 1.16,
    "points": {"3M": 47.2, "1Y": 153.0},
    "basis": {"2Y": -0.0004, "5Y": -0.0006, "10Y": -0.0006, "20Y": -0.0001, "30Y": 0.0003},
}

MARKETS: Examples = {
    "three_currencies": example(
        "USD, EUR and GBP, with a term rate",
        "Overnight swaps, FX points, resetting basis swaps and swaps against six-month Euribor. "
        "Illustrative quotes.",
        {
            "valuation_date": "2026-03-16",
            "currency": "USD",
            "overnight": {
                "USD": _swaps(0.0355, 0.034, 0.033, 0.035, 0.0395, 0.0425, 0.043),
                "EUR": _EUR,
                "GBP": _swaps(0.0367, 0.036, 0.036, 0.039, 0.0435, 0.047, 0.0475),
            },
            "fx": [
                _EURUSD,
                {
                    "pair": "GBPUSD",
                    "spot": 1.34,
                    "points": {"3M": -2.9, "1Y": -21.5},
                    "basis": {"2Y": 0.0001, "10Y": -0.0004, "30Y": -0.0004},
                },
            ],
            "term_rates": {
                "EURIBOR6M": {
                    "currency": "EUR",
                    "float_frequency": "6M",
                    "fixed_day_count": "30/360",
                    "deposit": 0.0222,
                    "swaps": {"2Y": 0.025, "5Y": 0.028, "10Y": 0.0312, "30Y": 0.0325},
                }
            },
            "fixings": {"EURIBOR6M": {"dates": ["2026-01-13"], "rates": [0.0215]}},
        },
    ),
    "futures": example(
        "A EUR market, with USD from futures",
        "The FX quotes are under USD cash, and the market is for EUR flows. Illustrative quotes.",
        {
            "valuation_date": "2026-03-16",
            "currency": "EUR",
            "overnight": {
                "USD": {
                    "deposit": 0.0364,
                    "futures": {"2026-03": 96.45, "2026-06": 96.61, "2026-09": 96.7},
                    "swaps": {"2Y": 0.033, "5Y": 0.035, "10Y": 0.0395, "30Y": 0.043},
                },
                "EUR": _EUR,
            },
            "fx": [_EURUSD],
        },
    ),
}
