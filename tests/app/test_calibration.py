import json
import re
from datetime import date

import numpy as np
import pytest

from app import cli
from app.schemas.examples import CALIBRATIONS, CURVES
from benchmarks.cases import ROOT
from benchmarks.market_data import KAPPA, RHO, SIGMA, TENORS, coverage, simulate
from engines.calibration import nearest_valid
from tests.helpers import changed, shared

EXAMPLE = CALIBRATIONS["two_spreads"]["value"]


def request_of(histories):
    return {
        "histories": {
            name: {
                "dates": [str(date.fromordinal(day)) for day in history.days.tolist()],
                "tenors": TENORS.tolist(),
                "zero_rates": np.where(
                    np.isnan(history.zero_rates), None, history.zero_rates
                ).tolist(),
            }
            for name, history in zip(("EUR", "GBP"), histories, strict=True)
        }
    }


def codes(answer):
    return [warning["code"] for warning in answer["warnings"]]


def test_parameters_are_recovered_through_holidays_and_gaps_and_the_model_pastes(post):
    histories = simulate(1, 40)
    histories[0].zero_rates[2000:2400, -1] = histories[1].zero_rates[::50, 5] = np.nan
    request = request_of(histories)
    for values in (request["histories"]["GBP"][key] for key in ("dates", "zero_rates")):
        del values[5000:5300]
        values.reverse()
    answer = post("calibrations", request)
    model = answer["model"]
    assert [f["volatility"] for f in model["factors"].values()] == pytest.approx(SIGMA, rel=0.06)
    assert [f["mean_reversion"] for f in model["factors"].values()] == pytest.approx(
        KAPPA, abs=0.002
    )
    assert model["correlations"][0]["value"] == pytest.approx(RHO, abs=0.06)
    assert codes(answer) == []
    assert codes(post("curves", CURVES["three_currencies"]["value"] | {"model": model})) == []


def test_the_95_percent_intervals_cover_the_truth_about_that_often():
    shares = coverage(range(200), years=3, noise=1e-7)
    assert 0.92 <= shares["volatility"] <= 0.98
    assert 0.91 <= shares["correlation"] <= 0.99
    assert shares["mean reversion"] >= 0.92


def test_the_shared_history_is_noisy_and_does_not_revert(client, post):
    body = shared("data/spread_history_bp.csv").read_bytes()
    answer = post(
        "calibrations",
        {
            "histories": client.post("/v1/imports/history?name=EUR", content=body).json()[
                "histories"
            ]
        },
    )
    fit = answer["diagnostics"]["factors"]["EUR"]
    for field, expected in (("daily_volatility_bp", [38, 95]), ("volatility_bp", [17, 31])):
        # The expected figures count 252 observations a year. By the calendar this file has 245.
        values = [bucket[field] for bucket in fit["by_tenor"]]
        assert [min(values), max(values)] == pytest.approx(expected, abs=0.5, rel=0.016)
    assert fit["free_mean_reversion"] == pytest.approx(-0.024, abs=0.0005)
    assert answer["model"]["factors"]["EUR"]["mean_reversion"] == 0
    assert {"noisy_daily_changes", "mean_reversion_at_zero"} <= {*codes(answer)}


def test_a_bad_quote_and_a_short_history_are_pointed_out(post):
    histories = simulate(2, 0.8)
    histories[0].zero_rates[100] += 0.002
    answer = post("calibrations", request_of(histories))
    assert {"outliers", "short_history"} <= {*codes(answer)}
    assert str(date.fromordinal(histories[0].days[100])) in json.dumps(answer["warnings"])


def test_a_history_that_never_moves_has_no_volatility(post):
    answer = post(
        "calibrations", changed(EXAMPLE, {"histories.GBP.zero_rates": [[0.001] * 6] * 60})
    )
    assert answer["model"]["factors"]["GBP"] == {"volatility": 0, "mean_reversion": 0}
    assert codes(answer) == ["correlation_assumed"]


def test_pairs_that_do_not_fit_together_are_made_a_valid_matrix():
    repaired = nearest_valid(np.array([[1, 0.9, 0.9], [0.9, 1, -0.9], [0.9, -0.9, 1]]))
    assert repaired == pytest.approx(np.array([[1, 0.5, 0.5], [0.5, 1, -0.5], [0.5, -0.5, 1]]))


