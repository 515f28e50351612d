"""The quickest method whose error bound meets a tolerance."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import chain

import numpy as np

from engines.ctd import fd, mc, projection, rounding
from engines.ctd.estimate import DEFAULT_TOLERANCE, SEARCH_SECONDS, CurveEstimate
from engines.ctd.fd.factors import Factors
from engines.model import GaussianRates

# The most that a second search is given: with the first, half a minute of estimated work.
LONG_SEARCH_SECONDS = 30.0 - SEARCH_SECONDS

_MOST_PROJECTION_REFINEMENT = 3
# The second pass is the better buy once refinement cannot remove this share of the tolerance.
_WORTH_SHAPING = 0.4
# A grid that cannot be paid for is coarsened by this much at a time, which saves 40% of its work.
_LEAST_LEVEL = 0.25
# A grid's bound within this multiple of what no work removes is not worth a second search.
_NEAR_ROUNDING = 1.25


@dataclass(frozen=True)
class Options:
    """`tolerance` bounds every zero rate's error from one day to the horizon, and `seconds` is
    the estimated work that the search for it may spend."""

    tolerance: float = DEFAULT_TOLERANCE
    seconds: float = SEARCH_SECONDS


def solve(rates: GaussianRates, horizon: float, options: Options) -> CurveEstimate:
    """The first estimate to meet the tolerance, or the best found in the work allowed."""
    if not rates.has_time_value:
        return CurveEstimate.without_time_value("intrinsic", rates, horizon)
    search = _Search(rates, horizon, options.tolerance, options.seconds)
    return _best(search.estimates(), options.tolerance)


def improve(
    first: CurveEstimate, rates: GaussianRates, horizon: float, seconds: float = LONG_SEARCH_SECONDS
) -> CurveEstimate:
    """`first`, from `solve`; or if it missed its tolerance, any better that `seconds` more buy."""
    if first.meets_tolerance:
        return first
    floor = rounding.share(rates, horizon) * rates.deviation(np.array([horizon])).max()
    if first.method == "fd" and first.worst_error < _NEAR_ROUNDING * floor:
        return first
    search = _Search(rates, horizon, first.tolerance, seconds)
    return _best(chain([first], search.estimates_after(first)), first.tolerance)


def cost(rates: GaussianRates, horizon: float, options: Options) -> float:
    """Estimated core-seconds of the first attempt. The rest stop at SEARCH_SECONDS."""
    return projection.cost(rates, horizon, projection.Options())


def _best(estimates: Iterable[CurveEstimate], tolerance: float) -> CurveEstimate:
    """The first to meet `tolerance`, or else the one with the least bound."""
    tried = []
    for estimate in estimates:
        if estimate.worst_error <= tolerance:
            return replace(estimate, tolerance=tolerance)
        tried.append(estimate)
    return replace(min(tried, key=lambda estimate: estimate.worst_error), tolerance=tolerance)


@dataclass
class _Search:
    """Ever dearer estimates, each started only if the work left can pay for it."""

    rates: GaussianRates
    horizon: float
    tolerance: float
    seconds_left: float

    def estimates(self) -> Iterator[CurveEstimate]:
        factors = Factors.count_if_few(self.rates)
        grid_cost = fd.cost(self.rates, self.horizon, fd.Options()) if factors else math.inf
        # One factor on a grid costs what the projection does, and has no model error.
        if factors == 1 and grid_cost <= self.seconds_left:
            yield from self._grids()
            yield from self._projections(math.inf)
        else:
            yield from self._projections(grid_cost)
            if factors == 2:
                yield from self._grids()
        yield from self._simulations()

    def estimates_after(self, first: CurveEstimate) -> Iterator[CurveEstimate]:
        """Those of a second search. Work does not remove the projection's error, and a grid that
        lost to `mc` in the first would lose again."""
        if Factors.count_if_few(self.rates) and first.method != "mc":
            yield from self._grids()
        yield from self._simulations()

    def _simulations(self) -> Iterator[CurveEstimate]:
        if self._can_simulate():
            yield mc.solve_within(
                self.rates, self.horizon, mc.Options(), self.tolerance, self.seconds_left
            )

    def _projections(self, rival_cost: float) -> Iterator[CurveEstimate]:
        options = projection.Options()
        self.seconds_left -= projection.cost(self.rates, self.horizon, options)
        while True:
            first = projection.FirstPass.of(self.rates, self.horizon, options.refinement)
            estimate, floor = first.shaped() if options.shaped else first.plain()
            yield replace(estimate, recipe=options)
            if (
                not options.shaped
                and floor > _WORTH_SHAPING * self.tolerance
                and self._can_shape(options)
            ):
                options = replace(options, shaped=True)
                estimate, floor = first.shaped()
                yield replace(estimate, recipe=options)
            if not math.isfinite(floor):  # out of its depth
                return
            # A level takes three quarters off all but the floor. Past the tolerance, the floor
            # is still worth nearing while that is cheap, or if no other method can be paid for.
            goal = max(self.tolerance - floor, 0.25 * floor)
            levels = math.ceil(math.log(max((estimate.worst_error - floor) / goal, 1e-9), 4))
            level = min(options.refinement + levels, _MOST_PROJECTION_REFINEMENT)
            saving = floor >= self.tolerance and self._can_simulate()
            limit = min(rival_cost, self.seconds_left / (10 if saving else 1))
            if floor >= self.tolerance and math.isfinite(rival_cost):
                return
            for refinement in range(level, options.refinement, -1):
                options = replace(options, refinement=refinement)
                if (seconds := projection.cost(self.rates, self.horizon, options)) <= limit:
                    self.seconds_left -= seconds
                    break
            else:
                return

    def _can_simulate(self) -> bool:
        return mc.can_start(self.rates, self.horizon, self.seconds_left)

    def _can_shape(self, options: projection.Options) -> bool:
        """Whether the second pass can be made; if so, it is paid for."""
        if not projection.can_shape(self.rates):
            return False
        seconds = projection.cost(self.rates, self.horizon, replace(options, shaped=True))
        if seconds > self.seconds_left:
            return False
        self.seconds_left -= seconds
        return True

    def _grids(self) -> Iterator[CurveEstimate]:
        last, wanted, last_error = -_LEAST_LEVEL, 0.0, math.inf
        while wanted > last:
            options = fd.Options(refinement=wanted)
            seconds = fd.cost(self.rates, self.horizon, options)
            if seconds > self.seconds_left:
                wanted -= _LEAST_LEVEL
                continue
            self.seconds_left -= seconds
            estimate = fd.solve(self.rates, self.horizon, options)
            yield replace(estimate, recipe=options)
            error = estimate.worst_error
            if error > 0.9 * last_error:
                return
            # Half a level halves the error. A bound far off says little, so look again soon.
            halvings = min(math.ceil(math.log2(1.1 * error / self.tolerance)), 4)
            last, wanted, last_error = wanted, wanted + halvings / 2, error
