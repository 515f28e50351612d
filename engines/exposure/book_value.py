"""A book's value under the base collateral at every node of a path, discounted to today.

A date between two nodes is shared between them, by its distance from each. Every claim keeps its
exact mean, so that moves only the timing of a payment and a small part of its variance.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from engines.exposure.claims import Claims, Event, Family
from engines.exposure.expansions import Entries, Expansion, Shape, State
from engines.exposure.grid import placed
from engines.exposure.paths import Layout, Paths
from engines.numerics import Array, Indices, decay_integral
from engines.portfolio.book import total


class Anchors(NamedTuple):
    """The times at which a path may remember its state. Each that is used adds to the cost of every
    step, for as long as a period that started there runs.

    Attributes:
        spacing: This will do for compounded rates, since an integral is smooth.
    """

    times: Array
    spacing: float

    def nodes(self, family: Family, times: Array) -> Indices:
        nodes, anchor = np.unique(placed(self.times, times)[0]), family.anchor
        if anchor is None or anchor.fx or anchor.levels.any():
            return nodes
        fewer = nodes[np.unique(times[nodes] // self.spacing, return_index=True)[1]]
        return fewer if len(np.unique(anchor.times)) > len(fewer) else nodes


@dataclass(frozen=True, eq=False)
class BookValue:
    """`prices` are those of the claims today."""

    claims: Claims
    prices: Array
    expansions: list[Expansion]

    @classmethod
    def of(cls, claims: Claims, prices: Array, paths: Paths, anchors: Anchors) -> Self:
        by_shape: dict[Shape, list[Entries]] = {}
        for family in claims.families:
            for shape, entries in _entries(family, paths, anchors.nodes(family, paths.times)):
                by_shape.setdefault(shape, []).append(entries)
        joined = {
            shape: Entries._make(map(np.concatenate, zip(*parts, strict=True)))
            for shape, parts in by_shape.items()
        }
        return cls(claims, prices, [Expansion.of(paths, *each) for each in joined.items()])

    @property
    def cost(self) -> float:
        """Estimated core-seconds for one path."""
        return sum(2e-10 * each.size + 1.5e-9 * len(each.kept) for each in self.expansions)

    def on(self, states: Array) -> Array:
        """Shape (nodes, 2, paths): before and after each node's payments."""
        values = np.zeros((len(states), 2, states.shape[2]))
        for expansion, coefficients in zip(self.expansions, self._coefficients, strict=True):
            expansion.add_values(coefficients, states, values)
        return values

    def no_moments(self, count: int) -> list[Array]:
        """Zeros for `add_moments`, with `count` sets of weights."""
        return [np.zeros((count, *each.shape)) for each in self._coefficients]

    def add_moments(self, states: Array, weights: Array, moments: list[Array]) -> None:
        """Gather what `by_claim` needs. Each set of weights has the shape that `on` gives."""
        for expansion, sums in zip(self.expansions, moments, strict=True):
            expansion.add_moments(states, weights, sums)

    def by_claim(self, moments: list[Array], mix: Array) -> Array:
        """What a unit of each claim's price adds to the weighted sum of values, for a mix of the
        sets of weights."""
        found = np.zeros(len(self.prices))
        for expansion, sums in zip(self.expansions, moments, strict=True):
            found += expansion.by_claim(np.tensordot(mix, sums, 1), len(found))
        return found[self.claims.owners]

    @cached_property
    def _coefficients(self) -> list[Array]:
        claims = self.claims
        values = total(claims.owners, claims.amounts * self.prices, len(self.prices))
        return [expansion.coefficients(values) for expansion in self.expansions]


