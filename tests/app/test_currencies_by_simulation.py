"""FX forwards, resetting notionals and term rates under a floor, against a direct simulation.

Each path carries the two overnight rates and the FX rate's drift, all in USD terms. The FX rate's
own noise is independent of them and has mean 1, so it is left out.
"""

import math

import numpy as np
import pytest

from tests.helpers import changed

KAPPA, RHO, FLOOR, BASIS, SPOT = 0.05, 0.5, 0.01, 0.002, 1.2
LEVELS, SIGMAS = np.array([0.03, 0.012]), np.array([0.015, 0.012])
YEARS, STEPS, PAIRS = 8, 24, 60_000
NAMES = ("USD", "EUR")
BODY = {
    "market": {
        "valuation_date": "2026-03-16",
        "currency": "USD",
        "curves": {"USD": {"flat_rate": LEVELS[0]}, "EUR": {"flat_spread": BASIS}},
        "currencies": {"EUR": {"fx_rate": SPOT, "overnight": {"flat_rate": LEVELS[1]}}},
    },
    "model": {
        "rates": {
            n: {"volatility": s, "mean_reversion": KAPPA}
            for n, s in zip(NAMES, SIGMAS, strict=True)
        },
        "correlations": [{"between": ["rates.USD", "rates.EUR"], "value": RHO}],
    },
    "before": {"eligible": ["EUR"], "floors": {"EUR": FLOOR}},
    "after": {"eligible": ["EUR"]},
}
# Periods of exactly one year, from the end of the first.
DATES = [{"start": f"{365 * k}D", "end": "365D"} for k in range(1, YEARS)]
PLAIN = {"calendar": "NONE", "day_count": "ACT/365F", "payment_lag_days": 0, "frequency": "TERM"}


def decay(time):
    return -np.expm1(-KAPPA * time) / KAPPA


def half_variance(time):
    """Of the integral of a factor whose volatility is 1."""
    return (time - decay(time) - KAPPA * decay(time) ** 2 / 2) / KAPPA**2 / 2


@pytest.fixture(scope="module")
def paths():
    """At each year's end: the factors, the integrals of both rates, and that of the floor's gain."""
    rng, step = np.random.default_rng(5), 1 / STEPS
    root = np.linalg.cholesky([[1, RHO], [RHO, 1]]) * SIGMAS[:, None]
    root *= math.sqrt(-math.expm1(-2 * KAPPA * step) / (2 * KAPPA))
    factors, integrals, gain = (
        np.zeros((2, 2 * PAIRS)),
        np.zeros((2, 2 * PAIRS)),
        np.zeros(2 * PAIRS),
    )
    rates, kept = LEVELS[:, None] + factors, []
    for k in range(1, YEARS * STEPS + 1):
        shocks = root @ rng.standard_normal((2, PAIRS))
        factors = factors * math.exp(-KAPPA * step) + np.hstack((shocks, -shocks))
        earlier, rates = rates, (LEVELS + (SIGMAS * decay(k * step)) ** 2 / 2)[:, None] + factors
        integrals = integrals + step * (earlier + rates) / 2
        gain = (
            gain + step * (np.maximum(FLOOR - earlier[1], 0) + np.maximum(FLOOR - rates[1], 0)) / 2
        )
        if k % STEPS == 0:
            kept.append((factors, integrals, gain))
    return [None, *kept]


def fx(paths, year):
    usd, eur = paths[year][1]
    return SPOT * np.exp(usd - eur + BASIS * year)


def plain_discount(paths, year):
    return np.exp(-paths[year][1][0] - BASIS * year)


def floors_effect(paths, year):
    """The discount factor with the floor, less that without."""
    return plain_discount(paths, year) * np.expm1(-paths[year][2])


def growth(paths, currency, year):
    return np.exp(paths[year + 1][1][currency] - paths[year][1][currency])


