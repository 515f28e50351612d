"""Each `error` against the distance from a closed form."""

import math

import numpy as np
import pytest
from scipy.stats import norm

from app.schemas.examples import AMENDMENTS
from tests.helpers import BP, changed, flows

THREE = changed(AMENDMENTS["three_currencies"]["value"], {"before": ..., "after": ..., "trades": ...})  # fmt: skip
STUCK = {"eligible": ["A", "B"], "substitution": False}


def ho_lee(spread, volatility, fitted=True):
    """A base of 0, and B over it with no mean reversion."""
    curves = {"A": {"flat_rate": 0}, "B": {"flat_spread": spread}}
    factors = {"B": {"volatility": volatility, "mean_reversion": 0}}
    return {
        "market": {"currency": "A", "curves": curves},
        "model": {"factors": factors, "fit_curves": fitted},
    }


@pytest.mark.parametrize(
    "eligible",
    [(["USD", "EUR"], ["USD"]), (["USD"], ["USD", "EUR"]), (["USD", "GBP"], ["USD", "EUR"])],
    ids=["before", "after", "both"],
)
def test_an_amendments_bound_adds_those_of_its_two_curves(post, eligible):
    """A zero rate that is off by e moves a flow's value by up to D (exp(e T) - 1)."""
    csas, expected = [{"eligible": names} for names in eligible], 0.0
    for csa in csas:
        curve = post("curves", THREE | {"csa": csa, "tenors": [10]})
        expected += 1e8 * curve["discount_factors"][0] * math.expm1(10 * BP * curve["error_bp"][0])
    terms = {"before": csas[0], "after": csas[1], "trades": [flows("a", (10, -1e8))]}
    answer = post("amendments", THREE | terms | {"buckets": [5, 10]})
    assert expected > 1
    assert answer["error"] == pytest.approx(expected)
    assert [bucket["error"] for bucket in answer["by_maturity"]] == pytest.approx([0, expected])


def test_the_games_error_covers_its_distance_from_bacheliers_formula(post):
    """One call, in four years and at the money, is an option on the spread."""
    request = ho_lee(0, 0.005) | {"csa": STUCK, "exposure": {"times": [4, 5], "values": [1e8]}}
    answer = post("no-substitution", request)
    miss = abs(answer["value"] + 1e8 * 0.005 * math.sqrt(4 / (2 * math.pi)))
    assert 1 < miss <= answer["error"] < 10 * miss


def test_without_substitution_the_bound_covers_the_convexity_of_an_unfitted_curve(post):
    """B is so far ahead that it is always held, and then D is exp(-f T + s^2 T^3 / 6)."""
    terms = {"before": {"eligible": ["A"]}, "after": STUCK, "trades": [flows("a", (5, 1e8))]}
    answer = post("amendments", ho_lee(0.1, 0.004, fitted=False) | terms | {"calls_per_year": 1})
    miss = abs(answer["pv_after"] - 1e8 * math.exp(-0.5 + 0.004**2 * 125 / 6))
    assert miss > 1000
    assert answer["error"] == pytest.approx(miss, rel=1e-3)


def test_without_substitution_the_bound_covers_the_convexity_of_a_mixed_balance(post):
    """Half of each is held to the end. That has half of B's drift, s^2 T^3 / 6, and a quarter of
    its variance."""
    held = STUCK | {"initial_collateral": {"A": 5e7, "B": 5e7}}
    terms = {"before": {"eligible": ["A"]}, "after": held, "trades": [flows("a", (5, 1e8))]}
    answer = post("amendments", ho_lee(0, 0.004) | terms | {"calls_per_year": 1})
    miss = abs(answer["pv_after"] - 1e8 * math.exp(-0.25 * 0.004**2 * 125 / 6))
    assert 1000 < miss <= answer["error"] < 3 * miss


@pytest.mark.parametrize("method", ["fd", "mc"])
@pytest.mark.parametrize("steps", [1, 1.5, 2, 3])
def test_the_bound_holds_in_the_first_weeks_with_few_steps(post, method, steps):
    """Over weeks, the time value is the average of a Bachelier call on the spread."""
    volatility, gap, days = 0.01, 0.002, np.arange(1, 40)
    request = {
        "market": {
            "currency": "USD",
            "curves": {"USD": {"flat_rate": 0.03}, "EUR": {"flat_spread": -gap}},
        },
        "model": {"factors": {"EUR": {"volatility": volatility, "mean_reversion": 0}}},
        "csa": {"eligible": ["USD", "EUR"]},
        "engine": {"method": method, "steps_per_year": steps},
        "tenors": [*(days / 365), 20],
    }
    answer = post("curves", request)
    deviation = volatility * np.sqrt(np.outer(days / 365, (np.arange(4000) + 0.5) / 4000))
    expected = 1e4 * (deviation * norm.pdf(gap / deviation) - gap * norm.sf(gap / deviation)).mean(
        axis=1
    )
    neglected = 1e4 * (volatility * days / 365) ** 2 / 2  # the convexity, at most
    misses = np.abs(answer["time_value_bp"][:-1] - expected)
    assert (misses <= answer["error_bp"][:-1] + neglected).all()


def test_the_projections_bound_holds_as_a_floor_comes_within_reach(post):
    """The floor is 100 bp away, which is three deviations after two months. A fine grid judges."""
    curves = {"JPY": {"flat_rate": -0.0075}, "BOND": {"flat_rate": -0.00967}}
    factors = {
        "JPY": {"volatility": 0.009656, "mean_reversion": 0.466},
        "BOND": {"volatility": 0.0011, "mean_reversion": 0.4},
    }
    request = {
        "market": {"currency": "JPY", "curves": curves},
        "model": {
            "factors": factors,
            "correlations": [{"between": ["JPY", "BOND"], "value": -0.65}],
        },
        "csa": {
            "eligible": ["BOND", "JPY"],
            "margins": {"JPY": -0.0025},
            "floors": {"JPY": 0},
            "margin_day_count": "ACT/360",
        },
        "tenors": [*(np.arange(10, 180) / 365), 30],
    }
    ours = post("curves", request | {"engine": {"method": "projection"}})
    fine = post(
        "curves", request | {"engine": {"method": "fd", "space_steps": 128, "steps_per_year": 16}}
    )
    assert (
        np.abs(np.subtract(ours["time_value_bp"], fine["time_value_bp"])) <= ours["error_bp"]
    ).all()
