"""How coupons' adjustments are read from their tables, refined, and bounded."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.integrate import quad

from engines.csa import Csa, Factor, FactorModel, Market
from engines.ctd import auto, fd, intrinsic
from engines.ctd.estimate import SEARCH_SECONDS, CurveEstimate, ErrorBound
from engines.market.curve import Curve
from engines.market.dates import Tenor
from engines.model import Template
from engines.portfolio import adjustments, coupons
from engines.portfolio.adjustments import Adjustments, Family, FloatingCoupons, Plan
from engines.portfolio.booking import book_of
from engines.portfolio.coupons import Coupons
from engines.portfolio.floating_rate import FloatingRate, Period
from engines.portfolio.term_rates import TermCorrection
from engines.portfolio.trades import Conventions, Swap
from engines.portfolio.valuation import Valuation, coupons_under, forward_growth, growth_weights
from engines.process import Process
from tests.helpers import BP, gaussian

TODAY = 45_000
MARKET = Market({"A": Curve.flat(0.01), "F": Curve.flat(0.02)}, "A")
MODEL = FactorModel({"A": Factor(0.012, 0.02)})
FLOORED = Csa(("A",), floor=0.0)
UNSECURED = Csa(("A",), collateral_ratio=0, funding_curve="F")


def swap(start, end, notional=1.0, frequency=None):
    """Between two times in years, with no calendar and no fixed leg."""
    terms = Conventions(frequency, frequency, "ACT/365F", "ACT/365F", "NONE", 0, "UNADJUSTED")
    return Swap(notional, 0.0, TODAY + 365 * start, TODAY + 365 * end, terms, "A")


def test_the_tables_run_from_today_to_past_the_horizon():
    nodes = coupons_under(FLOORED, MARKET, MODEL, 5.0).nodes
    assert (nodes[0], nodes[-1] > 5, (np.diff(nodes) > 0).all()) == (0, True, True)


def test_a_period_from_node_to_node_reads_its_own_entries():
    nodes = np.array([0, 0.5, 1.25, 2, 3, 4.5, 6, 8])
    tables = np.random.default_rng(0).uniform(size=(4, 8, 8))
    first, last = np.triu_indices(7, 1)
    starts, ends = nodes[first], nodes[last]
    value, slope, error, roughness = tables[:, first, last] * (ends - starts)
    found = Coupons(nodes, tables).look_up(starts, ends, ends + 0.25)
    assert np.array(found) == pytest.approx(np.array([value + 0.25 * slope, error, roughness]))


def test_a_table_that_is_linear_in_start_and_end_is_read_exactly_between_its_nodes():
    nodes = np.array([0, 0.5, 1.25, 2, 3, 4.5, 6, 8])
    table = np.triu(1 + 2 * nodes[:, None] + 3 * nodes, 1)
    starts, ends = np.array([[0.1, 0.2], [0.7, 5], [3.3, 3.9], [5, 7.5], [7, 7.9]]).T.copy()
    found, _ = Coupons(nodes, np.array([table] * 4)).adjustments(starts, ends, ends)
    assert found == pytest.approx((1 + 2 * starts + 3 * ends) * (ends - starts))


@pytest.mark.parametrize("step", [0.3, 2.5])
def test_the_allowance_for_reading_between_nodes_is_twice_a_chords_distance_from_a_parabola(step):
    """A chord of length h misses x^2 by h^2 / 4."""
    nodes = 1 + step * np.arange(9)
    table = ((nodes + nodes[:, None]) / 2) ** 2
    assert coupons._interpolation_error(nodes, table) == pytest.approx(np.full(9, step**2 / 2))


@pytest.mark.parametrize("change", [1.234, 4.567, 9.0])
def test_a_solved_period_has_the_convexity_of_ho_lee_wherever_the_volatility_changes(change):
    model = FactorModel({"A": Factor.by_period([change, 20], [0.02, 0.005], 0.0)})
    rate = FloatingRate.under(UNSECURED, MARKET, model)

    def variance(start, end):
        """Of the integral of the rate between the two."""

        def density(u):
            return ((0.02 if u < change else 0.005) * (end - max(u, start))) ** 2

        return quad(density, 0, end, points=[start, min(change, end)])[0]

    grid = Template(rate.discounting, np.zeros(0))
    found, _ = rate.solved(Period(3, 7, 7.5), intrinsic.Options(), grid)
    expected = (variance(0, 7) - variance(0, 3) + variance(3, 7)) / 2
    assert found == pytest.approx(expected, rel=1e-11)


@pytest.mark.parametrize(("years", "share"), [(3, 4 * 0.03), (30, 2)])
def test_the_share_of_a_curves_error_grows_with_the_coupons_deviation_up_to_both_curves(years, share):  # fmt: skip
    """The integral of a Brownian rate has the deviation s sqrt(T^3 / 3)."""
    rate = FloatingRate.under(UNSECURED, MARKET, FactorModel({"A": Factor(0.01, 0)}))
    assert rate.share_of_error(Period(0, years, years)) == pytest.approx(share)


def test_a_trades_bound_is_on_its_rate_and_the_books_is_the_worst_of_them():
    book = book_of([swap(1, 3, 5.0), swap(2, 7, -1e6)], TODAY)
    floating = FloatingCoupons(book, FLOORED, MARKET, MODEL, 7.0)
    found = floating.within(1.0, np.array([0.9, 0.3]))
    assert found.worst == pytest.approx(max(found.errors / [2, 5]))
    assert (found.methods, found.notices()) == (set(), [])


def test_a_missed_tolerance_is_told_with_both_figures():
    nothing = np.zeros(1), np.zeros(1), ()
    (notice,) = Adjustments(*nothing, worst=0.75 * BP, tolerance=0.2 * BP).notices()
    assert "is 0.75 bp, above the tolerance of 0.2 bp" in notice.message
    assert Adjustments(*nothing, worst=0.2 * BP, tolerance=0.2 * BP).notices() == []


def test_a_covering_bound_reaches_the_far_end_of_each_other_interval():
    own = Adjustments(np.array([5.0, 5, 5]), np.array([1.0, 1, 9]), ())
    other = Adjustments(np.array([8.0, 1, 6]), np.array([2.0, 3, 1]), ())
    covered = own.covering([other])
    assert (covered.values.tolist(), covered.errors.tolist()) == ([5, 5, 5], [5, 7, 9])


def test_long_periods_are_solved_each_and_short_ones_by_eight_of_a_length():
    starts = np.concatenate((np.arange(29.0), np.arange(3.0), [0, 1, 2], [4, 5]))
    lengths = np.array([1.0] * 29 + [0.5] * 3 + [0.25, 0.08, 0.02] + [1.3, 1.3])
    times = np.array([starts, starts + lengths, starts + lengths])
    families = adjustments._families(times, np.arange(37))
    assert {tuple(f.members): f.solved.tolist() for f in families} == {
        tuple(range(29)): list(range(0, 29, 4)),
        (29, 30, 31): [29, 30, 31],
        (32, 33, 34): [32, 33, 34],
        (35,): [35],
        (36,): [36],
    }


def test_what_the_filter_misses_is_spread_by_length_and_linearly_in_the_start():
    """The misses are 10, -30 and -20 a year, at starts of 0, 4 and 8, and are good to 1, 3 and 1."""
    starts, lengths = np.array([0, 1, 4, 6, 8.0]), np.array([0.5, 0.25, 2, 3, 0.5])
    times, solved = np.array([starts, starts + lengths, 9 + starts]), np.array([0, 2, 4])
    known = np.array([[10, -30, -20], [1, 3, 1]]) * lengths[solved]
    missed, bound = adjustments._spread_over(times, np.arange(5), solved, *known)
    assert missed / lengths == pytest.approx([10, 0, -30, -25, -20])
    assert bound / lengths == pytest.approx([1 + 1, 1.5 + 20, 3 + 20 + 3, 2 + 5 + 2.5, 1 + 5 + 2])


def test_a_plan_costs_two_curves_for_each_period_that_it_solves():
    rates, options = gaussian([0.01, 0.02], 0.01, 0.1), fd.Options(space_steps=1000)
    families = Family(np.arange(9), np.arange(3)), Family(np.arange(2), np.arange(2))
    grids = None, Template(rates, np.zeros(0))
    curves = 10 * fd.cost(rates, 30.0, options)
    assert curves < Plan("A", np.arange(11), grids, families, options).cost(30.0) < 1.01 * curves
    assert Plan("A", np.arange(11), grids).cost(30.0) == 0


def test_the_trial_and_the_solved_periods_share_the_time_that_a_search_may_spend(monkeypatch):
    """Each period is two curves, which cost in proportion to their length."""
    searches, solve = [], auto.solve

    def watched(rates, horizon, options):
        searches.append((horizon, options))
        return solve(rates, horizon, options)

    monkeypatch.setattr(auto, "solve", watched)
    book = book_of([swap(0, 15), swap(0, 20)], TODAY)
    found = FloatingCoupons(book, FLOORED, MARKET, MODEL, 20.0).within(0.02 * BP, np.ones(2))
    ((horizon, search),) = searches
    assert (horizon, found.methods) == (20, {"fd"})
    assert search.seconds * (20 + 2 * 15 + 2 * 20) / 20 == pytest.approx(SEARCH_SECONDS)
    assert 0.1 * 0.02 * BP < search.tolerance < 0.02 * BP
    assert found.worst <= 0.02 * BP


def test_with_time_for_one_period_it_is_the_one_with_most_at_stake(monkeypatch):
    monkeypatch.setattr(auto, "cost", lambda *_: SEARCH_SECONDS / 6)
    book = book_of([swap(0, 15, -1e6), swap(0, 20)], TODAY)
    floating = FloatingCoupons(book, FLOORED, MARKET, MODEL, 20.0)
    for weights, chosen in (([1, 1], 0), ([1e-9, 1], 1)):
        (plan,) = floating.within(0.02 * BP, np.array(weights)).plans
        assert [family.solved.tolist() for family in plan.families] == [[chosen]]


def test_a_periods_weight_is_the_value_of_its_growth_over_the_largest():
    book = book_of([swap(1, 2), swap(2, 5, frequency=Tenor(36, 0))], TODAY)
    curve = CurveEstimate("any", Curve.flat(0.03), Curve.flat(0.0))
    starts, ends = book.periods.starts, book.periods.ends
    values = np.exp(0.01 * (ends - starts) - 0.03 * ends)
    found = growth_weights(book, curve, forward_growth(book, MARKET))
    assert found == pytest.approx(values / values.max())


def test_a_values_bound_adds_that_of_the_discounting_to_that_of_the_coupon():
    book = book_of([swap(1, 3, -50.0)], TODAY)
    bound = ErrorBound(np.array([3.0]), np.array([0.001]))
    curve = CurveEstimate("any", Curve.flat(0.03), Curve.flat(0.0), bound)
    moved = Adjustments(np.array([0.1]), np.array([0.05]), ())
    valuation = Valuation.of(book, curve.discount(book.times), np.array([0.2]), moved)
    of_discount = np.expm1(0.3) * (np.exp(-0.087) - np.exp(-0.09))
    of_coupon = (np.exp(0.35) - np.exp(0.3)) * np.exp(-0.09)
    assert valuation.errors(curve) == pytest.approx([50 * (of_discount + of_coupon)])


@pytest.mark.parametrize(("start", "slope"), [(0.0, 0.25), (2.5, 0.5), (9.0, 0.5)])
def test_a_term_rate_loses_the_covariance_of_ho_lee_and_the_last_slope_continues(start, slope):
    """Over a period of length t, the integral of a Brownian rate has the variance s^2 t^3 / 3."""
    process = Process(np.zeros(1), np.zeros(1), np.full((1, 1, 1), 0.02**2))
    correction = TermCorrection(
        process, np.ones(1), np.array([2.0, 4.0]), np.array([[0.25], [0.5]])
    )
    fall, bound = correction.at(
        np.array([start]), np.array([[start], [start + 1.5], [start + 1.5]])
    )
    expected = (1 - slope) * 0.02**2 * 1.5**3 / 3
    assert (fall[0], bound[0]) == pytest.approx((expected, 0.15 * expected))


def test_a_period_between_solved_ones_keeps_its_bound_for_reading_between_nodes():
    book = book_of([swap(1, 12, frequency=Tenor(12, 0))], TODAY)
    floating = FloatingCoupons(book, FLOORED, MARKET, MODEL, 13.0)
    (plan,) = floating.within(1.0, np.ones(len(book.floats))).plans
    members, solved = np.arange(len(plan.periods)), np.array([0, len(plan.periods) - 1])
    plan = replace(plan, families=(Family(members, solved),), options=fd.Options())
    found, periods = floating.following((plan,)), book.periods
    times = np.array([periods.starts, periods.ends, periods.payments])
    filtered, _, roughness = coupons_under(FLOORED, MARKET, MODEL, 13.0).look_up(*times)
    _, spread = adjustments._spread_over(times, members, solved, (found.values - filtered)[solved], found.errors[solved])  # fmt: skip
    assert roughness[1:-1].min() > 0
    assert (found.errors - spread)[1:-1] == pytest.approx(roughness[1:-1], rel=1e-6)
