"""Amendments of whole books: their laws, floors, and partial collateral."""

import gc
import json
import math

import numpy as np
import pytest

from app.jobs.catalogue import JOBS
from app.jobs.pricer import Pricer
from app.replies import reply
from app.runtime import collector
from app.runtime.settings import Settings
from app.schemas.examples import AMENDMENTS
from tests.helpers import changed, flows, reference, swap

BOOK = AMENDMENTS["swap_book"]["value"]
RATES = changed(
    BOOK,
    {
        "model.factors": {
            name: {"volatility": 0.008, "mean_reversion": 0.05} for name in ("USD", "EUR")
        },
        "model.correlations": [{"between": ["USD", "EUR"], "value": 0.9}],
    },
)
CSAS = [
    {"eligible": ["USD", "EUR"], "floor": 0.02},
    {"eligible": ["EUR"], "margins": {"EUR": 0.001}},
    {"eligible": ["USD"], "collateral_ratio": 0.7, "funding_curve": "GBP"},
]
both_models = pytest.mark.parametrize("book", [BOOK, RATES], ids=["spreads", "rates"])
# Periods of exactly 1 in ACT/365F.
YEARLY = {"calendar": "NONE", "payment_lag_days": 0, "fixed_day_count": "ACT/365F", "float_day_count": "ACT/365F", "fixed_frequency": "TERM", "float_frequency": "TERM"}  # fmt: skip


def yearly_coupons(count):
    return [swap(f"c{k}", k, k + 1, fixed_rate=0, notional=1, **YEARLY) for k in range(count)]


@both_models
def test_compensation_is_antisymmetric_and_adds_along_a_chain(post, book):
    def compensation(first, second):
        return post("amendments", book | {"before": CSAS[first], "after": CSAS[second]})[
            "compensation"
        ]

    assert compensation(0, 1) == -compensation(1, 0) != 0
    assert [compensation(k, k) for k in range(3)] == [0, 0, 0]
    assert compensation(0, 1) + compensation(1, 2) == pytest.approx(compensation(0, 2), abs=1e-6)


@both_models
def test_trades_and_buckets_add_up_to_the_total(post, book):
    trades = [*book["trades"], flows("bond", (3, 1e7), (40, -2e7))]
    answer = post("amendments", book | {"before": CSAS[0], "trades": trades, "buckets": ["5Y", 12]})
    assert [bucket["end"] for bucket in answer["by_maturity"]] == [1826 / 365, 12, 40]
    for part in ("compensation", "intrinsic", "time_value"):
        for rows in (answer["trades"], answer["by_maturity"]):
            assert sum(row[part] for row in rows) == pytest.approx(answer[part], abs=1e-5)
    assert sum(bucket["error"] for bucket in answer["by_maturity"]) == pytest.approx(
        answer["error"]
    )
    alone = post("amendments", book | {"before": CSAS[0], "trades": trades[-1:]})
    assert alone["compensation"] == pytest.approx(answer["trades"][-1]["compensation"])


def test_the_intrinsic_part_is_the_answer_without_a_model(post):
    request = RATES | {"before": CSAS[0]}
    still = post("amendments", changed(request, {"model": ...}))
    assert post("amendments", request)["intrinsic"] == pytest.approx(still["compensation"])
    assert post("amendments", request | {"engine": {"method": "intrinsic"}})["time_value"] == 0


@pytest.mark.parametrize("method", ["auto", "projection", "mc"])
def test_a_floor_on_a_par_swap_has_its_true_value(post, method):
    """The floating leg is 0.050277 with the floor and 0.048771 without; the annuities 9.602056
    and 9.729750. Forwards times discount factors would give the floor no value."""
    request = changed(
        reference("floored").request,
        {"tenors": ..., "csa": ..., "market.valuation_date": "2025-01-01"},
    )
    par = 0.048771 / 9.729750
    request |= {
        "before": {"eligible": ["EUR"], "floor": 0},
        "after": {"eligible": ["EUR"]},
        "engine": {"method": method},
        "trades": [*yearly_coupons(10), flows("fixed", *((k + 1, -par) for k in range(10)))],
    }
    answer = post("amendments", request)
    floor_value = 0.050277 - par * 9.602056
    assert answer["compensation"] == pytest.approx(floor_value, rel=0.002)
    assert abs(answer["compensation"] - floor_value) <= answer["error"] + 1e-6 < 0.01 * floor_value
    assert sum(trade["pv_after"] for trade in answer["trades"][:10]) == pytest.approx(
        0.048771, abs=5e-7
    )
    assert answer["coupon_method"] == "projection"


