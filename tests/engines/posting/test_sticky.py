import math
from dataclasses import replace

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.stats import norm

from engines.posting.sticky import Sticky, solve

BASE = Sticky(initial=0.001, mean=-0.001, volatility=0.005, mean_reversion=0.3, switch_rate=0.5, hazard_rate=0.1, fraction=0.4)  # fmt: skip


def moments(p, time):
    kappa = max(p.mean_reversion, 1e-12)
    mean = p.mean + (p.initial - p.mean) * math.exp(-kappa * time)
    return mean, p.volatility * math.sqrt(-math.expm1(-2 * kappa * time) / (2 * kappa))


@pytest.mark.parametrize("fraction", [0, 0.37, 1])
@pytest.mark.parametrize("k", [0.003, 0.5, 100])
@pytest.mark.parametrize("kappa", [0, 0.3])
def test_a_constant_spread_has_its_closed_form(fraction, k, kappa):
    solution = solve(Sticky(0.01, 0.01, 0, kappa, k, 0.1, fraction))
    expected = 0.01 * (fraction / 0.1 - k * math.expm1(-0.1 * (1 - fraction) / k) / 0.1**2)
    assert solution.value == pytest.approx(expected, rel=5e-5)
    assert solution.action == ("hold" if fraction == 1 else "increase")


@pytest.mark.parametrize("k", [0, 1e-7])
def test_with_no_switching_the_fraction_earns_the_expected_spread(k):
    expected = 0.4 * quad(lambda t: math.exp(-0.1 * t) * moments(BASE, t)[0], 0, np.inf)[0]
    assert solve(replace(BASE, switch_rate=k)).value == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize(
    "changes", [{}, {"mean_reversion": 0}, {"initial": 0, "mean": 0}, {"volatility": 1e-5}]
)
def test_with_quick_switching_it_earns_the_positive_part(changes):
    p = replace(BASE, switch_rate=1e6, **changes)

    def option(time):
        mean, deviation = moments(p, time)
        return math.exp(-0.1 * time) * (
            mean * norm.cdf(mean / deviation) + deviation * norm.pdf(mean / deviation)
        )

    expected, solution = quad(option, 0, 300, points=[1, 2.31, 10])[0], solve(p)
    assert solution.value == pytest.approx(expected, rel=1e-3)
    assert abs(solution.value - expected) <= solution.error + 1e-8


def test_its_own_policy_simulated_earns_the_value():
    solution, rng, dt = solve(BASE), np.random.default_rng(0), 0.04
    q, a, earned = np.full(20_000, BASE.initial), np.full(20_000, BASE.fraction), 0
    kept, deviation = math.exp(-0.3 * dt), moments(BASE, dt)[1]
    for step in range(2200):
        target = np.interp(
            q, solution.boundary_spreads, solution.boundary_fractions, left=0, right=1
        )
        moved = np.clip(target, a - 0.5 * dt, a + 0.5 * dt)
        expected = BASE.mean + (q - BASE.mean) * math.sqrt(kept)
        earned = earned + math.exp(-0.1 * (step + 0.5) * dt) * dt * expected * (a + moved) / 2
        shocks = rng.standard_normal(10_000)
        q, a = BASE.mean + (q - BASE.mean) * kept + deviation * np.append(shocks, -shocks), moved
    paired = earned.reshape(2, -1).mean(axis=0)
    standard_error = paired.std() / 100
    assert standard_error < 0.005 * solution.value
    assert solution.value == pytest.approx(paired.mean(), abs=3 * standard_error + solution.error)


def test_the_boundary_rises_and_is_symmetric_for_a_spread_with_no_mean():
    solution = solve(replace(BASE, initial=0, mean=0, fraction=0.5))
    assert (np.diff(solution.boundary_spreads) > 0).all()
    assert solution.boundary_spreads == pytest.approx(-solution.boundary_spreads[::-1], abs=1e-9)
    assert [solve(replace(BASE, initial=q)).action for q in (-0.005, 0.005)] == [
        "decrease",
        "increase",
    ]
