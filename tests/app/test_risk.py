import math

import numpy as np
import pytest

from tests.helpers import changed, flows, swap

BUCKETS = [2, 5, 12]
FINE = {"method": "fd", "space_steps": 96, "steps_per_year": 8}
SPREADS = {
    "market": {
        "valuation_date": "2025-02-10",
        "currency": "USD",
        "curves": {
            name: {"pillars": BUCKETS, "forward_rates": forwards}
            for name, forwards in {
                "USD": [0.03, 0.01, 0.02], "EUR": [0.031, 0.008, 0.0205], "GBP": [0.028, 0.011, 0.019], "IDLE": [0, 0, 0],
            }.items()
        },
    },
    "model": {
        "factors": {"EUR": {"volatility": 0.003, "mean_reversion": 0.05}, "GBP": {"volatility": 0.002, "mean_reversion": 0.2}},
        "correlations": [{"between": ["EUR", "GBP"], "value": 0.4}],
    },
    "before": {"eligible": ["USD", "EUR", "GBP"]},
    "after": {"eligible": ["USD"]},
    "trades": [flows("bond", (1.9, 3e7), (7, -1e7), (12, 1e8))],
    "buckets": BUCKETS,
}  # fmt: skip
SWAPS = SPREADS | {"trades": [swap("s", "2025-02-12", "11Y", fixed_rate=0.035)]}
FLOORED = changed(
    SWAPS,
    {
        "model.factors": {"USD": {"volatility": 0.008, "mean_reversion": 0.05}, "EUR": {"volatility": 0.007, "mean_reversion": 0.1}},
        "model.correlations": [{"between": ["USD", "EUR"], "value": 0.8}],
        "before": {"eligible": ["USD", "EUR"], "floor": 0.005},
    },
)  # fmt: skip


def get(request, path):
    for key in path.split("."):
        request = request[int(key) if key.isdigit() else key]
    return request


@pytest.fixture
def bumped(post):
    def change(request, path, up, down):
        values = [
            post("amendments", changed(request, {path: get(request, path) + size, "engine": FINE}))
            for size in (up, down)
        ]
        return values[0]["compensation"] - values[1]["compensation"]

    return change


@pytest.mark.parametrize(
    ("request_", "method"), [(SPREADS, "auto"), (SPREADS, "mc"), (SWAPS, "auto"), (FLOORED, "auto")],
    ids=["flows", "flows by mc", "swap", "floored swap"],
)  # fmt: skip
def test_sensitivities_agree_with_bumps_on_a_fine_grid(post, bumped, request_, method):
    risk = post("amendments/risk", request_ | {"engine": {"method": method}})
    deltas = [
        [
            bumped(request_, f"market.curves.{name}.forward_rates.{k}", 1e-4, -1e-4) / 2
            for k in range(3)
        ]
        for name in risk["delta"]
    ]
    assert np.abs(np.array([*risk["delta"].values()]) - deltas).max() <= 0.01 * np.abs(deltas).max()
    for measure, field, up, down in (("vega", "volatility", 1e-4, -1e-4), ("mean_reversion", "mean_reversion", 0.01, 0)):  # fmt: skip
        expected = [
            bumped(request_, f"model.factors.{name}.{field}", up, down) * up / (up - down)
            for name in risk[measure]
        ]
        assert [*risk[measure].values()] == pytest.approx(
            expected, abs=0.01 * np.abs(expected).max()
        )
    expected = bumped(request_, "model.correlations.0.value", 0.01, 0)
    assert risk["correlation"][0]["value"] == pytest.approx(expected, rel=0.02)
    assert risk["delta"]["IDLE"] == [0, 0, 0]


@pytest.mark.parametrize(
    "changes", [{}, {"engine.method": "fd"}, {"engine.method": "common_factor"}, {"model": ...}]
)
def test_for_fixed_flows_the_deltas_sum_to_a_parallel_shift(post, changes):
    """A shift c multiplies both values of a flow at T by exp(-c T)."""
    request = changed(SPREADS | {"trades": [flows("bond", (11, 1e8))]}, changes)
    risk = post("amendments/risk", request)
    total = np.sum([*risk["delta"].values()], axis=0)
    assert total == pytest.approx(-1e-4 * np.array([2, 3, 6]) * risk["compensation"], rel=1e-3)


def test_without_volatility_a_delta_is_the_cheapest_curves_duration(post):
    risk = post(
        "amendments/risk", changed(SPREADS, {"model": ..., "trades": [flows("a", (12, 1e8))]})
    )
    value = 1e8 * math.exp(-(0.062 + 0.033 + 0.1435))
    assert risk["delta"]["EUR"] == pytest.approx(
        [-2e-4 * value, 0, -7e-4 * value], rel=1e-6, abs=1e-6
    )
    assert (risk["vega"], risk["correlation"]) == ({}, [])


def test_deltas_are_smooth_in_the_inputs(post):
    path = "market.curves.EUR.forward_rates.2"
    deltas = [
        post("amendments/risk", changed(SPREADS, {path: 0.01999 + 1e-5 * k}))["delta"]["EUR"][2]
        for k in range(4)
    ]
    assert np.abs(np.diff(deltas, 2)).max() < 1e-3 * abs(deltas[0])


def test_a_factor_at_volatility_0_has_the_vega_of_its_first_basis_point(post, bumped):
    request = changed(
        SPREADS,
        {"model.factors.EUR.volatility": 0, "market.curves.EUR.forward_rates": [0.03, 0.01, 0.02]},
    )
    expected = bumped(request, "model.factors.EUR.volatility", 1e-4, 0)
    assert post("amendments/risk", request)["vega"]["EUR"] == pytest.approx(expected, rel=0.02)


