"""One party's game on a block of paths, and what a unit of each collateral was worth in it."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from engines.numerics import Array, Indices, kernel
from engines.posting.simulated.outlook import Outlook

# What a call does with one more unit of a collateral: keeps it, or returns it in place of a unit of
# the last collateral that it reaches.
_KEPT, _RETURNED, _LAST_REACHED = 0, 1, 2
_RIDGE = 0.01
# Added to a collateral's mean share, for its weight in a regression.
_UNHELD = 0.01


class Policy(NamedTuple):
    """A ranking of collaterals. The poster adds the first, and the holder returns it first.

    At a call, a collateral's score is its intercept, plus `slopes` times its rate for the period,
    its rate ahead by `outlook`, and its share of the balance. Arrays have the outlook's rows.
    """

    outlook: Outlook
    intercepts: Array
    slopes: Array


class _Ranking(NamedTuple):
    ahead: Array
    intercepts: Array
    slopes: Array


class _Calls(NamedTuple):
    sizes: Array
    weights: Array
    rates: Array
    rows: Indices
    held: Array


class Play(NamedTuple):
    """`earned` is summed over the paths. The arrays have shape (calls, collaterals, paths).

    Attributes:
        shares: Of the balance. While none is due, all is in what the poster would add.
        fates: What each call would do with one more unit.
    """

    earned: float
    shares: Array
    fates: NDArray[np.int8]


@dataclass(frozen=True, eq=False)
class Round:
    """Arrays have a row for each call, and a last axis of paths.

    Attributes:
        sizes: The collateral that is due from this party.
        weights: The value today of a unit rate on a unit balance until the next call.
        rates: What each collateral is expected to earn over the base until then.
        held: The size of each balance before the first call.
        nodes: The place of each call among `states`.
        rows: Its row in a policy.
    """

    sizes: Array
    weights: Array
    rates: Array
    held: Array
    states: Array
    nodes: Indices
    rows: Indices
    _ahead: dict[int, Array] = field(default_factory=dict)

    def earned(self, poster: Policy, holder: Policy) -> float:
        return self._played(poster, holder, 0).earned

    def played(self, poster: Policy, holder: Policy) -> Play:
        return self._played(poster, holder, len(self.sizes))

    def worth(self, shares: Array) -> float:
        """What balances in these shares earn."""
        return float(np.sum((shares * self.rates).sum(axis=1) * self.sizes * self.weights))

    def free_shares(self) -> Array:
        """If the poster may swap collateral at every call."""
        best = self.rates.argmax(axis=1)[:, None]
        return np.asarray(best == np.arange(self.rates.shape[1])[:, None], float)

    def improved(self, poster: Policy, holder: Policy, otherwise: Policy) -> Policy:
        """The ranking by what one more unit of each collateral went on to earn in a play.

        That is regressed at each call on the three terms of a score, with slopes that the
        collaterals share. A call at which few paths have a balance keeps the ranking `otherwise`.
        The round must have a call for each row.
        """
        play, ahead = self.played(poster, holder), self._ranking(otherwise).ahead
        counts, means, products = _marginal_moments(self._calls, ahead, play.shares, play.fates)
        scales = np.sqrt(products.diagonal(0, 1, 2)[:, :3].clip(0))
        scales = np.divide(1, scales, np.zeros_like(scales), where=scales > [1e-8, 1e-8, 1e-5])
        system = products[:, :3, :3] * scales[:, None] * scales[:, :, None] + _RIDGE * np.eye(3)
        slopes = scales * np.linalg.solve(system, (scales * products[:, :3, 3])[..., None])[..., 0]
        intercepts = means[:, :, 3] - np.einsum("kcf,kf->kc", means[:, :, :3], slopes)
        few = counts[:, None] < min(self.sizes.shape[1], 24)
        return Policy(
            otherwise.outlook,
            np.where(few, otherwise.intercepts, intercepts),
            np.where(few, otherwise.slopes, slopes),
        )

    @property
    def _calls(self) -> _Calls:
        return _Calls(self.sizes, self.weights, self.rates, self.rows, self.held)

    def _played(self, poster: Policy, holder: Policy, recorded: int) -> Play:
        shape = (recorded, *self.rates.shape[1:])
        shares, fates = np.empty(shape), np.empty(shape, np.int8)
        earned = _play(self._calls, self._ranking(poster), self._ranking(holder), shares, fates)
        return Play(earned, shares, fates)

    def _ranking(self, policy: Policy) -> _Ranking:
        if id(policy.outlook) not in self._ahead:
            self._ahead[id(policy.outlook)] = policy.outlook.on(self.states, self.nodes, self.rows)
        return _Ranking(self._ahead[id(policy.outlook)], policy.intercepts, policy.slopes)


@kernel
def _play(
    calls: _Calls, poster: _Ranking, holder: _Ranking, shares: Array, fates: NDArray[np.int8]
) -> float:
    """A call has one ranking on each path: the holder's if collateral is returned."""
    (count, kinds, lanes), (sizes, weights, rates, rows, held) = calls.rates.shape, calls
    balances, scores, moved = (
        np.empty((kinds, lanes)),
        np.empty((kinds, lanes)),
        np.empty((kinds, lanes)),
    )
    change, unit, before, earned = np.empty(lanes), np.empty(lanes), np.empty(lanes), 0.0
    total, places = np.full(lanes, held.sum()), np.empty(lanes)
    for c in range(kinds):
        for lane in range(lanes):
            balances[c, lane] = held[c]
    for k in range(count):
        row = rows[k]
        for lane in range(lanes):
            size = sizes[k, lane]
            change[lane] = size - total[lane] if size > 0 else 0.0
            unit[lane] = 1 / max(size, total[lane]) if size > 0 else 0.0
            total[lane] = size
        (p0, p1, p2), (h0, h1, h2) = poster.slopes[row], holder.slopes[row]
        for c in range(kinds):
            posted, returned = poster.intercepts[row, c], holder.intercepts[row, c]
            for lane in range(lanes):
                rate, share = rates[k, c, lane], balances[c, lane] * unit[lane]
                to_add = posted + p0 * rate + p1 * poster.ahead[k, c, lane] + p2 * share
                to_return = returned + h0 * rate + h1 * holder.ahead[k, c, lane] + h2 * share
                scores[c, lane] = to_return if change[lane] < 0 else to_add
        for c in range(kinds):
            for lane in range(lanes):
                before[lane] = places[lane] = 0.0
            for other in range(c):
                for lane in range(lanes):
                    first = 1.0 if scores[other, lane] >= scores[c, lane] else 0.0
                    before[lane] += first * balances[other, lane]
                    places[lane] += first
            for other in range(c + 1, kinds):
                for lane in range(lanes):
                    first = 1.0 if scores[other, lane] > scores[c, lane] else 0.0
                    before[lane] += first * balances[other, lane]
                    places[lane] += first
            for lane in range(lanes):
                added = max(change[lane], 0.0) if places[lane] == 0 else 0.0
                left = max(balances[c, lane] - max(-change[lane] - before[lane], 0.0), 0.0)
                balance = left + added if total[lane] > 0 else 0.0
                moved[c, lane] = balance
                earned += balance * rates[k, c, lane] * weights[k, lane]
            for lane in range(lanes if len(shares) else 0):
                would_add = 1.0 if places[lane] == 0 else 0.0
                shares[k, c, lane] = moved[c, lane] / total[lane] if total[lane] > 0 else would_add
                asked = -change[lane] - before[lane]
                reached = _RETURNED if asked > balances[c, lane] else _LAST_REACHED
                fates[k, c, lane] = reached if asked > 0 else _KEPT
        balances, moved = moved, balances
    return earned


