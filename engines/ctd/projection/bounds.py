"""Bounds on the projection's error in ln D, at the end of each panel.

The shares below were fitted on random models; benchmarks/error_bounds.py tests them on others.
"""

import math
from typing import NamedTuple, Self

import numpy as np

from engines.ctd.projection.march import Run
from engines.ctd.projection.shape import Shape
from engines.ctd.timeline import Timeline
from engines.lanes import DOUBLES, filled, kernel_part, larger, load, short_loops, store
from engines.model import GaussianRates
from engines.numerics import Array, Indices, kernel, vector_exp
from engines.process import lost_shares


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
_DRAG_CHECKS = 31
# A share that fades stops here, before it is so small that arithmetic on it is slow.
_FADED = 1e-30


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
        grid = steps.edges, steps.times, steps.widths, steps.gaps
        found = run.rest, run.speeds, run.odds, run.bends, run.curvatures
        return cls(steps.widths, *_faults(grid, rates.mean_reversion, found))

    def after_first_pass(self, rates: GaussianRates, run: Run) -> Array:
        return self._weighed(run.corrections, _PLAIN if rates.loadings is None else _LOADED)

    def after_second_pass(self, shape: Shape) -> Array:
        """It leaves them only beyond its polynomials."""
        return np.where(shape.sound, self._weighed(shape.beyond, _SHAPED), np.inf)

    def _weighed(self, corrections: Array, shares: _Shares) -> Array:
        return _weigh((self.widths, corrections, self.memory, self.drag), tuple(shares))


def model_error(rates: GaussianRates, timeline: Timeline, run: Run) -> Array:
    """What no refinement removes: the error of dropping the part of M beyond quadratic."""
    return Faults.of(rates, timeline, run).after_first_pass(rates, run)


def shape_sampling_error(timeline: Timeline, shape: Shape, points: int) -> Array:
    """What the second pass's own points add to `sampling_error`."""
    within = np.cumsum(timeline.coarse.widths * np.abs(shape.within))
    return np.asarray(_SHAPE_NOISE * within / math.sqrt(points))


def sampling_error(rates: GaussianRates, timeline: Timeline, run: Run, points: int) -> Array:
    """Three standard errors, and the small bias of whitening a finite set."""
    steps, found = timeline.coarse, (run.rest, run.even_rest, run.norms)
    return _noise((steps.times, steps.widths), found, rates.rows, rates.volatility, points)


@kernel
def _weigh(faults: tuple[Array, Array, Array, Array], shares: tuple[float, ...]) -> Array:
    """The sum of `_Shares` of the corrections' integral, of the memory and of the drag."""
    widths, corrections, memory, drag = faults
    bounds, integral = np.empty(len(widths)), 0.0
    for k in range(len(widths)):
        integral += widths[k] * corrections[k]
        bounds[k] = shares[0] * integral + shares[1] * memory[k] + shares[2] * drag[k]
    return bounds


@kernel
def _noise(
    steps: tuple[Array, Array],
    found: tuple[Array, Array, Array],
    loadings: Array,
    sigma: Array,
    points: int,
) -> Array:
    """`sampling_error`, from the steps' times and widths, and sqrt(R), its even part and |H|."""
    (times, widths), (rest, even_rest, norms) = steps, found
    moving, volatility = 0, 0.0
    for a in range(len(sigma)):
        moving += sigma[a] != 0
    for i in range(len(loadings)):
        gross = 0.0
        for a in range(len(sigma)):
            gross += abs(loadings[i, a]) * sigma[a]
        volatility = max(volatility, gross)
    # The standard error of sets used in turn, over that of random points: measured on maxima.
    gain = (0.11 + 0.05 * moving) * (256 / points) ** 0.25
    bounds, total, squares, tail = np.empty(len(times)), 0.0, 0.0, 0.0
    for k in range(len(times)):
        # An option too far out of the money for any point to reach still has some value.
        unseen = 0.004 * math.sqrt(min(times[k], 1.0)) * volatility
        # One that only a few points reach is mostly beyond quadratic, and gains less from evenness.
        rarity = min(max(rest[k] / max(norms[k], 1e-150), 1.0), 2.5)
        noise = widths[k] * max(rarity * even_rest[k], unseen)
        total, squares = total + noise, squares + noise * noise
        # At the edge of the points' reach, what lies beyond them is lost at every step alike, and
        # does not average out. Past the last of 512 normals, a call is worth some 2e-4 deviations.
        nearby = max(even_rest[max(k - 1, 0)], even_rest[min(k + 1, len(times) - 1)])
        if rarity * even_rest[k] < 5 * unseen and max(nearby, even_rest[k]) > 0.01 * unseen:
            tail += widths[k] * 0.05 * unseen * 256 / points
        bounds[k] = 3 * gain * math.sqrt(squares / points) + 0.5 * total / points + tail
    return bounds


@kernel
def _faults(
    grid: tuple[Array, Array, Array, Array],
    mean_reversion: Array,
    found: tuple[Array, Array, Array, Array, Array],
) -> tuple[Array, Array]:
    """The memory and the drag of `Faults`."""
    (edges, times, widths, gaps), (rest, speeds, odds, bends, curvatures) = grid, found
    lost = lost_shares(mean_reversion, gaps)
    memory = _memories((times, widths), lost, (rest, speeds), bends, curvatures)
    return memory, _drags(edges, lost, rest, odds, bends)


