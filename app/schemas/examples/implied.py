"""Examples that fit a model to quotes. The quotes are illustrative."""

from app.schemas.examples.parts import Examples, example, flows

_MARKET = {
    "valuation_date": "2026-03-16",
    "currency": "USD",
    "curves": {"USD": {"flat_rate": 0.035}, "EUR": {"flat_spread": -0.001}},
}
_SPREAD = {"factors": {"EUR": {"volatility": 0.002, "mean_reversion": 0.1}}}
_CHOICE = {"eligible": ["USD", "EUR"]}

IMPLIED: Examples = {
    "adjustments": example(
        "A spread's volatility by period, from quoted adjustments",
        "Illustrative consensus adjustments for a USD or EUR CSA, each met by a period of its own.",
        {
            "market": _MARKET,
            "model": _SPREAD,
            "free": ["factors.EUR.volatility"],
            "by_period": True,
            "quotes": [
                {"type": "adjustment", "csa": _CHOICE, "tenor": tenor, "adjustment_bp": quoted}
                for tenor, quoted in (("5Y", 11.5), ("10Y", 15.0), ("30Y", 17.5))
            ],
        },
    ),
    "their_figure": example(
        "The volatility that a counterparty's figure implies",
        "They offer an illustrative USD 2.4m for the right to post EUR against a 30-year flow.",
        {
            "market": _MARKET,
            "model": _SPREAD,
            "free": ["volatility_scale"],
            "quotes": [
                {
                    "type": "compensation",
                    "before": {"eligible": ["USD"]},
                    "after": _CHOICE,
                    "trades": [flows("receivable", ("30Y", 1e8))],
                    "compensation": 2.4e6,
                }
            ],
        },
    ),
    "swaptions": example(
        "A rate's volatility by period, from swaptions",
        "Illustrative at-the-money volatilities of swaptions that all end in 20 years.",
        {
            "market": _MARKET,
            "model": {"rates": {"USD": {"volatility": 0.008, "mean_reversion": 0.03}}},
            "free": ["rates.USD.volatility"],
            "by_period": True,
            "quotes": [
                {
                    "type": "swaption",
                    "currency": "USD",
                    "expiry": f"{expiry}Y",
                    "tenor": f"{20 - expiry}Y",
                    "normal_volatility": quoted,
                }
                for expiry, quoted in ((1, 0.0082), (5, 0.0081), (10, 0.0078), (15, 0.0074))
            ],
        },
    ),
}
