"""Monte Carlo with no variance reduction, sharing no code with the methods that it checks."""

import numpy as np

from engines.model import GaussianRates
from engines.numerics import Array


def zero_rate(
    rates: GaussianRates, horizon: float, steps: int, paths: int, seed: int
) -> tuple[float, float]:
    """The zero rate at the horizon and its standard error, by exact steps and midpoints."""
    rng = np.random.default_rng(seed)
    kappa, sigma = np.maximum(rates.mean_reversion, 1e-9), rates.volatility
    edges = np.linspace(0, horizon, steps + 1)
    width, speeds = horizon / steps, kappa + kappa[:, None]
    forwards = np.diff([curve.integral(edges) for curve in rates.curves]) / width

    def move(gap: float) -> tuple[Array, Array]:
        values, vectors = np.linalg.eigh(-rates.diffusion * np.expm1(-speeds * gap) / speeds)
        kept = values > 1e-12 * values.max()
        return np.exp(-kappa * gap)[:, None], vectors[:, kept] * np.sqrt(values[kept])

    x, integral = np.zeros((len(sigma), paths)), np.zeros(paths)
    first, later = move(width / 2), move(width)
    for step in range(steps):
        kept, root = later if step else first
        x = kept * x + root @ rng.standard_normal((root.shape[1], paths))
        phi = 0.5 * (sigma * np.expm1(-kappa * (step + 0.5) * width) / kappa) ** 2
        integral += width * (x + (forwards[:, step] + rates.convexity_weight * phi)[:, None]).max(
            axis=0
        )
    discounts = np.exp(-integral)
    mean = discounts.mean()
    return -np.log(mean) / horizon, discounts.std() / mean / np.sqrt(paths) / horizon
