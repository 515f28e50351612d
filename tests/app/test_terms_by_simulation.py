"""A swap under every term at once, against a simulation written straight from the definitions."""

import numpy as np
import pytest

from tests.helpers import swap

YEARS, STEPS = 8, 24
# The factors: the USD and EUR rates, the EUR spread, and the funding spread.
NAMES = ["rates.USD", "rates.EUR", "EUR", "BANK"]
EARLY, LATE = np.array([0.012, 0.006, 0.004, 0.003]), np.array([0.008, 0.01, 0.002, 0.003])
KAPPA = np.array([0.05, 0.02, 0.2, 0.1])
RHO = np.array([[1, 0.5, -0.3, 0.2], [0.5, 1, 0.2, 0], [-0.3, 0.2, 1, 0.3], [0.2, 0, 0.3, 1]])
USD, EUR, BANK, EUR_OVERNIGHT = 0.01, 0.009, 0.015, 0.002


def simulated_compensation(pairs):
    """And its standard error. Each phi is the covariance of its rate with that rate's integral."""
    rng, width = np.random.default_rng(7), 1 / STEPS
    rows = np.array([[1, 0, 0, 0], [1, 0, 1, 0], [1, 0, 0, 1], [0, 1, 0, 0]], float)
    x, covariance, with_past = np.zeros((4, 2 * pairs)), np.zeros((4, 4)), np.zeros((4, 4))
    before, after, growth, value = np.zeros((4, 2 * pairs))
    for step in range(YEARS * STEPS):
        noise = np.zeros((4, 4))
        for half in (2 * step - 1, 2 * step)[step == 0 :]:
            sigma, kept = EARLY if half < 6 * STEPS else LATE, np.exp(-KAPPA * width / 2)
            noise = noise * np.outer(kept, kept) + RHO * np.outer(sigma, sigma) * width / 2
        kept, shocks = np.exp(-KAPPA * width), rng.standard_normal((4, pairs))
        x = kept[:, None] * x + np.linalg.cholesky(noise) @ np.hstack((shocks, -shocks))
        covariance = covariance * np.outer(kept, kept) + noise
        with_past = kept[:, None] * with_past + width * covariance
        phi = np.diag(rows @ (with_past - width * covariance / 2) @ rows.T)
        usd, eur, bank, overnight = (np.array([USD, EUR, BANK, EUR_OVERNIGHT]) + phi)[:, None] + rows @ x  # fmt: skip

        euros = np.maximum(eur - 0.001, eur - overnight) / 0.9 + (1 - 1 / 0.9) * bank
        before += width * (0.8 * np.maximum(np.maximum(usd, 0.002), euros) + 0.2 * bank)
        after += width * usd
        growth += width * bank
        if (step + 1) % STEPS == 0:
            value += (np.expm1(growth) - 0.012) * (np.exp(-before) - np.exp(-after))
            growth[:] = 0
    means = 1e8 * (value[:pairs] + value[pairs:]) / 2
    return means.mean(), means.std() / np.sqrt(pairs)


def test_the_compensation_agrees_with_a_direct_simulation(post):
    factors = {
        name: {"volatility": {"pillars": [3, 8], "values": [EARLY[k], LATE[k]]}, "mean_reversion": KAPPA[k]}
        for k, name in enumerate(NAMES)
    }  # fmt: skip
    plain = {"calendar": "NONE", "payment_lag_days": 0, "fixed_day_count": "ACT/ACT", "float_day_count": "ACT/ACT"}  # fmt: skip
    request = {
        "market": {
            "valuation_date": "2025-01-01", "currency": "USD",
            "curves": {"USD": {"flat_rate": USD}, "EUR": {"flat_rate": EUR}, "BANK": {"flat_rate": BANK}},
            "currencies": {"EUR": {"overnight": {"flat_rate": EUR_OVERNIGHT}}},
        },
        "model": {
            "rates": {"USD": factors["rates.USD"], "EUR": factors["rates.EUR"]},
            "factors": {"EUR": factors["EUR"], "BANK": factors["BANK"]},
            "correlations": [{"between": [NAMES[i], NAMES[j]], "value": RHO[i, j]} for i in range(4) for j in range(i)],
        },
        "before": {
            "eligible": ["USD", "EUR"], "margins": {"EUR": -0.001}, "floors": {"USD": 0.002, "EUR": 0},
            "haircuts": {"EUR": 0.1}, "collateral_ratio": 0.8, "funding_curve": "BANK",
        },
        "after": {"eligible": ["USD"]},
        "trades": [swap("s", 0, f"{YEARS}Y", fixed_rate=0.012, projection="BANK", **plain)],
    }  # fmt: skip
    answer = post("amendments", request)
    expected, standard_error = simulated_compensation(100_000)
    assert standard_error < 0.01 * abs(expected)
    assert answer["compensation"] == pytest.approx(expected, abs=3 * standard_error)