def test_a_correlation_of_1_is_bumped_down(post, bumped):
    request = changed(SPREADS, {"model.correlations.0.value": 1})
    expected = bumped(request, "model.correlations.0.value", 0, -0.01)
    assert post("amendments/risk", request)["correlation"][0]["value"] == pytest.approx(
        expected, rel=0.05
    )


def test_risk_past_the_budget_is_refused(refusal):
    request = SPREADS | {
        "engine": {"method": "mc", "paths": 4_000_000},
        "buckets": list(range(1, 13)),
    }
    assert "fewer buckets" in refusal("amendments/risk", request)["engine"]


FX_QUOTES = {"collateral_rate": {"flat_rate": 0.02}, "spot": 1.1, "pillars": [3.5, 12], "fx_forwards": [1.1 * math.exp(0.006), 1.1 * math.exp(-0.005)]}  # fmt: skip


@pytest.mark.parametrize(
    "form",
    [
        {"pillars": [4, 12], "forward_spreads": [0.001, -0.001]},
        {"pillars": [4, 12], "forward_rates": [0.02, 0.018]},
        {"fx_adjusted": {"collateral_rate": {"flat_rate": 0.02}, "foreign_discount": {"flat_rate": 0.0195}}},
        {"fx_adjusted": FX_QUOTES},
    ],
    ids=["spread", "outright", "two curves", "fx forwards"],
)  # fmt: skip
def test_the_base_delta_is_what_bumping_the_base_in_the_request_gives(post, bumped, form):
    request = changed(SWAPS, {"market.curves.EUR": form, "market.curves.GBP": {"flat_spread": 0}})
    expected = [bumped(request, f"market.curves.USD.forward_rates.{k}", 1e-4, -1e-4) / 2 for k in range(3)]  # fmt: skip
    found = post("amendments/risk", request)["base_delta"]
    assert found == pytest.approx(expected, abs=0.01 * np.abs(expected).max())


def test_a_bump_that_would_turn_a_fine_line_into_a_fine_plane_is_null(post):
    """Two factors alike at a correlation of 1 are one, until either is bumped."""
    alike = {"model.factors.GBP.mean_reversion": 0.05, "model.correlations.0.value": 1}
    risk = post("amendments/risk", changed(SPREADS, alike | {"engine": {"method": "fd", "space_steps": 2000}}))  # fmt: skip
    assert (risk["correlation"][0]["value"], *risk["mean_reversion"].values()) == (None, None, None)
    assert risk["vega"]["EUR"] < 0
    assert [warning["code"] for warning in risk["warnings"]] == ["sensitivity_not_available"]


@pytest.mark.parametrize(("bp", "below"), [(0.5, 0.5), (1, 1), (1.5, 0.5), (40, 39)])
def test_vega_is_central_unless_that_would_reach_a_volatility_of_0(post, bp, below):
    """Unfitted and with no mean reversion, a flow is worth exp(s^2 T^3 / 6)."""
    request = {
        "market": {"currency": "A", "curves": {"A": {"flat_rate": 0}, "B": {"flat_spread": 0}}},
        "model": {"factors": {"B": {"volatility": 1e-4 * bp, "mean_reversion": 0}}, "fit_curves": False},
        "before": {"eligible": ["B"]},
        "after": {"eligible": ["A"]},
        "trades": [flows("a", (10, 1e8))],
    }  # fmt: skip
    high, low = (1e8 * math.exp((1e-4 * s) ** 2 * 1000 / 6) for s in (bp + 1, below))
    expected = (high - low) / (bp + 1 - below)
    assert post("amendments/risk", request)["vega"]["B"] == pytest.approx(expected, rel=0.005)


THREE_FACTORS = changed(
    SPREADS,
    {
        "model.factors.IDLE": {"volatility": 0, "mean_reversion": 0.7},
        "before.eligible": ["USD", "EUR", "GBP", "IDLE"],
    },
)


def test_a_method_that_cannot_take_every_factor_moving_is_refused(refusal):
    errors = refusal("amendments/risk", THREE_FACTORS | {"engine": {"method": "fd"}})
    assert errors["engine.method"].startswith("With every factor moving")


def test_a_correlation_that_can_move_neither_way_has_no_sensitivity_and_says_so(post):
    pairs = [["EUR", "GBP"], ["EUR", "IDLE"], ["GBP", "IDLE"]]
    changes = {"model.correlations": [{"between": pair, "value": 1} for pair in pairs]}
    risk = post("amendments/risk", changed(THREE_FACTORS, changes | {"engine.method": "projection"}))  # fmt: skip
    assert [pair["value"] for pair in risk["correlation"]] == [None] * 3
    assert "sensitivity_not_available" in [warning["code"] for warning in risk["warnings"]]


@pytest.mark.parametrize("request_", [SPREADS, FLOORED], ids=["flows", "floored swap"])
def test_undoing_an_amendment_has_the_opposite_risk(post, request_):
    request = request_ | {"engine": {"method": "projection"}, "buckets": [12]}
    undone = request | {"before": request["after"], "after": request["before"]}

    def figures(answer):
        deltas = np.ravel([*answer["delta"].values(), answer["base_delta"]])
        pairs = [pair["value"] for pair in answer["correlation"]]
        return np.array([*deltas, *answer["vega"].values(), *answer["mean_reversion"].values(), *pairs])  # fmt: skip

    assert figures(post("amendments/risk", undone)) == pytest.approx(-figures(post("amendments/risk", request)))  # fmt: skip
