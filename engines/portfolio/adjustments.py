"""What a book's floating coupons gain over their forwards under one CSA, to a tolerance.

The filter values every period at once. The tolerance is on each trade's floating rate: its bounds,
averaged over its periods by their values. If a trade misses it, the periods that miss it are solved
as two curves each. Among many short periods of one length only a few are, since what the filter
misses is small and changes slowly with the start.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from engines.csa import Csa, FactorModel, Market
from engines.ctd import auto, intrinsic, methods
from engines.ctd.estimate import SEARCH_SECONDS
from engines.model import Template
from engines.notices import Notice
from engines.numerics import BASIS_POINT, Array, Indices
from engines.portfolio.book import Book
from engines.portfolio.floating_rate import FloatingRate, Period

_MOST_SOLVED = 8
_LONGEST_SHORT = 1.25
# Solving one period costs this besides its two curves, in core-seconds.
_SECONDS_A_PERIOD = 2e-3


class Family(NamedTuple):
    """Periods of about one length, and those among them that are solved, by increasing start."""

    members: Indices
    solved: Indices


@dataclass(frozen=True, eq=False)
class Plan:
    """How the coupons that share a projection rate are valued.

    Attributes:
        periods: Their places in the book. A family's are places in this.
        options: The method for the periods that are solved.
        grids: The templates of the filter and of that method.
    """

    projection: str
    periods: Indices
    grids: tuple[Template | None, Template]
    families: tuple[Family, ...] = ()
    options: methods.Options | None = None

    def cost(self, horizon: float) -> float:
        """Estimated core-seconds for the periods that are solved."""
        if self.options is None:
            return 0.0
        each = methods.method_of(self.options).cost(self.grids[1].rates, horizon, self.options)
        return sum(len(family.solved) for family in self.families) * (2 * each + _SECONDS_A_PERIOD)


@dataclass(frozen=True, eq=False)
class Adjustments:
    """For each of a book's periods: C, as `coupons` defines it, and a bound on its error.

    Attributes:
        worst: The largest bound on a trade's floating rate.
    """

    values: Array
    errors: Array
    plans: tuple[Plan, ...]
    worst: float = 0.0
    tolerance: float = np.inf

    def on(self, book: Book) -> tuple[Array, Array]:
        return self.values, self.errors

    @property
    def methods(self) -> set[str]:
        """Those that solved any period."""
        return {methods.method_of(plan.options).name for plan in self.plans if plan.options}

    def covering(self, others: list["Adjustments"]) -> "Adjustments":
        """The same values, with bounds that reach each of the others' too."""
        reach = [np.abs(other.values - self.values) + other.errors for other in others]
        return replace(self, errors=np.max([self.errors, *reach], axis=0))

    def notices(self) -> list[Notice]:
        if self.worst <= self.tolerance:
            return []
        message = (
            f"The error bound on a trade's floating rate is {self.worst / BASIS_POINT:.3g} bp, "
            f"above the tolerance of {self.tolerance / BASIS_POINT:g} bp. It is part of `error`. "
            "Fewer long periods in one request leave more work for each."
        )
        return [Notice("tolerance_not_met", message)]


