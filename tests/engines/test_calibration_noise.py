"""The fit that sees through noise in quotes."""

import numpy as np
import pytest

from benchmarks.market_data import KAPPA, SIGMA, simulate
from engines.calibration.changes import steps_spanning
from engines.calibration.noise import fit_without_noise


def test_noise_larger_than_a_weeks_move_leaves_no_bias_and_honest_intervals():
    fits = [fit_without_noise(simulate(seed, 3, 3e-4)[0], 5, 20.0) for seed in range(100)]
    for name, truth in (("volatility", SIGMA[0]), ("mean_reversion", KAPPA[0])):
        value, low, high = np.array([getattr(fit, name) for fit in fits]).T
        assert value.mean() == pytest.approx(truth, abs=3 * value.std() / len(value) ** 0.5)
        assert np.mean((low <= truth) & (truth <= high)) >= 0.9


def test_gaps_do_not_bias_the_fit():
    history = simulate(0, 30, 1e-4)[1]
    history.zero_rates[:3000, -1] = history.zero_rates[::20, 3] = np.nan
    fit = fit_without_noise(history, 5, 20.0)
    assert fit.volatility.value == pytest.approx(SIGMA[1], rel=0.05)
    assert fit.mean_reversion.value == pytest.approx(KAPPA[1], abs=0.01)
    assert fit.unexplained.value == pytest.approx(0, abs=0.02)


@pytest.mark.parametrize(
    ("days", "steps"),
    [
        (np.flatnonzero(np.arange(700) % 7 < 5), [5, 20, 60]),
        (np.arange(700), [7, 28, 84]),
        (np.arange(0, 700, 7), [1, 4, 12]),
        (np.arange(0, 700, 30), [1, 3]),
    ],
)
def test_a_week_a_month_and_a_quarter_are_counted_in_the_historys_own_dates(days, steps):
    assert steps_spanning(days, [1, 4, 12]) == steps
