"""The search for a tight tolerance: its bounds, its budget, and the parts that it is made of."""

import math
from dataclasses import replace

import numpy as np
import pytest

from benchmarks.cases import Resolved
from benchmarks.random_models import draw_terms
from engines.ctd import auto, fd, mc, projection, rounding
from engines.ctd.estimate import CurveEstimate, ErrorBound
from engines.ctd.mc.draws import LANES, Draws, fill_sobol, quantiles
from engines.ctd.mc.run import Blocks, Layout
from engines.ctd.mc.splice import splice
from engines.market.curve import Curve
from engines.model import Template
from tests.helpers import BP, gaussian, reference, stepped

TIMES = np.array([1 / 365, 0.3, 2.2, 2.3, 6.6, 6.7, 13.0, 20.0])


def two_factors():
    return gaussian(
        [0, stepped([3, 9], [-0.002, 0.001]), 0], [0, 0.008, 0.006], [0, 0.05, 0.6], 0.3
    )


@pytest.mark.parametrize("name", ["two_rates_stressed", "floors_and_choice", "market_2025"])
def test_auto_meets_a_hundredth_of_a_basis_point_on_the_hardest_references(name):
    case = reference(name)
    curve = auto.solve(Resolved(case.request).rates(), case.times[-1], auto.Options(0.01 * BP))
    assert curve.notices(case.times) == []
    errors = np.abs(curve.zero_rate(case.times) - case.zero_rates) / BP
    assert (errors <= 0.01 + case.uncertainty_bp).all()


def test_a_spliced_search_agrees_with_a_fine_grid_and_its_recipe_repeats_it():
    rates = two_factors()
    curve = mc.solve_within(rates, 20.0, mc.Options(), 0.004 * BP, 1.0)
    assert curve.recipe.nearer.nearer is not None
    assert curve.worst_error < 0.006 * BP
    grid = fd.solve(rates, 20.0, fd.Options(refinement=1))
    assert (np.abs(curve.zero_rate(TIMES) - grid.zero_rate(TIMES)) <= curve.error.at(TIMES)).all()
    assert (mc.solve(rates, 20.0, curve.recipe).zero_rate(TIMES) == curve.zero_rate(TIMES)).all()


def test_a_search_that_cannot_succeed_spends_most_of_its_work_and_no_more(monkeypatch):
    spent, run = [], Layout.run

    def counted(layout, blocks, seed):
        spent.append(layout.prices.seconds(blocks))
        return run(layout, blocks, seed)

    monkeypatch.setattr(Layout, "run", counted)
    mc.solve_within(gaussian([0] * 4, 0.015, [0, 0.1, 0.2, 0.3]), 20.0, mc.Options(), 1e-12, 0.4)
    assert 0.3 < sum(spent) <= 0.4


def test_a_second_search_meets_a_tolerance_that_the_first_missed():
    """A fine grid values the two factors that matter, as the third is too far behind to lead."""
    two = [0, -0.001, 0.001], [0, 0.008, 0.006], [0, 0.05, 0.6]
    three = gaussian([*two[0], -0.9], [*two[1], 0.003], [*two[2], 0.3], 0.3)
    first = auto.solve(three, 20.0, auto.Options(0.01 * BP, seconds=0.01))
    second = auto.improve(first, three, 20.0, 3.0)
    assert second.worst_error <= 0.01 * BP < first.worst_error
    grid = fd.solve(gaussian(*two, 0.3), 20.0, fd.Options(refinement=1))
    assert (np.abs(second.zero_rate(TIMES) - grid.zero_rate(TIMES)) <= second.error.at(TIMES)).all()
    assert auto.improve(second, three, 20.0) is second


def test_a_second_search_keeps_the_first_curve_if_it_finds_no_better():
    rates = gaussian([0] * 4, 0.002, [0, 0.1, 0.2, 0.3])
    first = replace(projection.solve(rates, 2.0, projection.Options(2)), tolerance=1e-12)
    assert auto.improve(first, rates, 2.0, 0.025).time_value is first.time_value


def test_the_nearest_run_takes_few_paths_when_only_far_maturities_need_many():
    recipe = mc.solve_within(
        gaussian([0] * 6, 0.005, 0.03), 50.0, mc.Options(), 0.01 * BP, 1.0
    ).recipe
    assert recipe.nearer.nearer.nearer.paths <= recipe.paths / 10


@pytest.mark.parametrize("blocks", [32, 33])
def test_reflected_paths_agree_with_a_fine_grid(blocks):
    rates = gaussian([0, -0.002, 0.001], [0, 0.015, 0.01], [0, 0.03, 0.1], 0.3)
    curve = Layout.of(rates, 20.0, 4).run(Blocks(blocks, 8), seed=1).estimate
    grid = fd.solve(rates, 20.0, fd.Options(refinement=1))
    assert (np.abs(curve.zero_rate(TIMES) - grid.zero_rate(TIMES)) <= curve.error.at(TIMES)).all()
    assert curve.worst_error < 0.05 * BP


def test_reflected_paths_have_less_noise_under_floors():
    """Against as many paths in two independent runs, each too short to be reflected."""
    layout = Layout.of(draw_terms(1036).rates, 60.0, 1)
    short, long = (layout.run(Blocks(blocks, 1), seed=0) for blocks in (16, 32))
    far = short.ends > 20
    assert long.paths[far].mean() < short.paths[far].mean() / math.sqrt(2)