@kernel
def _drags(edges: Array, lost: Array, rest: Array, odds: Array, bends: Array) -> Array:
    """The integral of the drag's bound to each panel's end, from its values at some maturities."""
    panels, n = odds.shape
    ends, count, last = np.empty(_DRAG_CHECKS, np.intp), 0, panels
    while count < _DRAG_CHECKS and edges[last] > 0.5:
        ends[count] = last
        while edges[last] > _CHECK_RATIO * edges[ends[count]]:
            last -= 1
        count += 1
    times, drags = np.zeros(count + 1), np.zeros(count + 1)
    ahead, squares = np.empty((n, DOUBLES)), np.empty((panels, DOUBLES))
    for first in range(0, count, DOUBLES):  # each lane has a maturity
        lanes, begun = min(DOUBLES, count - first), 0
        for i in range(n):
            store(ahead, (i, 0), filled(0.0))
        for k in range(ends[first] - 1, -1, -1):
            if begun < lanes and ends[first + begun] == k + 1:
                for i in range(n):
                    ahead[i, begun] = 0.0
                begun += 1
            width, square = edges[k + 1] - edges[k], filled(0.0)
            for i in range(n - 1, -1, -1):
                own, row = load(ahead, (i, 0)), filled(0.0)
                for j in range(i):
                    row += bends[k, i, j] * load(ahead, (j, 0))
                square += own * (row + row + bends[k, i, i] * own)
                store(ahead, (i, 0), (1 - lost[i, k]) * (own + width * odds[k, i]))
            store(squares, (k, 0), square)
        for lane in range(lanes):
            last, drag = ends[first + lane], 0.0
            for k in range(last):
                a2 = min(max(squares[k, lane], 0.0), 100.0)
                growth = vector_exp(0.15 * a2) if a2 > 0.1 else 1.0
                drag += (edges[k + 1] - edges[k]) * rest[k] * a2 * math.sqrt(a2 / 6) * growth
            times[count - first - lane], drags[count - first - lane] = edges[last], drag
    return _interpolate(edges[1:], times, drags)


@kernel
def _memories(
    steps: tuple[Array, Array], lost: Array, found: tuple[Array, Array], bends: Array,
    curvatures: Array,
) -> Array:  # fmt: skip
    """The integral of sqrt(R) times how far u would move if the past faded as it truly does.

    The quadratic parts of M at two times have a correlation c^2 that is known exactly. The
    cubic parts, which last longest, have about c^3, where u assumes exp(-3 lambda t).

    Args:
        steps: Their times and widths.
        found: sqrt(R) and lambda on each.
    """
    (times, widths), (rest, speeds), panels = steps, found, len(bends)
    checks = min(_MEMORY_CHECKS, panels)
    places, checked, memories = np.empty(checks, np.intp), np.empty(checks), np.zeros(checks)
    for check in range(checks):
        places[check] = (check + 1) * panels // checks - 1
        checked[check] = times[places[check]]
    kept, squares = np.empty(panels), np.empty((panels, DOUBLES))
    for k in range(panels - 1):
        kept[k] = vector_exp(-1.5 * (widths[k] * speeds[k] + widths[k + 1] * speeds[k + 1]))
    for first in range(0, checks, DOUBLES):
        _correlate(places[first : first + DOUBLES], lost, bends, curvatures, squares)
        for check in range(first, min(first + DOUBLES, checks)):
            assumed, excess = 1.0, 0.0
            for back in range(places[check]):
                past = np.uintp(places[check] - 1 - back)
                square = min(max(squares[past, np.uintp(check - first)], 0.0), 1.0)
                assumed = max(assumed * kept[past], _FADED)
                excess += widths[past] * rest[past] * (square * math.sqrt(square) - assumed)
                if assumed < math.exp(-9) and square < 1e-3:
                    break
            memories[check] = abs(excess)
    integrals, integral = _interpolate(times, checked, memories), 0.0
    for k in range(panels):
        integrals[k] = integral = integral + widths[k] * rest[k] * integrals[k]
    return integrals


@kernel
def _correlate(
    places: Indices, lost: Array, bends: Array, curvatures: Array, squares: Array
) -> None:
    """Fill `squares` with c^2 between each step and up to DOUBLES later ones, one to a lane."""
    short_loops()
    n, lane = len(lost), len(places) - 1
    faded, weights = np.zeros((n, DOUBLES)), np.zeros((n, n, DOUBLES))
    for k in range(places[lane] - 1, -1, -1):
        if lane >= 0 and places[lane] == k + 1:
            for i in range(n):
                faded[i, lane] = 1.0
                for j in range(i + 1):
                    weights[i, j, lane] = (1 if i == j else 2) * curvatures[k + 1, i, j]
            lane -= 1
        square = filled(0.0)
        for i in range(n):
            own = larger((1 - lost[i, k + 1]) * load(faded, (i, 0)), filled(_FADED))
            store(faded, (i, 0), own)
            row = bends[k, i, i] * load(weights, (i, i, 0)) * own
            for j in range(i):
                row += bends[k, i, j] * load(weights, (i, j, 0)) * load(faded, (j, 0))
            square += own * row
        store(squares, (k, 0), square)


@kernel_part
def _interpolate(times: Array, knots: Array, values: Array) -> Array:
    """np.interp at increasing times."""
    found, k = np.empty(len(times)), 0
    for place, time in enumerate(times):
        while k + 1 < len(knots) and knots[k + 1] <= time:
            k += 1
        found[place] = values[k]
        if k + 1 < len(knots) and time > knots[k]:
            share = (time - knots[k]) / (knots[k + 1] - knots[k])
            found[place] += share * (values[k + 1] - values[k])
    return found
