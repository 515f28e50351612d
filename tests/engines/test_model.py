import math

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.stats import qmc

from engines.ctd.normals import sobol, whitened_sets
from engines.numerics import semidefinite_root
from tests.helpers import gaussian


@pytest.mark.parametrize("kappa", [0, 1e-12, 1e-8, 1e-4, 0.0017, 0.002, 0.1, 20])
def test_convexity_is_the_integral_of_phi_at_any_mean_reversion(kappa):
    def phi(time):
        return 0.5 * (0.01 * (-math.expm1(-kappa * time) / kappa if kappa else time)) ** 2

    expected = quad(phi, 0, 30, epsabs=0, epsrel=1e-13, points=[0.1, 1])[0]
    convexity = gaussian([0.0], 0.01, kappa).convexity(np.array([30.0]))
    assert convexity[0, 0] == pytest.approx(expected, rel=1e-11)


def test_zero_mean_reversion_is_the_brownian_limit():
    covariance = gaussian([0, 0], [0.01, 0.02], 0, -0.5).covariance(np.array([4.0]))[0]
    assert covariance == pytest.approx(4 * np.array([[1e-4, -1e-4], [-1e-4, 4e-4]]), rel=1e-15)


@pytest.mark.parametrize("rank", [1, 3, 6])
def test_a_singular_matrix_has_a_root(rank):
    loadings = np.random.default_rng(rank).normal(size=(6, rank))
    matrix, root = loadings @ loadings.T, np.empty((6, 6))
    assert semidefinite_root(matrix, root, np.empty(6, dtype=np.intp)) == rank
    assert root @ root.T == pytest.approx(matrix, abs=1e-12)


def test_scrambled_sobol_points_are_as_even_as_scipys():
    ours = sobol(8, 1024, seed=1) / 2**32
    assert (np.sort((ours * 1024).astype(int), axis=0) == np.arange(1024)[:, None]).all()
    assert qmc.discrepancy(ours) < 1.2 * qmc.discrepancy(qmc.Sobol(8, rng=1).random(1024))


def test_whitened_points_have_unit_second_moments():
    points = whitened_sets(256)[17].astype(float)
    assert points @ points.T / 256 == pytest.approx(np.eye(len(points)), abs=1e-6)
