"""Closed forms, and the corners of the contract."""

import itertools
import math

import numpy as np
import pytest
from scipy.special import ai_zeros

from engines.ctd import fd, mc, methods, projection
from engines.ctd.timeline import Timeline
from engines.market.curve import Curve
from tests.helpers import BP, gaussian, stepped

every_method = pytest.mark.parametrize(
    "options",
    [projection.Options(), fd.Options(), mc.Options(paths=16384)],
    ids=lambda options: methods.method_of(options).name,
)


@every_method
def test_at_the_money_a_short_option_is_worth_two_thirds_of_bacheliers(options):
    times = np.array([1e-7, 1e-4, 1 / 365, 0.02])
    curve = methods.solve(gaussian([0, 0], [0, 0.02], 0), 1, options)
    expected = 2 / 3 * 0.02 * np.sqrt(times / (2 * math.pi))
    assert (np.abs(curve.zero_rate(times) - expected) <= curve.error.at(times) + 0.0005 * BP).all()
    assert curve.error.at(times[2:]).max() < 0.1 * BP


@every_method
@pytest.mark.parametrize("kappa", [0, 1e-8, 0.3])
def test_one_unfitted_collateral_is_vasiceks_bond(options, kappa):
    times = np.array([0.3, 7.7, 30.0])
    if kappa < 1e-6:
        variance = times**3 / 3
    else:
        g = (1 - np.exp(-kappa * times)) / kappa
        variance = (times - g) / kappa**2 - g**2 / (2 * kappa)
    curve = methods.solve(gaussian([0.03], 0.01, kappa, fitted=False), 30, options)
    assert curve.zero_rate(times) == pytest.approx(0.03 - 0.5e-4 * variance / times, abs=0.003 * BP)


def test_the_long_forward_of_an_absolute_brownian_rate_is_an_airy_zero():
    """Kac: E[exp(-s integral |W|)] decays at |a'_1| (s^2 / 2)^(1/3)."""
    rates, times = gaussian([0, 0], 0.1, 0, -1.0, fitted=False), np.array([30.0, 40.0])
    expected = -ai_zeros(1)[1][0] * (0.1**2 / 2) ** (1 / 3)
    for options in (projection.Options(), mc.Options(), fd.Options(), fd.Options(refinement=2)):
        curve = methods.solve(rates, 40, options)
        error = abs(-np.diff(curve.log_discount(times))[0] / 10 - expected)
        assert error <= curve.error.at(times) @ times / 10
    assert error < 0.01 * BP


@every_method
def test_forwards_are_bacheliers_when_discounting_is_slight(options):
    times = np.array([0.05, 0.3, 0.77])
    curve = methods.solve(gaussian([0, 0], [0, 0.002], 0), 1, options)
    assert curve.forward(times) == pytest.approx(
        0.002 * np.sqrt(times / 2 / math.pi), abs=0.05 * BP
    )


@every_method
@pytest.mark.parametrize(
    ("volatility", "kappa", "level", "fitted"),
    list(itertools.product([1e-200, 0.2], [0, 20], [-1, 1], [True, False])),
)
def test_zero_rates_are_finite_at_the_limits(options, volatility, kappa, level, fitted):
    rates = gaussian([level, level], [0, volatility], [0, kappa], fitted=fitted)
    curve, times = methods.solve(rates, 100, options), np.array([0, 1e-300, 1, 100])
    assert np.isfinite([curve.zero_rate(times), curve.forward(times), curve.error.at(times)]).all()


def test_methods_out_of_their_depth_still_agree_within_their_bounds():
    rates, times = gaussian([0, 0], [0, 0.2], 0), np.array([2.0, 10.0, 40.0, 100.0])
    curves = [
        methods.solve(rates, 100, options)
        for options in (projection.Options(), fd.Options(), mc.Options(paths=16384))
    ]
    curves.append(fd.solve(rates, 10.0, fd.Options(refinement=2)))
    for first, second in itertools.combinations(curves, 2):
        within = times[times <= second.error.ends[-1]]
        distance = np.abs(first.zero_rate(within) - second.zero_rate(within))
        assert (distance <= first.error.at(within) + second.error.at(within)).all()


@every_method
def test_smooth_daily_pillars_cost_few_steps_and_give_the_smooth_curve(options):
    days = np.arange(1, 50 * 365 + 1) / 365
    daily = stepped(days, -0.003 + 0.0002 * (days - 0.5 / 365))
    smooth = Curve(np.zeros(1), np.array([-0.003]), np.array([0.0002]))
    rates, exact = (gaussian([0, curve], [0, 0.005], 0.1) for curve in (daily, smooth))
    assert len(Timeline.build(rates, 50, 4).edges) < 300
    times = np.array([0.1, 3.21, 15.0, 50.0])
    curve = methods.solve(rates, 50, options)
    expected = fd.solve(exact, 50.0, fd.Options(refinement=2)).zero_rate(times)
    assert (np.abs(curve.zero_rate(times) - expected) <= curve.error.at(times)).all()


@every_method
def test_spreads_that_flip_daily_are_not_averaged_away(options):
    """With flips this quick, the first-order value is the mean of two Bachelier options."""
    days = np.arange(1, 731) / 365
    rates = gaussian([0, stepped(days, 0.002 * (-1.0) ** np.arange(730))], [0, 0.002], 0)
    deviation = 0.002 * np.sqrt(days - 0.5 / 365)
    distance = 0.002 / deviation
    erf = np.array([math.erf(x / math.sqrt(2)) for x in distance])
    expected = np.mean(
        deviation * np.exp(-0.5 * distance**2) / math.sqrt(2 * math.pi) + 0.001 * erf
    )
    zero_rate = methods.solve(rates, 2, options).zero_rate(np.array([2.0]))[0]
    assert zero_rate == pytest.approx(expected, abs=0.02 * BP)
