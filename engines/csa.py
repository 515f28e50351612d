"""A CSA's terms, and the candidate rates that they give in a market."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from engines.factors import Factor, FactorModel
from engines.lazy import cached_property
from engines.loadings import Rate, factors_of, gaussian_rates, without_bystanders
from engines.market.currencies import Market
from engines.market.curve import Curve
from engines.model import GaussianRates

__all__ = [
    "FLOOR",
    "NEVER",
    "ByParty",
    "Csa",
    "Factor",
    "FactorModel",
    "Market",
    "curve_rate",
    "rate_gap",
]

FLOOR = "floor"
# Further below every rate than any convexity or deviation in the contract could make up.
NEVER = Curve.flat(-1e4)
_NOTHING = Curve.flat(0.0)


class ByParty(NamedTuple):
    """An amount for when they post, and one for when we do."""

    theirs: float = 0.0
    ours: float = 0.0


_ZEROS = ByParty()


@dataclass(frozen=True)
class Csa:
    """What may be posted, and what it earns.

    With r a collateral's rate in the market's currency, o its own currency's overnight rate and f
    the funding rate, it earns e = r + margin. The terms below change that, in this order.

    Attributes:
        floors: On cash, e is at least r - o + F: the floor is on the currency's own rate.
        fixed_rates: On cash, e is r - o + F alone.
        floor: e is at least this, in the market's currency.
        margin_accrual: Scales every margin, floor and fixed rate: 365 / 360 for ACT/360.
        haircuts: With `repo_haircuts` h', w = (1 - h') / (1 - h) of collateral is posted for each
            unit owed, and the excess is funded. So it earns w e + (1 - w) f.
        collateral_ratio: The share p of the exposure that is collateralised. Flows are discounted
            at p times the highest rate earned, plus (1 - p) f.
        funding_curve: That of f. None is the base.
        substitution: Whether posted collateral may be swapped at will, as `rates` assumes.
        may_substitute: If not, whether they may all the same, and whether we may.
        initial_collateral: Signed balances held today, which matter only if it may not.
        thresholds: What each party may owe before it posts; infinite if it never does. On a book
            worth V to us, we hold C = max(V + A - theirs, 0) - max(-V - A - ours, 0).
        independent_amount: A.
        they_post: With `we_post`, what one party may post; None is all of `eligible`.
        minimum_transfer: With `rounding`, how far the collateral may be from C. No value has it.

    Unless `has_curve`, the methods that give rates give those of the nearest CSA that has one: no
    thresholds, and both parties may post whatever either may.
    """

    eligible: tuple[str, ...]
    margins: Mapping[str, float] = field(default_factory=dict)
    floor: float | None = None
    collateral_ratio: float = 1.0
    funding_curve: str | None = None
    substitution: bool = True
    initial_collateral: Mapping[str, float] = field(default_factory=dict)
    floors: Mapping[str, float] = field(default_factory=dict)
    fixed_rates: Mapping[str, float] = field(default_factory=dict)
    haircuts: Mapping[str, float] = field(default_factory=dict)
    repo_haircuts: Mapping[str, float] = field(default_factory=dict)
    margin_accrual: float = 1.0
    thresholds: ByParty = _ZEROS
    independent_amount: float = 0.0
    they_post: tuple[str, ...] | None = None
    we_post: tuple[str, ...] | None = None
    minimum_transfer: ByParty = _ZEROS
    rounding: float = 0.0
    may_substitute: tuple[bool, bool] = (False, False)

    @cached_property
    def postable(self) -> tuple[tuple[str, ...], tuple[str, ...]]:
        """What they post and what we do: nothing, at an unlimited threshold or a ratio of 0."""
        if not self.collateral_ratio:
            return (), ()
        theirs, ours = self.thresholds
        return (
            () if theirs == math.inf else self.they_post or self.eligible,
            () if ours == math.inf else self.we_post or self.eligible,
        )

    @cached_property
    def collateral(self) -> tuple[str, ...]:
        """What either party posts."""
        theirs, ours = self.postable
        if theirs is ours:
            return theirs
        return tuple(name for name in self.eligible if name in theirs or name in ours)

    @property
    def locked(self) -> tuple[bool, bool]:
        """Whether they, and whether we, choose what to post but may not swap it later."""
        theirs, ours = (
            len(names) > 1 and not (self.substitution or free)
            for names, free in zip(self.postable, self.may_substitute, strict=True)
        )
        return theirs, ours

    @property
    def has_thresholds(self) -> bool:
        """Whether thresholds or an independent amount set the collateral apart from the value."""
        return any(self.thresholds) or bool(self.independent_amount)

    @property
    def has_curve(self) -> bool:
        """Whether values are linear in the flows, so that one curve discounts any book."""
        theirs, ours = self.postable
        return not (theirs or ours) or (not self.has_thresholds and set(theirs) == set(ours))

    @property
    def has_transfer_terms(self) -> bool:
        return bool(self.collateral and (any(self.minimum_transfer) or self.rounding))

    def posting(self, names: tuple[str, ...]) -> "Csa":
        """The CSA in which both parties post `names` in full, on these terms of interest."""
        return replace(
            self,
            eligible=names or self.eligible,
            collateral_ratio=self.collateral_ratio if names else 0.0,
            substitution=True,
            thresholds=_ZEROS,
            independent_amount=0.0,
            they_post=None,
            we_post=None,
        )

    @property
    def is_funded(self) -> bool:
        """Whether the discounting depends on the funding rate."""
        if self.collateral_ratio < 1 or self.has_thresholds:
            return True
        has_haircuts = bool(self.haircuts or self.repo_haircuts)
        return has_haircuts and any(self.cover(name) != 1 for name in self.collateral)

    @property
    def funding(self) -> tuple[str, ...]:
        """The funding curve, if one is named and anything is funded."""
        return (self.funding_curve,) if self.funding_curve and self.is_funded else ()

    @property
    def curves(self) -> set[str]:
        """The curves that the terms name and the discounting depends on."""
        return {*self.collateral, *self.funding}

    def curves_in(self, market: Market) -> set[str]:
        """`curves`, and the base if it stands in for the funding curve."""
        return self.curves | ({market.base} if self.is_funded and not self.funding else set())

    def overnights(self, market: Market) -> list[str]:
        """The other currencies whose overnight curves the discounting depends on."""
        own = self.floors.keys() | self.fixed_rates.keys()
        return [name for name in self.collateral if name in own and name != market.cash]

    def cover(self, name: str) -> float:
        """w: the cash that it takes to post a collateral against one unit owed."""
        return (1 - self.repo_haircuts.get(name, 0.0)) / (1 - self.haircuts.get(name, 0.0))

    def factors(self, market: Market, model: FactorModel, currency: str | None = None) -> list[str]:
        """The factors that any candidate rate depends on."""
        return factors_of(self.candidates(market, model, currency)[1])

    def rates(
        self, market: Market, model: FactorModel, currency: str | None = None
    ) -> GaussianRates:
        """The rates that discount flows in `currency`, which by default is the market's."""
        return self.rates_from(self.candidates(market, model, currency), market, model)

    def rates_from(
        self, candidates: tuple[list[str], list[Rate]], market: Market, model: FactorModel
    ) -> GaussianRates:
        """`rates`, for a caller that has the `candidates` already."""
        names, rates = candidates
        return gaussian_rates(names, without_bystanders(rates, model), model, self._pivot(market))

    def rates_at_forward_fx(
        self, market: Market, model: FactorModel, currency: str
    ) -> GaussianRates:
        """The rates that discount flows in `currency` once they are changed at forward FX rates.

        They have the means of the market currency's. Unless a term ties the interest to an
        overnight rate, they are the same rates, and one curve serves every currency.
        """
        names, rates = self.candidates_at_forward_fx(market, model, currency)
        return gaussian_rates(names, without_bystanders(rates, model), model, self._pivot(market))

    def has_own_curve(self, market: Market, model: FactorModel, currency: str) -> bool:
        """Whether `rates_at_forward_fx` give another curve than the market currency's."""
        if not (model.of_overnight(currency) or model.of_overnight(market.currency)):
            return False
        ours, theirs = (
            without_bystanders(self.candidates_at_forward_fx(market, model, name)[1], model)
            for name in ("", currency)
        )
        if len(ours) == 1:
            return any(gaussian_rates([""], one, model).has_time_value for one in (ours, theirs))
        return [(r.loadings, r.drifts) for r in ours] != [(r.loadings, r.drifts) for r in theirs]

    def candidates_at_forward_fx(
        self, market: Market, model: FactorModel, currency: str
    ) -> tuple[list[str], list[Rate]]:
        """`candidates` for `rates_at_forward_fx`. A blank currency is the market's."""
        names, rates = self.candidates(market, model)
        if not currency:
            return names, rates
        exchange = rate_gap(market, model, currency, "")
        return names, [rate.moved_by(exchange) for rate in rates]

    def rates_and_base(
        self, market: Market, model: FactorModel, projection: str | None = None
    ) -> GaussianRates:
        """Every candidate, and last the rate that coupons float on, so low that it never leads.

        Args:
            projection: The curve of that rate, if it is not the base.
        """
        name = projection or market.base
        return self.rates_beside(
            market, model, Rate.of(NEVER, model.of_projection(market, name), model), name
        )

    def rates_beside(
        self, market: Market, model: FactorModel, rate: Rate, name: str, currency: str = ""
    ) -> GaussianRates:
        """Every one of `candidates_at_forward_fx`, and last one more rate."""
        names, rates = self.candidates_at_forward_fx(market, model, currency)
        return gaussian_rates([*names, name], [*rates, rate], model, self._pivot(market))

    def candidates(
        self, market: Market, model: FactorModel, currency: str | None = None
    ) -> tuple[list[str], list[Rate]]:
        """The names and the rates to take the highest of: the collaterals, and then their floors.

        They are sorted by name, so that the order of `eligible` cannot move a sampled result.
        """
        earned = self._earned(market, model)
        names, rates = [name for name, _, _ in earned], [rate for _, _, rate in earned]
        if self.is_funded:
            name = self.funding_curve or market.base
            funding = curve_rate(market, model, name)
            ratio = self.collateral_ratio
            names = names or [name]
            rates = [rate.blended(ratio * cover, funding) for _, cover, rate in earned] or [funding]
        if currency is not None:
            foreign = Rate.of(market.base_curve_in(currency), model.of_overnight(currency), model)
            exchange = foreign - curve_rate(market, model, market.base)
            rates = [rate + exchange for rate in rates]
        return names, rates

    def _earned(self, market: Market, model: FactorModel) -> list[tuple[str, float, Rate]]:
        """Each candidate's name, its w, and its rate before any funding."""
        collaterals, floors, accrual = [], [], self.margin_accrual
        for name in self._sorted:
            rate, cover = curve_rate(market, model, name), self.cover(name)
            own = self.fixed_rates.get(name, self.floors.get(name))
            if own is None or name not in self.fixed_rates:
                collaterals.append((name, cover, rate.shifted(accrual * self.margins.get(name, 0))))
            if own is not None:
                paid = _over_overnight(market, model, name, rate).shifted(accrual * own)
                if name in self.fixed_rates:
                    collaterals.append((name, cover, paid))
                else:
                    floors.append((f"{name} {FLOOR}", cover, paid))
        if self.floor is not None:
            flat = Rate(Curve.flat(accrual * self.floor))
            covers = sorted({cover for _, cover, _ in collaterals})
            floors += [(FLOOR, cover, flat) for cover in covers]
        return collaterals + floors

    @cached_property
    def _sorted(self) -> tuple[str, ...]:
        return tuple(sorted(self.collateral, key=str.casefold))

    def _pivot(self, market: Market) -> int:
        names = self._sorted
        return (
            names.index(market.base if market.base in names else self.collateral[0]) if names else 0
        )


def rate_gap(market: Market, model: FactorModel, first: str, second: str) -> Rate:
    """One currency's overnight rate less another's, over their forwards. Blank is the market's."""
    rates = (
        Rate.of(_NOTHING, model.of_overnight(name or market.currency), model)
        for name in (first, second)
    )
    return next(rates) - next(rates)


def curve_rate(market: Market, model: FactorModel, name: str) -> Rate:
    """The rate of one of the market's curves."""
    rate = Rate.of(market.curves[name], model.of_curve(market, name), model)
    if not (model.simple_spreads and model.fit_curves):
        return rate
    spread = (rate - Rate.of(_NOTHING, model.of_curve(market, market.base), model)).loadings
    pairs = [(a, b) for a in spread for b in spread if model.correlation(a, b)]
    return rate.moved_by(Rate(_NOTHING, {}, {(a, b): -spread[a] * spread[b] for a, b in pairs}))


def _over_overnight(market: Market, model: FactorModel, name: str, cash: Rate) -> Rate:
    """r - o: what swapping cash into the market's currency adds to the interest that it pays."""
    if name == market.cash:
        return Rate(Curve.flat(0.0))
    return cash - Rate.of(market.overnight(name), model.of_overnight(name), model)
