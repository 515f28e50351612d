"""The projection's first pass and its faults, against their equations in plain NumPy."""

import numpy as np
import pytest

from engines.ctd.normals import whitened_sets
from engines.ctd.projection.bounds import Faults
from engines.ctd.projection.march import Run
from engines.ctd.timeline import Timeline
from engines.market.curve import Curve
from engines.model import GaussianRates, Periods


def model(count, size):
    """The second factor is at rest, the first has no mean reversion, and volatilities change."""
    rng = np.random.default_rng(size)
    volatility, speeds = rng.uniform(0.002, 0.006, size), rng.uniform(0.02, 0.5, size)
    volatility[1] = speeds[0] = 0.0
    return GaussianRates(
        tuple(map(str, range(count))),
        tuple(map(Curve.flat, rng.normal(0, 0.001, count))),
        volatility,
        speeds,
        np.corrcoef(rng.normal(size=(size, 3 * size))),
        loadings=rng.normal(size=(count, size)),
        periods=Periods(np.array([0.0, 2.2]), rng.uniform(0.7, 1, (2, size))),
    )


def dense_steps(rates, steps, sets):
    """For each step: the Gaussian's forward rate, S, L^-T g, L H L', L^-T H L^-1 and lambda."""
    at = np.flatnonzero(rates.volatility)
    kappa, loadings, eye = rates.mean_reversion[at], rates.rows[:, at], np.eye(len(at))
    free = rates.covariance(np.append(0.0, steps.times))[:, at[:, None], at]
    m, s = np.zeros(len(at)), 0 * eye
    for k, width in enumerate(steps.widths):
        kept = np.exp(-kappa * steps.gaps[k])
        m, s = kept * m, free[k + 1] + np.outer(kept, kept) * (s - free[k])
        root, z = np.linalg.cholesky(s), sets[k % len(sets), : len(at)].astype(float)
        z, inverse = np.hstack((z, -z)), np.linalg.inv(root)
        best = ((steps.means[k] + loadings @ m)[:, None] + loadings @ root @ z).max(axis=0)
        g, h = (z * best).mean(axis=1), (z * (best - best.mean())) @ z.T / len(best)
        narrow = np.linalg.inv(eye + width * h)
        saved = width * g @ narrow @ g + np.trace(h) + np.linalg.slogdet(narrow)[1] / width
        noise = rates.process.diffusions[int(steps.times[k] > 2.2)][at[:, None], at]
        curvature = inverse.T @ h @ inverse
        speed = (noise * curvature).sum() / (2 * np.trace(h))
        yield best.mean() - saved / 2, s, inverse.T @ g, root @ h @ root.T, curvature, speed
        m, s = m - width * root @ narrow @ g, root @ narrow @ root.T


@pytest.mark.parametrize(
    ("count", "size", "points"),
    [(2, 3, 32), (5, 5, 256), (11, 4, 256), (4, 12, 256), (18, 10, 1024)],
)
def test_each_step_solves_the_projections_equations(count, size, points):
    rates, sets = model(count, size), whitened_sets(points)
    steps, at = Timeline.build(rates, 10.0, 1).coarse, np.flatnonzero(rates.volatility)
    run = Run.along(rates, steps, sets, repeats=1, record=True)
    rows = list(dense_steps(rates, steps, sets))
    late, square = steps.times > 0.5, np.s_[:, at[:, None], at]
    found = (
        run.forwards + run.corrections,
        run.covariances[square],
        run.odds[:, at],
        run.norms[:, None, None] * run.bends[square],
        run.norms[:, None, None] * run.curvatures[square],
        run.speeds,
    )
    for ours, theirs in zip(found, map(np.array, zip(*rows, strict=True)), strict=True):
        assert ours[late] == pytest.approx(theirs[late], rel=0, abs=2e-5 * abs(theirs[late]).max())


@pytest.mark.parametrize("horizon", [0.01, 40.0])
def test_the_faults_are_their_sums_over_the_past(horizon):
    rates = model(4, 4)
    timeline = Timeline.build(rates, horizon, 2)
    steps, edges = timeline.coarse, timeline.edges
    run = Run.along(rates, steps, whitened_sets(256), repeats=1, record=True)
    widths, weights, panels = steps.widths, steps.widths * run.rest, len(steps.widths)
    kept = np.exp(-rates.mean_reversion * np.abs(steps.times[:, None] - steps.times)[..., None])

    def drag(last):
        later = np.triu(np.ones((last, last)), 1)
        ahead = np.einsum("kl,kla,l,la->ka", later, kept[:last, :last], widths[:last], run.odds[:last])  # fmt: skip
        square = np.einsum("ka,kab,kb->k", ahead, run.bends[:last], ahead).clip(0, 100)
        return weights[:last] @ (np.sqrt(square**3 / 6) * np.exp(0.15 * square * (square > 0.1)))

    def memory(now):
        faded, lost = kept[now, :now], np.cumsum(widths * run.speeds) - widths * run.speeds / 2
        square = np.einsum("ab,kab,ka,kb->k", run.curvatures[now], run.bends[:now], faded, faded)
        return abs(
            weights[:now] @ (square.clip(0, 1) ** 1.5 - np.exp(3 * (lost[:now] - lost[now])))
        )

    ends = [panels]
    while edges[ends[0]] > 0.5:
        ends.insert(0, edges.searchsorted(0.75 * edges[ends[0]], side="right") - 1)
    ends[0], checks = 0, np.arange(1, min(24, panels) + 1) * panels // min(24, panels) - 1
    memories = np.interp(steps.times, steps.times[checks], [*map(memory, checks)])
    faults = Faults.of(rates, timeline, run)
    assert faults.drag == pytest.approx(np.interp(edges[1:], edges[ends], [*map(drag, ends)]), rel=1e-9, abs=0)  # fmt: skip
    assert faults.memory == pytest.approx(np.cumsum(weights * memories), rel=1e-2, abs=0)