@dataclass(frozen=True, eq=False)
class FloatingCoupons:
    """A book's coupons under one CSA, in curves that reach `horizon`."""

    book: Book
    csa: Csa
    market: Market
    model: FactorModel
    horizon: float

    def within(self, tolerance: float, weights: Array, breaks: Array | None = None) -> Adjustments:
        """The adjustments, refined until they meet the tolerance or SEARCH_SECONDS are spent.

        Args:
            weights: Roughly the value today of each period's growth.
            breaks: Where bumps to forwards will start and end, if the plans are to be followed.
        """
        plans = tuple(self._first_plans(breaks))
        filtered = self.following(plans)
        worst = self._worst(filtered.errors, weights)
        if worst <= tolerance:
            return replace(filtered, worst=worst, tolerance=tolerance)
        seconds = SEARCH_SECONDS / len(plans)
        plans = tuple(self._refined(p, filtered.errors, weights, tolerance, seconds) for p in plans)
        found = self.following(plans)
        return replace(found, worst=self._worst(found.errors, weights), tolerance=tolerance)

    def following(self, plans: tuple[Plan, ...]) -> Adjustments:
        """The adjustments by plans that were made for this book, perhaps in another market."""
        values, errors = np.zeros((2, len(self.book.floats)))
        for plan in plans:
            rate, times = self._rate(plan.projection, plan.grids[0]), self._times(plan.periods)
            value, error, roughness = rate.filtered(self.horizon).look_up(*times)
            for members, solved in plan.families:
                assert plan.options is not None
                periods = (Period(*row) for row in times[:, solved].T.tolist())
                exact = np.array([rate.solved(p, plan.options, plan.grids[1]) for p in periods]).T
                missed, bound = _spread_over(
                    times, members, solved, exact[0] - value[solved], exact[1]
                )
                value[members] += missed
                error[members] = bound + roughness[members]
                value[solved], error[solved] = exact
            values[plan.periods], errors[plan.periods] = value, error
        return Adjustments(values, errors, plans)

    def can_follow(self, plans: tuple[Plan, ...]) -> bool:
        """Whether the methods of plans that were made in another model serve in this one."""
        return all(
            methods.can_repeat(
                plan.grids[1].rates,
                self._rate(plan.projection, None).discounting,
                self.horizon,
                plan.options,
            )
            for plan in plans
            if plan.options
        )

    def _first_plans(self, breaks: Array | None) -> Iterator[Plan]:
        """The filter alone, once for each set of factors that a projection curve moves with."""
        book, alike = self.book, dict[tuple[str, ...], list[str]]()
        for name in book.projections:
            alike.setdefault(self.model.of_projection(self.market, name), []).append(name)
        for names in (names for factors, names in alike.items() if factors):
            places = [book.curve_names.index(name) for name in names]
            (periods,) = np.nonzero(book.floats & np.isin(book.periods.curves, places))
            rate = self._rate(names[0], None)
            template = None if breaks is None else Template(rate.rates, breaks)
            grid = Template(rate.discounting, np.zeros(0) if breaks is None else breaks)
            yield Plan(names[0], periods, (template, grid))

    def _refined(
        self, plan: Plan, errors: Array, weights: Array, tolerance: float, seconds: float
    ) -> Plan:
        """The families whose bounds weigh most, as many as `seconds` pay for, and their method."""
        rate, times = self._rate(plan.projection, None), self._times(plan.periods)
        errors, lengths = errors[plan.periods], times[1] - times[0]
        stakes = errors * (weights * np.abs(self.book.floating))[plan.periods]
        families = sorted(
            _families(times, np.nonzero(errors > tolerance * lengths)[0]),
            key=lambda family: -stakes[family.members].sum(),
        )
        quickest = 2 * auto.cost(rate.discounting, self.horizon, auto.Options()) + _SECONDS_A_PERIOD
        counts = np.cumsum([len(family.solved) for family in families])
        families = families[: counts.searchsorted(0.5 * seconds / quickest, side="right")]
        if not families:
            return plan

        # An error in the zero rate is this many times as large in C.
        gearing = np.zeros(len(lengths))
        for k in (solved := np.concatenate([family.solved for family in families])).tolist():
            gearing[k] = rate.share_of_error(Period(*times[:, k])) * times[2, k]
        wanted = 0.8 * tolerance / max(float((gearing / lengths).max()), 1e-9)
        last = float(times[2, solved].max())
        search = auto.Options(wanted, seconds / (1 + 2 * times[2, solved].sum() / last))
        trial = auto.solve(rate.discounting, last, search)
        assert trial.error is not None
        bounds = gearing * trial.error.at(times[2])
        better = tuple(f for f in families if bounds[f.solved].sum() < 0.7 * errors[f.solved].sum())
        options = trial.recipe or intrinsic.Options()
        return replace(plan, families=better, options=options) if better else plan

    def _worst(self, errors: Array, weights: Array) -> float:
        book, sizes = self.book, np.abs(self.book.legs.per_growth)
        lengths = np.maximum(book.periods.ends, 0) - np.maximum(book.periods.starts, 0)
        annuities = book.by_trade(sizes, weights * lengths)
        bounds = book.by_trade(sizes, weights * errors) / np.maximum(annuities, 1e-300)
        return float(bounds.max())

    def _rate(self, projection: str, template: Template | None) -> FloatingRate:
        return FloatingRate.under(self.csa, self.market, self.model, projection, template)

    def _times(self, places: Indices) -> Array:
        """Rows of starts, ends and payments."""
        periods = self.book.periods
        starts = np.maximum(periods.starts[places], 0)
        return np.array([starts, periods.ends[places], periods.payments[places]])


def _families(times: Array, places: Indices) -> Iterator[Family]:
    """A long period is a family alone. Short ones are together if within a factor of two or so."""
    lengths = times[1, places] - times[0, places]
    for place in places[lengths > _LONGEST_SHORT]:
        yield Family(np.array([place]), np.array([place]))
    kinds = np.where(lengths > _LONGEST_SHORT, 1, np.clip(np.round(np.log2(lengths)), -2, 0))
    for kind in np.unique(kinds[kinds < 1]):
        members = places[kinds == kind]
        starts, firsts = np.unique(times[0, members], return_index=True)
        if len(starts) > _MOST_SOLVED:
            wanted = np.linspace(starts[0], starts[-1], _MOST_SOLVED)
            firsts = firsts[np.unique(starts.searchsorted(wanted))]
        yield Family(members, members[firsts])


def _spread_over(
    times: Array, members: Indices, solved: Indices, missed: Array, errors: Array
) -> tuple[Array, Array]:
    """What the filter misses on each member, from what it misses on those solved, and a bound.

    Both are taken in proportion to a period's length. The bound allows for half the change in the
    miss between the two neighbours, and for a tenth of the miss itself.
    """
    starts, lengths = times[0], times[1] - times[0]
    rates = missed / lengths[solved]
    changes = np.abs(np.diff(rates, prepend=rates[0]))
    change = changes[np.minimum(starts[solved].searchsorted(starts[members]), len(solved) - 1)]
    rate, error = (
        np.interp(starts[members], starts[solved], values)
        for values in (rates, errors / lengths[solved])
    )
    return lengths[members] * rate, lengths[members] * (error + 0.5 * change + 0.1 * np.abs(rate))
