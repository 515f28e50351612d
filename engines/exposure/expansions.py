"""Many lognormal claims as one polynomial at each node, so that a path's cost is not the book's.

At a node, a claim's discounted value is its price today times N(exp(L + b . z)), where N scales to
a mean of 1. L is a sum of states that a whole chain of claims shares, z are a few factors, and b is
the claim's own. The power series of the sum of exp(b . z) is carried back from node to node, since
b changes alike for every claim, and is then written in Hermite polynomials, which scales it.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from engines.exposure.paths import Paths
from engines.exposure.series import RUN, Monomials, carried_back, carried_on
from engines.notices import OutOfRangeError
from engines.numerics import Array, Indices, decay_integral, inlined, kernel, vector_exp
from engines.portfolio.book import total

# Past this deviation of a claim's log, its mean lies on paths that no affordable sample holds.
_WIDEST = 3.5
_MOST_COEFFICIENTS = 6_000_000


class State(NamedTuple):
    """A row of the paths, at the chain's first node or at the current one."""

    anchored: bool
    row: int


class Shape(NamedTuple):
    """L as weights on states, and the states z."""

    exponent: tuple[tuple[State, float], ...]
    variables: tuple[State, ...]


class Entries(NamedTuple):
    """Parts of claims. Each is in its chain from node `firsts` until it is paid at node `lasts`.

    Attributes:
        shares: The part of the claim.
        slopes: b at the last node, shape (entries, variables).
    """

    claims: Indices
    shares: Array
    firsts: Indices
    lasts: Indices
    slopes: Array


class _Plan(NamedTuple):
    """For the kernels. A link is one node of one chain, and `nodes` has its own and the chain's
    first. `exponent` and `variables` have a row of (anchored, row) for each state. `runs` are
    the monomials'."""

    nodes: Indices
    exponent: Indices
    weights: Array
    variables: Indices
    runs: Indices


