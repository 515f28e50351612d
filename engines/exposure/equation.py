"""The value under thresholds, on each path.

With V0 the book's value under the base rate R, the value is V = V0 + U. Where they post, where
neither does and where we do, the drift of V over R V is a V + b, so that

    dU = ((R + a) U + a V0 + b) dt,    U(0) = -E[integral of exp(-integral of (R + a)) (a V0 + b)].

Only the choice of region needs U itself. It is regressed on the state, on a pilot's paths. The
drift is continuous in V, so an error in that costs only in the second order.

Arrays by half are as `grid.node_of_half` says, with a column for each path.
"""

from typing import NamedTuple, Self

import numpy as np

from engines.csa import Csa
from engines.numerics import Array, inlined, kernel

# Stands for no limit, since kernels take no infinity.
_FAR = 1e100
_MOST_DRIVERS = 10
_OWN_FEATURES = 9
_RIDGE = 1e-4
# Besides its noise, the regression is taken to miss this share of the deviation that it finds.
_MISSED = 0.3


class Bounds(NamedTuple):
    """They post V - upper where that is positive, and we post lower - V where that is."""

    upper: float
    lower: float

    @classmethod
    def of(cls, csa: Csa) -> Self:
        theirs, ours = (min(threshold, _FAR) for threshold in csa.thresholds)
        return cls(theirs - csa.independent_amount, -ours - csa.independent_amount)

    def collateral(self, values: Array) -> Array:
        """What we hold when the book has these values."""
        return np.asarray((values - self.upper).clip(0) - (self.lower - values).clip(0))


class Earnings(NamedTuple):
    """By half, the integral of a in each region."""

    theirs: Array
    ours: Array
    funding: Array


class Exposures(NamedTuple):
    """A block of paths.

    Attributes:
        states: Those of `Paths`. The first `drivers` rows are not integrals.
        discounts: exp(-integral of R) at each node.
        values: V0 by half, in the money of its own date.
    """

    states: Array
    drivers: int
    discounts: Array
    values: Array


class Regression(NamedTuple):
    """U at each node, as a function of the state.

    Attributes:
        scales: The mean of V0, and one over its deviation.
        limits: The lowest and highest values that were fitted, which no estimate passes.
        doubts: How far an estimate may be from U.
    """

    coefficients: Array
    scales: Array
    limits: Array
    doubts: Array

    @classmethod
    def fitted(cls, exposures: Exposures, earnings: Earnings, bounds: Bounds) -> Self:
        nodes, size = len(exposures.discounts), min(exposures.drivers, _MOST_DRIVERS)
        shapes = (nodes, _OWN_FEATURES + size), (nodes, 2), (nodes, 2), (nodes,)
        regression = cls._make(np.zeros(shape) for shape in shapes)
        _fit(regression, exposures, earnings, bounds)
        return regression

    def on(self, exposures: Exposures, earnings: Earnings) -> Array:
        """Estimates of U, shape (nodes, paths)."""
        return _estimates(self, exposures, earnings)


class Guide(NamedTuple):
    """What chooses the regions: V0 by half, and U by node."""

    values: Array
    estimates: Array


def settle(
    exposures: Exposures, earnings: Earnings, bounds: Bounds, guide: Guide, weights: Array
) -> tuple[float, Array]:
    """Sums over the paths: of what a V0 adds to U(0), and by half of what b adds.

    Args:
        weights: Left holding the first sum's derivative in the discounted V0 of each half.
    """
    return _settle(exposures, earnings, bounds, guide, weights)


@inlined
def _drift(
    value: float, bounds: Bounds, theirs: float, ours: float, funding: float
) -> tuple[float, float]:
    """Over a half in which a, b and the discounted V0 hold, a discounted U grows back to
    U - first (U + V0) - second D. The exponential is Pade's, which is stable at any rate."""
    upper, lower = bounds
    rate = theirs if value > upper else ours if value < lower else funding
    bound = upper if value > upper else lower if value < lower else 0.0
    mean = 1 / (1 + rate * (0.5 + rate * (1 / 12)))
    return rate * mean, (funding - rate) * bound * mean


