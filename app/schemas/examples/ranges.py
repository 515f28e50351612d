"""Requests for the range of a compensation."""

from app.schemas.examples.parts import THREE_CURRENCIES, Examples, example, flows

_MARKET, _MODEL = THREE_CURRENCIES["market"], THREE_CURRENCIES["model"]
_BOOK = [flows("long receipt", ("30Y", 1e8))]

RANGES: Examples = {
    "stated_ranges": example(
        "Three currencies to one, with stated ranges",
        "The model says what is plausible for EUR's spread and for the correlation. GBP's "
        "parameters get the default ranges.",
        {
            "market": _MARKET,
            "model": _MODEL
            | {
                "correlations": [{"between": ["EUR", "GBP"], "value": 0.5, "range": [0.1, 0.8]}],
                "ranges": {"EUR": {"volatility": [0.0015, 0.003], "mean_reversion": [0.02, 0.3]}},
            },
            "before": {"eligible": ["USD", "EUR", "GBP"]},
            "after": {"eligible": ["USD"]},
            "trades": _BOOK,
        },
    ),
    "payer_can_change": example(
        "One currency swapped for another",
        "Who pays depends on which of the two spreads moves more.",
        {
            **THREE_CURRENCIES,
            "before": {"eligible": ["USD", "EUR"]},
            "after": {"eligible": ["USD", "GBP"]},
            "trades": _BOOK,
        },
    ),
}
