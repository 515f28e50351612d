import math

import numpy as np
import pytest
import QuantLib as ql

RATE = {
    "type": "rate",
    "forward": 0.03,
    "start": 5,
    "end": 5.25,
    "volatility": 0.01,
    "mean_reversion": 0.03,
}
SPREAD = RATE | {"type": "spread", "forward": 0.002}
ASSET = {"type": "asset", "forward": 100, "volatility": 0.2, "maturity": 10}
FUTURES = {"type": "futures"}
FUNDING = {"type": "funding", "volatility": 0.005, "mean_reversion": 0.1, "correlation": 0.3}
TIMING = {
    "type": "timing",
    "payment": 5,
    "volatility": 0.01,
    "mean_reversion": 0.03,
    "correlation": 1,
}
QUANTO = {"type": "quanto", "volatility": 0.1, "correlation": 0.3}


@pytest.fixture
def change(post):
    def measure(underlying, *adjustments):
        answer = post("convexity", {"underlying": underlying, "adjustments": adjustments})
        assert sum(answer["contributions"]) == pytest.approx(
            answer["adjusted_forward"] - underlying["forward"]
        )
        return answer["adjusted_forward"] - underlying["forward"]

    return measure


@pytest.mark.parametrize(
    ("underlying", "adjustment", "expected"),
    [
        (RATE, FUTURES, 0.001190091),
        (RATE, FUNDING, -0.000159179),
        (RATE, TIMING, 0.000107991),
        (RATE, QUANTO, -0.001397875),
        (ASSET, FUNDING, -1.097570578),
    ],
)
def test_the_reference_adjustments(change, underlying, adjustment, expected):
    assert change(underlying, adjustment) == pytest.approx(expected, abs=1e-9)


@pytest.mark.parametrize("kappa", [0, 1e-8])
def test_no_mean_reversion_is_ho_lee(change, kappa):
    rate, still = RATE | {"mean_reversion": kappa}, {"mean_reversion": kappa}
    logs = [
        (FUTURES, 1e-4 * 0.25 * (12.5 + 1.25)),
        (FUNDING | still, -1.5e-5 * 0.25 * (12.5 + 1.25)),
        (TIMING | still, 1e-4 * 0.25 * 1.25),
        (QUANTO, -3e-4 * 0.25 * 5),
    ]
    for adjustment, log in logs:
        assert change(rate, adjustment) == pytest.approx(4.03 * math.expm1(log), abs=1e-9)
    assert change(ASSET | {"forward": 1}, FUNDING | still) == pytest.approx(
        math.expm1(-3e-4 * 50), abs=1e-9
    )


def test_the_futures_rate_is_quantlibs(change):
    futures_rate = 0.03 + change(RATE, FUTURES)
    bias = ql.HullWhite.convexityBias(100 * (1 - futures_rate), 5, 5.25, 0.01, 0.03)
    assert futures_rate - bias == pytest.approx(0.03, abs=1e-12)


