"""The published methods. Each must show its own bias, so the truth is not what they are held to."""

import math

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.stats import norm

from benchmarks.cases import Resolved
from engines.ctd import analytic, ci, common_factor, fd, methods, moment_matching
from tests.helpers import BP, gaussian, reference, stepped

VARIANTS = {
    "ci variance": ci.Options("variance"),
    "ci optimal": ci.Options("optimal"),
    "analytic 1": analytic.Options(1),
    "analytic 2": analytic.Options(2),
    "common factor, diffusion": common_factor.Options("diffusion"),
    "common factor, mean-reverting": common_factor.Options("mean_reverting"),
    "moment matching": moment_matching.Options(),
}
every_variant = pytest.mark.parametrize("options", VARIANTS.values(), ids=VARIANTS)

# The error at 30 years in bp, from separate implementations with exact marginal moments.
BIASES = {
    "thesis": [0.02, 0.02, 0.05, 0.00, -0.47, -0.33, -0.29],
    "at_the_money": [0.52, 0.20, 8.73, -0.83, -11.49, -4.63, -3.73],
    "crossing_curves": [0.05, -0.01, 0.56, -0.01, -1.08, -0.28, -0.27],
    "three_currencies": [None, None, None, None, -3.82, -0.45, None],
}


def zero_rate(rates, options, time):
    return methods.solve(rates, math.ceil(time), options).zero_rate(np.array([float(time)]))[0]


def bias(name, options):
    case = reference(name)
    expected = case.zero_rates[case.times == 30][0]
    return (zero_rate(Resolved(case.request).rates(), options, 30) - expected) / BP


@pytest.mark.parametrize(
    ("name", "variant", "expected"),
    [
        (name, variant, expected)
        for name, row in BIASES.items()
        for variant, expected in zip(VARIANTS, row, strict=True)
        if expected is not None
    ],
)
def test_each_method_shows_its_known_bias(name, variant, expected):
    assert bias(name, VARIANTS[variant]) == pytest.approx(expected, abs=0.04)


@pytest.mark.parametrize(
    ("name", "expected"), [("three_currencies", -0.40), ("market_2025", -0.33)]
)
def test_clarks_recursion_lands_near_the_bias_with_exact_marginals(name, expected):
    assert bias(name, moment_matching.Options()) == pytest.approx(expected, abs=0.5)


def test_ci_gives_the_thesiss_table():
    """Section 3.4.2, to one decimal. Its `ci` column takes 25 steps at their right ends, which adds
    half a step of the last forward."""
    case = reference("thesis")
    curve = methods.solve(Resolved(case.request).rates(), 40, ci.Options())
    rates, half_step = curve.zero_rate(case.times) / BP, curve.forward(case.times) / 50 / BP
    assert rates == pytest.approx([0.4, 2.9, 3.7, 4.0, 4.2, 4.3, 4.4], abs=0.051)
    assert rates + half_step == pytest.approx([0.4, 3.0, 3.8, 4.1, 4.3, 4.4, 4.5], abs=0.051)


@pytest.mark.parametrize("volatility", [[0, 0.01], [0.01, 0.01]], ids=["spread", "two rates"])
def test_papas_short_and_long_limits(volatility):
    """Two rates of volatility s at correlation 0.5 have a spread of volatility s."""
    rates, first_order = gaussian([0, 0], volatility, 4, 0.5), analytic.Options(1)
    short = 2 / 3 * 0.01 * math.sqrt(0.001 / (2 * math.pi))
    assert zero_rate(rates, first_order, 0.001) == pytest.approx(short, rel=0.003)
    assert zero_rate(rates, first_order, 100) == pytest.approx(
        0.01 / math.sqrt(16 * math.pi), rel=0.003
    )


