"""The fewest factors that drive a set of rates."""

from dataclasses import dataclass
from typing import Self, cast

import numpy as np

from engines.model import GaussianRates
from engines.numerics import Array, kernel, semidefinite_root
from engines.process import Process

MOST_FACTORS = 2
# A factor at rest is given this share of its variance a year, so that its grid has a scale.
_LEAST_NOISE = 1e-10
# `_basis` drops no factor with a volatility above this for being too small.
_SURELY_MOVING = 1e-12


@dataclass(frozen=True, eq=False)
class Factors:
    """The rates move by loadings @ y, for one or two factors y with independent noise.

        dy_1 = -kappa_1 y_1 dt + dW_1
        dy_2 = (coupling y_1 - kappa_2 y_2) dt + sqrt(own_variance) dW_2

    The equation for their density has no mixed derivative at any correlation of the rates.
    With kappa_1 >= kappa_2, y_1 and y_2 are never correlated by more than sqrt(3) / 2, so the
    density cannot collapse onto a diagonal of the grid.

    Attributes:
        by_period: If volatilities change, the process that y follows in place of the above.
        relative: Whether y drives only the differences between the rates and the pivot.
    """

    loadings: Array
    mean_reversion: Array
    coupling: float = 0.0
    own_variance: float = 1.0
    by_period: Process | None = None
    relative: bool = False

    @staticmethod
    def count(rates: GaussianRates) -> int:
        """Rates share a factor only if they share its mean reversion too."""
        return len(_fewest(rates)[2])

    @staticmethod
    def count_if_few(rates: GaussianRates) -> int | None:
        """`count`, or None if it is more than a grid takes. The mean reversions often show that."""
        if rates.loadings is None:
            pairs = zip(rates.volatility.tolist(), rates.mean_reversion.tolist(), strict=True)
            if len({speed for sigma, speed in pairs if sigma > _SURELY_MOVING}) > MOST_FACTORS:
                return None
        count = Factors.count(rates)
        return count if count <= MOST_FACTORS else None

    @classmethod
    def of(cls, rates: GaussianRates) -> Self:
        loadings, mixing, speeds, relative = _fewest(rates)
        if rates.periods is not None:
            noise = mixing @ rates.process.diffusions @ mixing.T + _LEAST_NOISE * np.eye(
                len(speeds)
            )
            process = Process(speeds, rates.periods.starts, noise)
            return cls(loadings, speeds, by_period=process, relative=relative)
        if len(speeds) == 1 or speeds[0] == speeds[1]:
            return cls(loadings, speeds, relative=relative)
        rho = min(max(float(mixing[0] @ rates.diffusion @ mixing[1]), -1.0), 1.0)
        if speeds[0] < speeds[1]:
            loadings, speeds = loadings[:, ::-1], speeds[::-1].copy()
        # y_2 is the slower factor less its regression on the quicker one.
        loadings = np.column_stack((loadings[:, 0] + rho * loadings[:, 1], loadings[:, 1]))
        if abs(rho) > 1 - 1e-14 and speeds[0] - speeds[1] < 1e-12:
            return cls(loadings[:, :1].copy(), speeds[:1], relative=relative)
        coupling = rho * (speeds[0] - speeds[1])
        return cls(loadings, speeds, coupling, 1 - rho * rho, relative=relative)


def _fewest(rates: GaussianRates) -> tuple[Array, Array, Array, bool]:
    """The `_basis` of the rates, or if that is too large for a grid, of their differences."""
    if Factors not in rates.worked_out:
        rates.worked_out[Factors] = _find_fewest(rates)
    return cast(tuple[Array, Array, Array, bool], rates.worked_out[Factors])


def _find_fewest(rates: GaussianRates) -> tuple[Array, Array, Array, bool]:
    diffusion = rates.diffusion if rates.periods is None else rates.process.diffusions.mean(axis=0)
    basis = _basis(rates.rows, diffusion, rates.mean_reversion)
    if len(basis[2]) <= MOST_FACTORS:
        return *basis, False
    return *_basis(rates.rows - rates.rows[rates.pivot], diffusion, rates.mean_reversion), True


@kernel
def _basis(rows: Array, diffusion: Array, kappa: Array) -> tuple[Array, Array, Array]:
    """Factors y = mixing @ x with rows @ x = loadings @ y; returns those two, and y's speeds.

    Among the factors of one mean reversion, y has independent noise of unit variance.
    """
    n, size = rows.shape
    loadings, mixing, speeds = np.zeros((n, size)), np.zeros((size, size)), np.zeros(size)
    block, root, leaders = np.empty((n, n)), np.empty((n, n)), np.zeros(n, dtype=np.intp)
    count = 0
    for first in range(size):
        speed, seen = kappa[first], False
        for a in range(first):
            seen |= kappa[a] == speed
        if seen:
            continue
        _covariance_at_speed(rows, diffusion, kappa, speed, block)
        rank = min(semidefinite_root(block, root, leaders), size - count)
        for c in range(rank):
            speeds[count + c] = speed
            for i in range(n):
                loadings[i, count + c] = root[i, c]
            for a in range(size):
                entry = rows[leaders[c], a] if kappa[a] == speed else 0.0
                for e in range(c):
                    entry -= root[leaders[c], e] * mixing[count + e, a]
                mixing[count + c, a] = entry / root[leaders[c], c]
        count += rank
    count = max(count, 1)  # volatilities too small to square: one factor that moves nothing
    return loadings[:, :count].copy(), mixing[:count].copy(), speeds[:count].copy()


@kernel
def _covariance_at_speed(
    rows: Array, diffusion: Array, kappa: Array, speed: float, block: Array
) -> None:
    """Fill `block` with the rows' noise from the factors that revert at `speed`."""
    n, size = rows.shape
    block[:] = 0.0
    for i in range(n):
        gross = 0.0
        for a in range(size):
            if kappa[a] == speed and rows[i, a] != 0:
                gross += rows[i, a] ** 2 * diffusion[a, a]
                for b in range(size):
                    if kappa[b] == speed:
                        for j in range(n):
                            block[i, j] += rows[i, a] * diffusion[a, b] * rows[j, b]
        if block[i, i] < 1e-13 * gross:  # factors that cancel leave only rounding
            block[i, i] = 0.0
