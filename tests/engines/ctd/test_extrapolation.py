"""From two runs to a curve and its bound, where a run or a method's own bound has failed."""

import math

import numpy as np
import pytest

from engines.ctd.extrapolation import combine
from engines.ctd.timeline import Timeline
from tests.helpers import BP, gaussian

RATES = gaussian([0, 0], [0, 0.01], [0, 0])
TIMELINE = Timeline.build(RATES, 10.0, 4)
PANELS, END = len(TIMELINE.blur), np.array([10.0])
# Jensen's bound on the zero rate, for two rates of which one is Brownian: the mean over time of its
# deviation times sqrt(2 ln 2), and of its convexity. The panels overstate that by a little.
WIDEST = 2 / 3 * 0.01 * math.sqrt(10 * 2 * math.log(2)) + 0.01**2 * 10**2 / 6


def curve(fine=0.0, coarse=0.0, own_error=0.0):
    """Both runs give 30 bp on every step but the last, which gains the number given."""
    runs = np.full(2 * PANELS, 30 * BP), np.full(PANELS, 30 * BP)
    runs[0][-1], runs[1][-1] = 30 * BP + fine, 30 * BP + coarse
    return combine("fd", RATES, TIMELINE, *runs, own_error)


@pytest.mark.parametrize("own_error", [1e-3, np.full(1, 1e-3), np.linspace(0, 1e-3, PANELS)])
def test_a_methods_own_error_in_the_log_discount_joins_the_bound(own_error):
    found, plain = curve(own_error=own_error), curve()
    assert found.zero_rate(END) == pytest.approx([30 * BP])
    at_either_end = np.broadcast_to(own_error, PANELS)[-2:] / TIMELINE.edges[-2:]
    added = found.error.at(END) - plain.error.at(END)
    assert added == pytest.approx([at_either_end.max()], rel=1e-3)


@pytest.mark.parametrize("bad", [math.nan, math.inf, -math.inf, 1e300])
@pytest.mark.parametrize("run", ["fine", "coarse"])
def test_a_run_that_failed_gives_the_intrinsic_curve_and_the_widest_bound(run, bad):
    found = curve(**{run: bad})
    assert found.zero_rate(END) == pytest.approx([0], abs=1e-12)
    assert WIDEST <= found.error.at(END)[0] <= 1.04 * WIDEST


@pytest.mark.parametrize("bad", [math.nan, math.inf])
def test_a_method_with_no_bound_of_its_own_keeps_its_value(bad):
    found = curve(own_error=bad)
    assert found.zero_rate(END) == pytest.approx([30 * BP])
    assert WIDEST <= 30 * BP + found.error.at(END)[0] <= 1.04 * WIDEST
