"""The pieces of a finite-difference step, against dense linear algebra and quadrature."""

import math

import numba
import numpy as np
import pytest
from scipy.linalg import solve_banded

from engines.ctd.fd import line, plane
from engines.ctd.fd.columns import WIDTH
from engines.ctd.fd.diffusion import WORK_A_NODE, diffuse_line, transpose
from engines.ctd.fd.factors import Factors
from engines.ctd.fd.grid import average_maximum, new_grid
from engines.ctd.timeline import Timeline
from tests.helpers import BP, gaussian


def implicit_solve(h, nodes, spread, flow, gamma):
    """A one-stage step of `gamma` on central differences, upwind at the ends."""
    cell = nodes[1] - nodes[0]
    below, above = spread / cell**2 - flow / (2 * cell), spread / cell**2 + flow / (2 * cell)
    below[0], above[0] = 0, max(flow[0], 0) / cell
    below[-1], above[-1] = max(-flow[-1], 0) / cell, 0
    bands = -gamma * np.array([np.roll(above, 1), -below - above, np.roll(below, -1)])
    bands[1] += 1
    return solve_banded((1, 1), bands, h)


def implicit_step(h, nodes, spread, flow):
    """Alexander's two-stage SDIRK."""
    gamma = 1 - math.sqrt(0.5)
    slope = (implicit_solve(h, nodes, spread, flow, gamma) - h) / gamma
    return implicit_solve(h + (1 - gamma) * slope, nodes, spread, flow, gamma)


@numba.njit
def diffused(h, nodes, pull, drift, work):
    diffuse_line(h, nodes, pull, drift, work)


@pytest.mark.parametrize("diffuse", [diffused, diffuse_line], ids=["compiled", "in NumPy"])
@pytest.mark.parametrize(
    ("size", "pull", "drift"),
    [(3, 0.1, 0.05), (5, 0.1, -0.05), (35, 1e-9, 0.02), (65, 0.01, -0.1), (401, 300.0, 5.0)],
)
def test_a_line_takes_two_implicit_solves_that_stand_for_the_same_step(diffuse, size, pull, drift):
    """The drifts send the flow outwards at either end, and the last case has huge determinants."""
    nodes, start = np.linspace(-6, 6, size), np.random.default_rng(size).uniform(1, 2, size)
    h, flow = start.copy(), drift - pull * nodes
    diffuse(h, nodes, pull, drift, np.zeros((WORK_A_NODE * size, WIDTH)))
    first, second = (implicit_solve(start, nodes, pull, flow, gamma) for gamma in (3 / 10, 2 / 7))
    np.testing.assert_allclose(h, 50 * first - 49 * second, rtol=1e-7)
    np.testing.assert_allclose(h, implicit_step(start, nodes, pull, flow), atol=2e-4)


@pytest.mark.parametrize(
    ("size", "spread"), [(3, 0.1), (5, 0.1), (33, 0.1), (35, 1e-9), (71, 2.0), (401, 300.0)]
)
def test_a_sweep_is_an_implicit_step_down_each_column(size, spread):
    """The last case has determinants of over 1e1000, and the twist sends some flows outwards."""
    nodes = np.linspace(-6, 6, size)
    square = plane.Plane.of(nodes, 1)
    h, start = square.grid.ratio, np.random.default_rng(size).uniform(1, 2, (size, size))
    h[:size, :size] = start
    plane.sweep(h, square, spread, 0.2, 0.3, 0.05)
    for j in range(size):
        expected = implicit_step(start[:, j], nodes, spread, 0.05 - 0.2 * nodes - 0.3 * nodes[j])
        np.testing.assert_allclose(h[:size, j], expected, rtol=1e-7)
    assert not h[size:].any()
    assert not h[:, size:].any()


def test_a_transpose_is_numpys():
    source = np.arange(9.0 * WIDTH**2).reshape(3 * WIDTH, -1)
    target = np.zeros_like(source)
    transpose(source, target)
    assert (target == source.T).all()


@numba.njit
def averaged(grid, rows):
    average_maximum(grid, rows)


@pytest.mark.parametrize("average", [averaged, average_maximum], ids=["compiled", "in NumPy"])
@pytest.mark.parametrize(
    "second",
    [(0.3, 1, 0.7), (-4, -0.2, 1), (0.1, 1, 0), (0.1, 0, -1), (5.9, 1, 1e-7), (11.9, 1, -1)],
)
def test_the_rate_is_the_mean_of_the_maximum_over_each_cell(average, second):
    nodes = np.linspace(-6, 6, 21)
    grid = new_grid(nodes, len(nodes), 2)
    grid.candidates[:, 0] = 0.2, -0.1, 0.4
    grid.candidates[:, 1] = grid.candidates[:, 0] + second
    average(grid, len(nodes))
    points = (nodes[:, None] + 0.6 * (np.arange(50) - 24.5) / 50).ravel()
    rates = [a + b * points[:, None] + c * points for a, b, c in grid.candidates.T]
    expected = np.maximum(*rates).reshape(21, 50, 21, 50).mean(axis=(1, 3))
    assert grid.rate[:21, WIDTH : WIDTH + 21] == pytest.approx(expected, abs=5e-5)


@pytest.mark.parametrize("size", [63, 64, 65])
def test_a_second_factor_that_moves_no_rate_changes_nothing(size):
    rates = gaussian([0, -0.002], [0, 0.01], 0.2)
    steps, one = Timeline.build(rates, 10, 8).fine, Factors.of(rates)
    two = Factors(np.pad(one.loadings, ((0, 0), (1, 0))), np.array([0.5, 0.2]))
    expected = line.run(one, steps, np.linspace(-6, 6, 257)) @ steps.widths
    found = plane.run(two, steps, np.linspace(-6, 6, size)) @ steps.widths
    assert found / 10 == pytest.approx(expected / 10, abs=0.005 * BP)
