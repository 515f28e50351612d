"""The search for extremes, on functions whose extremes are known."""

import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from engines.ranges.region import Region
from engines.ranges.search import extremes

NONE = np.zeros(0, np.intp)


def box(start):
    size = len(start)
    return Region(np.array(start), np.zeros(size), np.ones(size), np.eye(1), NONE, NONE.reshape(2, 0))  # fmt: skip


def correlations(size, value):
    """Every pair of so many factors, free from -1 to 1."""
    cells = np.array(np.triu_indices(size, 1))
    count, matrix = cells.shape[1], value + (1 - value) * np.eye(size)
    return Region(np.full(count, value), -np.ones(count), np.ones(count), matrix, np.arange(count), cells)  # fmt: skip


def unlimited():
    return np.inf


@given(st.lists(st.floats(0.05, 0.45) | st.floats(0.55, 0.95), min_size=1, max_size=8))
def test_a_bowl_is_lowest_at_its_centre_and_highest_at_the_far_corner(centre):
    found = extremes(lambda x: ((x - centre) ** 2).sum(axis=1), box([0.5] * len(centre)), unlimited)
    assert found.lowest == approx(centre, abs=1e-6)
    assert list(found.highest) == [float(each < 0.5) for each in centre]
    assert found.settled


def test_a_product_that_no_coordinate_moves_alone_is_still_searched():
    found = extremes(lambda x: (x - 0.5).prod(axis=1), box([0.5, 0.5]), unlimited)
    assert [(end - 0.5).prod() for end in (found.lowest, found.highest)] == approx([-0.25, 0.25])


def test_the_mean_of_n_valid_correlations_is_at_least_minus_one_over_n_less_one():
    for size in (3, 4, 6):
        region = correlations(size, 0.3)
        found = extremes(lambda x: x.mean(axis=1), region, unlimited)
        assert (found.lowest.mean(), found.highest.mean()) == approx((-1 / (size - 1), 1), abs=0.01)
        assert np.linalg.eigvalsh(region.matrices(np.array(found[:2]))).min() > -1e-10


@given(st.lists(st.floats(-1, 1), min_size=6, max_size=6))
def test_repaired_correlations_are_valid_and_valid_ones_are_kept(values):
    region, point = correlations(4, 0.3), np.array([values])
    repaired = region.repaired(point)
    assert np.linalg.eigvalsh(region.matrices(repaired)).min() > -1e-10
    if np.linalg.eigvalsh(region.matrices(point)).min() > 0:
        assert (repaired == point).all()


def test_points_with_no_value_are_never_an_extreme():
    found = extremes(lambda x: np.where(x[:, 0] > 0.7, np.nan, x.sum(axis=1)), box([0.5, 0.5]), unlimited)  # fmt: skip
    assert list(found.lowest) == [0, 0]
    assert 0.5 <= found.highest[0] <= 0.7
    assert found.highest[1] == 1


def test_a_search_with_no_allowance_says_that_it_has_not_settled():
    found = extremes(lambda x: x.sum(axis=1), box([0.5, 0.5]), lambda: 0)
    assert (list(found.lowest), list(found.highest), found.settled) == ([0, 0], [1, 1], False)
