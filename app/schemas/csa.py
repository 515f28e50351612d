"""A CSA's terms."""

from itertools import count
from typing import Annotated, Literal

from pydantic import AfterValidator, Field

from app.problems import InputError, listing, quote
from app.schemas.fields import MAX_COLLATERALS, Amount, Flag, Key, Name, Number, Rate, Schema
from app.schemas.market import Names
from engines.csa import Csa, Market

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
    """The name of the curve that funds what is not collateralised, and haircuts. Needed when the
    ratio is below 1. Default for haircuts: the base."""
    substitution: Flag = True
    """Whether posted collateral may be swapped at will. False applies to amendments, with up to
    two collaterals."""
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
        if self.collateral_ratio < 1 and not funding:
            message = (
                f"At a collateral_ratio of {self.collateral_ratio:g}, the rest must be funded."
            )
            raise InputError(f"{field}.funding_curve", f"{message} Name the curve for that.")
        return Csa(
            tuple(eligible),
            margins,
            self.floor,
            self.collateral_ratio,
            funding,
            self.substitution,
            held,
            floors=by_collateral("floors"),
            fixed_rates=by_collateral("fixed_rates"),
            haircuts=by_collateral("haircuts"),
            repo_haircuts=by_collateral("repo_haircuts"),
            margin_accrual=365 / 360 if self.margin_day_count == "ACT/360" else 1.0,
        )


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
