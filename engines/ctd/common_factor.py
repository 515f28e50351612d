"""The common factor approximation (Wolf, Deelstra and Grzelak, 2021).

At each time the spreads are replaced by q_i = C + A_i, with independent normals that keep each
spread's own distribution. The moments of M = max(0, q_1, ..., q_n) are then integrals in one
dimension, and

    D = P_pivot exp(-E I) (1 + Var I / 2),    I = integral of M.

Var I is estimated from Var M: as if M were a diffusion, or as if it reverted at the spreads'
speeds, weighted by the chance that each is the highest.
"""

from dataclasses import dataclass
from functools import partial
from typing import Literal

import numpy as np

from engines.ctd import pivot
from engines.ctd.estimate import CurveEstimate
from engines.ctd.fading import faded_integral
from engines.ctd.timeline import Steps
from engines.model import GaussianRates
from engines.notices import Notice
from engines.numerics import Array, kernel, normal_cdf, normal_density, running_total

Variance = Literal["mean_reverting", "diffusion"]

_MATCHED_CORRELATION = 0.01
_REACH = 5.5
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(7)


@dataclass(frozen=True)
class Options:
    variance: Variance = "mean_reverting"


def solve(rates: GaussianRates, horizon: float, options: Options) -> CurveEstimate:
    time_value = pivot.time_value(rates, horizon, partial(_forwards, variance=options.variance))
    return CurveEstimate.approximate("common_factor", rates, time_value, *_mismatch(rates, horizon))


def cost(rates: GaussianRates, horizon: float, options: Options) -> float:
    return pivot.cost(rates, horizon, 2e-6 * len(rates.names))


def _common_variance(spreads: pivot.Spreads) -> Array:
    """The least-squares fit to the pairwise covariances that leaves every A_i a variance."""
    count, variances = len(spreads.others), spreads.deviations**2
    pairwise = spreads.covariance.sum(axis=(1, 2)) - variances.sum(axis=1)
    return np.asarray(np.clip(pairwise / max(count * (count - 1), 1), 0, variances.min(axis=1)))


def _mismatch(rates: GaussianRates, horizon: float) -> list[Notice]:
    if len(rates.names) < 3 or not rates.has_time_value:
        return []
    spreads = pivot.Spreads(rates, Steps.between(horizon * np.linspace(0, 1, 17) ** 2, rates))
    scales = spreads.deviations[:, :, None] * spreads.deviations[:, None, :]
    scales *= 1 - np.eye(len(spreads.others))
    scales[scales < 1e-24] = np.inf
    true, fitted = spreads.covariance / scales, _common_variance(spreads)[:, None, None] / scales
    worst = np.unravel_index(np.abs(true - fitted).argmax(), true.shape)
    if abs(true[worst] - fitted[worst]) <= _MATCHED_CORRELATION:
        return []
    time = spreads.steps.times[worst[0]]
    message = (
        f"One common factor cannot match these correlations. At {time:.3g} years it "
        f"gives {fitted[worst]:.2f} to a pair of spreads that has {true[worst]:.2f}."
    )
    return [Notice("correlation_not_matched", message)]


def _forwards(spreads: pivot.Spreads, variance: Variance) -> Array:
    """M = Z + C, where Z is the highest of the independent normals -C, A_1, ..., A_n."""
    widths, common = spreads.steps.widths, _common_variance(spreads)
    means = np.column_stack((np.zeros(len(widths)), spreads.means))
    own = np.maximum(spreads.deviations**2 - common[:, None], 0.0)
    deviations = np.sqrt(np.column_stack((common, own)))
    expected, variances, chances = _highest_of_independent(means, deviations)
    variances = np.maximum(variances + common * (1 - 2 * chances[:, 0]), 0.0)

    speeds = np.zeros(len(widths))
    if variance == "mean_reverting":
        speeds = (chances[:, 1:] * _speeds(spreads)).sum(axis=1)
    half_variance = running_total(widths * faded_integral(variances, speeds, widths))
    return expected - np.diff(np.log1p(half_variance)) / widths


def _speeds(spreads: pivot.Spreads) -> Array:
    """-Cov(dq / dt, q) / Var q: a spread's own mean reversion if the pivot is deterministic."""
    kappa, others, centre = spreads.rates.mean_reversion, spreads.others, spreads.rates.pivot
    pulled = kappa[others] * spreads.with_factors[:, np.arange(len(others)), others]
    pulled -= kappa[centre] * spreads.with_factors[:, :, centre]
    return np.asarray(
        np.clip(pulled / np.maximum(spreads.deviations**2, 1e-100), 0, 2 * kappa.max())
    )


@kernel
def _highest_of_independent(means: Array, deviations: Array) -> tuple[Array, Array, Array]:
    """The mean and variance of the highest of independent normals, and each one's chance of it.

    Below `start` some variable is surely higher. From there on, each stretch of quadrature is as
    wide as the narrowest variable still in play allows, so a deviation of 0 needs no care.
    """
    steps, n = means.shape
    expected, variances, chances = np.empty(steps), np.empty(steps), np.zeros((steps, n))
    hazards = np.empty(n)
    for k in range(steps):
        lead = 0
        for i in range(n):
            if (
                means[k, i] - _REACH * deviations[k, i]
                > means[k, lead] - _REACH * deviations[k, lead]
            ):
                lead = i
        start = means[k, lead] - _REACH * deviations[k, lead]
        done = first = second = others = 0.0
        while True:
            width = 1e30
            for i in range(n):
                if (
                    means[k, i] - start + _REACH * deviations[k, i] > done
                    and deviations[k, i] > 1e-14
                ):
                    width = min(width, 2.8 * deviations[k, i])
            if width > 1e29:
                break
            for q in range(len(_NODES)):
                rise, weight = done + 0.5 * width * (1 + _NODES[q]), 0.5 * width * _WEIGHTS[q]
                below = 1.0
                for i in range(n):
                    hazards[i] = 0.0
                    excess = start - means[k, i] + rise
                    if excess < _REACH * deviations[k, i] and deviations[k, i] > 1e-14:
                        cdf = normal_cdf(excess / deviations[k, i])
                        hazards[i] = normal_density(excess / deviations[k, i]) / (
                            cdf * deviations[k, i]
                        )
                        below *= cdf
                first += weight * (1 - below)
                second += 2 * weight * rise * (1 - below)
                for i in range(n):
                    chances[k, i] += weight * below * hazards[i]
                    others += weight * below * hazards[i]
            done += width
        chances[k, lead] += 1 - others  # the atom at `start`, if the lead has no deviation
        expected[k], variances[k] = start + first, second - first * first
    return expected, variances, chances
