"""The numerical methods against curves that were solved outside this project."""

import numpy as np
import pytest

from benchmarks import plain_monte_carlo
from benchmarks.accuracy import unextrapolated_errors
from benchmarks.cases import Resolved
from benchmarks.error_bounds import compare
from engines.ctd import auto, fd, mc, methods, projection
from engines.ctd.fd.factors import Factors
from tests.helpers import BP, CASES, gaussian, reference, stepped


def errors_and_bounds(name, options):
    case = reference(name)
    curve = methods.solve(Resolved(case.request).rates(), case.times[-1], options)
    errors = np.abs(curve.zero_rate(case.times) - case.zero_rates) / BP
    bounds = curve.error.at(case.times) / BP
    assert (errors <= bounds + case.uncertainty_bp).all()
    return errors, bounds


@pytest.mark.parametrize("name", CASES)
def test_auto_is_within_a_tenth_of_a_basis_point_and_says_so(name):
    errors, bounds = errors_and_bounds(name, auto.Options())
    assert errors.max() <= 0.1
    assert bounds.max() <= 0.1


@pytest.mark.parametrize(
    "name",
    [
        *CASES[:14],
        "rates_and_spreads",
        "foreign_floor",
        "floor_seen_from_euro",
        "volatility_by_period",
    ],
)
def test_fd_is_within_a_fiftieth_of_a_basis_point(name):
    assert errors_and_bounds(name, fd.Options())[0].max() <= 0.02


@pytest.mark.parametrize("name", CASES)
def test_default_mc_is_within_0_15_basis_points(name):
    assert errors_and_bounds(name, mc.Options())[0].max() <= 0.15


@pytest.mark.parametrize("name", CASES)
def test_projection_is_close_unless_the_case_is_stressed(name):
    errors, _ = errors_and_bounds(name, projection.Options())
    floored = name in ("foreign_floor", "floors_and_choice", "floor_seen_from_euro")
    assert errors.max() <= (1.5 if name == "two_rates_stressed" else 0.3 if floored else 0.06)


@pytest.mark.parametrize("name", CASES)
def test_the_second_pass_takes_out_the_error_of_floors_and_stress(name):
    errors, _ = errors_and_bounds(name, projection.Options(shaped=True))
    assert errors.max() <= (0.4 if name == "two_rates_stressed" else 0.06)


def test_two_factor_fd_is_second_order_before_extrapolation():
    errors = np.array(unextrapolated_errors("two_rates_stressed"))
    assert errors[1:-1] / errors[2:] == pytest.approx(4, abs=0.7)


def test_bounds_cover_the_distance_to_a_much_finer_run():
    """A slice of the study in benchmarks/error_bounds.py."""
    results = [compare(seed, seconds=0.06) for seed in range(12)]
    distance, bound = np.concatenate([rows for found in results for rows in found.values()], axis=1)
    assert np.mean(distance <= bound) >= 0.99
    assert np.median(bound) < 0.1


HARD = {
    "correlation 1, unequal mean reversion": gaussian([0.02, 0.021], 0.01, [0.05, 0.6], 1.0),
    "correlation -1, unequal mean reversion": gaussian([0, 0, 0.002], [0, 0.01, 0.006], [0, 1, 0], -1.0),
    "correlation 0.97": gaussian([0.02, 0.02], [0.012, 0.01], [0.02, 0.1], 0.97),
    "quick beside slow": gaussian([0, 0.001, -0.001], [0, 0.02, 0.004], [0, 5, 0.02], 0.3),
    "one factor behind four rates": gaussian([0, 0.001, -0.004, -0.01], [0, 0.003, 0.008, 0.015], 0.2, 1.0),
    "unfitted, with crossings": gaussian([0.01, stepped([1, 4, 9], [0, 0.02, 0.005])], 0.008, [0, 0.3], 0.2, False),
}  # fmt: skip


@pytest.mark.parametrize("name", HARD)
def test_hard_models_agree_across_methods_and_with_plain_simulation(name):
    rates, times = HARD[name], np.array([0.01, 0.7, 3.3, 10.0])
    grid = fd.solve(rates, 10.0, fd.Options(refinement=1))
    for options in (mc.Options(), projection.Options(), fd.Options()):
        other = methods.solve(rates, 10, options)
        distance = np.abs(other.zero_rate(times) - grid.zero_rate(times))
        assert (distance <= other.error.at(times) + grid.error.at(times)).all()
    plain, standard_error = plain_monte_carlo.zero_rate(rates, 10, 200, 40_000, seed=1)
    assert abs(grid.zero_rate(times)[-1] - plain) < 3.5 * standard_error


def test_projection_knows_when_high_volatility_over_decades_defeats_it():
    rates, times = gaussian([0.02, 0.02], [0.018, 0.009], [0, 0], 0.9), np.array([30.0, 60.0])
    rough = projection.solve(rates, 60.0, projection.Options())
    distance = np.abs(rough.zero_rate(times) - fd.solve(rates, 60.0, fd.Options()).zero_rate(times))
    assert distance[1] > 1 * BP
    assert (distance <= rough.error.at(times)).all()


def test_rates_share_a_factor_only_with_equal_mean_reversion():
    assert Factors.count(gaussian([0, 0, 0], [0.01, 0.02, 0.005], 0.1, 1.0)) == 1
    assert Factors.count(gaussian([0, 0, 0], 0.01, [0.1, 0.1, 0.2], 1.0)) == 2
    assert Factors.count(gaussian([0, 0, 0], 0.01, 0.1, -0.5)) == 2


def test_mc_repeats_for_one_seed_and_differs_for_another():
    rates, times = HARD["correlation 0.97"], np.array([5.0])
    first, again, other = (
        mc.solve(rates, 5.0, mc.Options(8192, seed=seed)).zero_rate(times) for seed in (1, 1, 2)
    )
    assert first == again
    assert first != other


def test_auto_warns_only_at_maturities_where_it_misses_the_tolerance():
    rates = gaussian([0.02] * 4, 0.04, [0, 0.01, 0.02, 0.03], 0.2)
    curve = auto.solve(rates, 30.0, auto.Options())
    assert [notice.code for notice in curve.notices(np.array([30.0]))] == ["tolerance_not_met"]
    assert curve.notices(np.array([0.0])) == []
