import csv
import io
import math

import numpy as np
import pytest
from scipy.stats import norm

from benchmarks.cases import threshold_books
from benchmarks.exposure import black_errors, swaption_errors
from tests.helpers import changed

SWAP = threshold_books()["one_way_swap"]["request"] | {"include_exposure": True}
FORWARD = threshold_books()["one_way_fx_forward"]["request"] | {"include_exposure": True}


def test_a_swaps_discounted_positive_exposure_is_a_strip_of_swaptions(post):
    errors = swaption_errors(lambda request: post("amendments", request))
    assert len(errors) == 2 * 19
    assert max(map(abs, errors)) < 0.005


def test_an_fx_forwards_exposure_is_blacks(post):
    errors = black_errors(lambda request: post("amendments", request))
    assert len(errors) > 60
    assert max(map(abs, errors)) < 0.005


def test_the_quantiles_of_an_fx_forward_are_lognormal(post):
    profile = post("amendments", FORWARD)["exposure"]
    times = np.array(profile["times"][:-1])
    forward = 1e8 * 1.08 * math.exp(10 * (0.039 - 0.02))
    for level, field in ((0.05, "quantile_5"), (0.95, "quantile_95")):
        growth = np.exp(0.09 * np.sqrt(times) * norm.ppf(level) - 0.5 * 0.09**2 * times)
        expected = np.exp(-0.04 * (10 - times)) * (forward * growth - 1.3e8)
        assert profile[field][:-1] == pytest.approx(expected, rel=0.01)
    assert profile["discount_factors"][:-1] == pytest.approx(np.exp(-0.04 * times))
    assert (profile["times"][-1], profile["quantile_95"][-1]) == (10, 0)
    assert profile["dates"][-1] == "2036-03-13"


def test_the_collateral_is_what_each_csa_calls_for(post):
    """With funding at the base rate, the value under any CSA is that under the base."""
    request = changed(FORWARD, {"market.curves.FUNDING.flat_spread": 0, "after.collateral_ratio": 0.5, "after.funding_curve": "FUNDING"})  # fmt: skip
    profile = post("amendments", request)["exposure"]
    assert profile["collateral_before"] == pytest.approx(profile["expected_positive"])
    mean = np.add(profile["expected_positive"], profile["expected_negative"])
    assert profile["collateral_after"] == pytest.approx(0.5 * mean, abs=1e-3)
    assert max(profile["expected_negative"]) <= 0 < max(profile["expected_positive"])


def test_collateral_is_called_on_the_value_under_the_csa_itself(post):
    case = threshold_books()["threshold_without_volatility"]["request"]
    profile = post("amendments", case | {"include_exposure": True})["exposure"]
    times = np.array(profile["times"][:-1])
    # While they post, V' = 3% V + 0.6% of the threshold of 70m.
    value = (1e8 + 1.4e7) * np.exp(-0.03 * (20 - times)) - 1.4e7
    assert profile["collateral_before"][:-1] == pytest.approx((value - 7e7).clip(0), abs=200)
    assert profile["expected_positive"][:-1] == pytest.approx(1e8 * np.exp(-0.03 * (20 - times)))
    assert profile["quantile_5"] == pytest.approx(profile["expected_positive"])


def test_asking_for_the_exposure_moves_no_figure_and_needs_no_threshold(post):
    plain = post("amendments", changed(SWAP, {"include_exposure": ...}))
    answer = post("amendments", SWAP)
    assert answer | {"exposure": None} == plain
    on_curves = post("amendments", SWAP | {"before": {"eligible": ["FUNDING"]}})
    assert on_curves["simulation"] is None
    assert on_curves["exposure"]["expected_positive"] == answer["exposure"]["expected_positive"]


def test_the_csv_is_the_profile_and_without_it_the_trades_add_up(client, post):
    def table(request):
        reply = client.post("/v1/amendments?format=csv", json=request)
        return list(csv.DictReader(io.StringIO(reply.text)))

    profile, rows = post("amendments", SWAP)["exposure"], table(SWAP)
    for column, field in [("time", "times"), *[(n, n) for n in ("quantile_95", "collateral_before")]]:  # fmt: skip
        assert [float(row[column]) for row in rows] == profile[field]
    request = threshold_books()["threshold_without_volatility"]["request"]
    answer, (trade, rest) = post("amendments", request), table(request)
    assert float(rest["compensation"]) == pytest.approx(answer["threshold_value"])
    assert float(trade["pv_before"]) + float(rest["pv_before"]) == pytest.approx(answer["pv_before"])  # fmt: skip
