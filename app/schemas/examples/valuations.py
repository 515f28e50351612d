"""Examples that value a CSA."""

from app.schemas.examples.parts import (
    FLOORED,
    GBP_OR_EUR,
    ONE_CURRENCY_FUNDED,
    REAL_CSA,
    REAL_TERMS,
    SEVERAL_CURRENCIES,
    SEVERAL_CURRENCIES_BOOK,
    SEVERAL_CURRENCIES_MOVING,
    THREE_CURRENCIES,
    Examples,
    example,
    flows,
    swap,
)

CURVES: Examples = {
    "three_currencies": example(
        "USD, EUR or GBP",
        "A USD book with three eligible currencies and a margin on EUR. Illustrative curves.",
        THREE_CURRENCIES
        | {
            "csa": {"eligible": ["USD", "EUR", "GBP"], "margins": {"EUR": -0.001}},
            "tenors": ["1Y", "5Y", "10Y", "30Y"],
        },
    ),
    "thesis": example(
        "The thesis's case",
        "Mollaret (2015), section 3.4.2: a spread of -1.5% with volatility 1% and mean reversion "
        "0.4. The adjustment rises from 0.350 bp at one year to 4.379 bp at forty.",
        {
            "market": {
                "currency": "EUR",
                "curves": {"EUR": {"flat_rate": 0.0}, "GBP": {"flat_spread": -0.015}},
            },
            "model": {
                "factors": {"GBP": {"volatility": 0.01, "mean_reversion": 0.4}},
                "fit_curves": False,
            },
            "csa": {"eligible": ["EUR", "GBP"]},
            "tenors": [1, 5, 10, 15, 20, 30, 40],
        },
    ),
    "fx_adjusted": example(
        "From overnight curves, cross-currency curves and FX forwards",
        "EUR from its two curves, and GBP from FX forwards in USD per GBP. Illustrative curves.",
        {
            "market": {
                "currency": "USD",
                "curves": {
                    "USD": {"flat_rate": 0.04},
                    "EUR": {
                        "fx_adjusted": {
                            "collateral_rate": {"flat_rate": 0.024},
                            "foreign_discount": {"flat_rate": 0.023},
                        }
                    },
                    "GBP": {
                        "fx_adjusted": {
                            "collateral_rate": {"flat_rate": 0.042},
                            "spot": 1.24,
                            "pillars": ["1Y", "5Y", "10Y"],
                            "fx_forwards": [1.238, 1.229, 1.213],
                        }
                    },
                },
            },
            "model": THREE_CURRENCIES["model"],
            "csa": {"eligible": ["USD", "EUR", "GBP"]},
        },
    ),
    "floored": example(
        "A floor at zero",
        "One currency, whose rate is floored. Illustrative curve.",
        FLOORED | {"csa": {"eligible": ["EUR"], "floors": {"EUR": 0.0}}},
    ),
    "real_terms": example(
        "A floor on EUR, and a bond at a haircut",
        "Rates and spreads both move. EUR is floored at 0 in its own currency, and the bond's "
        "haircut is funded. Illustrative curves.",
        REAL_TERMS | {"csa": REAL_CSA, "tenors": ["1Y", "5Y", "10Y", "20Y"]},
    ),
}

