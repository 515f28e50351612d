"""The ranges that a calibration puts in its model."""

import numpy as np
import pytest

from app.render.tables import tabulate
from app.schemas.calibration import CalibrationResponse
from app.schemas.examples import CALIBRATIONS
from benchmarks.historical_ranges import Setting, simulate, summary
from tests.helpers import changed, flows, shared, shared_market

EXAMPLE = CALIBRATIONS["two_spreads"]["value"]


def spreads(mean_reversion, setting, seed=0):
    factor = {"volatility": 0.002, "mean_reversion": mean_reversion}
    model = {
        "factors": {"EUR": factor, "GBP": factor},
        "correlations": [{"between": ["EUR", "GBP"], "value": 0.6}],
    }
    return simulate(np.random.default_rng(seed), model, setting)


def codes(answer):
    return {warning["code"] for warning in answer["warnings"]}


def holds(ends, value):
    return ends[0] <= value <= ends[1]


def test_the_range_from_the_shared_history_holds_other_steps_and_mean_reversions(client, post):
    body = shared("data/spread_history_bp.csv").read_bytes()
    imported = client.post("/v1/imports/history?name=EUR", content=body).json()
    answer, weekly = post("calibrations", imported), post("calibrations", imported | {"step": 5})
    request = {
        "market": shared_market("2025-02-10", "USD"),
        "model": answer["model"],
        "before": {"eligible": ["USD"]},
        "after": {"eligible": ["USD", "EUR"]},
        "trades": [flows("flow", (30, -1e8))],
    }
    others = [{}, {"model": weekly["model"]}, {"model.factors.EUR.mean_reversion": 0.4}]
    figures = [post("amendments", changed(request, other))["compensation"] for other in others]
    assert figures == pytest.approx([-2.62e6, -4.17e6, -0.65e6], abs=1e4)
    found = post("amendments/range", request)
    assert -6e6 < found["lowest"] < -4.17e6
    assert -0.65e6 < found["highest"] < -0.3e6
    interval = answer["diagnostics"]["factors"]["EUR"]["mean_reversion"]
    assert interval == {"value": 0, "low": 0, "high": 0.4}
    assert "mean_reversion_undetermined" in codes(answer)


def test_ranges_hold_the_true_compensation_and_are_not_much_wider_than_it():
    held, width, _ = summary(range(10), Setting(3, 0.2))
    assert held >= 0.9
    assert width < 2


def test_the_ranges_hold_the_estimates_of_every_step_from_a_week_to_a_quarter(post):
    request = spreads(0.05, Setting(3, 1.0))
    model = post("calibrations", request)["model"]
    for step in (5, 10, 20, 40, 60):
        other = post("calibrations", request | {"step": step})["model"]
        assert holds(model["correlations"][0]["range"], other["correlations"][0]["value"])
        for parameter, value in other["factors"]["GBP"].items():
            assert holds(model["ranges"]["GBP"][parameter], value)


def test_a_mean_reversion_that_noise_hides_is_in_range_and_can_be_recovered(post):
    request = spreads(0.3, Setting(10, 1.0))
    answer = post("calibrations", request)
    assert answer["model"]["factors"]["EUR"]["mean_reversion"] == 0
    assert answer["diagnostics"]["factors"]["EUR"]["mean_reversion"]["high"] >= 0.3
    assert holds(answer["model"]["ranges"]["EUR"]["mean_reversion"], 0.3)
    assert holds(answer["model"]["correlations"][0]["range"], 0.6)
    assert "noise_in_estimates" in codes(answer)

    model = post("calibrations", request | {"remove_noise": True})["model"]
    expected = {"volatility": 0.002, "mean_reversion": 0.3}
    assert model["factors"]["EUR"] == pytest.approx(expected, rel=0.15)
    assert model["correlations"][0]["value"] == pytest.approx(0.6, abs=0.15)
    assert np.ptp(model["ranges"]["EUR"]["mean_reversion"]) < 0.1


def test_clean_quotes_that_do_not_revert_leave_a_narrow_range_that_is_not_a_point(post):
    answer = post("calibrations", spreads(0.0, Setting(5, 0.0)))
    for ranges in answer["model"]["ranges"].values():
        assert ranges["mean_reversion"] == [0, 0.01]
    assert codes(answer) == set()


def test_the_volatility_reaches_what_the_fastest_mean_reversion_needs(post):
    """Volatility rises with tenor. At 0.4, a forward from 1 to 2 years has 55% of the factor's."""
    request = spreads(-0.03, Setting(5, 0.0))
    answer = post("calibrations", request)
    ranges = answer["model"]["ranges"]["EUR"]
    first = answer["diagnostics"]["factors"]["EUR"]["by_tenor"][0]["volatility_bp"]
    assert ranges["mean_reversion"] == [0, 0.4]
    assert 0.55 * ranges["volatility"][1] > 1e-4 * first


def test_nothing_but_noise_may_have_no_volatility_and_cannot_be_cleared_of_it(post, refusal):
    flips = [[0.001 + 0.0001 * (week % 2)] * 6 for week in range(60)]
    request = changed(EXAMPLE, {"histories.GBP.zero_rates": flips})
    assert post("calibrations", request)["model"]["ranges"]["GBP"]["volatility"][0] == 0
    assert "histories.GBP.zero_rates" in refusal("calibrations", request | {"remove_noise": True})


def test_a_correlation_that_cannot_be_measured_may_be_anything(post):
    earlier = [f"{year}-01-01" for year in range(1960, 2020)]
    answer = post("calibrations", changed(EXAMPLE, {"histories.GBP.dates": earlier}))
    assert answer["model"]["correlations"] == [
        {"between": ["EUR", "GBP"], "value": 0, "range": [-1, 1]}
    ]


def test_the_table_has_each_range_and_marks_pairs_that_the_model_leaves_out(post):
    answer = post("calibrations", CALIBRATIONS["rates_and_fx"]["value"])
    table = tabulate(CalibrationResponse.model_validate(answer))
    rows = {row[:2]: list(row[-2:]) for row in table.rows}
    assert table.header[-2:] == ["range_low", "range_high"]
    for name, ranges in answer["model"]["ranges"].items():
        assert all(rows[parameter, name] == ends for parameter, ends in ranges.items())
    assert rows["correlation (not in the model)", "EUR with fx.EUR"] == [None, None]