@kernel
def _settle(
    exposures: Exposures, earnings: Earnings, bounds: Bounds, guide: Guide, weights: Array
) -> tuple[float, Array]:
    (halves, lanes), (theirs, ours, funding) = exposures.values.shape, earnings
    discounts, values, (known, estimates) = exposures.discounts, exposures.values, guide
    kept, apart, total = np.ones(lanes), np.zeros(halves), 0.0
    for half in range(halves):
        node, of_flows, of_bounds = (half + 1) // 2, 0.0, 0.0
        for lane in range(lanes):
            value = known[half, lane] + estimates[node, lane]
            lost, fixed = _drift(
                value, bounds, theirs[half, lane], ours[half, lane], funding[half, lane]
            )
            weight = -kept[lane] * lost
            weights[half, lane] = weight
            of_flows += weight * values[half, lane] * discounts[node, lane]
            of_bounds -= kept[lane] * fixed * discounts[node, lane]
            kept[lane] += weight
        total, apart[half] = total + of_flows, of_bounds
    return total, apart


@inlined
def _own_features(
    value: float, theirs: float, ours: float, funding: float
) -> tuple[float, float, float, float, float, float, float, float, float]:
    """1; V0, standardised, and a curve in it; and each region's rate, alone and times V0."""
    rates = theirs, ours, funding, theirs * value, ours * value, funding * value
    return (1.0, value, np.sqrt(1 + value * value)) + rates  # noqa: RUF005


@kernel
def _features(
    features: Array, node: int, scales: Array, exposures: Exposures, earnings: Earnings
) -> None:
    """`_own_features`, and then the first drivers."""
    half, centre, scale = 2 * node, scales[node, 0], scales[node, 1]
    theirs, ours, funding = earnings
    for lane in range(features.shape[1]):
        value = scale * (exposures.values[half, lane] - centre)
        own = _own_features(value, theirs[half, lane], ours[half, lane], funding[half, lane])
        for feature in range(_OWN_FEATURES):
            features[feature, lane] = own[feature]
    for row in range(len(features) - _OWN_FEATURES):
        for lane in range(features.shape[1]):
            features[_OWN_FEATURES + row, lane] = exposures.states[node, row, lane]


@kernel
def _estimate(
    found: Array, node: int, regression: Regression, exposures: Exposures, earnings: Earnings
) -> None:
    """The sum of `_features` by their coefficients, within the node's limits."""
    half, centre, scale = 2 * node, regression.scales[node, 0], regression.scales[node, 1]
    (theirs, ours, funding), values = earnings, exposures.values
    coefficients, (lowest, highest) = regression.coefficients[node], regression.limits[node]
    c0, c1, c2, c3, c4, c5, c6, c7, c8 = coefficients[:_OWN_FEATURES]
    for lane in range(len(found)):
        value = scale * (values[half, lane] - centre)
        f = _own_features(value, theirs[half, lane], ours[half, lane], funding[half, lane])
        of_rates = c3 * f[3] + c4 * f[4] + c5 * f[5] + c6 * f[6] + c7 * f[7] + c8 * f[8]
        found[lane] = c0 + c1 * f[1] + c2 * f[2] + of_rates
    for row in range(len(coefficients) - _OWN_FEATURES):
        weight = coefficients[_OWN_FEATURES + row]
        for lane in range(len(found)):
            found[lane] += weight * exposures.states[node, row, lane]
    for lane in range(len(found)):
        found[lane] = min(max(found[lane], lowest), highest)


@kernel
def _estimates(regression: Regression, exposures: Exposures, earnings: Earnings) -> Array:
    found = np.zeros(exposures.discounts.shape)
    for node in range(len(found) - 1):
        _estimate(found[node], node, regression, exposures, earnings)
    return found


