"""A book's periods as lognormal claims, and their exact values under the base collateral.

Every period is a claim to 1 of its amount, and a floating one is also a claim to its growth. With
J the integral of a rate over its forwards, the log of a claim that is discounted to today is

    -J_d(P)                            for 1 of currency d, paid at P,
    + J_p(E) - J_p(S)                  if it grows at rate p from S to E,
    + J_d(S) - J_c(S)                  if it is set in currency c, and changed into d at S,

plus a constant and the FX rates' martingales. A term rate has, in place of the second line, that
line's expectation on its fixing date. So each claim is the exponential of a sum of states at two
times: its anchor, when its rate or notional starts to be set, and its payment.
"""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from engines.csa import FactorModel, Market
from engines.ctd.estimate import bounded_exp
from engines.numerics import Array, Indices, decay_integral
from engines.portfolio.book import Book
from engines.portfolio.forwards import Forwards
from engines.process import Process, joint_moments


class Event(NamedTuple):
    """What the logs of some claims take from the state at one time each.

    Attributes:
        integrals: The weight of each factor's integral, which all the claims share.
        levels: That of each factor, shape (claims, factors).
        fx: That of each currency's FX shock.
    """

    times: Array
    integrals: Array
    levels: Array
    fx: Mapping[str, float]


@dataclass(frozen=True, eq=False)
class Family:
    """Claims that depend on the same factors in the same way.

    Attributes:
        places: Among the book's claims, which are its periods and then their growths.
        anchor: None if the amounts are known today.
        convexity: What the log of each one's value has over that on today's forwards.
    """

    places: Indices
    factors: tuple[str, ...]
    anchor: Event | None
    payment: Event
    convexity: Array


@dataclass(frozen=True, eq=False)
class Claims:
    """A book's claims, by family."""

    book: Book
    families: list[Family]

    @classmethod
    def of(cls, book: Book, market: Market, model: FactorModel) -> Self:
        return cls(book, list(_families(book, market, model)))

    @property
    def factors(self) -> set[str]:
        return {name for family in self.families for name in family.factors}

    @property
    def currencies(self) -> set[str]:
        """Those whose FX rate moves."""
        events = (e for family in self.families for e in (family.anchor, family.payment) if e)
        return {name for event in events for name in event.fx}

    @property
    def amounts(self) -> Array:
        """How many of each claim the book holds."""
        return np.concatenate((self.book.known - self.book.floating, self.book.floating))

    @property
    def owners(self) -> Indices:
        """For each claim, the one that stands for it. A growth that is 1 is its period's claim."""
        periods = np.arange(len(self.book.floats))
        return np.concatenate((periods, periods + len(periods) * self.book.floats))

    def prices(self, market: Market) -> Array:
        """Each claim's value today under the base collateral, in this or a bumped market."""
        payments, (growth, fx) = self.book.periods.payments, Forwards.of(self.book, market)
        logs = np.log(fx) - market.base_curve.integral(payments)
        logs = np.concatenate((logs, logs + growth))
        for family in self.families:
            logs[family.places] += family.convexity
        return bounded_exp(logs, np.tile(payments, 2), "A payment's value")[self.owners]


def discount_factors(market: Market, model: FactorModel, currency: str) -> tuple[str, ...]:
    """The factors of the rate that discounts a currency under the base collateral."""
    return model.of_overnight(currency) if currency else model.of_curve(market, market.base)