@dataclass(frozen=True, eq=False)
class Expansion:
    """Claims of one shape. Values have a row before and a row after each node's payments.

    Attributes:
        links: The link at which each entry is paid.
        kept: With `shifts`, b at a link is b at the next times the one, plus the other.
        scaling: For each link, the series in b of the factor that N multiplies by.
    """

    entries: Entries
    links: Indices
    monomials: Monomials
    kept: Array
    shifts: Array
    scaling: Array
    plan: _Plan

    @classmethod
    def of(cls, paths: Paths, shape: Shape, entries: Entries) -> Self:
        firsts, chains = np.unique(entries.firsts, return_inverse=True)
        lasts = np.zeros(len(firsts), np.intp)
        np.maximum.at(lasts, chains, entries.lasts)
        lengths = lasts - firsts + 1
        _check_size(int(lengths.sum()))
        offsets = np.cumsum(lengths) - lengths - firsts
        anchors, ends = np.repeat(firsts, lengths), np.repeat(lasts, lengths)
        nodes = np.arange(len(anchors)) - np.repeat(offsets, lengths)

        variance, means, covariances = _moments(paths, shape, anchors, nodes)
        speeds, pulls = _drift_of_slopes(paths, shape)
        times = paths.times[:, None]
        widths, ahead = (
            times[np.minimum(nodes + 1, ends)] - times[nodes],
            times[ends] - times[nodes],
        )
        steepest = np.abs(pulls) * decay_integral(speeds, ahead) + np.abs(entries.slopes).max(0)
        deviations = (steepest * np.sqrt(covariances.diagonal(0, 1, 2).clip(0))).max(axis=0)
        _check_width(max(float(variance.max()) ** 0.5, *deviations.tolist(), 0.0))

        monomials = Monomials.reaching(deviations.tolist())
        _check_size(len(nodes) * len(monomials))
        states = [state for state, _ in shape.exponent]
        return cls(
            entries,
            offsets[chains] + entries.lasts,
            monomials,
            monomials.of(np.exp(-speeds * widths)) * (nodes < ends)[:, None],
            monomials.exponential(pulls * decay_integral(speeds, widths)),
            monomials.gaussian(means, covariances) * np.exp(-0.5 * variance)[:, None],
            _Plan(
                np.column_stack((nodes, anchors)),
                np.array(states, np.intp).reshape(-1, 2),
                np.array([weight for _, weight in shape.exponent], float),
                np.array(shape.variables, np.intp).reshape(-1, 2),
                monomials.runs[0],
            ),
        )

    @property
    def size(self) -> int:
        """The count of coefficients on one side of the nodes."""
        return self.scaling.size

    def coefficients(self, values: Array) -> Array:
        """Shape (links, 2, places in runs), from what each claim is worth today in all."""
        monomials, entries = self.monomials, self.entries
        series = monomials.exponential(entries.slopes).T * (values[entries.claims] * entries.shares)
        paid = np.array([total(self.links, row, len(self.kept)) for row in series]).T.copy()
        after = carried_back(monomials.products, self.kept, self.shifts, paid)
        sides = ((after + paid) * self._later, after)
        scaled = (monomials.differentiated(s * monomials.factorials, self.scaling) for s in sides)
        found = np.zeros((len(after), 2, RUN * len(self.plan.runs)))
        found[:, :, monomials.runs[1]] = np.stack(list(scaled), axis=1) / monomials.factorials
        return found

    def add_values(self, coefficients: Array, states: Array, values: Array) -> None:
        """To `values`, shape (nodes, 2, paths)."""
        _add_values(self.plan, coefficients, states, values)

    def add_moments(self, states: Array, weights: Array, moments: Array) -> None:
        """The transpose of `add_values`, for several sets of weights at once."""
        _add_moments(self.plan, states, weights, moments)

    def by_claim(self, moments: Array, count: int) -> Array:
        """The transpose of `coefficients`."""
        monomials, entries = self.monomials, self.entries
        before, after = (
            monomials.multiplied(side / monomials.factorials, self.scaling) * monomials.factorials
            for side in np.ascontiguousarray(moments[:, :, monomials.runs[1]].swapaxes(0, 1))
        )
        before *= self._later
        paid = before + carried_on(monomials.products, self.kept, self.shifts, before + after)
        each = np.einsum("em,em->e", monomials.exponential(entries.slopes), paid[self.links])
        return total(entries.claims, each * entries.shares, count)

    @cached_property
    def _later(self) -> Array:
        """0 at a chain's first node, before which its claims are in another chain, and else 1."""
        return np.asarray(self.plan.nodes[:, :1] > self.plan.nodes[:, 1:], float)


def _drift_of_slopes(paths: Paths, shape: Shape) -> tuple[Array, Array]:
    """Going back in time, db = (pull - speed b) dt. The pull is L's weight on z's integral."""
    layout, weights = paths.layout, dict(shape.exponent)
    speeds, pulls = np.zeros((2, len(shape.variables)))
    for place, (anchored, row) in enumerate(shape.variables):
        if not anchored:
            integral = State(False, layout.integral(layout.factors[row]))
            speeds[place], pulls[place] = paths.speeds[row], weights.get(integral, 0.0)
    return speeds, pulls


def _moments(
    paths: Paths, shape: Shape, anchors: Indices, nodes: Indices
) -> tuple[Array, Array, Array]:
    """At each link: Var(L), Cov(L, z) and Cov(z, z)."""

    def between(first: State, second: State) -> Array:
        early, late = (first, second) if first.anchored else (second, first)
        at = (anchors if state.anchored else nodes for state in (early, late))
        return paths.covariance(early.row, next(at), late.row, next(at))

    def with_exponent(state: State) -> Array:
        return sum((w * between(s, state) for s, w in shape.exponent), np.zeros(len(nodes)))

    count = len(shape.variables)
    means, covariances = np.empty((len(nodes), count)), np.empty((len(nodes), count, count))
    for i, first in enumerate(shape.variables):
        means[:, i] = with_exponent(first)
        for j, second in enumerate(shape.variables):
            covariances[:, i, j] = between(first, second)
    variance = sum((w * with_exponent(s) for s, w in shape.exponent), np.zeros(len(nodes)))
    return variance.clip(0), means, covariances


