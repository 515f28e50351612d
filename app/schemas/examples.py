"""Requests that run as they are, for Swagger UI and examples/. Their curves are illustrative."""

from typing import Any

from app.schemas.simulated import weekly_spreads

Examples = dict[str, dict[str, Any]]

_PILLARS = ["1Y", "2Y", "5Y", "10Y", "20Y", "30Y"]

_THREE_CURRENCIES = {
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

_GBP_OR_EUR = {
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

_FLOORED: dict[str, Any] = {
    "market": {"currency": "EUR", "curves": {"EUR": {"flat_rate": 0.005}}},
    "model": {"rates": {"EUR": {"volatility": 0.007, "mean_reversion": 0.05}}},
}

_REAL_TERMS = {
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
_REAL_CSA = {
    "eligible": ["USD", "EUR", "CORP"],
    "margins": {"EUR": -0.001},
    "floors": {"EUR": 0.0},
    "haircuts": {"CORP": 0.15},
    "repo_haircuts": {"CORP": 0.05},
    "funding_curve": "FUNDING",
    "margin_day_count": "ACT/360",
}


def _example(summary: str, description: str, value: dict[str, Any]) -> dict[str, Any]:
    return {"summary": summary, "description": description, "value": value}


def _flows(name: str, *flows: tuple[str, float]) -> dict[str, Any]:
    listed = [{"time": time, "amount": amount} for time, amount in flows]
    return {"id": name, "type": "cashflows", "flows": listed}


def _swap(
    name: str, side: str, notional: float, rate: float, start: str, end: str, **more: Any
) -> dict[str, Any]:
    terms = {"side": side, "notional": notional, "fixed_rate": rate, "start": start, "end": end}
    return {"id": name, "type": "swap", **terms, **more}


CURVES: Examples = {
    "three_currencies": _example(
        "USD, EUR or GBP",
        "A USD book with three eligible currencies and a margin on EUR. Illustrative curves.",
        _THREE_CURRENCIES
        | {
            "csa": {"eligible": ["USD", "EUR", "GBP"], "margins": {"EUR": -0.001}},
            "tenors": ["1Y", "5Y", "10Y", "30Y"],
        },
    ),
    "thesis": _example(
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
    "fx_adjusted": _example(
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
            "model": _THREE_CURRENCIES["model"],
            "csa": {"eligible": ["USD", "EUR", "GBP"]},
        },
    ),
    "floored": _example(
        "A floor at zero",
        "One currency, whose rate is floored. Illustrative curve.",
        _FLOORED | {"csa": {"eligible": ["EUR"], "floors": {"EUR": 0.0}}},
    ),
    "real_terms": _example(
        "A floor on EUR, and a bond at a haircut",
        "Rates and spreads both move. EUR is floored at 0 in its own currency, and the bond's "
        "haircut is funded. Illustrative curves.",
        _REAL_TERMS | {"csa": _REAL_CSA, "tenors": ["1Y", "5Y", "10Y", "20Y"]},
    ),
}

AMENDMENTS: Examples = {
    "gbp_or_eur_to_eur": _example(
        "GBP or EUR, to EUR only",
        "The amendment of Mollaret (2015), section 3.4.3, with its volatility and mean reversion, "
        "on illustrative curves and flows. The counterparty posts and gives up its choice, so we "
        "pay.",
        _GBP_OR_EUR
        | {
            "before": {"eligible": ["EUR", "GBP"]},
            "after": {"eligible": ["EUR"]},
            "trades": [
                _flows("receivable", ("5Y", 20e6), ("10Y", 30e6), ("20Y", 50e6)),
                _flows("payable", ("2022-06-15", -15e6)),
            ],
        },
    ),
    "three_currencies": _example(
        "Three currencies, to USD only",
        "We owe the flows, so we post, and are paid for giving up the choice. Illustrative curves.",
        _THREE_CURRENCIES
        | {
            "before": {"eligible": ["USD", "EUR", "GBP"]},
            "after": {"eligible": ["USD"]},
            "trades": [_flows("note", ("10Y", -40e6), ("30Y", -60e6))],
        },
    ),
    "swap_book": _example(
        "A book of swaps",
        "A new swap, a running one and a forward start, as the CSA loses EUR and GBP. Conventions "
        "are SOFR's unless stated. Illustrative curves.",
        _THREE_CURRENCIES
        | {
            "before": {"eligible": ["USD", "EUR", "GBP"]},
            "after": {"eligible": ["USD"]},
            "trades": [
                _swap("new", "payer", 1e8, 0.04, "2025-02-12", "10Y"),
                _swap("running", "receiver", 2e8, 0.021, "2020-06-15", "30Y", accrued_rate=0.049),
                _swap("forward", "payer", 5e7, 0.045, "5Y", "20Y", fixed_frequency="6M"),
            ],
        },
    ),
    "floor": _example(
        "Removing a floor at zero",
        "A floor has value even on a par swap, because the coupons move with the discounting. "
        "Illustrative curve.",
        {
            "market": {"valuation_date": "2021-03-01", **_FLOORED["market"]},
            "model": _FLOORED["model"],
            "before": {"eligible": ["EUR"], "floors": {"EUR": 0.0}},
            "after": {"eligible": ["EUR"]},
            "trades": [_swap("par", "payer", 1e8, 0.00494, "2021-03-03", "10Y")],
        },
    ),
    "real_terms": _example(
        "Floored EUR and a bond, to USD only",
        "The counterparty posts on a receiver above par, and gives up its choice. Illustrative "
        "curves.",
        _REAL_TERMS
        | {
            "before": _REAL_CSA,
            "after": {"eligible": ["USD"]},
            "trades": [_swap("receiver", "receiver", 1e8, 0.045, "2026-03-18", "10Y")],
        },
    ),
}

NO_SUBSTITUTION: Examples = {
    "exposure": _example(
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
    "swap": _example(
        "A swap, with collateral already held",
        "A receiver above par, with a stochastic spread. Illustrative curves.",
        _THREE_CURRENCIES
        | {
            "csa": {"eligible": ["USD", "EUR"], "initial_collateral": {"USD": 3e6, "EUR": 2e6}},
            "trades": [_swap("receiver", "receiver", 1e8, 0.05, "2025-02-12", "20Y")],
        },
    ),
}

STICKY: Examples = {
    "half_a_year": _example(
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
    "uncollateralised_fra": _example(
        "A collateralised against an uncollateralised FRA",
        "The forward is the collateralised one. The funding spread rises with rates, so the "
        "uncollateralised forward is 1.6 bp lower.",
        {
            "underlying": _RATE | {"start": 5, "end": 5.25},
            "adjustments": [_FUNDING],
            "strikes": [0.02, 0.03, 0.04],
        },
    ),
    "futures": _example(
        "A future against an FRA",
        "Margin earns no interest, so the futures rate is 11.9 bp above the forward.",
        {"underlying": _RATE | {"start": 5, "end": 5.25}, "adjustments": [{"type": "futures"}]},
    ),
    "zero_coupon_swap": _example(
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
    "resetting_cross_currency": _example(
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

CALIBRATIONS: Examples = {
    "two_spreads": _example(
        "Two spreads over USD",
        "Sixty simulated weeks. The true volatilities are 0.002 and 0.0015, the mean reversions "
        "0.05 and 0.08, and the correlation 0.5.",
        {"histories": weekly_spreads(60), "step": 1},
    )
}

CURVE_BATCHES: Examples = {
    "three_csas": _example(
        "Three CSAs",
        "Illustrative curves.",
        _THREE_CURRENCIES
        | {
            "items": [
                {"csa": {"eligible": eligible}, "tenors": ["10Y", "30Y"]}
                for eligible in (["USD", "EUR"], ["USD", "GBP"], ["USD", "EUR", "GBP"])
            ]
        },
    )
}

AMENDMENT_BATCHES: Examples = {
    "two_proposals": _example(
        "Two proposals for one book",
        "Drop GBP, or keep USD alone. Illustrative curves.",
        _THREE_CURRENCIES
        | {
            "items": [
                {
                    "before": {"eligible": ["USD", "EUR", "GBP"]},
                    "after": {"eligible": eligible},
                    "trades": [_flows("note", ("10Y", -40e6), ("30Y", -60e6))],
                }
                for eligible in (["USD", "EUR"], ["USD"])
            ]
        },
    )
}
