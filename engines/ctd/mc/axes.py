"""Turn the normals so that the first Sobol coordinates lie along what the option depends on.

Any rotation of independent normals leaves their law alone, so a poor one costs variance and never
bias. The axes are the eigenvectors of a rough Hessian of the option's integral.
"""

import math

import numpy as np

from engines.ctd.mc.tilt import Moments, Tilt
from engines.numerics import Array

# A Hessian is summed over at most this many steps.
_MOST_STEPS = 256
# How much the paths' weights count beside the option. The variance is not sensitive to it.
_WEIGHTS = 3
# Of a Hessian's trace: enough to part equal eigenvalues, and too little to reorder the large ones.
_TIE_BREAK = 1e-6


def stride(moments: Moments) -> int:
    """One step in this many goes into a Hessian."""
    return math.ceil(len(moments.kept) / _MOST_STEPS)


def of_marginals(moments: Moments, odds: Array, size: int) -> Array:
    """The rotation of `size` normals, of which the first are those behind `moments.roots`.

    One serves every step, so that neighbouring steps integrate nearly the same function.
    """
    hessian, rotation = _hessian(moments, odds, moments.roots[:: stride(moments)]), np.eye(size)
    rotation[: len(hessian), : len(hessian)] = _leading_first(hessian)
    return rotation


def of_paths(moments: Moments, tilt: Tilt, responses: Array) -> Array:
    """Orthonormal columns among the normals of a path's outline, the most telling first.

    Args:
        responses: Of the factors to each normal, at every `stride`; (steps, factors, normals).
    """
    hessian = _hessian(moments, tilt.odds, moments.loadings @ responses)
    # The weights that take a path to a shorter maturity multiply the option, so they count too.
    weights = (tilt.ahead[:: stride(moments), None, :] @ responses)[:, 0]
    return _leading_first(hessian + _WEIGHTS * weights.T @ weights / len(weights))


def _hessian(moments: Moments, odds: Array, responses: Array) -> Array:
    """Roughly the mean Hessian of J, in normals that move the rates by `responses`.

    The gradient of the highest rate picks out the leader, so its covariance is diag(odds) less
    odds odds'. It changes over about one deviation of the spreads that are in play.
    """
    every = stride(moments)
    odds, roots, widths = odds[::every], moments.roots[::every], moments.steps.widths[::every]
    covariance = odds[:, :, None] * (np.eye(odds.shape[1]) - odds[:, None, :])
    variance = np.sum((covariance @ roots) * roots, axis=(1, 2))
    scale = every * widths / np.sqrt(np.maximum(variance, 1e-16))
    bent, normals = scale[:, None, None] * covariance @ responses, responses.shape[2]
    return np.asarray(responses.reshape(-1, normals).T @ bent.reshape(-1, normals))


def _leading_first(hessian: Array) -> Array:
    """Eigenvectors in columns, from the largest eigenvalue down.

    Ties and signs are settled by a fixed rule. Left to rounding, they would give another machine,
    or a slightly different model, quite different paths.
    """
    order = 1 / np.sqrt(np.arange(2, len(hessian) + 2))
    size = max(float(np.trace(hessian)), 1e-300)
    vectors = np.linalg.eigh(hessian / size + np.diag(_TIE_BREAK * order))[1][:, ::-1]
    return np.asarray(vectors * np.where(order @ vectors < 0, -1, 1))
