"""Coupons that move with the discounting, against solutions that need no Gaussian stand-in."""

from dataclasses import replace

import numpy as np
import pytest

from engines.csa import Csa, Factor, FactorModel, Market
from engines.ctd import fd
from engines.market.curve import Curve
from engines.market.dates import Tenor
from engines.model import Template
from engines.numerics import decay_integral, lagged_integral
from engines.portfolio.adjustments import FloatingCoupons
from engines.portfolio.booking import book_of
from engines.portfolio.floating_rate import FloatingRate, Period
from engines.portfolio.trades import OVERNIGHT_CONVENTIONS, Swap
from engines.portfolio.valuation import coupons_under
from tests.helpers import BP, stepped


def exact_adjustment(csa, market, model, start, end, payment):
    """Weighing paths by exp(Y) moves each factor's mean by its covariance with Y (Girsanov), so C
    comes from two discount factors, here by `fd`."""
    full, rates = csa.rates_and_base(market, model), csa.rates(market, model)
    kappa, own = full.mean_reversion, full.mean_reversion[-1]

    def with_integral(times, upto):
        """Cov(x(t), integral of x_base to `upto`)."""
        early = np.minimum(times, upto)[:, None]
        ahead = decay_integral(kappa + own, early) * decay_integral(own, upto - early)
        faded = np.exp(-kappa * (times[:, None] - early))
        return full.diffusion[-1] * faded * (lagged_integral(kappa, own, early) + ahead)

    knots = np.unique(np.append(np.linspace(0, payment, 1500), np.linspace(start, end, 200)))
    shifts = with_integral(knots, end) - with_integral(knots, start)
    slopes = np.diff(shifts, axis=0) / np.diff(knots)[:, None]
    moved = [
        c + Curve(knots[:-1], shifts[:-1, i], slopes[:, i]) for i, c in enumerate(rates.curves)
    ]
    template, at = Template(rates, np.array([start, end])), np.array([payment])
    logs = [
        fd.solve(r.on(template), payment, fd.Options(refinement=0.5)).log_discount(at)[0]
        for r in (replace(rates, curves=tuple(moved)), rates)
    ]
    inside = (knots >= start) & (knots <= end)
    phi = np.diff(full.convexity(np.array([start, end]))[:, -1])[0] * model.fit_curves
    return logs[0] - logs[1] + phi + 0.5 * np.trapezoid(shifts[inside, -1], knots[inside])


def draw(seed):
    rng = np.random.default_rng(seed)
    curves = {name: stepped([3, 11, 30], rng.normal(0.005, 0.004, 3)) for name in "ABF"}
    factors = {
        name: Factor(rng.uniform(0.003, 0.012), rng.choice([0, 0.03, 0.1, 0.7])) for name in "AB"
    }
    model = FactorModel(
        factors, {frozenset("AB"): rng.uniform(-0.3, 0.98)}, bool(rng.random() < 0.8)
    )
    csa = [
        Csa(("A",), floor=0.0),
        Csa(("A", "B")),
        Csa(("B",), floor=0.002),
        Csa(("A", "B"), floor=0.0, collateral_ratio=0.6, funding_curve="F"),
    ][seed % 4]
    return csa, Market(curves, "A"), model


PERIODS = np.array(
    [[0, 0.4, 0.41], [2.7, 2.95, 2.95], [10.5, 11.5, 11.51], [28.9, 29.9, 29.9], [1, 9, 9]]
)


@pytest.mark.parametrize("seed", range(8))
def test_adjustments_are_within_their_bound_of_the_exact_ones(seed):
    case = draw(seed)
    found, bound = coupons_under(*case, 30.0).adjustments(*PERIODS.T.copy())
    exact = np.array([exact_adjustment(*case, *period) for period in PERIODS])
    assert (np.abs(found - exact) <= bound + 0.001 * BP).all()  # `exact` is good to that
    assert np.abs(found - exact)[:3].max() < 0.15 * BP


def test_under_the_base_alone_a_coupon_is_its_forward():
    _, market, model = draw(1)
    coupons = coupons_under(Csa(("A",)), market, FactorModel(model.factors), 30.0)
    assert coupons.adjustments(*PERIODS[:, [0, 1, 1]].T.copy())[0] == pytest.approx(0, abs=1e-14)


def test_with_no_collateral_a_coupon_has_the_convexity_of_ho_lee():
    """E exp(Y) is exp(s^2 (T^3 - S^3) / 6 + s^2 (S tau^2 + tau^3 / 3) / 2)."""
    _, market, _ = draw(1)
    csa = Csa(("A",), collateral_ratio=0, funding_curve="F")
    coupons = coupons_under(csa, market, FactorModel({"A": Factor(0.01, 0)}), 10.0)
    found, bound = coupons.adjustments(*np.array([[9.0], [10.0], [10.0]]))
    expected = 1e-4 * ((1000 - 729) / 6 + (9 + 1 / 3) / 2)
    assert abs(found[0] - expected) <= bound[0] < 0.1 * BP


@pytest.mark.parametrize("seed", range(4))
def test_one_period_solved_as_two_curves_is_within_its_bound_of_the_exact_one(seed):
    case = draw(seed)
    rate = FloatingRate.under(*case)
    for period in PERIODS[[1, 2, 4]]:
        found, bound = rate.solved(Period(*period), fd.Options(), Template(rate.discounting, np.zeros(0)))  # fmt: skip
        assert abs(found - exact_adjustment(*case, *period)) <= bound + 0.001 * BP
        assert bound < 0.05 * BP * (period[1] - period[0])


@pytest.mark.parametrize(("volatility", "floor"), [(0.012, 0.0), (0.009, 0.01)])
def test_periods_between_those_solved_are_within_their_bound_and_the_tolerance(volatility, floor):
    market = Market({"A": stepped([3, 11, 30], [0.002, 0.012, 0.006])}, "A")
    case = Csa(("A",), floor=floor), market, FactorModel({"A": Factor(volatility, 0.02)})
    terms = OVERNIGHT_CONVENTIONS["EUR"]._replace(float_frequency=Tenor(6, 0))
    book = book_of([Swap(1.0, 0.0, 45_000, 45_000 + 30 * 365, terms, "A")], 45_000)
    coupons, weights = FloatingCoupons(book, *case, 31.0), np.ones(len(book.floats))
    assert coupons.within(1.0, weights).worst > 0.1 * BP
    found = coupons.within(0.1 * BP, weights)
    assert (found.methods, found.notices()) == ({"fd"}, [])
    (family,) = found.plans[0].families
    assert len(family.solved) < len(family.members) / 4
    periods = book.periods
    for place in np.flatnonzero(book.floats)[3::4]:
        exact = exact_adjustment(*case, periods.starts[place], periods.ends[place], periods.payments[place])  # fmt: skip
        assert abs(found.values[place] - exact) <= found.errors[place] + 0.002 * BP