@pytest.mark.parametrize(
    ("changes", "field"),
    [
        ({"step": 20}, "histories.EUR.dates"),
        ({"histories.EUR.dates.7": "2025-02-07"}, "histories.EUR.dates.59"),
        ({"histories.EUR.zero_rates.3": [0.001]}, "histories.EUR.zero_rates.3"),
        ({"histories.EUR.zero_rates.3.1": 44.1}, "histories.EUR.zero_rates.3.1"),
        ({"histories.EUR.zero_rates.59": ...}, "histories.EUR.zero_rates"),
        ({"histories.EUR.zero_rates": [[None] * 6] * 60}, "histories.EUR.zero_rates"),
        ({"histories.EUR.tenors": ["1D", "1W", "1M", "3M", "6M", "1Y"]}, "histories.EUR.tenors"),
    ],
)
def test_a_bad_history_is_named(refusal, changes, field):
    assert field in refusal("calibrations", changed(EXAMPLE, changes))


def test_the_commands_import_and_calibrate(tmp_path, capsys):
    assert cli.main(["import", "history", str(ROOT / "examples/files/history.csv")]) == 0
    (tmp_path / "imported.json").write_text(capsys.readouterr().out)
    assert cli.main(["calibrate", str(tmp_path / "imported.json")]) == 0
    assert json.loads(capsys.readouterr().out)["model"]["factors"]["EUR"][
        "mean_reversion"
    ] == pytest.approx(0.05, abs=1e-3)


def test_flips_from_pillar_to_pillar_are_priced_in_a_warning(post):
    """Holding one collateral earns nothing, and flipping earns 20 bp for half of two years."""
    pillars = [month / 12 for month in range(1, 25)]
    curves = {
        "USD": {"flat_rate": 0.03},
        "EUR": {"pillars": [*pillars, 10], "forward_spreads": [0.002, -0.002] * 12 + [-0.002]},
    }
    answer = post(
        "curves",
        {
            "market": {"currency": "USD", "curves": curves},
            "csa": {"eligible": [*curves]},
            "tenors": [10],
        },
    )
    assert codes(answer) == ["noisy_forwards", "no_volatility"]
    assert float(re.search(r"add (\S+) bp", answer["warnings"][0]["message"])[1]) == pytest.approx(
        2
    )


def test_a_history_at_the_wrong_scale_is_refused_with_the_volatility_that_it_implies(post, refusal):
    """Volatility is in proportion to the rates."""
    volatility = post("calibrations", EXAMPLE)["model"]["factors"]["EUR"]["volatility"]
    rates = np.array(EXAMPLE["histories"]["EUR"]["zero_rates"])
    scaled = changed(EXAMPLE, {"histories.EUR.zero_rates": (150 * (rates - rates[0])).tolist()})
    message = refusal("calibrations", scaled)["histories.EUR.zero_rates"]
    assert float(re.search(r"volatility of (\S+)%", message)[1]) == pytest.approx(100 * 150 * volatility, rel=0.02)  # fmt: skip


@pytest.mark.parametrize(("apart", "step"), [(1, 20), (5, 4), (21, 1)])
def test_four_weeks_are_so_many_observations_and_the_default_warns_unless_daily(post, apart, step):
    request = request_of(simulate(3, 6))
    for history in request["histories"].values():
        history |= {key: history[key][::apart] for key in ("dates", "zero_rates")}
    by_weeks, by_step = (
        post("calibrations", request | given) for given in ({"step_weeks": 4}, {"step": step})
    )
    assert by_weeks == by_step and by_weeks["diagnostics"]["step"] == step
    default, given = post("calibrations", request), post("calibrations", request | {"step": 20})
    assert default["model"] == given["model"]
    assert ("step_assumed" in codes(default)) == (apart > 1)
    assert "step_assumed" not in codes(given) + codes(by_weeks)


def test_a_step_is_given_in_one_way_only(client):
    response = client.post("/v1/calibrations", json=EXAMPLE | {"step_weeks": 4})
    assert response.json()["errors"][0]["field"] == "step_weeks"
