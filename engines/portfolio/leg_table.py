"""The legs of many trades, as columns."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain
from typing import Any, Self, TypeVar

import numpy as np

from engines.numerics import Array, Indices, Mask
from engines.portfolio.legs import NO_STUBS, NOTHING_KNOWN, Known, Leg, LegTerms, Steps, Stubs
from engines.portfolio.trades import Trade

_Value = TypeVar("_Value")


@dataclass(frozen=True, eq=False)
class LegTable:
    """Each array has a row for each leg, in the order of the trades.

    Attributes:
        owners: The trade's place in the book.
        numbers: The leg's place in its trade.
        terms: The distinct ones, among which `term_places` finds each leg's; and so with `stubs`.
        known: A row for each field of `Known`, with NaN for what was left out.
        steps: By row, for the legs that have them.
    """

    owners: Indices
    numbers: Indices
    notionals: Array
    rates: Array
    starts: Indices
    ends: Indices
    terms: list[LegTerms]
    term_places: Indices
    stubs: list[Stubs]
    stub_places: Indices
    known: Array
    steps: dict[int, Steps]

    @classmethod
    def of(cls, trades: Sequence[Trade]) -> Self:
        by_trade = [trade.legs for trade in trades]
        counts = np.fromiter(map(len, by_trade), np.intp, len(trades))
        owners = np.repeat(np.arange(len(trades)), counts)
        columns = list(zip(*chain.from_iterable(by_trade), strict=True)) or [()] * len(Leg._fields)
        notionals, rates, starts, ends, terms, stubs, known, steps = columns
        stated = np.full((len(Known._fields), len(owners)), np.nan)
        if rows := [row for row, each in enumerate(known) if each is not NOTHING_KNOWN]:
            stated[:, rows] = np.array([known[row] for row in rows], float).T
        return cls(
            owners,
            np.arange(len(owners)) - (np.cumsum(counts) - counts)[owners],
            np.array(notionals, float),
            np.array(rates, float),
            np.array(starts, np.intp),
            np.array(ends, np.intp),
            *_distinct(terms, []),
            *_distinct(stubs, [NO_STUBS]),
            stated,
            {row: each for row, each in enumerate(steps) if each} if any(steps) else {},
        )

    def column(self, of_terms: Callable[[LegTerms], int]) -> Indices:
        """A whole number for each leg, worked out once for each of the distinct terms."""
        return np.array([of_terms(terms) for terms in self.terms], np.intp)[self.term_places]

    def where(self, of_terms: Callable[[LegTerms], object]) -> Mask:
        """The legs whose terms pass a test."""
        return np.array([bool(of_terms(terms)) for terms in self.terms], bool)[self.term_places]

    def stated(self, field: str) -> Array:
        """One field of `Known`."""
        return np.asarray(self.known[Known._fields.index(field)])

    def terms_of(self, row: int) -> LegTerms:
        return self.terms[int(self.term_places[row])]

    @cached_property
    def largest_notionals(self) -> Array:
        """Signed. A resetting leg's is in the currency that it resets from."""
        largest = self.notionals.copy()
        largest[list(self.steps)] *= [max(steps.amounts) for steps in self.steps.values()]
        return largest

    @cached_property
    def floats(self) -> Mask:
        return self.where(lambda terms: terms.floats)

    @cached_property
    def resets(self) -> Mask:
        return self.where(lambda terms: terms.resets_from is not None)

    @cached_property
    def uneven(self) -> Mask:
        """The legs that do not pay one multiple of each period's accrual and growth."""
        uneven = self.where(lambda terms: terms.compounding != "simple" or terms.is_restated)
        uneven[list(self.steps)] = True
        return uneven


def _distinct(values: Sequence[Any], first: list[_Value]) -> tuple[list[_Value], Indices]:
    """The distinct values and each one's place. Most are one object, which is quick to spot."""
    identities = np.fromiter(map(id, values), np.uintp, len(values))
    _, rows, objects = np.unique(identities, return_index=True, return_inverse=True)
    places: dict[_Value, int] = {value: place for place, value in enumerate(first)}
    by_object = np.empty(len(rows), np.intp)
    for k in rows.argsort().tolist():
        by_object[k] = places.setdefault(values[rows[k]], len(places))
    return list(places), by_object[objects]
