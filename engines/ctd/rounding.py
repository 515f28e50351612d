"""The part of an error bound that no refinement removes, as a share of the largest deviation."""

import numpy as np

from engines.model import GaussianRates
from engines.numerics import Array

# A direction with under this share of a rate's deviation is dropped as singular.
ANY_MODEL = 1e-5
# Single precision, and normals that take 2^16 values, move a mean option by less than this.
_SAMPLES = 1e-6
_TIMES = np.geomspace(1e-4, 1, 9)


def share(rates: GaussianRates, horizon: float) -> float:
    """ANY_MODEL, or less where no two rates move almost as one.

    Independent noise of deviation d adds about 0.4 d to the mean of the higher of two rates that
    are otherwise equal. But if their spread has a deviation s of its own, it adds under d^2 / s.
    """
    covariance = rates.rows @ rates.covariance(horizon * _TIMES) @ rates.rows.T
    return share_on_steps(covariance, np.zeros(covariance.shape[:2]))


def share_on_steps(covariance: Array, means: Array) -> float:
    """The same for a method that knows the rates' covariance and means on each of its steps.

    A spread with a mean m has no more density at 0 than a centred one of variance s^2 + m^2.
    """
    count = means.shape[1]
    variances = covariance.diagonal(axis1=1, axis2=2)
    gross = variances[:, :, None] + variances[:, None, :]
    squares = gross - 2 * covariance + (means[:, :, None] - means[:, None, :]) ** 2
    moving = (gross > 0) & ~np.eye(count, dtype=bool)
    closest = np.min(squares[moving] / gross[moving], initial=1.0)
    dropped = count * ANY_MODEL**2 / max(float(closest), 1e-20) ** 0.5
    return min(_SAMPLES + dropped, ANY_MODEL)
