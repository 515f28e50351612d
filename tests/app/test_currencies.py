"""Books in several currencies: cash flows, FX forwards, swaps, and their risk."""

import math

import numpy as np
import pytest

from app.schemas.examples import AMENDMENTS
from benchmarks.markets import currency_cases
from tests.app.report_page import fetch
from tests.helpers import BP, changed, flows, swap

MARKET = {
    "valuation_date": "2026-03-16",
    "currency": "USD",
    "curves": {
        "USD": {"flat_rate": 0.03}, "EUR": {"flat_spread": 0.002}, "JPY": {"flat_spread": -0.001},
        "BOND": {"flat_spread": 0.001}, "FUNDING": {"flat_spread": 0.006},
    },
    "currencies": {
        "EUR": {"fx_rate": 1.2, "overnight": {"flat_rate": 0.01}, "projections": {"6M": {"flat_spread": 0.002}}},
        "JPY": {"fx_rate": 0.007, "overnight": {"flat_rate": -0.002}},
    },
}  # fmt: skip
SPREADS = {
    "factors": {n: {"volatility": v, "mean_reversion": 0.1} for n, v in (("EUR", 0.003), ("JPY", 0.002))},
    "correlations": [{"between": ["EUR", "JPY"], "value": 0.4}],
}  # fmt: skip
RATES = {
    "factors": SPREADS["factors"],
    "rates": {n: {"volatility": v, "mean_reversion": 0.04} for n, v in (("USD", 0.01), ("EUR", 0.008), ("JPY", 0.005))},
    "correlations": SPREADS["correlations"] + [
        {"between": [f"rates.{a}", f"rates.{b}"], "value": value}
        for a, b, value in (("USD", "EUR", 0.6), ("USD", "JPY", 0.3), ("EUR", "JPY", 0.2))
    ],
}  # fmt: skip
CHOICE = {"eligible": ["USD", "EUR", "JPY"]}
FLOORED = {"eligible": ["USD", "EUR"], "floors": {"EUR": 0.005}}
EXAMPLE = AMENDMENTS["several_currencies"]["value"]
DRIFTS = {"USD": 0.0, "EUR": 0.032 - 0.01, "JPY": 0.029 + 0.002}
PRICES = {"USD": 1.0, "EUR": 1.2, "JPY": 0.007}


def request(*trades, before=CHOICE, after=None, model=SPREADS, **more):
    csas = {"before": before, "after": after or {"eligible": ["USD"]}}
    return {"market": MARKET, "model": model, "trades": list(trades)} | csas | more


def forward_price(currency, years):
    return PRICES[currency] * math.exp(DRIFTS[currency] * years)


def fx_forward(bought, sold, years, rate=None, name="fx"):
    rate = rate or forward_price(bought, years) / forward_price(sold, years)
    sides = {
        "buy": {"currency": bought, "amount": 1e8},
        "sell": {"currency": sold, "amount": 1e8 * rate},
    }
    return {"id": name, "type": "fx_forward", "settlement": years} | sides


def test_a_book_has_the_values_on_which_quantlib_and_ore_agree(post):
    case = currency_cases()["book_in_several_currencies"]
    trades = post("amendments", case["request"])["trades"]
    for path, (value, tolerance) in case["expected"].items():
        _, place, field = path.split(".")
        assert trades[int(place)][field] == pytest.approx(value, abs=tolerance), path


def test_a_flow_is_changed_at_the_forward_and_listed_in_both_currencies(post):
    trade = flows("a", (5, 1e6), (2, -3e8), (0, 7), (1, 40)) | {"currency": "eur"}
    trade["flows"][1]["currency"], trade["flows"][3]["currency"] = "JPY", "USD"
    answer = post("amendments", request(trade, before={"eligible": ["EUR"]}, include_flows=True))
    listed = answer["trades"][0]["flows"]
    paid = [("USD", 1, 40), ("JPY", 2, -3e8), ("EUR", 5, 1e6)]
    for flow, (currency, years, amount) in zip(listed, paid, strict=True):
        changed_amount = amount * forward_price(currency, years)
        assert (flow["currency"], flow["currency_amount_before"]) == (
            currency,
            pytest.approx(amount),
        )
        assert [flow["amount_after"], flow["pv_before"], flow["pv_after"]] == pytest.approx(
            changed_amount * np.exp([0, -0.032 * years, -0.03 * years])
        )
    parts = {part["currency"]: part for part in answer["by_currency"]}
    for flow in listed:
        part, change = parts.pop(flow["currency"]), flow["pv_before"] - flow["pv_after"]
        found = [part[name] for name in ("pv_before", "pv_after", "compensation", "intrinsic", "time_value")]  # fmt: skip
        assert found == pytest.approx([flow["pv_before"], flow["pv_after"], change, change, 0])
    assert (parts, answer["by_currency"][0]["currency"]) == ({}, "USD")


