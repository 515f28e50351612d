import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from engines.exposure.draws import REPLICATES, Points
from engines.exposure.grid import Grids
from engines.exposure.paths import Layout, Paths
from engines.factors import Factor, FactorModel

MODEL = FactorModel(
    {"a": Factor.by_period([1.3, 9], [0.012, 0.006], 0.0), "b": Factor(0.008, 0.7), "c": Factor(0.004, 0.7)},
    {frozenset("ab"): 0.6, frozenset("ac"): 0.6, frozenset("bc"): 1.0},
    fx={"EUR": 0.1, "GBP": 0.07},
    fx_correlations={frozenset(("EUR", "GBP")): -0.5},
)  # fmt: skip
TIMES = np.array([0, 0.003, 0.5, 2, 2.01, 6])


def by_quadrature(first, early, second, late):
    """A state is the integral over its past of a kernel times its driver's shocks."""
    past = (np.arange(60_000) + 0.5) * (early / 60_000)
    names, drivers = ("a", "b", "c", "EUR", "GBP"), [0, 1, 2, 3, 4, 0, 1]
    sigmas = [np.where(past < 1.3, 0.012, 0.006), 0.008, 0.004, 0.1, 0.07]

    def kernel(row, time):
        speed = [0, 0.7, 0.7, 0, 0][drivers[row]]
        if row < 5:
            return sigmas[row] * np.exp(-speed * (time - past))
        return sigmas[drivers[row]] * (-np.expm1(-speed * (time - past)) / speed if speed else time - past)  # fmt: skip

    pair = frozenset(names[drivers[row]] for row in (first, second))
    rho = {**MODEL.correlations, **MODEL.fx_correlations}.get(pair, len(pair) == 1)
    return rho * early * np.mean(kernel(first, early) * kernel(second, late))


@pytest.mark.parametrize(("early", "late"), [(1, 1), (2, 3), (3, 4), (3, 5), (5, 5)])
def test_steps_of_any_length_have_the_exact_covariances(early, late):
    paths = Paths(MODEL, Layout(("a", "b", "c"), ("EUR", "GBP"), ("a", "b")), TIMES)
    states = np.concatenate(
        [paths.states(paths.shocks(Points(0, k, 0, 4096))) for k in range(REPLICATES)], axis=2
    )
    for first in range(7):
        for second in range(7):
            exact = by_quadrature(first, TIMES[early], second, TIMES[late])
            scale = states[early, first].std() * states[late, second].std()
            assert np.mean(states[early, first] * states[late, second]) == pytest.approx(exact, abs=0.012 * scale)  # fmt: skip
            if 2 not in (first, second):
                found = paths.covariance(first, np.array([early]), second, np.array([late]))
                assert found == pytest.approx([exact], abs=1e-4 * scale)
    assert states[:, 2] == pytest.approx(0.5 * states[:, 1], abs=1e-12)


def test_later_points_continue_the_sequence_whatever_the_size_of_a_block():
    paths = Paths(MODEL, Layout(("a",)), TIMES)
    whole = paths.shocks(Points(3, 1, 0, 128))
    parts = [paths.shocks(Points(3, 1, start, 32)) for start in range(0, 128, 32)]
    assert np.concatenate(parts, axis=2) == pytest.approx(whole, abs=1e-12)
    assert np.abs(whole[1:].mean(axis=2)).max() < 0.02  # plain sampling would leave 0.09


@given(st.floats(0.003, 100), st.lists(st.floats(0, 1), max_size=300))
def test_grids_nest_and_take_the_worthiest_dates_first(horizon, shares):
    dates = horizon * np.array(shares)
    grids = Grids(horizon, dates)
    for level in range(3):
        times, finer = grids.at(level), grids.at(level + 1)
        assert (times[0], times[-1]) == (0, horizon)
        assert (
            0 < np.diff(times).min() <= np.diff(times).max() < 0.67**level * min(0.63, horizon / 5)
        )
        assert set(times) <= set(finer)
        assert all(np.abs(times - date).min() < 1e-8 for date in dates[: 64 << level])
