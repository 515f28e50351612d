"""A CSA's terms."""

import math
from itertools import count
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BeforeValidator, Discriminator, Field, Tag

from app.problems import InputError, listing, quote
from app.schemas.fields import (
    MAX_AMOUNT,
    MAX_COLLATERALS,
    Amount,
    Flag,
    Key,
    Name,
    Number,
    Rate,
    Schema,
)
from app.schemas.market import Names
from engines.csa import ByParty, Csa, Market

# Beyond this a collateral's weight, and so its volatility, is past any that a method can value.
MAX_HAIRCUT = 0.99


def _below_one(haircut: float) -> float:
    if haircut > MAX_HAIRCUT:
        raise ValueError(
            f"{haircut:g} takes {100 * haircut:g}% off the collateral's value, and the limit is "
            f"{MAX_HAIRCUT:.0%}. A haircut is a decimal below 1: write 0.02 for 2%, which is a "
            "valuation percentage of 98."
        )
    return haircut


Haircut = Annotated[
    Number, Field(ge=0, json_schema_extra={"maximum": MAX_HAIRCUT}), AfterValidator(_below_one)
]
_BY_COLLATERAL = Field(max_length=MAX_COLLATERALS)
Size = Annotated[Number, Field(ge=0, le=MAX_AMOUNT)]


def _unlimited(text: str) -> str:
    if text.strip().lower() != "unlimited":
        raise ValueError(
            f"{quote(text)} is not a threshold. Write an amount with no quotes, such as 5000000, "
            'or "unlimited" for a party that never posts.'
        )
    return "unlimited"


Threshold = Annotated[
    Annotated[Size, Tag("<number>")]
    | Annotated[Literal["unlimited"], BeforeValidator(_unlimited), Tag("<text>")],
    Discriminator(lambda value: "<text>" if isinstance(value, str) else "<number>"),
]


class Thresholds(Schema):
    """What each party may owe before it posts, in the market's currency; or `unlimited` if it never
    posts."""

    theirs: Threshold = 0.0
    """The counterparty's. It posts what it owes us above this."""
    ours: Threshold = 0.0
    """Our own. We post what we owe above this."""

    def resolve(self) -> ByParty:
        given = self.theirs, self.ours
        return ByParty._make(math.inf if isinstance(size, str) else size for size in given)


class MinimumTransfers(Schema):
    """In the market's currency."""

    theirs: Size = 0.0
    """The least that the counterparty transfers."""
    ours: Size = 0.0
    """The least that we transfer."""


def _form_of_minimum(value: Any) -> str:
    return "<MinimumTransfers>" if isinstance(value, dict | MinimumTransfers) else "<number>"


class Substitution(Schema):
    """Whether each party may swap at will the collateral that it has posted."""

    theirs: Flag
    """The counterparty's right."""
    ours: Flag
    """Our own."""


def _form_of_substitution(value: Any) -> str:
    return "<Substitution>" if isinstance(value, dict | Substitution) else "<flag>"


_NO_THRESHOLDS = Thresholds()
_Postable = Annotated[list[Name], Field(max_length=MAX_COLLATERALS)] | None