def term_growth(paths, currency, year):
    """The inverse of Hull and White's bond price over the year ahead."""
    convexity = half_variance(year + 1) - half_variance(year) - half_variance(1)
    return np.exp(
        LEVELS[currency] + SIGMAS[currency] ** 2 * convexity + decay(1) * paths[year][0][currency]
    )


def mean_and_doubt(values):
    pairs = 1e8 * (values[:PAIRS] + values[PAIRS:]) / 2
    return pairs.mean(), 3 * pairs.std() / math.sqrt(PAIRS)


def yearly(*legs):
    return [
        {"id": str(k), "type": "legs", "legs": [PLAIN | dates | {"exchange_notional": False} | leg for leg in legs]}
        for k, dates in enumerate(DATES)
    ]  # fmt: skip


def test_a_floor_gives_an_fx_forward_at_market_a_value(post, paths):
    strike = SPOT * math.exp((LEVELS[0] + BASIS - LEVELS[1]) * YEARS)
    sides = {
        "buy": {"currency": "EUR", "amount": 1e8},
        "sell": {"currency": "USD", "amount": 1e8 * strike},
    }
    answer = post("amendments", BODY | {"trades": [{"id": "a", "type": "fx_forward", "settlement": YEARS} | sides]})  # fmt: skip
    expected, doubt = mean_and_doubt(floors_effect(paths, YEARS) * (fx(paths, YEARS) - strike))
    assert abs(expected) > 20 * doubt
    assert answer["compensation"] == pytest.approx(expected, abs=doubt + answer["error"])


SOURCE = {"side": "pay", "currency": "EUR", "notional": 1e8, "fixed_rate": 0}
RESETTING = {"side": "receive", "resets_from_leg": 0, "exchange_notional": True}


@pytest.mark.parametrize("kind", ["fixed", "floating", "term"])
def test_a_resetting_leg_moves_with_the_floor_and_with_both_rates(post, paths, kind):
    terms = {"fixed": {"fixed_rate": 0.03}, "floating": {}, "term": {"fixing": "advance", "fixing_days": 0, "fixing_calendar": "NONE"}}[kind]  # fmt: skip
    answer = post("amendments", BODY | {"trades": yearly(SOURCE, RESETTING | terms)})

    def value(discount):
        total = 0.0
        for year in range(1, YEARS):
            repaid = {"floating": growth, "term": term_growth}.get(kind, lambda *_: 1.03)(
                paths, 0, year
            )
            total += fx(paths, year) * (repaid * discount(paths, year + 1) - discount(paths, year))
        return mean_and_doubt(total)

    for field, discount in (("pv_after", plain_discount), ("compensation", floors_effect)):
        expected, doubt = value(discount)
        assert answer[field] == pytest.approx(expected, abs=doubt + answer["error"]), field
    assert doubt + answer["error"] < 0.015 * abs(expected)


@pytest.mark.parametrize("terms", [{"fixed_rate": 0.03}, {}], ids=["fixed", "floating"])
def test_a_resetting_coupon_that_is_paid_late_has_the_convexities_of_ho_lee(post, terms):
    """Each is a covariance of integrals of Brownian motions, over times that do not overlap."""
    ho_lee = changed(BODY, {f"model.rates.{name}.mean_reversion": 0 for name in NAMES})
    leg = RESETTING | terms | {"exchange_notional": False, "payment_lag_days": 30}
    answer = post(
        "amendments", ho_lee | {"before": BODY["after"], "trades": yearly(SOURCE, leg)[-1:]}
    )
    start, lag, own, cross = YEARS - 1, 30 / 365, SIGMAS[0] ** 2, RHO * SIGMAS.prod()
    notional = math.exp((cross - own) * (1 + lag) * start**2 / 2)
    grown = math.exp(LEVELS[0] + lag * (cross * start**2 - own * YEARS**2) / 2)
    forward = 1e8 * SPOT * math.exp((LEVELS[0] + BASIS - LEVELS[1]) * start - (LEVELS[0] + BASIS) * (YEARS + lag))  # fmt: skip
    expected = forward * (0.03 * notional if terms else grown - notional)
    assert answer["pv_after"] == pytest.approx(
        expected, abs=0.02e-4 * (expected if terms else forward)
    )


