"""A request whose answer has a closed form: flat rates, and no volatility."""

import math

MARKET = {
    "valuation_date": "2026-01-01",
    "currency": "USD",
    "curves": {"USD": {"flat_rate": 0.03}, "EUR": {"flat_spread": 0.01}},
}
STILL = {"factors": {"EUR": {"volatility": 0.0, "mean_reversion": 0.1}}}
BEFORE, AFTER = {"eligible": ["USD", "EUR"]}, {"eligible": ["USD"]}


def payment(amount, name="A"):
    return {"id": name, "type": "cashflows", "flows": [{"time": "2027-01-01", "amount": amount}]}


def compensation(amount):
    """A year's discounting at EUR's 4%, less that at USD's 3%."""
    return amount * (math.exp(-0.04) - math.exp(-0.03))


SCENE = {"market": MARKET, "model": STILL}
REQUEST = SCENE | {"before": BEFORE, "after": AFTER, "trades": [payment(7.0)]}
WARNED = {name: part for name, part in REQUEST.items() if name != "model"}
