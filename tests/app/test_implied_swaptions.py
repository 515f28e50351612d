"""Fits to swaptions."""

import pytest

from benchmarks.implied import swaption_misses

ROUTE = "calibrations/implied"


def request(currency="USD", today="2026-03-16", **terms):
    quoted = {"type": "swaption", "expiry": "5Y", "tenor": "10Y", "normal_volatility": 0.0085}
    market = {"currency": currency, "curves": {currency: {"flat_rate": 0.03}}}
    return {
        "market": market | {"valuation_date": today},
        "model": {"rates": {currency: {"volatility": 0.003, "mean_reversion": 0.03}}},
        "free": [f"rates.{currency}.volatility"],
        "quotes": [quoted | terms],
    }


@pytest.mark.parametrize("by_period", [False, True])
@pytest.mark.parametrize("seed", range(6))
def test_quantlib_reprices_the_swaptions_with_the_fitted_volatilities(seed, by_period):
    misses = swaption_misses(seed, by_period)
    assert misses["overnight"] < 0.1
    assert misses["plain"] < 0.2


def test_no_valuation_date_is_needed():
    assert swaption_misses(0, by_period=True, dated=False)["plain"] < 0.1


def test_the_swap_starts_two_business_days_after_an_expiry_that_is_one(post):
    swap = post(ROUTE, request())["residuals"][0]["swap"]
    dates = [swap[f"{name}_date"] for name in ("expiry", "start", "end")]
    assert dates == ["2031-03-17", "2031-03-19", "2041-03-19"]


def test_the_day_count_scales_the_volatility(post):
    usual, other = (
        post(ROUTE, request(**terms))["parameters"][0]["value"]
        for terms in ({}, {"fixed_day_count": "ACT/365F"})
    )
    assert usual / other == pytest.approx(365 / 360, rel=2e-4)


@pytest.mark.parametrize("volatility", [0.15, 0.000085])
def test_a_lognormal_or_a_tiny_volatility_is_queried(post, volatility):
    warnings = post(ROUTE, request(normal_volatility=volatility))["warnings"]
    assert "check_units" in [warning["code"] for warning in warnings]


@pytest.mark.parametrize(
    ("terms", "field", "advice"),
    [
        ({"normal_volatility": 85}, "normal_volatility", "0.0085"),
        ({"normal_volatility": 0.85}, "normal_volatility", "0.0085"),
        ({"expiry": 0}, "expiry", "later"),
        ({"tenor": "2030-01-01"}, "tenor", "10Y"),
        ({"currency": "SEK"}, "fixed_day_count", "calendar"),
    ],
)
def test_a_refusal_says_how_to_mend_the_quote(refusal, terms, field, advice):
    assert advice in refusal(ROUTE, request(**terms))[f"quotes.0.{field}"]


def test_a_swaption_needs_a_rate_factor(refusal):
    given = request()
    given["market"]["curves"]["EUR"] = {"flat_spread": 0.0}
    given["model"] = {"factors": {"EUR": {"volatility": 0.002, "mean_reversion": 0.1}}}
    errors = refusal(ROUTE, given | {"free": ["volatility_scale"]})
    assert "model.rates.USD" in errors["quotes.0.currency"]