@pytest.mark.parametrize("currency", [0, 1])
def test_a_term_rate_misses_what_the_floor_does_within_its_period(post, paths, currency):
    """Term against compounded: under the plain CSA each period is worth 0, which is a control."""
    terms = {"currency": NAMES[currency], "notional": 1e8}
    term = terms | {
        "side": "receive",
        "fixing": "advance",
        "fixing_days": 0,
        "fixing_calendar": "NONE",
    }
    answer = post("amendments", BODY | {"trades": yearly(term, terms | {"side": "pay"})})
    total = 0.0
    for year in range(1, YEARS):
        paid = (term_growth(paths, currency, year) - growth(paths, currency, year)) * (fx(paths, year + 1) if currency else 1)  # fmt: skip
        total += (
            paid
            * plain_discount(paths, year + 1)
            * (np.exp(-paths[year + 1][2]) - np.exp(-paths[year][2]))
        )
    expected, doubt = mean_and_doubt(total)
    assert answer["pv_after"] == pytest.approx(0, abs=0.01)
    assert answer["pv_before"] == pytest.approx(expected, abs=doubt + 0.02 * abs(expected))
    assert abs(expected) > 10 * doubt


@pytest.mark.parametrize(("days", "lag"), [(0, 0), (20, 0), (0, 10), (20, 10)])
def test_under_a_fixed_rate_a_term_rate_has_the_convexity_of_ho_lee(post, days, lag):
    """With no random discounting the coupon is its plain mean, and a bond's log is normal."""
    model = {"rates": {"USD": {"volatility": 0.015, "mean_reversion": 0}}}
    leg = {"side": "receive", "notional": 1e8, "fixing": "advance", "fixing_days": days, "fixing_calendar": "NONE", "payment_lag_days": lag}  # fmt: skip
    fixed = {"eligible": ["USD"], "fixed_rates": {"USD": 0.0}}
    answer = post("amendments", BODY | {"model": model, "before": fixed, "after": {"eligible": ["USD"]}, "trades": yearly(leg)[-1:]})  # fmt: skip
    fixing = YEARS - 1 - days / 365
    convexity = 0.015**2 * fixing * (YEARS - fixing / 2)
    assert answer["pv_before"] == pytest.approx(
        1e8 * math.expm1(0.03 + convexity), abs=answer["error"]
    )
    late = -(0.015**2) * fixing * lag / 365
    expected = 1e8 * math.expm1(0.03 + late) * math.exp(-0.03 * (YEARS + lag / 365))
    assert answer["pv_after"] == pytest.approx(expected, abs=100)
    assert answer["error"] < 2000


@pytest.mark.parametrize(("terms", "warns"), [({"fixed_rate": 0.03}, True), ({"payment_lag_days": 2}, False)])  # fmt: skip
def test_a_resetting_notionals_bound_counts_unless_its_floating_coupon_cancels_it(
    post, terms, warns
):
    """With no EUR factor, a floating coupon together with its notional has no adjustment at all."""
    model = {"rates": {"USD": {"volatility": 0.025, "mean_reversion": KAPPA}}}
    csas = {
        "before": {"eligible": ["USD"], "floors": {"USD": 0.03}},
        "after": {"eligible": ["USD"]},
    }
    trades = yearly(SOURCE, RESETTING | terms)
    answer = post(
        "amendments", BODY | csas | {"model": model, "trades": trades, "engine": {"method": "fd"}}
    )
    periods = 1e8 * SPOT * (YEARS - 1)
    assert (answer["error"] > 0.1e-4 * periods) == warns
    assert [w["code"] for w in answer["warnings"] if "floating rate" in w["message"]] == ["tolerance_not_met"] * warns  # fmt: skip