def test_first_order_for_two_rates_is_bachelier_in_the_forward_measure():
    (s1, s2), (k1, k2), rho, end = (0.012, 0.007), (0.03, 0.4), 0.6, 17.4

    def g(k, t):
        return (1 - math.exp(-k * t)) / k

    def option(t):
        def drift(u):
            return (
                s1
                * g(k1, end - u)
                * (rho * s2 * math.exp(-k2 * (t - u)) - s1 * math.exp(-k1 * (t - u)))
            )

        mean = 0.001 + ((s2 * g(k2, t)) ** 2 - (s1 * g(k1, t)) ** 2) / 2 - quad(drift, 0, t)[0]
        sd = math.sqrt(
            s1**2 * g(2 * k1, t) + s2**2 * g(2 * k2, t) - 2 * rho * s1 * s2 * g(k1 + k2, t)
        )
        return mean * norm.cdf(mean / sd) + sd * norm.pdf(mean / sd)

    rates = gaussian([0.02, 0.021], [s1, s2], [k1, k2], rho)
    expected = 0.02 + quad(option, 0, end)[0] / end
    assert zero_rate(rates, analytic.Options(1), end) == pytest.approx(expected, abs=0.002 * BP)


def test_second_order_has_the_true_variance_of_a_brownian_motions_positive_part():
    """Var of the integral of W^+ over [0, 1] is 17/96 - 2/(9 pi) (Perman and Wellner)."""
    rates = gaussian([0, 0], [0, 0.01], 0, fitted=False)
    gap = zero_rate(rates, analytic.Options(1), 30) - zero_rate(rates, analytic.Options(2), 30)
    assert gap == pytest.approx(0.5 * 0.01**2 * 30**2 * (17 / 96 - 2 / (9 * math.pi)), rel=2e-4)


@every_variant
@pytest.mark.parametrize(
    ("volatility", "kappa"),
    [([0.002, 0.0015], [0.05, 0.3]), ([0.002, 0], [0.05, 0]), ([0, 0.002], 0), ([0.002, 0.001], [1e-8, 0])],
    ids=["stochastic base", "floor", "no mean reversion", "stochastic base without it"],
)  # fmt: skip
def test_at_low_volatility_each_is_near_fd(options, volatility, kappa):
    """All are right to first order. The second-order term that they differ on is under 0.3 bp."""
    rates = gaussian([0.01, stepped([3, 10], [0.009, 0.011])], volatility, kappa, 0.5)
    times = np.array([0.3, 2.2, 6.5, 10])
    expected = fd.solve(rates, 10.0, fd.Options())
    assert expected.time_value_rate(times)[-1] > 5 * BP
    curve = methods.solve(rates, 10, options)
    assert curve.zero_rate(times) == pytest.approx(expected.zero_rate(times), abs=0.3 * BP)


@every_variant
def test_no_volatility_gives_the_intrinsic_curve(options):
    for volatility in (0, 1e-9):
        rates = gaussian([0.03, stepped([5, 10], [0.02, 0.04])], volatility, 0.1)
        assert zero_rate(rates, options, 10) == pytest.approx(0.035, abs=1e-12 + volatility)


@every_variant
@pytest.mark.parametrize("base_volatility", [0, 0.008])
def test_deep_out_of_the_money_the_base_curve_returns(options, base_volatility):
    rates = gaussian([0.02, -0.5], [base_volatility, 0.01], [0.05, 0.1], 0.3)
    assert zero_rate(rates, options, 20) == pytest.approx(0.02, abs=0.001 * BP)


@pytest.mark.parametrize("variant", VARIANTS)
def test_deep_in_the_money_each_has_its_closed_form(variant):
    """The integral is normal, of variance v. Only how a method treats v / 2 is left."""
    kappa, sigma, end = 0.1, 0.01, 20
    g, g2 = (1 - math.exp(-kappa * end)) / kappa, (1 - math.exp(-2 * kappa * end)) / (2 * kappa)
    half = sigma**2 * (end - 2 * g + g2) / kappa**2 / 2
    undamped = sigma**2 / (2 * kappa) * (end**2 / 2 - (end - g2) / (2 * kappa))
    allowed = {
        "analytic 1": 0,
        "common factor, diffusion": math.log1p(undamped),
        "common factor, mean-reverting": math.log1p(half),
    }.get(variant, half)
    rates = gaussian([0.02, 0.5], [0, sigma], kappa)
    expected = 0.5 + (half - allowed) / end
    assert zero_rate(rates, VARIANTS[variant], end) == pytest.approx(expected, abs=0.003 * BP)


