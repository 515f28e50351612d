"""Truncated power series in a few variables, many at a time: a row each, a column a monomial."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from scipy.special import gammaln

from engines.notices import OutOfRangeError
from engines.numerics import Array, Indices, kernel

# A monomial is kept if it can be this share of an amount's value, in root mean square.
_NEGLIGIBLE = 1e-7
_MOST_MONOMIALS = 600
RUN = 4


@dataclass(frozen=True, eq=False)
class Monomials:
    """`powers` has a row for each, from the constant on. Every divisor of one comes before it."""

    powers: Indices

    @classmethod
    def reaching(cls, deviations: list[float]) -> Self:
        """Those that exp(sum of u z) needs, for unit normals z and any u up to `deviations`.

        In Hermite polynomials, the term of order m has a size of u^m / sqrt(m!).
        """
        found: list[tuple[tuple[int, ...], float]] = [((), 1.0)]
        for u in deviations:
            longer = []
            for powers, size in found:
                for order in range(_MOST_MONOMIALS):
                    if size < _NEGLIGIBLE:
                        break
                    longer.append(((*powers, order), size))
                    size *= u / math.sqrt(order + 1)
            found = longer
            if len(found) > _MOST_MONOMIALS:
                raise OutOfRangeError(
                    "The trades' value moves too widely with these factors to be simulated. Lower "
                    "the volatility, or raise the mean reversion.",
                    "model",
                )
        kept = {powers for powers, _ in found}
        for powers in sorted(kept, reverse=True):
            kept.update(np.ndindex(*(power + 1 for power in powers)))
        return cls(np.array(sorted(kept), np.intp).reshape(len(kept), len(deviations)))

    def __len__(self) -> int:
        return len(self.powers)

    @cached_property
    def factorials(self) -> Array:
        """The product of the factorials of each one's powers."""
        return np.asarray(np.exp(gammaln(self.powers + 1).sum(axis=1)))

    @cached_property
    def factors(self) -> Indices:
        """Each monomial after the first is an earlier one times a variable: a row of those two."""
        found = np.zeros((len(self), 2), np.intp)
        for place, powers in enumerate(self.powers[1:], 1):
            variable = int(np.flatnonzero(powers)[-1])
            found[place] = self._lowered(place, variable), variable
        return found

    @cached_property
    def runs(self) -> tuple[Indices, Indices]:
        """The monomials as runs of up to RUN, in which the last variable's power rises by 1.

        Returns:
            For each run, an earlier one and what its first monomial is that one's times: a
            variable, or past the last of them, the last to the power RUN. And each monomial's
            place, with every run filled out to RUN.
        """
        count = self.powers.shape[1]
        within = self.powers[:, -1] % RUN if count else np.zeros(1, np.intp)
        (firsts,), numbers = np.nonzero(within == 0), np.cumsum(within == 0) - 1
        parents, variables = self.factors[firsts].T
        return np.column_stack(
            (numbers[parents], variables + (variables == count - 1))
        ), RUN * numbers + within

    @cached_property
    def products(self) -> Indices:
        """Rows (i, j, k) in which monomial i times monomial j is monomial k."""
        strides = np.cumprod(np.append(1, 2 * self.powers.max(axis=0)[:0:-1] + 1))[::-1]
        codes = self.powers @ strides[: self.powers.shape[1]]
        sums = codes[:, None] + codes
        places = codes.searchsorted(sums).clip(max=len(self) - 1)
        i, j = np.nonzero(codes[places] == sums)
        return np.column_stack((i, j, places[i, j]))

    def of(self, values: Array) -> Array:
        """Each monomial at each row of `values`."""
        return self._filled(values, np.ones(len(self)))

    def exponential(self, slopes: Array) -> Array:
        """The series of exp(slopes . z), for each row of `slopes`."""
        orders = self.powers[np.arange(1, len(self)), self.factors[1:, 1]]
        return self._filled(slopes, np.append(1.0, 1 / orders))

    def gaussian(self, means: Array, covariances: Array) -> Array:
        """The series of exp(-means . z - z' covariances z / 2), for each row."""
        found = np.ones((len(self), len(means)))
        for place, (parent, variable) in enumerate(self.factors.tolist()[1:], 1):
            derivative = means[:, variable] * found[parent]
            for other in np.flatnonzero(self.powers[parent]).tolist():
                derivative += covariances[:, variable, other] * found[self._lowered(parent, other)]
            found[place] = -derivative / self.powers[place, variable]
        return found.T.copy()

    def multiplied(self, first: Array, second: Array) -> Array:
        return _paired(self.products, first, second)

    def differentiated(self, series: Array, operator: Array) -> Array:
        """The transpose of multiplying by `operator`: term i gains term i + j times its term j."""
        return _paired(self.products[:, ::-1].copy(), series, operator)

    def _filled(self, values: Array, scales: Array) -> Array:
        found = np.ones((len(self), len(values)))
        for place, (parent, variable) in enumerate(self.factors.tolist()[1:], 1):
            found[place] = found[parent] * values[:, variable] * scales[place]
        return found.T.copy()

    def _lowered(self, place: int, variable: int) -> int:
        powers = self.powers[place].tolist()
        powers[variable] -= 1
        return self._places[tuple(powers)]

    @cached_property
    def _places(self) -> dict[tuple[int, ...], int]:
        return {tuple(powers): place for place, powers in enumerate(self.powers.tolist())}


@kernel
def _paired(triples: Indices, first: Array, second: Array) -> Array:
    found = np.zeros_like(first)
    for row in range(len(first)):
        for t in range(len(triples)):
            found[row, triples[t, 2]] += first[row, triples[t, 0]] * second[row, triples[t, 1]]
    return found


@kernel
def carried_back(products: Indices, scales: Array, shifts: Array, entries: Array) -> Array:
    """The solution of F[g] = shifts[g] (scales[g] (F + entries)[g + 1]), with 0 in the last row.

    `scales` multiplies term by term, and `shifts` as a series.
    """
    found = np.zeros_like(entries)
    for g in range(len(found) - 2, -1, -1):
        for t in range(len(products)):
            i, j, k = products[t]
            found[g, k] += (found[g + 1, i] + entries[g + 1, i]) * scales[g, i] * shifts[g, j]
    return found


@kernel
def carried_on(products: Indices, scales: Array, shifts: Array, weights: Array) -> Array:
    """The transpose of `carried_back`: from weights on its result to weights on its `entries`."""
    found = np.zeros_like(weights)
    for g in range(len(found) - 1):
        for t in range(len(products)):
            i, j, k = products[t]
            found[g + 1, i] += (found[g, k] + weights[g, k]) * scales[g, i] * shifts[g, j]
    return found