def test_only_the_currencies_that_are_still_paid_in_are_listed(post):
    trades = flows("a", (5, 1e6)) | {"currency": "EUR"}, flows("b", (-1, 1e6)) | {"currency": "JPY"}
    answer = post("amendments", request(*trades))
    (part,) = answer["by_currency"]
    assert (part["currency"], part["time_value"]) == ("EUR", pytest.approx(answer["time_value"]))
    assert answer["time_value"] < -1000


@pytest.mark.parametrize("model", [None, SPREADS, RATES])
@pytest.mark.parametrize(
    "csa",
    [
        CHOICE,
        {"eligible": ["JPY"]},
        CHOICE | {"margins": {"EUR": -0.001}, "collateral_ratio": 0.6, "funding_curve": "FUNDING"},
        {"eligible": ["EUR", "BOND"], "haircuts": {"BOND": 0.2}, "funding_curve": "FUNDING"},
    ],
)
@pytest.mark.parametrize("method", ["auto", "mc"])
def test_an_fx_forward_at_market_is_worth_nothing_under_any_unfloored_csa(post, model, csa, method):
    trades = fx_forward("EUR", "USD", 20), fx_forward("EUR", "JPY", 7, name="cross")
    answer = post(
        "amendments", request(*trades, before=csa, model=model, engine={"method": method})
    )
    assert [t["pv_before"] for t in answer["trades"]] + [answer["error"]] == pytest.approx([0] * 3, abs=1e-6)  # fmt: skip


def test_an_fx_forward_at_market_is_worth_nothing_without_substitution(post):
    csa = {"eligible": ["USD", "EUR"], "substitution": False}
    answer = post("amendments", request(fx_forward("EUR", "JPY", 7), before=csa))
    assert answer["pv_before"] == pytest.approx(0, abs=1e-6)


@pytest.mark.parametrize("route", ["amendments", "no-substitution"])
def test_without_substitution_a_foreign_flow_is_its_forward_amount(post, route):
    csa = {"eligible": ["USD", "EUR"], "substitution": False, "initial_collateral": {"USD": 1e6}}
    foreign, own = flows("a", (6, 1e6)) | {"currency": "EUR"}, flows("a", (6, 1e6 * forward_price("EUR", 6)))  # fmt: skip
    if route == "amendments":
        values = [
            post(route, request(trade, before=csa))["compensation"] for trade in (foreign, own)
        ]
    else:
        common = {"market": MARKET, "model": SPREADS, "csa": csa}
        values = [post(route, common | {"trades": [trade]})["value"] for trade in (foreign, own)]
    assert values[0] == pytest.approx(values[1]) != 0


@pytest.mark.parametrize("model", [None, SPREADS, RATES])
@pytest.mark.parametrize("currency", ["USD", "EUR", "JPY"])
@pytest.mark.parametrize("fixing", ["arrears", "advance"])
def test_a_par_swap_is_worth_nothing_under_its_own_cash(post, model, currency, fixing):
    """On a flat curve, with periods of exactly 364 days, the par rate is that of each period."""
    rate = math.expm1((0.03 if currency == "USD" else MARKET["currencies"][currency]["overnight"]["flat_rate"]) * 364 / 365) * 360 / 364  # fmt: skip
    terms = {
        "currency": currency, "fixed_rate": rate, "fixing": fixing, "calendar": "NONE", "payment_lag_days": 0,
        "fixed_frequency": "52W", "float_frequency": "52W", "fixed_day_count": "ACT/360", "float_day_count": "ACT/360",
    }  # fmt: skip
    trade = swap("a", "1W", f"{30 * 52}W", **terms)
    answer = post("amendments", request(trade, before={"eligible": [currency]}, model=model))
    assert abs(answer["pv_before"]) < 1e-9 * 1e8 * PRICES[currency]
    assert answer["trades"][0]["par_rate_before"] == pytest.approx(rate, abs=1e-10)