AMENDMENTS: Examples = {
    "gbp_or_eur_to_eur": example(
        "GBP or EUR, to EUR only",
        "The amendment of Mollaret (2015), section 3.4.3, with its volatility and mean reversion, "
        "on illustrative curves and flows. The counterparty posts and gives up its choice, so we "
        "pay.",
        GBP_OR_EUR
        | {
            "before": {"eligible": ["EUR", "GBP"]},
            "after": {"eligible": ["EUR"]},
            "trades": [
                flows("receivable", ("5Y", 20e6), ("10Y", 30e6), ("20Y", 50e6)),
                flows("payable", ("2022-06-15", -15e6)),
            ],
        },
    ),
    "three_currencies": example(
        "Three currencies, to USD only",
        "We owe the flows, so we post, and are paid for giving up the choice. Illustrative curves.",
        THREE_CURRENCIES
        | {
            "before": {"eligible": ["USD", "EUR", "GBP"]},
            "after": {"eligible": ["USD"]},
            "trades": [flows("note", ("10Y", -40e6), ("30Y", -60e6))],
        },
    ),
    "swap_book": example(
        "A book of swaps",
        "A new swap, a running one and a forward start, as the CSA loses EUR and GBP. Conventions "
        "are SOFR's unless stated. Illustrative curves.",
        THREE_CURRENCIES
        | {
            "before": {"eligible": ["USD", "EUR", "GBP"]},
            "after": {"eligible": ["USD"]},
            "trades": [
                swap("new", "payer", 1e8, 0.04, "2025-02-12", "10Y"),
                swap("running", "receiver", 2e8, 0.021, "2020-06-15", "30Y", accrued_rate=0.049),
                swap("forward", "payer", 5e7, 0.045, "5Y", "20Y", fixed_frequency="6M"),
            ],
        },
    ),
    "several_currencies": example(
        "A book in several currencies",
        "A EUR swap on a term rate, an FX forward and a resetting cross-currency swap, as the CSA "
        "loses EUR and GBP. Illustrative curves.",
        SEVERAL_CURRENCIES
        | {
            "before": {"eligible": ["USD", "EUR", "GBP"]},
            "after": {"eligible": ["USD"]},
            "trades": SEVERAL_CURRENCIES_BOOK,
        },
    ),
    "floor": example(
        "Removing a floor at zero",
        "A floor has value even on a par swap, because the coupons move with the discounting. "
        "Illustrative curve.",
        {
            "market": {"valuation_date": "2021-03-01", **FLOORED["market"]},
            "model": FLOORED["model"],
            "before": {"eligible": ["EUR"], "floors": {"EUR": 0.0}},
            "after": {"eligible": ["EUR"]},
            "trades": [swap("par", "payer", 1e8, 0.00494, "2021-03-03", "10Y")],
        },
    ),
    "real_terms": example(
        "Floored EUR and a bond, to USD only",
        "The counterparty posts on a receiver above par, and gives up its choice. Illustrative "
        "curves.",
        REAL_TERMS
        | {
            "before": REAL_CSA,
            "after": {"eligible": ["USD"]},
            "trades": [swap("receiver", "receiver", 1e8, 0.045, "2026-03-18", "10Y")],
        },
    ),
    "one_way": example(
        "One-way, to two-way",
        "We post on a swap near par, and the counterparty never does. We gain when it starts to, "
        "so we pay. Illustrative curves.",
        ONE_CURRENCY_FUNDED
        | {
            "before": {
                "eligible": ["USD"],
                "thresholds": {"theirs": "unlimited"},
                "funding_curve": "FUNDING",
            },
            "after": {"eligible": ["USD"]},
            "trades": [swap("payer", "payer", 1e8, 0.035, "2026-03-18", "20Y")],
        },
    ),
    "thresholds": example(
        "Removing thresholds, on a book in three currencies",
        "Each party has a threshold, and only the counterparty has a choice. The answer has the "
        "exposure through time. Illustrative curves.",
        SEVERAL_CURRENCIES_MOVING
        | {
            "before": {
                "eligible": ["USD", "EUR", "GBP"],
                "we_post": ["USD"],
                "thresholds": {"theirs": 2.5e7, "ours": 5e6},
                "minimum_transfer": 250_000,
                "funding_curve": "FUNDING",
            },
            "after": {"eligible": ["USD"]},
            "trades": SEVERAL_CURRENCIES_BOOK,
            "include_exposure": True,
        },
    ),
}

