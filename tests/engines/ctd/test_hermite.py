"""The second pass's polynomials, against Gauss-Hermite quadrature."""

from itertools import product

import numpy as np
import pytest
from scipy.special import eval_hermitenorm

from engines.ctd.projection import hermite

BASIS = hermite.basis_of(3)
RNG = np.random.default_rng(1)
COEFFICIENTS = RNG.normal(size=len(BASIS.norms))
_NODES, _WEIGHTS = np.polynomial.hermite_e.hermegauss(6)
NODES = np.array([*product(_NODES, repeat=3)])
WEIGHTS = np.prod([*product(_WEIGHTS / _WEIGHTS.sum(), repeat=3)], axis=1)


def value(coefficients, points):
    return np.prod(eval_hermitenorm(BASIS.powers, points[:, None, :]), axis=2) @ coefficients


def test_a_polynomial_is_evaluated_and_projected_back():
    points, weights = np.zeros((hermite.LANES, 3)), np.zeros(hermite.LANES)
    points[: len(NODES)], weights[: len(NODES)] = NODES, WEIGHTS
    rows, parts = np.empty((len(COEFFICIENTS), hermite.LANES), "f4"), np.empty((2, hermite.LANES), "f4")  # fmt: skip
    hermite.evaluate(BASIS, COEFFICIENTS, np.ascontiguousarray(points.T, "f4"), rows, parts)
    assert parts[0] + parts[1] == pytest.approx(value(COEFFICIENTS, points), abs=1e-3)
    assert parts[0] - parts[1] == pytest.approx(value(COEFFICIENTS, -points), abs=1e-3)
    found = np.zeros(len(COEFFICIENTS))
    hermite.add_projection(BASIS, rows, (parts * weights).astype("f4"), found)
    assert found == pytest.approx(COEFFICIENTS, abs=1e-4)


def test_conditioning_gives_the_expectation():
    slopes, given = np.tril(RNG.uniform(-0.4, 0.5, (3, 3))), RNG.normal(size=3)
    noise = np.linalg.cholesky(np.eye(3) - slopes @ slopes.T)
    found = COEFFICIENTS.copy()
    hermite.condition(BASIS, found, slopes)
    expected = WEIGHTS @ value(COEFFICIENTS, slopes @ given + NODES @ noise.T)
    assert value(found, given[None])[0] == pytest.approx(expected)


def test_recentring_puts_the_mean_in_the_constant():
    mean, root = np.array([0.3, -0.5, 0.1]), np.eye(3) + 1e-3 * np.tril(RNG.normal(size=(3, 3)))
    found = COEFFICIENTS.copy()
    hermite.recentre(BASIS, found, mean, root @ root.T)
    assert found[0] == pytest.approx(WEIGHTS @ value(COEFFICIENTS, mean + NODES @ root.T), abs=1e-4)
