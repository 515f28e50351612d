"""The part of an error bound that no refinement removes, as a share of the largest deviation."""

import numpy as np

from engines.model import GaussianRates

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
    variances = covariance.diagonal(axis1=1, axis2=2)
    gross = variances[:, :, None] + variances[:, None, :]
    moving = (gross > 0) & ~np.eye(len(rates.names), dtype=bool)
    closest = np.min((gross - 2 * covariance)[moving] / gross[moving], initial=1.0)
    dropped = len(rates.names) * ANY_MODEL**2 / max(float(closest), 1e-20) ** 0.5
    return min(_SAMPLES + dropped, ANY_MODEL)