@pytest.mark.parametrize(
    "csa", [CHOICE, FLOORED, {"eligible": ["USD"], "fixed_rates": {"USD": 0.02}}]
)
def test_a_book_is_worth_the_same_in_a_market_of_its_own_currency(post, csa):
    """Each cash's spread over EUR's is that over USD less 20 bp, with no factor on EUR's own."""
    model = changed(RATES, {"factors.EUR": ..., "correlations.0": ...})
    in_euros = {
        "valuation_date": "2026-03-16", "currency": "EUR",
        "curves": {"EUR": {"flat_rate": 0.01}, "USD": {"flat_spread": -0.002}, "JPY": {"flat_spread": -0.003}},
        "currencies": {
            "USD": {"fx_rate": 1 / 1.2, "overnight": {"flat_rate": 0.03}},
            "JPY": {"fx_rate": 0.007 / 1.2, "overnight": {"flat_rate": -0.002}},
        },
    }  # fmt: skip
    trades = [swap(c, "1Y", "15Y", currency=c, fixed_rate=0.02) for c in PRICES]
    body = request(*trades, fx_forward("EUR", "USD", 12), before=csa, model=model)
    dollars, euros = post("amendments", body), post("amendments", body | {"market": in_euros})
    for ours, theirs in zip(dollars["trades"], euros["trades"], strict=True):
        assert abs(ours["pv_before"] - 1.2 * theirs["pv_before"]) <= 1e-4 + 1e-3 * dollars["error"]


def test_under_a_floor_each_currencys_flows_take_the_curve_that_curves_gives_for_it(post):
    trades = [flows(c, (15, 1e8 / PRICES[c])) | {"currency": c} for c in PRICES]
    answer = post("amendments", request(*trades, before=FLOORED, model=RATES))
    errors, adjustments = [], []
    for currency, trade in zip(PRICES, answer["trades"], strict=True):
        curve = post("curves", {"market": MARKET, "model": RATES, "csa": FLOORED, "currency": currency, "tenors": [15]})  # fmt: skip
        errors.append(trade["pv_before"] * 15 * curve["error_bp"][0] * BP)
        adjustments.append(curve["adjustment_bp"][0])
        assert trade["pv_before"] == pytest.approx(
            1e8 * curve["discount_factors"][0], abs=errors[-1]
        )
    assert np.diff(sorted(adjustments)).min() > 1
    assert answer["error"] == pytest.approx(sum(errors), rel=0.5)


@pytest.mark.parametrize(
    ("changes", "field", "words"),
    [
        ({"trades.0.currency": "CHF"}, "trades.0.currency", 'The market lacks "CHF": it has "USD", "EUR", "GBP"'),
        ({"trades.1.buy.currency": "CHF"}, "trades.1.buy.currency", 'In trade "forward": The market lacks "CHF"'),
        ({"trades.2.legs.0.currency": "CHF"}, "trades.2.legs.0.currency", 'lacks "CHF"'),
        ({"trades.1": flows("a", (1, 1)) | {"currency": "CHF"}}, "trades.1.currency", 'lacks "CHF"'),
        ({"trades.1": flows("a", (1, 1)), "trades.1.flows.0.currency": "CHF"}, "trades.1.flows.0.currency", 'lacks "CHF"'),
        ({"market.currencies.GBP.fx_rate": ...}, "trades.2.legs.0.currency", "needs market.currencies.GBP.fx_rate"),
        ({"market.currencies.GBP.overnight": ...}, "trades.2.legs.0.currency", "needs market.currencies.GBP.overnight"),
        ({"trades.0.projection": "GBP"}, "trades.0.projection", 'no curve of "EUR", which has "EUR", "EURIBOR6M"'),
        ({"trades.0.currency": ...}, "trades.0.projection", '"EURIBOR6M" is a curve of "EUR". Give that as the currency'),
        ({"trades.1.sell.currency": "eur"}, "trades.1.sell.currency", "also the currency bought"),
        ({"trades.1.sell.amount": -5.0}, "trades.1.sell.amount", "above 0"),
        ({"trades.1.settlement": "soon"}, "trades.1.settlement", "not a time"),
        ({"market.currencies.EUR.projections.eur": {"flat_rate": 0.02}}, "market.currencies.EUR.projections.eur", "its overnight"),
        ({"market.currencies.EUR.projections.EUR": {"flat_rate": 0.02}}, "market.currencies.EUR.projections.EUR", "its overnight"),
        ({"model.factors.USD": {"volatility": 0.01, "mean_reversion": 0.1}}, "model.factors.USD", "outright factor"),
        ({"model.rates": {"GBP": {"volatility": 0.01, "mean_reversion": 0.1}}, "model.correlations.0.between": ["EUR", "rates.GBP"]}, "model.correlations", "a rate and a spread"),
    ],
)  # fmt: skip
def test_a_trade_that_the_market_cannot_value_is_named(refusal, changes, field, words):
    ((found, message),) = refusal("amendments", changed(EXAMPLE, changes)).items()
    assert (found, words in message) == (field, True), message