def _check_size(coefficients: int) -> None:
    if coefficients > _MOST_COEFFICIENTS:
        raise OutOfRangeError(
            "Too many long periods run at once for the trades to be valued at every step of a "
            "path. Use fewer steps or calls, or split the book.",
            "trades",
        )


def _check_width(deviation: float) -> None:
    if deviation > _WIDEST:
        raise OutOfRangeError(
            f"The log of a payment's discounted value has a deviation of {deviation:.3g}, and a "
            f"simulation is sound only up to {_WIDEST:g}. Lower the volatility of the rates or of "
            "FX, or raise the mean reversion.",
            "model",
        )


@inlined
def _start_link(plan: _Plan, link: int, states: Array, firsts: Array, factors: Array) -> None:
    """Put exp(L) in the first row of `firsts`. Row v + 1 of `factors` gets variable v, and the last
    row gets the row before it to the power RUN."""
    lanes, last = states.shape[2], len(factors) - 1
    for lane in range(lanes):
        factors[last, lane] = 0.0
    for term in range(len(plan.weights)):
        node, row = plan.nodes[link, plan.exponent[term, 0]], plan.exponent[term, 1]
        weight = plan.weights[term]
        for lane in range(lanes):
            factors[last, lane] += weight * states[node, row, lane]
    for lane in range(lanes):
        firsts[0, lane] = vector_exp(factors[last, lane])
    for variable in range(last - 1):
        node, row = plan.nodes[link, plan.variables[variable, 0]], plan.variables[variable, 1]
        for lane in range(lanes):
            value = states[node, row, lane]
            factors[variable + 1, lane], factors[last, lane] = value, (value * value) ** 2


@inlined
def _start_run(plan: _Plan, run: int, firsts: Array, factors: Array) -> None:
    """Put exp(L) times a run's first monomial in its row of `firsts`."""
    parent, factor = plan.runs[run, 0], plan.runs[run, 1] + 1
    for lane in range(firsts.shape[1] if run else 0):
        firsts[run, lane] = firsts[parent, lane] * factors[factor, lane]


@kernel
def _add_values(plan: _Plan, coefficients: Array, states: Array, values: Array) -> None:
    lanes, last = states.shape[2], len(plan.variables)
    firsts, factors = np.empty((len(plan.runs), lanes)), np.zeros((last + 2, lanes))
    for link in range(len(plan.nodes)):
        _start_link(plan, link, states, firsts, factors)
        node = plan.nodes[link, 0]
        for run in range(len(firsts)):
            _start_run(plan, run, firsts, factors)
            at = RUN * run
            a0, a1 = coefficients[link, 0, at], coefficients[link, 0, at + 1]
            a2, a3 = coefficients[link, 0, at + 2], coefficients[link, 0, at + 3]
            b0, b1 = coefficients[link, 1, at], coefficients[link, 1, at + 1]
            b2, b3 = coefficients[link, 1, at + 2], coefficients[link, 1, at + 3]
            for lane in range(lanes):
                first, z = firsts[run, lane], factors[last, lane]
                values[node, 0, lane] += first * (a0 + z * (a1 + z * (a2 + z * a3)))
                values[node, 1, lane] += first * (b0 + z * (b1 + z * (b2 + z * b3)))


@kernel
def _add_moments(plan: _Plan, states: Array, weights: Array, moments: Array) -> None:
    lanes, last = states.shape[2], len(plan.variables)
    firsts, factors = np.empty((len(plan.runs), lanes)), np.zeros((last + 2, lanes))
    for link in range(len(plan.nodes)):
        _start_link(plan, link, states, firsts, factors)
        node = plan.nodes[link, 0]
        for run in range(len(firsts)):
            _start_run(plan, run, firsts, factors)
            for each in range(len(weights)):
                for side in range(2):
                    m0 = m1 = m2 = m3 = 0.0
                    for lane in range(lanes):
                        w, z = (
                            weights[each, node, side, lane] * firsts[run, lane],
                            factors[last, lane],
                        )
                        m0, m1, m2, m3 = m0 + w, m1 + w * z, m2 + w * z * z, m3 + w * z * z * z
                    for slot, moment in enumerate((m0, m1, m2, m3)):
                        moments[each, link, side, RUN * run + slot] += moment