NO_SUBSTITUTION: Examples = {
    "exposure": example(
        "Two years, by hand",
        "EUR earns 2% more than USD in the first year and 1% less in the second. Posted once, it "
        "is worth -0.01 to us for each unit held; with substitution, -0.02.",
        {
            "market": {
                "currency": "USD",
                "curves": {
                    "USD": {"flat_rate": 0.0},
                    "EUR": {"pillars": [1, 2], "forward_spreads": [0.02, -0.01]},
                },
            },
            "model": {"factors": {"EUR": {"volatility": 0.0, "mean_reversion": 0.0}}},
            "csa": {"eligible": ["USD", "EUR"], "initial_collateral": {"USD": 0.0}},
            "exposure": {"times": [0, 1, 2], "values": [1, 1]},
        },
    ),
    "swap": example(
        "A swap, with collateral already held",
        "A receiver above par, with a stochastic spread. Rates stay on their forwards, so the game "
        "is solved on a grid. Illustrative curves.",
        THREE_CURRENCIES
        | {
            "model": THREE_CURRENCIES["model"]
            | {"rates": {"USD": {"volatility": 0.0, "mean_reversion": 0.0}}},
            "csa": {"eligible": ["USD", "EUR"], "initial_collateral": {"USD": 3e6, "EUR": 2e6}},
            "trades": [swap("receiver", "receiver", 1e8, 0.05, "2025-02-12", "20Y")],
        },
    ),
    "cross_currency": example(
        "A final exchange of euros for dollars",
        "The FX rate moves the exposure, and each move lets the poster add what is cheapest then. "
        "It is simulated. Illustrative curves.",
        {
            "market": {
                "currency": "USD",
                "curves": {"USD": {"flat_rate": 0.035}, "EUR": {"flat_spread": 0.0005}},
                "currencies": {"EUR": {"fx_rate": 1.1, "overnight": {"flat_rate": 0.025}}},
            },
            "model": {
                "factors": {"EUR": {"volatility": 0.003, "mean_reversion": 0.3}},
                "rates": {
                    name: {"volatility": 0.0, "mean_reversion": 0.0} for name in ("USD", "EUR")
                },
                "fx": {"EUR": {"volatility": 0.09}},
            },
            "csa": {"eligible": ["USD", "EUR"], "initial_collateral": {"USD": 2.97e7}},
            "trades": [
                {
                    "id": "exchange",
                    "type": "fx_forward",
                    "settlement": 10,
                    "buy": {"currency": "EUR", "amount": 1e8},
                    "sell": {"currency": "USD", "amount": 8e7},
                }
            ],
        },
    ),
    "three_currencies": example(
        "Three collaterals, and an exposure that moves",
        "A book in three currencies, with a floor on EUR. It is simulated. Illustrative curves.",
        SEVERAL_CURRENCIES_MOVING
        | {
            "csa": {
                "eligible": ["USD", "EUR", "GBP"],
                "floors": {"EUR": 0.0},
                "initial_collateral": {"USD": 1.83e7},
            },
            "trades": SEVERAL_CURRENCIES_BOOK,
        },
    ),
}

CURVE_BATCHES: Examples = {
    "three_csas": example(
        "Three CSAs",
        "Illustrative curves.",
        THREE_CURRENCIES
        | {
            "items": [
                {"csa": {"eligible": eligible}, "tenors": ["10Y", "30Y"]}
                for eligible in (["USD", "EUR"], ["USD", "GBP"], ["USD", "EUR", "GBP"])
            ]
        },
    )
}

AMENDMENT_BATCHES: Examples = {
    "two_proposals": example(
        "Two proposals for one book",
        "Drop GBP, or keep USD alone. Illustrative curves.",
        THREE_CURRENCIES
        | {
            "items": [
                {
                    "before": {"eligible": ["USD", "EUR", "GBP"]},
                    "after": {"eligible": eligible},
                    "trades": [flows("note", ("10Y", -40e6), ("30Y", -60e6))],
                }
                for eligible in (["USD", "EUR"], ["USD"])
            ]
        },
    )
}
