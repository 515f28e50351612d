"""Bounds on the projection's error in ln D, at the end of each panel.

The shares below were fitted on random models; benchmarks/error_bounds.py tests them on others.
"""

import math
from typing import NamedTuple, Self

import numpy as np

from engines.ctd.projection.march import Run
from engines.ctd.projection.shape import Shape
from engines.ctd.timeline import Timeline
from engines.model import GaussianRates
from engines.numerics import Array, kernel


class _Shares(NamedTuple):
    """Of the correction u, of its fault of memory, and of the drag."""

    correction: float
    memory: float
    drag: float


_PLAIN = _Shares(0.2, 0.8, 1.0)
# Rates on several factors have kinks in quick and in slow directions at once, which one H blurs.
_LOADED = _Shares(0.5, 1.4, 1.0)
_SHAPED = _Shares(0.4, 0.16, 0.03)
_SHAPE_NOISE = 0.25
_MEMORY_CHECKS = 24
# The drag is found at maturities this far apart. It is convex, so a line between them is above it.
_CHECK_RATIO = 0.75


class Faults(NamedTuple):
    """Integrals, to each panel's end, of what the part of M beyond quadratic does unseen.

    That part acts on itself, which the correction roughly puts back. The correction assumes
    one rate of forgetting, which is wrong where quick and slow factors mix: see `_memories`.
    And the paths that matter to a later maturity are dragged some a deviations off the centre,
    where that part's mean is up to about sqrt(R / 6) a^3: see `_drags`.
    """

    widths: Array
    memory: Array
    drag: Array

    @classmethod
    def of(cls, rates: GaussianRates, timeline: Timeline, run: Run) -> Self:
        steps = timeline.coarse
        kept = np.exp(-rates.mean_reversion * steps.gaps[:, None])
        drags = _drags(timeline.edges, kept, run.rest, run.odds, run.bends)
        memories = _memories(
            steps.times, steps.widths, kept, run.rest, run.speeds, run.bends, run.curvatures
        )
        memory = np.cumsum(steps.widths * run.rest * np.interp(steps.times, *memories))
        return cls(steps.widths, memory, np.interp(timeline.edges[1:], *drags))

    def after_first_pass(self, rates: GaussianRates, run: Run) -> Array:
        return self._weighed(run.corrections, _PLAIN if rates.loadings is None else _LOADED)

    def after_second_pass(self, shape: Shape) -> Array:
        """It leaves them only beyond its polynomials."""
        return np.where(shape.sound, self._weighed(shape.beyond, _SHAPED), np.inf)

    def _weighed(self, corrections: Array, shares: _Shares) -> Array:
        correction = shares.correction * np.cumsum(self.widths * corrections)
        return np.asarray(correction + shares.memory * self.memory + shares.drag * self.drag)


def model_error(rates: GaussianRates, timeline: Timeline, run: Run) -> Array:
    """What no refinement removes: the error of dropping the part of M beyond quadratic."""
    return Faults.of(rates, timeline, run).after_first_pass(rates, run)


def shape_sampling_error(timeline: Timeline, shape: Shape, points: int) -> Array:
    """What the second pass's own points add to `sampling_error`."""
    within = np.cumsum(timeline.coarse.widths * np.abs(shape.within))
    return np.asarray(_SHAPE_NOISE * within / math.sqrt(points))


def sampling_error(rates: GaussianRates, timeline: Timeline, run: Run, points: int) -> Array:
    """Three standard errors, and the small bias of whitening a finite set."""
    # The standard error of sets used in turn, over that of random points: measured on maxima.
    gain = (0.11 + 0.05 * np.count_nonzero(rates.volatility)) * (256 / points) ** 0.25
    volatility = float((np.abs(rates.rows) @ rates.volatility).max())
    steps = timeline.coarse
    return _noise(
        steps.times, steps.widths, (run.rest, run.even_rest, run.norms), volatility, gain, points
    )


@kernel
def _noise(
    times: Array,
    widths: Array,
    found: tuple[Array, Array, Array],
    volatility: float,
    gain: float,
    points: int,
) -> Array:
    rest, even_rest, norms = found
    bounds, total, squares = np.empty(len(times)), 0.0, 0.0
    for k in range(len(times)):
        # An option too far out of the money for any point to reach still has some value.
        unseen = 0.004 * math.sqrt(min(times[k], 1.0)) * volatility
        # One that only a few points reach is mostly beyond quadratic, and gains less from evenness.
        rarity = min(max(rest[k] / max(norms[k], 1e-150), 1.0), 2.5)
        noise = widths[k] * max(rarity * even_rest[k], unseen)
        total, squares = total + noise, squares + noise * noise
        bounds[k] = 3 * gain * math.sqrt(squares / points) + 0.5 * total / points
    return bounds


@kernel
def _drags(
    edges: Array, kept: Array, rest: Array, odds: Array, bends: Array
) -> tuple[Array, Array]:
    """Some maturities from 0 up, and the integral of the drag's bound to each."""
    panels, n = odds.shape
    times, drags = np.zeros(32), np.zeros(32)
    ahead = np.empty(n)
    place, last = len(times) - 1, panels
    while place > 0 and edges[last] > 0.5:
        ahead[:] = 0.0
        for k in range(last - 1, -1, -1):
            width, square = edges[k + 1] - edges[k], 0.0
            for i in range(n):
                for j in range(n):
                    square += ahead[i] * bends[k, i, j] * ahead[j]
            square = min(max(square, 0.0), 100.0)
            growth = math.exp(0.15 * square) if square > 0.1 else 1.0
            drags[place] += width * rest[k] * math.sqrt(square**3 / 6) * growth
            for i in range(n):
                ahead[i] = kept[k, i] * (ahead[i] + width * odds[k, i])
        times[place] = edges[last]
        while edges[last] > _CHECK_RATIO * times[place]:
            last -= 1
        place -= 1
    return times[place:], drags[place:]


@kernel
def _memories(
    times: Array, widths: Array, kept: Array, rest: Array, speeds: Array, bends: Array,
    curvatures: Array,
) -> tuple[Array, Array]:  # fmt: skip
    """Some times, and how far u at each would move if the past faded as it truly does.

    The quadratic parts of M at two times have a correlation c^2 that is known exactly. The
    cubic parts, which last longest, have about c^3, where u assumes exp(-3 lambda t).
    """
    panels, n = kept.shape
    checks = min(_MEMORY_CHECKS, panels)
    checked, memories = np.empty(checks), np.zeros(checks)
    faded = np.empty(n)
    for check in range(checks):
        now = (check + 1) * panels // checks - 1
        checked[check] = times[now]
        faded[:] = 1.0
        assumed = excess = 0.0
        for k in range(now - 1, -1, -1):
            square = 0.0
            for i in range(n):
                faded[i] *= kept[k + 1, i] if faded[i] > 1e-9 else 0.0
                for j in range(i):
                    square += 2 * curvatures[now, i, j] * bends[k, i, j] * faded[i] * faded[j]
                square += curvatures[now, i, i] * bends[k, i, i] * faded[i] ** 2
            assumed += 0.5 * (widths[k] * speeds[k] + widths[k + 1] * speeds[k + 1])
            square = min(max(square, 0.0), 1.0)
            excess += widths[k] * rest[k] * (square * math.sqrt(square) - math.exp(-3 * assumed))
            if assumed > 3 and square < 1e-3:
                break
        memories[check] = abs(excess)
    return checked, memories