class CsaInput(Schema):
    """What may be posted as collateral, and what it earns."""

    eligible: Annotated[list[Name], Field(min_length=1, max_length=MAX_COLLATERALS)]
    """The names of the curves whose collateral may be posted. The base need not be one."""
    margins: Annotated[dict[Key, Rate], _BY_COLLATERAL] = Field(default_factory=dict)
    """Added to the rate that a collateral earns, by name, as a decimal: -0.001 is 10 bp less."""
    floor: Rate | None = None
    """A floor on the rate earned, in the market's currency and after margins, as a decimal. For a
    floor on each currency's own rate, use `floors`."""
    collateral_ratio: Annotated[Number, Field(ge=0, le=1)] = 1.0
    """The share of the exposure that is collateralised, from 0 to 1."""
    funding_curve: Name | None = None
    """The name of the curve that funds what is not collateralised, and haircuts. Needed with
    thresholds, an independent amount or a ratio below 1. Default for haircuts: the base."""
    substitution: Annotated[
        Annotated[Flag, Tag("<flag>")] | Annotated[Substitution, Tag("<Substitution>")],
        Discriminator(_form_of_substitution),
    ] = True
    """Whether posted collateral may be swapped at will, by both parties or by each. A CSA in which
    it may not has no curve: post it in an amendment, or to /v1/no-substitution."""
    initial_collateral: Annotated[dict[Key, Amount], _BY_COLLATERAL] = Field(default_factory=dict)
    """Without substitution: each collateral's balance today, by name, in the market's currency.
    Positive means that we hold it."""
    floors: Annotated[dict[Key, Rate], _BY_COLLATERAL] = Field(default_factory=dict)
    """By cash collateral: a floor on its currency's own overnight rate after the margin, as a
    decimal. Another currency than the market's needs its curve in `market.currencies`."""
    fixed_rates: Annotated[dict[Key, Rate], _BY_COLLATERAL] = Field(default_factory=dict)
    """By cash collateral: the rate that it pays in its own currency in place of the overnight
    rate, as a decimal. 0 is no interest."""
    haircuts: Annotated[dict[Key, Haircut], _BY_COLLATERAL] = Field(default_factory=dict)
    """By collateral: what the CSA takes off its value, as a decimal: 0.02 is a valuation
    percentage of 98."""
    repo_haircuts: Annotated[dict[Key, Haircut], _BY_COLLATERAL] = Field(default_factory=dict)
    """By collateral: what the repo market takes off its value, as a decimal."""
    margin_day_count: Literal["ACT/365F", "ACT/360"] = "ACT/365F"
    """How margins, floors and fixed rates accrue. `ACT/360` scales them by 365/360."""
    thresholds: Thresholds = _NO_THRESHOLDS
    """What each party may owe before it posts. Such a CSA has no curve: post it in an amendment."""
    independent_amount: Amount = 0.0
    """Added to the trades' value before thresholds apply, in the market's currency. Positive means
    that we hold it."""
    they_post: _Postable = None
    """What the counterparty may post, if not all of `eligible`."""
    we_post: _Postable = None
    """What we may post, if not all of `eligible`."""
    minimum_transfer: Annotated[
        Annotated[Size, Tag("<number>")] | Annotated[MinimumTransfers, Tag("<MinimumTransfers>")],
        Discriminator(_form_of_minimum),
    ] = 0.0
    """The least that is transferred, in the market's currency, for both parties or for each. No
    value includes it; an amendment reports what it could move."""
    rounding: Size = 0.0
    """What transfers are rounded to, in the market's currency. It is treated as a minimum is."""

    @property
    def rights(self) -> tuple[bool, bool]:
        """Whether they may substitute, and whether we may."""
        given = self.substitution
        return (given, given) if isinstance(given, bool) else (given.theirs, given.ours)

    def _minimum_transfers(self) -> ByParty:
        given = self.minimum_transfer
        if isinstance(given, MinimumTransfers):
            return ByParty(given.theirs, given.ours)
        return ByParty(given, given)

    def resolve(self, names: Names, field: str, market: Market | None = None) -> Csa:
        """With `market`, a floor or a fixed rate is checked to be on cash."""
        eligible = names.find_all(self.eligible, (f"{field}.eligible.{i}" for i in count()))

        def by_collateral(term: str) -> dict[str, float]:
            given = getattr(self, term)
            found = names.rekeyed(given, f"{field}.{term}") if given else {}
            for spelled, name in zip(given, found, strict=True):
                _check_eligible(name, eligible, f"{field}.{term}.{spelled}")
                if market and term in ("floors", "fixed_rates"):
                    _check_cash(name, market, f"{field}.{term}.{spelled}")
            return found

        margins, held = by_collateral("margins"), by_collateral("initial_collateral")
        if min(held.values(), default=0) < 0 < max(held.values(), default=0):
            message = "These balances differ in sign, but only one party posts at a time."
            raise InputError(f"{field}.initial_collateral", f"{message} Positive means we hold it.")
        funding = self.funding_curve and names.find(self.funding_curve, f"{field}.funding_curve")
        if self.collateral_ratio < 1 and not funding and self.thresholds == _NO_THRESHOLDS:
            message = (
                f"At a collateral_ratio of {self.collateral_ratio:g}, the rest must be funded."
            )
            raise InputError(f"{field}.funding_curve", f"{message} Name the curve for that.")
        rights = self.rights
        csa = Csa(
            tuple(eligible),
            margins,
            self.floor,
            self.collateral_ratio,
            funding,
            all(rights),
            held,
            floors=by_collateral("floors"),
            fixed_rates=by_collateral("fixed_rates"),
            haircuts=by_collateral("haircuts"),
            repo_haircuts=by_collateral("repo_haircuts"),
            margin_accrual=365 / 360 if self.margin_day_count == "ACT/360" else 1.0,
            thresholds=self.thresholds.resolve(),
            independent_amount=self.independent_amount,
            they_post=_postable(self.they_post, eligible, names, f"{field}.they_post"),
            we_post=_postable(self.we_post, eligible, names, f"{field}.we_post"),
            minimum_transfer=self._minimum_transfers(),
            rounding=self.rounding,
            may_substitute=(False, False) if all(rights) else rights,
        )
        _check_balances(csa, field)
        _check_thresholds(csa, field)
        return csa


