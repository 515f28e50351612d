"""Laws that hold exactly in the model, so within its error bound for every numerical method."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from engines.ctd import auto, fd, mc, methods, projection
from engines.model import GaussianRates
from tests.helpers import gaussian, stepped

TIMES = np.array([1 / 365, 0.4, 1.0, 3.7, 12.0])
ROUNDING = 1e-13

every_method = pytest.mark.parametrize(
    "options",
    [auto.Options(), projection.Options(), fd.Options(), mc.Options(paths=1)],
    ids=lambda options: methods.method_of(options).name,
)


@st.composite
def models(draw):
    """Two to five rates on two shocks; for `fd`, `pick` keeps two of them."""
    n = draw(st.integers(2, 5))

    def each(values):
        return np.array(draw(st.lists(values, min_size=n, max_size=n)))

    levels = st.lists(st.floats(-0.01, 0.01), min_size=3, max_size=3)
    angles = each(st.sampled_from([0.0, np.pi]) | st.floats(0, np.pi))
    return gaussian(
        [stepped([1, 5, 9], forwards) for forwards in each(levels)],
        each(st.sampled_from([0.0, 1e-6]) | st.floats(0, 0.015)),
        each(st.sampled_from([0.0, 1e-8]) | st.floats(0, 3)),
        np.cos(angles - angles[:, None]),
    )


def pick(rates, places):
    return GaussianRates(
        tuple(f"C{i}" for i in range(len(places))),
        tuple(rates.curves[i] for i in places),
        rates.volatility[places],
        rates.mean_reversion[places],
        rates.correlation[np.ix_(places, places)],
    )


def suited(rates, options):
    return pick(rates, [0, 1]) if isinstance(options, fd.Options) else rates


def solve(rates, options, horizon=12):
    curve = methods.solve(rates, horizon, options)
    return curve.zero_rate(TIMES), curve.error.at(TIMES) + ROUNDING


def assert_same(first, second):
    assert (np.abs(first[0] - second[0]) <= first[1] + second[1]).all()


@every_method
@given(models())
def test_the_discount_factor_is_below_every_eligible_curve(options, rates):
    rates = suited(rates, options)
    zero_rates, bound = solve(rates, options)
    for curve in rates.curves:
        assert (zero_rates >= curve.zero_rate(TIMES) - bound).all()


@every_method
@given(models())
def test_more_eligible_collateral_never_raises_the_discount_factor(options, rates):
    rates = suited(rates, options)
    more, bound = solve(rates, options)
    fewer, other_bound = solve(pick(rates, list(range(len(rates.names) - 1))), options)
    assert (more >= fewer - bound - other_bound).all()


@every_method
@given(models())
def test_one_collateral_returns_its_curve(options, rates):
    expected = rates.curves[0].zero_rate(TIMES)
    assert solve(pick(rates, [0]), options)[0] == pytest.approx(expected, abs=1e-15)


@every_method
@given(models())
def test_a_collateral_that_always_leads_returns_its_curve(options, rates):
    rates = suited(rates, options)
    ahead = replace(rates, curves=(rates.curves[0].shifted(0.9), *rates.curves[1:]))
    assert solve(ahead, options)[0] == pytest.approx(ahead.curves[0].zero_rate(TIMES), abs=1e-8)


@every_method
@pytest.mark.parametrize("volatility", [0, 1e-6])
@settings(max_examples=10)
@given(models())
def test_no_volatility_gives_the_intrinsic_curve(options, volatility, rates):
    rates = suited(rates, options)
    widths = np.diff(np.minimum([0, 1, 5, 99], TIMES[:, None]))
    intrinsic = widths @ np.max([curve.forwards for curve in rates.curves], axis=0) / TIMES
    calm = replace(rates, volatility=np.full(len(rates.names), float(volatility)))
    assert solve(calm, options)[0] == pytest.approx(intrinsic, abs=4 * volatility + 1e-15)


@every_method
@given(models())
def test_a_duplicate_collateral_changes_nothing(options, rates):
    rates = suited(rates, options)
    doubled = pick(rates, [1, *range(len(rates.names))])
    assert_same(solve(rates, options), solve(doubled, options))


@every_method
@given(models(), st.floats(-0.05, 0.05))
def test_shifting_every_curve_shifts_the_zero_rates(options, rates, shift):
    rates = suited(rates, options)
    zero_rates, bound = solve(
        replace(rates, curves=tuple(c.shifted(shift) for c in rates.curves)), options
    )
    assert_same((zero_rates - shift, bound), solve(rates, options))


@every_method
@given(models())
def test_order_does_not_matter(options, rates):
    rates = suited(rates, options)
    backwards = pick(rates, list(reversed(range(len(rates.names)))))
    assert_same(solve(rates, options), solve(backwards, options))


@every_method
@given(models())
def test_a_longer_horizon_moves_a_value_by_no_more_than_its_bound(options, rates):
    rates = suited(rates, options)
    assert_same(solve(rates, options), solve(rates, options, horizon=17))
