import math

import numpy as np
import pytest
from scipy.integrate import quad

from engines.factors import Factor
from engines.market.curve import Curve
from engines.swaptions import Schedule, Swaption, Swaptions, deviations


def annual(expiry, years, rate, lag=0.0):
    edges = expiry + np.arange(years + 1.0)
    return Swaption(expiry, Schedule(edges, edges[1:] + lag, np.ones(years)), Curve.flat(rate))


def test_one_period_is_a_put_on_a_bond():
    sigma, kappa, rate = 0.01, 0.05, 0.03
    spread = sigma * math.sqrt(-math.expm1(-10 * kappa) / (2 * kappa)) * -math.expm1(-kappa) / kappa
    (price,) = Swaptions([annual(5, 1, rate)]).prices(Factor(sigma, kappa))
    assert price == pytest.approx(math.exp(-5 * rate) * math.erf(spread / 8**0.5), rel=1e-10)


@pytest.mark.parametrize(("rate", "sigma"), [(0.04, 0.01), (-0.01, 0.006), (0.0, 0.04)])
def test_the_price_is_the_payoff_integrated_over_the_factor(rate, sigma):
    years = np.arange(1.0, 21.0)
    coupons = math.expm1(rate) + (years == 20)
    loadings = years * sigma * math.sqrt(10)

    def payoff(z):
        bonds = np.exp(-rate * years - loadings * z - loadings**2 / 2)
        return max(1 - coupons @ bonds, 0) * math.exp(-z * z / 2) / math.sqrt(2 * math.pi)

    expected = math.exp(-10 * rate) * quad(payoff, -10, 10, limit=500, epsabs=1e-12)[0]
    (price,) = Swaptions([annual(10, 20, rate)]).prices(Factor(sigma, 0.0))
    assert price == pytest.approx(expected, rel=1e-7)


@pytest.mark.parametrize("sigma", [0.0, 1e-12, 1e-6])
def test_with_no_reversion_a_small_volatility_is_that_of_the_annual_rate(sigma):
    found = Swaptions([annual(1, 1, 0.03), annual(7, 30, 0.03, 0.01)]).normal_volatilities(
        Factor(sigma, 0.0)
    )
    assert found == pytest.approx([sigma * math.exp(0.03)] * 2, rel=1e-5, abs=0)


def test_variance_adds_up_by_period():
    factor = Factor.by_period([2, 5, 6], [0.01, 0.02, 0.005], 0.0)
    variances = [1e-4, 2e-4 + 4e-4, 2e-4 + 12e-4 + 5 * 0.25e-4]
    assert deviations(factor, np.array([1.0, 3.0, 10.0])) ** 2 == pytest.approx(variances)


@pytest.mark.parametrize("kappa", [0.0, 20.0])
def test_at_the_limits_a_price_is_below_the_bond_at_expiry(kappa):
    (price,) = Swaptions([annual(50, 50, 0.02, 0.01)]).prices(Factor(0.2, kappa))
    assert 0 < price <= math.exp(-1) * 1.001