def term_without_curve(csa: Csa) -> str:
    """The field that leaves a CSA with no curve."""
    if csa.has_thresholds:
        return "thresholds" if any(csa.thresholds) else "independent_amount"
    return "they_post" if set(csa.postable[0]) < set(csa.eligible) else "we_post"


def _postable(
    given: list[str] | None, eligible: list[str], names: Names, field: str
) -> tuple[str, ...] | None:
    if given is None:
        return None
    if not given:
        party = "theirs" if field.endswith("they_post") else "ours"
        message = f'For a party that never posts, set thresholds.{party} to "unlimited".'
        raise InputError(field, f"This list is empty. {message}")
    found = names.find_all(given, (f"{field}.{i}" for i in count()))
    for place, name in enumerate(found):
        if name not in eligible:
            message = f"{quote(name)} is not eligible. Remove it, or add it to {listing(eligible)}."
            raise InputError(f"{field}.{place}", message)
    return tuple(found)


def _check_balances(csa: Csa, field: str) -> None:
    for name, balance in csa.initial_collateral.items():
        posters, who = csa.postable[balance < 0], "we" if balance < 0 else "they"
        if balance and name not in posters and csa.collateral and not csa.substitution:
            raise InputError(
                f"{field}.initial_collateral.{name}",
                f"By its sign {who} posted this, but {who} may post "
                f"{listing(posters) or 'nothing'}. Positive means that we hold it.",
            )


def _check_thresholds(csa: Csa, field: str) -> None:
    if not csa.has_thresholds:
        return
    term = term_without_curve(csa)
    if csa.collateral_ratio < 1:
        raise InputError(
            f"{field}.{term}",
            f"{term} and collateral_ratio are two ways to say what is not collateralised, and no "
            "CSA has both. Remove collateral_ratio, which only stands in for the other.",
        )
    if not csa.funding_curve:
        message = (
            f"With {term} the collateral differs from the trades' value, and the gap is funded."
        )
        raise InputError(f"{field}.funding_curve", f"{message} Name the curve for that.")


def _check_eligible(name: str, eligible: list[str], field: str) -> None:
    if name not in eligible:
        raise InputError(
            field,
            f"{quote(name)} is not eligible, so this would be ignored. Remove it, or add it to "
            f"{listing(eligible)}.",
        )


def _check_cash(name: str, market: Market, field: str) -> None:
    """A floor or a fixed rate replaces a currency's overnight rate, so there must be one."""
    if name == market.cash:
        return
    curve = f"market.currencies.{name}.overnight"
    if name not in market.currencies:
        raise InputError(
            field,
            f"This term applies to cash, and {quote(name)} is not a currency of the market. If it "
            f"is cash, give its own overnight curve in {curve}. If it is a bond, remove the term: "
            "a bond earns its repo rate.",
        )
    if market.currencies[name].overnight is None:
        message = f"This term is on the overnight rate of {quote(name)}, which has no curve."
        raise InputError(field, f"{message} Give {curve}.")