@pytest.mark.parametrize(
    ("changes", "code", "words"),
    [
        ({"market.currencies.GBP.fx_rate": 0.746}, "fx_looks_inverted", "Write 1.34048 if"),
        ({"market.currencies.GBP.fx_rate": 134.0}, "check_fx_rate", 'one "GBP" worth 134 "USD"'),
        ({"market.currencies.EUR.fx_rate": 0.88}, "fx_looks_inverted", 'trades.1 ("forward"): the amounts come to 1.12 "USD" per "EUR", where the market has 0.88'),
        ({"trades.1.buy.amount": 5.6e7, "trades.1.sell.amount": 4.9e7}, "fx_looks_inverted", "not swapped"),
        ({"trades.1.buy.amount": 5e6}, "check_fx_rate", "come to 11.2"),
        ({"trades.2.legs.1.resets_from_leg": ..., "trades.2.legs.1.notional": [6e7] * 40}, "fx_looks_inverted", "come to 0.75"),
        ({"market.curves.GBP": {"fx_adjusted": {"collateral_rate": {"flat_rate": 0.039}, "spot": 1.3, "pillars": [30], "fx_forwards": [1.19]}}}, "check_fx_rate", "fx_adjusted makes it 1.3"),
        ({"trades.0": swap("s", "1Y", "5Y", projection="EUR")}, "check_currency", 'trades.0.projection ("s"): the amounts are in "USD"'),
        ({"market.currencies.EUR.projections.EURIBOR6M": {"pillars": [5], "zero_rates": [0.03]}}, "extrapolated", '"EURIBOR6M" ends at 5 years'),
        ({"market.currencies.GBP.overnight": {"pillars": [5], "zero_rates": [0.03]}}, "extrapolated", 'overnight curve of "GBP" ends at 5'),
        ({"market.currencies.EUR.projections.EURIBOR6M": {"flat_spread": 0.06}}, "check_units", "projections.EURIBOR6M reaches 6%"),
        ({"trades.2.legs.0.fixed_rate": 0.45}, "check_units", 'trades.2.legs.0.fixed_rate ("cross-currency"): 0.45 is read as 45%, where the market\'s rates reach 3.9%'),
        ({"trades.2.legs.1.spread": -0.15}, "check_units", "trades.2.legs.1.spread"),
        ({"model.rates": {c: {"volatility": 0.01, "mean_reversion": 0.1} for c in ("USD", "GBP")}}, "correlation_assumed", '"rates.GBP" with "rates.USD"'),
    ],
)  # fmt: skip
def test_a_doubtful_rate_is_flagged(post, changes, code, words):
    warnings = post("amendments", changed(EXAMPLE, changes))["warnings"]
    assert [(w["code"], words in w["message"]) for w in warnings] == [(code, True)], warnings


def test_rates_that_are_never_valued_together_need_no_correlation(post):
    rates = {c: {"volatility": 0.01, "mean_reversion": 0.1} for c in ("USD", "EUR")}
    assert (
        post("amendments", changed(EXAMPLE, {"model.rates": rates, "trades.2": ...}))["warnings"]
        == []
    )


