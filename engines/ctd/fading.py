"""Moments of an integral, from the marginal moments of a mean-reverting integrand."""

import numpy as np

from engines.numerics import Array, decay, kernel


@kernel
def faded_integral(values: Array, speeds: Array, widths: Array) -> Array:
    """The mean on each step of y, where dy/dt = values - speeds y and y(0) = 0.

    If X reverts at `speeds` and has the variances `values`, y is Cov(X, integral of X).
    """
    means = np.empty(len(values))
    y = 0.0
    for k in range(len(values)):
        y, means[k] = fade(y, values[k], speeds[k], widths[k])
    return means


@kernel
def fade(y: float, value: float, speed: float, width: float) -> tuple[float, float]:
    """One exact step of dy/dt = value - speed y: the last y, and its mean over the step."""
    span = decay(speed, width)
    ramp = (width - span) / speed if speed * width > 1e-6 else 0.5 * width * width
    return y + (value - speed * y) * span, (y * span + value * ramp) / width