def test_a_search_starts_if_the_tilts_that_it_really_needs_can_be_paid_for():
    """The guess looks at the most volatile rate, which here is too far behind ever to lead."""
    rates = gaussian([0, 0, 0, -0.9], [0.003, 0.003, 0.003, 0.012], [0.1, 0.2, 0.3, 0])
    guess = mc.cost(rates, 50.0, mc.Options())
    assert mc.can_start(rates, 50.0, guess / 3)
    assert not mc.can_start(rates, 50.0, guess / 30)


def test_the_run_for_the_first_days_never_has_fewer_steps_than_the_default():
    rates = gaussian([0, -0.004, -0.004], 0.015, [0, 0.02, 0.04])
    recipes = [mc.solve_within(rates, 30.0, mc.Options(), 0.1 * BP, 0.4).recipe]
    while recipes[-1].nearer:
        recipes.append(recipes[-1].nearer)
    assert recipes[0].steps_per_year < 4 <= recipes[-1].steps_per_year


def test_a_search_keeps_the_steps_that_were_asked_for():
    recipe = mc.solve_within(two_factors(), 9.0, mc.Options(steps_per_year=7), 1e-12, 0.2).recipe
    assert (recipe.steps_per_year, recipe.nearer.steps_per_year) == (7, 7)


def test_a_splice_is_continuous_and_its_bound_covers_what_it_adds():
    """The further curve is exact. The nearer one is 1 bp too high, and says so."""
    truth = Curve(np.array([0.0, 1.0, 4.0]), np.array([0.01, 0.02, 0.0]), np.array([0, 1e-3, 2e-3]))
    start = Curve(truth.knots[:2], truth.forwards[:2] + BP, truth.slopes[:2])
    zero = Curve.flat(0.0)
    nearer = CurveEstimate("mc", zero, start, ErrorBound(np.array([1.0, 3.0]), np.full(2, BP)))
    further = CurveEstimate("mc", zero, truth, ErrorBound(np.array([1.0, 4.0, 9.0]), np.zeros(3)))
    times, curve = np.array([2, 3, 3 + 1e-9, 4.5, 6, 9]), splice(nearer, further)
    errors = curve.zero_rate(times) - truth.zero_rate(times)
    assert errors / BP == pytest.approx([1, 1, 1, 1 / 2, 1 / 4, 0], abs=1e-6)
    assert (errors <= curve.error.at(times) + 1e-15).all()


def test_consecutive_blocks_are_one_sobol_sequence():
    """So 1,024 points put one in each of 1,024 equally likely cells, along every coordinate."""
    draws, normals = Draws.of(5, seed=3), np.empty((4, 5, LANES), np.float32)
    for block, rows in enumerate(normals, 8):
        fill_sobol(rows, draws, block, 11)
    cells = quantiles().searchsorted(np.hstack(normals)) >> 6
    assert (np.sort(cells) == np.arange(1024)).all()


@pytest.mark.parametrize("correlation", [0.5, 1.0], ids=["full rank", "the bump adds a direction"])
def test_noise_cancels_between_a_template_and_its_bump(correlation):
    """Equal factors have no preferred axes, so each side would otherwise find its own."""
    rates = gaussian([0, 0, -1e-4, -2e-4], [0, 0.01, 0.01, 0.01], 0.1, correlation)
    nudged = rates.correlation.copy()
    nudged[1, 3] = nudged[3, 1] = correlation - 1e-9
    nudged[2, 3] = nudged[3, 2] = correlation - 1e-9
    template, options = Template(rates, np.zeros(0)), mc.Options(paths=1)
    base, bumped = (
        mc.solve(each.on(template), 20.0, options)
        for each in (rates, replace(rates, correlation=nudged))
    )
    moved = np.abs(bumped.zero_rate(TIMES) - base.zero_rate(TIMES))[-1]
    assert moved < 0.05 * base.error.at(TIMES)[-1]


def test_the_table_of_normals_prices_an_option_within_the_share_for_rounding():
    share = rounding.share(two_factors(), 20.0)
    assert share < 0.11 * rounding.ANY_MODEL
    for strike in (0, 0.5, 1, 2, 3, 4):
        exact = math.exp(-(strike**2) / 2) / math.sqrt(2 * math.pi)
        exact -= strike * math.erfc(strike / math.sqrt(2)) / 2
        assert abs(np.maximum(quantiles().astype(float) - strike, 0).mean() - exact) < share


@pytest.mark.parametrize("options", [fd.Options(refinement=3), mc.Options(1, 64)], ids=str)
def test_the_bound_covers_a_spread_that_is_dropped_as_singular(options):
    """Its deviation is 0.9e-5 of the rates', and Bachelier's formula gives its option's value."""
    rates, times = gaussian([0, 0], 0.02, 0, 1 - 4e-11), np.array([1.0])
    expected = 2 / 3 * 0.02 * math.sqrt(8e-11 / (2 * math.pi))
    curve = (fd if isinstance(options, fd.Options) else mc).solve(rates, 1.0, options)
    assert abs(curve.zero_rate(times) - expected) <= curve.error.at(times)


@pytest.mark.parametrize(("apart", "share"), [(0.0, 1e-5), (0.001, 1e-6)])
def test_rates_that_move_as_one_widen_the_bound_only_if_they_lie_together(apart, share):
    run = Layout.of(gaussian([0, apart], 0.02, 0, 1 - 4e-11), 1.0, 4).run(Blocks(1, 1), seed=0)
    assert run.rounding[-1] == pytest.approx(share * 0.02, rel=0.01)