def _entries(family: Family, paths: Paths, anchors: Indices) -> Iterator[tuple[Shape, Entries]]:
    """A family's claims before their anchors, in one chain from today; and then in a chain for each
    anchor."""
    times, layout, anchor, payment = paths.times, paths.layout, family.anchor, family.payment
    now = [State(False, layout.level(name)) for name in family.factors]
    at, shares, lasts, anchored_at = _shared_payments(family, times)
    exponent = _exponent(payment, family, layout, False)
    if anchor is None:
        entries = Entries(family.places[at], shares, 0 * lasts, lasts, payment.levels[at])
        yield _trimmed(exponent, now, entries, layout)
        return

    parts, weights, firsts = _shared_anchors(anchored_at, lasts, times, anchors)
    at, shares, lasts = at[parts], shares[parts] * weights, lasts[parts]
    speeds = paths.speeds[[state.row for state in now]]
    between = decay_integral(speeds, (times[lasts] - times[firsts])[:, None])
    late, early = payment.levels[at], anchor.levels[at]
    slopes = early + late + (payment.integrals - speeds * late) * between
    ahead = Entries(family.places[at], shares, 0 * firsts, firsts, slopes)
    yield _trimmed(exponent + _exponent(anchor, family, layout, False), now, ahead, layout)

    if (runs := lasts > firsts).any():
        begun = Entries(family.places[at], shares, firsts, lasts, np.hstack((late, early)))
        yield _trimmed(
            exponent + _exponent(anchor, family, layout, True),
            now + [state._replace(anchored=True) for state in now],
            Entries._make(column[runs] for column in begun),
            layout,
        )


def _shared_payments(family: Family, times: Array) -> tuple[Indices, Array, Indices, Array]:
    """For each part: its claim's place in the family, its share, its node, and its anchor's time.

    Where an anchor is in the same step as its payment, it moves too, and keeps its mean.
    """
    nodes, beyond = placed(family.payment.times, times)
    (split,) = np.nonzero(beyond)
    anchors = (family.anchor or family.payment).times
    early = np.minimum(anchors, times[nodes])
    late = early[split] + (anchors - early)[split] / beyond[split]
    return (
        np.concatenate((np.arange(len(nodes)), split)),
        np.concatenate((1 - beyond, beyond[split])),
        np.concatenate((nodes, nodes[split] + 1)),
        np.concatenate((early, late)),
    )


def _shared_anchors(
    anchored_at: Array, lasts: Indices, times: Array, anchors: Indices
) -> tuple[Indices, Array, Indices]:
    """For each smaller part: the part that it is of, its share of that, and its anchor's node."""
    places, beyond = placed(np.minimum(anchored_at, times[lasts]), times[anchors])
    lefts = anchors[places]
    rights = np.minimum(np.append(anchors, len(times) - 1)[places + 1], lasts)
    (split,) = np.nonzero((beyond > 0) & (rights > lefts))
    beyond = np.zeros(len(lefts))
    gaps = (anchored_at - times[lefts])[split] / (times[rights] - times[lefts])[split]
    beyond[split] = gaps.clip(0, 1)
    return (
        np.concatenate((np.arange(len(lefts)), split)),
        np.concatenate((1 - beyond, beyond[split])),
        np.concatenate((lefts, rights[split])),
    )


def _exponent(
    event: Event, family: Family, layout: Layout, anchored: bool
) -> list[tuple[State, float]]:
    rows = [*map(layout.integral, family.factors), *map(layout.fx, event.fx)]
    weights = [*event.integrals.tolist(), *event.fx.values()]
    return [(State(anchored, row), weight) for row, weight in zip(rows, weights, strict=True)]


def _trimmed(
    exponent: list[tuple[State, float]], variables: list[State], entries: Entries, layout: Layout
) -> tuple[Shape, Entries]:
    """Without the states that have no weight, so that families share shapes where they can.

    A variable whose integral has a weight needs the highest powers, so it goes last.
    """
    sums = {state: sum(w for other, w in exponent if other == state) for state, _ in exponent}
    integrals = [State(False, layout.integral(layout.factors[row])) for _, row in variables]
    used = [
        place
        for place, (state, integral) in enumerate(zip(variables, integrals, strict=True))
        if entries.slopes[:, place].any() or (not state.anchored and sums.get(integral))
    ]
    used.sort(key=lambda place: (not variables[place].anchored, bool(sums.get(integrals[place]))))
    shape = Shape(
        tuple(sorted(pair for pair in sums.items() if pair[1])),
        tuple(variables[place] for place in used),
    )
    return shape, entries._replace(slopes=entries.slopes[:, used])
