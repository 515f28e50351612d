"""Turn the normals so that the first Sobol coordinates lie along what the option depends on.

Any rotation of independent normals leaves their law alone, so a poor one costs variance and never
bias. The axes are the eigenvectors of a rough Hessian of the option's integral.
"""

import numpy as np

from engines.ctd.mc.tilt import Moments, Tilt
from engines.numerics import Array, Singles

# How much the paths' weights count beside the option. The variance is not sensitive to it.
_WEIGHTS = 3


def curvatures(moments: Moments, odds: Array) -> Array:
    """Roughly the mean Hessian of N in the rates, times each step's width; shape (steps, n, n).

    The gradient of the highest rate picks out the leader, so its covariance is diag(odds) less
    odds odds'. It changes over about one deviation of the spreads that are in play.
    """
    covariance = odds[:, :, None] * (np.eye(odds.shape[1]) - odds[:, None, :])
    variance = np.sum((covariance @ moments.roots) * moments.roots, axis=(1, 2))
    scale = moments.steps.widths / np.sqrt(np.maximum(variance, 1e-16))
    return np.asarray(covariance * scale[:, None, None])


def of_marginals(moments: Moments, odds: Array, size: int) -> Array:
    """The rotation of `size` normals, of which the first are those behind `moments.roots`.

    One serves every step, so that neighbouring steps integrate nearly the same function.
    """
    roots, rotation = moments.roots, np.eye(size)
    hessian = (roots.transpose(0, 2, 1) @ curvatures(moments, odds) @ roots).sum(axis=0)
    rotation[: len(hessian), : len(hessian)] = _leading_first(hessian)
    return rotation


def of_paths(moments: Moments, tilt: Tilt, responses: Singles, steps: slice) -> Array:
    """Orthonormal columns among the normals of a path's outline, the most telling first.

    Args:
        responses: Of the factors on `steps` to each normal, shape (steps, factors, normals).
    """
    rates = (moments.loadings @ responses).astype(np.float32)
    bent = curvatures(moments, tilt.odds)[steps].astype(np.float32) @ rates
    normals = responses.shape[2]
    hessian = rates.reshape(-1, normals).T @ bent.reshape(-1, normals) * (steps.step or 1)
    # The weights that take a path to a shorter maturity multiply the option, so they count too.
    weights = (tilt.ahead[steps, None, :] @ responses)[:, 0]
    return _leading_first(hessian + _WEIGHTS * weights.T @ weights / len(weights))


def _leading_first(hessian: Array) -> Array:
    return np.asarray(np.linalg.eigh(hessian.astype(float))[1][:, ::-1])
