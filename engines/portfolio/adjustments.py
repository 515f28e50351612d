"""What a book's floating coupons gain over their forwards under one CSA, to a tolerance.

The filter values every period at once. The tolerance is on each trade's floating rate: its bounds,
averaged over its periods by their values. If a trade misses it, the periods that miss it are solved
as two curves each. Among many short periods of one length only a few are, since what the filter
misses is small and changes slowly with the start.

A notional that resets has a C of its own, for the FX rate that sets it. That is left to the filter.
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
from engines.portfolio.coupons import Coupons
from engines.portfolio.floating_rate import FloatingRate, Growth, Period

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
    """How the periods that grow at one rate are valued.

    Attributes:
        periods: Their places in the book. A family's are places in this.
        options: The method for the periods that are solved.
        grids: The templates of the filter and of that method.
    """

    growth: Growth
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
        resets: If any notional resets, two rows: C and its bound for the notional alone. `values`
            are then for the notional together with its growth.
    """

    values: Array
    errors: Array
    plans: tuple[Plan, ...]
    worst: float = 0.0
    tolerance: float = np.inf
    resets: Array | None = None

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
        worst = self._worst(filtered, weights)
        if worst <= tolerance:
            return replace(filtered, worst=worst, tolerance=tolerance)
        seconds = SEARCH_SECONDS / max(sum(bool(plan.growth.floats_on) for plan in plans), 1)
        plans = tuple(
            self._refined(p, filtered.errors, weights, tolerance, seconds)
            if p.growth.floats_on
            else p
            for p in plans
        )
        found = self.following(plans)
        return replace(found, worst=self._worst(found, weights), tolerance=tolerance)

    def following(self, plans: tuple[Plan, ...]) -> Adjustments:
        """The adjustments by plans that were made for this book, perhaps in another market."""
        values, errors = np.zeros((2, len(self.book.floats)))
        resets = np.zeros((2, len(values))) if self.book.resets.any() else None
        for plan in plans:
            rate, times = self._rate(plan.growth, plan.grids[0]), self._times(plan.periods)
            tables = rate.filtered(self.horizon)
            value, error, roughness = tables.look_up(*times)
            if resets is not None and plan.growth.floats_on is None:
                resets[:, plan.periods] = value, error
                continue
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
            timing, doubt = self._timing(plan, tables)
            value, error = value + timing, error + doubt
            values[plan.periods], errors[plan.periods] = value, error
        return Adjustments(values, errors, plans, resets=resets)

    def can_follow(self, plans: tuple[Plan, ...]) -> bool:
        """Whether the methods of plans that were made in another model serve in this one."""
        return all(
            methods.can_repeat(
                plan.grids[1].rates,
                self._rate(plan.growth, None).discounting,
                self.horizon,
                plan.options,
            )
            for plan in plans
            if plan.options
        )

    def _first_plans(self, breaks: Array | None) -> Iterator[Plan]:
        """The filter alone, once for each rate that periods grow at."""
        for growth, periods in moving_periods(self.book, self.market, self.model).items():
            rate = self._rate(growth, None)
            template = None if breaks is None else Template(rate.rates, breaks)
            grid = Template(rate.discounting, np.zeros(0) if breaks is None else breaks)
            yield Plan(growth, periods, (template, grid))

    def _timing(self, plan: Plan, tables: Coupons) -> Array:
        """What a plan's look-ups leave out of C, and its bound: a term rate's early fixing, and the
        late payment on a notional that resets. By then that notional is known, so both are those of
        a plain coupon."""
        periods, growth, at = self.book.periods, plan.growth, plan.periods
        times, found = self._times(at), np.zeros((2, len(at)))
        term, late = ~np.isnan(periods.fixings[at]), periods.payments[at] > times[2]
        if growth.currency != growth.paid_in and (term.any() or late.any()):
            plain = growth._replace(currency=growth.paid_in)
            tables = self._rate(plain, None).filtered(self.horizon)
            on_time, times[2] = tables.look_up(*times)[0], periods.payments[at]
            found[0] = tables.look_up(*times)[0] - on_time
        if term.any():
            assert tables.in_advance is not None
            fall, found[1, term] = tables.in_advance.at(periods.fixings[at][term], times[:, term])
            found[0, term] -= fall
        return found

    def _refined(
        self, plan: Plan, errors: Array, weights: Array, tolerance: float, seconds: float
    ) -> Plan:
        """The families whose bounds weigh most, as many as `seconds` pay for, and their method."""
        rate, times = self._rate(plan.growth, None), self._times(plan.periods)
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

    def _worst(self, found: Adjustments, weights: Array) -> float:
        """Over the trades' floating rates, and the rate that all resetting notionals earn."""
        book, sizes = self.book, np.abs(self.book.legs.per_growth)
        lengths = np.maximum(book.periods.ends, 0) - np.maximum(book.periods.starts, 0)
        annuities = book.by_trade(sizes, weights * lengths)
        bounds = book.by_trade(sizes, weights * found.errors) / np.maximum(annuities, 1e-300)
        if found.resets is None:
            return float(bounds.max())
        gross = book.by_trade(np.abs(book.legs.notionals), weights * lengths * book.resets).sum()
        doubt = book.net_of_resets(weights * (book.known - book.floating)) @ found.resets[1]
        return float(max(bounds.max(), doubt / max(gross, 1e-300)))

    def _rate(self, growth: Growth, template: Template | None) -> FloatingRate:
        return FloatingRate.of(self.csa, self.market, self.model, growth, template)

    def _times(self, places: Indices) -> Array:
        """Rows of starts, ends and payments. A notional that resets is taken as paid on time."""
        periods = self.book.periods
        starts = np.maximum(periods.starts[places], 0)
        payments = np.where(self.book.resets, periods.ends, periods.payments)
        return np.array([starts, periods.ends[places], payments[places]])


def moving_periods(book: Book, market: Market, model: FactorModel) -> dict[Growth, Indices]:
    """The periods whose amounts move with a factor, by the rate that they grow at.

    Curves that move with the same factors share one, under the name of the first.
    """
    periods, found = book.periods, dict[Growth, list[Indices]]()
    pairs = periods.currencies * len(book.currencies) + periods.paid_in
    resetting = np.flatnonzero(book.resets & (periods.ends > periods.starts))
    alike: dict[object, Growth] = {}
    for index, chosen in (*book.floating_on.items(), (None, resetting)):
        factors = model.of_index(market, index) if index else ()
        for pair in np.unique(pairs[chosen]).tolist() if book.foreign else [0]:
            names = [book.currencies[place] for place in divmod(pair, len(book.currencies))]
            growth = Growth(index, *names)
            if factors or (names[0] != names[1] and growth.rate(market, model).loadings):
                growth = alike.setdefault((index is None, factors, pair), growth)
                found.setdefault(growth, []).append(chosen[pairs[chosen] == pair])
    return {growth: np.sort(np.concatenate(parts)) for growth, parts in found.items()}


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
