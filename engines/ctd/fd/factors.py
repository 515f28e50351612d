"""The fewest factors that drive a set of rates."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from engines.model import GaussianRates
from engines.numerics import Array, Indices, kernel, semidefinite_root


@dataclass(frozen=True, eq=False)
class Factors:
    """x = loadings @ y, for one or two factors y with independent noise.

        dy_1 = -kappa_1 y_1 dt + dW_1
        dy_2 = (coupling y_1 - kappa_2 y_2) dt + sqrt(own_variance) dW_2

    The equation for their density has no mixed derivative at any correlation of the rates.
    With kappa_1 >= kappa_2, y_1 and y_2 are never correlated by more than sqrt(3) / 2, so the
    density cannot collapse onto a diagonal of the grid.
    """

    loadings: Array
    mean_reversion: Array
    coupling: float = 0.0
    own_variance: float = 1.0

    @staticmethod
    def count(rates: GaussianRates) -> int:
        """Rates share a factor only if they share its mean reversion too."""
        return len(_basis(rates.diffusion, rates.mean_reversion)[1])

    @classmethod
    def of(cls, rates: GaussianRates) -> Self:
        loadings, leaders = _basis(rates.diffusion, rates.mean_reversion)
        speeds = rates.mean_reversion[leaders]
        if len(leaders) == 1 or speeds[0] == speeds[1]:
            return cls(loadings, speeds)
        rho = float(rates.correlation[leaders[0], leaders[1]])
        if speeds[0] < speeds[1]:
            loadings, speeds = loadings[:, ::-1], speeds[::-1].copy()
        # y_2 is the slower factor less its regression on the quicker one.
        loadings = np.column_stack((loadings[:, 0] + rho * loadings[:, 1], loadings[:, 1]))
        if abs(rho) == 1 and speeds[0] - speeds[1] < 1e-12:
            return cls(loadings[:, :1].copy(), speeds[:1])
        return cls(loadings, speeds, rho * (speeds[0] - speeds[1]), 1 - rho * rho)


@kernel
def _basis(diffusion: Array, kappa: Array) -> tuple[Array, Indices]:
    """A root of each block of equal mean reversion, and the rate that leads each column."""
    n = len(kappa)
    blocks, root = np.zeros((n, n)), np.zeros((n, n))
    for i in range(n):
        for j in range(n):
            if kappa[i] == kappa[j]:
                blocks[i, j] = diffusion[i, j]
    leaders = np.zeros(n, dtype=np.intp)
    rank = semidefinite_root(blocks, root, leaders)
    if rank == 0:  # volatilities too small to square: one factor that moves nothing
        rank = 1
    return root[:, :rank].copy(), leaders[:rank]