@pytest.mark.parametrize("variant", ["ci variance", "ci optimal", "analytic 2", "moment matching"])
def test_deep_in_the_money_a_stochastic_pivot_drops_out(variant):
    rates = gaussian([0.02, 0.5], [0.008, 0.01], [0.05, 0.3], 0.3)
    assert zero_rate(rates, VARIANTS[variant], 12.3) == pytest.approx(0.5, abs=0.003 * BP)


def test_the_common_factor_is_its_definition_simulated_even_where_it_is_clipped():
    """Unequal volatilities: the mean covariance is above the smallest variance."""
    sigma, levels = np.array([0.0005, 0.004, 0.005, 0.003]), np.array([0.001, -0.001, 0, 0.0005])
    rates = gaussian([0, *levels], [0, *sigma], 0, 0.7, fitted=False)
    draws = np.random.default_rng(0).standard_normal((5, 200_000))
    draws = np.hstack([draws, -draws])
    spreads = sigma[0] * draws[0] + np.sqrt(sigma**2 - sigma[0] ** 2)[:, None] * draws[1:]
    roots, weights = np.polynomial.legendre.leggauss(16)
    mean = half_variance = 0
    for root, weight in zip(
        (roots + 1) / 2 * math.sqrt(10), weights / 2 * math.sqrt(10), strict=True
    ):
        highest = np.maximum((levels[:, None] + root * spreads).max(axis=0), 0)
        mean += 2 * root * weight * highest.mean()
        half_variance += 2 * root * weight * (10 - root**2) * highest.var()
    curve = methods.solve(rates, 10, common_factor.Options("diffusion"))
    expected = (mean - math.log1p(half_variance)) / 10
    assert curve.zero_rate(np.array([10.0]))[0] == pytest.approx(expected, abs=0.2 * BP)
    assert [notice.code for notice in curve.caveats] == ["correlation_not_matched"]


@pytest.mark.parametrize(("correlation", "warned"), [(0.5, False), (0, False), (-0.3, True)])
def test_the_common_factor_warns_only_of_correlations_that_it_cannot_match(correlation, warned):
    rates = gaussian([0] * 12, [0] + [0.002] * 11, 0.1, max(correlation, -0.05))
    assert bool(methods.solve(rates, 10, common_factor.Options()).caveats) == warned


def test_the_skewed_recursion_is_the_papers_joint_density_integrated():
    """p(x, y) = phi2(x, y) + phi(y) (G(x) - phi(x)), with G the Gram-Charlier density."""
    gap, variance, third, other, cross = 0.3, 1.2, 0.5, 0.8, 0.4
    x, y = np.meshgrid(*[np.linspace(-9, 9, 1801)] * 2)
    u = x / math.sqrt(variance)
    joint = norm.pdf(x, 0, variance**0.5) * (
        norm.pdf(y, gap + cross / variance * x, (other - cross**2 / variance) ** 0.5)
        + norm.pdf(y, gap, other**0.5) * third / (6 * variance**1.5) * (u**3 - 3 * u)
    )
    highest = np.maximum(x, y)
    mean = np.average(highest, weights=joint)
    expected = [mean, *(np.average((highest - mean) ** k, weights=joint) for k in (2, 3))]
    assert moment_matching._higher(gap, variance, third, other, cross)[:3] == pytest.approx(
        expected, abs=2e-5
    )


@every_variant
@pytest.mark.parametrize("kappa", [0, 20])
@pytest.mark.parametrize("volatility", [[0, 0.2], [0.2, 0.1], [1e-200, 1e-200], [0.01, 0.01]])
def test_zero_rates_are_finite_at_the_limits(options, volatility, kappa):
    horizon = 100 if kappa == 0 else 3
    curve = methods.solve(gaussian([0, 0], volatility, kappa, 1.0), horizon, options)
    assert np.isfinite(curve.zero_rate(np.linspace(0, horizon, 50))).all()
