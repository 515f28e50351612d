"""A request to check trades."""

from app.schemas.examples.parts import Examples, example

_SWAP = {"type": "swap", "side": "payer", "notional": 1e8, "fixed_rate": 0.039}

TRADE_CHECKS: Examples = {
    "two_bad_trades": example(
        "Three swaps, two of them bad",
        "One has its rate in percent, and one is in a currency that the market lacks.",
        {
            "market": {
                "valuation_date": "2026-03-16",
                "currency": "USD",
                "curves": {"USD": {"flat_rate": 0.035}},
            },
            "trades": [
                {"id": "sound", **_SWAP, "start": "2026-03-18", "end": "10Y"},
                {"id": "percent", **_SWAP, "fixed_rate": 3.9, "start": "2026-03-18", "end": "10Y"},
                {"id": "euros", **_SWAP, "currency": "EUR", "start": "2026-03-18", "end": "10Y"},
            ],
        },
    )
}