@kernel
def _fit(regression: Regression, exposures: Exposures, earnings: Earnings, bounds: Bounds) -> None:
    """Step each path's own U back from 0, in the regions that the estimates so far choose."""
    (nodes, lanes), size = exposures.discounts.shape, regression.coefficients.shape[1]
    own, trial, estimates = np.zeros(lanes), np.empty(lanes), np.zeros(lanes)
    features = np.empty((size + 1, lanes))
    for node in range(nodes - 2, -1, -1):
        _step_back(own, own, 2 * node + 1, estimates, exposures, earnings, bounds)
        _step_back(trial, own, 2 * node, estimates, exposures, earnings, bounds)
        centre, deviation = _mean_and_deviation(exposures.values[2 * node])
        regression.scales[node, 0] = centre
        regression.scales[node, 1] = 1 / deviation if deviation else 0.0
        _features(features[:size], node, regression.scales, exposures, earnings)
        for lane in range(lanes):
            features[size, lane] = trial[lane] / exposures.discounts[node, lane]
        noise = _mean_and_deviation(features[size])[1]
        _least_squares(features, regression.coefficients[node])

        lowest, highest = _FAR, -_FAR
        regression.limits[node, 0], regression.limits[node, 1] = highest, lowest
        _estimate(estimates, node, regression, exposures, earnings)
        for lane in range(lanes):
            lowest, highest = min(lowest, estimates[lane]), max(highest, estimates[lane])
        regression.limits[node, 0], regression.limits[node, 1] = lowest, highest
        missed = _MISSED * _mean_and_deviation(estimates)[1]
        regression.doubts[node] = np.sqrt(missed**2 + noise**2 * size / lanes)
        _step_back(own, own, 2 * node, estimates, exposures, earnings, bounds)


@kernel
def _step_back(
    found: Array,
    later: Array,
    half: int,
    estimates: Array,
    exposures: Exposures,
    earnings: Earnings,
    bounds: Bounds,
) -> None:
    (theirs, ours, funding), node = earnings, (half + 1) // 2
    for lane in range(len(found)):
        value, discount = exposures.values[half, lane], exposures.discounts[node, lane]
        lost, fixed = _drift(
            value + estimates[lane],
            bounds,
            theirs[half, lane],
            ours[half, lane],
            funding[half, lane],
        )
        found[lane] = later[lane] - lost * (later[lane] + value * discount) - fixed * discount


@kernel
def _mean_and_deviation(values: Array) -> tuple[float, float]:
    """A deviation that is only rounding is given as 0."""
    mean = squares = 0.0
    for lane in range(len(values)):
        mean += values[lane]
    mean /= len(values)
    for lane in range(len(values)):
        squares += (values[lane] - mean) ** 2
    deviation = np.sqrt(squares / len(values))
    return mean, deviation if deviation > 1e-10 * abs(mean) + 1e-100 else 0.0


@kernel
def _least_squares(rows: Array, coefficients: Array) -> None:
    """Regress the last row on the others, of which the first is 1, with a little ridge. The rows
    are left standardised."""
    size, lanes = len(coefficients), rows.shape[1]
    means, scales, system = np.empty(size + 1), np.empty(size + 1), np.zeros((size, size + 1))
    for i in range(size + 1):
        mean, deviation = _mean_and_deviation(rows[i])
        scale = 1.0 if i == size else 1 / deviation if deviation else 0.0
        means[i], scales[i] = mean, scale
        for lane in range(lanes):
            rows[i, lane] = scale * (rows[i, lane] - mean)
    for i in range(size):
        for j in range(i, size + 1 if scales[i] else i):
            product = 0.0
            for lane in range(lanes):
                product += rows[i, lane] * rows[j, lane]
            system[i, j] = product / lanes
        system[i, i] += _RIDGE
    for i in range(size):
        for j in range(i + 1, size):
            share = system[i, j] / system[i, i]
            for k in range(j, size + 1):
                system[j, k] -= share * system[i, k]
    constant = means[size]
    for i in range(size - 1, -1, -1):
        system[i, size] /= system[i, i]
        for j in range(i):
            system[j, size] -= system[j, i] * system[i, size]
        coefficients[i] = system[i, size] * scales[i]
        constant -= coefficients[i] * means[i]
    coefficients[0] = constant