RISKY = changed(
    EXAMPLE,
    {
        "before": {"eligible": ["USD", "EUR"], "floors": {"EUR": 0.015}},
        "model": {
            "factors": {"EUR": {"volatility": 0.002, "mean_reversion": 0.1}},
            "rates": {c: {"volatility": 0.008, "mean_reversion": 0.05} for c in ("EUR", "GBP")},
            "correlations": [{"between": ["rates.EUR", "rates.GBP"], "value": 0.5}],
        },
        "buckets": [30],
        "engine": {"method": "projection"},
    },
)


@pytest.mark.parametrize("body", [EXAMPLE, RISKY], ids=["unfloored", "floored"])
@pytest.mark.parametrize(
    ("measure", "path", "step"),
    [
        ("fx_delta.EUR", "market.currencies.EUR.fx_rate", 0.0116),
        ("fx_delta.GBP", "market.currencies.GBP.fx_rate", 0.0134),
        ("overnight_delta.EUR", "market.currencies.EUR.overnight.flat_rate", BP),
        ("overnight_delta.GBP", "market.currencies.GBP.overnight.flat_rate", BP),
        ("projection_delta.EUR.EURIBOR6M", "market.currencies.EUR.projections.EURIBOR6M.flat_spread", BP),
        ("delta.GBP", "market.curves.GBP.flat_spread", BP),
        ("delta.EUR", "market.curves.EUR.flat_spread", BP),
        ("base_delta", "market.curves.USD.flat_rate", BP),
        ("vega.EUR", "model.factors.EUR.volatility", BP),
    ],
)  # fmt: skip
def test_risk_is_what_bumping_the_request_gives(post, body, measure, path, step):
    def at(node, path):
        for key in path.split("."):
            node = node[key]
        return node

    body = body | {"engine": {"method": "projection"}}
    up, down = (
        post("amendments", changed(body, {path: at(body, path) + s})) for s in (step, -step)
    )
    expected = (up["compensation"] - down["compensation"]) / 2
    assert np.sum(at(post("amendments/risk", body), measure)) == pytest.approx(
        expected, rel=0.01, abs=0.01
    )


def test_risk_to_a_rate_that_only_its_own_flows_load_on_is_what_bumping_gives(post):
    risk, path = post("amendments/risk", RISKY), "model.rates.GBP.volatility"
    up, down = (
        post("amendments", changed(RISKY, {path: v}))["compensation"] for v in (0.0081, 0.0079)
    )
    assert risk["vega"]["rates.GBP"] == pytest.approx((up - down) / 2, rel=0.01)
    (pair,) = risk["correlation"]
    moved = post("amendments", changed(RISKY, {"model.correlations.0.value": 0.51}))["compensation"]
    assert (pair["between"], pair["value"]) == (["rates.EUR", "rates.GBP"], pytest.approx(moved - risk["compensation"], rel=0.01))  # fmt: skip


def test_tables_and_the_report_show_each_currency(uncached, post):
    parts, risk = post("amendments", EXAMPLE)["by_currency"], post("amendments/risk", EXAMPLE)
    shown = fetch(uncached, EXAMPLE)["currency"].rows
    for part in parts:
        fields = ("pv_before", "pv_after", "compensation")
        assert shown[part["currency"]] == [f"{part[name]:,.0f}" for name in fields]

    from app.render.tables import tabulate
    from app.schemas.amendments import AmendmentResponse
    from app.schemas.risk import RiskResponse

    summary = tabulate(AmendmentResponse(**post("amendments", EXAMPLE))).summary
    assert summary[2].endswith("in USD: " + ", ".join(f"{p['currency']} {p['compensation']:,.0f}" for p in parts))  # fmt: skip
    rows = list(tabulate(RiskResponse(**risk)).rows)
    assert ("fx_delta", "GBP", None, risk["fx_delta"]["GBP"]) in rows
    assert ("projection_delta", "EUR.EURIBOR6M", 1.0, risk["projection_delta"]["EUR"]["EURIBOR6M"][0]) in rows  # fmt: skip


def test_a_batch_takes_every_kind_of_trade(post):
    item = {name: EXAMPLE[name] for name in ("before", "after", "trades")}
    batch = post("amendments/batch", {"market": EXAMPLE["market"], "model": EXAMPLE["model"], "items": [item]})  # fmt: skip
    assert batch["results"] == [post("amendments", EXAMPLE)]
