from datetime import date

import numpy as np
import pytest
import QuantLib as ql
from hypothesis import given
from hypothesis import strategies as st

from engines.market.curve import Curve, accrued_log
from engines.market.dates import Tenor
from engines.market.envelope import CurveTable, Envelope
from tests.helpers import stepped

TODAY = ql.Date(10, 2, 2025)
DAYS = np.array([30, 365, 1000, 3650, 9000])
ZEROS = np.array([-0.004, 0.01, 0.025, 0.02, 0.031])
PILLARS = DAYS / 365
TIMES = np.array([0.01, 0.5, 1.0, 2.0, 7.0, 20.0, 24.0, 30.0, 60.0])


def quantlib_discounts(curve):
    curve.enableExtrapolation()
    return [curve.discount(float(time)) for time in TIMES]


def test_flat_forward_is_quantlibs_log_linear_discount_curve():
    dates = [TODAY, *(TODAY + int(days) for days in DAYS)]
    theirs = ql.DiscountCurve(dates, [1.0, *np.exp(-ZEROS * PILLARS)], ql.Actual365Fixed())
    ours = Curve.from_integrals(PILLARS, ZEROS * PILLARS, "flat_forward")
    assert ours.discount(TIMES) == pytest.approx(quantlib_discounts(theirs), rel=1e-13)


@pytest.mark.parametrize("short_rate", [None, 0.02])
def test_linear_zero_is_quantlibs_zero_curve(short_rate):
    dates = [TODAY, *(TODAY + int(days) for days in DAYS)]
    theirs = ql.ZeroCurve(dates, [short_rate or ZEROS[0], *ZEROS], ql.Actual365Fixed())
    ours = Curve.from_integrals(PILLARS, ZEROS * PILLARS, "linear_zero", short_rate)
    assert ours.discount(TIMES) == pytest.approx(quantlib_discounts(theirs), rel=1e-13)


@pytest.mark.parametrize(
    ("compounding", "theirs"),
    [
        ("continuous", (ql.Continuous, ql.Annual)),
        ("annual", (ql.Compounded, ql.Annual)),
        ("semiannual", (ql.Compounded, ql.Semiannual)),
        ("quarterly", (ql.Compounded, ql.Quarterly)),
        ("simple", (ql.Simple, ql.Annual)),
    ],
)
def test_compounding_agrees_with_quantlib(compounding, theirs):
    growth = ql.InterestRate(0.04, ql.Actual365Fixed(), *theirs).compoundFactor(7.3)
    assert np.exp(accrued_log(np.array(0.04), np.array(7.3), compounding)) == pytest.approx(growth)


def test_curves_on_different_pillars_add_exactly():
    first = Curve.from_integrals(PILLARS, ZEROS * PILLARS, "linear_zero")
    second = stepped([2, 11], [0.001, -0.002])
    product = first.discount(TIMES) * second.discount(TIMES)
    assert (first + second).discount(TIMES) == pytest.approx(product, rel=1e-14)


def test_a_forward_holds_up_to_its_pillar():
    curve = stepped([2, 10], [0.01, 0.03])
    assert curve.forward(np.array([0, 2, 2.001, 10, 50])).tolist() == [0.01, 0.01, 0.03, 0.03, 0.03]


def test_the_highest_forward_is_not_the_lowest_discount_factor():
    envelope = Envelope.of(CurveTable.of((stepped([5, 10], [0.02, 0.04]), Curve.flat(0.03))), 0)
    assert envelope.curve.discount(np.array([10.0]))[0] == pytest.approx(np.exp(-0.35), rel=1e-15)
    assert [part.tolist() for part in envelope.handovers()] == [[0, 5], [1, 0]]


@given(st.integers(0, 10_000))
def test_the_envelope_finds_every_crossing_between_pillars(seed):
    rng = np.random.default_rng(seed)
    curves = []
    for _ in range(4):
        pillars = np.sort(rng.uniform(0.5, 20, 4))
        curves.append(
            Curve.from_integrals(pillars, pillars * rng.normal(0.02, 0.003, 4), "linear_zero")
        )
    times = np.linspace(0.001, 25, 5000)
    highest = np.max([curve.forward(times) for curve in curves], axis=0)
    envelope = Envelope.of(CurveTable.of(tuple(curves)), 0)
    assert envelope.curve.forward(times) == pytest.approx(highest, abs=1e-13)


@given(st.dates(date(1990, 1, 1), date(2060, 1, 1)), st.integers(0, 600))
def test_months_are_added_as_quantlib_adds_them(day, months):
    theirs = ql.Date.from_date(day) + ql.Period(months, ql.Months)
    assert Tenor(months, 0).after(day) == theirs.to_date()


@pytest.mark.parametrize(
    ("text", "tenor"),
    [
        ("1y6m", Tenor(18, 0)),
        ("2W", Tenor(0, 14)),
        ("1Y 3D", Tenor(12, 3)),
        ("", None),
        ("6M1Y", None),
    ],
)
def test_tenors_are_read_in_any_case(text, tenor):
    assert Tenor.parse(text) == tenor


def test_a_table_has_each_curves_forwards_on_all_their_knots():
    sloped = Curve(np.array([0.0, 1.0, 4.0]), np.array([1.0, 2.0, 3.0]), np.array([0.5, -1.0, 0.0]))
    steps = Curve(np.array([0.0, 0.5, 1.0, 3.0, 7.0]), np.arange(5.0), np.zeros(5))
    table = CurveTable.of((sloped, Curve.flat(9.0), steps))
    assert table.knots.tolist() == [0, 0.5, 1, 3, 4, 7]
    assert table.forwards.T.tolist() == [[1, 1.25, 2, 0, 3, 3], [9] * 6, [0, 1, 2, 3, 3, 4]]
    assert table.slopes.T.tolist() == [[0.5, 0.5, -1, -1, 0, 0], [0] * 6, [0] * 6]