def _families(book: Book, market: Market, model: FactorModel) -> Iterator[Family]:
    periods, count = book.periods, len(book.currencies)
    pairs, fixed_ahead = periods.currencies * count + periods.paid_in, ~np.isnan(periods.fixings)
    kinds: dict[tuple[int, tuple[str, ...] | None, bool], list[Indices]] = {}
    for pair in np.unique(pairs).tolist():
        kinds[pair, None, False] = [np.flatnonzero(pairs == pair)]
    for index, chosen in book.floating_on.items():
        factors, keys = model.of_index(market, index), 2 * pairs[chosen] + fixed_ahead[chosen]
        for key in np.unique(keys).tolist():
            kinds.setdefault((key // 2, factors, bool(key % 2)), []).append(chosen[keys == key])
    for (pair, grows_with, in_advance), parts in kinds.items():
        names = tuple(book.currencies[place] for place in divmod(pair, count))
        yield _family(book, market, model, np.concatenate(parts), names, grows_with, in_advance)


def _family(
    book: Book,
    market: Market,
    model: FactorModel,
    at: Indices,
    currencies: tuple[str, ...],
    grows_with: tuple[str, ...] | None,
    in_advance: bool,
) -> Family:
    """`currencies` are that of the amounts, and that of the payments."""
    periods = book.periods
    rates = *(discount_factors(market, model, name) for name in currencies), grows_with or ()
    factors = tuple(sorted({name for rate in rates for name in rate}))
    counted, paid, growing = (np.array([n in rate for n in factors], float) for rate in rates)
    payments = periods.payments[at]
    starts, ends = (np.clip(times[at], 0, payments) for times in (periods.starts, periods.ends))
    resets, advance = currencies[0] != currencies[1], in_advance and growing.any()
    fixings = np.clip(periods.fixings[at], 0, starts) if advance else starts

    moments = _Moments(model.process(factors))
    kappa, nothing = moments.process.mean_reversion, np.zeros((len(at), len(factors)))
    compounded = growing * (not advance)
    to_start, to_end = (decay_integral(kappa, (t - fixings)[:, None]) for t in (starts, ends))
    at_fixing = growing * advance * (to_end - to_start)
    at_start = paid - counted - compounded
    variance = moments.variance_of_sum(
        [
            (fixings, 0 * paid, at_fixing),
            (starts, at_start, nothing),
            (ends, compounded, nothing),
            (payments, -paid, nothing),
        ]
    )
    convexity = 0.5 * variance
    if model.fit_curves:
        drifts = [(-1, paid, payments), (1, growing, ends), (-1, growing, starts)]
        drifts += [(1, paid, starts), (-1, counted, starts)] * resets
        convexity += sum(
            0.5 * sign * moments.variance(t, rate, nothing) for sign, rate, t in drifts
        )
    for sign, times, ahead in ((-1, ends, to_end), (1, starts, to_start)) if advance else ():
        known = moments.variance(fixings, growing, growing * ahead)
        convexity += 0.5 * sign * (moments.variance(times, growing, nothing) - known)

    def fx(*signs: int) -> dict[str, float]:
        weights = Counter[str]()
        for name, sign in zip(currencies, signs, strict=True):
            weights[name] += sign * bool(model.fx.get(name))
        return {name: float(weight) for name, weight in weights.items() if weight}

    # A rate compounds to the period's end, which is taken from the state at the payment. And a term
    # rate on a notional that resets is taken from the state at the reset. Both are days apart.
    late = compounded * _reach_back(kappa, payments - ends)
    payment = Event(payments, compounded - paid, -late, fx(0, 1))
    anchored = starts if resets else fixings
    at_fixing *= 1 + kappa * _reach_back(kappa, anchored - fixings)
    anchor = Event(anchored, at_start, at_fixing, fx(1, -1))
    moves = at_start.any() or advance or anchor.fx
    places = at + len(book.floats) * (grows_with is not None)
    return Family(places, factors, anchor if moves else None, payment, convexity)


def _reach_back(kappa: Array, spans: Array) -> Array:
    """b such that b x(t) and the integral of x over the span before t have the same expectation,
    given the state before that span. It is capped where x forgets too quickly for that."""
    return decay_integral(-np.minimum(kappa, 1 / np.maximum(spans[:, None], 1e-9)), spans[:, None])


@dataclass(frozen=True, eq=False)
class _Moments:
    process: Process

    def variance(self, times: Array, integrals: Array, levels: Array) -> Array:
        """Of integrals . I(t) + levels . x(t), with a row of `levels` for each time."""
        if not (integrals.any() or levels.any()):
            return np.zeros(len(times))
        distinct, places = np.unique(times, return_inverse=True)
        own, mixed, summed = joint_moments(self.process, distinct).swapaxes(0, 1)
        found = (summed @ integrals @ integrals)[places]
        if levels.any():
            cross = 2 * (mixed @ integrals)[places] + np.einsum("kab,kb->ka", own[places], levels)
            found += np.einsum("ka,ka->k", cross, levels)
        return np.asarray(found)

    def variance_of_sum(self, terms: list[tuple[Array, Array, Array]]) -> Array:
        """Of the sum of such terms at increasing times: the sum of what is learnt between them."""
        times, integrals, levels = terms[-1]
        kappa, found = self.process.mean_reversion, self.variance(times, integrals, levels)
        for earlier, more_integrals, more_levels in terms[-2::-1]:
            if more_integrals.any() or more_levels.any():
                gaps = decay_integral(kappa, (times - earlier)[:, None])
                levels = levels + (integrals - kappa * levels) * gaps
                found -= self.variance(earlier, integrals, levels)
                times, integrals, levels = earlier, integrals + more_integrals, levels + more_levels
                found += self.variance(times, integrals, levels)
        return found
