"""A book and its CSAs as a simulation takes them: their factors, rates and dates."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from engines.csa import Csa, FactorModel, Market, curve_rate
from engines.exposure.claims import Claims
from engines.exposure.grid import STEP, Grids
from engines.exposure.paths import Layout
from engines.loadings import Rate, factors_of
from engines.numerics import ONE_DAY, Array
from engines.portfolio.book import Book, total

# The step with one path and no volatility.
_CERTAIN_STEP = 1 / 12
# A typical move of a rate and of an FX rate, to rank their fixing dates among the payments.
_RATE_MOVE, _FX_MOVE = 0.01, 0.1


@dataclass(frozen=True, eq=False)
class Simulation:
    """What every grid shares.

    Attributes:
        csas: All that are to be valued, which decide the factors.
    """

    claims: Claims
    market: Market
    model: FactorModel
    csas: Sequence[Csa]
    seed: int = 0

    @classmethod
    def of(
        cls, book: Book, market: Market, model: FactorModel, csas: Sequence[Csa], seed: int = 0
    ) -> Self:
        return cls(Claims.of(book, market, model), market, model, csas, seed)

    def under(self, model: FactorModel) -> "Simulation":
        return replace(self, claims=Claims.of(self.claims.book, self.market, model), model=model)

    @cached_property
    def prices(self) -> Array:
        return self.claims.prices(self.market)

    @cached_property
    def base(self) -> Rate:
        return curve_rate(self.market, self.model, self.market.base)

    @cached_property
    def layout(self) -> Layout:
        """The factors of the book's value come first, since the first get the best points."""
        integrated = sorted(self.claims.factors.union(self.base.loadings))
        rates = [rate for csa in self.csas for rates in self.over_base(csa) for rate in rates]
        others = sorted({name for rate in rates for name in rate.loadings}.difference(integrated))
        currencies = tuple(sorted(self.claims.currencies))
        return Layout((*integrated, *others), currencies, tuple(integrated))

    @property
    def factors(self) -> list[str]:
        """All that a value depends on, if only through a drift."""
        rates = [rate for csa in self.csas for rates in self.over_base(csa) for rate in rates]
        return list(dict.fromkeys([*self.layout.factors, *factors_of(rates)]))

    def over_base(self, csa: Csa) -> tuple[list[Rate], ...]:
        """Over the base's: the rates that they choose among, those that we do, and the funding.

        Where the same rates apply, they are the same list.
        """
        if id(csa) not in self._over_base:
            theirs, ours = (tuple(sorted(names)) for names in csa.postable)
            regions = theirs, ours, theirs if csa.has_curve else ()
            found = {names: self.candidates(csa.posting(names)) for names in set(regions)}
            self._over_base[id(csa)] = csa, tuple(found[names] for names in regions)
        return self._over_base[id(csa)][1]

    def is_certain(self, csa: Csa) -> bool:
        """Whether a CSA with a curve has the same U on every path, as the base's own has."""
        rate, *others = self.over_base(csa)[0]
        is_base = not (others or rate.loadings or rate.drifts or rate.curve.forwards.any())
        return is_base or not self.layout.rows

    def candidates(self, csa: Csa) -> list[Rate]:
        return [rate - self.base for rate in csa.candidates(self.market, self.model)[1]]

    def grids(self, step: float = STEP, fixed: Array | None = None) -> Grids:
        """With no volatility there is one path, so it can afford every date and short steps."""
        book, fixed = self.claims.book, np.zeros(0) if fixed is None else fixed
        if not self.layout.rows:
            return Grids(book.horizon, np.zeros(0), _CERTAIN_STEP, np.append(fixed, book.times))
        speeds = self.model.parameters(self.layout.integrated)[1]
        return Grids(
            book.horizon, self.ranked_dates(), min(step, 1 / speeds.max(initial=1e-9)), fixed
        )

    def ranked_dates(self) -> Array:
        """Payments, the largest first; and among them the fixings that are not beside one."""
        book, values = self.claims.book, self.claims.amounts * self.prices
        times, slots = book.calendar
        paid = total(np.tile(slots, 2), values, len(times))
        # A coupon at the forward can net to nothing, and still not on any path.
        spans = (book.periods.ends - book.periods.starts.clip(0)).clip(0)
        moving = total(slots, values[len(slots) :] * spans, len(times))
        dates, sizes = [times], [np.abs(paid) + _RATE_MOVE * np.abs(moving)]
        for family in self.claims.families:
            if (anchor := family.anchor) and (anchor.fx or anchor.levels.any()):
                moves = _FX_MOVE if anchor.fx else _RATE_MOVE * anchor.levels.max(axis=1)
                distinct, places = np.unique(anchor.times, return_inverse=True)
                near = times.searchsorted(distinct + 7 * ONE_DAY * np.array([[-1], [1]]))
                apart = near[0] == near[1]
                dates.append(distinct[apart])
                sizes.append(
                    np.abs(total(places, values[family.places] * moves, len(apart)))[apart]
                )
        return np.concatenate(dates)[np.argsort(-np.concatenate(sizes), kind="stable")]

    @cached_property
    def _over_base(self) -> dict[int, tuple[Csa, tuple[list[Rate], ...]]]:
        return {}