@kernel
def _marginal_moments(
    calls: _Calls, ahead: Array, shares: Array, fates: NDArray[np.int8]
) -> tuple[Array, Array, Array]:
    """For each call, over the paths with a balance: their count, and each collateral's means and
    the pooled covariances of a score's three terms and the marginal value.

    Only differences between collaterals matter, so each is first taken over its path's average.
    """
    (count, kinds, lanes), sizes, weights, rates = (
        shares.shape,
        calls.sizes,
        calls.weights,
        calls.rates,
    )
    counts, means, products = np.zeros(count), np.zeros((count, kinds, 4)), np.zeros((count, 4, 4))
    worth, terms, average = np.zeros((kinds, lanes)), np.empty((4, kinds, lanes)), np.empty(lanes)
    live, stress = np.empty(lanes), np.empty(kinds)
    for k in range(count - 1, -1, -1):
        for lane in range(lanes):
            live[lane], average[lane] = 1.0 if sizes[k, lane] > 0 else 0.0, 0.0
        counts[k] = live.sum()
        each = 1 / max(counts[k], 1.0)
        for c in range(kinds):
            held = 0.0
            for lane in range(lanes):
                worth[c, lane] = live[lane] * (
                    worth[c, lane] + weights[k, lane] * rates[k, c, lane]
                )
                held += live[lane] * shares[k, c, lane]
            stress[c] = (held * each + _UNHELD) / (1 + kinds * _UNHELD)
            for lane in range(lanes):
                terms[0, c, lane], terms[1, c, lane] = rates[k, c, lane], ahead[k, c, lane]
            for lane in range(lanes):
                terms[2, c, lane], terms[3, c, lane] = (
                    shares[k, c, lane],
                    worth[c, lane] / weights[k, lane],
                )
            for lane in range(lanes):
                average[lane] += worth[c, lane] if fates[k, c, lane] == _LAST_REACHED else 0.0
        for c in range(kinds):
            for lane in range(lanes):
                worth[c, lane] = average[lane] if fates[k, c, lane] == _RETURNED else worth[c, lane]
        for i in range(4):
            _centre(terms[i], stress, live, each, means[k, :, i])
            for j in range(i + 1):
                for c in range(kinds):
                    product = 0.0
                    for lane in range(lanes):
                        product += terms[i, c, lane] * terms[j, c, lane]
                    products[k, i, j] += stress[c] * product * each
                products[k, j, i] = products[k, i, j]
    return counts, means, products


@kernel
def _centre(values: Array, stress: Array, live: Array, each: float, means: Array) -> None:
    """Take off each path's weighted average, and then each collateral's mean on the live paths."""
    kinds, lanes = values.shape
    average = np.zeros(lanes)
    for c in range(kinds):
        for lane in range(lanes):
            average[lane] += stress[c] * values[c, lane]
    for c in range(kinds):
        mean = 0.0
        for lane in range(lanes):
            mean += live[lane] * (values[c, lane] - average[lane]) * each
        for lane in range(lanes):
            values[c, lane] = live[lane] * (values[c, lane] - average[lane] - mean)
        means[c] = mean
