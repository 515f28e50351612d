"""Coupons that move with the discounting, against solutions that need no Gaussian stand-in."""

from dataclasses import replace

import numpy as np
import pytest

from engines.csa import Csa, Factor, FactorModel, Market
from engines.ctd import fd
from engines.market.curve import Curve
from engines.model import Template
from engines.numerics import decay_integral, lagged_integral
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