@pytest.mark.parametrize(
    ("underlying", "adjustments"),
    [
        (RATE, [FUTURES]),
        (RATE, [FUNDING | {"volatility": 0.02}]),
        (RATE, [TIMING | {"payment": 8, "correlation": 0.7, "mean_reversion": 0.2}]),
        (SPREAD, [QUANTO, TIMING | {"correlation": 0.5}]),
        (ASSET | {"maturity": 5}, [FUNDING | {"volatility": 0.02}, QUANTO, TIMING | {"payment": 7, "correlation": -0.5}]),
    ],
    ids=["futures", "funding", "timing", "cross-currency period", "asset, combined"],
)  # fmt: skip
def test_adjustments_and_options_agree_with_a_direct_simulation(post, underlying, adjustments):
    """Simulate under the natural measure, and weigh each path by exp(-Y)."""
    rng, dt, paths = np.random.default_rng(1), 0.125, 100_000
    start = underlying.get("start", 5)
    end, kappa = underlying.get("end", 5), underlying.get("mean_reversion", 0)
    middles = (np.arange(64) + 0.5) * dt

    def g(speed, time):
        return np.maximum(time, 0) if not speed else -np.expm1(-speed * np.maximum(time, 0)) / speed

    def normals():
        half = rng.standard_normal((64, paths // 2)) * math.sqrt(dt)
        return np.hstack([half, -half])

    shocks, y = normals(), 0
    for given in adjustments:
        a = RATE | {"correlation": -1} if given == FUTURES else given
        own = a["correlation"] * shocks + math.sqrt(1 - a["correlation"] ** 2) * normals()
        if given["type"] == "quanto":
            response = (middles < end) * 1.0
        else:
            response = g(a["mean_reversion"], a.get("payment", end) - middles)
            response = response - g(a["mean_reversion"], end - middles) * ("payment" in a)
        y = y + a["volatility"] * response @ own
    x = underlying["volatility"] * (np.exp(-kappa * (start - middles)) * (middles < start)) @ shocks
    if underlying["type"] == "spread":
        paid = underlying["forward"] + x * g(kappa, 0.25) / 0.25
    else:
        shift, growth = (
            (0, np.exp(x)) if underlying["type"] == "asset" else (4, np.exp(x * g(kappa, 0.25)))
        )
        paid = (underlying["forward"] + shift) * growth / growth.mean() - shift
    weights, strike = np.exp(-y) / np.exp(-y).mean(), 1.1 * underlying["forward"]

    answer = post(
        "convexity", {"underlying": underlying, "adjustments": adjustments, "strikes": [strike]}
    )
    assert answer["adjusted_forward"] - underlying["forward"] == pytest.approx(
        np.mean(weights * paid) - underlying["forward"], rel=0.03
    )
    assert answer["calls"][0] == pytest.approx(
        np.mean(weights * np.maximum(paid - strike, 0)), rel=0.012
    )
    assert answer["calls"][0] - answer["puts"][0] == pytest.approx(
        answer["adjusted_forward"] - strike
    )


def test_options_are_blacks_and_survive_odd_strikes_and_no_volatility(post):
    answer = post("convexity", {"underlying": ASSET, "adjustments": [], "strikes": [90, 0, -5]})
    assert answer["calls"] == pytest.approx(
        [ql.blackFormula(ql.Option.Call, 90, 100, 0.2 * 10**0.5), 100, 105]
    )
    still = post(
        "convexity",
        {"underlying": RATE | {"start": 0}, "adjustments": [FUTURES], "strikes": [0.04]},
    )
    assert (still["calls"], still["puts"]) == ([0], [pytest.approx(0.01)])


@pytest.mark.parametrize(
    ("request_", "field"),
    [
        ({"underlying": ASSET, "adjustments": [FUTURES]}, "adjustments.0.type"),
        ({"underlying": RATE, "adjustments": [QUANTO, TIMING | {"payment": 4}]}, "adjustments.1.payment"),
        ({"underlying": RATE | {"end": "3M"}, "adjustments": []}, "underlying.end"),
        ({"underlying": RATE | {"forward": -0.5, "end": 9}, "adjustments": []}, "underlying.forward"),
        ({"underlying": RATE, "adjustments": [], "strikes": [3]}, "strikes.0"),
        ({"underlying": ASSET | {"volatility": 20}, "adjustments": []}, "underlying.volatility"),
        (
            {"underlying": ASSET | {"volatility": 3, "maturity": 100},
             "adjustments": [FUNDING | {"volatility": 0.2, "mean_reversion": 0, "correlation": -1}]},
            "adjustments",
        ),
    ],
)  # fmt: skip
def test_bad_input_is_named(refusal, request_, field):
    assert field in refusal("convexity", request_)


def test_a_strike_in_percent_is_refused_with_the_decimal_to_write(refusal):
    rate = {"type": "rate", "forward": 0.03, "volatility": 0.01, "mean_reversion": 0.03, "start": 5, "end": 6}  # fmt: skip
    request = {"underlying": rate, "adjustments": [{"type": "futures"}], "strikes": [0.03, -3.5]}
    assert refusal("convexity", request) == {
        "strikes.1": "-3.5 means -350%. Write -0.035 for -3.5%."
    }