def test_three_rates_agree_with_a_direct_simulation_of_coupons_and_discounting(post):
    levels, sigma, kappa = (
        np.array([0.01, 0.011, 0.008]),
        np.array([0.009, 0.007, 0.008]),
        np.array([0.04, 0.1, 0.2]),
    )
    rho = np.array([[1, 0.6, 0.3], [0.6, 1, 0.5], [0.3, 0.5, 1]])
    rng, dt, speeds = np.random.default_rng(4), 1 / 12, kappa + kappa[:, None]
    x, excess, base, opening, gains = np.zeros((3, 300_000)), 0, 0, 0, 0
    for step in range(120):
        gap = dt if step else dt / 2
        shocks = np.linalg.cholesky(
            -rho * np.outer(sigma, sigma) * np.expm1(-speeds * gap) / speeds
        )
        draws = shocks @ rng.standard_normal((3, 150_000))
        x = np.exp(-kappa * gap)[:, None] * x + np.hstack([draws, -draws])
        rates = (
            x
            + (levels + 0.5 * (sigma * np.expm1(-kappa * (step + 0.5) * dt) / kappa) ** 2)[:, None]
        )
        opening = base if step % 12 == 0 else opening
        base, excess = base + dt * rates[0], excess + dt * (rates.max(axis=0) - rates[0])
        if step % 12 == 11:
            gains = gains + np.expm1(base - opening) * np.exp(-base) * np.expm1(-excess)
    paired = gains.reshape(2, -1).mean(axis=0)

    names = ["USD", "EUR", "GBP"]
    request = {
        "market": {"valuation_date": "2025-01-01", "currency": "USD", "curves": {n: {"flat_rate": f} for n, f in zip(names, levels, strict=True)}},
        "model": {
            "factors": {n: {"volatility": s, "mean_reversion": k} for n, s, k in zip(names, sigma, kappa, strict=True)},
            "correlations": [{"between": [names[i], names[j]], "value": rho[i, j]} for i, j in ((0, 1), (0, 2), (1, 2))],
        },
        "before": {"eligible": names},
        "after": {"eligible": ["USD"]},
        "trades": yearly_coupons(10),
    }  # fmt: skip
    standard_error = paired.std() / math.sqrt(len(paired))
    assert standard_error < 0.03 * abs(paired.mean())
    assert post("amendments", request)["compensation"] == pytest.approx(
        paired.mean(), abs=3 * standard_error
    )


@pytest.mark.parametrize(("ratio", "rate"), [(1, 0.03), (0.25, 0.045), (0, 0.05)])
def test_the_uncollateralised_share_is_funded(post, ratio, rate):
    curves = {"USD": {"flat_rate": 0.02}, "EUR": {"flat_rate": 0.03}, "BANK": {"flat_spread": 0.03}}
    csa = {"eligible": ["USD", "EUR"], "collateral_ratio": ratio, "funding_curve": "bank"}
    answer = post(
        "curves", {"market": {"currency": "USD", "curves": curves}, "csa": csa, "tenors": [7]}
    )
    assert answer["zero_rates"] == pytest.approx([rate])


def test_half_collateral_keeps_half_the_drift_and_a_quarter_of_the_variance(post):
    """E exp(-p integral of (x + phi)) is exp(-p (1 - p) s^2 T^3 / 6) at no mean reversion."""
    request = changed(reference("zero_mean_reversion").request, {"tenors": [30]})
    request["csa"] = {"eligible": ["GBP"], "collateral_ratio": 0.5, "funding_curve": "EUR"}
    assert post("curves", request)["zero_rates"] == pytest.approx(
        [0.0195 + 0.25 * 0.002**2 * 150], abs=1e-8
    )


def test_a_ratio_needs_a_funding_curve_and_one_that_stays_still_warns(post, refusal):
    partial = {"eligible": ["USD"], "collateral_ratio": 0.5}
    assert "after.funding_curve" in refusal("amendments", BOOK | {"after": partial})
    funded = BOOK | {"after": partial | {"funding_curve": "GBP"}}
    assert post("amendments", funded)["warnings"] == []
    outright = {"factors": {"USD": {"volatility": 0.003, "mean_reversion": 0.05}}}
    answer = post("amendments", funded | {"model": outright, "before": {"eligible": ["USD"]}})
    codes = [warning["code"] for warning in answer["warnings"]]
    assert codes == ["funding_without_volatility", "curve_frozen"]


@pytest.mark.parametrize("buckets", [[5, 2], [0, 1], [1, "12M"]])
def test_buckets_must_increase_from_today(refusal, buckets):
    assert next(iter(refusal("amendments", BOOK | {"buckets": buckets}))).startswith("buckets.")


@pytest.mark.parametrize("count", [1, 200, 401])
def test_an_answer_that_is_written_in_parts_is_the_whole_one(count):
    name = '"trades":[],"trades":[]'
    market = {"currency": name, "curves": {name: {"flat_rate": 0.03}, "B": {"flat_spread": 0.001}}}
    trades = [flows(f"{name}{k}", (1 + k % 7, k)) for k in range(count)]
    csas = {"before": {"eligible": [name, "B"]}, "after": {"eligible": [name]}}
    body = json.dumps({"market": market, "trades": trades, "include_flows": True} | csas).encode()
    pricer = Pricer(Settings())
    for each in (body, json.dumps(AMENDMENTS["several_currencies"]["value"]).encode()):
        whole = JOBS["amendment"].run(each, pricer).answer.as_json()
        assert reply("amendment", each, pricer, "json", 800).content == whole


@pytest.mark.parametrize(("size", "was_on", "during"), [(10, True, True), (2**20, True, False), (2**20, False, False)])  # fmt: skip
def test_the_collector_waits_for_a_large_body_and_is_then_as_it_was(size, was_on, during):
    (gc.enable if was_on else gc.disable)()
    try:
        with pytest.raises(KeyError), collector.paused_for(bytes(size)):
            raise KeyError(seen := gc.isenabled())
        assert (seen, gc.isenabled()) == (during, was_on)
    finally:
        gc.enable()
