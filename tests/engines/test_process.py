"""The moments of factors whose volatility changes, against quadrature of their definitions."""

import math

import numpy as np
import pytest
from scipy.integrate import quad

from engines.process import (
    Process,
    covariances,
    innovations,
    lagged_covariances,
    lost_shares,
    pair_covariances,
    rate_moments,
)

STARTS = np.array([0.0, 1.5, 4.0])
SIGMAS = np.array([[0.01, 0.0], [0.0, 0.004], [0.006, 0.02]])
TIMES = np.array([0.001, 1.5, 3.0, 30.0])


def integrated(kappa, time, weights, since=0.0):
    """The integral over earlier shocks of their covariance times what each has become."""

    def integrand(s, i, j):
        sigma = SIGMAS[STARTS.searchsorted(s, side="right") - 1]
        noise = sigma[i] * sigma[j] * (1 if i == j else -0.6)
        return noise * weights[0](kappa[i], time - s) * weights[1](kappa[j], time - s)

    points = [point for point in (*STARTS, time - 1, time - 0.1) if since < point < time]
    return np.array([[quad(integrand, since, time, (i, j), points=points or None, epsabs=0, epsrel=1e-12)[0] for j in (0, 1)] for i in (0, 1)])  # fmt: skip


def kept(kappa, lag):
    return math.exp(-kappa * lag)


def summed(kappa, lag):
    return -math.expm1(-kappa * lag) / kappa if kappa else lag


@pytest.mark.parametrize("kappa", [(0, 0), (0, 1e-8), (1e-5, 3e-5), (0.03, 0.4), (0, 5), (5, 1e-4)])
def test_each_moment_is_its_integral_over_the_shocks(kappa):
    diffusions = SIGMAS[:, None] * SIGMAS[:, :, None] * np.array([[1, -0.6], [-0.6, 1]])
    process, row = Process(np.array(kappa, float), STARTS, diffusions), np.array([[1.0, -2.0]])
    drifts = np.array([[[0.5, 1.0], [1.0, -1.0]]])
    moments = rate_moments(process, row, drifts, 0.0, TIMES)[:, :, 0]
    lost, paired = lost_shares(process.mean_reversion, np.diff(TIMES, prepend=0)), np.empty(4)
    pair_covariances(process, (0, 1), TIMES, lost, paired)
    for k, time in enumerate(TIMES):
        level, both = (
            integrated(kappa, time, (kept, kept)),
            integrated(kappa, time, (summed, summed)),
        )
        fresh = integrated(kappa, time, (kept, kept), TIMES[k - 1] if k else 0.0)
        close = {"rel": 1e-8, "abs": 1e-22}
        assert covariances(process, TIMES[::-1].copy())[-1 - k] == pytest.approx(level, **close)
        assert paired[k] == pytest.approx(level[0, 1], **close)
        assert innovations(process, TIMES)[k] == pytest.approx(fresh, **close)
        assert lagged_covariances(process, TIMES)[k] == pytest.approx(integrated(kappa, time, (kept, summed)), **close)  # fmt: skip
        expected = math.sqrt(row[0] @ level @ row[0]), row[0] @ both @ row[0] / 2, (drifts[0] * both).sum() / 2  # fmt: skip
        assert moments[:, k] == pytest.approx(expected, **close)


def test_lost_shares_keep_their_digits_at_any_size():
    speeds, gaps = np.array([0, 1e-100, 1e-9, 0.3, 50]), np.geomspace(1e-9, 200, 997)
    expected = -np.expm1(-speeds[:, None] * gaps)
    assert lost_shares(speeds, gaps) == pytest.approx(expected, rel=2e-15, abs=0)
