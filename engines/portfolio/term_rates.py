"""What a coupon loses by being fixed in advance, and not compounded over its period.

A term rate fixed at F for [S, E] and paid at P does not see the rates after F. With Y the integral
over the period of the projection rate p, and M the rate that discounts it, `coupons`' C falls by

    Cov(Y, integral of p over [F, E] - integral of M over [F, P]), given the factors at F.

That is exact if M is one Gaussian rate, and 0 if it is p itself and P is E. Where the CSA has a
choice, M's loadings are taken as its mean slopes in the factors.
"""

from typing import NamedTuple

import numpy as np

from engines.numerics import Array, decay_integral
from engines.process import Process

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(4)
# Cov(Y, x(t)) has its centre this far through the period.
_CENTRE = 5 / 8
# The share of the correction that is allowed for M's curvature.
# tests/app/test_currencies_by_simulation.py holds it to a simulation.
_CURVATURE_SHARE = 0.15


class TermCorrection(NamedTuple):
    """The projection rate's `loadings`, and M's `slopes` at each of `times`, on one process."""

    process: Process
    loadings: Array
    times: Array
    slopes: Array

    def at(self, fixings: Array, periods: Array) -> tuple[Array, Array]:
        """The fall in C and a bound on its error. `periods` has rows of starts, ends, payments."""
        starts, ends, _ = periods
        own, to_payment = self._covariances(np.maximum(fixings, 0), periods)
        first, fall, last = (
            own @ self.loadings
            - (to_payment * self._slopes(starts + share * (ends - starts))).sum(1)
            for share in (0, _CENTRE, 1)
        )
        bends = bool(np.ptp(self.slopes, axis=0).max() > 1e-9)
        return fall, 0.5 * np.abs(last - first) + bends * _CURVATURE_SHARE * np.abs(fall)

    def _slopes(self, times: Array) -> Array:
        return self.slopes[np.minimum(self.times.searchsorted(times), len(self.times) - 1)]

    def _covariances(self, fixings: Array, periods: Array) -> Array:
        """Of Y with each factor's integral to the end and to the payment: (2, periods, factors)."""
        kappa, changes, diffusions = self.process
        (loaded,) = np.nonzero(self.loadings)
        found = np.zeros((2, len(fixings), len(kappa)))
        for opens, closes, noise in zip(
            changes, np.append(changes[1:], np.inf), diffusions, strict=True
        ):
            for lows, highs in ((fixings, periods[0]), periods[:2]):
                lows, highs = np.maximum(lows, opens), np.minimum(highs, closes)
                (at,) = np.nonzero(highs > lows)
                half = 0.5 * (highs - lows)[at, None]
                shocks = (lows[at, None] + half * (1 + _NODES))[:, :, None]
                start, end, payment = periods[:, at, None, None]
                reach = np.exp(-kappa[loaded] * np.maximum(start - shocks, 0))
                reach *= decay_integral(kappa[loaded], end - np.maximum(start, shocks))
                with_y = (
                    (reach * self.loadings[loaded]) @ noise[loaded] * (half * _WEIGHTS)[..., None]
                )
                for sums, last in zip(found, (end, payment), strict=True):
                    sums[at] += (with_y * decay_integral(kappa, last - shocks)).sum(axis=1)
        return found
